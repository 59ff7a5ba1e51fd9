// A step runs on one of two engines. The searches' Stepper merges orders with equal results, and so
// is fast, but knows nothing of `fire`'s order or of which instance got which number. The
// FiringStepper follows `fire`, and leaves out no order. The first is used unless the step has a
// `fire`; where it turns out that the order mattered, the caller is told to come back for the
// second. Both drop a try at its first wrong output, and the other checks follow at the end of the
// step.
#include "conformance/test_stepper.h"

#include "conformance/expectations.h"
#include "conformance/firing_stepper.h"
#include "search/run.h"
#include "search/stepper.h"

#include <stdlib.h>

enum {
    MINDS_OUTPUTS = 1,
    MINDS_NUMBERS = 2,
    MINDS_COUNTS = 4,
    MINDS_CHOICES = 8,
    STEPPER_KINDS = 16
};

// A position is a word with the next step's number, a bit for each watched transition, one for a
// violation if that is minded, and the packed state. It has no state before step 0 or after a
// fault.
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
    Stepper *stepper; // NULL if the FiringStepper runs this step
    bool is_refused, needs_every_order;
    uint32_t last_number;
    uint32_t *wanted; // by transition: how often the step's `fire` names it
    uint64_t *head;   // of the position that the step starts from
    ARRAY(uint64_t) words;
};

static Packer *packer_before(const TestStepper *self, uint64_t step)
{
    return self->packers[step < self->options.numbered_until];
}

static bool is_surplus(const TestStepper *self, uint32_t transition)
{
    return (self->step.fire == FIRE_IN_ORDER || self->step.fire == FIRE_EXACTLY) &&
           stepper_outcome(self->stepper).times[transition] > self->wanted[transition];
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    TestStepper *self = (TestStepper *)observer;
    if (event->kind == DSTM_EVENT_TAKE ? is_surplus(self, event->transition)
                                       : expect_is_wrong_output(run->model, &self->step, event))
        stepper_reject(self->stepper);
}

TestStepper *test_stepper_new(const dstm_model *model, TestStepperOptions options)
{
    TestStepper *self = memory_allocate(1, sizeof *self);
    if (options.is_loose)
        options.numbered_until = 0;
    self->observer.notify = hear;
    self->options = options;
    self->run = run_new(model, options.max_instances);
    self->packers[0] = packer_new(model, PACK_FORGET_DEAD);
    self->packers[1] = packer_new(model, PACK_FORGET_DEAD | PACK_NUMBERS);
    self->firing_stepper = firing_stepper_new(self->run, options.watched);
    self->wanted = memory_allocate(model->transition_count, sizeof *self->wanted);
    self->head_words = 1 + (options.watched.count + options.minds_violations + 63) / 64;
    self->head = memory_allocate(self->head_words, sizeof *self->head);
    GROW(self->words.items, self->words.capacity, self->head_words);
    return self;
}

void test_stepper_free(TestStepper *self)
{
    for (size_t i = 0; i < STEPPER_KINDS; i++) {
        if (self->steppers[i])
            stepper_free(self->steppers[i]);
    }
    firing_stepper_free(self->firing_stepper);
    packer_free(self->packers[0]);
    packer_free(self->packers[1]);
    free(self->run);
    free(self->wanted);
    free(self->head);
    free(self->words.items);
    free(self);
}

Position test_stepper_origin(TestStepper *self)
{
    memset(self->words.items, 0, self->head_words * sizeof *self->words.items);
    return (Position){self->words.items, self->head_words};
}

uint64_t test_stepper_next_step(Position position)
{
    return position.words[0];
}

bool test_stepper_has_fired(Position position, uint32_t watched_index)
{
    return position.words[1 + watched_index / 64] >> watched_index % 64 & 1;
}

dstm_run *test_stepper_load(TestStepper *self, Position position)
{
    dstm_run *run = self->run;
    dstm_reset(run);
    uint32_t head = self->head_words;
    if (position.count > head)
        packer_unpack(packer_before(self, test_stepper_next_step(position)),
                      (Packed){position.words + head, position.count - head}, run->state);
    return run;
}

void test_stepper_arrange(TestStepper *self, uint64_t step, dstm_state *state)
{
    if (step > 0)
        packer_normalize(packer_before(self, step), state);
}

static bool names_instances_later(const TestStepper *self)
{
    return self->step.number + 1 < self->options.numbered_until;
}

static Stepper *pick_stepper(TestStepper *self)
{
    bool minds_counts = self->step.fire != FIRE_UNCHECKED;
    bool minds_firings = minds_counts || self->options.watched.count > 0;
    unsigned kind = (self->step.checks_outputs ? MINDS_OUTPUTS : 0U) |
                    (names_instances_later(self) ? MINDS_NUMBERS : 0U) |
                    (minds_counts ? MINDS_COUNTS : 0U) |
                    (self->step.choice_count > 0 ? MINDS_CHOICES : 0U);
    if (!self->steppers[kind]) {
        self->steppers[kind] =
            stepper_new(self->run, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                    .outputs_matter = kind & MINDS_OUTPUTS,
                                                    .numbers_matter = kind & MINDS_NUMBERS,
                                                    .ignores_firings = !minds_firings,
                                                    .counts_firings = minds_counts,
                                                    .tells_choices = kind & MINDS_CHOICES,
                                                    .forgets_dead = true});
        stepper_observe(self->steppers[kind], &self->observer);
    }
    return self->steppers[kind];
}

void test_stepper_begin(TestStepper *self, Position from, const TestStep *step,
                        bool tries_every_order)
{
    memcpy(self->head, from.words, self->head_words * sizeof *from.words);
    dstm_run *run = test_stepper_load(self, from);
    self->step = *step;
    self->work++;
    expect_count_firings(run->model, step, self->wanted);
    self->last_number = run->state->last_number;
    self->needs_every_order = false;
    self->is_refused = expect_put_inputs(run, step) != 0;
    bool follows_firings =
        !self->options.is_loose && (step->fire != FIRE_UNCHECKED || tries_every_order);
    self->stepper = follows_firings ? NULL : pick_stepper(self);
    if (follows_firings)
        firing_stepper_begin(self->firing_stepper, &self->step,
                             step->number < self->options.numbered_until);
    else
        stepper_begin(self->stepper, run->state);
}

static bool has_taken(const TestStepper *self, uint32_t transition)
{
    if (!self->stepper)
        return firing_stepper_has_taken(self->firing_stepper, transition);
    return stepper_outcome(self->stepper).times[transition] > 0;
}

// Which of two faults comes first depends on the order, as do the numbers of new instances.
static bool is_wanted_fault(TestStepper *self)
{
    const TestStep *step = &self->step;
    const dstm_fault *fault = &self->run->fault;
    self->has_hit_limit |= fault->cause == DSTM_INSTANCE_LIMIT;
    if (!step->must_fault || fault->cause == DSTM_INSTANCE_LIMIT)
        return false;
    if (self->options.is_loose || step->culprit == DSTM_NONE || step->culprit == fault->transition)
        return true;
    self->needs_every_order = self->stepper != NULL;
    return false;
}

static bool is_wanted_outcome(TestStepper *self)
{
    const TestStep *step = &self->step;
    const dstm_run *run = self->run;
    if (run->fault.cause != DSTM_OK)
        return is_wanted_fault(self);
    if (step->must_fault || expect_differences(run, step, NULL) > 0)
        return false;
    if (!self->stepper)
        return true;
    for (uint32_t i = 0; i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (stepper_outcome(self->stepper).times[transition] < self->wanted[transition])
            return false;
    }
    if (!expect_has_choices(step, stepper_outcome(self->stepper)))
        return false;
    if (names_instances_later(self) && run->state->last_number - self->last_number > 1)
        self->needs_every_order = true;
    return true;
}

// The run's position, `count` steps after `head`.
static Position encode(TestStepper *self, uint64_t count)
{
    uint32_t head = self->head_words;
    bool has_fault = self->run->fault.cause != DSTM_OK;
    Packed state = {self->head, 0};
    if (!has_fault)
        state = packer_pack(packer_before(self, self->head[0] + count), self->run->state);
    uint64_t *words = GROW(self->words.items, self->words.capacity, head + state.count);
    memcpy(words, self->head, head * sizeof *words);
    memcpy(words + head, state.words, state.count * sizeof *words);
    words[0] += count;
    uint32_t bit = self->options.watched.count;
    if (self->options.minds_violations && !has_fault &&
        self->run->model->violated(self->run, 0) != DSTM_NONE)
        words[1 + bit / 64] |= UINT64_C(1) << bit % 64;
    return (Position){words, head + state.count};
}

static Position encode_outcome(TestStepper *self)
{
    Position position = encode(self, 1);
    for (uint32_t i = 0; self->run->fault.cause == DSTM_OK && i < self->options.watched.count;
         i++) {
        if (has_taken(self, self->options.watched.items[i]))
            self->words.items[1 + i / 64] |= UINT64_C(1) << i % 64;
    }
    return position;
}

// All else that a step checks stays the same while only time passes.
static bool checks_running_timer(const dstm_run *run, const TestStep *step)
{
    for (uint32_t i = 0; i < step->value_count; i++) {
        const dstm_variable *variable = step->values[i].variable;
        if (run->model->types[variable->type].is_timer &&
            run->state->cells[variable->cell + step->values[i].element] > 0)
            return true;
    }
    return false;
}

uint64_t test_stepper_wait(TestStepper *self, Position from, const TestStep *step, uint64_t most,
                           Position *to)
{
    if (step->input_count > 0 || step->transitions.count > 0 || step->must_fault)
        return 0;
    memcpy(self->head, from.words, self->head_words * sizeof *from.words);
    dstm_run *run = test_stepper_load(self, from);
    self->work++;
    uint64_t count = checks_running_timer(run, step) ? 0 : run->model->wait(run, most);
    if (count == 0 || expect_differences(run, step, NULL) > 0)
        return 0;
    *to = encode(self, count);
    return count;
}

static uint64_t inner_work(const TestStepper *self)
{
    return self->stepper ? stepper_work(self->stepper) : firing_stepper_work(self->firing_stepper);
}

bool test_stepper_next(TestStepper *self, uint64_t work_limit, Position *to)
{
    while (!test_stepper_is_done(self) && self->work < work_limit) {
        uint64_t before = inner_work(self);
        uint64_t limit = before + (work_limit - self->work);
        bool has_outcome = self->stepper ? stepper_next(self->stepper, limit)
                                         : firing_stepper_next(self->firing_stepper, limit);
        self->work += inner_work(self) - before + 1;
        if (has_outcome && is_wanted_outcome(self)) {
            *to = encode_outcome(self);
            return true;
        }
    }
    return false;
}

bool test_stepper_is_done(const TestStepper *self)
{
    return self->is_refused || (self->stepper ? stepper_is_done(self->stepper)
                                              : firing_stepper_is_done(self->firing_stepper));
}

bool test_stepper_needs_every_order(const TestStepper *self)
{
    return self->needs_every_order;
}

uint64_t test_stepper_work(const TestStepper *self)
{
    return self->work;
}

bool test_stepper_has_hit_limit(const TestStepper *self)
{
    return self->has_hit_limit;
}

dstm_run *test_stepper_run(const TestStepper *self)
{
    return self->run;
}

const Script *test_stepper_script(TestStepper *self)
{
    return self->stepper ? stepper_script(self->stepper)
                         : firing_stepper_script(self->firing_stepper);
}
