#include "commands/judging.h"

#include "commands/simulator.h"
#include "formats/test_files.h"

bool judging_open(Judging *judging, const dstm_model *model, const Arguments *arguments)
{
    if (!results_may_publish(arguments))
        return false;
    const char *database = options_text(arguments, "db");
    *judging = (Judging){.model = model,
                         .arguments = arguments,
                         .history = database ? history_open(database) : NULL,
                         .results = {.command = arguments->usage->name,
                                     .is_quiet = options_given(arguments, "json")}};
    return !database || judging->history;
}

Status judging_close(Judging *judging)
{
    bool is_stored = history_close(judging->history);
    Status status = results_finish(&judging->results, judging->arguments);
    return is_stored ? status : STATUS_BAD_INPUT;
}

void judging_add_error(Judging *judging, const char *path, const char *reason,
                       const Buffer *messages)
{
    fputs(buffer_text(messages), stderr);
    bool was_quiet = judging->results.is_quiet;
    judging->results.is_quiet = true;
    results_add(&judging->results, &(Result){.name = path,
                                             .file = path,
                                             .model = judging->model->name,
                                             .verdict = VERDICT_ERROR,
                                             .reason = reason,
                                             .details = buffer_text(messages)});
    judging->results.is_quiet = was_quiet;
}

void judging_add_interrupted(Judging *judging, const char *path)
{
    results_add(&judging->results, &(Result){.name = path,
                                             .file = path,
                                             .model = judging->model->name,
                                             .verdict = VERDICT_INCONCLUSIVE,
                                             .reason = "interrupted"});
}

static void judge_file(Judging *judging, Judge *judge, const char *path)
{
    if (simulator_is_interrupted()) {
        judging_add_interrupted(judging, path);
        return;
    }
    Arena arena = {0};
    Buffer messages = {0};
    const Test *test =
        test_read(&arena, judging->model, path, options_given(judging->arguments, "as-built"),
                  &(Diagnostics){.capture = &messages});
    if (test) {
        fputs(buffer_text(&messages), stderr);
        Result result = judge(judging, &arena, test);
        results_add(&judging->results, &result);
    } else {
        judging_add_error(judging, path, "the test cannot be read", &messages);
    }
    buffer_free(&messages);
    arena_free(&arena);
}

static void judge_operand(Judging *judging, Judge *judge, const char *operand)
{
    Arena arena = {0};
    Buffer messages = {0};
    Paths paths = {0};
    if (files_find_tests(&arena, operand, &paths, &(Diagnostics){.capture = &messages}))
        fputs(buffer_text(&messages), stderr);
    else
        judging_add_error(judging, operand, "the folder's tests cannot be found", &messages);
    for (size_t i = 0; i < paths.count; i++)
        judge_file(judging, judge, paths.items[i]);
    buffer_free(&messages);
    arena_free(&arena);
}

void judging_judge_tests(Judging *judging, Judge *judge)
{
    for (size_t i = 0; i < judging->arguments->operands.count; i++)
        judge_operand(judging, judge, judging->arguments->operands.items[i]);
}

HistoryOutcome judging_outcome(Arena *arena, const Result *result, const Test *test)
{
    static const HistoryVerdict verdicts[] = {HISTORY_PASS, HISTORY_FAIL, HISTORY_INCONCLUSIVE,
                                              HISTORY_STOPPED};
    HistoryOutcome outcome = {.verdict = verdicts[result->verdict],
                              .last_step = result->step,
                              .has_failing_step = result->verdict == VERDICT_FAIL,
                              .failing_step = result->step,
                              .explanation = result->details};
    const char *reason = result->reason;
    if (result->verdict == VERDICT_PASS && test && test->violation != VIOLATION_NONE) {
        outcome.verdict = HISTORY_COUNTEREXAMPLE;
        reason = arena_printf(arena, "the test confirms a violation of the kind '%s'",
                              writer_violation_kind(test->violation));
    } else if (result->verdict == VERDICT_PASS && result->is_unproved) {
        outcome.verdict = HISTORY_UNPROVED;
    }
    if (reason)
        outcome.explanation =
            arena_printf(arena, "%s\n%s", reason, result->details ? result->details : "");
    return outcome;
}
