// The candidate states decide whether the system conforms, and the observed test whether it also
// did what a test asks. This file feeds both, and words what they found. After a silent step
// it asks both how many more they could leap over. Those are then only counted as they come, since
// the silence of a live system may end at any step.
#include "conformance/analysis.h"

#include "conformance/expectations.h"
#include "conformance/mismatch.h"
#include "conformance/observed_test.h"
#include "conformance/recent_steps.h"
#include "formats/json.h"
#include "support/clock.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LINE_WIDTH = 90 };

typedef ARRAY(TestMessage) MessageList;
typedef ARRAY(const char *) NameList;

struct Analysis {
    const dstm_model *model;
    AnalysisOptions options;
    uint64_t start_time, last_step;
    CandidateStates *candidates;
    ObservedTest *observed_test; // NULL without a test
    uint64_t patience, owed;     // silent steps that can be leapt over, and those of them that came
    Recent recent;
    MessageList inputs, outputs;

    bool is_settled;
    Verdict verdict;
    uint64_t step;
    uint32_t line; // of the log, where it fails
    Buffer reason, details;
};

// What a log that conforms proves, and what it leaves open of the test.
typedef struct {
    NameList transitions, requirements, unproved;
} Evidence;

Analysis *analysis_new(const dstm_model *model, const AnalysisOptions *options)
{
    Analysis *analysis = memory_allocate(1, sizeof *analysis);
    *analysis = (Analysis){.model = model, .options = *options, .start_time = clock_milliseconds()};
    const Budget *budget = &analysis->options.budget;
    analysis->candidates = candidates_new(model, budget);
    if (options->test)
        analysis->observed_test =
            observed_test_new(model, options->test, budget, analysis->candidates);
    return analysis;
}

static void settle(Analysis *analysis, Verdict verdict, uint64_t step, const char *reason)
{
    analysis->is_settled = true;
    analysis->verdict = verdict;
    analysis->step = step;
    buffer_append(&analysis->reason, reason);
}

void analysis_stop(Analysis *analysis, Verdict verdict, uint64_t step, const char *reason)
{
    settle(analysis, verdict, step, reason);
    if (verdict == VERDICT_FAIL)
        recent_append(&analysis->details, &analysis->recent, analysis->model, NULL);
}

static void record_columns(History *history, uint64_t step, LogColumns columns)
{
    for (size_t i = 0; i < columns.count; i++)
        history_add_column(history, step, columns.items[i].name, columns.items[i].value);
}

static void record_step(History *history, const LogStep *step)
{
    record_columns(history, step->step, step->extras);
    for (size_t i = 0; i < step->count; i++) {
        const LogMessage *message = &step->messages[i];
        history_add_message(history, step->step, message->channel, message->is_input,
                            message->values);
        record_columns(history, step->step, message->extras);
    }
}

static TestStep sort_messages(Analysis *analysis, const LogStep *step)
{
    analysis->inputs.count = analysis->outputs.count = 0;
    for (size_t i = 0; i < step->count; i++) {
        const LogMessage *message = &step->messages[i];
        MessageList *list = message->is_input ? &analysis->inputs : &analysis->outputs;
        ARRAY_PUSH(*list, (TestMessage){message->channel, message->values});
    }
    return (TestStep){.number = step->step,
                      .checks_outputs = true,
                      .input_count = (uint32_t)analysis->inputs.count,
                      .output_count = (uint32_t)analysis->outputs.count,
                      .inputs = analysis->inputs.items,
                      .outputs = analysis->outputs.items};
}

static void explain_failure(Analysis *analysis, const LogStep *step, const TestStep *seen)
{
    Buffer allowed = {0};
    settle(analysis, VERDICT_FAIL, step->step, "");
    dstm_value channel = mismatch_describe(analysis->candidates, seen, &analysis->reason, &allowed);
    Place place = step->place;
    for (size_t i = 0; i < step->count; i++) {
        if (step->messages[i].channel == channel)
            place = step->messages[i].place;
    }
    recent_append(&analysis->details, &analysis->recent, analysis->model, step);
    buffer_append(&analysis->details, buffer_text(&allowed));
    analysis->line = place.line;
    if (place.line != 0)
        buffer_printf(&analysis->details, "see %s:%" PRIu32 "\n", analysis->options.file,
                      place.line);
    buffer_free(&allowed);
}

static void find_patience(Analysis *analysis)
{
    uint64_t most = UINT32_MAX;
    if (analysis->observed_test)
        most = observed_test_patience(analysis->observed_test, most);
    analysis->patience = candidates_patience(analysis->candidates, most);
}

static void catch_up(Analysis *analysis)
{
    if (analysis->owed > 0)
        candidates_wait(analysis->candidates, analysis->owed);
    if (analysis->owed > 0 && analysis->observed_test)
        observed_test_wait(analysis->observed_test, analysis->owed);
    analysis->owed = analysis->patience = 0;
}

uint64_t analysis_skip(Analysis *analysis, uint64_t most)
{
    uint64_t left = analysis->patience - analysis->owed;
    uint64_t count = left < most ? left : most;
    analysis->owed += count;
    analysis->last_step += count;
    return count;
}

bool analysis_step(Analysis *analysis, const LogStep *step)
{
    if (analysis->options.history)
        record_step(analysis->options.history, step);
    if (step->count == 0 && analysis_skip(analysis, 1) == 1)
        return true;
    catch_up(analysis);
    analysis->last_step = step->step;
    TestStep seen = sort_messages(analysis, step);
    const Test *test = analysis->options.test;
    TestStep asked = test ? test_step(test, step->step) : (TestStep){0};
    if (!candidates_step(analysis->candidates, &seen, &asked)) {
        const char *limit = candidates_limit(analysis->candidates);
        if (limit)
            settle(analysis, VERDICT_INCONCLUSIVE, step->step, limit);
        else
            explain_failure(analysis, step, &seen);
        return false;
    }
    if (analysis->observed_test)
        observed_test_step(analysis->observed_test, &seen);
    recent_add(&analysis->recent, analysis->model, step);
    if (step->count == 0)
        find_patience(analysis);
    return true;
}

static Breaches gather_breaches(const Analysis *analysis, Arena *arena)
{
    Breaches breaches = {0};
    for (uint32_t i = 0; i < analysis->model->invariant_count; i++) {
        Breach breach = {i, candidates_tagged_since(analysis->candidates, TAG_VIOLATED + i),
                         candidates_are_sure(analysis->candidates, FACT_VIOLATED, i)};
        if (breach.step != TAG_NEVER)
            expect_add_breach(arena, &breaches, analysis->options.test, breach);
    }
    return breaches;
}

static const char *transition_name(Arena *arena, const dstm_model *model, uint32_t transition)
{
    const dstm_transition *about = &model->transitions[transition];
    return arena_printf(arena, "%s.%s", model->machines[about->machine].name, about->name);
}

static void gather_coverage(const Analysis *analysis, Arena *arena, Evidence *evidence)
{
    const dstm_model *model = analysis->model;
    for (uint32_t i = 0; i < model->transition_count; i++) {
        if (!candidates_are_sure(analysis->candidates, FACT_FIRED, i))
            continue;
        ARENA_PUSH(arena, evidence->transitions, transition_name(arena, model, i));
        history_add_covered(analysis->options.history, i);
    }
    for (uint32_t i = 0; i < model->requirement_count; i++) {
        if (candidates_are_sure(analysis->candidates, FACT_REQUIREMENT, i))
            ARENA_PUSH(arena, evidence->requirements, model->requirements[i].name);
    }
}

static bool may_be_tagged(const CandidateStates *candidates, uint32_t tag)
{
    return candidates_have_gap(candidates) || candidates_tagged_since(candidates, tag) != TAG_NEVER;
}

static void gather_doubts(const Analysis *analysis, Arena *arena, NameList *unproved)
{
    const Test *test = analysis->options.test;
    const CandidateStates *candidates = analysis->candidates;
    bool *is_named = ARENA_ARRAY(arena, bool, analysis->model->transition_count);
    bool has_fire = false, has_values = false, has_active = false;
    for (uint32_t i = 0; i < test->covers.count; i++)
        is_named[test->covers.items[i]] = true;
    for (const TestStep *step = test->steps; step < test->steps + test->step_count; step++) {
        for (uint32_t i = 0; i < step->transitions.count; i++)
            is_named[step->transitions.items[i]] = true;
        has_fire |= step->fire != FIRE_UNCHECKED;
        has_values |= step->value_count > 0;
        has_active |= step->active.count > 0;
    }
    for (uint32_t i = 0; i < analysis->model->transition_count; i++) {
        if (is_named[i] && !candidates_are_sure(candidates, FACT_FIRED, i))
            ARENA_PUSH(arena, *unproved, transition_name(arena, analysis->model, i));
    }
    // A transition that may never have fired says more than these two.
    bool have_all_fired = unproved->count == 0;
    if (have_all_fired && has_fire && may_be_tagged(candidates, TAG_OTHER_FIRINGS))
        ARENA_PUSH(arena, *unproved, "fire");
    if (have_all_fired && test->covers.count > 0 && may_be_tagged(candidates, TAG_OTHER_COVERAGE))
        ARENA_PUSH(arena, *unproved, "covers");
    if (has_values && may_be_tagged(candidates, TAG_OTHER_VARIABLES))
        ARENA_PUSH(arena, *unproved, "variables");
    if (has_active && may_be_tagged(candidates, TAG_OTHER_ACTIVE))
        ARENA_PUSH(arena, *unproved, "active");
    if (test->violation != VIOLATION_NONE && may_be_tagged(candidates, TAG_NO_VIOLATION))
        ARENA_PUSH(arena, *unproved, "violation");
}

static void append_wrapped(Buffer *lines, const char *head, NameList texts)
{
    size_t start = lines->length;
    buffer_append(lines, head);
    for (size_t i = 0; i < texts.count; i++) {
        buffer_append(lines, i > 0 ? "," : ":");
        if (lines->length - start + strlen(texts.items[i]) > LINE_WIDTH) {
            start = lines->length;
            buffer_append(lines, "\n ");
        }
        buffer_printf(lines, " %s", texts.items[i]);
    }
    buffer_append_char(lines, '\n');
}

static void describe_evidence(Analysis *analysis, Arena *arena, const Evidence *evidence)
{
    Buffer *lines = &analysis->details;
    if (evidence->unproved.count > 0)
        append_wrapped(lines, "possible, but not proved by the messages", evidence->unproved);
    // Beside a test's verdict, the list would drown it.
    append_wrapped(lines,
                   arena_printf(arena, "certainly covered %zu of %" PRIu32 " transitions",
                                evidence->transitions.count, analysis->model->transition_count),
                   analysis->options.test ? (NameList){0} : evidence->transitions);
    if (evidence->requirements.count > 0)
        append_wrapped(lines, "certainly covered requirements", evidence->requirements);
    if (candidates_have_gap(analysis->candidates))
        buffer_append(lines, "it may have covered more: " BUDGET_INSTANCES "\n");
}

static void judge_conforming(Analysis *analysis, Arena *arena, Evidence *evidence)
{
    uint64_t step = analysis->last_step;
    const char *miss =
        analysis->observed_test ? observed_test_missed(analysis->observed_test, &step) : NULL;
    gather_coverage(analysis, arena, evidence);
    if (analysis->observed_test && !miss)
        gather_doubts(analysis, arena, &evidence->unproved);
    if (analysis->options.wants_proof && evidence->unproved.count > 0)
        miss = "it conforms, but does not prove all that the test asks (--certain)";
    settle(analysis, miss ? VERDICT_INCONCLUSIVE : VERDICT_PASS, step, miss ? miss : "");
    describe_evidence(analysis, arena, evidence);
}

static void add_list(JsonWriter *json, const char *key, NameList texts)
{
    json_begin_list(json, key);
    for (size_t i = 0; i < texts.count; i++)
        json_add_text(json, NULL, texts.items[i]);
    json_end(json);
}

static const char *json_members(const Analysis *analysis, Arena *arena, bool conforms,
                                const Evidence *evidence)
{
    Buffer text = {0};
    JsonWriter json = {.out = &text};
    if (conforms || analysis->verdict == VERDICT_FAIL)
        json_add_bool(&json, "conforms", conforms);
    else
        json_add_text(&json, "conforms", NULL);
    if (analysis->line != 0)
        json_add_uint(&json, "line", analysis->line);
    add_list(&json, "covered", evidence->transitions);
    add_list(&json, "requirements", evidence->requirements);
    if (analysis->options.test) {
        add_list(&json, "unproved", evidence->unproved);
        json_add_text(&json, "test", analysis->options.test->name);
    }
    return arena_take(arena, &text);
}

Result analysis_finish(Analysis *analysis, Arena *arena, uint64_t *last_step)
{
    Evidence evidence = {0};
    bool conforms = !analysis->is_settled;
    catch_up(analysis);
    if (conforms)
        judge_conforming(analysis, arena, &evidence);
    Result result = {
        .name = analysis->options.name,
        .file = analysis->options.file,
        .model = analysis->model->name,
        .verdict = analysis->verdict,
        .is_unproved = evidence.unproved.count > 0,
        .step = analysis->step,
        .reason = analysis->reason.length > 0 ? arena_text(arena, analysis->reason.data) : NULL,
        .details = arena_take(arena, &analysis->details),
        .members = json_members(analysis, arena, conforms, &evidence),
        .breaches = gather_breaches(analysis, arena),
        .milliseconds = clock_milliseconds() - analysis->start_time};
    *last_step = analysis->last_step;

    observed_test_free(analysis->observed_test);
    candidates_free(analysis->candidates);
    recent_free(&analysis->recent);
    free(analysis->inputs.items);
    free(analysis->outputs.items);
    buffer_free(&analysis->reason);
    free(analysis);
    return result;
}
