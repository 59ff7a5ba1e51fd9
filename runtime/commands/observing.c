#include "commands/observing.h"

#include "commands/simulator.h"

enum { DEFAULT_STATES = 100 * 1000 };
#define DEFAULT_BYTES (UINT64_C(1) << 30)

const Option observing_options[] = {
    JUDGING_OPTIONS,
    {"certain", OPTION_FLAG, .help = "pass a test only if the messages prove what it names"},
    {"max-states", OPTION_NUMBER, "N",
     "give up when the system may be in more states (default 100000)", .least = 1,
     .most = INT32_MAX},
    {"max-memory", OPTION_BYTES, "SIZE",
     .help = "give up when those need more memory (default 1G)"},
    {0}};

AnalysisOptions observing_setup(const Judging *judging, const Test *test)
{
    const Arguments *arguments = judging->arguments;
    return (AnalysisOptions){
        .test = test,
        .wants_proof = options_given(arguments, "certain"),
        .budget = {.max_instances = simulator_max_instances(arguments),
                   .max_states = options_number(arguments, "max-states", DEFAULT_STATES),
                   .max_bytes = options_number(arguments, "max-memory", DEFAULT_BYTES)},
        .history = judging->history};
}

Analysis *observing_begin(Judging *judging, const AnalysisOptions *options)
{
    const Test *test = options->test;
    history_begin(judging->history,
                  &(HistoryRun){.model = judging->model,
                                .command = judging->results.command,
                                .test = test ? test->name : options->name,
                                .file = options->file,
                                .requirements = test ? test->requirements : NULL,
                                .requirement_count = test ? test->requirement_count : 0,
                                .is_observed = true});
    return analysis_new(judging->model, options);
}

Result observing_end(Judging *judging, Analysis *analysis, const Test *test, Arena *arena,
                     const char *epilogue)
{
    uint64_t last_step = 0;
    Result result = analysis_finish(analysis, arena, &last_step);
    result.details = arena_printf(arena, "%s%s", result.details, epilogue);
    judging_conclude(judging, arena, &result, test,
                     result.verdict == VERDICT_FAIL ? result.step : last_step);
    return result;
}
