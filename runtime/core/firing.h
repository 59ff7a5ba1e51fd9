// Firing a compound transition: its sources, its actions, its branches and what it starts.
#ifndef DSTM_FIRING_H
#define DSTM_FIRING_H

#include "enabling.h"

static inline bool dstm_has_chooser(const dstm_run *run)
{
    return run->chooser && run->chooser->choose;
}

static inline uint32_t dstm_choose(dstm_run *run, dstm_choice_kind kind, const dstm_option *options,
                                   uint32_t count)
{
    return dstm_has_chooser(run) ? run->chooser->choose(run->chooser, run, kind, options, count)
                                 : 0;
}

// Takes the chosen task out of those from `first` on; the caller then steps past `first`.
static inline dstm_option dstm_next_task(dstm_run *run, dstm_choice_kind kind, dstm_option *first)
{
    dstm_option *chosen = first + dstm_choose(run, kind, first, (uint32_t)(run->tasks_end - first));
    dstm_option task = *chosen;
    *chosen = *first;
    return task;
}

DSTM_APART void dstm_report_transition(dstm_run *run, uint32_t transition, uint32_t activation)
{
    dstm_notify(run, &(dstm_event){DSTM_EVENT_TAKE, .instance = run->current,
                                   .activation = activation ? dstm_slot(run, activation) : NULL,
                                   .transition = transition,
                                   .combination = DSTM_MODEL.transitions[transition].choice_count
                                                      ? run->combination
                                                      : 0});
}

static inline void dstm_run_effect(dstm_run *run, dstm_instance *self, uint32_t transition)
{
    run->current = self;
    run->transition = transition;
    DSTM_MODEL.transitions[transition].effect(run, self);
}

static inline void dstm_take(dstm_run *run, dstm_option option)
{
    run->current = dstm_slot(run, option.instance);
    if (DSTM_MODEL.has_choices)
        run->combination = option.combination;
    if (run->is_watched)
        dstm_report_transition(run, option.transition, 0);
    dstm_run_effect(run, run->current, option.transition);
}

// Takes the tasks from `first` on, in any order, and removes them.
DSTM_APART void dstm_take_all(dstm_run *run, dstm_choice_kind kind, dstm_option *first)
{
    if (run->tasks_end - first == 1) {
        run->tasks_end = first;
        dstm_take(run, *first);
        return;
    }
    run->depth++;
    for (dstm_option *next = first; next < run->tasks_end; next++)
        dstm_take(run, dstm_next_task(run, kind, next));
    run->depth--;
    run->tasks_end = first;
}

// Runs the implicit transitions of the newest instances, those from `activation` on.
DSTM_APART void dstm_start(dstm_run *run, uint32_t activation)
{
    dstm_option *first = run->tasks_end;
    for (uint32_t slot = activation; slot < run->state->instance_count; slot++) {
        const dstm_instance *instance = dstm_slot(run, slot);
        if (run->is_watched)
            dstm_notify(run, &(dstm_event){DSTM_EVENT_START, .instance = instance});
        *run->tasks_end++ = (dstm_option){slot, dstm_where(instance)->leaving.items[0], 0};
        run->firings++;
    }
    dstm_take_all(run, DSTM_CHOOSE_START, first);
}

DSTM_APART void dstm_fork(dstm_run *run, dstm_instance *self, uint32_t fork)
{
    dstm_list branches = DSTM_MODEL.vertices[fork].leaving;
    dstm_option *first = run->tasks_end;
    for (uint32_t i = 0; i < branches.count; i++)
        *run->tasks_end++ = (dstm_option){dstm_slot_of(run, self), branches.items[i], 0};
    self->at = (dstm_value)fork;
    run->forking = self;
    dstm_take_all(run, DSTM_CHOOSE_BRANCH, first);
    run->forking = NULL;
}

// A preemptive join needs one ready preemptive source among the activations that it ends.
DSTM_APART void dstm_fire_from_boxes(dstm_run *run, dstm_instance *self, uint32_t compound)
{
    dstm_list sources = dstm_sources(&compound);
    bool has_preempted = false;
    run->current = self;
    for (uint32_t i = 0; i < sources.count; i++) {
        const dstm_transition *source = &DSTM_MODEL.transitions[sources.items[i]];
        uint32_t activation = 0;
        if (dstm_leaves_box(source)) {
            bool is_preempted = has_preempted || dstm_another_preempts(run, self, sources, i, i);
            uint32_t count = dstm_list_activations(run, self, sources.items[i], is_preempted);
            uint32_t chosen = dstm_choose(run, DSTM_CHOOSE_ACTIVATION, run->tasks_end, count);
            activation = run->tasks_end[chosen].instance;
            has_preempted |= source->is_preemptive && dstm_can_leave(run, source, activation) &&
                             dstm_is_ready(run, self, sources.items[i]);
        }
        if (run->is_watched)
            dstm_report_transition(run, sources.items[i], activation);
        if (activation != 0)
            dstm_end(run, self, activation, source->kind == DSTM_RETURN);
    }
    if (run->is_watched && DSTM_MODEL.transitions[compound].kind == DSTM_FROM_JOIN)
        dstm_report_transition(run, compound, 0);
    dstm_run_effect(run, self, compound);
}

static inline void dstm_fire(dstm_run *run, dstm_option option)
{
    run->firings++;
    if (DSTM_MODEL.has_static_tree ||
        DSTM_MODEL.transitions[option.transition].kind == DSTM_FROM_NODE)
        dstm_take(run, option);
    else
        dstm_fire_from_boxes(run, dstm_slot(run, option.instance), option.transition);
}

#endif
