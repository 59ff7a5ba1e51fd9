// After each step of the model, `advance` walks down the patterns to those that are under way, and
// finishes as many as this step allows. Where a pattern could also wait for a later occasion, or
// `any` must choose, it asks stepper_pick, so the search sees each guess as a successor of its own.
// A monotone specification never needs to wait.
//
// Each pattern has one cell for its progress, which is 0 before it begins and, but for a ONCE,
// again when it has finished. The cells are added to the model's globals, and so are stored with
// the state.
#include "testgen/specification_monitor.h"

#include "support/memory.h"

#include <stdlib.h>

typedef enum { FAILED, WAITING, FINISHED } Advance;

// One guess at one step.
typedef struct {
    Matcher *matcher;
    dstm_run *run;
    Stepper *stepper;
    const uint32_t *times; // by transition
    dstm_value *progress;  // by pattern
    bool is_free;          // no pattern before the one at hand has used this step
} Guess;

static Advance advance(Guess *guess, uint32_t number);

static const dstm_pattern *pattern_at(const Guess *guess, uint32_t number)
{
    return &guess->matcher->specification->patterns[number];
}

static bool has_fired(const Guess *guess, const dstm_pattern *pattern)
{
    for (uint32_t i = 0; guess->is_free && i < pattern->transitions.count; i++)
        if (guess->times[pattern->transitions.items[i]] > 0)
            return true;
    return false;
}

// Returns false after a fault, which is not the model's and so leaves the run.
static bool evaluate(Guess *guess, const dstm_pattern *pattern, bool *holds)
{
    guess->run->is_in_invariant = true;
    *holds = pattern->evaluate(guess->run);
    guess->run->is_in_invariant = false;
    dstm_status cause = guess->run->fault.cause;
    guess->run->fault.cause = DSTM_OK;
    if (cause != DSTM_OK && !guess->matcher->faulty) {
        guess->matcher->faulty = pattern;
        guess->matcher->cause = cause;
    }
    return cause == DSTM_OK;
}

// A later occasion may suit the rest of the specification better.
static Advance seize_or_wait(Guess *guess)
{
    if (!guess->matcher->specification->is_monotone && stepper_pick(guess->stepper, 2) == 1)
        return WAITING;
    guess->is_free = false;
    return FINISHED;
}

static Advance advance_cover(Guess *guess, const dstm_pattern *cover)
{
    if (!has_fired(guess, cover) || seize_or_wait(guess) == WAITING)
        return WAITING;
    for (uint32_t i = 0; i < cover->transitions.count; i++)
        if (guess->times[cover->transitions.items[i]] > 0)
            stepper_match(guess->stepper, cover->transitions.items[i]);
    return FINISHED;
}

static Advance advance_condition(Guess *guess, const dstm_pattern *pattern)
{
    bool holds = false;
    if (!evaluate(guess, pattern, &holds))
        return FAILED;
    if (pattern->kind == DSTM_PATTERN_TEST)
        return holds ? FINISHED : FAILED;
    return holds ? seize_or_wait(guess) : WAITING;
}

static Advance advance_in_order(Guess *guess, const dstm_pattern *pattern, dstm_value *done)
{
    bool is_loop = pattern->kind == DSTM_PATTERN_LOOP;
    for (; (uint32_t)*done < (is_loop ? pattern->times : pattern->parts.count); ++*done) {
        Advance result = advance(guess, pattern->parts.items[is_loop ? 0 : *done]);
        if (result != FINISHED)
            return result;
    }
    return FINISHED;
}

static Advance advance_and(Guess *guess, const dstm_pattern *pattern)
{
    bool was_free = guess->is_free, stays_free = was_free, are_finished = true;
    for (uint32_t i = 0; i < pattern->parts.count; i++) {
        guess->is_free = was_free;
        Advance result = advance(guess, pattern->parts.items[i]);
        if (result == FAILED)
            return FAILED;
        are_finished &= result == FINISHED;
        stays_free &= guess->is_free;
    }
    guess->is_free = stays_free;
    for (uint32_t i = 0; are_finished && i < pattern->parts.count; i++)
        guess->progress[pattern->parts.items[i]] = 0;
    return are_finished ? FINISHED : WAITING;
}

// `chosen` counts from 1.
static Advance advance_one_of(Guess *guess, const dstm_pattern *pattern, dstm_value *chosen)
{
    if (*chosen == 0 && pattern->kind == DSTM_PATTERN_ANY) {
        *chosen = 1 + (dstm_value)stepper_pick(guess->stepper, pattern->parts.count);
    } else if (*chosen == 0) {
        bool holds = false;
        if (!evaluate(guess, pattern, &holds))
            return FAILED;
        *chosen = holds ? 1 : 2;
    }
    return advance(guess, pattern->parts.items[*chosen - 1]);
}

static Advance advance_prompt(Guess *guess, const dstm_pattern *pattern, dstm_value *has_begun)
{
    bool is_due = guess->is_free && !*has_begun;
    Advance result = advance(guess, pattern->parts.items[0]);
    if (!is_due || result != WAITING)
        return result;
    *has_begun = true;
    return guess->is_free ? FAILED : WAITING;
}

static Advance advance_by_kind(Guess *guess, const dstm_pattern *pattern, dstm_value *progress)
{
    switch (pattern->kind) {
    case DSTM_PATTERN_COVER:
        return advance_cover(guess, pattern);
    case DSTM_PATTERN_ASSERT:
    case DSTM_PATTERN_TEST:
        return advance_condition(guess, pattern);
    case DSTM_PATTERN_SEQUENCE:
    case DSTM_PATTERN_LOOP:
        return advance_in_order(guess, pattern, progress);
    case DSTM_PATTERN_AND:
        return advance_and(guess, pattern);
    case DSTM_PATTERN_ANY:
    case DSTM_PATTERN_CHOICE:
        return advance_one_of(guess, pattern, progress);
    case DSTM_PATTERN_AVOID:
        return has_fired(guess, pattern) ? FAILED : advance(guess, pattern->parts.items[0]);
    case DSTM_PATTERN_PROMPT:
        return advance_prompt(guess, pattern, progress);
    case DSTM_PATTERN_ONCE:
        return *progress ? FINISHED : advance(guess, pattern->parts.items[0]);
    }
    return FAILED;
}

static Advance advance(Guess *guess, uint32_t number)
{
    const dstm_pattern *pattern = pattern_at(guess, number);
    Advance result = advance_by_kind(guess, pattern, &guess->progress[number]);
    if (result == FINISHED)
        guess->progress[number] = pattern->kind == DSTM_PATTERN_ONCE;
    return result;
}

static MonitorVerdict follow_step(Monitor *monitor, dstm_run *run, Stepper *stepper)
{
    Matcher *matcher = (Matcher *)monitor;
    Guess guess = {.matcher = matcher,
                   .run = run,
                   .stepper = stepper,
                   .times = stepper_outcome(stepper).times,
                   .progress = run->state->cells + run->model->specifications->progress_cell,
                   .is_free = true};
    uint32_t whole = matcher->specification->pattern_count - 1;
    Advance result = guess.progress[whole] ? FAILED : advance(&guess, whole);
    if (result == FAILED)
        return MONITOR_REJECTS;
    return result == FINISHED ? MONITOR_ACCEPTS : MONITOR_GOES_ON;
}

// The greatest value that a pattern's cell has between steps.
static uint32_t most_progress(const dstm_pattern *pattern)
{
    switch (pattern->kind) {
    case DSTM_PATTERN_SEQUENCE:
        return pattern->parts.count > 0 ? pattern->parts.count - 1 : 0;
    case DSTM_PATTERN_LOOP:
        return pattern->times - 1;
    case DSTM_PATTERN_ANY:
    case DSTM_PATTERN_CHOICE:
        return pattern->parts.count;
    default:
        return pattern->kind == DSTM_PATTERN_PROMPT || pattern->kind == DSTM_PATTERN_ONCE;
    }
}

static void add_state(dstm_model *model, Arena *arena, const dstm_specification *specification)
{
    static const dstm_value zero = 0;
    ARRAY(dstm_type) types = {0};
    ARRAY(dstm_variable) globals = {0};
    for (uint32_t i = 0; i < model->type_count; i++)
        ARENA_PUSH(arena, types, model->types[i]);
    for (uint32_t i = 0; i < model->global_count; i++)
        ARENA_PUSH(arena, globals, model->globals[i]);
    for (uint32_t i = 0; i < specification->variable_count; i++)
        ARENA_PUSH(arena, globals, specification->variables[i]);
    for (uint32_t i = 0; i < specification->pattern_count; i++) {
        dstm_value high = (dstm_value)most_progress(&specification->patterns[i]);
        if (high == 0)
            continue;
        ARENA_PUSH(arena, globals,
                   (dstm_variable){.type = (uint32_t)types.count,
                                   .cell = model->specifications->progress_cell + i,
                                   .size = 1,
                                   .initial_count = 1,
                                   .initial = &zero});
        ARENA_PUSH(arena, types, (dstm_type){.kind = DSTM_RANGE, .high = high});
    }
    model->types = types.items;
    model->type_count = (uint32_t)types.count;
    model->globals = globals.items;
    model->global_count = (uint32_t)globals.count;
}

SpaceSetup matcher_init(Matcher *matcher, Arena *arena, SpaceSetup setup,
                        const dstm_specification *specification)
{
    *matcher = (Matcher){
        .monitor.advance = follow_step, .specification = specification, .model = *setup.model};
    add_state(&matcher->model, arena, specification);
    matcher->model.samples = setup.model->specifications->samples;
    matcher->model.sample_count = setup.model->specifications->sample_count;
    setup.model = &matcher->model;
    setup.stepping.monitor = &matcher->monitor;
    setup.stepping.ignores_firings = false;
    return setup;
}

// The lower bound. All numbers stay far below NEVER, since the rounds of loops are limited.

static const uint64_t NEVER = UINT64_C(1) << 60;

typedef struct {
    const dstm_pattern *patterns;
    const uint32_t *bounds;
    uint32_t *bans; // by transition: how many not-covers around the pattern at hand name it
} Estimator;

typedef struct {
    uint64_t free;   // the first step that can be left for what follows the pattern
    uint64_t length; // how many steps the pattern uses at least
} Estimate;

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t greatest(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static Estimate estimate_cover(const Estimator *estimator, dstm_list transitions, uint64_t free)
{
    uint64_t step = NEVER;
    for (uint32_t i = 0; i < transitions.count; i++) {
        uint32_t transition = transitions.items[i];
        if (estimator->bounds[transition] != DSTM_NONE && estimator->bans[transition] == 0)
            step = least(step, estimator->bounds[transition]);
    }
    return (Estimate){greatest(step, free) + 1, 1};
}

static void ban(const Estimator *estimator, dstm_list transitions, bool is_banned)
{
    for (uint32_t i = 0; i < transitions.count; i++)
        estimator->bans[transitions.items[i]] += is_banned ? 1 : UINT32_MAX;
}

static Estimate estimate(const Estimator *estimator, uint32_t number, uint64_t free)
{
    const dstm_pattern *pattern = &estimator->patterns[number];
    if (pattern->kind == DSTM_PATTERN_COVER)
        return estimate_cover(estimator, pattern->transitions, free);
    Estimate whole = {free, 0};
    ban(estimator, pattern->transitions, true);
    for (uint32_t i = 0; i < pattern->parts.count; i++) {
        bool is_sequence = pattern->kind == DSTM_PATTERN_SEQUENCE;
        Estimate part =
            estimate(estimator, pattern->parts.items[i], is_sequence ? whole.free : free);
        uint64_t (*merge)(uint64_t, uint64_t) =
            pattern->kind == DSTM_PATTERN_AND ? greatest : least;
        if (is_sequence || i == 0)
            whole = (Estimate){part.free, whole.length + part.length};
        else
            whole = (Estimate){merge(whole.free, part.free), merge(whole.length, part.length)};
    }
    ban(estimator, pattern->transitions, false);
    if (pattern->kind == DSTM_PATTERN_LOOP)
        whole = (Estimate){whole.free + (pattern->times - 1) * whole.length,
                           pattern->times * whole.length};
    return whole;
}

uint32_t matcher_bound(const Matcher *matcher, const uint32_t *bounds)
{
    const dstm_specification *specification = matcher->specification;
    Estimator estimator = {specification->patterns, bounds,
                           memory_allocate(matcher->model.transition_count, sizeof(uint32_t))};
    uint64_t after = estimate(&estimator, specification->pattern_count - 1, 0).free;
    free(estimator.bans);
    return after >= NEVER ? DSTM_NONE : (uint32_t)least(greatest(after, 1), DSTM_NONE) - 1;
}
