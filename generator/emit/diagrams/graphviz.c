#include "emit/diagrams/graphviz.h"

#include "support/child.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 60 };

static void append_stream(Buffer *out, int stream)
{
    lseek(stream, 0, SEEK_SET);
    buffer_append_stream(out, stream, SIZE_MAX);
}

// A dense machine can keep the layout busy for hours.
static bool ends_in_time(pid_t process, int *status)
{
    for (const time_t began = time(NULL); time(NULL) - began < PATIENCE_SECONDS;) {
        if (child_wait(process, status, WNOHANG) != 0)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = 2L * 1000 * 1000}, NULL);
    }
    child_kill(process);
    return false;
}

static GraphvizResult finish(Buffer *out, pid_t process, const int streams[CHILD_STREAMS])
{
    int status = -1;
    if (!ends_in_time(process, &status)) {
        buffer_printf(out, "Graphviz found no layout within %d seconds", PATIENCE_SECONDS);
        return GRAPHVIZ_FAILED;
    }
    const size_t before = out->length;
    append_stream(out, streams[STDOUT_FILENO]);
    const char *svg = strstr(buffer_text(out) + before, "<svg");
    if (status == 0 && svg && strstr(svg, "</svg>"))
        return GRAPHVIZ_DRAWN;
    buffer_truncate(out, before);
    buffer_append(out, "Graphviz failed: ");
    const size_t reason = out->length;
    append_stream(out, streams[STDERR_FILENO]);
    buffer_truncate(out, reason + strcspn(buffer_text(out) + reason, "\n"));
    if (out->length == reason)
        buffer_append(out, "'dot' gave no picture");
    return GRAPHVIZ_FAILED;
}

GraphvizResult graphviz_draw(Buffer *out, const char *graph)
{
    // Files in memory, unlike pipes, cannot block either side.
    int streams[CHILD_STREAMS];
    int error = 0;
    for (int i = 0; i < CHILD_STREAMS; i++) {
        streams[i] = memfd_create("dot", MFD_CLOEXEC);
        if (streams[i] < 0)
            error = errno;
    }
    const size_t length = strlen(graph);
    if (!error && pwrite(streams[STDIN_FILENO], graph, length, 0) != (ssize_t)length)
        error = ENOSPC;
    pid_t process = 0;
    if (!error)
        error = child_start(&process, CHILD_TOOL, "dot", (const char *[]){"dot", "-Tsvg", NULL},
                            streams);

    GraphvizResult result = GRAPHVIZ_MISSING;
    if (!error)
        result = finish(out, process, streams);
    else if (error == ENOENT)
        buffer_append(out, "Graphviz is not installed (Debian: sudo apt-get install graphviz)");
    else
        buffer_printf(out, "Graphviz's 'dot' cannot be run: %s", strerror(error));
    for (int i = 0; i < CHILD_STREAMS; i++)
        if (streams[i] >= 0)
            close(streams[i]);
    return result;
}
