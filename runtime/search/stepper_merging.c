// Ends a try that comes to a point in mid-step that another try has passed. A point is described by
// all that the rest of the step, or the caller, could tell it apart by. Only points after the
// last choice that the try shares with the one before are looked up; else it would meet itself.
#include "search/stepper_parts.h"

#include <stdlib.h>

enum {
    TRIES_BEFORE_MERGING = 24, // a step with fewer is not worth the packing
    MOST_MERGING_BYTES = 128 << 20
};

static int by_value(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

static void describe_firings(Stepper *stepper)
{
    qsort(stepper->taken, stepper->taken_count, sizeof *stepper->taken, by_value);
    qsort(stepper->sent, stepper->sent_count, sizeof *stepper->sent, by_value);
    words_push(&stepper->point, stepper->taken_count << 32 | stepper->sent_count);
    words_append(&stepper->point, stepper->taken, stepper->taken_count * sizeof *stepper->taken);
    for (size_t i = 0; stepper->options.counts_firings && i < stepper->taken_count; i++)
        words_push(&stepper->point, stepper->times[stepper->taken[i]]);
    for (size_t i = 0; i < stepper->choices.count; i++)
        words_push(&stepper->point, stepper->choices.items[i]);
    for (size_t i = 0; i < stepper->sent_count; i++)
        words_push(&stepper->point,
                   (uint64_t)stepper->sent[i] << 32 | stepper->loads[stepper->sent[i]]);
}

// Of a try that has no successor, only what the remaining instances will touch still matters.
static void describe_doomed_point(Stepper *stepper)
{
    const dstm_run *run = stepper->run;
    words_append(&stepper->point, run->state->cells,
                 run->model->lasting_cells * sizeof(dstm_value));
    for (uint32_t slot = 0; slot < stepper->from->instance_count; slot++)
        words_push(&stepper->point, dstm_instance_at(run->model, run->state, slot)->flags);
}

static void describe_live_point(Stepper *stepper)
{
    const dstm_run *run = stepper->run;
    const dstm_model *model = run->model;
    size_t branch_count = run->forking ? stepper->branches.count : 0;
    uint32_t *branches = GROW(stepper->scratch.items, stepper->scratch.capacity, branch_count + 1);
    for (size_t i = 0; i < branch_count; i++)
        branches[i] = stepper->branches.items[i].transition;
    qsort(branches, branch_count, sizeof *branches, by_value);
    words_push(&stepper->point, branch_count);
    words_append(&stepper->point, branches, branch_count * sizeof *branches);

    // Conflicts are learnt within one parent task, so another's try does not stand in for this.
    if (run->depth > 0)
        words_push(&stepper->point, stepper->tasks.items[run->depth - 1]);

    if (!stepper->options.ignores_firings)
        describe_firings(stepper);
    if (stepper->options.witness) {
        const Words *notes = stepper->options.witness->notes;
        words_push(&stepper->point, notes->count);
        words_append(&stepper->point, notes->items, notes->count * sizeof *notes->items);
    }
    if (stepper->options.outputs_matter)
        words_append(&stepper->point, run->state->cells + model->lasting_cells,
                     (model->cells - model->lasting_cells) * sizeof(dstm_value));
    if (run->forking)
        run->forking->flags |= PACK_FORKING;
    Packed packed = packer_pack(stepper->packer, run->state);
    if (run->forking)
        run->forking->flags &= ~(uint32_t)PACK_FORKING;
    words_append(&stepper->point, packed.words, packed.count * sizeof *packed.words);
}

void stepper_merge_if_passed(Stepper *stepper)
{
    dstm_run *run = stepper->run;
    bool is_worth_it = stepper->may_have_converged && stepper->tries >= TRIES_BEFORE_MERGING &&
                       !stepper->options.never_merges;
    stepper->may_have_converged = false;
    if (!is_worth_it || stepper->is_merged || !odometer_is_on_new_ground(&stepper->odometer))
        return;

    bool is_faulty = run->fault.cause != DSTM_OK && !stepper->is_rejected;
    stepper->point.count = 0;
    words_push(&stepper->point, run->depth << 1 | stepper->is_rejected);
    words_push(&stepper->point,
               is_faulty ? (uint64_t)run->fault.transition << 8 | run->fault.cause : 0);
    environment_describe(stepper->environment, &stepper->point);
    if (run->depth == 0 && (is_faulty || stepper->is_rejected))
        describe_doomed_point(stepper);
    else
        describe_live_point(stepper);
    stepper->work += 4 + 2 * run->state->instance_count;

    if (store_bytes(stepper->passed) > MOST_MERGING_BYTES)
        store_clear(stepper->passed);
    uint32_t known = store_count(stepper->passed);
    Packed point = {stepper->point.items, (uint32_t)stepper->point.count};
    stepper->is_merged = run->is_halted = store_add(stepper->passed, point) < known;
    stepper->has_merged |= stepper->is_merged;
}
