#include "cli/export_graph.h"

#include "cli/compile/compile.h"
#include "commands/simulator.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_for_graphs(const Option *option)
{
    for (const Option *own = state_graph_options; own->name; own++)
        if (option == own)
            return true;
    return false;
}

const char *state_graph_option_given(const Arguments *arguments, const char *except)
{
    for (size_t i = 0; i < arguments->settings.count; i++)
        if (is_for_graphs(arguments->settings.items[i].option) &&
            strcmp(arguments->settings.items[i].option->name, except) != 0)
            return arguments->settings.items[i].option->name;
    return NULL;
}

static CommandLine command_line(Arena *arena, const Arguments *arguments)
{
    CommandLine words = {0};
    command_line_add(arena, &words, "dstm");
    command_line_add(arena, &words, "export");
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        if (is_for_graphs(setting->option) || strcmp(setting->option->name, "to") == 0)
            command_line_add(arena, &words,
                             arena_printf(arena, "--%s=%s", setting->option->name, setting->text));
    }
    for (size_t i = 1; i < arguments->operands.count; i++)
        command_line_add(arena, &words,
                         arena_printf(arena, "--observe=%s", arguments->operands.items[i]));
    return words;
}

// Returns 0 or an errno.
static int read_all(int descriptor, Buffer *text)
{
    char block[1 << 16];
    for (ssize_t length; (length = read(descriptor, block, sizeof block)) != 0;) {
        if (length > 0)
            buffer_append_bytes(text, block, (size_t)length);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

// Returns 0 or an errno.
static int capture(const char *program, const CommandLine *words, Buffer *text, int *status)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    signal(SIGCHLD, SIG_DFL);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    pid_t process = 0;
    int error =
        posix_spawn(&process, program, &actions, NULL, (char *const *)words->items, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    bool has_started = error == 0;
    if (has_started)
        error = read_all(ends[0], text);
    close(ends[0]);
    return has_started && waitpid(process, status, 0) != process ? errno : error;
}

Status state_graph_write(Export *export)
{
    const char *simulator = compile_simulator(export->arena, export->model);
    if (!simulator)
        return STATUS_BAD_INPUT;
    CommandLine words = command_line(export->arena, export->arguments);
    int status = 0;
    int error = capture(simulator, &words, &export->text, &status);
    if (error)
        diagnostics_fail("cannot run '%s': %s", simulator, strerror(error));
    else if (WIFSIGNALED(status))
        diagnostics_fail("the simulator was ended by a signal (%s)", strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) <= STATUS_NO_VERDICT)
        return (Status)WEXITSTATUS(status);
    return STATUS_BAD_INPUT;
}
