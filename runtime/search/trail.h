// A run that a search has found, from step 0 on. Start from {0}.
#ifndef DSTM_SEARCH_TRAIL_H
#define DSTM_SEARCH_TRAIL_H

#include "formats/step_record.h"
#include "search/space.h"
#include "support/memory.h"

// One step, or a wait: any number of steps without an input or a firing.
typedef struct {
    Script script;
    uint32_t wait; // 0 for a step
} Move;

// Each script is for its step's state as packer_normalize leaves it with these flags.
typedef struct {
    ARRAY(Move) moves;
    uint32_t length; // in steps, with step 0
    unsigned pack_flags;
} Trail;

static inline uint32_t move_length(const Move *move)
{
    return move->wait > 0 ? move->wait : 1;
}

// Steps are counted in 32 bits, and waits leave room for more single ones than a search can store.
static inline bool trail_can_wait(uint32_t step, uint32_t wait)
{
    return (uint64_t)step + wait <= UINT32_C(3) << 30;
}

// Copies the move, or adds it to a wait before it.
void trail_add(Trail *trail, const Move *move);
void trail_append(Trail *trail, const Trail *more);
// Drops the moves after `step`.
void trail_cut(Trail *trail, uint32_t step);
void trail_free(Trail *trail);

typedef void TrailVisitor(void *context, const StepRecord *record);

// Runs the trail from the start, and leaves the run at its end. `visit` may be NULL, and gets one
// record for many steps of a wait.
void trail_play(const Trail *trail, dstm_run *run, TrailVisitor *visit, void *context);

#endif
