// Looks for a run that matches a test, depth first, and remembers the run that gets furthest.
#ifndef DSTM_REPLAY_DIVER_H
#define DSTM_REPLAY_DIVER_H

#include "replay/follower.h"

typedef struct Diver Diver;

// The follower and the test must outlive it.
Diver *diver_new(Follower *follower, const Test *test);
void diver_free(Diver *diver);

// Gives a new position after the test's last step. Returns false when there is none left, or when
// follower_work has reached the limit. The follower may be used until the next call only after
// true.
bool diver_next(Diver *diver, uint64_t work_limit, Position *end);
bool diver_is_done(const Diver *diver);
uint64_t diver_states(const Diver *diver);
size_t diver_bytes(const Diver *diver);

// The best run is the first that made the most steps, unless this makes it the one just given.
void diver_keep(Diver *diver);
// How many steps it matches, step 0 among them.
uint64_t diver_depth(const Diver *diver);
// Whether it violates an invariant on its way.
bool diver_violates(const Diver *diver);
Position diver_position(const Diver *diver);

// Hears each step that is played. It may look at the run, but not change its state.
typedef void StepListener(void *context, dstm_run *run, const StepRecord *record);

// Plays the best run from its start, with its true instance numbers. `listener` may be NULL.
void diver_play(const Diver *diver, dstm_run *run, StepListener *listener, void *context);

#endif
