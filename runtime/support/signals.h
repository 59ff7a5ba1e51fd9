// Leaves nothing behind: when SIGINT, SIGTERM, SIGHUP or SIGQUIT ends the program, or it exits
// early, its children end and its temporary files go. A signal that our parent ignores, as for a
// job in the background, stays ignored.
#ifndef DSTM_SUPPORT_SIGNALS_H
#define DSTM_SUPPORT_SIGNALS_H

#include <stdbool.h>

// Sets that up. A closed pipe or a limit on file size then fails the write, which gets a message.
void signals_start(void);

// From now on SIGTERM and the first SIGINT only ask the program to finish.
void signals_defer(bool hangup_too);
// The last signal that asked so, or 0. Any thread may call these two.
int signals_deferred(void);

// Names a file or folder that is to go at such an end. The path must live until it is forgotten.
void temporary_remember(const char *path);
void temporary_forget(const char *path);
// Removes a file, or a folder with all that it holds, and forgets it. Follows no link.
void temporary_remove(const char *path);

#endif
