#include "analysis/suspects.h"

#include "replay/expect.h"
#include "search/run.h"
#include "search/stepper.h"
#include "search/store.h"

#include <assert.h>
#include <stdlib.h>

// Steps at rest are skipped, but now and then one is run, so that the budget is checked.
enum { MOST_SKIPPED = 1 << 16 };
// For one step; see count_firings.
enum { MOST_COUNTING_WORK = 1000 * 1000 };

// A state's notes are a bit for each fact, then a step for each tag. Where runs meet, the facts are
// intersected and the earlier step of each tag is kept.
typedef struct {
    Store *states;
    ARRAY(uint64_t) notes;
} Generation;

struct Suspects {
    dstm_observer observer;
    const Budget *budget;
    dstm_run *run;
    Packer *packer;
    Stepper *stepper;
    Stepper *counter; // merges no tries that differ in what fired
    uint32_t first_fact[FACT_KINDS];
    size_t fact_words, note_words;
    Arena arena;
    dstm_list *facts_of; // by transition: what taking it establishes

    Generation now, next;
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

static uint64_t *notes_of(const Suspects *suspects, const Generation *generation, uint32_t index)
{
    return generation->notes.items + index * suspects->note_words;
}

static void add_tag(const Suspects *suspects, uint64_t *notes, uint32_t tag, uint64_t step)
{
    if (notes[suspects->fact_words + tag] == TAG_NEVER)
        notes[suspects->fact_words + tag] = step;
}

static bool establishes(const Suspects *suspects, uint32_t transition, uint32_t fact)
{
    dstm_list facts = suspects->facts_of[transition];
    for (uint32_t i = 0; i < facts.count; i++) {
        if (facts.items[i] == fact)
            return true;
    }
    return false;
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    Suspects *suspects = (Suspects *)observer;
    if (event->kind == DSTM_EVENT_TAKE ? establishes(suspects, event->transition, suspects->avoided)
                                       : expect_is_wrong_output(run->model, suspects->seen, event))
        stepper_reject(suspects->stepper);
}

static dstm_list list_facts(Suspects *suspects, const dstm_model *model, uint32_t transition)
{
    const dstm_transition *about = &model->transitions[transition];
    const dstm_list named[] = {about->requirements, model->vertices[about->target].requirements};
    uint32_t *facts = ARENA_ARRAY(&suspects->arena, uint32_t, 1 + named[0].count + named[1].count);
    uint32_t count = 0;
    facts[count++] = suspects->first_fact[FACT_FIRED] + transition;
    for (size_t i = 0; i < COUNT_OF(named); i++) {
        for (uint32_t k = 0; k < named[i].count; k++)
            facts[count++] = suspects->first_fact[FACT_REQUIREMENT] + named[i].items[k];
    }
    return (dstm_list){count, facts};
}

static void lay_out_notes(Suspects *suspects, const dstm_model *model)
{
    Arena *arena = &suspects->arena;
    suspects->first_fact[FACT_REQUIREMENT] = model->transition_count;
    suspects->first_fact[FACT_VIOLATED] = model->transition_count + model->requirement_count;
    suspects->fact_words = (suspects->first_fact[FACT_VIOLATED] + model->invariant_count) / 64 + 1;
    suspects->note_words = suspects->fact_words + TAG_VIOLATED + model->invariant_count;
    suspects->facts_of = ARENA_ARRAY(arena, dstm_list, model->transition_count);
    for (uint32_t i = 0; i < model->transition_count; i++)
        suspects->facts_of[i] = list_facts(suspects, model, i);
    suspects->wanted = ARENA_ARRAY(arena, uint32_t, model->transition_count);
    suspects->fresh = ARENA_ARRAY(arena, uint64_t, suspects->note_words);
    suspects->claimed = ARENA_ARRAY(arena, uint64_t, suspects->fact_words);
    suspects->gap_facts = ARENA_ARRAY(arena, uint64_t, suspects->fact_words);
    memset(suspects->gap_facts, 0xff, suspects->fact_words * sizeof(uint64_t));
}

static Stepper *new_stepper(Suspects *suspects, bool counts_firings)
{
    Stepper *stepper =
        stepper_new(suspects->run, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                    .outputs_matter = true,
                                                    .forgets_dead = true,
                                                    .ignores_firings = !counts_firings,
                                                    .counts_firings = counts_firings});
    stepper_observe(stepper, &suspects->observer);
    return stepper;
}

Suspects *suspects_new(const dstm_model *model, const Budget *budget)
{
    Suspects *suspects = memory_allocate(1, sizeof *suspects);
    suspects->observer.notify = hear;
    suspects->budget = budget;
    suspects->run = run_new(model, budget->max_instances);
    suspects->packer = packer_new(model, PACK_FORGET_DEAD);
    suspects->stepper = new_stepper(suspects, false);
    suspects->counter = new_stepper(suspects, true);
    lay_out_notes(suspects, model);

    suspects->now.states = store_new(0);
    suspects->next.states = store_new(0);
    store_add(suspects->now.states, (Packed){&(uint64_t){0}, 1}); // stands for "before step 0"
    uint64_t *notes =
        GROW(suspects->now.notes.items, suspects->now.notes.capacity, suspects->note_words);
    for (size_t i = suspects->fact_words; i < suspects->note_words; i++)
        notes[i] = TAG_NEVER;
    return suspects;
}

void suspects_free(Suspects *suspects)
{
    stepper_free(suspects->stepper);
    stepper_free(suspects->counter);
    packer_free(suspects->packer);
    free(suspects->run);
    store_free(suspects->now.states);
    store_free(suspects->next.states);
    free(suspects->now.notes.items);
    free(suspects->next.notes.items);
    arena_free(&suspects->arena);
    free(suspects);
}

dstm_run *suspects_load(Suspects *suspects, uint32_t index)
{
    dstm_reset(suspects->run);
    if (suspects->step_count > 0)
        packer_unpack(suspects->packer, store_get(suspects->now.states, index),
                      suspects->run->state);
    return suspects->run;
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

static bool fires_as_asked(const Suspects *suspects, Outcome outcome)
{
    const TestStep *asked = suspects->asked;
    for (uint32_t i = 0; i < asked->transitions.count; i++) {
        if (outcome.times[asked->transitions.items[i]] <
            suspects->wanted[asked->transitions.items[i]])
            return false;
    }
    for (size_t i = 0; asked->fire != FIRE_AT_LEAST && i < outcome.taken_count; i++) {
        if (outcome.times[outcome.taken[i]] > suspects->wanted[outcome.taken[i]])
            return false;
    }
    return true;
}

static void note_outcome(Suspects *suspects, const uint64_t *earlier)
{
    dstm_run *run = suspects->run;
    uint64_t *notes = memcpy(suspects->fresh, earlier, suspects->note_words * sizeof *notes);
    Outcome outcome = stepper_outcome(suspects->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        dstm_list facts = suspects->facts_of[outcome.taken[i]];
        for (uint32_t k = 0; k < facts.count; k++)
            set_bit(notes, facts.items[k]);
    }
    if (suspects->asked->fire != FIRE_UNCHECKED && !fires_as_asked(suspects, outcome))
        add_tag(suspects, notes, TAG_OTHER_FIRINGS, suspects->step_count);
    for (uint32_t i = run->model->violated(run, 0); i != DSTM_NONE;
         i = run->model->violated(run, i + 1)) {
        set_bit(notes, suspects->first_fact[FACT_VIOLATED] + i);
        add_tag(suspects, notes, TAG_VIOLATED + i, suspects->step_count);
    }
}

static void keep_outcome(Suspects *suspects)
{
    Generation *next = &suspects->next;
    const uint64_t *fresh = suspects->fresh;
    uint32_t known = store_count(next->states);
    uint32_t index = store_add(next->states, packer_pack(suspects->packer, suspects->run->state));
    GROW(next->notes.items, next->notes.capacity, (index + 1) * suspects->note_words);
    uint64_t *notes = notes_of(suspects, next, index);
    if (index == known)
        memcpy(notes, fresh, suspects->note_words * sizeof *notes);
    for (size_t i = 0; i < suspects->fact_words; i++) {
        notes[i] &= fresh[i];
        suspects->claimed[i] |= notes[i];
    }
    for (size_t i = suspects->fact_words; i < suspects->note_words; i++)
        notes[i] = fresh[i] < notes[i] ? fresh[i] : notes[i];
}

static void take_outcome(Suspects *suspects, const uint64_t *earlier)
{
    dstm_status cause = suspects->run->fault.cause;
    if (cause == DSTM_INSTANCE_LIMIT) {
        suspects->has_gap = true;
        for (size_t i = 0; i < suspects->fact_words; i++)
            suspects->gap_facts[i] &= earlier[i];
    } else if (cause == DSTM_OK && has_sent_all(suspects->run, suspects->seen)) {
        note_outcome(suspects, earlier);
        keep_outcome(suspects);
    }
}

static bool is_within_budget(Suspects *suspects)
{
    const Generation *now = &suspects->now, *next = &suspects->next;
    size_t notes = (size_t)store_count(now->states) + store_count(next->states);
    size_t bytes = store_bytes(now->states) + store_bytes(next->states) +
                   notes * suspects->note_words * sizeof(uint64_t) +
                   stepper_bytes(suspects->stepper);
    if (!suspects->limit)
        suspects->limit = budget_check(suspects->budget, store_count(next->states), bytes,
                                       stepper_work(suspects->stepper) - suspects->first_work);
    return !suspects->limit;
}

// Returns whether tries were merged, which hides what else could have fired on the way.
static bool run_step(Suspects *suspects, uint32_t index, uint32_t avoided)
{
    Stepper *stepper = suspects->stepper;
    dstm_run *run = suspects_load(suspects, index);
    if (expect_put_inputs(run, suspects->seen) != 0)
        return false;
    suspects->avoided = avoided;
    stepper_begin(stepper, run->state);
    do {
        uint64_t limit = stepper_work(stepper) + BUDGET_SLICE;
        while (stepper_next(stepper, limit))
            take_outcome(suspects, notes_of(suspects, &suspects->now, index));
    } while (is_within_budget(suspects) && !stepper_is_done(stepper));
    return stepper_has_merged(stepper);
}

// Runs a step again whose merged tries may hide other firings than were asked. If that takes too
// long, they are taken to do so.
static void count_firings(Suspects *suspects, uint32_t index)
{
    Stepper *usual = suspects->stepper, *counter = suspects->counter;
    uint64_t *earlier = notes_of(suspects, &suspects->now, index);
    dstm_run *run = suspects_load(suspects, index);
    expect_put_inputs(run, suspects->seen);
    suspects->avoided = DSTM_NONE;
    suspects->stepper = counter;
    stepper_begin(counter, run->state);
    while (stepper_next(counter, suspects->counting_limit))
        take_outcome(suspects, earlier);
    suspects->stepper = usual;
    if (stepper_is_done(counter))
        return;
    add_tag(suspects, earlier, TAG_OTHER_FIRINGS, suspects->step_count);
    run_step(suspects, index, DSTM_NONE);
}

// Telling tries apart by what they fire would cost 2^n for n hidden choices with one result.
// Instead, each fact that seems new is put to the proof by a round of tries that avoid it.
static void follow_state(Suspects *suspects, uint32_t index)
{
    memset(suspects->claimed, 0, suspects->fact_words * sizeof *suspects->claimed);
    if (!run_step(suspects, index, DSTM_NONE))
        return;
    const uint64_t *earlier = notes_of(suspects, &suspects->now, index);
    for (uint32_t fact = 0; fact < suspects->first_fact[FACT_VIOLATED] && !suspects->limit;
         fact++) {
        if (has_bit(suspects->claimed, fact) && !has_bit(earlier, fact))
            run_step(suspects, index, fact);
    }
    if (suspects->asked->fire != FIRE_UNCHECKED && !suspects->limit &&
        earlier[suspects->fact_words + TAG_OTHER_FIRINGS] == TAG_NEVER)
        count_firings(suspects, index);
}

static bool has_changed(const Suspects *suspects)
{
    const Generation *now = &suspects->now, *next = &suspects->next;
    uint32_t count = store_count(now->states);
    if (count != store_count(next->states))
        return true;
    for (uint32_t i = 0; i < count; i++) {
        Packed a = store_get(now->states, i), b = store_get(next->states, i);
        if (a.count != b.count || memcmp(a.words, b.words, a.count * sizeof *a.words) != 0)
            return true;
    }
    return memcmp(now->notes.items, next->notes.items,
                  count * suspects->note_words * sizeof(uint64_t)) != 0;
}

bool suspects_step(Suspects *suspects, const TestStep *seen, const TestStep *asked)
{
    bool is_silent = seen->input_count + seen->output_count == 0 && suspects->step_count > 0 &&
                     asked->fire == FIRE_UNCHECKED;
    if (is_silent && suspects->is_at_rest && suspects->step_count % MOST_SKIPPED != 0) {
        suspects->step_count++;
        return true;
    }
    suspects->seen = seen;
    suspects->asked = asked;
    if (asked->fire != FIRE_UNCHECKED)
        expect_count_firings(suspects->run->model, asked, suspects->wanted);
    suspects->counting_limit = stepper_work(suspects->counter) + MOST_COUNTING_WORK;
    suspects->first_work = stepper_work(suspects->stepper);
    for (uint32_t i = 0; i < suspects_count(suspects) && !suspects->limit; i++)
        follow_state(suspects, i);
    if (suspects->limit || store_count(suspects->next.states) == 0)
        return false;

    suspects->is_at_rest = is_silent && !has_changed(suspects);
    Generation spare = suspects->now;
    suspects->now = suspects->next;
    suspects->next = spare;
    store_clear(spare.states);
    suspects->step_count++;
    return true;
}

const char *suspects_limit(const Suspects *suspects)
{
    return !suspects->limit && suspects->has_gap ? BUDGET_INSTANCES : suspects->limit;
}

bool suspects_have_gap(const Suspects *suspects)
{
    return suspects->has_gap;
}

uint32_t suspects_count(const Suspects *suspects)
{
    return store_count(suspects->now.states);
}

bool suspects_are_sure(const Suspects *suspects, FactKind kind, uint32_t subject)
{
    uint32_t fact = suspects->first_fact[kind] + subject;
    bool is_sure = has_bit(suspects->gap_facts, fact);
    for (uint32_t i = 0; is_sure && i < suspects_count(suspects); i++)
        is_sure = has_bit(notes_of(suspects, &suspects->now, i), fact);
    return is_sure;
}

void suspects_tag(Suspects *suspects, const dstm_state *state, uint32_t tag)
{
    uint32_t known = suspects_count(suspects);
    uint32_t index = store_add(suspects->now.states, packer_pack(suspects->packer, state));
    assert(index < known);
    (void)known;
    add_tag(suspects, notes_of(suspects, &suspects->now, index), tag, suspects->step_count - 1);
    suspects->is_at_rest = false;
}

void suspects_tag_unless_fired(Suspects *suspects, uint32_t transition, uint32_t tag)
{
    for (uint32_t i = 0; i < suspects_count(suspects); i++) {
        uint64_t *notes = notes_of(suspects, &suspects->now, i);
        if (!has_bit(notes, suspects->first_fact[FACT_FIRED] + transition))
            add_tag(suspects, notes, tag, suspects->step_count - 1);
    }
    suspects->is_at_rest = false;
}

uint64_t suspects_tagged_since(const Suspects *suspects, uint32_t tag)
{
    uint64_t first = TAG_NEVER;
    for (uint32_t i = 0; i < suspects_count(suspects); i++) {
        uint64_t step = notes_of(suspects, &suspects->now, i)[suspects->fact_words + tag];
        first = step < first ? step : first;
    }
    return first;
}
