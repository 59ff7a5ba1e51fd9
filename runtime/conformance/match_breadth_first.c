#include "conformance/match_breadth_first.h"

#include "search/store.h"

#include <stdlib.h>

struct BreadthFirst {
    TestStepper *test_stepper;
    Store *before, *after;
    uint32_t done; // the positions of `before` whose successors are all in `after`
    bool has_begun, tries_every_order;
};

BreadthFirst *breadth_first_new(TestStepper *test_stepper)
{
    BreadthFirst *breadth_first = memory_allocate(1, sizeof *breadth_first);
    *breadth_first =
        (BreadthFirst){.test_stepper = test_stepper, .before = store_new(0), .after = store_new(0)};
    store_add(breadth_first->before, test_stepper_origin(test_stepper));
    return breadth_first;
}

void breadth_first_free(BreadthFirst *breadth_first)
{
    store_free(breadth_first->before);
    store_free(breadth_first->after);
    free(breadth_first);
}

TrackResult breadth_first_step(BreadthFirst *breadth_first, const TestStep *step,
                               uint64_t work_limit)
{
    while (breadth_first->done < store_count(breadth_first->before)) {
        if (!breadth_first->has_begun)
            test_stepper_begin(breadth_first->test_stepper,
                               store_get(breadth_first->before, breadth_first->done), step,
                               breadth_first->tries_every_order);
        Position next;
        while (test_stepper_next(breadth_first->test_stepper, work_limit, &next))
            store_add(breadth_first->after, next);
        breadth_first->has_begun = !test_stepper_is_done(breadth_first->test_stepper);
        if (breadth_first->has_begun)
            return TRACK_PAUSED;
        breadth_first->tries_every_order =
            test_stepper_needs_every_order(breadth_first->test_stepper);
        breadth_first->done += !breadth_first->tries_every_order;
    }
    breadth_first->done = 0;
    if (store_count(breadth_first->after) == 0)
        return TRACK_LOST;
    Store *spare = breadth_first->before;
    breadth_first->before = breadth_first->after;
    breadth_first->after = spare;
    store_clear(spare);
    return TRACK_MATCHED;
}

uint32_t breadth_first_count(const BreadthFirst *breadth_first)
{
    return store_count(breadth_first->before);
}

Position breadth_first_position(const BreadthFirst *breadth_first, uint32_t index)
{
    return store_get(breadth_first->before, index);
}

uint64_t breadth_first_states(const BreadthFirst *breadth_first)
{
    return (uint64_t)store_count(breadth_first->before) + store_count(breadth_first->after);
}

size_t breadth_first_bytes(const BreadthFirst *breadth_first)
{
    return store_bytes(breadth_first->before) + store_bytes(breadth_first->after);
}
