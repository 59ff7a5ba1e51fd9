#include "replay/tracker.h"

#include "search/store.h"

#include <stdlib.h>

struct Tracker {
    Follower *follower;
    Store *before, *after;
    uint32_t done; // the positions of `before` whose successors are all in `after`
    bool has_begun, tries_every_order;
};

Tracker *tracker_new(Follower *follower)
{
    Tracker *tracker = memory_allocate(1, sizeof *tracker);
    *tracker = (Tracker){.follower = follower, .before = store_new(0), .after = store_new(0)};
    store_add(tracker->before, follower_origin(follower));
    return tracker;
}

void tracker_free(Tracker *tracker)
{
    store_free(tracker->before);
    store_free(tracker->after);
    free(tracker);
}

TrackResult tracker_step(Tracker *tracker, const TestStep *step, uint64_t work_limit)
{
    while (tracker->done < store_count(tracker->before)) {
        if (!tracker->has_begun)
            follower_begin(tracker->follower, store_get(tracker->before, tracker->done), step,
                           tracker->tries_every_order);
        Position next;
        while (follower_next(tracker->follower, work_limit, &next))
            store_add(tracker->after, next);
        tracker->has_begun = !follower_is_done(tracker->follower);
        if (tracker->has_begun)
            return TRACK_PAUSED;
        tracker->tries_every_order = follower_needs_every_order(tracker->follower);
        tracker->done += !tracker->tries_every_order;
    }
    tracker->done = 0;
    if (store_count(tracker->after) == 0)
        return TRACK_LOST;
    Store *spare = tracker->before;
    tracker->before = tracker->after;
    tracker->after = spare;
    store_clear(spare);
    return TRACK_MATCHED;
}

uint32_t tracker_count(const Tracker *tracker)
{
    return store_count(tracker->before);
}

Position tracker_position(const Tracker *tracker, uint32_t index)
{
    return store_get(tracker->before, index);
}

uint64_t tracker_states(const Tracker *tracker)
{
    return (uint64_t)store_count(tracker->before) + store_count(tracker->after);
}

size_t tracker_bytes(const Tracker *tracker)
{
    return store_bytes(tracker->before) + store_bytes(tracker->after);
}
