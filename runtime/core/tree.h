// The control tree: making instances and ending them. Nothing here recurses, however deep it is.
#ifndef DSTM_TREE_H
#define DSTM_TREE_H

#include "values.h"

static inline dstm_instance *dstm_slot(const dstm_run *run, uint32_t slot)
{
    return dstm_instance_at(&DSTM_MODEL, run->state, slot);
}

static inline uint32_t dstm_slot_of(const dstm_run *run, const dstm_instance *instance)
{
    return dstm_slot_in(&DSTM_MODEL, run->state, instance);
}

static inline const dstm_vertex *dstm_where(const dstm_instance *instance)
{
    return &DSTM_MODEL.vertices[instance->at];
}

static inline uint32_t dstm_activation_end(const dstm_run *run, uint32_t activation)
{
    return activation + DSTM_MODEL.vertices[dstm_slot(run, activation)->box].size;
}

// The first activation of `box` from `activation` on in its parent's list, or 0.
static inline uint32_t dstm_find(const dstm_run *run, uint32_t activation, uint32_t box)
{
    while (activation != 0 && dstm_slot(run, activation)->box != box)
        activation = dstm_slot(run, activation)->next_activation;
    return activation;
}

static inline dstm_value dstm_at(const dstm_run *run, uint32_t vertex)
{
    bool is_box = DSTM_MODEL.vertices[vertex].kind == DSTM_BOX;
    dstm_value count = 0;
    for (uint32_t slot = 0; slot < run->state->instance_count; slot++) {
        const dstm_instance *instance = dstm_slot(run, slot);
        count += is_box ? instance->box == vertex && instance->activation == slot
                        : (uint32_t)instance->at == vertex;
    }
    return count;
}

DSTM_APART void dstm_create(dstm_run *run, const dstm_machine *machine, dstm_instance header)
{
    dstm_instance *instance = dstm_slot(run, run->state->instance_count++);
    *instance = header;
    instance->number = ++run->state->last_number;
    instance->flags = DSTM_MODEL.semantics == DSTM_MAXIMAL ? DSTM_SPENT : 0;
    memset(dstm_cells_of(instance), 0, DSTM_MODEL.instance_cells * sizeof(dstm_value));
    dstm_initialize(dstm_cells_of(instance), machine->variables, machine->variable_count);
}

// Makes the activation that the running transition enters, and returns its slot, or 0 if there is
// no room. The caller sets the parameters and then calls dstm_start.
DSTM_APART uint32_t dstm_activate(dstm_run *run, dstm_instance *self)
{
    const dstm_transition *transition = &DSTM_MODEL.transitions[run->transition];
    const dstm_vertex *box = &DSTM_MODEL.vertices[transition->target];
    uint32_t first = run->state->instance_count;
    if (box->size > run->max_instances - first || box->size > UINT32_MAX - run->state->last_number)
        return (uint32_t)dstm_fail(run, DSTM_INSTANCE_LIMIT, run->max_instances);

    dstm_instance header = {
        .parent = dstm_slot_of(run, self), .box = transition->target, .activation = first};
    for (uint32_t position = 0; position < box->size; position++) {
        const dstm_machine *machine = dstm_box_machine(&DSTM_MODEL, box, position);
        header.at =
            (dstm_value)(transition->entry == DSTM_NONE ? machine->initial : transition->entry);
        dstm_create(run, machine, header);
    }
    uint32_t *link = &self->first_activation;
    while (*link != 0)
        link = &dstm_slot(run, *link)->next_activation;
    *link = first;
    return first;
}

static inline void *dstm_parameters(const dstm_run *run, uint32_t activation, dstm_value position)
{
    return dstm_cells_of(dstm_slot(run, activation + (uint32_t)position));
}

// The instance after `slot` in a walk, parents first, of all that `root` holds; 0 at its end.
static inline uint32_t dstm_walk(const dstm_run *run, uint32_t slot, uint32_t root)
{
    const dstm_instance *instance = dstm_slot(run, slot);
    if (instance->first_activation != 0)
        return instance->first_activation;
    for (;; slot = instance->parent, instance = dstm_slot(run, slot)) {
        if (slot + 1 < dstm_activation_end(run, instance->activation))
            return slot + 1;
        if (instance->activation == root)
            return 0;
        if (dstm_slot(run, instance->activation)->next_activation != 0)
            return dstm_slot(run, instance->activation)->next_activation;
    }
}

static inline bool dstm_has_exited(const dstm_instance *instance)
{
    return dstm_where(instance)->kind == DSTM_EXIT;
}

static inline void dstm_end(dstm_run *run, dstm_instance *self, uint32_t activation, bool is_return)
{
    uint32_t *link = &self->first_activation;
    while (*link != activation)
        link = &dstm_slot(run, *link)->next_activation;
    *link = dstm_slot(run, activation)->next_activation;

    for (uint32_t slot = activation; slot != 0; slot = dstm_walk(run, slot, activation)) {
        dstm_instance *instance = dstm_slot(run, slot);
        instance->flags = DSTM_ENDED | DSTM_SPENT;
        bool has_returned =
            is_return && instance->activation == activation && dstm_has_exited(instance);
        if (run->is_watched)
            dstm_notify(run, &(dstm_event){DSTM_EVENT_END, .instance = instance,
                                           .has_returned = has_returned});
    }
    run->has_gaps = true;
}

// Meanwhile `flags` holds each instance's new slot.
DSTM_APART void dstm_close_gaps(dstm_run *run)
{
    uint32_t count = run->state->instance_count;
    uint32_t live = 0;
    for (uint32_t slot = 0; slot < count; slot++) {
        dstm_instance *instance = dstm_slot(run, slot);
        instance->flags = instance->flags & DSTM_ENDED ? DSTM_NONE : live++;
    }
    for (uint32_t slot = 0; slot < count; slot++) {
        dstm_instance *instance = dstm_slot(run, slot);
        instance->parent = dstm_slot(run, instance->parent)->flags;
        instance->activation = dstm_slot(run, instance->activation)->flags;
        instance->first_activation = dstm_slot(run, instance->first_activation)->flags;
        instance->next_activation = dstm_slot(run, instance->next_activation)->flags;
    }
    for (uint32_t slot = 0; slot < count; slot++) {
        dstm_instance *instance = dstm_slot(run, slot);
        uint32_t to = instance->flags;
        instance->flags = 0;
        if (to != DSTM_NONE && to != slot)
            memcpy(dstm_slot(run, to), instance, dstm_instance_size(&DSTM_MODEL));
    }
    run->state->instance_count = live;
    run->has_gaps = false;
}

#endif
