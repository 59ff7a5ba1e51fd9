#include "conformance/test_stepper.h"

#include "conformance/expectations.h"
#include "conformance/firing_stepper.h"
#include "search/run.h"
#include "search/stepper.h"

#include <stdlib.h>

enum { MINDS_OUTPUTS = 1, MINDS_NUMBERS = 2, MINDS_COUNTS = 4, STEPPER_KINDS = 8 };

// A position is a word with the next step's number, a bit for each watched transition, and the
// packed state. It has no state before step 0 or after a fault.
struct TestStepper {
    dstm_observer observer;
    TestStepperOptions options;
    dstm_run *run;
    Packer *packers[2]; // without and with numbers
    FiringStepper *firing_stepper;
    Stepper *steppers[STEPPER_KINDS];
    uint32_t head_words;
    bool has_hit_limit;
    uint64_t work;

    TestStep step;
    Stepper *stepper; // NULL if the guide runs this step
    bool is_refused, needs_every_order;
    uint32_t last_number;
    uint32_t *wanted; // by transition: how often the step's `fire` names it
    uint64_t *head;   // of the position that the step starts from
    ARRAY(uint64_t) words;
};

static Packer *packer_before(const TestStepper *test_stepper, uint64_t step)
{
    return test_stepper->packers[step < test_stepper->options.numbered_until];
}

static bool is_surplus(const TestStepper *test_stepper, uint32_t transition)
{
    return (test_stepper->step.fire == FIRE_IN_ORDER || test_stepper->step.fire == FIRE_EXACTLY) &&
           stepper_outcome(test_stepper->stepper).times[transition] >
               test_stepper->wanted[transition];
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    TestStepper *test_stepper = (TestStepper *)observer;
    if (event->kind == DSTM_EVENT_TAKE
            ? is_surplus(test_stepper, event->transition)
            : expect_is_wrong_output(run->model, &test_stepper->step, event))
        stepper_reject(test_stepper->stepper);
}

TestStepper *test_stepper_new(const dstm_model *model, TestStepperOptions options)
{
    TestStepper *test_stepper = memory_allocate(1, sizeof *test_stepper);
    if (options.is_loose)
        options.numbered_until = 0;
    test_stepper->observer.notify = hear;
    test_stepper->options = options;
    test_stepper->run = run_new(model, options.max_instances);
    test_stepper->packers[0] = packer_new(model, PACK_FORGET_DEAD);
    test_stepper->packers[1] = packer_new(model, PACK_FORGET_DEAD | PACK_NUMBERS);
    test_stepper->firing_stepper = firing_stepper_new(test_stepper->run, options.watched);
    test_stepper->wanted = memory_allocate(model->transition_count, sizeof *test_stepper->wanted);
    test_stepper->head_words = 1 + (options.watched.count + 63) / 64;
    test_stepper->head = memory_allocate(test_stepper->head_words, sizeof *test_stepper->head);
    GROW(test_stepper->words.items, test_stepper->words.capacity, test_stepper->head_words);
    return test_stepper;
}

void test_stepper_free(TestStepper *test_stepper)
{
    for (size_t i = 0; i < STEPPER_KINDS; i++) {
        if (test_stepper->steppers[i])
            stepper_free(test_stepper->steppers[i]);
    }
    firing_stepper_free(test_stepper->firing_stepper);
    packer_free(test_stepper->packers[0]);
    packer_free(test_stepper->packers[1]);
    free(test_stepper->run);
    free(test_stepper->wanted);
    free(test_stepper->head);
    free(test_stepper->words.items);
    free(test_stepper);
}

Position test_stepper_origin(TestStepper *test_stepper)
{
    memset(test_stepper->words.items, 0,
           test_stepper->head_words * sizeof *test_stepper->words.items);
    return (Position){test_stepper->words.items, test_stepper->head_words};
}

uint64_t test_stepper_next_step(Position position)
{
    return position.words[0];
}

bool test_stepper_has_fired(Position position, uint32_t watched_index)
{
    return position.words[1 + watched_index / 64] >> watched_index % 64 & 1;
}

dstm_run *test_stepper_load(TestStepper *test_stepper, Position position)
{
    dstm_run *run = test_stepper->run;
    dstm_reset(run);
    uint32_t head = test_stepper->head_words;
    if (position.count > head)
        packer_unpack(packer_before(test_stepper, test_stepper_next_step(position)),
                      (Packed){position.words + head, position.count - head}, run->state);
    return run;
}

void test_stepper_arrange(TestStepper *test_stepper, uint64_t step, dstm_state *state)
{
    if (step > 0)
        packer_normalize(packer_before(test_stepper, step), state);
}

static bool names_instances_later(const TestStepper *test_stepper)
{
    return test_stepper->step.number + 1 < test_stepper->options.numbered_until;
}

static Stepper *pick_stepper(TestStepper *test_stepper)
{
    bool minds_counts = test_stepper->step.fire != FIRE_UNCHECKED;
    bool minds_firings = minds_counts || test_stepper->options.watched.count > 0;
    unsigned kind = (test_stepper->step.checks_outputs ? MINDS_OUTPUTS : 0U) |
                    (names_instances_later(test_stepper) ? MINDS_NUMBERS : 0U) |
                    (minds_counts ? MINDS_COUNTS : 0U);
    if (!test_stepper->steppers[kind]) {
        test_stepper->steppers[kind] =
            stepper_new(test_stepper->run, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                            .outputs_matter = kind & MINDS_OUTPUTS,
                                                            .numbers_matter = kind & MINDS_NUMBERS,
                                                            .ignores_firings = !minds_firings,
                                                            .counts_firings = minds_counts,
                                                            .forgets_dead = true});
        stepper_observe(test_stepper->steppers[kind], &test_stepper->observer);
    }
    return test_stepper->steppers[kind];
}

void test_stepper_begin(TestStepper *test_stepper, Position from, const TestStep *step,
                        bool tries_every_order)
{
    memcpy(test_stepper->head, from.words, test_stepper->head_words * sizeof *from.words);
    dstm_run *run = test_stepper_load(test_stepper, from);
    test_stepper->step = *step;
    test_stepper->work++;
    expect_count_firings(run->model, step, test_stepper->wanted);
    test_stepper->last_number = run->state->last_number;
    test_stepper->needs_every_order = false;
    test_stepper->is_refused = expect_put_inputs(run, step) != 0;
    bool is_guided =
        !test_stepper->options.is_loose && (step->fire != FIRE_UNCHECKED || tries_every_order);
    test_stepper->stepper = is_guided ? NULL : pick_stepper(test_stepper);
    if (is_guided)
        firing_stepper_begin(test_stepper->firing_stepper, &test_stepper->step,
                             step->number < test_stepper->options.numbered_until);
    else
        stepper_begin(test_stepper->stepper, run->state);
}

static bool has_taken(const TestStepper *test_stepper, uint32_t transition)
{
    if (!test_stepper->stepper)
        return firing_stepper_has_taken(test_stepper->firing_stepper, transition);
    return stepper_outcome(test_stepper->stepper).times[transition] > 0;
}

// Which of two faults comes first depends on the order, as do the numbers of new instances.
static bool is_wanted_fault(TestStepper *test_stepper)
{
    const TestStep *step = &test_stepper->step;
    const dstm_fault *fault = &test_stepper->run->fault;
    test_stepper->has_hit_limit |= fault->cause == DSTM_INSTANCE_LIMIT;
    if (!step->must_fault || fault->cause == DSTM_INSTANCE_LIMIT)
        return false;
    if (test_stepper->options.is_loose || step->culprit == DSTM_NONE ||
        step->culprit == fault->transition)
        return true;
    test_stepper->needs_every_order = test_stepper->stepper != NULL;
    return false;
}

static bool is_wanted_outcome(TestStepper *test_stepper)
{
    const TestStep *step = &test_stepper->step;
    const dstm_run *run = test_stepper->run;
    if (run->fault.cause != DSTM_OK)
        return is_wanted_fault(test_stepper);
    if (step->must_fault || expect_differences(run, step, NULL) > 0)
        return false;
    if (!test_stepper->stepper)
        return true;
    for (uint32_t i = 0; i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (stepper_outcome(test_stepper->stepper).times[transition] <
            test_stepper->wanted[transition])
            return false;
    }
    if (names_instances_later(test_stepper) &&
        run->state->last_number - test_stepper->last_number > 1)
        test_stepper->needs_every_order = true;
    return true;
}

static Position encode(TestStepper *test_stepper)
{
    uint32_t head = test_stepper->head_words;
    bool has_fault = test_stepper->run->fault.cause != DSTM_OK;
    Packed state = {test_stepper->head, 0};
    if (!has_fault)
        state = packer_pack(packer_before(test_stepper, test_stepper->step.number + 1),
                            test_stepper->run->state);
    uint64_t *words =
        GROW(test_stepper->words.items, test_stepper->words.capacity, head + state.count);
    memcpy(words, test_stepper->head, head * sizeof *words);
    memcpy(words + head, state.words, state.count * sizeof *words);
    words[0]++;
    for (uint32_t i = 0; !has_fault && i < test_stepper->options.watched.count; i++) {
        if (has_taken(test_stepper, test_stepper->options.watched.items[i]))
            words[1 + i / 64] |= UINT64_C(1) << i % 64;
    }
    return (Position){words, head + state.count};
}

static uint64_t inner_work(const TestStepper *test_stepper)
{
    return test_stepper->stepper ? stepper_work(test_stepper->stepper)
                                 : firing_stepper_work(test_stepper->firing_stepper);
}

bool test_stepper_next(TestStepper *test_stepper, uint64_t work_limit, Position *to)
{
    while (!test_stepper_is_done(test_stepper) && test_stepper->work < work_limit) {
        uint64_t before = inner_work(test_stepper);
        uint64_t limit = before + (work_limit - test_stepper->work);
        bool has_outcome = test_stepper->stepper
                               ? stepper_next(test_stepper->stepper, limit)
                               : firing_stepper_next(test_stepper->firing_stepper, limit);
        test_stepper->work += inner_work(test_stepper) - before + 1;
        if (has_outcome && is_wanted_outcome(test_stepper)) {
            *to = encode(test_stepper);
            return true;
        }
    }
    return false;
}

bool test_stepper_is_done(const TestStepper *test_stepper)
{
    return test_stepper->is_refused ||
           (test_stepper->stepper ? stepper_is_done(test_stepper->stepper)
                                  : firing_stepper_is_done(test_stepper->firing_stepper));
}

bool test_stepper_needs_every_order(const TestStepper *test_stepper)
{
    return test_stepper->needs_every_order;
}

uint64_t test_stepper_work(const TestStepper *test_stepper)
{
    return test_stepper->work;
}

bool test_stepper_has_hit_limit(const TestStepper *test_stepper)
{
    return test_stepper->has_hit_limit;
}

dstm_run *test_stepper_run(const TestStepper *test_stepper)
{
    return test_stepper->run;
}

const Script *test_stepper_script(TestStepper *test_stepper)
{
    return test_stepper->stepper ? stepper_script(test_stepper->stepper)
                                 : firing_stepper_script(test_stepper->firing_stepper);
}
