// The step, under each of the three semantics.
#ifndef DSTM_SCHEDULE_H
#define DSTM_SCHEDULE_H

#include "firing.h"

static inline uint32_t dstm_enabled(dstm_run *run, uint32_t slot)
{
    run->offers_end = run->offers;
    dstm_ask(run, dstm_slot(run, slot));
    return (uint32_t)(run->offers_end - run->offers);
}

static inline dstm_option dstm_choose_firing(dstm_run *run, uint32_t count)
{
    return run->offers[dstm_choose(run, DSTM_CHOOSE_FIRING, run->offers, count)];
}

// The children also join the tasks, unless the oldest holder is to go first.
static inline void dstm_take_turn(dstm_run *run, uint32_t slot)
{
    dstm_instance *self = dstm_slot(run, slot);
    self->flags = 0;
    uint32_t count = dstm_enabled(run, slot);
    if (count != 0) {
        dstm_fire(run, dstm_choose_firing(run, count));
        return;
    }
    for (uint32_t activation = self->first_activation; activation != 0;
         activation = dstm_slot(run, activation)->next_activation)
        for (uint32_t child = activation; child < dstm_activation_end(run, activation); child++) {
            dstm_slot(run, child)->flags = DSTM_HOLDS_TOKEN;
            if (dstm_has_chooser(run))
                *run->tasks_end++ = (dstm_option){child, DSTM_NONE, 0};
        }
}

static inline void dstm_step_by_token(dstm_run *run)
{
    dstm_option *first = run->tasks_end;
    dstm_option *next = first;
    dstm_slot(run, 0)->flags = DSTM_HOLDS_TOKEN;
    *run->tasks_end++ = (dstm_option){0, DSTM_NONE, 0};
    for (uint32_t slot = 0; !run->is_halted; slot++) {
        if (dstm_has_chooser(run)) {
            if (next == run->tasks_end)
                break;
            slot = dstm_next_task(run, DSTM_CHOOSE_TURN, next++).instance;
        } else if (slot == run->state->instance_count) {
            break;
        }
        if (dstm_slot(run, slot)->flags & DSTM_HOLDS_TOKEN)
            dstm_take_turn(run, slot);
    }
    run->tasks_end = first;
}

// Asks every instance that may fire now, and returns the number of offers.
static inline uint32_t dstm_gather(dstm_run *run)
{
    uint32_t count = run->state->instance_count;
    bool can_block = !DSTM_MODEL.has_static_tree;
    bool has_flags = can_block || DSTM_MODEL.semantics == DSTM_MAXIMAL;
    for (uint32_t slot = 0; can_block && slot < count; slot++)
        dstm_slot(run, slot)->flags &= ~(uint32_t)DSTM_BLOCKED;

    run->offers_end = run->offers;
    for (uint32_t slot = 0; slot < count; slot++) {
        dstm_instance *self = dstm_slot(run, slot);
        if (can_block)
            self->flags |= dstm_slot(run, self->parent)->flags & (slot ? DSTM_BLOCKED : 0);
        if (has_flags && self->flags & (DSTM_BLOCKED | DSTM_SPENT))
            continue;
        if (DSTM_MODEL.most_offers > DSTM_OFFERS_PER_INSTANCE &&
            run->offers_end > run->offers_limit)
            return (uint32_t)dstm_fail(run, DSTM_INSTANCE_LIMIT, run->max_instances);
        const dstm_option *offer = run->offers_end;
        dstm_ask(run, self);
        for (; can_block && dstm_where(self)->ends_boxes && offer < run->offers_end; offer++)
            dstm_block_sources(run, self, offer->transition);
    }
    return (uint32_t)(run->offers_end - run->offers);
}

static inline void dstm_mark_moved(dstm_run *run, uint32_t slot)
{
    dstm_slot(run, slot)->flags |= DSTM_SPENT;
    for (; slot != 0; slot = dstm_slot(run, slot)->parent) {
        dstm_instance *first = dstm_slot(run, dstm_slot(run, slot)->activation);
        if (first->flags & DSTM_MOVED)
            break;
        first->flags |= DSTM_MOVED;
    }
}

static inline void dstm_step_by_firings(dstm_run *run)
{
    do {
        uint32_t count = dstm_gather(run);
        if (count == 0)
            break;
        dstm_option option = dstm_choose_firing(run, count);
        if (DSTM_MODEL.semantics == DSTM_MAXIMAL)
            dstm_mark_moved(run, option.instance);
        dstm_fire(run, option);
    } while (DSTM_MODEL.semantics == DSTM_MAXIMAL && !run->is_halted);
}

// Step 0 is never opened: it has no inputs.
DSTM_RARE void dstm_start_main(dstm_run *run)
{
    const dstm_machine *main_machine = &DSTM_MODEL.machines[DSTM_MODEL.main];
    run->state->is_open = false;
    dstm_create(run, main_machine,
                (dstm_instance){.at = (dstm_value)main_machine->initial, .box = DSTM_NONE});
    dstm_start(run, 0);
}

static inline void dstm_run_step(dstm_run *run)
{
    run->is_tracked = run->chooser && run->chooser->access;
    run->is_watched = run->is_tracked || run->observer;
    bool is_step_0 = run->state->instance_count == 0;
    uint64_t firings = run->firings;
    if (is_step_0) {
        dstm_start_main(run);
    } else {
        if (DSTM_MODEL.cells != DSTM_MODEL.lasting_cells)
            dstm_open_step(&DSTM_MODEL, run->state);
        if (DSTM_MODEL.semantics == DSTM_TOKEN)
            dstm_step_by_token(run);
        else
            dstm_step_by_firings(run);
    }
    if (!DSTM_MODEL.has_static_tree && run->has_gaps)
        dstm_close_gaps(run);
    else if (DSTM_MODEL.semantics == DSTM_MAXIMAL ||
             (DSTM_MODEL.semantics == DSTM_INTERLEAVING && !DSTM_MODEL.has_static_tree))
        for (uint32_t slot = 0; slot < run->state->instance_count; slot++)
            dstm_slot(run, slot)->flags = 0;
    if ((DSTM_MODEL.has_timers || DSTM_MODEL.has_ages) &&
        (DSTM_MODEL.semantics != DSTM_INTERLEAVING || run->firings == firings))
        dstm_pass_time(&DSTM_MODEL, run->state, 1);
    run->state->is_open = false;
    run->is_tracked = run->is_watched = false;
}

// An invariant that faults is violated, and the run itself has no fault.
static inline uint32_t dstm_violated(dstm_run *run, uint32_t first)
{
    for (uint32_t i = first; i < DSTM_MODEL.invariant_count; i++) {
        run->is_in_invariant = true;
        bool holds = DSTM_MODEL.invariants[i].holds(run);
        run->is_in_invariant = false;
        if (!holds || run->fault.cause != DSTM_OK) {
            run->fault.cause = DSTM_OK;
            return i;
        }
    }
    return DSTM_NONE;
}

// Asks as a step would, but with no chooser, so that there is no input.
static inline bool dstm_is_idle(dstm_run *run)
{
    for (uint32_t i = 1; i < DSTM_MODEL.channel_count; i++) {
        const dstm_channel *channel = &DSTM_MODEL.channels[i];
        if (channel->kind != DSTM_INTERNAL && run->state->cells[channel->shown] != 0)
            return false;
    }
    dstm_chooser *chooser = run->chooser;
    run->chooser = NULL;
    bool is_idle = true;
    for (uint32_t slot = 0; is_idle && slot < run->state->instance_count; slot++)
        is_idle = dstm_enabled(run, slot) == 0 && run->fault.cause == DSTM_OK;
    run->chooser = chooser;
    run->fault.cause = DSTM_OK; // the step itself will meet it
    return is_idle;
}

// See dstm_model.wait, and clock.h.
DSTM_APART uint64_t dstm_wait(dstm_run *run, uint64_t most)
{
    if (most == 0 || run->state->instance_count == 0 || run->fault.cause != DSTM_OK)
        return 0;
    dstm_open_step(&DSTM_MODEL, run->state);
    run->patience = UINT32_MAX;
    if (!dstm_is_idle(run))
        return 0;
    for (uint32_t first = 0;
         first < DSTM_MODEL.invariant_count && (first = dstm_violated(run, first)) != DSTM_NONE;)
        first++;
    uint32_t periods = most < run->patience ? (uint32_t)most : run->patience;
    dstm_pass_time(&DSTM_MODEL, run->state, periods);
    run->state->is_open = false;
    return periods;
}

#endif
