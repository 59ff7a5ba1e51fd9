// A step cannot be undone halfway, so each try runs it again from its start. The stepper is the
// run's chooser, and an odometer supplies the choices: the next try repeats all but the last one
// that has an alternative left. Three things keep the tries few: lazy inputs (environment.h),
// permuting only entangled tasks (stepper_orders.c), and ending a try that comes to a point in
// mid-step that another has passed (stepper_merging.c).
#include "formats/choices.h"
#include "search/run.h"
#include "search/stepper_parts.h"

#include <stdlib.h>

uint64_t stepper_pick(Stepper *stepper, uint64_t count)
{
    if (count <= 1 || stepper->is_merged)
        return 0;
    stepper->may_have_converged = true;
    return stepper->random ? random_below(stepper->random, count)
                           : odometer_choose(&stepper->odometer, count);
}

static uint64_t pick_input(void *stepper, uint64_t count)
{
    return stepper_pick(stepper, count);
}

static void inspect(dstm_chooser *chooser, dstm_run *run, const dstm_question *question)
{
    (void)run;
    Stepper *stepper = (Stepper *)chooser;
    Witness *witness = stepper->options.witness;
    if (!witness || !witness->has_answered(witness, question))
        stepper->has_sampled |= environment_answer(stepper->environment, question);
}

static void mark_taken(Stepper *stepper, uint32_t transition)
{
    if (stepper->times[transition]++ == 0)
        stepper->taken[stepper->taken_count++] = transition;
}

static void mark_chosen(Stepper *stepper, uint32_t transition, uint32_t combination)
{
    const dstm_transition *drawn = &stepper->run->model->transitions[transition];
    if (drawn->choice_count == 0)
        return;
    uint64_t choice = outcome_choice(transition, choice_first_alike(drawn, combination));
    ARRAY_PUSH(stepper->choices, choice);
    uint64_t *at = &stepper->choices.items[stepper->choices.count - 1];
    for (; at > stepper->choices.items && at[-1] > choice; at--)
        at[0] = at[-1];
    *at = choice;
}

static void listen(dstm_observer *listener, dstm_run *run, const dstm_event *event)
{
    Stepper *stepper = (Stepper *)(void *)((char *)listener - offsetof(Stepper, listener));
    if (event->kind == DSTM_EVENT_TAKE) {
        mark_taken(stepper, event->transition);
        if (stepper->options.tells_choices)
            mark_chosen(stepper, event->transition, event->combination);
    } else if (event->kind == DSTM_EVENT_SEND) {
        uint32_t *known = &stepper->loads[event->channel];
        uint32_t load = (uint32_t)run->state->cells[run->model->channels[event->channel].sent];
        if (*known == 0)
            stepper->sent[stepper->sent_count++] = event->channel;
        if (load + event->is_lost > *known)
            *known = load + event->is_lost;
    }
    if (stepper->observer && !stepper->is_merged && !stepper->is_rejected)
        stepper->observer->notify(stepper->observer, run, event);
}

static void remember_branches(Stepper *stepper, const dstm_option *options, uint32_t count)
{
    memcpy(GROW(stepper->branches.items, stepper->branches.capacity, count), options,
           count * sizeof *options);
    stepper->branches.count = count;
}

static uint32_t choose_task(Stepper *stepper, dstm_choice_kind kind, const dstm_option *options,
                            uint32_t count)
{
    if (kind == DSTM_CHOOSE_BRANCH)
        remember_branches(stepper, options, count);
    stepper->is_concurrent |= kind == DSTM_CHOOSE_TURN && count > 1;

    uint32_t chosen = 0;
    if (!stepper->chooser.access) {
        chosen = (uint32_t)stepper_pick(stepper, count);
    } else {
        stepper_merge_if_passed(stepper);
        chosen = stepper_choose_order(stepper, kind, options, count);
    }
    if (kind == DSTM_CHOOSE_BRANCH)
        stepper->branches.items[chosen] = stepper->branches.items[--stepper->branches.count];
    return chosen;
}

static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    Stepper *stepper = (Stepper *)chooser;
    bool is_alternative = kind == DSTM_CHOOSE_ACTIVATION ||
                          (kind == DSTM_CHOOSE_FIRING && run->model->semantics != DSTM_MAXIMAL);
    uint32_t chosen = is_alternative ? (uint32_t)stepper_pick(stepper, count)
                                     : choose_task(stepper, kind, options, count);
    if (kind == DSTM_CHOOSE_FIRING) {
        stepper->tasks.items[0] = options[chosen].instance;
        stepper->work += count / 2;
    }
    if (count > 1)
        script_add_choice(&stepper->script, chosen);
    return chosen;
}

// Returns whether the try has an outcome.
static bool try_step(Stepper *stepper)
{
    dstm_run *run = stepper->run;
    const dstm_model *model = run->model;
    while (stepper->taken_count > 0)
        stepper->times[stepper->taken[--stepper->taken_count]] = 0;
    while (stepper->sent_count > 0)
        stepper->loads[stepper->sent[--stepper->sent_count]] = 0;
    stepper->script.choice_count = stepper->branches.count = stepper->tasks.items[0] = 0;
    stepper->is_rejected = stepper->is_merged = stepper->has_learnt = false;
    stepper->may_have_converged = false;
    stepper->script.match_count = stepper->choices.count = 0;
    stepper->is_concurrent = model->semantics == DSTM_MAXIMAL && stepper->from->instance_count > 1;
    stepper->chooser.access =
        stepper->random || stepper->options.tries_every_order ? NULL : stepper_note_access;
    stepper->work += 4 + stepper->from->instance_count + model->cells / 64;

    run_restore(run, stepper->from);
    environment_begin(stepper->environment);
    if (stepper->options.witness)
        stepper->options.witness->begin_try(stepper->options.witness, run);
    if (stepper->options.inputs == INPUTS_ALL && stepper->from->instance_count > 0)
        environment_choose_all(stepper->environment);
    dstm_chooser *chooser = run->chooser;
    dstm_observer *observer = run->observer;
    run->chooser = &stepper->chooser;
    run->observer = &stepper->listener;
    model->step(run);
    run->chooser = chooser;
    run->observer = observer;
    if (stepper->is_merged || stepper->is_rejected)
        return false;

    Monitor *monitor = run->fault.cause == DSTM_OK ? stepper->options.monitor : NULL;
    MonitorVerdict verdict = monitor ? monitor->advance(monitor, run, stepper) : MONITOR_GOES_ON;
    if (verdict == MONITOR_ACCEPTS)
        mark_taken(stepper, model->transition_count);
    return verdict != MONITOR_REJECTS;
}

static inline void forget_tries(Stepper *stepper)
{
    uint32_t count = stepper->from->instance_count;
    conflicts_begin(stepper->conflicts, count > 0 ? count : 1);
    odometer_reset(&stepper->odometer);
    store_clear(stepper->passed);
    stepper->tries = 0;
}

bool stepper_next(Stepper *stepper, uint64_t work_limit)
{
    while (!stepper->is_done && stepper->work < work_limit) {
        bool has_outcome = try_step(stepper);
        stepper->tries++;
        if (stepper_has_new_orders(stepper)) {
            odometer_reset(&stepper->odometer);
            store_clear(stepper->passed);
        } else if (!odometer_advance(&stepper->odometer)) {
            Witness *witness = stepper->options.witness;
            stepper->is_done = !witness || !witness->next_inputs(witness, stepper->from);
            if (!stepper->is_done)
                forget_tries(stepper);
        }
        if (has_outcome)
            return true;
    }
    return false;
}

bool stepper_sample(Stepper *stepper, Random *random)
{
    stepper->random = random;
    bool has_outcome = try_step(stepper);
    stepper->random = NULL;
    return has_outcome;
}

void stepper_begin(Stepper *stepper, const dstm_state *from)
{
    const dstm_model *model = stepper->run->model;
    size_t size = dstm_state_size(model, from->instance_count);
    stepper->from = memory_grow(stepper->from, &stepper->from_capacity, size, 1);
    memcpy(stepper->from, from, size);
    if (from->instance_count > 0)
        dstm_open_step(model, stepper->from);
    forget_tries(stepper);
    stepper->is_done = stepper->has_sampled = stepper->has_merged = false;
}

Stepper *stepper_new(dstm_run *run, StepperOptions options)
{
    const dstm_model *model = run->model;
    Stepper *stepper = memory_allocate(1, sizeof *stepper);
    stepper->chooser.choose = choose;
    stepper->chooser.inspect = options.inputs == INPUTS_GIVEN ? NULL : inspect;
    stepper->listener.notify = listen;
    stepper->run = run;
    stepper->options = options;
    stepper->observer = options.witness ? &options.witness->observer : NULL;
    stepper->environment = environment_new(run, pick_input, stepper);
    stepper->conflicts = conflicts_new();
    stepper->packer =
        packer_new(model, PACK_MID_STEP | (options.forgets_dead ? PACK_FORGET_DEAD : 0U) |
                              (options.numbers_matter ? PACK_NUMBERS : 0U));
    stepper->passed = store_new(0);
    GROW(stepper->tasks.items, stepper->tasks.capacity, 1);
    stepper->taken = memory_allocate(model->transition_count + 1, sizeof *stepper->taken);
    stepper->times = memory_allocate(model->transition_count + 1, sizeof *stepper->times);
    stepper->sent = memory_allocate(model->channel_count, sizeof *stepper->sent);
    stepper->loads = memory_allocate(model->channel_count, sizeof *stepper->loads);
    return stepper;
}

void stepper_free(Stepper *stepper)
{
    if (!stepper)
        return;
    environment_free(stepper->environment);
    conflicts_free(stepper->conflicts);
    odometer_free(&stepper->odometer);
    packer_free(stepper->packer);
    store_free(stepper->passed);
    script_free(&stepper->script);
    void *blocks[] = {stepper->from,         stepper->tasks.items,   stepper->branches.items,
                      stepper->taken,        stepper->loads,         stepper->sent,
                      stepper->times,        stepper->scratch.items, stepper->point.items,
                      stepper->choices.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
    free(stepper);
}

bool stepper_is_done(const Stepper *stepper)
{
    return stepper->is_done;
}

Outcome stepper_outcome(const Stepper *stepper)
{
    return (Outcome){stepper->taken,         stepper->taken_count,  stepper->sent,
                     stepper->sent_count,    stepper->loads,        stepper->times,
                     stepper->choices.items, stepper->choices.count};
}

const Script *stepper_script(Stepper *stepper)
{
    stepper->script.input_count = 0;
    environment_add_inputs(stepper->environment, &stepper->script);
    return &stepper->script;
}

bool stepper_was_idle(Stepper *stepper)
{
    return stepper->taken_count == 0 && stepper->run->fault.cause == DSTM_OK &&
           stepper_script(stepper)->input_count == 0;
}

bool stepper_has_sampled(const Stepper *stepper)
{
    return stepper->has_sampled;
}

bool stepper_has_merged(const Stepper *stepper)
{
    return stepper->has_merged;
}

uint64_t stepper_work(const Stepper *stepper)
{
    return stepper->work;
}

size_t stepper_bytes(const Stepper *stepper)
{
    return store_bytes(stepper->passed);
}

void stepper_observe(Stepper *stepper, dstm_observer *observer)
{
    stepper->observer = observer;
}

void stepper_match(Stepper *stepper, uint32_t transition)
{
    Script *script = &stepper->script;
    GROW(script->matches, script->match_capacity, script->match_count + 1);
    script->matches[script->match_count++] = transition;
}

void stepper_reject(Stepper *stepper)
{
    stepper->is_rejected = true;
}
