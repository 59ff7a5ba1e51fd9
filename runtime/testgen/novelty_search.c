// A successor is kept only if novelty_table.h finds a feature or a pair of features in it that is
// new, and waits in the queue of that kind. So few states are kept that each can carry the script
// of its best arrival, and a trail is read off backwards. Each firing is remembered in the same
// way, whether or not its state is kept.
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
    NoveltyTable *table;
    Random random;
    Store *store;
    ARRAY(Arrival) arrivals; // by state
    Arrival *firings;        // by transition
    Queue queues[NOVEL_NOTHING];
    size_t script_bytes;
    uint64_t found, earned_tries, byte_limit;
    bool starts_midway, has_started;
};

NoveltySearch *novelty_search_new(const SpaceSetup *setup, const Trail *from)
{
    NoveltySearch *search = memory_allocate(1, sizeof *search);
    space_init(&search->space, setup);
    search->table = novelty_table_new(setup->model);
    search->store = store_new(search->space.width);
    search->firings = memory_allocate(setup->model->transition_count + 1, sizeof(Arrival));
    for (uint32_t i = 0; i <= setup->model->transition_count; i++)
        search->firings[i].step = DSTM_NONE;
    if (from) {
        trail_play(from, search->space.run, NULL, NULL);
        packer_normalize(search->space.packer, search->space.run->state);
        store_add(search->store, space_pack(&search->space));
        ARRAY_PUSH(search->arrivals, (Arrival){.from = DSTM_NONE});
        ARRAY_PUSH(search->queues[NOVEL_FEATURE].states, 0);
        search->starts_midway = search->has_started = true;
    }
    return search;
}

void novelty_search_free(NoveltySearch *search)
{
    if (!search)
        return;
    for (uint32_t i = 0; i <= search->space.run->model->transition_count; i++)
        script_free(&search->firings[i].script);
    for (size_t i = 0; i < search->arrivals.count; i++)
        script_free(&search->arrivals.items[i].script);
    for (size_t i = 0; i < COUNT_OF(search->queues); i++)
        free(search->queues[i].states.items);
    free(search->firings);
    free(search->arrivals.items);
    store_free(search->store);
    novelty_table_free(search->table);
    space_free(&search->space);
    free(search);
}

static void arrive(NoveltySearch *search, Arrival *arrival, uint32_t from, uint32_t step)
{
    arrival->from = from;
    arrival->step = step;
    script_copy(&arrival->script, stepper_script(search->space.stepper));
}

static void consider_outcome(NoveltySearch *search, uint32_t from)
{
    Space *space = &search->space;
    if (space->run->fault.cause != DSTM_OK)
        return;
    uint32_t step = from == DSTM_NONE ? 0 : search->arrivals.items[from].step + 1;
    Outcome outcome = stepper_outcome(space->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        Arrival *firing = &search->firings[outcome.taken[i]];
        search->found += firing->step == DSTM_NONE;
        if (step < firing->step)
            arrive(search, firing, from, step);
    }

    if (novelty_search_bytes(search) > search->byte_limit)
        return;
    Novelty novelty = novelty_table_judge(search->table, space->run->state, step);
    if (novelty == NOVEL_NOTHING)
        return;
    uint32_t state = store_add(search->store, space_pack(space));
    if (state == search->arrivals.count)
        ARRAY_PUSH(search->arrivals, (Arrival){.step = DSTM_NONE});
    Arrival *arrival = &search->arrivals.items[state];
    if (step >= arrival->step)
        return;
    arrive(search, arrival, from, step);
    search->script_bytes += (arrival->script.choice_capacity + arrival->script.input_capacity) * 4;
    ARRAY_PUSH(search->queues[novelty].states, state);
}

static void expand(NoveltySearch *search, uint32_t state)
{
    Stepper *stepper = search->space.stepper;
    space_begin(&search->space, state == DSTM_NONE ? SPACE_START : store_get(search->store, state));
    for (unsigned i = 0; i < TRIES_IN_ORDER && !stepper_is_done(stepper); i++)
        if (stepper_next(stepper, stepper_work(stepper) + 1))
            consider_outcome(search, state);
    uint64_t found = search->found;
    for (unsigned i = 0; i < TRIES_AT_RANDOM && !stepper_is_done(stepper); i++)
        if (stepper_sample(stepper, &search->random))
            consider_outcome(search, state);
    search->earned_tries += (search->found - found) * TRIES_PER_FIND;
    if (state != DSTM_NONE && !stepper_is_done(stepper) &&
        search->earned_tries >= TRIES_AT_RANDOM) {
        search->earned_tries -= TRIES_AT_RANDOM;
        ARRAY_PUSH(search->queues[NOVEL_FEATURE].states, state);
    }
}

// The queues share the work, since a counter alone can keep the first one full for ever.
static Queue *next_queue(NoveltySearch *search)
{
    Queue *features = &search->queues[NOVEL_FEATURE], *pairs = &search->queues[NOVEL_PAIR];
    if (pairs->next == pairs->states.count)
        return features->next < features->states.count ? features : NULL;
    return features->next < features->states.count && features->work / 4 <= pairs->work ? features
                                                                                        : pairs;
}

bool novelty_search_advance(NoveltySearch *search, uint64_t work_limit, uint64_t byte_limit)
{
    search->byte_limit = byte_limit;
    if (!search->has_started)
        expand(search, DSTM_NONE);
    search->has_started = true;
    for (Queue *queue; (queue = next_queue(search));) {
        uint64_t work = novelty_search_work(search);
        if (work >= work_limit || novelty_search_bytes(search) > byte_limit)
            return true;
        expand(search, queue->states.items[queue->next++]);
        queue->work += novelty_search_work(search) - work;
    }
    return false;
}

// A state's own arrival may have become earlier since its successors were found.
static uint32_t count_steps(const NoveltySearch *search, const Arrival *arrival)
{
    uint32_t count = 0;
    for (; arrival->from != DSTM_NONE; arrival = &search->arrivals.items[arrival->from])
        count++;
    return count;
}

uint32_t novelty_search_step(const NoveltySearch *search, uint32_t transition)
{
    return search->firings[transition].step;
}

Trail novelty_search_trail(const NoveltySearch *search, uint32_t transition)
{
    const Arrival *arrival = &search->firings[transition];
    Trail trail = {.pack_flags = search->space.pack_flags};
    trail.steps.count = count_steps(search, arrival) + !search->starts_midway;
    GROW(trail.steps.items, trail.steps.capacity, trail.steps.count);
    for (size_t i = trail.steps.count; i-- > 0;) {
        script_copy(&trail.steps.items[i], &arrival->script);
        if (i > 0)
            arrival = &search->arrivals.items[arrival->from];
    }
    return trail;
}

uint64_t novelty_search_work(const NoveltySearch *search)
{
    return stepper_work(search->space.stepper) + novelty_table_work(search->table);
}

size_t novelty_search_bytes(const NoveltySearch *search)
{
    return space_bytes(&search->space) + store_bytes(search->store) +
           novelty_table_bytes(search->table) + search->script_bytes +
           search->arrivals.capacity * sizeof(Arrival);
}
