// Looks for a run that matches a test, depth first, and remembers the run that gets furthest.
#ifndef DSTM_CONFORMANCE_MATCH_DEPTH_FIRST_H
#define DSTM_CONFORMANCE_MATCH_DEPTH_FIRST_H

#include "conformance/test_stepper.h"

typedef struct DepthFirst DepthFirst;

// The stepper and the test must outlive it.
DepthFirst *depth_first_new(TestStepper *stepper, const Test *test);
void depth_first_free(DepthFirst *search);

// Gives a new position after the test's last step. Returns false when there is none left, or when
// test_stepper_work has reached the limit. Only after true may the caller use the stepper.
bool depth_first_next(DepthFirst *search, uint64_t work_limit, Position *end);
bool depth_first_is_done(const DepthFirst *search);
uint64_t depth_first_states(const DepthFirst *search);
size_t depth_first_bytes(const DepthFirst *search);

// The best run is the first that made the most steps, unless this makes it the one just given.
void depth_first_keep(DepthFirst *search);
// How many steps it matches, step 0 among them.
uint64_t depth_first_depth(const DepthFirst *search);
// Whether it violates an invariant on its way.
bool depth_first_violates(const DepthFirst *search);
Position depth_first_position(const DepthFirst *search);

// Hears each step or leap that is played. It may look at the run, but not change its state.
typedef void StepListener(void *context, dstm_run *run, const StepRecord *record);

// Plays the best run from its start, with its true instance numbers. `listener` may be NULL.
void depth_first_play(const DepthFirst *search, dstm_run *run, StepListener *listener,
                      void *context);

#endif
