#include "commands/judging.h"

#include "commands/simulator.h"
#include "formats/json.h"
#include "formats/test_files.h"
#include "formats/value_text.h"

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

static const char *describe_breach(Arena *arena, const dstm_model *model, const Breach *breach)
{
    Buffer text = {0};
    text_violation(&text, model, breach->step, breach->invariant);
    if (!breach->is_certain)
        buffer_append(&text, " (in some of the runs that explain the system)");
    return arena_take(arena, &text);
}

// The earliest of the certain ones, or else of all; NULL if there is none.
static const Breach *worst_breach(Breaches breaches)
{
    const Breach *worst = NULL;
    for (size_t i = 0; i < breaches.count; i++) {
        const Breach *each = &breaches.items[i];
        if (!worst ||
            (each->is_certain == worst->is_certain ? each->step < worst->step : each->is_certain))
            worst = each;
    }
    return worst;
}

// All go into the JSON; all but `reason` into the details and the warnings.
static void tell_breaches(const dstm_model *model, Arena *arena, Result *result,
                          const Breach *reason)
{
    Buffer members = {0}, details = {0};
    JsonWriter json = {.out = &members};
    json_add_raw(&json, NULL, "%s", result->members ? result->members : "");
    json_begin_list(&json, "violations");
    for (size_t i = 0; i < result->breaches.count; i++) {
        const Breach *breach = &result->breaches.items[i];
        json_begin_object(&json, NULL);
        json_add_text(&json, "kind", writer_violation_kind(VIOLATION_INVARIANT));
        json_add_text(&json, "name", model->invariants[breach->invariant].name);
        json_add_uint(&json, "step", breach->step);
        json_add_bool(&json, "certain", breach->is_certain);
        json_end(&json);
        if (breach == reason)
            continue;
        const char *line = describe_breach(arena, model, breach);
        Source file = {.path = result->file, .text = ""};
        diagnostics_warning(&(Diagnostics){0}, (Place){.source = &file}, "%s", line);
        buffer_printf(&details, "%s\n", line);
    }
    json_end(&json);
    buffer_append(&details, result->details ? result->details : "");
    result->members = arena_take(arena, &members);
    result->details = arena_take(arena, &details);
}

// A run that violates an invariant is a counterexample, whether or not its test asks for one.
static HistoryVerdict history_verdict(const Result *result, bool confirms, const Breach *breach)
{
    static const HistoryVerdict verdicts[] = {HISTORY_PASS, HISTORY_FAIL, HISTORY_INCONCLUSIVE,
                                              HISTORY_STOPPED};
    if (result->verdict != VERDICT_PASS)
        return verdicts[result->verdict];
    if (confirms || (breach && breach->is_certain))
        return HISTORY_COUNTEREXAMPLE;
    return result->is_unproved || breach ? HISTORY_UNPROVED : HISTORY_PASS;
}

void judging_conclude(Judging *judging, Arena *arena, Result *result, const Test *test,
                      uint64_t last_step)
{
    const dstm_model *model = judging->model;
    const Breach *breach = worst_breach(result->breaches);
    bool is_fatal = breach && options_given(judging->arguments, "strict") &&
                    (result->verdict == VERDICT_PASS ||
                     (result->verdict == VERDICT_INCONCLUSIVE && breach->is_certain));
    if (is_fatal) {
        result->verdict = breach->is_certain ? VERDICT_FAIL : VERDICT_INCONCLUSIVE;
        result->step = breach->step;
        result->reason = describe_breach(arena, model, breach);
    }
    tell_breaches(model, arena, result, is_fatal ? breach : NULL);

    bool passes = result->verdict == VERDICT_PASS;
    bool confirms = passes && test && test->violation != VIOLATION_NONE;
    HistoryOutcome outcome = {.verdict = history_verdict(result, confirms, breach),
                              .last_step = last_step,
                              .has_failing_step = result->verdict == VERDICT_FAIL,
                              .failing_step = result->step,
                              .explanation = *result->details ? result->details : NULL};
    uint32_t invariant = breach && !confirms ? breach->invariant : DSTM_NONE;
    if (confirms && test->violation == VIOLATION_INVARIANT)
        invariant = test->culprit;
    if (invariant != DSTM_NONE)
        outcome.invariant = model->invariants[invariant].name;
    const char *reason = confirms ? arena_printf(arena, HISTORY_CONFIRMS " '%s'",
                                                 writer_violation_kind(test->violation))
                                  : result->reason;
    if (reason)
        outcome.explanation = arena_printf(arena, "%s\n%s", reason, result->details);
    history_finish(judging->history, &outcome);
}
