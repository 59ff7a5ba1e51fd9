#include "commands/observing.h"
#include "commands/simulator.h"
#include "support/clock.h"

static const Option options[] = {
    {"test", OPTION_TEXT, "TEST", .help = "also ask whether each log did what this test asks"},
    {"timeout", OPTION_SECONDS, "TIME", .help = "give up on a log after this time"},
    {0}};

typedef struct {
    Judging judging;
    Names *names;
    AnalysisOptions options;
    const char *limit; // why a log was not read to a verdict, or NULL
} Analyzer;

static bool must_stop(void *context)
{
    Analyzer *analyzer = context;
    analyzer->limit = budget_check(&analyzer->options.budget, 0, 0, 0);
    return analyzer->limit != NULL;
}

// There is no reader if a limit struck before the log's first row.
static Result judge_log(Analyzer *analyzer, Arena *arena, LogReader *reader)
{
    Analysis *analysis = observing_begin(&analyzer->judging, &analyzer->options);
    LogStep step = {0};
    if (reader && log_reader_is_empty(reader))
        analyzer->limit = "the log has no rows, so there is nothing to judge";
    LogResult read = analyzer->limit ? LOG_ERROR : log_reader_next(reader, &step);
    while (read == LOG_STEP && analysis_step(analysis, &step)) {
        log_reader_skip(reader, analysis_skip(analysis, log_reader_silence(reader)));
        read = log_reader_next(reader, &step);
    }
    if (read == LOG_ERROR && analyzer->limit)
        analysis_stop(analysis, VERDICT_INCONCLUSIVE, step.step, analyzer->limit);
    else if (read == LOG_ERROR)
        analysis_stop(analysis, VERDICT_ERROR, step.step, "the log cannot be read");
    return observing_end(&analyzer->judging, analysis, analyzer->options.test, arena, "");
}

static void analyze_log(Analyzer *analyzer, const char *path)
{
    Arena arena = {0};
    Buffer messages = {0};
    Diagnostics diagnostics = {.capture = &messages};
    AnalysisOptions *setup = &analyzer->options;
    uint64_t timeout = options_number(analyzer->judging.arguments, "timeout", 0);
    setup->name = setup->file = strcmp(path, "-") == 0 ? "<stdin>" : path;
    setup->budget.deadline = timeout != 0 ? clock_milliseconds() + timeout : 0;
    analyzer->limit = NULL;
    LogReader *reader =
        log_reader_open(path, analyzer->names, (LogWatch){must_stop, analyzer}, &diagnostics);
    Result result = {.verdict = VERDICT_ERROR};
    if (reader || analyzer->limit)
        result = judge_log(analyzer, &arena, reader);
    if (result.verdict == VERDICT_ERROR) {
        judging_add_error(&analyzer->judging, path, "the log cannot be read", &messages);
    } else {
        fputs(buffer_text(&messages), stderr);
        results_add(&analyzer->judging.results, &result);
    }
    log_reader_close(reader);
    buffer_free(&messages);
    arena_free(&arena);
}

static Status analyze_logs(const dstm_model *model, const Arguments *arguments, const Test *test)
{
    Analyzer analyzer;
    if (!judging_open(&analyzer.judging, model, arguments))
        return STATUS_BAD_INPUT;
    analyzer.names = names_new(model);
    analyzer.options = observing_setup(&analyzer.judging, test);
    analyzer.options.budget.is_interrupted = simulator_is_interrupted;
    for (size_t i = 0; i < arguments->operands.count; i++) {
        if (simulator_is_interrupted())
            judging_add_interrupted(&analyzer.judging, arguments->operands.items[i]);
        else
            analyze_log(&analyzer, arguments->operands.items[i]);
    }
    names_free(analyzer.names);
    return judging_close(&analyzer.judging);
}

static Status run_analyze(const dstm_model *model, const Arguments *arguments)
{
    const char *path = options_text(arguments, "test");
    if (!path && options_given(arguments, "certain")) {
        diagnostics_fail("--certain needs --test");
        return STATUS_BAD_INPUT;
    }
    Arena arena = {0};
    const Test *test = path ? test_read(&arena, model, path, options_given(arguments, "as-built"),
                                        &(Diagnostics){0})
                            : NULL;
    Status status = path && !test ? STATUS_BAD_INPUT : analyze_logs(model, arguments, test);
    arena_free(&arena);
    return status;
}

const SimulatorCommand analyze_command = {
    .usage = {.name = "analyze",
              .operands = "LOG...",
              .summary = "judge a real system's log",
              .details = "A log conforms when some run of the model has exactly its messages.\n"
                         "It is CSV or JSON Lines, of any length; - is standard input.",
              .least_operands = 1,
              .most_operands = USAGE_ANY,
              .options = {options, observing_options, results_options, simulator_history_options,
                          simulator_options}},
    .run = run_analyze};
