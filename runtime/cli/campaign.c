#include "cli/campaign.h"

#include "cli/simulator.h"
#include "replay/files.h"

bool campaign_open(Campaign *campaign, const dstm_model *model, const Arguments *arguments)
{
    if (!results_may_publish(arguments))
        return false;
    const char *database = options_text(arguments, "db");
    *campaign = (Campaign){.model = model,
                           .arguments = arguments,
                           .history = database ? history_open(database) : NULL,
                           .results = {.command = arguments->usage->name,
                                       .is_quiet = options_given(arguments, "json")}};
    return !database || campaign->history;
}

Status campaign_close(Campaign *campaign)
{
    bool is_stored = history_close(campaign->history);
    Status status = results_finish(&campaign->results, campaign->arguments);
    return is_stored ? status : STATUS_BAD_INPUT;
}

void campaign_add_error(Campaign *campaign, const char *path, const char *reason,
                        const Buffer *messages)
{
    fputs(buffer_text(messages), stderr);
    bool was_quiet = campaign->results.is_quiet;
    campaign->results.is_quiet = true;
    results_add(&campaign->results, &(Result){.name = path,
                                              .file = path,
                                              .model = campaign->model->name,
                                              .verdict = VERDICT_ERROR,
                                              .reason = reason,
                                              .details = buffer_text(messages)});
    campaign->results.is_quiet = was_quiet;
}

void campaign_add_interrupted(Campaign *campaign, const char *path)
{
    results_add(&campaign->results, &(Result){.name = path,
                                              .file = path,
                                              .model = campaign->model->name,
                                              .verdict = VERDICT_INCONCLUSIVE,
                                              .reason = "interrupted"});
}

static void judge_file(Campaign *campaign, Judge *judge, const char *path)
{
    if (simulator_is_interrupted()) {
        campaign_add_interrupted(campaign, path);
        return;
    }
    Arena arena = {0};
    Buffer messages = {0};
    const Test *test =
        test_read(&arena, campaign->model, path, options_given(campaign->arguments, "as-built"),
                  &(Diagnostics){.capture = &messages});
    if (test) {
        fputs(buffer_text(&messages), stderr);
        Result result = judge(campaign, &arena, test);
        results_add(&campaign->results, &result);
    } else {
        campaign_add_error(campaign, path, "the test cannot be read", &messages);
    }
    buffer_free(&messages);
    arena_free(&arena);
}

static void judge_operand(Campaign *campaign, Judge *judge, const char *operand)
{
    Arena arena = {0};
    Buffer messages = {0};
    Paths paths = {0};
    if (files_find_tests(&arena, operand, &paths, &(Diagnostics){.capture = &messages}))
        fputs(buffer_text(&messages), stderr);
    else
        campaign_add_error(campaign, operand, "the folder's tests cannot be found", &messages);
    for (size_t i = 0; i < paths.count; i++)
        judge_file(campaign, judge, paths.items[i]);
    buffer_free(&messages);
    arena_free(&arena);
}

void campaign_judge_tests(Campaign *campaign, Judge *judge)
{
    for (size_t i = 0; i < campaign->arguments->operands.count; i++)
        judge_operand(campaign, judge, campaign->arguments->operands.items[i]);
}

HistoryOutcome campaign_outcome(Arena *arena, const Result *result, const Test *test)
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
