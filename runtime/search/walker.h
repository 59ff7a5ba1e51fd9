// The chooser of a random run.
#ifndef DSTM_SEARCH_WALKER_H
#define DSTM_SEARCH_WALKER_H

#include "core/run.h"

typedef struct Walker Walker;

// Becomes the run's chooser until it is freed. With `draws_inputs`, it draws an input when the
// model first looks at the channel in a step.
Walker *walker_new(dstm_run *run, uint64_t seed, bool draws_inputs);
void walker_free(Walker *walker);

// Runs up to `count` steps, and stops after one that faults or violates an invariant. Returns how
// many it ran; *violated is that invariant or DSTM_NONE.
uint64_t walker_walk(Walker *walker, uint64_t count, uint32_t *violated);

#endif
