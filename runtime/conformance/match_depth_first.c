// Every position is stored once, with the position before it and the choices that led there, so the
// best run can be played again. Most tests pass on the first way tried, so a step is left as soon
// as it yields a new position, and taken up again only if all beyond it has failed. Steps that must
// be run in every order wait until nothing else is left. Equal steps in which only time passes have
// one successor, and are one link.
#include "conformance/match_depth_first.h"

#include "conformance/expectations.h"
#include "search/store.h"

#include <stdlib.h>

// How a position was first reached. Its script ends where the next position's begins.
typedef struct {
    size_t script_end;
    uint32_t parent;
    bool violates; // here or before
    bool is_leap;  // which has no script
} Link;

// A position whose successors are not all known. Work on it stops at the first new one, and each
// return to it may cost twice as much, so running the step again from its start costs little.
typedef struct {
    uint32_t position;
    bool tries_every_order;
    uint64_t budget;
} OpenPosition;

struct DepthFirst {
    TestStepper *stepper;
    const Test *test;
    Store *positions;
    ARRAY(Link) links;
    ARRAY(uint32_t) choices;
    ARRAY(OpenPosition) stack;
    ARRAY(OpenPosition) costly; // taken up when the stack is empty
    uint32_t best, given;

    bool is_busy;
    OpenPosition task;
    uint32_t first_new;
    uint64_t start_work;
};

DepthFirst *depth_first_new(TestStepper *stepper, const Test *test)
{
    DepthFirst *search = memory_allocate(1, sizeof *search);
    *search = (DepthFirst){.stepper = stepper, .test = test, .positions = store_new(0)};
    store_add(search->positions, test_stepper_origin(stepper));
    ARRAY_PUSH(search->links, (Link){0});
    ARRAY_PUSH(search->stack, (OpenPosition){0});
    GROW(search->choices.items, search->choices.capacity, 1);
    return search;
}

void depth_first_free(DepthFirst *search)
{
    store_free(search->positions);
    free(search->links.items);
    free(search->choices.items);
    free(search->stack.items);
    free(search->costly.items);
    free(search);
}

static bool is_violating(const DepthFirst *search)
{
    dstm_run *run = test_stepper_run(search->stepper);
    return run->fault.cause == DSTM_OK && run->model->violated(run, 0) != DSTM_NONE;
}

static void add_link(DepthFirst *search, Position position, bool violates, bool is_leap)
{
    uint32_t parent = search->task.position;
    violates |= search->links.items[parent].violates;
    ARRAY_PUSH(search->links, (Link){search->choices.count, parent, violates, is_leap});
    if (test_stepper_next_step(position) > depth_first_depth(search))
        search->best = (uint32_t)search->links.count - 1;
}

static void add_successor(DepthFirst *search, Position position)
{
    if (store_add(search->positions, position) < search->links.count)
        return;
    bool violates = is_violating(search);
    const Script *script = test_stepper_script(search->stepper);
    GROW(search->choices.items, search->choices.capacity,
         search->choices.count + script->choice_count);
    for (size_t i = 0; i < script->choice_count; i++)
        search->choices.items[search->choices.count++] = script->choices[i];
    add_link(search, position, violates, false);
}

// Waits as long as it can, in however many parts. Returns whether it could at all.
static bool leap(DepthFirst *search, Position position, const TestStep *step, uint64_t work_limit)
{
    uint64_t left = step->repeats + 1, count = 0;
    bool violates = false;
    while (left > 0 && test_stepper_work(search->stepper) < work_limit &&
           (count = test_stepper_wait(search->stepper, position, step, left, &position)) > 0) {
        left -= count;
        violates |= is_violating(search);
    }
    if (left > step->repeats)
        return false;
    uint32_t number = store_add(search->positions, position);
    if (number == search->links.count) {
        add_link(search, position, violates, true);
        ARRAY_PUSH(search->stack, (OpenPosition){.position = number});
    }
    return true;
}

// Returns false if it had to pause.
static bool work_on_task(DepthFirst *search, uint64_t work_limit)
{
    TestStepper *stepper = search->stepper;
    while (!test_stepper_is_done(stepper)) {
        uint64_t limit = work_limit;
        if (search->links.count > search->first_new) {
            uint64_t enough = search->start_work + search->task.budget;
            if (test_stepper_work(stepper) >= enough)
                break;
            limit = enough < limit ? enough : limit;
        }
        if (test_stepper_work(stepper) >= work_limit)
            return false;
        Position next;
        if (test_stepper_next(stepper, limit, &next))
            add_successor(search, next);
    }
    return true;
}

static void finish_task(DepthFirst *search)
{
    OpenPosition task = search->task;
    task.budget = 2 * (test_stepper_work(search->stepper) - search->start_work);
    if (!test_stepper_is_done(search->stepper))
        ARRAY_PUSH(search->stack, task);
    else if (test_stepper_needs_every_order(search->stepper))
        ARRAY_PUSH(search->costly, (OpenPosition){task.position, true, 0});
    for (uint32_t position = (uint32_t)search->links.count; position-- > search->first_new;)
        ARRAY_PUSH(search->stack, (OpenPosition){.position = position});
    search->is_busy = false;
}

static void begin_task(DepthFirst *search, Position from, const TestStep *step)
{
    search->is_busy = true;
    search->first_new = (uint32_t)search->links.count;
    search->start_work = test_stepper_work(search->stepper);
    test_stepper_begin(search->stepper, from, step, search->task.tries_every_order);
}

bool depth_first_next(DepthFirst *search, uint64_t work_limit, Position *end)
{
    while (!depth_first_is_done(search) && test_stepper_work(search->stepper) < work_limit) {
        if (!search->is_busy) {
            search->task = search->stack.count > 0 ? search->stack.items[--search->stack.count]
                                                   : search->costly.items[--search->costly.count];
            *end = store_get(search->positions, search->task.position);
            if (test_stepper_next_step(*end) > search->test->last_step) {
                search->given = search->task.position;
                return true;
            }
            TestStep step = test_step(search->test, test_stepper_next_step(*end));
            if (step.repeats > 0 && leap(search, *end, &step, work_limit))
                continue;
            begin_task(search, *end, &step);
        }
        if (work_on_task(search, work_limit))
            finish_task(search);
    }
    return false;
}

bool depth_first_is_done(const DepthFirst *search)
{
    return !search->is_busy && search->stack.count == 0 && search->costly.count == 0;
}

uint64_t depth_first_states(const DepthFirst *search)
{
    return search->links.count;
}

size_t depth_first_bytes(const DepthFirst *search)
{
    return store_bytes(search->positions) + search->links.capacity * sizeof(Link) +
           search->choices.capacity * sizeof(uint32_t) +
           (search->stack.capacity + search->costly.capacity) * sizeof(OpenPosition);
}

void depth_first_keep(DepthFirst *search)
{
    search->best = search->given;
}

Position depth_first_position(const DepthFirst *search)
{
    return store_get(search->positions, search->best);
}

uint64_t depth_first_depth(const DepthFirst *search)
{
    return test_stepper_next_step(depth_first_position(search));
}

bool depth_first_violates(const DepthFirst *search)
{
    return search->links.items[search->best].violates;
}

static const StepRecord *play_step(const DepthFirst *search, uint32_t position, uint64_t number,
                                   Recorder *recorder, dstm_run *run)
{
    TestStep step = test_step(search->test, number);
    size_t start = search->links.items[position - 1].script_end;
    Script script = {.choices = search->choices.items + start,
                     .choice_count = search->links.items[position].script_end - start};
    recorder_begin(recorder, number);
    expect_put_inputs(run, &step);
    script_play(&script, run);
    return recorder_end(recorder);
}

void depth_first_play(const DepthFirst *search, dstm_run *run, StepListener *listener,
                      void *context)
{
    ARRAY(uint32_t) path = {0};
    for (uint32_t at = search->best; at != 0; at = search->links.items[at].parent)
        ARRAY_PUSH(path, at);

    dstm_reset(run);
    Recorder *recorder = recorder_new(run);
    for (uint64_t number = 0; path.count > 0;) {
        uint32_t position = path.items[path.count - 1];
        uint64_t end = test_stepper_next_step(store_get(search->positions, position));
        test_stepper_arrange(search->stepper, number, run->state);
        const StepRecord *record = search->links.items[position].is_leap
                                       ? recorder_wait(recorder, number, end - number)
                                       : play_step(search, position, number, recorder, run);
        number = record->step + 1;
        path.count -= number == end;
        if (listener)
            listener(context, run, record);
    }
    recorder_free(recorder);
    free(path.items);
}
