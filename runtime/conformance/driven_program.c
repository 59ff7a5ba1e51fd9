// All three pipes are non-blocking and served by one poll, so a program that writes before it
// reads, or floods its standard error, cannot stall us.
#include "conformance/driven_program.h"

#include "support/child.h"
#include "support/clock.h"
#include "support/limits.h"
#include "support/memory.h"
#include "support/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 64 * 1024,
    KEPT_ERROR_BYTES = 2000,
    // A pipe does not tell of the program's exit if a child of it still holds the other end.
    TICK_MILLISECONDS = 20
};

struct Process {
    pid_t id;
    int streams[CHILD_STREAMS]; // our ends, by the program's descriptors; -1 once closed
    bool (*is_interrupted)(void);
    Buffer output; // from `taken` on, it is yet to be delivered
    size_t taken;
    Buffer errors;
    bool has_cut_errors, has_exited;
    siginfo_t end;
};

static void close_stream(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

Process *process_start(char *const *words, bool (*is_interrupted)(void))
{
    Process *process = memory_allocate(1, sizeof *process);
    *process = (Process){.streams = {-1, -1, -1}, .is_interrupted = is_interrupted};
    int far_ends[CHILD_STREAMS] = {-1, -1, -1};
    int error = 0;
    for (int i = 0; i < CHILD_STREAMS && error == 0; i++) {
        int ends[2] = {-1, -1};
        bool is_made = pipe2(ends, O_CLOEXEC) == 0;
        process->streams[i] = ends[i == STDIN_FILENO];
        far_ends[i] = ends[i != STDIN_FILENO];
        if (!is_made || fcntl(process->streams[i], F_SETFL, O_NONBLOCK) != 0)
            error = errno;
    }
    if (error == 0)
        error =
            child_start(&process->id, CHILD_DRIVEN, words[0], (const char *const *)words, far_ends);
    for (int i = 0; i < CHILD_STREAMS; i++) {
        close_stream(&far_ends[i]);
        if (error != 0)
            close_stream(&process->streams[i]);
    }
    if (error == 0)
        return process;
    free(process);
    errno = error;
    return NULL;
}

static void drop_front(Buffer *buffer, size_t count)
{
    if (count == 0)
        return;
    memmove(buffer->data, buffer->data + count, buffer->length - count);
    buffer_truncate(buffer, buffer->length - count);
}

// Returns whether anything came.
static bool receive(int *descriptor, Buffer *buffer)
{
    char bytes[CHUNK_BYTES];
    ssize_t count = *descriptor < 0 ? 0 : read(*descriptor, bytes, sizeof bytes);
    if (count > 0)
        buffer_append_bytes(buffer, bytes, (size_t)count);
    else if (count == 0 || (errno != EAGAIN && errno != EINTR))
        close_stream(descriptor);
    return count > 0;
}

static bool receive_errors(Process *process)
{
    bool has_come = receive(&process->streams[STDERR_FILENO], &process->errors);
    if (process->errors.length > KEPT_ERROR_BYTES) {
        size_t cut = process->errors.length - KEPT_ERROR_BYTES;
        for (int i = 0; i < 3 && utf8_is_continuation(process->errors.data[cut]); i++)
            cut++;
        drop_front(&process->errors, cut);
        process->has_cut_errors = true;
    }
    return has_come;
}

static bool receive_output(Process *process)
{
    drop_front(&process->output, process->taken);
    process->taken = 0;
    return receive(&process->streams[STDOUT_FILENO], &process->output);
}

// A program that has closed its input may still have answered, so that is no error here.
static void send_some(Process *process, const Buffer *request, size_t *sent)
{
    int *descriptor = &process->streams[STDIN_FILENO];
    if (*descriptor < 0 || *sent == request->length)
        return;
    ssize_t count = write(*descriptor, request->data + *sent, request->length - *sent);
    if (count >= 0)
        *sent += (size_t)count;
    else if (errno != EAGAIN && errno != EINTR)
        close_stream(descriptor);
}

// Skips blanks, and gives the length of the line that then starts, or 0 if it is not yet whole.
static size_t whole_line(Process *process)
{
    const char *text = buffer_text(&process->output);
    process->taken += strspn(text + process->taken, " \t\r\n");
    size_t length = process->output.length - process->taken;
    const char *end = memchr(text + process->taken, '\n', length);
    if (end)
        return (size_t)(end - text) - process->taken;
    return process->streams[STDOUT_FILENO] < 0 ? length : 0;
}

// The program is not reaped, so that its number cannot pass to another before we kill its group.
static void look_for_exit(Process *process)
{
    process->end.si_pid = 0;
    process->has_exited =
        waitid(P_PID, (id_t)process->id, &process->end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
        process->end.si_pid != 0;
}

static void wait_for_streams(Process *process, bool is_sending, bool is_receiving)
{
    const int *streams = process->streams;
    struct pollfd wanted[CHILD_STREAMS] = {{is_sending ? streams[STDIN_FILENO] : -1, POLLOUT, 0},
                                           {is_receiving ? streams[STDOUT_FILENO] : -1, POLLIN, 0},
                                           {streams[STDERR_FILENO], POLLIN, 0}};
    poll(wanted, CHILD_STREAMS, streams[STDOUT_FILENO] < 0 ? 1 : TICK_MILLISECONDS);
    if (wanted[STDERR_FILENO].revents != 0)
        receive_errors(process);
    if (wanted[STDOUT_FILENO].revents != 0)
        receive_output(process);
    else
        look_for_exit(process);
}

Reply process_ask(Process *process, const Buffer *request, uint64_t milliseconds, Buffer *line)
{
    uint64_t start = clock_milliseconds();
    size_t sent = 0;
    if (!request)
        close_stream(&process->streams[STDIN_FILENO]);
    for (;;) {
        if (request)
            send_some(process, request, &sent);
        bool is_sending = request && process->streams[STDIN_FILENO] >= 0 && sent < request->length;
        size_t length = whole_line(process);
        if (length > 0 && !is_sending) {
            buffer_clear(line);
            buffer_append_bytes(line, process->output.data + process->taken, length);
            process->taken += length;
            return REPLY_LINE;
        }
        if (process->output.length - process->taken > LIMIT_LINE_BYTES)
            return REPLY_TOO_LONG;
        if (process->has_exited && !receive_output(process))
            return REPLY_ENDED;
        if (process->is_interrupted())
            return REPLY_INTERRUPTED;
        if (clock_milliseconds() - start > milliseconds)
            return process->streams[STDOUT_FILENO] < 0 ? REPLY_CLOSED : REPLY_TIMEOUT;
        if (!process->has_exited)
            wait_for_streams(process, is_sending, length == 0);
    }
}

int process_signal(const Process *process)
{
    return process->end.si_code == CLD_EXITED ? 0 : process->end.si_status;
}

int process_status(const Process *process)
{
    return process->end.si_status;
}

static void append_errors(Buffer *lines, const Process *process)
{
    const Buffer *errors = &process->errors;
    if (errors->length == 0)
        return;
    buffer_append(lines, process->has_cut_errors ? "the end of its standard error:\n"
                                                 : "its standard error:\n");
    for (size_t i = 0; i < errors->length; i++) {
        char byte = errors->data[i];
        buffer_append(lines, i == 0 || errors->data[i - 1] == '\n' ? "  " : "");
        buffer_append_bytes(lines, byte == '\0' ? " " : &byte, 1);
    }
    if (errors->data[errors->length - 1] != '\n')
        buffer_append_char(lines, '\n');
}

void process_free(Process *process, Buffer *last_words)
{
    child_kill(process->id);
    receive_errors(process);
    append_errors(last_words, process);
    for (int i = 0; i < CHILD_STREAMS; i++)
        close_stream(&process->streams[i]);
    buffer_free(&process->output);
    buffer_free(&process->errors);
    free(process);
}
