#include "conformance/match_depth_first.h"

#include "conformance/expectations.h"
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

struct DepthFirst {
    TestStepper *test_stepper;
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

DepthFirst *depth_first_new(TestStepper *test_stepper, const Test *test)
{
    DepthFirst *depth_first = memory_allocate(1, sizeof *depth_first);
    *depth_first =
        (DepthFirst){.test_stepper = test_stepper, .test = test, .positions = store_new(0)};
    store_add(depth_first->positions, test_stepper_origin(test_stepper));
    ARRAY_PUSH(depth_first->links, (Link){0});
    ARRAY_PUSH(depth_first->stack, (Task){0});
    GROW(depth_first->choices.items, depth_first->choices.capacity, 1);
    return depth_first;
}

void depth_first_free(DepthFirst *depth_first)
{
    store_free(depth_first->positions);
    free(depth_first->links.items);
    free(depth_first->choices.items);
    free(depth_first->stack.items);
    free(depth_first->costly.items);
    free(depth_first);
}

static void add_successor(DepthFirst *depth_first, Position position)
{
    uint32_t number = store_add(depth_first->positions, position);
    if (number < depth_first->links.count)
        return;
    dstm_run *run = test_stepper_run(depth_first->test_stepper);
    bool violates = depth_first->links.items[depth_first->task.position].violates ||
                    (run->fault.cause == DSTM_OK && run->model->violated(run, 0) != DSTM_NONE);
    const Script *script = test_stepper_script(depth_first->test_stepper);
    GROW(depth_first->choices.items, depth_first->choices.capacity,
         depth_first->choices.count + script->choice_count);
    for (size_t i = 0; i < script->choice_count; i++)
        depth_first->choices.items[depth_first->choices.count++] = script->choices[i];
    ARRAY_PUSH(depth_first->links,
               (Link){depth_first->choices.count, depth_first->task.position, violates});
    if (test_stepper_next_step(position) > depth_first_depth(depth_first))
        depth_first->best = number;
}

// Returns false if it had to pause.
static bool work_on_task(DepthFirst *depth_first, uint64_t work_limit)
{
    TestStepper *test_stepper = depth_first->test_stepper;
    while (!test_stepper_is_done(test_stepper)) {
        uint64_t limit = work_limit;
        if (depth_first->links.count > depth_first->first_new) {
            uint64_t enough = depth_first->start_work + depth_first->task.budget;
            if (test_stepper_work(test_stepper) >= enough)
                break;
            limit = enough < limit ? enough : limit;
        }
        if (test_stepper_work(test_stepper) >= work_limit)
            return false;
        Position next;
        if (test_stepper_next(test_stepper, limit, &next))
            add_successor(depth_first, next);
    }
    return true;
}

static void finish_task(DepthFirst *depth_first)
{
    Task task = depth_first->task;
    task.budget = 2 * (test_stepper_work(depth_first->test_stepper) - depth_first->start_work);
    if (!test_stepper_is_done(depth_first->test_stepper))
        ARRAY_PUSH(depth_first->stack, task);
    else if (test_stepper_needs_every_order(depth_first->test_stepper))
        ARRAY_PUSH(depth_first->costly, (Task){task.position, true, 0});
    for (uint32_t position = (uint32_t)depth_first->links.count;
         position-- > depth_first->first_new;)
        ARRAY_PUSH(depth_first->stack, (Task){.position = position});
    depth_first->is_busy = false;
}

static void begin_task(DepthFirst *depth_first, Position from)
{
    TestStep step = test_step(depth_first->test, test_stepper_next_step(from));
    depth_first->is_busy = true;
    depth_first->first_new = (uint32_t)depth_first->links.count;
    depth_first->start_work = test_stepper_work(depth_first->test_stepper);
    test_stepper_begin(depth_first->test_stepper, from, &step, depth_first->task.tries_every_order);
}

bool depth_first_next(DepthFirst *depth_first, uint64_t work_limit, Position *end)
{
    while (!depth_first_is_done(depth_first) &&
           test_stepper_work(depth_first->test_stepper) < work_limit) {
        if (!depth_first->is_busy) {
            depth_first->task = depth_first->stack.count > 0
                                    ? depth_first->stack.items[--depth_first->stack.count]
                                    : depth_first->costly.items[--depth_first->costly.count];
            *end = store_get(depth_first->positions, depth_first->task.position);
            if (test_stepper_next_step(*end) > depth_first->test->last_step) {
                depth_first->given = depth_first->task.position;
                return true;
            }
            begin_task(depth_first, *end);
        }
        if (work_on_task(depth_first, work_limit))
            finish_task(depth_first);
    }
    return false;
}

bool depth_first_is_done(const DepthFirst *depth_first)
{
    return !depth_first->is_busy && depth_first->stack.count == 0 && depth_first->costly.count == 0;
}

uint64_t depth_first_states(const DepthFirst *depth_first)
{
    return depth_first->links.count;
}

size_t depth_first_bytes(const DepthFirst *depth_first)
{
    return store_bytes(depth_first->positions) + depth_first->links.capacity * sizeof(Link) +
           depth_first->choices.capacity * sizeof(uint32_t) +
           (depth_first->stack.capacity + depth_first->costly.capacity) * sizeof(Task);
}

void depth_first_keep(DepthFirst *depth_first)
{
    depth_first->best = depth_first->given;
}

Position depth_first_position(const DepthFirst *depth_first)
{
    return store_get(depth_first->positions, depth_first->best);
}

uint64_t depth_first_depth(const DepthFirst *depth_first)
{
    return test_stepper_next_step(depth_first_position(depth_first));
}

bool depth_first_violates(const DepthFirst *depth_first)
{
    return depth_first->links.items[depth_first->best].violates;
}

static void play_step(const DepthFirst *depth_first, uint32_t position, const TestStep *step,
                      dstm_run *run)
{
    size_t start = depth_first->links.items[position - 1].script_end;
    Script script = {.choices = depth_first->choices.items + start,
                     .choice_count = depth_first->links.items[position].script_end - start};
    expect_put_inputs(run, step);
    script_play(&script, run);
}

void depth_first_play(const DepthFirst *depth_first, dstm_run *run, StepListener *listener,
                      void *context)
{
    size_t depth = (size_t)depth_first_depth(depth_first);
    uint32_t *path = memory_allocate(depth + 1, sizeof *path);
    path[depth] = depth_first->best;
    for (size_t i = depth; i > 0; i--)
        path[i - 1] = depth_first->links.items[path[i]].parent;

    dstm_reset(run);
    Recorder *recorder = recorder_new(run);
    for (size_t number = 0; number < depth; number++) {
        TestStep step = test_step(depth_first->test, number);
        test_stepper_arrange(depth_first->test_stepper, number, run->state);
        recorder_begin(recorder, number);
        play_step(depth_first, path[number + 1], &step, run);
        const StepRecord *record = recorder_end(recorder);
        if (listener)
            listener(context, run, record);
    }
    recorder_free(recorder);
    free(path);
}
