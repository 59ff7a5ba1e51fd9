// Follows all runs that match, a step at a time. It keeps only their latest positions, so its
// memory does not grow with the number of steps.
#ifndef DSTM_REPLAY_TRACKER_H
#define DSTM_REPLAY_TRACKER_H

#include "replay/follower.h"

typedef enum {
    TRACK_MATCHED, // the positions are now those after the step
    TRACK_LOST,    // no run matches; the positions are still those before the step
    TRACK_PAUSED   // follower_work has reached the limit; call again with the same step
} TrackResult;

typedef struct Tracker Tracker;

// Starts before step 0. The follower must outlive it.
Tracker *tracker_new(Follower *follower);
void tracker_free(Tracker *tracker);

// TRACK_LOST proves nothing if follower_has_hit_limit.
TrackResult tracker_step(Tracker *tracker, const TestStep *step, uint64_t work_limit);

uint32_t tracker_count(const Tracker *tracker);
Position tracker_position(const Tracker *tracker, uint32_t index);

// What it holds, also of an unfinished step.
uint64_t tracker_states(const Tracker *tracker);
size_t tracker_bytes(const Tracker *tracker);

#endif
