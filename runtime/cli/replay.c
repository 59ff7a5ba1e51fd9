#include "cli/simulator.h"
#include "history/writer.h"
#include "replay/files.h"
#include "replay/match.h"

#include <string.h>

enum { DEFAULT_MILLISECONDS = 120 * 1000 };
#define DEFAULT_BYTES (UINT64_C(2) << 30)

static const Option options[] = {
    {.name = "as-built",
     .kind = OPTION_FLAG,
     .help = "disregard the constants and semantics that a test was made for"},
    {.name = "max-states",
     .kind = OPTION_NUMBER,
     .value = "N",
     .least = 1,
     .help = "give up on a test when its search holds more states"},
    {.name = "max-memory",
     .kind = OPTION_BYTES,
     .value = "SIZE",
     .help = "give up on a test when its search needs more memory (default 2G)"},
    {.name = "timeout",
     .kind = OPTION_SECONDS,
     .value = "TIME",
     .help = "give up on a test after this time (default 2m)"},
    {0}};

typedef struct {
    const dstm_model *model;
    bool as_built;
    MatchOptions matching;
    History *history;
    Results results;
} Replay;

static void record_step(void *history, dstm_run *run, const StepRecord *record)
{
    (void)run;
    history_add_step(history, record);
}

static void record_verdict(const Replay *replay, Arena *arena, const Test *test,
                           const Result *result)
{
    static const HistoryVerdict verdicts[] = {HISTORY_PASS, HISTORY_FAIL, HISTORY_INCONCLUSIVE};
    bool has_passed = result->verdict == VERDICT_PASS;
    HistoryOutcome outcome = {.verdict = verdicts[result->verdict],
                              .last_step = result->step,
                              .has_failing_step = result->verdict == VERDICT_FAIL,
                              .failing_step = result->step,
                              .explanation = result->details};
    if (result->reason)
        outcome.explanation =
            arena_printf(arena, "%s\n%s", result->reason, result->details ? result->details : "");
    if (has_passed && test->violation == VIOLATION_INVARIANT && test->culprit != DSTM_NONE)
        outcome.invariant = replay->model->invariants[test->culprit].name;
    history_finish(replay->history, &outcome);
}

static Result judge(Replay *replay, Arena *arena, const Test *test)
{
    history_begin(replay->history, &(HistoryRun){.model = replay->model,
                                                 .command = "replay",
                                                 .test = test->name,
                                                 .file = test->path,
                                                 .requirements = test->requirements,
                                                 .requirement_count = test->requirement_count});
    Result result = match_test(arena, replay->model, test, &replay->matching);
    record_verdict(replay, arena, test, &result);
    return result;
}

// The messages go to standard error, and into the reports too.
static void add_error(Replay *replay, const char *path, const char *reason, const Buffer *messages)
{
    bool was_quiet = replay->results.is_quiet;
    replay->results.is_quiet = true;
    results_add(&replay->results, &(Result){.name = path,
                                            .file = path,
                                            .model = replay->model->name,
                                            .verdict = VERDICT_ERROR,
                                            .reason = reason,
                                            .details = buffer_text(messages)});
    replay->results.is_quiet = was_quiet;
}

static void replay_file(Replay *replay, const char *path)
{
    Arena arena = {0};
    Buffer messages = {0};
    const Test *test = NULL;
    Result result = {.name = path,
                     .file = path,
                     .model = replay->model->name,
                     .verdict = VERDICT_INCONCLUSIVE,
                     .reason = "interrupted"};
    if (!simulator_is_interrupted())
        test = test_read(&arena, replay->model, path, replay->as_built,
                         &(Diagnostics){.capture = &messages});
    fputs(buffer_text(&messages), stderr);
    if (test)
        result = judge(replay, &arena, test);
    if (test || messages.length == 0)
        results_add(&replay->results, &result);
    else
        add_error(replay, path, "the test cannot be read", &messages);
    buffer_free(&messages);
    arena_free(&arena);
}

static void replay_operand(Replay *replay, const char *operand)
{
    Arena arena = {0};
    Buffer messages = {0};
    Paths paths = {0};
    if (!files_find_tests(&arena, operand, &paths, &(Diagnostics){.capture = &messages}))
        add_error(replay, operand, "the folder's tests cannot be found", &messages);
    fputs(buffer_text(&messages), stderr);
    for (size_t i = 0; i < paths.count; i++)
        replay_file(replay, paths.items[i]);
    buffer_free(&messages);
    arena_free(&arena);
}

static Status run_replay(const dstm_model *model, const Arguments *arguments)
{
    const char *database = options_text(arguments, "db");
    History *history = database ? history_open(database) : NULL;
    if (database && !history)
        return STATUS_BAD_INPUT;
    Diagnostics warnings = {0};
    Replay replay = {
        .model = model,
        .as_built = options_given(arguments, "as-built"),
        .matching = {.max_instances = simulator_max_instances(arguments),
                     .max_states = options_number(arguments, "max-states", 0),
                     .max_bytes = options_number(arguments, "max-memory", DEFAULT_BYTES),
                     .milliseconds = options_number(arguments, "timeout", DEFAULT_MILLISECONDS),
                     .is_interrupted = simulator_is_interrupted,
                     .listener = history ? record_step : NULL,
                     .context = history,
                     .warnings = &warnings},
        .history = history,
        .results = {.command = "replay", .is_quiet = options_given(arguments, "json")}};
    for (size_t i = 0; i < arguments->operands.count; i++)
        replay_operand(&replay, arguments->operands.items[i]);
    bool is_stored = history_close(history);
    Status status = results_finish(&replay.results, arguments);
    return is_stored ? status : STATUS_BAD_INPUT;
}

const SimulatorCommand replay_command = {
    .usage = {.name = "replay",
              .operands = "TEST|DIR...",
              .summary = "run test cases on the model",
              .details = "A test passes when some run of the model, given exactly its inputs,\n"
                         "meets all of it. A folder stands for the tests in and below it.",
              .least_operands = 1,
              .most_operands = USAGE_ANY,
              .options = {options, results_options, simulator_history_options, simulator_options}},
    .run = run_replay};
