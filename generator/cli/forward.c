#include "cli/forward.h"

#include "cli/batches.h"
#include "cli/command.h"
#include "compile/compile.h"
#include "compile/tools.h"
#include "replay/results.h"

#include <assert.h>
#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile sig_atomic_t running_simulator;
static volatile sig_atomic_t interrupted; // the signal, or 0

const Usage *forward_usage(Arena *arena, const Usage *usage)
{
    Usage *wider = arena_copy(arena, usage, 1, sizeof *usage);
    wider->operands = usage->operands && *usage->operands
                          ? arena_printf(arena, "MODEL %s", usage->operands)
                          : "MODEL";
    wider->least_operands++;
    wider->most_operands += wider->most_operands != USAGE_ANY;
    size_t free_table = 0;
    while (free_table < USAGE_TABLES && wider->options[free_table])
        free_table++;
    assert(free_table < USAGE_TABLES);
    wider->options[free_table] = command_model_options;
    return wider;
}

static bool is_compiled_in(const Option *option)
{
    for (const Option *own = command_model_options; own->name; own++)
        if (option == own)
            return true;
    return false;
}

// With `collection`, the simulator leaves its results in that file for us to publish.
static Words command_line(Arena *arena, const Arguments *arguments, const Batch *batch,
                          const char *collection)
{
    Words words = {0};
    words_add(arena, &words, "dstm");
    words_add(arena, &words, arguments->usage->name);
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        const char *name = setting->option->name;
        if (is_compiled_in(setting->option) || (collection && strcmp(name, "collect") == 0))
            continue;
        words_add(arena, &words,
                  setting->text ? arena_printf(arena, "--%s=%s", name, setting->text)
                                : arena_printf(arena, "--%s", name));
    }
    if (batch->as_built)
        words_add(arena, &words, "--as-built");
    if (collection)
        words_add(arena, &words, arena_printf(arena, "--collect=%s", collection));
    for (size_t i = 0; i < batch->operands.count; i++) {
        const char *operand = batch->operands.items[i];
        bool looks_like_option = operand[0] == '-' && operand[1];
        words_add(arena, &words,
                  looks_like_option ? arena_printf(arena, "./%s", operand) : operand);
    }
    if (arguments->program)
        words_add(arena, &words, "--");
    for (char **word = arguments->program; word && *word; word++)
        words_add(arena, &words, *word);
    return words;
}

static void report_not_run(const char *simulator, int error)
{
    diagnostics_fail("cannot run '%s': %s%s", simulator, strerror(error),
                     error == EACCES ? "; set XDG_CACHE_HOME to a folder that allows programs"
                                     : "");
}

static Status become_simulator(Arena *arena, const Arguments *arguments, const Batch *batch)
{
    const char *simulator = compile_simulator(arena, batch->model);
    if (simulator) {
        fflush(stdout);
        execv(simulator, (char *const *)command_line(arena, arguments, batch, NULL).items);
        report_not_run(simulator, errno);
    }
    return STATUS_BAD_INPUT;
}

// A terminal's Ctrl-C reaches the simulator by itself; a `kill` reaches only us.
static void pass_signal(int number, siginfo_t *information, void *context)
{
    (void)context;
    int saved = errno;
    interrupted = number;
    if (running_simulator > 0 && information->si_code == SI_USER)
        kill(running_simulator, number);
    errno = saved;
}

static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction passing = {.sa_sigaction = pass_signal,
                                      .sa_flags = SA_SIGINFO | SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &passing, NULL);
    }
    signal(SIGCHLD, SIG_DFL);
}

// Returns the exit status, or -1 if there is none.
static int run_simulator(const char *simulator, const Words *words)
{
    pid_t process = 0;
    int status = 0;
    fflush(stdout);
    int error = posix_spawn(&process, simulator, NULL, NULL, (char *const *)words->items, environ);
    if (error) {
        report_not_run(simulator, error);
        return -1;
    }
    running_simulator = process;
    if (interrupted) // before the handler knew whom to tell
        kill(process, interrupted);
    bool ended = waitpid(process, &status, 0) == process;
    running_simulator = 0;
    if (ended && WIFSIGNALED(status) && !interrupted)
        diagnostics_fail("the simulator was ended by a signal (%s)", strsignal(WTERMSIG(status)));
    return ended && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

// No test may drop out of the results, whatever became of its simulator.
static void add_unjudged(Results *results, const Batch *batch, const char *model,
                         const char *reason)
{
    for (size_t i = 0; i < batch->operands.count; i++)
        results_add(results,
                    &(Result){.name = batch->operands.items[i],
                              .file = batch->operands.items[i],
                              .model = model,
                              .verdict = interrupted ? VERDICT_INCONCLUSIVE : VERDICT_ERROR,
                              .reason = interrupted ? "interrupted" : reason});
}

static Status run_batch(Arena *arena, const Arguments *arguments, const Batch *batch,
                        const char *collection, Results *results)
{
    const char *simulator = interrupted ? NULL : compile_simulator(arena, batch->model);
    if (!simulator || interrupted) {
        add_unjudged(results, batch, batch->model->name, "its simulator could not be built");
        return STATUS_OK;
    }
    Words words = command_line(arena, arguments, batch, collection);
    int status = run_simulator(simulator, &words);
    bool collected = access(collection, F_OK) == 0 && results_load(results, collection);
    unlink(collection);
    if (!collected) {
        add_unjudged(results, batch, batch->model->name, "its simulator gave no results");
        return STATUS_OK;
    }
    return status >= STATUS_OK && status <= STATUS_NO_VERDICT ? (Status)status : STATUS_BAD_INPUT;
}

static Status run_batches(Arena *arena, const Arguments *arguments, const Batches *batches)
{
    const char *temporary = getenv("TMPDIR");
    char *folder =
        arena_printf(arena, "%s/dstm-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) {
        diagnostics_fail("cannot make the folder '%s': %s", folder, strerror(errno));
        return STATUS_BAD_INPUT;
    }
    const char *collection = arena_printf(arena, "%s/results.json", folder);
    Results results = {.command = arguments->usage->name,
                       .is_quiet =
                           options_given(arguments, "json") || options_given(arguments, "quiet")};
    Status status = STATUS_OK;
    catch_signals();
    for (size_t i = 0; i < batches->count; i++) {
        const Batch *batch = &batches->items[i];
        if (batch->model)
            status =
                status_combine(status, run_batch(arena, arguments, batch, collection, &results));
        else
            add_unjudged(&results, batch, NULL, "the model cannot take its constants");
    }
    rmdir(folder);
    return status_combine(status, results_finish(&results, arguments));
}

Status forward_command(const Arguments *arguments)
{
    Arena arena = {0};
    Batches batches = {0};
    Status status = STATUS_BAD_INPUT;
    if (results_may_publish(arguments) && batches_plan(&arena, arguments, &batches))
        status = batches.count == 1 && batches.items[0].model
                     ? become_simulator(&arena, arguments, &batches.items[0])
                     : run_batches(&arena, arguments, &batches);
    arena_free(&arena);
    return status;
}
