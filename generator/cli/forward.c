#include "cli/forward.h"

#include "cli/command.h"
#include "cli/compile/compile.h"
#include "cli/simulator_jobs.h"
#include "formats/results.h"
#include "support/child.h"
#include "support/signals.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

Usage forward_usage(Arena *arena, const Usage *usage)
{
    Usage wider = *usage;
    wider.operands = usage->operands && *usage->operands
                         ? arena_printf(arena, "MODEL %s", usage->operands)
                         : "MODEL";
    wider.least_operands++;
    wider.most_operands += wider.most_operands != USAGE_ANY;
    size_t free_table = 0;
    while (free_table < USAGE_TABLES && wider.options[free_table])
        free_table++;
    assert(free_table < USAGE_TABLES);
    wider.options[free_table] = command_model_options;
    return wider;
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
        if (options_table_has(command_model_options, setting->option) ||
            (collection && strcmp(name, "collect") == 0))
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

Status forward_run(const char *simulator, const CommandLine *words, Buffer *output)
{
    int ends[2] = {-1, -1}, status = 0;
    pid_t child = 0;
    fflush(stdout);
    int error = output && pipe2(ends, O_CLOEXEC) != 0
                    ? errno
                    : child_start(&child, CHILD_SIMULATOR, simulator, words->items,
                                  (int[]){-1, ends[1], -1});
    bool has_started = error == 0;
    if (has_started && signals_deferred()) // before there was anybody to tell
        children_interrupt(signals_deferred());
    if (ends[0] >= 0) {
        close(ends[1]);
        error = has_started ? buffer_append_stream(output, ends[0], SIZE_MAX) : error;
        close(ends[0]);
    }
    if (has_started && child_wait(child, &status, 0) < 0)
        error = errno;
    if (error)
        report_not_run(simulator, error);
    else if (WIFEXITED(status) && WEXITSTATUS(status) <= STATUS_NO_VERDICT)
        return (Status)WEXITSTATUS(status);
    else if (WIFSIGNALED(status) && !signals_deferred())
        diagnostics_fail("the simulator was ended by a signal (%s)", strsignal(WTERMSIG(status)));
    return STATUS_BAD_INPUT;
}

// No test may drop out of the results, whatever became of its simulator.
static void add_unjudged(Results *results, const SimulatorJob *job, const char *model,
                         const char *reason)
{
    bool interrupted = signals_deferred() != 0;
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
    const char *simulator = signals_deferred() ? NULL : compile_simulator(arena, job->model);
    if (!simulator || signals_deferred()) {
        add_unjudged(results, job, job->model->name, "its simulator could not be built");
        return STATUS_OK;
    }
    CommandLine words = command_line(arena, arguments, job, collection);
    Status status = forward_run(simulator, &words, NULL);
    bool collected = access(collection, F_OK) == 0 && results_load(results, collection);
    unlink(collection);
    if (!collected) {
        add_unjudged(results, job, job->model->name, "its simulator gave no results");
        return STATUS_OK;
    }
    return status;
}

static Status run_simulator_jobs(Arena *arena, const Arguments *arguments,
                                 const SimulatorJobs *jobs)
{
    const char *temporary = getenv("TMPDIR");
    char *folder =
        arena_printf(arena, "%s/dstm-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) {
        diagnostics_fail("cannot make the folder '%s': %s", folder, strerror(errno));
        return STATUS_BAD_INPUT;
    }
    temporary_remember(folder);
    const char *collection = arena_printf(arena, "%s/results.json", folder);
    Results results = {.command = arguments->usage->name,
                       .is_quiet =
                           options_given(arguments, "json") || options_given(arguments, "quiet")};
    Status status = STATUS_OK;
    signals_defer(true);
    for (size_t i = 0; i < jobs->count; i++) {
        const SimulatorJob *job = &jobs->items[i];
        if (job->model)
            status = status_combine(status, run_job(arena, arguments, job, collection, &results));
        else
            add_unjudged(&results, job, NULL, "the model cannot take its constants");
    }
    temporary_remove(folder);
    return status_combine(status, results_finish(&results, arguments));
}

Status forward_command(const Arguments *arguments)
{
    Arena arena = {0};
    SimulatorJobs jobs = {0};
    Status status = STATUS_BAD_INPUT;
    if (results_may_publish(arguments) && simulator_jobs_plan(&arena, arguments, &jobs))
        status = jobs.count == 1 && jobs.items[0].model
                     ? become_simulator(&arena, arguments, &jobs.items[0])
                     : run_simulator_jobs(&arena, arguments, &jobs);
    arena_free(&arena);
    return status;
}
