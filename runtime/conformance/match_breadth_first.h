// Follows all runs that match, a step at a time. It keeps only their latest positions, so its
// memory does not grow with the number of steps.
#ifndef DSTM_CONFORMANCE_MATCH_BREADTH_FIRST_H
#define DSTM_CONFORMANCE_MATCH_BREADTH_FIRST_H

#include "conformance/test_stepper.h"

typedef enum {
    TRACK_MATCHED, // the positions are now those after the step
    TRACK_LOST,    // no run matches; the positions are still those before the step
    TRACK_PAUSED   // test_stepper_work has reached the limit; call again with the same step
} TrackResult;

typedef struct BreadthFirst BreadthFirst;

// Starts before step 0. The follower must outlive it.
BreadthFirst *breadth_first_new(TestStepper *test_stepper);
void breadth_first_free(BreadthFirst *breadth_first);

// TRACK_LOST proves nothing if test_stepper_has_hit_limit.
TrackResult breadth_first_step(BreadthFirst *breadth_first, const TestStep *step,
                               uint64_t work_limit);

uint32_t breadth_first_count(const BreadthFirst *breadth_first);
Position breadth_first_position(const BreadthFirst *breadth_first, uint32_t index);

// What it holds, also of an unfinished step.
uint64_t breadth_first_states(const BreadthFirst *breadth_first);
size_t breadth_first_bytes(const BreadthFirst *breadth_first);

#endif
