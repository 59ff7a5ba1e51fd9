// Two stores take turns: the positions before the step, and those found so far after it. The work
// can pause within any position, so that the caller can heed its limits.
#include "conformance/match_breadth_first.h"

#include "search/store.h"

#include <stdlib.h>

struct BreadthFirst {
    TestStepper *stepper;
    Store *before, *after;
    uint32_t done; // the positions of `before` whose successors are all in `after`
    bool has_begun, tries_every_order;
};

BreadthFirst *breadth_first_new(TestStepper *stepper)
{
    BreadthFirst *search = memory_allocate(1, sizeof *search);
    *search = (BreadthFirst){.stepper = stepper, .before = store_new(0), .after = store_new(0)};
    store_add(search->before, test_stepper_origin(stepper));
    return search;
}

void breadth_first_free(BreadthFirst *search)
{
    store_free(search->before);
    store_free(search->after);
    free(search);
}

static void turn(BreadthFirst *search)
{
    Store *spare = search->before;
    search->before = search->after;
    search->after = spare;
    store_clear(spare);
}

uint64_t breadth_first_patience(BreadthFirst *search, const TestStep *step, uint64_t most)
{
    if (search->has_begun || search->done > 0 || search->tries_every_order)
        return 0;
    Position next;
    for (uint32_t i = 0; i < store_count(search->before) && most > 0; i++)
        most = test_stepper_wait(search->stepper, store_get(search->before, i), step, most, &next);
    return most;
}

void breadth_first_wait(BreadthFirst *search, const TestStep *step, uint64_t count)
{
    Position next;
    for (uint32_t i = 0; i < store_count(search->before); i++) {
        if (test_stepper_wait(search->stepper, store_get(search->before, i), step, count, &next))
            store_add(search->after, next);
    }
    turn(search);
}

StepMatch breadth_first_step(BreadthFirst *search, const TestStep *step, uint64_t work_limit)
{
    while (search->done < store_count(search->before)) {
        if (!search->has_begun)
            test_stepper_begin(search->stepper, store_get(search->before, search->done), step,
                               search->tries_every_order);
        Position next;
        while (test_stepper_next(search->stepper, work_limit, &next))
            store_add(search->after, next);
        search->has_begun = !test_stepper_is_done(search->stepper);
        if (search->has_begun)
            return STEP_PAUSED;
        search->tries_every_order = test_stepper_needs_every_order(search->stepper);
        search->done += !search->tries_every_order;
    }
    search->done = 0;
    if (store_count(search->after) == 0)
        return STEP_UNMATCHED;
    turn(search);
    return STEP_MATCHED;
}

uint32_t breadth_first_count(const BreadthFirst *search)
{
    return store_count(search->before);
}

Position breadth_first_position(const BreadthFirst *search, uint32_t index)
{
    return store_get(search->before, index);
}

uint64_t breadth_first_states(const BreadthFirst *search)
{
    return (uint64_t)store_count(search->before) + store_count(search->after);
}

size_t breadth_first_bytes(const BreadthFirst *search)
{
    return store_bytes(search->before) + store_bytes(search->after);
}
