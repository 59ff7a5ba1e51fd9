// Permutes only the tasks that are entangled; see conflicts.h. The first try takes any order, and
// reports each use of a cell for every task under way: the turn, and the branches within it. A try
// that entangles more tasks changes the choices that the odometer has counted, so the tries then
// start again.
#include "search/stepper_parts.h"

void stepper_note_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                         const dstm_value *cell, dstm_value value)
{
    Stepper *stepper = (Stepper *)chooser;
    if (stepper->is_merged || (kind == DSTM_EMIT && !stepper->options.outputs_matter))
        return;
    uint32_t place = (uint32_t)(cell - run->state->cells);
    for (uint32_t depth = run->depth; depth > 0; depth--)
        stepper->has_learnt |=
            conflicts_access(stepper->conflicts, stepper->tasks.items[depth], place, kind, value);
    if (!stepper->is_concurrent || place >= run->model->cells)
        return;
    // Under `maximal`, instances are asked outside any task; one just started is its starter's.
    uint32_t turn = stepper->tasks.items[0];
    if (run->model->semantics == DSTM_MAXIMAL &&
        dstm_slot_in(run->model, run->state, run->current) < stepper->from->instance_count)
        turn = dstm_slot_in(run->model, run->state, run->current);
    stepper->has_learnt |= conflicts_access(stepper->conflicts, turn, place, kind, value);
}

static uint32_t task_of(Stepper *stepper, dstm_choice_kind kind, dstm_option option)
{
    const dstm_run *run = stepper->run;
    if (run->depth == 0)
        return option.instance;
    uint32_t key = option.transition << 1 | 1;
    if (kind == DSTM_CHOOSE_START)
        key = (option.instance -
               dstm_instance_at(run->model, run->state, option.instance)->activation)
              << 1;
    return conflicts_task(stepper->conflicts, stepper->tasks.items[run->depth - 1], key);
}

// A task that is entangled with none goes first, since it may release tasks that are. Otherwise any
// task of one class may. Only firings give a task several options.
static uint32_t choose_reduced(Stepper *stepper, dstm_choice_kind kind, const dstm_option *options,
                               uint32_t count)
{
    stepper->scratch.count = 0;
    uint32_t first_class = DSTM_NONE;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t class = conflicts_class(stepper->conflicts, task_of(stepper, kind, options[i]));
        if (class == DSTM_NONE) {
            uint32_t own = 1;
            while (kind == DSTM_CHOOSE_FIRING && i + own < count &&
                   options[i + own].instance == options[i].instance)
                own++;
            return i + (uint32_t)stepper_pick(stepper, own);
        }
        if (i == 0)
            first_class = class;
        if (class == first_class)
            ARRAY_PUSH(stepper->scratch, i);
    }
    stepper->may_have_converged = true;
    return stepper->scratch.items[stepper_pick(stepper, stepper->scratch.count)];
}

uint32_t stepper_choose_order(Stepper *stepper, dstm_choice_kind kind, const dstm_option *options,
                              uint32_t count)
{
    uint32_t chosen = choose_reduced(stepper, kind, options, count), depth = stepper->run->depth;
    if (depth >= stepper->tasks.capacity)
        GROW(stepper->tasks.items, stepper->tasks.capacity, depth + 1);
    stepper->tasks.items[depth] = task_of(stepper, kind, options[chosen]);
    return chosen;
}

// An entangled instance also decides when those below it may move: by handing on the token, or by
// blocking and ending them. Under `token`, an instance below that is entangled with none is
// indifferent to when that happens.
static void entangle_descendants(Stepper *stepper)
{
    const dstm_model *model = stepper->run->model;
    uint32_t count = stepper->from->instance_count;
    bool is_maximal = model->semantics == DSTM_MAXIMAL;
    uint32_t *rulers = GROW(stepper->scratch.items, stepper->scratch.capacity, count + 1);
    for (uint32_t slot = 0; slot < count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, stepper->from, slot);
        bool is_entangled = conflicts_class(stepper->conflicts, slot) != DSTM_NONE;
        rulers[slot] = slot == 0 ? DSTM_NONE : rulers[instance->parent];
        if (rulers[slot] != DSTM_NONE && (is_maximal || is_entangled))
            conflicts_entangle(stepper->conflicts, slot, rulers[slot]);
        else if (is_entangled && (!is_maximal || model->vertices[instance->at].ends_boxes))
            rulers[slot] = slot;
    }
}

// Under `maximal`, an instance that stops blocking those below it has them asked, which can fault.
// So once a try has faulted, it matters when that happens. Returns whether that is news.
static bool entangle_blockers(Stepper *stepper)
{
    const dstm_model *model = stepper->run->model;
    bool has_learnt = false;
    for (uint32_t slot = 1; slot < stepper->from->instance_count; slot++) {
        if (conflicts_class(stepper->conflicts, slot) == DSTM_NONE)
            continue;
        uint32_t above = slot;
        bool can_block = false;
        while (above != 0 && !can_block) {
            above = dstm_instance_at(model, stepper->from, above)->parent;
            const dstm_instance *instance = dstm_instance_at(model, stepper->from, above);
            can_block = model->vertices[instance->at].ends_boxes;
        }
        has_learnt |= can_block && conflicts_entangle(stepper->conflicts, slot, above);
    }
    return has_learnt;
}

bool stepper_has_new_orders(Stepper *stepper)
{
    if (stepper->run->fault.cause != DSTM_OK && stepper->run->model->semantics == DSTM_MAXIMAL)
        stepper->has_learnt |= entangle_blockers(stepper);
    if (stepper->has_learnt)
        entangle_descendants(stepper);
    return stepper->has_learnt;
}
