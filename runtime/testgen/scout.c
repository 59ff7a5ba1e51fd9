#include "testgen/scout.h"

#include "search/store.h"
#include "testgen/novelty.h"

#include <stdlib.h>

// A state may have more successors than can be counted: take the first, then a random few.
enum { TRIES_IN_ORDER = 128, TRIES_AT_RANDOM = 96 };
// Each transition that those find earns so many more; n rivals take about n ln n to find.
enum { TRIES_PER_FIND = 16 };

// A step, and the stored state that it starts from.
typedef struct {
    uint32_t from; // DSTM_NONE for the first
    uint32_t step;
    Script script;
} Arrival;

typedef struct {
    ARRAY(uint32_t) states;
    size_t next;
    uint64_t work;
} Queue;

struct Scout {
    Space space;
    Novelties *novelties;
    Random random;
    Store *store;
    ARRAY(Arrival) arrivals; // by state
    Arrival *firings;        // by transition
    Queue queues[NOVEL_NOTHING];
    size_t script_bytes;
    uint64_t found, earned_tries;
    bool starts_midway, has_started;
};

Scout *scout_new(const SpaceSetup *setup, const Trail *from)
{
    Scout *scout = memory_allocate(1, sizeof *scout);
    space_init(&scout->space, setup);
    scout->novelties = novelties_new(setup->model);
    scout->store = store_new(scout->space.width);
    scout->firings = memory_allocate(setup->model->transition_count + 1, sizeof(Arrival));
    for (uint32_t i = 0; i <= setup->model->transition_count; i++)
        scout->firings[i].step = DSTM_NONE;
    if (from) {
        trail_play(from, scout->space.run, NULL, NULL);
        packer_normalize(scout->space.packer, scout->space.run->state);
        store_add(scout->store, space_pack(&scout->space));
        ARRAY_PUSH(scout->arrivals, (Arrival){.from = DSTM_NONE});
        ARRAY_PUSH(scout->queues[NOVEL_FEATURE].states, 0);
        scout->starts_midway = scout->has_started = true;
    }
    return scout;
}

void scout_free(Scout *scout)
{
    if (!scout)
        return;
    for (uint32_t i = 0; i <= scout->space.run->model->transition_count; i++)
        script_free(&scout->firings[i].script);
    for (size_t i = 0; i < scout->arrivals.count; i++)
        script_free(&scout->arrivals.items[i].script);
    for (size_t i = 0; i < COUNT_OF(scout->queues); i++)
        free(scout->queues[i].states.items);
    free(scout->firings);
    free(scout->arrivals.items);
    store_free(scout->store);
    novelties_free(scout->novelties);
    space_free(&scout->space);
    free(scout);
}

static void arrive(Scout *scout, Arrival *arrival, uint32_t from, uint32_t step)
{
    arrival->from = from;
    arrival->step = step;
    script_copy(&arrival->script, stepper_script(scout->space.stepper));
}

static void consider_outcome(Scout *scout, uint32_t from)
{
    Space *space = &scout->space;
    if (space->run->fault.cause != DSTM_OK)
        return;
    uint32_t step = from == DSTM_NONE ? 0 : scout->arrivals.items[from].step + 1;
    Outcome outcome = stepper_outcome(space->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        Arrival *firing = &scout->firings[outcome.taken[i]];
        scout->found += firing->step == DSTM_NONE;
        if (step < firing->step)
            arrive(scout, firing, from, step);
    }

    Novelty novelty = novelties_judge(scout->novelties, space->run->state, step);
    if (novelty == NOVEL_NOTHING)
        return;
    uint32_t state = store_add(scout->store, space_pack(space));
    if (state == scout->arrivals.count)
        ARRAY_PUSH(scout->arrivals, (Arrival){.step = DSTM_NONE});
    Arrival *arrival = &scout->arrivals.items[state];
    if (step >= arrival->step)
        return;
    arrive(scout, arrival, from, step);
    scout->script_bytes += (arrival->script.choice_capacity + arrival->script.input_capacity) * 4;
    ARRAY_PUSH(scout->queues[novelty].states, state);
}

static void expand(Scout *scout, uint32_t state)
{
    Stepper *stepper = scout->space.stepper;
    space_begin(&scout->space, state == DSTM_NONE ? SPACE_START : store_get(scout->store, state));
    for (unsigned i = 0; i < TRIES_IN_ORDER && !stepper_is_done(stepper); i++)
        if (stepper_next(stepper, stepper_work(stepper) + 1))
            consider_outcome(scout, state);
    uint64_t found = scout->found;
    for (unsigned i = 0; i < TRIES_AT_RANDOM && !stepper_is_done(stepper); i++)
        if (stepper_sample(stepper, &scout->random))
            consider_outcome(scout, state);
    scout->earned_tries += (scout->found - found) * TRIES_PER_FIND;
    if (state != DSTM_NONE && !stepper_is_done(stepper) && scout->earned_tries >= TRIES_AT_RANDOM) {
        scout->earned_tries -= TRIES_AT_RANDOM;
        ARRAY_PUSH(scout->queues[NOVEL_FEATURE].states, state);
    }
}

// The queues share the work, since a counter alone can keep the first one full for ever.
static Queue *next_queue(Scout *scout)
{
    Queue *features = &scout->queues[NOVEL_FEATURE], *pairs = &scout->queues[NOVEL_PAIR];
    if (pairs->next == pairs->states.count)
        return features->next < features->states.count ? features : NULL;
    return features->next < features->states.count && features->work / 4 <= pairs->work ? features
                                                                                        : pairs;
}

bool scout_advance(Scout *scout, uint64_t work_limit)
{
    if (!scout->has_started)
        expand(scout, DSTM_NONE);
    scout->has_started = true;
    for (Queue *queue; (queue = next_queue(scout));) {
        uint64_t work = scout_work(scout);
        if (work >= work_limit)
            return true;
        expand(scout, queue->states.items[queue->next++]);
        queue->work += scout_work(scout) - work;
    }
    return false;
}

// A state's own arrival may have become earlier since its successors were found.
static uint32_t count_steps(const Scout *scout, const Arrival *arrival)
{
    uint32_t count = 0;
    for (; arrival->from != DSTM_NONE; arrival = &scout->arrivals.items[arrival->from])
        count++;
    return count;
}

uint32_t scout_step(const Scout *scout, uint32_t transition)
{
    return scout->firings[transition].step;
}

Trail scout_trail(const Scout *scout, uint32_t transition)
{
    const Arrival *arrival = &scout->firings[transition];
    Trail trail = {.pack_flags = scout->space.pack_flags};
    trail.steps.count = count_steps(scout, arrival) + !scout->starts_midway;
    GROW(trail.steps.items, trail.steps.capacity, trail.steps.count);
    for (size_t i = trail.steps.count; i-- > 0;) {
        script_copy(&trail.steps.items[i], &arrival->script);
        if (i > 0)
            arrival = &scout->arrivals.items[arrival->from];
    }
    return trail;
}

uint64_t scout_work(const Scout *scout)
{
    return stepper_work(scout->space.stepper) + novelties_work(scout->novelties);
}

size_t scout_bytes(const Scout *scout)
{
    return store_bytes(scout->store) + novelties_bytes(scout->novelties) + scout->script_bytes +
           scout->arrivals.capacity * sizeof(Arrival);
}
