// All successors of a state at once, where a step is one firing in a tree that never changes.
// Each firing's changes go straight into a copy of the packed state and are then undone.
#ifndef DSTM_EXPAND_H
#define DSTM_EXPAND_H

#include "schedule.h"

enum { DSTM_JOURNAL_SIZE = 512 };

static inline void dstm_undo_into(const dstm_run *run, const dstm_expansion *expansion,
                                  dstm_change change, uint64_t *packed)
{
    dstm_bits bits = expansion->bits[change.cell - run->state->cells];
    packed[bits.word] ^= (uint64_t)((uint32_t)(*change.cell ^ change.old) & bits.mask)
                         << bits.shift;
    *change.cell = change.old;
}

// Leaves faults, new records in run->loads and very long actions to the ordinary step.
static inline void dstm_expand(dstm_run *run, dstm_expansion *expansion)
{
    dstm_change journal[DSTM_JOURNAL_SIZE];
    const uint64_t *from = expansion->from;
    uint64_t *to = expansion->successors;
    size_t width = expansion->width;
    bool is_complete = true;

    uint32_t count = dstm_gather(run);
    run->journal_limit = journal + DSTM_JOURNAL_SIZE;
    for (uint32_t i = 0; i < count && is_complete; i++, to += width) {
        dstm_instance *self = dstm_slot(run, run->offers[i].instance);
        dstm_change move = {&self->at, self->at};
        for (size_t word = 0; word < width; word += 2)
            memcpy(to + word, from + word, 2 * sizeof *to);
        run->journal = journal;
        if (DSTM_MODEL.has_choices)
            run->combination = run->offers[i].combination;
        dstm_run_effect(run, self, run->offers[i].transition);
        is_complete = run->journal != run->journal_limit;
        dstm_undo_into(run, expansion, move, to);
        for (const dstm_change *change = run->journal; change != journal;)
            dstm_undo_into(run, expansion, *--change, to);
    }
    run->journal = run->journal_limit = NULL;
    is_complete &= run->fault.cause == DSTM_OK && !run->is_overloaded;
    run->is_overloaded = false;
    expansion->count = is_complete ? count : DSTM_NONE;
}

#endif
