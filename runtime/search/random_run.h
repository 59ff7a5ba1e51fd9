// The chooser of a random run.
#ifndef DSTM_SEARCH_RANDOM_RUN_H
#define DSTM_SEARCH_RANDOM_RUN_H

#include "core/run.h"

typedef struct RandomRun RandomRun;

// Becomes the run's chooser until it is freed. With `draws_inputs`, it draws an input when the
// model first looks at the channel in a step.
RandomRun *random_run_new(dstm_run *run, uint64_t seed, bool draws_inputs);
void random_run_free(RandomRun *random_run);

// Runs up to `count` steps, and stops after one that faults, violates an invariant or is calm:
// nothing fired, and no input could have come. Returns how many it ran; *violated is that invariant
// or DSTM_NONE.
uint64_t random_run_walk(RandomRun *random_run, uint64_t count, uint32_t *violated);

// Whether the last step was calm, and dstm_model.wait would rob the next ones of no drawn input.
bool random_run_may_wait(RandomRun *random_run);

#endif
