#include "replay/diver.h"

#include "replay/expect.h"
#include "search/store.h"

#include <stdlib.h>

// How a position was first reached. Its script ends where the next position's begins.
typedef struct {
    size_t script_end;
    uint32_t parent;
    bool violates; // here or before
} Link;

// A position whose successors are not all known. Work on it stops at the first new one, and each
// return to it may cost twice as much, so running the step again from its start costs little.
typedef struct {
    uint32_t position;
    bool tries_every_order;
    uint64_t budget;
} Task;

struct Diver {
    Follower *follower;
    const Test *test;
    Store *positions;
    ARRAY(Link) links;
    ARRAY(uint32_t) choices;
    ARRAY(Task) stack;
    ARRAY(Task) costly; // taken up when the stack is empty
    uint32_t best, given;

    bool is_busy;
    Task task;
    uint32_t first_new;
    uint64_t start_work;
};

Diver *diver_new(Follower *follower, const Test *test)
{
    Diver *diver = memory_allocate(1, sizeof *diver);
    *diver = (Diver){.follower = follower, .test = test, .positions = store_new(0)};
    store_add(diver->positions, follower_origin(follower));
    ARRAY_PUSH(diver->links, (Link){0});
    ARRAY_PUSH(diver->stack, (Task){0});
    GROW(diver->choices.items, diver->choices.capacity, 1);
    return diver;
}

void diver_free(Diver *diver)
{
    store_free(diver->positions);
    free(diver->links.items);
    free(diver->choices.items);
    free(diver->stack.items);
    free(diver->costly.items);
    free(diver);
}

static void add_successor(Diver *diver, Position position)
{
    uint32_t number = store_add(diver->positions, position);
    if (number < diver->links.count)
        return;
    dstm_run *run = follower_run(diver->follower);
    bool violates = diver->links.items[diver->task.position].violates ||
                    (run->fault.cause == DSTM_OK && run->model->violated(run, 0) != DSTM_NONE);
    const Script *script = follower_script(diver->follower);
    GROW(diver->choices.items, diver->choices.capacity,
         diver->choices.count + script->choice_count);
    for (size_t i = 0; i < script->choice_count; i++)
        diver->choices.items[diver->choices.count++] = script->choices[i];
    ARRAY_PUSH(diver->links, (Link){diver->choices.count, diver->task.position, violates});
    if (follower_next_step(position) > diver_depth(diver))
        diver->best = number;
}

// Returns false if it had to pause.
static bool work_on_task(Diver *diver, uint64_t work_limit)
{
    Follower *follower = diver->follower;
    while (!follower_is_done(follower)) {
        uint64_t limit = work_limit;
        if (diver->links.count > diver->first_new) {
            uint64_t enough = diver->start_work + diver->task.budget;
            if (follower_work(follower) >= enough)
                break;
            limit = enough < limit ? enough : limit;
        }
        if (follower_work(follower) >= work_limit)
            return false;
        Position next;
        if (follower_next(follower, limit, &next))
            add_successor(diver, next);
    }
    return true;
}

static void finish_task(Diver *diver)
{
    Task task = diver->task;
    task.budget = 2 * (follower_work(diver->follower) - diver->start_work);
    if (!follower_is_done(diver->follower))
        ARRAY_PUSH(diver->stack, task);
    else if (follower_needs_every_order(diver->follower))
        ARRAY_PUSH(diver->costly, (Task){task.position, true, 0});
    for (uint32_t position = (uint32_t)diver->links.count; position-- > diver->first_new;)
        ARRAY_PUSH(diver->stack, (Task){.position = position});
    diver->is_busy = false;
}

static void begin_task(Diver *diver, Position from)
{
    TestStep step = test_step(diver->test, follower_next_step(from));
    diver->is_busy = true;
    diver->first_new = (uint32_t)diver->links.count;
    diver->start_work = follower_work(diver->follower);
    follower_begin(diver->follower, from, &step, diver->task.tries_every_order);
}

bool diver_next(Diver *diver, uint64_t work_limit, Position *end)
{
    while (!diver_is_done(diver) && follower_work(diver->follower) < work_limit) {
        if (!diver->is_busy) {
            diver->task = diver->stack.count > 0 ? diver->stack.items[--diver->stack.count]
                                                 : diver->costly.items[--diver->costly.count];
            *end = store_get(diver->positions, diver->task.position);
            if (follower_next_step(*end) > diver->test->last_step) {
                diver->given = diver->task.position;
                return true;
            }
            begin_task(diver, *end);
        }
        if (work_on_task(diver, work_limit))
            finish_task(diver);
    }
    return false;
}

bool diver_is_done(const Diver *diver)
{
    return !diver->is_busy && diver->stack.count == 0 && diver->costly.count == 0;
}

uint64_t diver_states(const Diver *diver)
{
    return diver->links.count;
}

size_t diver_bytes(const Diver *diver)
{
    return store_bytes(diver->positions) + diver->links.capacity * sizeof(Link) +
           diver->choices.capacity * sizeof(uint32_t) +
           (diver->stack.capacity + diver->costly.capacity) * sizeof(Task);
}

void diver_keep(Diver *diver)
{
    diver->best = diver->given;
}

Position diver_position(const Diver *diver)
{
    return store_get(diver->positions, diver->best);
}

uint64_t diver_depth(const Diver *diver)
{
    return follower_next_step(diver_position(diver));
}

bool diver_violates(const Diver *diver)
{
    return diver->links.items[diver->best].violates;
}

static void play_step(const Diver *diver, uint32_t position, const TestStep *step, dstm_run *run)
{
    size_t start = diver->links.items[position - 1].script_end;
    Script script = {.choices = diver->choices.items + start,
                     .choice_count = diver->links.items[position].script_end - start};
    expect_put_inputs(run, step);
    script_play(&script, run);
}

void diver_play(const Diver *diver, dstm_run *run, StepListener *listener, void *context)
{
    size_t depth = (size_t)diver_depth(diver);
    uint32_t *path = memory_allocate(depth + 1, sizeof *path);
    path[depth] = diver->best;
    for (size_t i = depth; i > 0; i--)
        path[i - 1] = diver->links.items[path[i]].parent;

    dstm_reset(run);
    Recorder *recorder = recorder_new(run);
    for (size_t number = 0; number < depth; number++) {
        TestStep step = test_step(diver->test, number);
        follower_arrange(diver->follower, number, run->state);
        recorder_begin(recorder, number);
        play_step(diver, path[number + 1], &step, run);
        const StepRecord *record = recorder_end(recorder);
        if (listener)
            listener(context, run, record);
    }
    recorder_free(recorder);
    free(path);
}
