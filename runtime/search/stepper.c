/* Each try runs the step from its start, and an odometer supplies the choices. Three things keep
   the tries few: lazy inputs (environment.h), permuting only entangled tasks (conflicts.h), and
   ending a try that comes to a point in mid-step that another has passed. */
#include "search/stepper.h"

#include "search/conflicts.h"
#include "search/environment.h"
#include "search/odometer.h"
#include "search/run.h"
#include "search/store.h"

#include <stdlib.h>

enum {
    TRIES_BEFORE_MERGING = 24, /* a step with fewer is not worth the packing */
    MOST_MERGING_BYTES = 128 << 20
};

struct Stepper {
    dstm_chooser chooser;
    dstm_observer listener;
    dstm_run *run;
    StepperOptions options;
    dstm_observer *observer;
    Environment *environment;
    Conflicts *conflicts;
    Odometer odometer;
    uint64_t work;

    /* The step. */
    dstm_state *from;
    size_t from_capacity;
    uint64_t tries;
    bool is_done, has_sampled, has_merged;
    Packer *packer;
    Store *passed; /* points in mid-step */

    /* The try. */
    Random *random;
    bool is_concurrent; /* several instances have held a token at once */
    bool is_rejected, is_merged, has_learnt, may_have_converged;
    ARRAY(uint32_t) tasks;       /* that are under way, by depth */
    ARRAY(dstm_option) branches; /* that have yet to run */
    Script script;
    uint32_t *taken, *loads;
    uint32_t *times;
    dstm_value *sent;
    size_t taken_count, sent_count;

    ARRAY(uint32_t) scratch;
    Words point;
};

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
    stepper->has_sampled |= environment_answer(stepper->environment, question);
    if (stepper->options.witness)
        stepper->options.witness->hear_question(stepper->options.witness, question);
}

static void mark_taken(Stepper *stepper, uint32_t transition)
{
    if (stepper->times[transition]++ == 0)
        stepper->taken[stepper->taken_count++] = transition;
}

static void listen(dstm_observer *listener, dstm_run *run, const dstm_event *event)
{
    Stepper *stepper = (Stepper *)(void *)((char *)listener - offsetof(Stepper, listener));
    if (event->kind == DSTM_EVENT_TAKE) {
        mark_taken(stepper, event->transition);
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

static uint32_t slot_of(const dstm_run *run, const dstm_instance *instance)
{
    const char *first = (const char *)dstm_instance_at(run->model, run->state, 0);
    return (uint32_t)((size_t)((const char *)instance - first) / dstm_instance_size(run->model));
}

static void note_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                        const dstm_value *cell, dstm_value value)
{
    Stepper *stepper = (Stepper *)chooser;
    if (stepper->is_merged || (kind == DSTM_EMIT && !stepper->options.outputs_matter))
        return;
    uint32_t place = (uint32_t)(cell - run->state->cells);
    for (uint32_t depth = run->depth; depth > 0; depth--)
        stepper->has_learnt |=
            conflicts_access(stepper->conflicts, stepper->tasks.items[depth], place, kind, value);
    if (!stepper->is_concurrent || place >= run->model->cells)
        return;
    /* Under `maximal`, instances are asked outside any task; one just started is its starter's. */
    uint32_t turn = stepper->tasks.items[0];
    if (run->model->semantics == DSTM_MAXIMAL &&
        slot_of(run, run->current) < stepper->from->instance_count)
        turn = slot_of(run, run->current);
    stepper->has_learnt |= conflicts_access(stepper->conflicts, turn, place, kind, value);
}

static int by_value(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

static void describe_firings(Stepper *stepper)
{
    qsort(stepper->taken, stepper->taken_count, sizeof *stepper->taken, by_value);
    qsort(stepper->sent, stepper->sent_count, sizeof *stepper->sent, by_value);
    words_push(&stepper->point, stepper->taken_count << 32 | stepper->sent_count);
    words_append(&stepper->point, stepper->taken, stepper->taken_count * sizeof *stepper->taken);
    for (size_t i = 0; stepper->options.counts_firings && i < stepper->taken_count; i++)
        words_push(&stepper->point, stepper->times[stepper->taken[i]]);
    for (size_t i = 0; i < stepper->sent_count; i++)
        words_push(&stepper->point,
                   (uint64_t)stepper->sent[i] << 32 | stepper->loads[stepper->sent[i]]);
}

/* Of a try that has no successor, only what the remaining instances will touch still matters. */
static void describe_doomed_point(Stepper *stepper)
{
    const dstm_run *run = stepper->run;
    words_append(&stepper->point, run->state->cells,
                 run->model->lasting_cells * sizeof(dstm_value));
    for (uint32_t slot = 0; slot < stepper->from->instance_count; slot++)
        words_push(&stepper->point, dstm_instance_at(run->model, run->state, slot)->flags);
}

static void describe_live_point(Stepper *stepper)
{
    const dstm_run *run = stepper->run;
    const dstm_model *model = run->model;
    size_t branch_count = run->forking ? stepper->branches.count : 0;
    uint32_t *branches = GROW(stepper->scratch.items, stepper->scratch.capacity, branch_count + 1);
    for (size_t i = 0; i < branch_count; i++)
        branches[i] = stepper->branches.items[i].transition;
    qsort(branches, branch_count, sizeof *branches, by_value);
    words_push(&stepper->point, branch_count);
    words_append(&stepper->point, branches, branch_count * sizeof *branches);

    /* Conflicts are learnt within one parent task, so another's try does not stand in for this. */
    if (run->depth > 0)
        words_push(&stepper->point, stepper->tasks.items[run->depth - 1]);

    if (!stepper->options.ignores_firings)
        describe_firings(stepper);
    if (stepper->options.witness) {
        const Words *notes = stepper->options.witness->notes;
        words_push(&stepper->point, notes->count);
        words_append(&stepper->point, notes->items, notes->count * sizeof *notes->items);
    }
    if (stepper->options.outputs_matter)
        words_append(&stepper->point, run->state->cells + model->lasting_cells,
                     (model->cells - model->lasting_cells) * sizeof(dstm_value));
    if (run->forking)
        run->forking->flags |= PACK_FORKING;
    Packed packed = packer_pack(stepper->packer, run->state);
    if (run->forking)
        run->forking->flags &= ~(uint32_t)PACK_FORKING;
    words_append(&stepper->point, packed.words, packed.count * sizeof *packed.words);
}

static void merge_if_passed(Stepper *stepper)
{
    dstm_run *run = stepper->run;
    bool is_worth_it = stepper->may_have_converged && stepper->tries >= TRIES_BEFORE_MERGING;
    stepper->may_have_converged = false;
    if (!is_worth_it || stepper->is_merged || !odometer_is_on_new_ground(&stepper->odometer))
        return;

    bool is_faulty = run->fault.cause != DSTM_OK && !stepper->is_rejected;
    stepper->point.count = 0;
    words_push(&stepper->point, run->depth << 1 | stepper->is_rejected);
    words_push(&stepper->point,
               is_faulty ? (uint64_t)run->fault.transition << 8 | run->fault.cause : 0);
    environment_describe(stepper->environment, &stepper->point);
    if (run->depth == 0 && (is_faulty || stepper->is_rejected))
        describe_doomed_point(stepper);
    else
        describe_live_point(stepper);
    stepper->work += 4 + 2 * run->state->instance_count;

    if (store_bytes(stepper->passed) > MOST_MERGING_BYTES)
        store_clear(stepper->passed);
    uint32_t known = store_count(stepper->passed);
    Packed point = {stepper->point.items, (uint32_t)stepper->point.count};
    stepper->is_merged = run->is_halted = store_add(stepper->passed, point) < known;
    stepper->has_merged |= stepper->is_merged;
}

static uint32_t task_of(Stepper *stepper, dstm_choice_kind kind, dstm_option option)
{
    const dstm_run *run = stepper->run;
    if (run->depth == 0)
        return option.instance;
    uint32_t key = option.transition << 1 | 1;
    if (kind == DSTM_CHOOSE_START)
        key = (option.instance -
               dstm_instance_at(run->model, run->state, option.instance)->activation)
              << 1;
    return conflicts_task(stepper->conflicts, stepper->tasks.items[run->depth - 1], key);
}

/* A task that is entangled with none goes first, since it may release tasks that are. Otherwise any
   task of one class may. Only firings give a task several options. */
static uint32_t choose_reduced(Stepper *stepper, dstm_choice_kind kind, const dstm_option *options,
                               uint32_t count)
{
    stepper->scratch.count = 0;
    uint32_t first_class = DSTM_NONE;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t class = conflicts_class(stepper->conflicts, task_of(stepper, kind, options[i]));
        if (class == DSTM_NONE) {
            uint32_t own = 1;
            while (kind == DSTM_CHOOSE_FIRING && i + own < count &&
                   options[i + own].instance == options[i].instance)
                own++;
            return i + (uint32_t)stepper_pick(stepper, own);
        }
        if (i == 0)
            first_class = class;
        if (class == first_class)
            ARRAY_PUSH(stepper->scratch, i);
    }
    stepper->may_have_converged = true;
    return stepper->scratch.items[stepper_pick(stepper, stepper->scratch.count)];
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
    const dstm_run *run = stepper->run;
    if (kind == DSTM_CHOOSE_BRANCH)
        remember_branches(stepper, options, count);
    stepper->is_concurrent |= kind == DSTM_CHOOSE_TURN && count > 1;

    uint32_t chosen = 0;
    if (!stepper->chooser.access) {
        chosen = (uint32_t)stepper_pick(stepper, count);
    } else {
        merge_if_passed(stepper);
        chosen = choose_reduced(stepper, kind, options, count);
        if (run->depth >= stepper->tasks.capacity)
            GROW(stepper->tasks.items, stepper->tasks.capacity, run->depth + 1);
        stepper->tasks.items[run->depth] = task_of(stepper, kind, options[chosen]);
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

/* An entangled instance also decides when those below it may move: by handing on the token, or by
   blocking and ending them. Under `token`, an instance below that is entangled with none is
   indifferent to when that happens. */
static void entangle_descendants(Stepper *stepper)
{
    const dstm_model *model = stepper->run->model;
    uint32_t count = stepper->from->instance_count;
    bool is_maximal = model->semantics == DSTM_MAXIMAL;
    uint32_t *rulers = GROW(stepper->scratch.items, stepper->scratch.capacity, count + 1);
    for (uint32_t slot = 0; slot < count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, stepper->from, slot);
        bool is_entangled = conflicts_class(stepper->conflicts, slot) != DSTM_NONE;
        rulers[slot] = slot == 0 ? DSTM_NONE : rulers[instance->parent];
        if (rulers[slot] != DSTM_NONE && (is_maximal || is_entangled))
            conflicts_entangle(stepper->conflicts, slot, rulers[slot]);
        else if (is_entangled && (!is_maximal || model->vertices[instance->at].ends_boxes))
            rulers[slot] = slot;
    }
}

/* Under `maximal`, an instance that stops blocking those below it has them asked, which can fault.
   So once a try has faulted, it matters when that happens. Returns whether that is news. */
static bool entangle_blockers(Stepper *stepper)
{
    const dstm_model *model = stepper->run->model;
    bool has_learnt = false;
    for (uint32_t slot = 1; slot < stepper->from->instance_count; slot++) {
        if (conflicts_class(stepper->conflicts, slot) == DSTM_NONE)
            continue;
        uint32_t above = slot;
        bool can_block = false;
        while (above != 0 && !can_block) {
            above = dstm_instance_at(model, stepper->from, above)->parent;
            const dstm_instance *instance = dstm_instance_at(model, stepper->from, above);
            can_block = model->vertices[instance->at].ends_boxes;
        }
        has_learnt |= can_block && conflicts_entangle(stepper->conflicts, slot, above);
    }
    return has_learnt;
}

/* Returns whether the try has an outcome. */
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
    stepper->script.match_count = 0;
    stepper->is_concurrent = model->semantics == DSTM_MAXIMAL && stepper->from->instance_count > 1;
    stepper->chooser.access =
        stepper->random || stepper->options.tries_every_order ? NULL : note_access;
    stepper->work += 4 + stepper->from->instance_count + model->cells / 64;

    run_restore(run, stepper->from);
    environment_begin(stepper->environment);
    if (stepper->options.witness)
        stepper->options.witness->begin_try(stepper->options.witness);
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

bool stepper_next(Stepper *stepper, uint64_t work_limit)
{
    while (!stepper->is_done && stepper->work < work_limit) {
        bool has_outcome = try_step(stepper);
        stepper->tries++;
        if (stepper->run->fault.cause != DSTM_OK && stepper->run->model->semantics == DSTM_MAXIMAL)
            stepper->has_learnt |= entangle_blockers(stepper);
        if (stepper->has_learnt) {
            entangle_descendants(stepper);
            odometer_reset(&stepper->odometer);
            store_clear(stepper->passed);
        } else {
            stepper->is_done = !odometer_advance(&stepper->odometer);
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
    conflicts_begin(stepper->conflicts, from->instance_count > 0 ? from->instance_count : 1);
    odometer_reset(&stepper->odometer);
    store_clear(stepper->passed);
    stepper->tries = 0;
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
    void *blocks[] = {stepper->from,  stepper->tasks.items,   stepper->branches.items,
                      stepper->taken, stepper->loads,         stepper->sent,
                      stepper->times, stepper->scratch.items, stepper->point.items};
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
    return (Outcome){stepper->taken,      stepper->taken_count, stepper->sent,
                     stepper->sent_count, stepper->loads,       stepper->times};
}

const Script *stepper_script(Stepper *stepper)
{
    stepper->script.input_count = 0;
    environment_add_inputs(stepper->environment, &stepper->script);
    return &stepper->script;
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
