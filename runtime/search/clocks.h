// The clocks of a state: its timers and ages, as far as the passing of time would change them.
#ifndef DSTM_SEARCH_CLOCKS_H
#define DSTM_SEARCH_CLOCKS_H

#include "core/run.h"
#include "support/memory.h"

typedef struct {
    uint32_t cell; // in the state, whose instances count as cells too
    uint32_t left; // periods until it stops, at least 1
} Clock;

// Start from {0}.
typedef struct {
    ARRAY(Clock) running; // by cell
    uint64_t sum;         // of the periods that are left
    uint32_t longest;
    dstm_state *stopped; // a copy of the state in which all have run out
    size_t capacity;
} Clocks;

static inline bool clocks_exist(const dstm_model *model)
{
    return model->has_timers || model->has_ages;
}

void clocks_read(Clocks *clocks, const dstm_model *model, const dstm_state *state);
void clocks_free(Clocks *clocks);

#endif
