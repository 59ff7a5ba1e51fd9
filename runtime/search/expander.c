// There are two ways to the successors of a state. The stepper serves every model, and can be left
// and taken up again when a state has very many. Where a step is one firing in a tree that never
// changes, the model's own `expand` (core/expand.h) gives all at once by flipping bits, and hands
// the rare state that it cannot do to the stepper. A state's invariants are checked, and a deadlock
// is seen, when the state is expanded: one step after it was stored.
#include "search/expander.h"

#include "search/run.h"

#include <stdlib.h>

void expander_init(Expander *expander, const SpaceSetup *setup, uint32_t rank,
                   SuccessorListener *listener)
{
    *expander = (Expander){.rank = rank, .listener = listener};
    space_init(&expander->space, setup);
    findings_init(&expander->findings, setup->model);
    const Layout *layout = expander->space.layout;
    expander->store =
        layout ? store_new_tight(layout_width(layout), layout_last_bits(layout)) : store_new(0);
    expander->can_expand_at_once = setup->model->expand && layout && !setup->stepping.monitor &&
                                   !setup->stepping.witness && !setup->stepping.tells_choices;
    expander->space.run->loads = expander->can_expand_at_once ? expander->findings.loads : NULL;
}

void expander_free(Expander *expander)
{
    space_free(&expander->space);
    store_free(expander->store);
    findings_free(&expander->findings);
    free(expander->source.items);
    free(expander->successors.items);
}

static inline void sight(Expander *expander, uint32_t what, uint32_t step, uint32_t state)
{
    Sighting *sighting = &expander->findings.sightings[what];
    if (sighting->step == DSTM_NONE)
        *sighting = (Sighting){step, expander->rank, state};
}

static void sight_violation(Expander *expander, uint32_t what, uint32_t step, uint32_t state)
{
    sight(expander, what, step, state);
    expander->findings.totals.has_violation = true;
}

static inline void check_invariants(Expander *expander, uint32_t state)
{
    dstm_run *run = expander->space.run;
    const dstm_model *model = run->model;
    for (uint32_t i = 0; i < model->invariant_count && (i = model->violated(run, i)) != DSTM_NONE;
         i++)
        sight_violation(expander, sighting_of_invariant(model, i), expander->step - 1, state);
}

static void sight_deadlock(Expander *expander, uint32_t state)
{
    expander->findings.totals.deadlocks++;
    sight_violation(expander, sighting_of_deadlock(expander->findings.model), expander->step - 1,
                    state);
}

static void note_first(uint32_t *first, uint32_t step)
{
    if (*first == DSTM_NONE)
        *first = step;
}

// `target` is empty after a fault.
static __attribute__((noinline)) void tell_listener(Expander *expander, uint32_t source,
                                                    Outcome outcome, Packed target)
{
    Successor successor = {expander->step, source,
                           target.count > 0 ? store_add(expander->store, target) : DSTM_NONE,
                           outcome, &expander->space.run->fault};
    expander->listener->hear(expander->listener, &successor);
}

// Returns the work that it took, beside the stepper's own.
static uint64_t note_outcome(Expander *expander, uint32_t state)
{
    Space *space = &expander->space;
    Findings *findings = &expander->findings;
    dstm_status cause = space->run->fault.cause;
    Outcome outcome = stepper_outcome(space->stepper);
    expander->may_be_deadlock &= cause == DSTM_OK && outcome.taken_count == 0;
    if (cause == DSTM_INSTANCE_LIMIT) {
        note_first(&findings->totals.crowded_step, expander->step);
    } else if (cause != DSTM_OK) {
        sight_violation(expander, sighting_of_fault(findings->model), expander->step, state);
        if (expander->listener)
            tell_listener(expander, state, outcome, (Packed){NULL, 0});
    }
    if (cause != DSTM_OK)
        return 0;

    for (size_t i = 0; i < outcome.taken_count; i++)
        sight(expander, outcome.taken[i], expander->step, state);
    for (size_t i = 0; i < outcome.sent_count; i++)
        if (outcome.loads[outcome.sent[i]] > findings->loads[outcome.sent[i]])
            findings->loads[outcome.sent[i]] = outcome.loads[outcome.sent[i]];
    Packed successor = space_pack(space);
    if (expander->listener) {
        tell_listener(expander, state, outcome, successor);
        return successor.count;
    }
    if (space->width == 0)
        words_push(&expander->successors, successor.count);
    words_append(&expander->successors, successor.words, successor.count * sizeof(uint64_t));
    return successor.count;
}

static void begin_stepping(Expander *expander, Packed packed, uint32_t state)
{
    const dstm_run *run = expander->space.run;
    space_begin(&expander->space, packed);
    expander->is_layout_current = false;
    expander->work_on_state = 0;
    expander->may_be_deadlock = state != DSTM_NONE && !state_is_final(run->model, run->state) &&
                                !state_has_pending_message(run->model, run->state) &&
                                !state_is_timing(run->model, run->state);
    if (state != DSTM_NONE)
        check_invariants(expander, state);
}

static uint64_t expand_by_stepping(Expander *expander, uint32_t number, uint64_t budget)
{
    Stepper *stepper = expander->space.stepper;
    uint32_t state = expander->step == 0 ? DSTM_NONE : number;
    if (!expander->is_suspended)
        begin_stepping(expander,
                       state == DSTM_NONE ? SPACE_START
                                          : store_read(expander->store, state, &expander->source),
                       state);

    uint64_t start = stepper_work(stepper), own = 0;
    while (own < budget && stepper_next(stepper, start + budget - own))
        own += note_outcome(expander, state);
    uint64_t work = stepper_work(stepper) - start + own;
    expander->work_on_state += work;
    expander->is_suspended = !stepper_is_done(stepper);

    // A value that is no sample might have let something fire.
    if (stepper_has_sampled(stepper))
        note_first(&expander->findings.totals.sampled_step, expander->step);
    else if (!expander->is_suspended && expander->may_be_deadlock)
        sight_deadlock(expander, state);
    return work;
}

static __attribute__((noinline)) void tell_offers(Expander *expander, uint32_t state,
                                                  const dstm_expansion *expansion)
{
    const dstm_option *offers = expander->space.run->offers;
    uint32_t width = expander->space.width;
    for (size_t i = 0; i < expansion->count; i++)
        tell_listener(expander, state, (Outcome){.taken = &offers[i].transition, .taken_count = 1},
                      (Packed){expansion->successors + i * width, width});
}

// Stops before a state that needs the stepper.
static uint64_t expand_at_once(Expander *expander, uint32_t *next, uint32_t end, uint64_t budget)
{
    dstm_run *run = expander->space.run;
    const dstm_model *model = run->model;
    Layout *layout = expander->space.layout;
    uint32_t state = *next, width = expander->space.width;
    dstm_expansion expansion = {layout_bits(layout), width, NULL, NULL, 0};
    if (!expander->is_layout_current) {
        layout_unpack(layout, store_read(expander->store, state, &expander->source).words,
                      run->state);
        run_restore(run, run->state);
        expander->is_layout_current = true;
    }
    size_t most_words = (size_t)run->state->instance_count * model->most_offers * width + 1;

    uint64_t work = 0;
    for (; state < end && work < budget; state++) {
        expansion.from = store_read(expander->store, state, &expander->source).words;
        layout_update(layout, expansion.from, run->state);
        check_invariants(expander, state);
        expansion.successors = words_reserve(&expander->successors, most_words);
        model->expand(run, &expansion);
        if (expansion.count == DSTM_NONE) {
            expander->is_layout_current = false;
            break;
        }
        for (uint32_t i = 0; i < expansion.count; i++)
            sight(expander, run->offers[i].transition, expander->step, state);
        if (expansion.count == 0 && !state_is_final(model, run->state))
            sight_deadlock(expander, state);
        if (expander->listener)
            tell_offers(expander, state, &expansion);
        else
            expander->successors.count += (size_t)expansion.count * width;
        work += 1 + expansion.count * (1 + width / 4);
    }
    *next = state;
    return work;
}

uint64_t expander_run(Expander *expander, uint32_t *next, uint32_t end, uint64_t budget)
{
    uint64_t work = 0;
    while (*next < end && work < budget) {
        if (expander->can_expand_at_once && expander->step > 0 && !expander->is_suspended) {
            work += expand_at_once(expander, next, end, budget - work);
            if (expander->is_layout_current)
                break;
        }
        work += expand_by_stepping(expander, *next, work < budget ? budget - work : 1);
        *next += !expander->is_suspended;
    }
    return work;
}
