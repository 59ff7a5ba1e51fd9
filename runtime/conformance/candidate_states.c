// For each step, every state runs with the inputs that were seen; the outcomes that send exactly
// what was seen are the next states. Each state has notes on the runs that lead to it: facts, which
// hold for all of them, and tags, which hold for some. That tells certain from possible without
// keeping any run. Silent steps are leapt over while only time passes in every state, or once one
// has changed neither states nor notes. A run that the instance limit ends leaves a gap, after
// which no failure is certain.
#include "conformance/candidate_states.h"

#include "conformance/expectations.h"
#include "search/run.h"
#include "search/stepper.h"
#include "search/store.h"

#include <assert.h>
#include <stdlib.h>

// For one step; see count_firings.
enum { MOST_COUNTING_WORK = 1000 * 1000 };

// A state's notes are a bit for each fact, then a step for each tag. Where runs meet, the facts are
// intersected and the earlier step of each tag is kept.
typedef struct {
    Store *states;
    ARRAY(uint64_t) notes;
} NotedStates;

struct CandidateStates {
    dstm_observer observer;
    const Budget *budget;
    dstm_run *run;
    Packer *packer;
    Stepper *stepper;
    Stepper *counter;        // merges no tries that differ in what fired
    Stepper *choice_counter; // nor in the values chosen
    uint32_t first_fact[FACT_KINDS];
    size_t fact_words, note_words;
    Arena arena;
    dstm_list *facts_of; // by transition: what taking it establishes

    NotedStates now, next;
    uint64_t step_count;
    bool is_at_rest; // a step without messages changes nothing
    bool has_gap;
    uint64_t *gap_facts; // shared by the runs that were given up
    const char *limit;

    // The step.
    const TestStep *seen, *asked;
    uint32_t *wanted; // by transition: how often `asked` fires it
    uint64_t first_work, counting_limit;
    uint32_t avoided;  // a fact, or DSTM_NONE
    uint64_t *claimed; // the facts that some successor of one state still has
    uint64_t *fresh;   // the notes of one outcome
};

static bool has_bit(const uint64_t *bits, uint32_t index)
{
    return bits[index / 64] >> index % 64 & 1;
}

static void set_bit(uint64_t *bits, uint32_t index)
{
    bits[index / 64] |= UINT64_C(1) << index % 64;
}

static uint64_t *notes_of(const CandidateStates *candidates, const NotedStates *set, uint32_t index)
{
    return set->notes.items + index * candidates->note_words;
}

static void add_tag(const CandidateStates *candidates, uint64_t *notes, uint32_t tag, uint64_t step)
{
    if (notes[candidates->fact_words + tag] == TAG_NEVER)
        notes[candidates->fact_words + tag] = step;
}

static bool establishes(const CandidateStates *candidates, uint32_t transition, uint32_t fact)
{
    dstm_list facts = candidates->facts_of[transition];
    for (uint32_t i = 0; i < facts.count; i++) {
        if (facts.items[i] == fact)
            return true;
    }
    return false;
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    CandidateStates *candidates = (CandidateStates *)observer;
    if (event->kind == DSTM_EVENT_TAKE
            ? establishes(candidates, event->transition, candidates->avoided)
            : expect_is_wrong_output(run->model, candidates->seen, event))
        stepper_reject(candidates->stepper);
}

static dstm_list list_facts(CandidateStates *candidates, const dstm_model *model,
                            uint32_t transition)
{
    const dstm_transition *about = &model->transitions[transition];
    const dstm_list named[] = {about->requirements, model->vertices[about->target].requirements};
    uint32_t *facts =
        ARENA_ARRAY(&candidates->arena, uint32_t, 1 + named[0].count + named[1].count);
    uint32_t count = 0;
    facts[count++] = candidates->first_fact[FACT_FIRED] + transition;
    for (size_t i = 0; i < COUNT_OF(named); i++) {
        for (uint32_t k = 0; k < named[i].count; k++)
            facts[count++] = candidates->first_fact[FACT_REQUIREMENT] + named[i].items[k];
    }
    return (dstm_list){count, facts};
}

static void lay_out_notes(CandidateStates *candidates, const dstm_model *model)
{
    Arena *arena = &candidates->arena;
    candidates->first_fact[FACT_REQUIREMENT] = model->transition_count;
    candidates->first_fact[FACT_VIOLATED] = model->transition_count + model->requirement_count;
    candidates->fact_words =
        (candidates->first_fact[FACT_VIOLATED] + model->invariant_count) / 64 + 1;
    candidates->note_words = candidates->fact_words + TAG_VIOLATED + model->invariant_count;
    candidates->facts_of = ARENA_ARRAY(arena, dstm_list, model->transition_count);
    for (uint32_t i = 0; i < model->transition_count; i++)
        candidates->facts_of[i] = list_facts(candidates, model, i);
    candidates->wanted = ARENA_ARRAY(arena, uint32_t, model->transition_count);
    candidates->fresh = ARENA_ARRAY(arena, uint64_t, candidates->note_words);
    candidates->claimed = ARENA_ARRAY(arena, uint64_t, candidates->fact_words);
    candidates->gap_facts = ARENA_ARRAY(arena, uint64_t, candidates->fact_words);
    memset(candidates->gap_facts, 0xff, candidates->fact_words * sizeof(uint64_t));
}

static Stepper *new_stepper(CandidateStates *candidates, bool counts_firings, bool tells_choices)
{
    Stepper *stepper =
        stepper_new(candidates->run, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                      .outputs_matter = true,
                                                      .forgets_dead = true,
                                                      .ignores_firings = !counts_firings,
                                                      .counts_firings = counts_firings,
                                                      .tells_choices = tells_choices});
    stepper_observe(stepper, &candidates->observer);
    return stepper;
}

CandidateStates *candidates_new(const dstm_model *model, const Budget *budget)
{
    CandidateStates *candidates = memory_allocate(1, sizeof *candidates);
    candidates->observer.notify = hear;
    candidates->budget = budget;
    candidates->run = run_new(model, budget->max_instances);
    candidates->packer = packer_new(model, PACK_FORGET_DEAD);
    candidates->stepper = new_stepper(candidates, false, model->has_choices);
    candidates->counter = new_stepper(candidates, true, false);
    candidates->choice_counter = new_stepper(candidates, true, true);
    lay_out_notes(candidates, model);

    candidates->now.states = store_new(0);
    candidates->next.states = store_new(0);
    store_add(candidates->now.states, (Packed){&(uint64_t){0}, 1}); // stands for "before step 0"
    uint64_t *notes =
        GROW(candidates->now.notes.items, candidates->now.notes.capacity, candidates->note_words);
    for (size_t i = candidates->fact_words; i < candidates->note_words; i++)
        notes[i] = TAG_NEVER;
    return candidates;
}

void candidates_free(CandidateStates *candidates)
{
    stepper_free(candidates->stepper);
    stepper_free(candidates->counter);
    stepper_free(candidates->choice_counter);
    packer_free(candidates->packer);
    free(candidates->run);
    store_free(candidates->now.states);
    store_free(candidates->next.states);
    free(candidates->now.notes.items);
    free(candidates->next.notes.items);
    arena_free(&candidates->arena);
    free(candidates);
}

dstm_run *candidates_load(CandidateStates *candidates, uint32_t index)
{
    dstm_reset(candidates->run);
    if (candidates->step_count > 0)
        packer_unpack(candidates->packer, store_get(candidates->now.states, index),
                      candidates->run->state);
    return candidates->run;
}

// The observer has dropped every try that sent something else.
static bool has_sent_all(const dstm_run *run, const TestStep *seen)
{
    for (uint32_t i = 0; i < seen->output_count; i++) {
        if (!dstm_output(run, seen->outputs[i].channel))
            return false;
    }
    return true;
}

static bool fires_as_asked(const CandidateStates *candidates, Outcome outcome)
{
    const TestStep *asked = candidates->asked;
    for (uint32_t i = 0; i < asked->transitions.count; i++) {
        if (outcome.times[asked->transitions.items[i]] <
            candidates->wanted[asked->transitions.items[i]])
            return false;
    }
    for (size_t i = 0; asked->fire != FIRE_AT_LEAST && i < outcome.taken_count; i++) {
        if (outcome.times[outcome.taken[i]] > candidates->wanted[outcome.taken[i]])
            return false;
    }
    return expect_has_choices(asked, outcome);
}

static void note_violations(CandidateStates *candidates, uint64_t step)
{
    dstm_run *run = candidates->run;
    for (uint32_t i = run->model->violated(run, 0); i != DSTM_NONE;
         i = run->model->violated(run, i + 1)) {
        set_bit(candidates->fresh, candidates->first_fact[FACT_VIOLATED] + i);
        add_tag(candidates, candidates->fresh, TAG_VIOLATED + i, step);
    }
}

static void note_outcome(CandidateStates *candidates, const uint64_t *earlier)
{
    uint64_t *notes = memcpy(candidates->fresh, earlier, candidates->note_words * sizeof *notes);
    Outcome outcome = stepper_outcome(candidates->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        dstm_list facts = candidates->facts_of[outcome.taken[i]];
        for (uint32_t k = 0; k < facts.count; k++)
            set_bit(notes, facts.items[k]);
    }
    if (candidates->asked->fire != FIRE_UNCHECKED && !fires_as_asked(candidates, outcome))
        add_tag(candidates, notes, TAG_OTHER_FIRINGS, candidates->step_count);
    note_violations(candidates, candidates->step_count);
}

static void keep_outcome(CandidateStates *candidates)
{
    NotedStates *next = &candidates->next;
    const uint64_t *fresh = candidates->fresh;
    uint32_t known = store_count(next->states);
    uint32_t index =
        store_add(next->states, packer_pack(candidates->packer, candidates->run->state));
    GROW(next->notes.items, next->notes.capacity, (index + 1) * candidates->note_words);
    uint64_t *notes = notes_of(candidates, next, index);
    if (index == known)
        memcpy(notes, fresh, candidates->note_words * sizeof *notes);
    for (size_t i = 0; i < candidates->fact_words; i++) {
        notes[i] &= fresh[i];
        candidates->claimed[i] |= notes[i];
    }
    for (size_t i = candidates->fact_words; i < candidates->note_words; i++)
        notes[i] = fresh[i] < notes[i] ? fresh[i] : notes[i];
}

static void take_outcome(CandidateStates *candidates, const uint64_t *earlier)
{
    dstm_status cause = candidates->run->fault.cause;
    if (cause == DSTM_INSTANCE_LIMIT) {
        candidates->has_gap = true;
        for (size_t i = 0; i < candidates->fact_words; i++)
            candidates->gap_facts[i] &= earlier[i];
    } else if (cause == DSTM_OK && has_sent_all(candidates->run, candidates->seen)) {
        note_outcome(candidates, earlier);
        keep_outcome(candidates);
    }
}

static bool is_within_budget(CandidateStates *candidates)
{
    const NotedStates *now = &candidates->now, *next = &candidates->next;
    size_t notes = (size_t)store_count(now->states) + store_count(next->states);
    size_t bytes = store_bytes(now->states) + store_bytes(next->states) +
                   notes * candidates->note_words * sizeof(uint64_t) +
                   stepper_bytes(candidates->stepper);
    if (!candidates->limit)
        candidates->limit =
            budget_check(candidates->budget, store_count(next->states), bytes,
                         stepper_work(candidates->stepper) - candidates->first_work);
    return !candidates->limit;
}

// Returns whether tries were merged, which hides what else could have fired on the way.
static bool run_step(CandidateStates *candidates, uint32_t index, uint32_t avoided)
{
    Stepper *stepper = candidates->stepper;
    dstm_run *run = candidates_load(candidates, index);
    if (expect_put_inputs(run, candidates->seen) != 0)
        return false;
    candidates->avoided = avoided;
    stepper_begin(stepper, run->state);
    do {
        uint64_t limit = stepper_work(stepper) + BUDGET_SLICE;
        while (stepper_next(stepper, limit))
            take_outcome(candidates, notes_of(candidates, &candidates->now, index));
    } while (is_within_budget(candidates) && !stepper_is_done(stepper));
    return stepper_has_merged(stepper);
}

static Stepper *counter_for_step(const CandidateStates *candidates)
{
    return candidates->asked->choice_count > 0 ? candidates->choice_counter : candidates->counter;
}

// Runs a step again whose merged tries may hide other firings than were asked. If that takes too
// long, they are taken to do so.
static void count_firings(CandidateStates *candidates, uint32_t index)
{
    Stepper *usual = candidates->stepper, *counter = counter_for_step(candidates);
    uint64_t *earlier = notes_of(candidates, &candidates->now, index);
    dstm_run *run = candidates_load(candidates, index);
    expect_put_inputs(run, candidates->seen);
    candidates->avoided = DSTM_NONE;
    candidates->stepper = counter;
    stepper_begin(counter, run->state);
    while (stepper_next(counter, candidates->counting_limit))
        take_outcome(candidates, earlier);
    candidates->stepper = usual;
    if (stepper_is_done(counter))
        return;
    add_tag(candidates, earlier, TAG_OTHER_FIRINGS, candidates->step_count);
    run_step(candidates, index, DSTM_NONE);
}

// Telling tries apart by what they fire would cost 2^n for n hidden choices with one result.
// Instead, each fact that seems new is put to the proof by a round of tries that avoid it.
static void follow_state(CandidateStates *candidates, uint32_t index)
{
    memset(candidates->claimed, 0, candidates->fact_words * sizeof *candidates->claimed);
    if (!run_step(candidates, index, DSTM_NONE))
        return;
    const uint64_t *earlier = notes_of(candidates, &candidates->now, index);
    for (uint32_t fact = 0; fact < candidates->first_fact[FACT_VIOLATED] && !candidates->limit;
         fact++) {
        if (has_bit(candidates->claimed, fact) && !has_bit(earlier, fact))
            run_step(candidates, index, fact);
    }
    if (candidates->asked->fire != FIRE_UNCHECKED && !candidates->limit &&
        earlier[candidates->fact_words + TAG_OTHER_FIRINGS] == TAG_NEVER)
        count_firings(candidates, index);
}

static bool has_changed(const CandidateStates *candidates)
{
    const NotedStates *now = &candidates->now, *next = &candidates->next;
    uint32_t count = store_count(now->states);
    if (count != store_count(next->states))
        return true;
    for (uint32_t i = 0; i < count; i++) {
        Packed a = store_get(now->states, i), b = store_get(next->states, i);
        if (a.count != b.count || memcmp(a.words, b.words, a.count * sizeof *a.words) != 0)
            return true;
    }
    return memcmp(now->notes.items, next->notes.items,
                  count * candidates->note_words * sizeof(uint64_t)) != 0;
}

static void turn(CandidateStates *candidates)
{
    NotedStates spare = candidates->now;
    candidates->now = candidates->next;
    candidates->next = spare;
    store_clear(spare.states);
}

bool candidates_step(CandidateStates *candidates, const TestStep *seen, const TestStep *asked)
{
    bool is_silent = seen->input_count + seen->output_count == 0 && candidates->step_count > 0 &&
                     asked->fire == FIRE_UNCHECKED;
    if (is_silent && candidates->is_at_rest) {
        candidates->step_count++;
        return true;
    }
    candidates->seen = seen;
    candidates->asked = asked;
    if (asked->fire != FIRE_UNCHECKED)
        expect_count_firings(candidates->run->model, asked, candidates->wanted);
    candidates->counting_limit = stepper_work(counter_for_step(candidates)) + MOST_COUNTING_WORK;
    candidates->first_work = stepper_work(candidates->stepper);
    for (uint32_t i = 0; i < candidates_count(candidates) && !candidates->limit; i++)
        follow_state(candidates, i);
    if (candidates->limit || store_count(candidates->next.states) == 0)
        return false;

    candidates->is_at_rest = is_silent && !has_changed(candidates);
    turn(candidates);
    candidates->step_count++;
    return true;
}

uint64_t candidates_patience(CandidateStates *candidates, uint64_t most)
{
    uint32_t count = candidates->is_at_rest ? 0 : candidates_count(candidates);
    for (uint32_t i = 0; i < count && most > 0; i++)
        most = candidates->run->model->wait(candidates_load(candidates, i), most);
    return most;
}

void candidates_wait(CandidateStates *candidates, uint64_t count)
{
    candidates->step_count += count;
    if (candidates->is_at_rest)
        return;
    for (uint32_t i = 0; i < candidates_count(candidates); i++) {
        candidates->run->model->wait(candidates_load(candidates, i), count);
        memcpy(candidates->fresh, notes_of(candidates, &candidates->now, i),
               candidates->note_words * sizeof *candidates->fresh);
        note_violations(candidates, candidates->step_count - 1);
        keep_outcome(candidates);
    }
    turn(candidates);
}

const char *candidates_limit(const CandidateStates *candidates)
{
    return !candidates->limit && candidates->has_gap ? BUDGET_INSTANCES : candidates->limit;
}

bool candidates_have_gap(const CandidateStates *candidates)
{
    return candidates->has_gap;
}

uint32_t candidates_count(const CandidateStates *candidates)
{
    return store_count(candidates->now.states);
}

bool candidates_are_sure(const CandidateStates *candidates, FactKind kind, uint32_t subject)
{
    uint32_t fact = candidates->first_fact[kind] + subject;
    bool is_sure = has_bit(candidates->gap_facts, fact);
    for (uint32_t i = 0; is_sure && i < candidates_count(candidates); i++)
        is_sure = has_bit(notes_of(candidates, &candidates->now, i), fact);
    return is_sure;
}

void candidates_tag(CandidateStates *candidates, const dstm_state *state, uint32_t tag)
{
    uint32_t known = candidates_count(candidates);
    uint32_t index = store_add(candidates->now.states, packer_pack(candidates->packer, state));
    assert(index < known);
    (void)known;
    add_tag(candidates, notes_of(candidates, &candidates->now, index), tag,
            candidates->step_count - 1);
    candidates->is_at_rest = false;
}

void candidates_tag_unless_fired(CandidateStates *candidates, uint32_t transition, uint32_t tag)
{
    for (uint32_t i = 0; i < candidates_count(candidates); i++) {
        uint64_t *notes = notes_of(candidates, &candidates->now, i);
        if (!has_bit(notes, candidates->first_fact[FACT_FIRED] + transition))
            add_tag(candidates, notes, tag, candidates->step_count - 1);
    }
    candidates->is_at_rest = false;
}

uint64_t candidates_tagged_since(const CandidateStates *candidates, uint32_t tag)
{
    uint64_t first = TAG_NEVER;
    for (uint32_t i = 0; i < candidates_count(candidates); i++) {
        uint64_t step = notes_of(candidates, &candidates->now, i)[candidates->fact_words + tag];
        first = step < first ? step : first;
    }
    return first;
}
