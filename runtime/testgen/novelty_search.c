// A successor is kept only if novelty_table.h finds a feature or a pair of features in it that is
// new, and waits in the queue of that kind. So few states are kept that each can carry the script
// of its best arrival, and a trail is read off backwards. Each firing is remembered in the same
// way, whether or not its state is kept.
//
// A step in which only time passes is not judged. Its state waits instead, for as long as the tries
// at the step have shown that nothing changes (core/clock.h). A monitor runs within each try, so
// its conditions count too, and a step in which it makes progress is no wait.
#include "testgen/novelty_search.h"

#include "search/clocks.h"
#include "search/store.h"
#include "testgen/novelty_table.h"

#include <stdlib.h>

// A state may have more successors than can be counted: take the first, then a random few.
enum { TRIES_IN_ORDER = 128, TRIES_AT_RANDOM = 96 };
// Each transition that those find earns so many more; n rivals take about n ln n to find.
enum { TRIES_PER_FIND = 16 };

// A move, and the stored state that it starts from.
typedef struct {
    uint32_t from; // DSTM_NONE for the first
    uint32_t step;
    Move move;
} Arrival;

// What the tries from one state have shown about waiting there.
typedef struct {
    Packed later;          // the state after one period; empty if there are no clocks
    uint32_t most;         // steps that it can wait, or 0
    uint32_t until_change; // the least patience above 1, with any input
    bool is_changing;      // some try had a patience of 1
} Pause;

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
    Pause pause;
    Clocks clocks;
    Words later_words;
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
        script_free(&search->firings[i].move.script);
    for (size_t i = 0; i < search->arrivals.count; i++)
        script_free(&search->arrivals.items[i].move.script);
    for (size_t i = 0; i < COUNT_OF(search->queues); i++)
        free(search->queues[i].states.items);
    clocks_free(&search->clocks);
    free(search->later_words.items);
    free(search->firings);
    free(search->arrivals.items);
    store_free(search->store);
    novelty_table_free(search->table);
    space_free(&search->space);
    free(search);
}

static void arrive(NoveltySearch *search, Arrival *arrival, uint32_t from, uint32_t step,
                   uint32_t wait)
{
    arrival->from = from;
    arrival->step = step;
    arrival->move.wait = wait;
    if (wait == 0)
        script_copy(&arrival->move.script, stepper_script(search->space.stepper));
}

static uint32_t step_after(const NoveltySearch *search, uint32_t from, uint32_t wait)
{
    return from == DSTM_NONE ? 0 : search->arrivals.items[from].step + (wait > 0 ? wait : 1);
}

static void keep(NoveltySearch *search, Packed packed, uint32_t from, uint32_t wait, Queue *queue)
{
    uint32_t state = store_add(search->store, packed), step = step_after(search, from, wait);
    if (state == search->arrivals.count)
        ARRAY_PUSH(search->arrivals, (Arrival){.step = DSTM_NONE});
    Arrival *arrival = &search->arrivals.items[state];
    if (step >= arrival->step)
        return;
    arrive(search, arrival, from, step, wait);
    const Script *script = &arrival->move.script;
    search->script_bytes += (script->choice_capacity + script->input_capacity) * 4;
    ARRAY_PUSH(queue->states, state);
}

// Also learns from the try for how long a wait would change nothing.
static bool has_only_waited(NoveltySearch *search)
{
    Space *space = &search->space;
    Pause *pause = &search->pause;
    uint32_t patience = space->run->patience;
    if (patience > 1 && patience < pause->until_change)
        pause->until_change = patience;
    pause->is_changing |= patience == 1;
    if (!stepper_was_idle(space->stepper) || !packed_equal(space_pack(space), pause->later))
        return false;
    pause->most = patience < search->clocks.longest ? patience : search->clocks.longest;
    return true;
}

static void consider_outcome(NoveltySearch *search, uint32_t from)
{
    Space *space = &search->space;
    if (space->run->fault.cause != DSTM_OK ||
        (search->pause.later.count > 0 && has_only_waited(search)))
        return;
    uint32_t step = step_after(search, from, 0);
    Outcome outcome = stepper_outcome(space->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++) {
        Arrival *firing = &search->firings[outcome.taken[i]];
        search->found += firing->step == DSTM_NONE;
        if (step < firing->step)
            arrive(search, firing, from, step, 0);
    }

    if (novelty_search_bytes(search) > search->byte_limit)
        return;
    Novelty novelty = novelty_table_judge(search->table, space->run->state, step,
                                          outcome.taken_count > 0 ? outcome.taken[0] : DSTM_NONE);
    if (novelty != NOVEL_NOTHING)
        keep(search, space_pack(space), from, 0, &search->queues[novelty]);
}

static void add_wait(NoveltySearch *search, uint32_t state, uint32_t wait, Queue *queue)
{
    if (!trail_can_wait(search->arrivals.items[state].step, wait))
        return;
    keep(search, space_pack_later(&search->space, store_get(search->store, state), wait), state,
         wait, queue);
}

// Waits until something changes, and until shortly before, where an input may still be in time.
static void add_waits(NoveltySearch *search, uint32_t state, Queue *queue)
{
    static const uint32_t leads[] = {0, 1, 4};
    Pause pause = search->pause;
    for (size_t i = 0; i < COUNT_OF(leads); i++) {
        if (leads[i] < pause.most)
            add_wait(search, state, pause.most - leads[i], queue);
        if (leads[i] < pause.until_change && pause.until_change < pause.most)
            add_wait(search, state, pause.until_change - leads[i], queue);
    }
    // An action that copies a timer makes every period differ, so do not follow that for long.
    if (pause.is_changing && pause.most > 1 && search->arrivals.items[state].move.wait != 1)
        add_wait(search, state, 1, queue);
}

static void begin_expanding(NoveltySearch *search, uint32_t state)
{
    Space *space = &search->space;
    Packed source = state == DSTM_NONE ? SPACE_START : store_get(search->store, state);
    search->pause = (Pause){.until_change = UINT32_MAX};
    bool has_clocks = state != DSTM_NONE && clocks_exist(space->run->model);
    if (has_clocks)
        search->pause.later = packed_copy(space_pack_later(space, source, 1), &search->later_words);
    space_begin(space, source);
    if (has_clocks)
        clocks_read(&search->clocks, space->run->model, space->run->state);
}

// What comes of waiting is as novel as the state itself, and so joins its `queue`.
static void expand(NoveltySearch *search, uint32_t state, Queue *queue)
{
    Stepper *stepper = search->space.stepper;
    dstm_run *run = search->space.run;
    begin_expanding(search, state);
    for (unsigned i = 0; i < TRIES_IN_ORDER && !stepper_is_done(stepper); i++) {
        run->patience = UINT32_MAX;
        if (stepper_next(stepper, stepper_work(stepper) + 1))
            consider_outcome(search, state);
    }
    uint64_t found = search->found;
    for (unsigned i = 0; i < TRIES_AT_RANDOM && !stepper_is_done(stepper); i++) {
        run->patience = UINT32_MAX;
        if (stepper_sample(stepper, &search->random))
            consider_outcome(search, state);
    }
    add_waits(search, state, queue);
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
    static const uint64_t shares[] = {[NOVEL_FEATURE] = 4, [NOVEL_PAIR] = 1, [NOVEL_TIME] = 1};
    Queue *next = NULL;
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        Queue *queue = &search->queues[i];
        if (queue->next < queue->states.count && queue->work / shares[i] < least) {
            next = queue;
            least = queue->work / shares[i];
        }
    }
    return next;
}

// Where only time is new, the newest state goes first: one way through a long wait is enough.
static uint32_t take_state(NoveltySearch *search, Queue *queue)
{
    bool is_stack = queue == &search->queues[NOVEL_TIME];
    return queue->states.items[is_stack ? --queue->states.count : queue->next++];
}

bool novelty_search_advance(NoveltySearch *search, uint64_t work_limit, uint64_t byte_limit)
{
    search->byte_limit = byte_limit;
    if (!search->has_started)
        expand(search, DSTM_NONE, NULL);
    search->has_started = true;
    for (Queue *queue; (queue = next_queue(search));) {
        uint64_t work = novelty_search_work(search);
        if (work >= work_limit || novelty_search_bytes(search) > byte_limit)
            return true;
        expand(search, take_state(search, queue), queue);
        queue->work += novelty_search_work(search) - work;
    }
    return false;
}

uint32_t novelty_search_step(const NoveltySearch *search, uint32_t transition)
{
    return search->firings[transition].step;
}

// A state's own arrival may have become earlier since its successors were found.
Trail novelty_search_trail(const NoveltySearch *search, uint32_t transition)
{
    ARRAY(const Move *) moves = {0};
    const Arrival *arrival = &search->firings[transition];
    for (; arrival->from != DSTM_NONE; arrival = &search->arrivals.items[arrival->from])
        ARRAY_PUSH(moves, &arrival->move);
    Trail trail = {.pack_flags = search->space.pack_flags};
    if (!search->starts_midway)
        trail_add(&trail, &arrival->move);
    while (moves.count > 0)
        trail_add(&trail, moves.items[--moves.count]);
    free(moves.items);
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
