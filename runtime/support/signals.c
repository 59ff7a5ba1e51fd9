// The handler may run in any thread at any point, so all that it calls keeps to system calls and
// atomics: no lock, no allocation and no stdio.
#include "support/signals.h"

#include "support/child.h"
#include "support/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_TEMPORARIES = 32 }; // at a time; a command has two or three

static _Atomic(const char *) temporaries[MOST_TEMPORARIES];
static atomic_bool defers, defers_hangup, has_had_ctrl_c;
static atomic_int deferred;

static void replace_temporary(const char *old, const char *new)
{
    for (size_t i = 0; i < MOST_TEMPORARIES; i++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(&temporaries[i], &expected, new))
            return;
    }
}

void temporary_remember(const char *path)
{
    replace_temporary(NULL, path);
}

void temporary_forget(const char *path)
{
    replace_temporary(path, NULL);
}

static void remove_tree(int parent, const char *name)
{
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || unlinkat(parent, name, 0) == 0)
        return;
    int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0)
        return;
    struct dirent64 entries[8]; // room for at least so many, which come packed
    for (ssize_t length = 0; (length = getdents64(folder, entries, sizeof entries)) > 0;) {
        for (ssize_t at = 0; at < length;) {
            const struct dirent64 *entry = (const void *)((const char *)entries + at);
            remove_tree(folder, entry->d_name);
            at += entry->d_reclen;
        }
    }
    close(folder);
    unlinkat(parent, name, AT_REMOVEDIR);
}

void temporary_remove(const char *path)
{
    remove_tree(AT_FDCWD, path);
    temporary_forget(path);
}

static void clean_up(int signal_number)
{
    children_end(signal_number);
    for (size_t i = 0; i < MOST_TEMPORARIES; i++) {
        const char *path = temporaries[i];
        if (path)
            temporary_remove(path);
    }
}

static void clean_up_at_exit(void)
{
    clean_up(SIGTERM);
}

// SIGPIPE and SIGXFSZ are caught, since SIG_IGN would pass on to the children.
static void on_signal(int number)
{
    if (number == SIGPIPE || number == SIGXFSZ)
        return;
    int saved = errno;
    if (defers && (number == SIGTERM || (number == SIGHUP && defers_hangup) ||
                   (number == SIGINT && !atomic_exchange(&has_had_ctrl_c, true)))) {
        deferred = number;
        children_interrupt(number);
    } else {
        clean_up(number);
        signal(number, SIG_DFL);
        raise(number);
    }
    errno = saved;
}

void signals_start(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXFSZ};
    struct sigaction catching = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigfillset(&catching.sa_mask);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &catching, NULL);
    }
    atexit(clean_up_at_exit);
}

void signals_defer(bool hangup_too)
{
    if (hangup_too)
        defers_hangup = true;
    if (!defers) // searches call this often, from all threads
        defers = true;
}

int signals_deferred(void)
{
    return deferred;
}
