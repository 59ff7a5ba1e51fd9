// Follows all runs that match, a step at a time. It keeps only their latest positions, so its
// memory does not grow with the number of steps.
#ifndef DSTM_CONFORMANCE_MATCH_BREADTH_FIRST_H
#define DSTM_CONFORMANCE_MATCH_BREADTH_FIRST_H

#include "conformance/test_stepper.h"

typedef enum {
    STEP_MATCHED,   // the positions are now those after the step
    STEP_UNMATCHED, // no run matches; the positions are still those before the step
    STEP_PAUSED     // test_stepper_work has reached the limit; call again with the same step
} StepMatch;

typedef struct BreadthFirst BreadthFirst;

// Starts before step 0. The stepper must outlive it.
BreadthFirst *breadth_first_new(TestStepper *stepper);
void breadth_first_free(BreadthFirst *search);

// STEP_UNMATCHED proves nothing if test_stepper_has_hit_limit.
StepMatch breadth_first_step(BreadthFirst *search, const TestStep *step, uint64_t work_limit);

// How many steps like this one, `most` at most, all positions can leap over; 0 within a paused
// step.
uint64_t breadth_first_patience(BreadthFirst *search, const TestStep *step, uint64_t most);
// Leaps over that many, or fewer but at least one.
void breadth_first_wait(BreadthFirst *search, const TestStep *step, uint64_t count);

uint32_t breadth_first_count(const BreadthFirst *search);
Position breadth_first_position(const BreadthFirst *search, uint32_t index);

// What it holds, also of an unfinished step.
uint64_t breadth_first_states(const BreadthFirst *search);
size_t breadth_first_bytes(const BreadthFirst *search);

#endif
