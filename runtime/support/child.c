#include "support/child.h"

#include "support/memory.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

enum { GRACE_TICKS = 200, TICK_MILLISECONDS = 5 };

// Signal handlers read this, so it neither grows nor has a lock.
static struct {
    _Atomic pid_t id; // 0 if the place is free
    ChildKind kind;
} children[MOST_CHILDREN];

static size_t place_of(pid_t child)
{
    size_t place = 0;
    while (place < MOST_CHILDREN && children[place].id != child)
        place++;
    return place;
}

int child_start(pid_t *child, ChildKind kind, const char *program, const char *const *words,
                const int streams[CHILD_STREAMS])
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    if (posix_spawn_file_actions_init(&actions) != 0 || posix_spawnattr_init(&attributes) != 0)
        memory_exhausted();
    signal(SIGCHLD, SIG_DFL); // were it ignored, the exit status would be lost
    size_t place = place_of(0);
    int error = place < MOST_CHILDREN ? 0 : EAGAIN;
    for (int i = 0; i < CHILD_STREAMS && error == 0; i++)
        error = streams[i] < 0 ? 0 : posix_spawn_file_actions_adddup2(&actions, streams[i], i);

    // No signal may come between its start and its entry.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    posix_spawnattr_setsigmask(&attributes, &before);
    posix_spawnattr_setflags(&attributes, kind == CHILD_SIMULATOR
                                              ? POSIX_SPAWN_SETSIGMASK
                                              : POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    if (error == 0)
        error = posix_spawnp(child, program, &actions, &attributes, (char *const *)words, environ);
    if (error == 0) {
        children[place].kind = kind;
        children[place].id = *child;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

pid_t child_wait(pid_t child, int *status, int flags)
{
    pid_t ended = 0;
    while ((ended = waitpid(child, status, flags)) < 0 && errno == EINTR)
        continue;
    if (ended > 0 && place_of(ended) < MOST_CHILDREN)
        children[place_of(ended)].id = 0;
    return ended;
}

void child_kill(pid_t child)
{
    kill(-child, SIGKILL);
    kill(child, SIGKILL); // it may have left the group
    child_wait(child, NULL, 0);
}

// A terminal's Ctrl-C reaches a simulator by itself, and a second would end it: hence SIGTERM.
void children_interrupt(int signal_number)
{
    for (size_t i = 0; i < MOST_CHILDREN; i++) {
        pid_t child = children[i].id;
        if (child != 0 && children[i].kind == CHILD_SIMULATOR)
            kill(child, signal_number == SIGINT ? SIGTERM : signal_number);
        else if (child != 0 && children[i].kind == CHILD_TOOL && signal_number == SIGINT)
            kill(-child, SIGTERM);
    }
}

// They are asked first, as compilers and simulators have files and children of their own.
void children_end(int signal_number)
{
    for (size_t i = 0; i < MOST_CHILDREN; i++) {
        pid_t child = children[i].id;
        if (child != 0 && children[i].kind == CHILD_SIMULATOR)
            kill(child, signal_number);
        else if (child != 0)
            kill(-child, SIGTERM);
    }
    int ticks = 0;
    for (size_t i = 0; i < MOST_CHILDREN; i++) {
        pid_t child = children[i].id;
        bool lives = child != 0, has_group = lives;
        for (; (lives || has_group) && ticks <= GRACE_TICKS; ticks++) {
            poll(NULL, 0, TICK_MILLISECONDS);
            lives = lives && child_wait(child, NULL, WNOHANG) == 0;
            has_group = kill(-child, 0) == 0;
        }
        if (lives)
            child_kill(child);
        else if (has_group)
            kill(-child, SIGKILL);
    }
}
