#include "cli/compile/tools.h"

#include "search/team.h"
#include "support/child.h"
#include "support/diagnostics.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SHOWN_BYTES = 16 * 1024 };

typedef struct {
    pid_t process; // 0 once it has ended
    const char *program;
    char *log;
} Job;

void command_line_add(Arena *arena, CommandLine *words, const char *word)
{
    words->items = arena_grow(arena, words->items, &words->capacity, words->count + 2, sizeof word);
    words->items[words->count++] = word;
}

void words_split(Arena *arena, CommandLine *words, const char *text)
{
    while (*(text += strspn(text, " \t\n"))) {
        char *word = ARENA_ARRAY(arena, char, strlen(text) + 1);
        command_line_add(arena, words, word);
        for (int quote = 0; *text && (quote || !strchr(" \t\n", *text)); text++) {
            if (*text == '\\' && text[1] && quote != '\'')
                *word++ = *++text;
            else if (quote ? *text == quote : *text == '"' || *text == '\'')
                quote = quote ? 0 : (unsigned char)*text;
            else
                *word++ = *text;
        }
    }
}

static bool find_program(const char *name, struct stat *status)
{
    if (strchr(name, '/'))
        return stat(name, status) == 0 && S_ISREG(status->st_mode);
    bool found = false;
    for (const char *folders = getenv("PATH"); folders && *folders && !found;) {
        size_t length = strcspn(folders, ":");
        char *path = memory_printf("%.*s/%s", (int)length, folders, name);
        found = stat(path, status) == 0 && S_ISREG(status->st_mode);
        free(path);
        folders += length + (folders[length] == ':');
    }
    return found;
}

bool tools_exists(const char *program)
{
    struct stat status;
    return find_program(program, &status);
}

void tools_identify(const CommandLine *command, Digest *key)
{
    for (size_t i = 0; i < command->count; i++) {
        digest_add_text(key, command->items[i]);
        struct stat status;
        if (command->items[i][0] != '-' && find_program(command->items[i], &status)) {
            digest_add(key, &status.st_size, sizeof status.st_size);
            digest_add(key, &status.st_mtime, sizeof status.st_mtime);
        }
    }
}

static bool start(Job *job, const CommandLine *command)
{
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    int log = open(job->log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    int error = nothing < 0 || log < 0 ? errno
                                       : child_start(&job->process, CHILD_TOOL, job->program,
                                                     command->items, (int[]){nothing, log, log});
    if (nothing >= 0)
        close(nothing);
    if (log >= 0)
        close(log);
    if (!error)
        return true;
    job->process = 0;
    diagnostics_fail("cannot run '%s': %s%s", job->program, strerror(error),
                     error == ENOENT ? "; a simulator needs a C compiler and ar (Debian: sudo "
                                       "apt-get install gcc binutils), or set CC and AR"
                                     : "");
    return false;
}

// Compilers word and translate their messages freely, but all of them quote what they missed.
static const char *missing_package(const char *messages)
{
    static const struct {
        const char *signs[3], *package;
    } needs[] = {
        {{"sqlite3.h: ", "'sqlite3.h'", "-lsqlite3"}, "libsqlite3-dev"},
        {{" yaml.h: ", "'yaml.h'", "-lyaml"}, "libyaml-dev"},
        {{" mpi.h: ", "'mpi.h'", "-lmpi"}, "libopenmpi-dev"},
        {{"stdio.h: ", "'stdio.h'", "crt1.o: No such"}, "libc6-dev"},
        {{"stdint.h: ", "string.h: ", "'string.h'"}, "libc6-dev"},
    };
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        for (size_t k = 0; k < COUNT_OF(needs[i].signs); k++)
            if (strstr(messages, needs[i].signs[k]))
                return needs[i].package;
    return NULL;
}

static bool report(const Job *job, int status)
{
    bool ok = WIFEXITED(status) && WEXITSTATUS(status) == 0;
    Buffer messages = {0};
    buffer_append_file(&messages, job->log, SHOWN_BYTES);
    fputs(buffer_text(&messages), stderr);
    const char *package = missing_package(buffer_text(&messages));
    buffer_free(&messages);
    if (ok)
        return true;
    if (WIFSIGNALED(status))
        diagnostics_fail("cannot build the simulator: '%s' was ended by a signal (%s)",
                         job->program, strsignal(WTERMSIG(status)));
    else if (package)
        diagnostics_fail(
            "cannot build the simulator without the package %s (Debian: sudo apt-get install %s)",
            package, package);
    else
        diagnostics_fail("cannot build the simulator: '%s' failed", job->program);
    return false;
}

// Waits for one job to end. Only the first failure is reported: the rest tend to repeat it.
static bool finish_one(Job *jobs, size_t count, bool ok)
{
    for (;;) {
        int status = 0;
        pid_t ended = child_wait(-1, &status, 0);
        if (ended < 0) {
            diagnostics_fail("cannot wait for the compiler: %s", strerror(errno));
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            if (jobs[i].process == ended) {
                jobs[i].process = 0;
                return ok && report(&jobs[i], status);
            }
        }
    }
}

bool tools_run(const CommandLine *commands, size_t count, const char *work)
{
    Job *jobs = memory_allocate(count, sizeof *jobs);
    size_t cores = team_count_cores();
    size_t started = 0;
    size_t running = 0;
    bool ok = true;
    while (running || (ok && started < count)) {
        if (ok && started < count && running < cores && running < MOST_CHILDREN) {
            jobs[started] = (Job){.program = commands[started].items[0],
                                  .log = memory_printf("%s/%zu.log", work, started)};
            ok = start(&jobs[started], &commands[started]);
            running += ok;
            started++;
        } else {
            ok = finish_one(jobs, started, ok);
            running--;
        }
    }
    for (size_t i = 0; i < started; i++)
        free(jobs[i].log);
    free(jobs);
    return ok;
}
