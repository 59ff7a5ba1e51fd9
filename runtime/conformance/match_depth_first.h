// Looks for a run that matches a test, depth first, and remembers the run that gets furthest.
#ifndef DSTM_CONFORMANCE_MATCH_DEPTH_FIRST_H
#define DSTM_CONFORMANCE_MATCH_DEPTH_FIRST_H

#include "conformance/test_stepper.h"

typedef struct DepthFirst DepthFirst;

// The follower and the test must outlive it.
DepthFirst *depth_first_new(TestStepper *test_stepper, const Test *test);
void depth_first_free(DepthFirst *depth_first);

// Gives a new position after the test's last step. Returns false when there is none left, or when
// test_stepper_work has reached the limit. The follower may be used until the next call only after
// true.
bool depth_first_next(DepthFirst *depth_first, uint64_t work_limit, Position *end);
bool depth_first_is_done(const DepthFirst *depth_first);
uint64_t depth_first_states(const DepthFirst *depth_first);
size_t depth_first_bytes(const DepthFirst *depth_first);

// The best run is the first that made the most steps, unless this makes it the one just given.
void depth_first_keep(DepthFirst *depth_first);
// How many steps it matches, step 0 among them.
uint64_t depth_first_depth(const DepthFirst *depth_first);
// Whether it violates an invariant on its way.
bool depth_first_violates(const DepthFirst *depth_first);
Position depth_first_position(const DepthFirst *depth_first);

// Hears each step that is played. It may look at the run, but not change its state.
typedef void StepListener(void *context, dstm_run *run, const StepRecord *record);

// Plays the best run from its start, with its true instance numbers. `listener` may be NULL.
void depth_first_play(const DepthFirst *depth_first, dstm_run *run, StepListener *listener,
                      void *context);

#endif
