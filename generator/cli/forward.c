#include "cli/forward.h"

#include "cli/command.h"
#include "cli/compile/compile.h"
#include "cli/compile/tools.h"
#include "cli/simulator_jobs.h"
#include "formats/results.h"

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
static CommandLine command_line(Arena *arena, const Arguments *arguments, const SimulatorJob *job,
                                const char *collection)
{
    CommandLine words = {0};
    command_line_add(arena, &words, "dstm");
    command_line_add(arena, &words, arguments->usage->name);
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        const char *name = setting->option->name;
        if (is_compiled_in(setting->option) || (collection && strcmp(name, "collect") == 0))
            continue;
        command_line_add(arena, &words,
                         setting->text ? arena_printf(arena, "--%s=%s", name, setting->text)
                                       : arena_printf(arena, "--%s", name));
    }
    if (job->as_built)
        command_line_add(arena, &words, "--as-built");
    if (collection)
        command_line_add(arena, &words, arena_printf(arena, "--collect=%s", collection));
    for (size_t i = 0; i < job->operands.count; i++) {
        const char *operand = job->operands.items[i];
        bool looks_like_option = operand[0] == '-' && operand[1];
        command_line_add(arena, &words,
                         looks_like_option ? arena_printf(arena, "./%s", operand) : operand);
    }
    if (arguments->program)
        command_line_add(arena, &words, "--");
    for (char **word = arguments->program; word && *word; word++)
        command_line_add(arena, &words, *word);
    return words;
}

static void report_not_run(const char *simulator, int error)
{
    diagnostics_fail("cannot run '%s': %s%s", simulator, strerror(error),
                     error == EACCES ? "; set XDG_CACHE_HOME to a folder that allows programs"
                                     : "");
}

static Status become_simulator(Arena *arena, const Arguments *arguments, const SimulatorJob *job)
{
    const char *simulator = compile_simulator(arena, job->model);
    if (simulator) {
        fflush(stdout);
        execv(simulator, (char *const *)command_line(arena, arguments, job, NULL).items);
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
static int run_simulator(const char *simulator, const CommandLine *words)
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
static void add_unjudged(Results *results, const SimulatorJob *job, const char *model,
                         const char *reason)
{
    for (size_t i = 0; i < job->operands.count; i++)
        results_add(results,
                    &(Result){.name = job->operands.items[i],
                              .file = job->operands.items[i],
                              .model = model,
                              .verdict = interrupted ? VERDICT_INCONCLUSIVE : VERDICT_ERROR,
                              .reason = interrupted ? "interrupted" : reason});
}

static Status run_job(Arena *arena, const Arguments *arguments, const SimulatorJob *job,
                      const char *collection, Results *results)
{
    const char *simulator = interrupted ? NULL : compile_simulator(arena, job->model);
    if (!simulator || interrupted) {
        add_unjudged(results, job, job->model->name, "its simulator could not be built");
        return STATUS_OK;
    }
    CommandLine words = command_line(arena, arguments, job, collection);
    int status = run_simulator(simulator, &words);
    bool collected = access(collection, F_OK) == 0 && results_load(results, collection);
    unlink(collection);
    if (!collected) {
        add_unjudged(results, job, job->model->name, "its simulator gave no results");
        return STATUS_OK;
    }
    return status >= STATUS_OK && status <= STATUS_NO_VERDICT ? (Status)status : STATUS_BAD_INPUT;
}

static Status run_simulator_jobs(Arena *arena, const Arguments *arguments,
                                 const SimulatorJobs *simulator_jobs)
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
    for (size_t i = 0; i < simulator_jobs->count; i++) {
        const SimulatorJob *job = &simulator_jobs->items[i];
        if (job->model)
            status = status_combine(status, run_job(arena, arguments, job, collection, &results));
        else
            add_unjudged(&results, job, NULL, "the model cannot take its constants");
    }
    rmdir(folder);
    return status_combine(status, results_finish(&results, arguments));
}

Status forward_command(const Arguments *arguments)
{
    Arena arena = {0};
    SimulatorJobs simulator_jobs = {0};
    Status status = STATUS_BAD_INPUT;
    if (results_may_publish(arguments) && simulator_jobs_plan(&arena, arguments, &simulator_jobs))
        status = simulator_jobs.count == 1 && simulator_jobs.items[0].model
                     ? become_simulator(&arena, arguments, &simulator_jobs.items[0])
                     : run_simulator_jobs(&arena, arguments, &simulator_jobs);
    arena_free(&arena);
    return status;
}
