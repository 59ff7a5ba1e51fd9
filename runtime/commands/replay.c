#include "commands/judging.h"
#include "commands/simulator.h"
#include "conformance/match_test.h"

enum { DEFAULT_MILLISECONDS = 120 * 1000 };
#define DEFAULT_BYTES (UINT64_C(2) << 30)

static const Option options[] = {
    JUDGING_OPTIONS,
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

static void record_step(void *history, dstm_run *run, const StepRecord *record)
{
    (void)run;
    history_add_step(history, record);
}

static Result judge(Judging *judging, Arena *arena, const Test *test)
{
    const dstm_model *model = judging->model;
    history_begin(judging->history, &(HistoryRun){.model = model,
                                                  .command = "replay",
                                                  .test = test->name,
                                                  .file = test->path,
                                                  .requirements = test->requirements,
                                                  .requirement_count = test->requirement_count});
    Result result = match_test(arena, model, test, judging->context);
    judging_conclude(judging, arena, &result, test, result.step);
    return result;
}

static Status run_replay(const dstm_model *model, const Arguments *arguments)
{
    Judging judging;
    if (!judging_open(&judging, model, arguments))
        return STATUS_BAD_INPUT;
    MatchOptions matching = {.max_instances = simulator_max_instances(arguments),
                             .max_states = options_number(arguments, "max-states", 0),
                             .max_bytes = options_number(arguments, "max-memory", DEFAULT_BYTES),
                             .milliseconds =
                                 options_number(arguments, "timeout", DEFAULT_MILLISECONDS),
                             .is_interrupted = simulator_is_interrupted,
                             .seeks_violation = options_given(arguments, "strict"),
                             .listener = judging.history ? record_step : NULL,
                             .context = judging.history};
    judging.context = &matching;
    judging_judge_tests(&judging, judge);
    return judging_close(&judging);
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
