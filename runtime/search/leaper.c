// Write s+i for the state s after i periods. For i below the patience of a step from s
// (core/clock.h), the step from s+i asks the same questions, gets the same answers and fires the
// same transitions. So an outcome t that keeps none of the running clocks is the same from every
// s+i, and one whose running clocks are all kept becomes t+i. Running it again from s+1 tells
// which.
//
// A level L may be skipped if each outcome of the first kind is known already, and each of the
// second comes to L+1 by way of known states. Then the next levels hold nothing but L+1, L+2 and so
// on, in which nothing new fires. The search goes on from the states of L that can wait. The others
// must follow from those within a few steps, and the leap stops so much short of the patience.
#include "search/leaper.h"

#include "search/clocks.h"
#include "search/trail.h"

#include <stdlib.h>

enum {
    LONGEST_WAY = 64, // from an outcome to L+1
    // An attempt may cost so many times the work of its level. One that fails is not repeated until
    // the search has done so many times the work that it took.
    WORK_FACTOR = 16
};

// From s+i, a step leads to the state `to`+i; both are numbers in L+1.
typedef struct {
    uint32_t from, to;
} Link;

struct Leaper {
    Space space;
    Clocks clocks;
    Words source, outcome;
    uint64_t last_work, next_work; // of the search: at the last level, and for the next attempt

    // The attempt.
    const Level *level;
    uint64_t work_limit;
    Store *later;           // L+1
    ARRAY(uint32_t) delays; // by state of that: steps after a wait until it follows, or DSTM_NONE
    ARRAY(Link) links;
    ARRAY(uint32_t) waiters; // states of L
    uint32_t longest;        // of their clocks
};

Leaper *leaper_new(const SpaceSetup *setup)
{
    if (!setup->may_leap || !clocks_exist(setup->model))
        return NULL;
    Leaper *leaper = memory_allocate(1, sizeof *leaper);
    SpaceSetup own = *setup;
    own.stepping.never_merges = true; // tries may meet at one time and not at another
    space_init(&leaper->space, &own);
    leaper->later = store_new(leaper->space.width);
    return leaper;
}

void leaper_free(Leaper *leaper)
{
    if (!leaper)
        return;
    space_free(&leaper->space);
    clocks_free(&leaper->clocks);
    store_free(leaper->later);
    free(leaper->source.items);
    free(leaper->outcome.items);
    free(leaper->delays.items);
    free(leaper->links.items);
    free(leaper->waiters.items);
    free(leaper);
}

static Packed level_state(Leaper *leaper, uint32_t number)
{
    return store_read(leaper->level->store, number, &leaper->source);
}

static const Clocks *read_clocks(Leaper *leaper)
{
    clocks_read(&leaper->clocks, leaper->space.run->model, leaper->space.run->state);
    return &leaper->clocks;
}

static bool is_known(const Leaper *leaper, Packed state)
{
    return store_find(leaper->level->store, state) < leaper->level->end;
}

static bool comes_to_next_level(Leaper *leaper, Packed state)
{
    for (unsigned i = 0; i < LONGEST_WAY && is_known(leaper, state); i++) {
        state = space_pack_later(&leaper->space, state, 1);
        if (store_find(leaper->later, state) != DSTM_NONE)
            return true;
    }
    return false;
}

// What is left of the clocks after the last outcome's step, if that starts a period later.
static uint64_t sum_when_later(Leaper *leaper, Packed source, const Script *script)
{
    dstm_run *run = leaper->space.run;
    uint32_t patience = run->patience;
    space_unpack(&leaper->space, source);
    dstm_pass_time(run->model, run->state, 1);
    script_play(script, run);
    run->patience = patience;
    return read_clocks(leaper)->sum;
}

// `from` is the number of source+1. Sets `waits` if the outcome is that very state, and idle.
static bool allows_leap(Leaper *leaper, Packed source, uint32_t from, bool *waits)
{
    Space *space = &leaper->space;
    bool is_idle = stepper_was_idle(space->stepper);
    const Script *script = stepper_script(space->stepper);
    uint64_t sum = read_clocks(leaper)->sum, count = leaper->clocks.running.count;
    Packed outcome = packed_copy(space_pack(space), &leaper->outcome);
    uint32_t to = store_find(leaper->later, outcome);
    if (is_idle && to == from)
        return *waits = true;

    uint64_t kept = sum - sum_when_later(leaper, source, script);
    if (kept == 0)
        return is_known(leaper, outcome);
    if (kept != count)
        return false;
    if (to == DSTM_NONE)
        return comes_to_next_level(leaper, outcome);
    ARRAY_PUSH(leaper->links, (Link){from, to});
    return true;
}

static bool examine(Leaper *leaper, uint32_t number)
{
    Space *space = &leaper->space;
    Packed source = level_state(leaper, number);
    uint32_t from = store_find(leaper->later, space_pack_later(space, source, 1));
    space_begin(space, source);
    uint32_t longest = read_clocks(leaper)->longest;
    bool waits = false;
    while (stepper_next(space->stepper, leaper->work_limit))
        if (space->run->patience < 2 ||
            (space->run->fault.cause == DSTM_OK && !allows_leap(leaper, source, from, &waits)))
            return false;
    if (waits) {
        ARRAY_PUSH(leaper->waiters, number);
        leaper->delays.items[from] = 0;
        leaper->longest = longest > leaper->longest ? longest : leaper->longest;
    }
    return stepper_is_done(space->stepper);
}

// How many steps it takes until all of the level has followed from the states that wait.
static uint32_t greatest_delay(Leaper *leaper)
{
    uint32_t *delays = leaper->delays.items, delay = 0;
    for (bool has_grown = true; has_grown; delay += has_grown) {
        has_grown = false;
        for (size_t i = 0; i < leaper->links.count; i++) {
            Link link = leaper->links.items[i];
            if (delays[link.from] == delay && delays[link.to] == DSTM_NONE) {
                delays[link.to] = delay + 1;
                has_grown = true;
            }
        }
    }
    for (size_t i = 0; i < leaper->delays.count; i++)
        if (delays[i] == DSTM_NONE)
            return DSTM_NONE;
    return delay;
}

static uint32_t measure_leap(Leaper *leaper)
{
    const Level *level = leaper->level;
    Space *space = &leaper->space;
    store_clear(leaper->later);
    leaper->delays.count = leaper->links.count = leaper->waiters.count = leaper->longest = 0;
    for (uint32_t number = level->first; number < level->end; number++)
        if (store_add(leaper->later, space_pack_later(space, level_state(leaper, number), 1)) ==
            leaper->delays.count)
            ARRAY_PUSH(leaper->delays, DSTM_NONE);

    space->run->patience = UINT32_MAX;
    for (uint32_t number = level->first; number < level->end; number++)
        if (!examine(leaper, number))
            return 0;
    uint32_t patience = space->run->patience, delay = greatest_delay(leaper);
    uint32_t steps = patience > delay ? patience - delay : 0;
    steps = steps < leaper->longest ? steps : leaper->longest;
    return steps > 1 && trail_can_wait(level->step, steps) ? steps : 0;
}

uint32_t leaper_try(Leaper *leaper, Level *level)
{
    uint64_t level_work = level->work - leaper->last_work;
    leaper->last_work = level->work;
    if (level->work < leaper->next_work)
        return 0;
    Space *space = &leaper->space;
    uint64_t start = stepper_work(space->stepper);
    leaper->level = level;
    leaper->work_limit = start + WORK_FACTOR * level_work;
    uint32_t steps = measure_leap(leaper);
    for (size_t i = 0; steps > 0 && i < leaper->waiters.count; i++)
        store_add(level->store,
                  space_pack_later(space, level_state(leaper, leaper->waiters.items[i]), steps));

    uint64_t work = stepper_work(space->stepper) - start + 4 * (level->end - level->first);
    leaper->last_work = level->work += work;
    leaper->next_work = steps > 0 ? 0 : level->work + WORK_FACTOR * work;
    return steps;
}
