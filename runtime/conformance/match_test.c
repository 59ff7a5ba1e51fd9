// Two searches close in on the first step that no run matches, taking turns in slices of work. The
// strict side goes depth first and finds true runs, so that step is no earlier than it gets. The
// loose side goes breadth first and disregards the order of `fire`, so the step is no later than it
// gets. It starts only when the strict side is stuck among too many orders, or out of room. A side
// that lost runs to a limit gives up, and never fails the test.
#include "conformance/match_test.h"

#include "conformance/expectations.h"
#include "conformance/explain_step.h"
#include "conformance/match_breadth_first.h"
#include "formats/value_text.h"
#include "search/run.h"
#include "support/clock.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SLICE_OF_WORK = 200 * 1000 };

typedef enum { SIDE_RUNS, SIDE_PASSED, SIDE_FAILED, SIDE_GAVE_UP } SideState;

typedef struct {
    TestStepper *stepper;
    SideState state;
    const char *doubt; // why its failure would prove nothing
} MatchSide;

typedef struct {
    const dstm_model *model;
    const Test *test;
    const MatchOptions *options;
    dstm_list watched; // what `covers` asks beyond the steps' `fire`
    bool is_loose_exact;
    bool seeks_violation, has_harmless_run;
    uint64_t start_time;
    const char *limit; // the last that struck

    MatchSide strict, loose;
    DepthFirst *depth_first;
    BreadthFirst *breadth_first;
    uint32_t most_covered;

    Arena *arena;
    Breaches played, loosely_seen; // in the best run, and in any that the loose side followed
} Match;

static void choose_watched(Match *match, Arena *arena)
{
    const Test *test = match->test;
    bool *is_settled = ARENA_ARRAY(arena, bool, match->model->transition_count);
    match->is_loose_exact = test->violation != VIOLATION_FAULT || test->culprit == DSTM_NONE;
    for (size_t i = 0; i < test->step_count; i++) {
        const TestStep *step = &test->steps[i];
        match->is_loose_exact &= step->fire == FIRE_UNCHECKED;
        for (uint32_t k = 0; k < step->transitions.count; k++)
            is_settled[step->transitions.items[k]] = true;
    }
    uint32_t *watched = ARENA_ARRAY(arena, uint32_t, test->covers.count);
    match->watched.items = watched;
    for (uint32_t i = 0; i < test->covers.count; i++) {
        uint32_t transition = test->covers.items[i];
        if (!is_settled[transition])
            watched[match->watched.count++] = transition;
        is_settled[transition] = true;
    }
}

static TestStepper *new_test_stepper(const Match *match, bool is_loose)
{
    return test_stepper_new(match->model,
                            (TestStepperOptions){match->options->max_instances, match->watched,
                                                 match->test->numbered_until, is_loose,
                                                 match->seeks_violation && !is_loose});
}

static uint32_t count_covered(const Match *match, Position end)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < match->watched.count; i++)
        count += test_stepper_has_fired(end, i);
    return count;
}

// Whether a run that has matched every step meets the rest of the test too.
static bool is_goal(const Match *match, MatchSide *side, Position end)
{
    if (count_covered(match, end) < match->watched.count)
        return false;
    Answer answer = expect_violation(test_stepper_load(side->stepper, end), match->test, NULL);
    if (answer == ANSWER_UNKNOWN)
        side->doubt = "the deadlock is not proved, since not every input could be tried";
    return answer == ANSWER_YES;
}

static void end_without_run(Match *match, MatchSide *side)
{
    if (test_stepper_has_hit_limit(side->stepper))
        side->doubt = "a run needs more instances than --max-instances allows";
    side->state = side->doubt ? SIDE_GAVE_UP : SIDE_FAILED;
    if (side->doubt)
        match->limit = side->doubt;
}

static void check_room(Match *match, MatchSide *side, uint64_t states, size_t bytes)
{
    const MatchOptions *options = match->options;
    if (side->state != SIDE_RUNS)
        return;
    if ((options->max_states != 0 && states > options->max_states) || states > INT32_MAX)
        match->limit = "the search reached its limit of states (--max-states)";
    else if (options->max_bytes != 0 && bytes > options->max_bytes / 2)
        match->limit = "the search reached its limit of memory (--max-memory)";
    else
        return;
    side->state = SIDE_GAVE_UP;
}

// Short enough to stop near a small limit of states.
static uint64_t end_of_slice(const Match *match, const MatchSide *side)
{
    uint64_t states = match->options->max_states;
    return test_stepper_work(side->stepper) +
           (states != 0 && states < SLICE_OF_WORK ? states : SLICE_OF_WORK);
}

static void advance_strict(Match *match)
{
    MatchSide *side = &match->strict;
    uint64_t limit = end_of_slice(match, side);
    Position end;
    while (depth_first_next(match->depth_first, limit, &end)) {
        uint32_t covered = count_covered(match, end);
        bool passes = is_goal(match, side, end);
        if (passes || covered > match->most_covered) {
            match->most_covered = covered;
            depth_first_keep(match->depth_first);
        }
        if (passes && (!match->seeks_violation || depth_first_violates(match->depth_first))) {
            side->state = SIDE_PASSED;
            return;
        }
        match->has_harmless_run |= passes;
    }
    if (depth_first_is_done(match->depth_first))
        end_without_run(match, side);
    if (side->state == SIDE_FAILED && match->has_harmless_run)
        side->state = SIDE_PASSED;
    check_room(match, side, depth_first_states(match->depth_first),
               depth_first_bytes(match->depth_first));
}

static uint64_t breadth_first_depth(const Match *match)
{
    return test_stepper_next_step(breadth_first_position(match->breadth_first, 0));
}

static void judge_loose_ends(Match *match)
{
    for (uint32_t i = 0; i < breadth_first_count(match->breadth_first); i++) {
        if (is_goal(match, &match->loose, breadth_first_position(match->breadth_first, i))) {
            match->loose.state = SIDE_PASSED;
            return;
        }
    }
    end_without_run(match, &match->loose);
}

static void note_breaches(Match *match, Breaches *breaches, dstm_run *run, uint64_t step,
                          bool is_certain)
{
    const dstm_model *model = match->model;
    for (uint32_t i = model->violated(run, 0); i != DSTM_NONE; i = model->violated(run, i + 1))
        expect_add_breach(match->arena, breaches, match->test, (Breach){i, step, is_certain});
}

// A test that passes on this side leaves no run to play, so its invariants are checked on the way.
static void check_invariants(Match *match, const TestStep *step)
{
    if (!match->is_loose_exact || match->model->invariant_count == 0 || step->must_fault)
        return;
    uint32_t count = breadth_first_count(match->breadth_first);
    for (uint32_t i = 0; i < count; i++) {
        Position position = breadth_first_position(match->breadth_first, i);
        note_breaches(match, &match->loosely_seen,
                      test_stepper_load(match->loose.stepper, position),
                      test_stepper_next_step(position) - 1, count == 1);
    }
}

static void advance_loose(Match *match)
{
    MatchSide *side = &match->loose;
    if (!match->breadth_first) {
        side->stepper = new_test_stepper(match, true);
        match->breadth_first = breadth_first_new(side->stepper);
    }
    uint64_t limit = end_of_slice(match, side);
    StepMatch result = STEP_MATCHED;
    while (result == STEP_MATCHED && breadth_first_depth(match) <= match->test->last_step &&
           test_stepper_work(side->stepper) < limit) {
        TestStep step = test_step(match->test, breadth_first_depth(match));
        uint64_t idle = step.repeats > 0
                            ? breadth_first_patience(match->breadth_first, &step, step.repeats + 1)
                            : 0;
        if (idle > 0)
            breadth_first_wait(match->breadth_first, &step, idle);
        else
            result = breadth_first_step(match->breadth_first, &step, limit);
        if (result == STEP_MATCHED)
            check_invariants(match, &step);
    }
    if (result == STEP_UNMATCHED)
        end_without_run(match, side);
    else if (breadth_first_depth(match) > match->test->last_step)
        judge_loose_ends(match);
    check_room(match, side, breadth_first_states(match->breadth_first),
               breadth_first_bytes(match->breadth_first));
}

static bool is_breadth_first_ahead(const Match *match)
{
    return match->breadth_first &&
           breadth_first_depth(match) > depth_first_depth(match->depth_first);
}

static Verdict verdict_so_far(const Match *match)
{
    if (match->strict.state == SIDE_PASSED ||
        (match->loose.state == SIDE_PASSED && match->is_loose_exact))
        return VERDICT_PASS;
    if (match->strict.state == SIDE_FAILED ||
        (match->loose.state == SIDE_FAILED &&
         (match->is_loose_exact || !is_breadth_first_ahead(match))))
        return VERDICT_FAIL;
    return VERDICT_INCONCLUSIVE;
}

static bool must_stop(Match *match)
{
    const MatchOptions *options = match->options;
    if (options->is_interrupted && options->is_interrupted())
        match->limit = "interrupted";
    else if (options->milliseconds != 0 &&
             clock_milliseconds() - match->start_time >= options->milliseconds)
        match->limit = "the search reached its limit of time (--timeout)";
    else
        return match->strict.state != SIDE_RUNS && match->loose.state != SIDE_RUNS;
    return true;
}

// Where the loose reading is the strict one, the loose side's only merit is its small memory.
static Verdict search(Match *match)
{
    do {
        uint64_t depth = depth_first_depth(match->depth_first);
        if (match->strict.state == SIDE_RUNS)
            advance_strict(match);
        bool is_stuck = match->strict.state == SIDE_RUNS && !match->is_loose_exact &&
                        depth_first_depth(match->depth_first) == depth;
        if (match->loose.state == SIDE_RUNS && (is_stuck || match->strict.state == SIDE_GAVE_UP))
            advance_loose(match);
    } while (verdict_so_far(match) == VERDICT_INCONCLUSIVE && !must_stop(match));
    return verdict_so_far(match);
}

static void hear_step(void *context, dstm_run *run, const StepRecord *record)
{
    Match *match = context;
    if (match->options->listener)
        match->options->listener(match->options->context, run, record);
    if (record->fault.cause == DSTM_OK)
        note_breaches(match, &match->played, run, record->step, true);
}

static void explain_end(const Match *match, dstm_run *run, Position end, Buffer *text)
{
    for (uint32_t i = 0; i < match->watched.count; i++) {
        if (test_stepper_has_fired(end, i))
            continue;
        buffer_append(text, "the test must cover ");
        text_transition(text, match->model, match->watched.items[i]);
        buffer_append(text, ", which does not fire in the run that comes closest\n");
    }
    if (text->length == 0 && expect_violation(run, match->test, text) != ANSWER_YES)
        buffer_append_char(text, '\n');
}

// The run is where the strict side's best one ends.
static void explain_failure(const Match *match, dstm_run *run, Arena *arena, Result *result)
{
    Position position = depth_first_position(match->depth_first);
    if (match->strict.state != SIDE_FAILED && is_breadth_first_ahead(match)) {
        position = breadth_first_position(match->breadth_first, 0);
        run_restore(run, test_stepper_load(match->loose.stepper, position)->state);
    }
    uint64_t depth = test_stepper_next_step(position);
    result->step = depth < match->test->last_step ? depth : match->test->last_step;
    TestStep step = test_step(match->test, result->step);
    Buffer text = {0};
    if (depth == result->step)
        explain_step(&text, run, &step);
    else
        explain_end(match, run, position, &text);
    if (step.line != 0)
        buffer_printf(&text, "see %s:%" PRIu32 "\n", match->test->path, step.line);
    size_t length = strcspn(buffer_text(&text), "\n");
    result->reason = arena_slice(arena, buffer_text(&text), length);
    result->details = arena_text(arena, length < text.length ? text.data + length + 1 : "");
    buffer_free(&text);
}

static void describe(Match *match, Arena *arena, Result *result)
{
    uint64_t depth = depth_first_depth(match->depth_first);
    result->step = match->test->last_step;
    if (result->verdict == VERDICT_INCONCLUSIVE) {
        result->step = depth < result->step ? depth : result->step;
        result->reason = match->limit;
    } else if (result->verdict == VERDICT_PASS && match->strict.state != SIDE_PASSED) {
        result->details = arena_printf(
            arena, "a run matches, but there was room to keep only %" PRIu64 " steps of one\n",
            depth);
    }
    if (result->verdict != VERDICT_FAIL && !match->options->listener &&
        !depth_first_violates(match->depth_first))
        return;
    dstm_run *run = run_new(match->model, match->options->max_instances);
    depth_first_play(match->depth_first, run, hear_step, match);
    if (result->verdict == VERDICT_FAIL)
        explain_failure(match, run, arena, result);
    free(run);
}

Result match_test(Arena *arena, const dstm_model *model, const Test *test,
                  const MatchOptions *options)
{
    Match match = {.model = model, .test = test, .options = options, .arena = arena};
    match.start_time = clock_milliseconds();
    match.seeks_violation = options->seeks_violation && model->invariant_count > 0;
    choose_watched(&match, arena);
    match.strict.stepper = new_test_stepper(&match, false);
    match.depth_first = depth_first_new(match.strict.stepper, test);

    Result result = {.name = test->name, .file = test->path, .model = model->name};
    result.verdict = search(&match);
    describe(&match, arena, &result);
    bool is_played_whole = result.verdict != VERDICT_PASS || match.strict.state == SIDE_PASSED;
    for (size_t i = 0; !is_played_whole && i < match.loosely_seen.count; i++)
        expect_add_breach(arena, &match.played, test, match.loosely_seen.items[i]);
    result.breaches = match.played;
    result.milliseconds = clock_milliseconds() - match.start_time;

    depth_first_free(match.depth_first);
    test_stepper_free(match.strict.stepper);
    if (match.breadth_first) {
        breadth_first_free(match.breadth_first);
        test_stepper_free(match.loose.stepper);
    }
    return result;
}
