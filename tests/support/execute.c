// Running programs from a test.
#include "support/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 240, FULL_PATIENCE_SECONDS = 3600, SANITIZER_STATUS = 99 };

static const char *temporary_file(const char *text)
{
    char *path = FORMAT("%s.XXXXXX", scratch_path("")); // beside the folder, which tests may list
    int descriptor = mkstemp(path);
    size_t length = strlen(text);
    if (descriptor < 0 || write(descriptor, text, length) != (ssize_t)length)
        FAIL("cannot write %s", path);
    close(descriptor);
    return path;
}

_Noreturn static void become(const char *const *words, const char *folder,
                             const char *const *streams)
{
    for (int stream = 0; stream < 3; stream++)
        dup2(open(streams[stream], (stream ? O_WRONLY | O_APPEND : O_RDONLY) | O_CLOEXEC), stream);
    // A suite that runs in the background inherits ignored signals.
    signal(SIGINT, SIG_DFL);
    signal(SIGPIPE, SIG_DFL);
    alarm(harness_full() ? FULL_PATIENCE_SECONDS : PATIENCE_SECONDS);
    if (chdir(folder) == 0)
        execvp(words[0], (char *const *)words);
    perror(words[0]);
    _exit(127);
}

static Execution execute_in(const char *folder, const char *const *words, const char *input)
{
    const char *streams[] = {temporary_file(input ? input : ""), temporary_file(""),
                             temporary_file("")};
    fflush(stdout);
    pid_t child = fork();
    if (child == 0)
        become(words, folder, streams);
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;

    Execution execution = {words[0],
                           WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                           file_text(streams[1]), file_text(streams[2])};
    for (size_t i = 1; words[i]; i++)
        execution.command = FORMAT("%s %s", execution.command, words[i]);
    for (size_t i = 0; i < COUNT_OF(streams); i++)
        unlink(streams[i]);
    if (child < 0 || execution.status == 128 + SIGALRM)
        FAIL("`%s` did not %s", execution.command, child < 0 ? "start" : "end in time");
    if (execution.status == SANITIZER_STATUS || strstr(execution.err, "Sanitizer:"))
        FAIL("`%s` met a sanitizer:\n%s", execution.command, execution.err);
    return execution;
}

Execution execute(const char *const *words, const char *input)
{
    return execute_in(".", words, input);
}

Execution execute_script(const char *script)
{
    return execute_in(scratch_path(""), (const char *const[]){"sh", "-c", script, NULL}, NULL);
}
