// The one way to start other programs. Each is known here until it is reaped, so that none
// outlives us; see support/signals.h.
#ifndef DSTM_SUPPORT_CHILD_H
#define DSTM_SUPPORT_CHILD_H

#include <sys/types.h>

enum { CHILD_STREAMS = 3, MOST_CHILDREN = 256 };

// All but a simulator get a process group of their own, so that their children end with them.
typedef enum {
    CHILD_SIMULATOR, // shares our terminal, and finishes its files when it is interrupted
    CHILD_TOOL,      // a compiler or `dot`; Ctrl-C stops it
    CHILD_DRIVEN     // a system under test; to interrupt it would look like its crash
} ChildKind;

// Looks for `program` on the PATH, and uses no shell. `words` ends with NULL. A stream of -1 is our
// own. Returns 0 or an errno.
int child_start(pid_t *child, ChildKind kind, const char *program, const char *const *words,
                const int streams[CHILD_STREAMS]);
// As waitpid, which nothing else may call, but it goes on after a signal.
pid_t child_wait(pid_t child, int *status, int flags);
// Kills and reaps it, with its group.
void child_kill(pid_t child);

// For signal handlers: passes on a request to finish, or ends them all within about a second.
void children_interrupt(int signal_number);
void children_end(int signal_number);

#endif
