#include "testgen/novelty_search.h"

#include "search/store.h"
#include "testgen/novelty_table.h"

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

struct NoveltySearch {
    Space space;
    NoveltyTable *novelty_table;
    Random random;
    Store *store;
    ARRAY(Arrival) arrivals; // by state
    Arrival *firings;        // by transition
    Queue queues[NOVEL_NOTHING];
    size_t script_bytes;
    uint64_t found, earned_tries;
    bool starts_midway, has_started;
};

NoveltySearch *novelty_search_new(const SpaceSetup *setup, const Trail *from)
{
    NoveltySearch *novelty_search = memory_allocate(1, sizeof *novelty_search);
    space_init(&novelty_search->space, setup);
    novelty_search->novelty_table = novelty_table_new(setup->model);
    novelty_search->store = store_new(novelty_search->space.width);
    novelty_search->firings = memory_allocate(setup->model->transition_count + 1, sizeof(Arrival));
    for (uint32_t i = 0; i <= setup->model->transition_count; i++)
        novelty_search->firings[i].step = DSTM_NONE;
    if (from) {
        trail_play(from, novelty_search->space.run, NULL, NULL);
        packer_normalize(novelty_search->space.packer, novelty_search->space.run->state);
        store_add(novelty_search->store, space_pack(&novelty_search->space));
        ARRAY_PUSH(novelty_search->arrivals, (Arrival){.from = DSTM_NONE});
        ARRAY_PUSH(novelty_search->queues[NOVEL_FEATURE].states, 0);
        novelty_search->starts_midway = novelty_search->has_started = true;
    }
    return novelty_search;
}

void novelty_search_free(NoveltySearch *novelty_search)
{
    if (!novelty_search)
        return;
    for (uint32_t i = 0; i <= novelty_search->space.run->model->transition_count; i++)
        script_free(&novelty_search->firings[i].script);
    for (size_t i = 0; i < novelty_search->arrivals.count; i++)
        script_free(&novelty_search->arrivals.items[i].script);
    for (size_t i = 0; i < COUNT_OF(novelty_search->queues); i++)
        free(novelty_search->queues[i].states.items);
    free(novelty_search->firings);
    free(novelty_search->arrivals.items);
    store_free(novelty_search->store);
    novelty_table_free(novelty_search->novelty_table);
    space_free(&novelty_search->space);
    free(novelty_search);
}

static void arrive(NoveltySearch *novelty_search, Arrival *arrival, uint32_t from, uint32_t step)
{
    arrival->from = from;
    arrival->step = step;
    script_copy(&arrival->script, stepper_script(novelty_search->space.stepper));
}

static void consider_outcome(NoveltySearch *novelty_search, uint32_t from)
{
    Space *space = &novelty_search->space;
    if (space->run->fault.cause != DSTM_OK)
        return;
    uint32_t step = from == DSTM_NONE ? 0 : novelty_search->arrivals.items[from].step + 1;
    Outcome outcome = stepper_outcome(space->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        Arrival *firing = &novelty_search->firings[outcome.taken[i]];
        novelty_search->found += firing->step == DSTM_NONE;
        if (step < firing->step)
            arrive(novelty_search, firing, from, step);
    }

    Novelty novelty = novelty_table_judge(novelty_search->novelty_table, space->run->state, step);
    if (novelty == NOVEL_NOTHING)
        return;
    uint32_t state = store_add(novelty_search->store, space_pack(space));
    if (state == novelty_search->arrivals.count)
        ARRAY_PUSH(novelty_search->arrivals, (Arrival){.step = DSTM_NONE});
    Arrival *arrival = &novelty_search->arrivals.items[state];
    if (step >= arrival->step)
        return;
    arrive(novelty_search, arrival, from, step);
    novelty_search->script_bytes +=
        (arrival->script.choice_capacity + arrival->script.input_capacity) * 4;
    ARRAY_PUSH(novelty_search->queues[novelty].states, state);
}

static void expand(NoveltySearch *novelty_search, uint32_t state)
{
    Stepper *stepper = novelty_search->space.stepper;
    space_begin(&novelty_search->space,
                state == DSTM_NONE ? SPACE_START : store_get(novelty_search->store, state));
    for (unsigned i = 0; i < TRIES_IN_ORDER && !stepper_is_done(stepper); i++)
        if (stepper_next(stepper, stepper_work(stepper) + 1))
            consider_outcome(novelty_search, state);
    uint64_t found = novelty_search->found;
    for (unsigned i = 0; i < TRIES_AT_RANDOM && !stepper_is_done(stepper); i++)
        if (stepper_sample(stepper, &novelty_search->random))
            consider_outcome(novelty_search, state);
    novelty_search->earned_tries += (novelty_search->found - found) * TRIES_PER_FIND;
    if (state != DSTM_NONE && !stepper_is_done(stepper) &&
        novelty_search->earned_tries >= TRIES_AT_RANDOM) {
        novelty_search->earned_tries -= TRIES_AT_RANDOM;
        ARRAY_PUSH(novelty_search->queues[NOVEL_FEATURE].states, state);
    }
}

// The queues share the work, since a counter alone can keep the first one full for ever.
static Queue *next_queue(NoveltySearch *novelty_search)
{
    Queue *features = &novelty_search->queues[NOVEL_FEATURE],
          *pairs = &novelty_search->queues[NOVEL_PAIR];
    if (pairs->next == pairs->states.count)
        return features->next < features->states.count ? features : NULL;
    return features->next < features->states.count && features->work / 4 <= pairs->work ? features
                                                                                        : pairs;
}

bool novelty_search_advance(NoveltySearch *novelty_search, uint64_t work_limit)
{
    if (!novelty_search->has_started)
        expand(novelty_search, DSTM_NONE);
    novelty_search->has_started = true;
    for (Queue *queue; (queue = next_queue(novelty_search));) {
        uint64_t work = novelty_search_work(novelty_search);
        if (work >= work_limit)
            return true;
        expand(novelty_search, queue->states.items[queue->next++]);
        queue->work += novelty_search_work(novelty_search) - work;
    }
    return false;
}

// A state's own arrival may have become earlier since its successors were found.
static uint32_t count_steps(const NoveltySearch *novelty_search, const Arrival *arrival)
{
    uint32_t count = 0;
    for (; arrival->from != DSTM_NONE; arrival = &novelty_search->arrivals.items[arrival->from])
        count++;
    return count;
}

uint32_t novelty_search_step(const NoveltySearch *novelty_search, uint32_t transition)
{
    return novelty_search->firings[transition].step;
}

Trail novelty_search_trail(const NoveltySearch *novelty_search, uint32_t transition)
{
    const Arrival *arrival = &novelty_search->firings[transition];
    Trail trail = {.pack_flags = novelty_search->space.pack_flags};
    trail.steps.count = count_steps(novelty_search, arrival) + !novelty_search->starts_midway;
    GROW(trail.steps.items, trail.steps.capacity, trail.steps.count);
    for (size_t i = trail.steps.count; i-- > 0;) {
        script_copy(&trail.steps.items[i], &arrival->script);
        if (i > 0)
            arrival = &novelty_search->arrivals.items[arrival->from];
    }
    return trail;
}

uint64_t novelty_search_work(const NoveltySearch *novelty_search)
{
    return stepper_work(novelty_search->space.stepper) +
           novelty_table_work(novelty_search->novelty_table);
}

size_t novelty_search_bytes(const NoveltySearch *novelty_search)
{
    return store_bytes(novelty_search->store) + novelty_table_bytes(novelty_search->novelty_table) +
           novelty_search->script_bytes + novelty_search->arrivals.capacity * sizeof(Arrival);
}
