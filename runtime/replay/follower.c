#include "replay/follower.h"

#include "replay/expect.h"
#include "replay/guide.h"
#include "search/run.h"
#include "search/stepper.h"

#include <stdlib.h>

enum { MINDS_OUTPUTS = 1, MINDS_NUMBERS = 2, MINDS_COUNTS = 4, STEPPER_KINDS = 8 };

// A position is a word with the next step's number, a bit for each watched transition, and the
// packed state. It has no state before step 0 or after a fault.
struct Follower {
    dstm_observer observer;
    FollowerOptions options;
    dstm_run *run;
    Packer *packers[2]; // without and with numbers
    Guide *guide;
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

static Packer *packer_before(const Follower *follower, uint64_t step)
{
    return follower->packers[step < follower->options.numbered_until];
}

static bool is_surplus(const Follower *follower, uint32_t transition)
{
    return (follower->step.fire == FIRE_IN_ORDER || follower->step.fire == FIRE_EXACTLY) &&
           stepper_outcome(follower->stepper).times[transition] > follower->wanted[transition];
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    Follower *follower = (Follower *)observer;
    if (event->kind == DSTM_EVENT_TAKE ? is_surplus(follower, event->transition)
                                       : expect_is_wrong_output(run->model, &follower->step, event))
        stepper_reject(follower->stepper);
}

Follower *follower_new(const dstm_model *model, FollowerOptions options)
{
    Follower *follower = memory_allocate(1, sizeof *follower);
    if (options.is_loose)
        options.numbered_until = 0;
    follower->observer.notify = hear;
    follower->options = options;
    follower->run = run_new(model, options.max_instances);
    follower->packers[0] = packer_new(model, PACK_FORGET_DEAD);
    follower->packers[1] = packer_new(model, PACK_FORGET_DEAD | PACK_NUMBERS);
    follower->guide = guide_new(follower->run, options.watched);
    follower->wanted = memory_allocate(model->transition_count, sizeof *follower->wanted);
    follower->head_words = 1 + (options.watched.count + 63) / 64;
    follower->head = memory_allocate(follower->head_words, sizeof *follower->head);
    GROW(follower->words.items, follower->words.capacity, follower->head_words);
    return follower;
}

void follower_free(Follower *follower)
{
    for (size_t i = 0; i < STEPPER_KINDS; i++) {
        if (follower->steppers[i])
            stepper_free(follower->steppers[i]);
    }
    guide_free(follower->guide);
    packer_free(follower->packers[0]);
    packer_free(follower->packers[1]);
    free(follower->run);
    free(follower->wanted);
    free(follower->head);
    free(follower->words.items);
    free(follower);
}

Position follower_origin(Follower *follower)
{
    memset(follower->words.items, 0, follower->head_words * sizeof *follower->words.items);
    return (Position){follower->words.items, follower->head_words};
}

uint64_t follower_next_step(Position position)
{
    return position.words[0];
}

bool follower_has_fired(Position position, uint32_t watched_index)
{
    return position.words[1 + watched_index / 64] >> watched_index % 64 & 1;
}

dstm_run *follower_load(Follower *follower, Position position)
{
    dstm_run *run = follower->run;
    dstm_reset(run);
    uint32_t head = follower->head_words;
    if (position.count > head)
        packer_unpack(packer_before(follower, follower_next_step(position)),
                      (Packed){position.words + head, position.count - head}, run->state);
    return run;
}

void follower_arrange(Follower *follower, uint64_t step, dstm_state *state)
{
    if (step > 0)
        packer_normalize(packer_before(follower, step), state);
}

static bool names_instances_later(const Follower *follower)
{
    return follower->step.number + 1 < follower->options.numbered_until;
}

static Stepper *pick_stepper(Follower *follower)
{
    bool minds_counts = follower->step.fire != FIRE_UNCHECKED;
    bool minds_firings = minds_counts || follower->options.watched.count > 0;
    unsigned kind = (follower->step.checks_outputs ? MINDS_OUTPUTS : 0U) |
                    (names_instances_later(follower) ? MINDS_NUMBERS : 0U) |
                    (minds_counts ? MINDS_COUNTS : 0U);
    if (!follower->steppers[kind]) {
        follower->steppers[kind] =
            stepper_new(follower->run, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                        .outputs_matter = kind & MINDS_OUTPUTS,
                                                        .numbers_matter = kind & MINDS_NUMBERS,
                                                        .ignores_firings = !minds_firings,
                                                        .counts_firings = minds_counts,
                                                        .forgets_dead = true});
        stepper_observe(follower->steppers[kind], &follower->observer);
    }
    return follower->steppers[kind];
}

void follower_begin(Follower *follower, Position from, const TestStep *step, bool tries_every_order)
{
    memcpy(follower->head, from.words, follower->head_words * sizeof *from.words);
    dstm_run *run = follower_load(follower, from);
    follower->step = *step;
    follower->work++;
    expect_count_firings(run->model, step, follower->wanted);
    follower->last_number = run->state->last_number;
    follower->needs_every_order = false;
    follower->is_refused = expect_put_inputs(run, step) != 0;
    bool is_guided =
        !follower->options.is_loose && (step->fire != FIRE_UNCHECKED || tries_every_order);
    follower->stepper = is_guided ? NULL : pick_stepper(follower);
    if (is_guided)
        guide_begin(follower->guide, &follower->step,
                    step->number < follower->options.numbered_until);
    else
        stepper_begin(follower->stepper, run->state);
}

static bool has_taken(const Follower *follower, uint32_t transition)
{
    if (!follower->stepper)
        return guide_has_taken(follower->guide, transition);
    return stepper_outcome(follower->stepper).times[transition] > 0;
}

// Which of two faults comes first depends on the order, as do the numbers of new instances.
static bool is_wanted_fault(Follower *follower)
{
    const TestStep *step = &follower->step;
    const dstm_fault *fault = &follower->run->fault;
    follower->has_hit_limit |= fault->cause == DSTM_INSTANCE_LIMIT;
    if (!step->must_fault || fault->cause == DSTM_INSTANCE_LIMIT)
        return false;
    if (follower->options.is_loose || step->culprit == DSTM_NONE ||
        step->culprit == fault->transition)
        return true;
    follower->needs_every_order = follower->stepper != NULL;
    return false;
}

static bool is_wanted_outcome(Follower *follower)
{
    const TestStep *step = &follower->step;
    const dstm_run *run = follower->run;
    if (run->fault.cause != DSTM_OK)
        return is_wanted_fault(follower);
    if (step->must_fault || expect_differences(run, step, NULL) > 0)
        return false;
    if (!follower->stepper)
        return true;
    for (uint32_t i = 0; i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (stepper_outcome(follower->stepper).times[transition] < follower->wanted[transition])
            return false;
    }
    if (names_instances_later(follower) && run->state->last_number - follower->last_number > 1)
        follower->needs_every_order = true;
    return true;
}

static Position encode(Follower *follower)
{
    uint32_t head = follower->head_words;
    bool has_fault = follower->run->fault.cause != DSTM_OK;
    Packed state = {follower->head, 0};
    if (!has_fault)
        state =
            packer_pack(packer_before(follower, follower->step.number + 1), follower->run->state);
    uint64_t *words = GROW(follower->words.items, follower->words.capacity, head + state.count);
    memcpy(words, follower->head, head * sizeof *words);
    memcpy(words + head, state.words, state.count * sizeof *words);
    words[0]++;
    for (uint32_t i = 0; !has_fault && i < follower->options.watched.count; i++) {
        if (has_taken(follower, follower->options.watched.items[i]))
            words[1 + i / 64] |= UINT64_C(1) << i % 64;
    }
    return (Position){words, head + state.count};
}

static uint64_t inner_work(const Follower *follower)
{
    return follower->stepper ? stepper_work(follower->stepper) : guide_work(follower->guide);
}

bool follower_next(Follower *follower, uint64_t work_limit, Position *to)
{
    while (!follower_is_done(follower) && follower->work < work_limit) {
        uint64_t before = inner_work(follower);
        uint64_t limit = before + (work_limit - follower->work);
        bool has_outcome = follower->stepper ? stepper_next(follower->stepper, limit)
                                             : guide_next(follower->guide, limit);
        follower->work += inner_work(follower) - before + 1;
        if (has_outcome && is_wanted_outcome(follower)) {
            *to = encode(follower);
            return true;
        }
    }
    return false;
}

bool follower_is_done(const Follower *follower)
{
    return follower->is_refused || (follower->stepper ? stepper_is_done(follower->stepper)
                                                      : guide_is_done(follower->guide));
}

bool follower_needs_every_order(const Follower *follower)
{
    return follower->needs_every_order;
}

uint64_t follower_work(const Follower *follower)
{
    return follower->work;
}

bool follower_has_hit_limit(const Follower *follower)
{
    return follower->has_hit_limit;
}

dstm_run *follower_run(const Follower *follower)
{
    return follower->run;
}

const Script *follower_script(Follower *follower)
{
    return follower->stepper ? stepper_script(follower->stepper) : guide_script(follower->guide);
}
