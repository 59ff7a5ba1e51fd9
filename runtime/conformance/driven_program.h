// A program that answers lines with lines. No call waits beyond its deadline, whatever the program
// does with its three streams.
#ifndef DSTM_CONFORMANCE_DRIVEN_PROGRAM_H
#define DSTM_CONFORMANCE_DRIVEN_PROGRAM_H

#include "support/buffer.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct Process Process;

// Starts `words`, found on the PATH and with no shell, in a process group of its own. Returns NULL
// and sets errno if it cannot. The caller must survive SIGPIPE.
Process *process_start(char *const *words, bool (*is_interrupted)(void));
// Kills the group, and appends the end of what it wrote to standard error, as indented lines.
void process_free(Process *process, Buffer *last_words);

typedef enum {
    REPLY_LINE,
    REPLY_ENDED,  // it has exited
    REPLY_CLOSED, // it has closed its standard output, and lives on
    REPLY_TIMEOUT,
    REPLY_TOO_LONG,
    REPLY_INTERRUPTED
} Reply;

// Sends `request`, and waits for a line that is not blank, which replaces `line`. Without a request
// it closes the program's standard input.
Reply process_ask(Process *process, const Buffer *request, uint64_t milliseconds, Buffer *line);

// After REPLY_ENDED: the signal that ended it, or 0; and else its exit status.
int process_signal(const Process *process);
int process_status(const Process *process);

#endif
