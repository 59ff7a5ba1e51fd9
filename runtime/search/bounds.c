// Shortest paths by relaxing every transition until nothing changes. A first pass counts from the
// start of each machine, which tells how long a box takes to return; the second counts from step 0.
#include "search/bounds.h"

#include "support/memory.h"

#include <stdlib.h>

#define NEVER DSTM_NONE

// The earliest step at whose end each vertex can have been reached.
typedef struct {
    const dstm_model *model;
    uint32_t *reached;
    const uint32_t *since_start; // the same, counted from the start of the vertex's instance
    uint32_t *fires;
    bool has_changed;
} Arrivals;

static uint32_t sum(uint32_t a, uint32_t b)
{
    if (a == NEVER || b == NEVER)
        return NEVER;
    return b < NEVER - 1 - a ? a + b : NEVER - 1;
}

static uint32_t earlier(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t later(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint32_t earliest_return(const Arrivals *arrivals, const dstm_transition *transition)
{
    const dstm_model *model = arrivals->model;
    dstm_list machines = model->vertices[transition->source].machines;
    uint32_t all = 0;
    for (uint32_t i = 0; i < machines.count; i++) {
        const dstm_machine *machine = &model->machines[machines.items[i]];
        uint32_t any = NEVER;
        for (uint32_t v = machine->first_vertex; model->vertices[v].kind <= DSTM_EXIT; v++)
            if (model->vertices[v].kind == DSTM_EXIT &&
                (transition->exit == DSTM_NONE || transition->exit == v))
                any = earlier(any,
                              later(arrivals->reached[v], sum(arrivals->reached[transition->source],
                                                              arrivals->since_start[v])));
        all = later(all, any);
    }
    return sum(all, 1);
}

static uint32_t earliest_ready(const Arrivals *arrivals, const dstm_transition *transition)
{
    if (transition->kind == DSTM_RETURN)
        return earliest_return(arrivals, transition);
    if (transition->choice_count > 0 && transition->combinations == 0)
        return NEVER;
    // Under `interleaving` no time passes in the step that arrives.
    if (transition->after > 0)
        return sum(arrivals->reached[transition->source],
                   (uint32_t)transition->after + (arrivals->model->semantics == DSTM_INTERLEAVING));
    bool waits = transition->kind == DSTM_FROM_NODE || transition->kind == DSTM_INTERRUPT;
    return sum(arrivals->reached[transition->source], waits);
}

static uint32_t earliest_join(const Arrivals *arrivals, const dstm_vertex *join)
{
    uint32_t all_present = 0, all_ready = 0, one_preempts = NEVER;
    for (uint32_t i = 0; i < join->entering.count; i++) {
        const dstm_transition *source = &arrivals->model->transitions[join->entering.items[i]];
        all_present = later(all_present, sum(arrivals->reached[source->source], 1));
        all_ready = later(all_ready, earliest_ready(arrivals, source));
        if (source->is_preemptive)
            one_preempts = earlier(one_preempts, earliest_ready(arrivals, source));
    }
    return earlier(all_ready, later(all_present, one_preempts));
}

static void reach(Arrivals *arrivals, uint32_t vertex, uint32_t step)
{
    arrivals->has_changed |= step < arrivals->reached[vertex];
    arrivals->reached[vertex] = earlier(arrivals->reached[vertex], step);
}

static void relax(Arrivals *arrivals, uint32_t number)
{
    const dstm_model *model = arrivals->model;
    const dstm_transition *transition = &model->transitions[number];
    const dstm_vertex *target = &model->vertices[transition->target];
    uint32_t step = target->kind == DSTM_JOIN ? earliest_join(arrivals, target)
                                              : earliest_ready(arrivals, transition);
    arrivals->fires[number] = step;
    reach(arrivals, transition->target, step);
    for (uint32_t i = 0; i < target->machines.count; i++)
        reach(arrivals,
              transition->entry != DSTM_NONE ? transition->entry
                                             : model->machines[target->machines.items[i]].initial,
              step);
}

static void settle(Arrivals *arrivals)
{
    uint32_t count = arrivals->model->transition_count;
    do {
        arrivals->has_changed = false;
        for (uint32_t i = 0; i < count; i++)
            relax(arrivals, i);
        for (uint32_t i = count; i-- > 0;)
            relax(arrivals, i);
    } while (arrivals->has_changed);
}

uint32_t *bounds_find(const dstm_model *model)
{
    uint32_t *fires = memory_allocate(model->transition_count + 1, sizeof *fires);
    uint32_t *since_start = memory_allocate(model->vertex_count, 2 * sizeof *since_start);
    uint32_t *since_step_0 = since_start + model->vertex_count;
    for (uint32_t v = 0; v < model->vertex_count; v++) {
        since_start[v] = model->vertices[v].kind == DSTM_ENTRY ? 0 : NEVER;
        since_step_0[v] = v == model->machines[model->main].initial ? 0 : NEVER;
    }
    settle(&(Arrivals){model, since_start, since_start, fires, false});
    settle(&(Arrivals){model, since_step_0, since_start, fires, false});
    free(since_start);
    return fires;
}
