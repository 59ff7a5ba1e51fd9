// When a compound transition is enabled, and which activations it may end.
#ifndef DSTM_ENABLING_H
#define DSTM_ENABLING_H

#include "clock.h"
#include "tree.h"

// The transitions that leave the sources of a compound transition.
static inline dstm_list dstm_sources(const uint32_t *compound)
{
    const dstm_transition *transition = &DSTM_MODEL.transitions[*compound];
    if (transition->kind == DSTM_FROM_JOIN)
        return DSTM_MODEL.vertices[transition->source].entering;
    return (dstm_list){1, compound};
}

static inline bool dstm_leaves_box(const dstm_transition *transition)
{
    return transition->kind == DSTM_RETURN || transition->kind == DSTM_INTERRUPT;
}

// All that makes an activation ready, but the trigger and guard.
static inline bool dstm_can_leave(dstm_run *run, const dstm_transition *transition,
                                  uint32_t activation)
{
    const dstm_instance *first = dstm_slot(run, activation);
    if (first->flags & DSTM_MOVED)
        return false;
    if (transition->exit != DSTM_NONE && (uint32_t)first->at != transition->exit)
        return false;
    if (transition->kind == DSTM_INTERRUPT)
        return !DSTM_MODEL.has_ages || dstm_has_waited(run, first, DSTM_BOX_AGE, transition->after);
    for (uint32_t slot = dstm_activation_end(run, activation); slot-- > activation;)
        if (!dstm_has_exited(dstm_slot(run, slot)))
            return false;
    return true;
}

DSTM_APART bool dstm_is_ready(dstm_run *run, dstm_instance *self, uint32_t source)
{
    const dstm_transition *transition = &DSTM_MODEL.transitions[source];
    if (dstm_leaves_box(transition)) {
        uint32_t activation = dstm_find(run, self->first_activation, transition->source);
        while (activation != 0 && !dstm_can_leave(run, transition, activation))
            activation =
                dstm_find(run, dstm_slot(run, activation)->next_activation, transition->source);
        if (activation == 0)
            return false;
    } else if (DSTM_MODEL.has_ages &&
               !dstm_has_waited(run, self, DSTM_NODE_AGE, transition->after)) {
        return false;
    }
    return (!transition->trigger || transition->trigger(run, self)) &&
           (!transition->guard || transition->guard(run, self));
}

static inline void dstm_offer(dstm_run *run, const dstm_instance *self, uint32_t compound)
{
    *run->offers_end++ = (dstm_option){dstm_slot_of(run, self), compound, 0};
}

// Offers each combination of a `choose` whose trigger and guard hold.
static inline void dstm_offer_choices(dstm_run *run, dstm_instance *self, uint32_t compound)
{
    const dstm_transition *transition = &DSTM_MODEL.transitions[compound];
    for (uint32_t combination = 0; combination < transition->combinations; combination++) {
        run->combination = combination;
        if ((!transition->trigger || transition->trigger(run, self)) &&
            (!transition->guard || transition->guard(run, self)))
            *run->offers_end++ = (dstm_option){dstm_slot_of(run, self), compound, combination};
    }
}

// For a compound transition that ends activations. Its node source, if any, is present.
DSTM_APART void dstm_offer_if_ready(dstm_run *run, dstm_instance *self, uint32_t compound)
{
    dstm_list sources = dstm_sources(&compound);
    for (uint32_t i = 0; i < sources.count; i++) {
        const dstm_transition *source = &DSTM_MODEL.transitions[sources.items[i]];
        if (dstm_leaves_box(source) && dstm_find(run, self->first_activation, source->source) == 0)
            return;
    }
    bool is_preemptive = false, preempts = false, is_node_ready = true, are_all_ready = true;
    for (uint32_t i = 0; i < sources.count; i++) {
        const dstm_transition *source = &DSTM_MODEL.transitions[sources.items[i]];
        bool is_ready = dstm_is_ready(run, self, sources.items[i]);
        is_preemptive |= source->is_preemptive;
        preempts |= source->is_preemptive && is_ready;
        is_node_ready &= is_ready || dstm_leaves_box(source);
        are_all_ready &= is_ready;
    }
    if (is_preemptive ? preempts && is_node_ready : are_all_ready)
        dstm_offer(run, self, compound);
}

// Keeps those of the highest priority among an instance's offers.
DSTM_APART void dstm_rank(dstm_run *run, dstm_option *first)
{
    int32_t highest = INT32_MIN;
    dstm_option *kept = first;
    for (const dstm_option *offer = first; offer < run->offers_end; offer++) {
        int32_t priority = DSTM_MODEL.transitions[offer->transition].priority;
        if (priority > highest) {
            highest = priority;
            kept = first;
        }
        if (priority == highest)
            *kept++ = *offer;
    }
    run->offers_end = kept;
}

static inline void dstm_ask(dstm_run *run, dstm_instance *self)
{
    run->current = self;
    if (dstm_where(self)->ask)
        dstm_where(self)->ask(run, self);
}

// Whether a source of an enabled join, other than `except` and from `first` on, can preempt.
static inline bool dstm_another_preempts(dstm_run *run, dstm_instance *self, dstm_list sources,
                                         uint32_t first, uint32_t except)
{
    for (uint32_t i = 0; i < sources.count; i++) {
        const dstm_transition *source = &DSTM_MODEL.transitions[sources.items[i]];
        if (i != except && (i >= first || !dstm_leaves_box(source)) && source->is_preemptive &&
            dstm_is_ready(run, self, sources.items[i]))
            return true;
    }
    return false;
}

// Lists on top of the tasks the activations that `source` may end, and returns how many. Unless
// another source preempts, this one is known to be ready.
static inline uint32_t dstm_list_activations(dstm_run *run, const dstm_instance *self,
                                             uint32_t source, bool is_preempted)
{
    const dstm_transition *transition = &DSTM_MODEL.transitions[source];
    uint32_t count = 0;
    for (uint32_t activation = dstm_find(run, self->first_activation, transition->source);
         activation != 0; activation = dstm_find(run, dstm_slot(run, activation)->next_activation,
                                                 transition->source))
        if (is_preempted || dstm_can_leave(run, transition, activation))
            run->tasks_end[count++] = (dstm_option){activation, source, 0};
    return count;
}

// Marks every activation that is a source of an enabled compound transition.
DSTM_APART void dstm_block_sources(dstm_run *run, dstm_instance *self, uint32_t compound)
{
    dstm_list sources = dstm_sources(&compound);
    for (uint32_t i = 0; i < sources.count; i++) {
        if (!dstm_leaves_box(&DSTM_MODEL.transitions[sources.items[i]]))
            continue;
        bool is_preempted = dstm_another_preempts(run, self, sources, 0, i);
        for (uint32_t n = dstm_list_activations(run, self, sources.items[i], is_preempted); n--;) {
            uint32_t activation = run->tasks_end[n].instance;
            for (uint32_t slot = dstm_activation_end(run, activation); slot-- > activation;)
                dstm_slot(run, slot)->flags |= DSTM_BLOCKED;
        }
    }
}

#endif
