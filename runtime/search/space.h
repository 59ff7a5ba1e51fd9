// A model's state space as one searcher sees it: a run to work in, a stepper, and the smallest
// packed form that suits the model.
#ifndef DSTM_SEARCH_SPACE_H
#define DSTM_SEARCH_SPACE_H

#include "search/layout.h"
#include "search/stepper.h"

typedef struct {
    const dstm_model *model;
    uint32_t max_instances;
    StepperOptions stepping;
    bool never_fixes_layout;
    bool may_leap; // see leaper.h
} SpaceSetup;

typedef struct {
    dstm_run *run;
    Stepper *stepper;
    Packer *packer;
    unsigned pack_flags;
    Layout *layout; // or NULL
    uint32_t width; // of every packed state, or 0 if that varies
    bool is_at_start;
} Space;

// The state before step 0.
#define SPACE_START ((Packed){NULL, 0})

void space_init(Space *space, const SpaceSetup *setup);
void space_free(Space *space);

// The memory that it works in.
size_t space_bytes(const Space *space);

// Unpacks a state into the run.
void space_unpack(Space *space, Packed state);
// The same, and begins the step after it.
void space_begin(Space *space, Packed state);

// Packs the run's state, which it may rearrange. The words last until the next call.
Packed space_pack(Space *space);

// The state as it is after so many periods in which only time passes. It is left in the run too.
Packed space_pack_later(Space *space, Packed state, uint32_t periods);

static inline Packed packed_copy(Packed state, Words *room)
{
    room->count = 0;
    words_append(room, state.words, state.count * sizeof *state.words);
    return (Packed){room->items, state.count};
}

static inline bool packed_equal(Packed a, Packed b)
{
    return a.count == b.count && memcmp(a.words, b.words, a.count * sizeof *a.words) == 0;
}

#endif
