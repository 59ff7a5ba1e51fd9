#include "conformance/firing_stepper.h"

#include "conformance/expectations.h"
#include "search/odometer.h"
#include "search/run.h"
#include "search/store.h"

#include <stdlib.h>

// Forgetting the points that were seen costs only time.
enum { SEEN_BYTES = 128 * 1024 * 1024 };

// What is known of the instance in a slot. Each fact holds the clock's reading when it was learnt.
typedef struct {
    uint64_t entry_time, peek_time, wait_time;
    uint32_t entry;
    bool is_idle, reads_shared;
} Note;

struct FiringStepper {
    dstm_chooser chooser;
    dstm_observer observer;
    dstm_run *run;
    dstm_list watched;
    Packer *packers[2]; // without and with numbers
    uint64_t work;
    uint64_t clock; // moves with each try and each transition taken

    const TestStep *step;
    dstm_state *from;
    bool numbers_matter, is_done, is_first_try;
    uint32_t *wanted; // by transition
    Odometer odometer;
    Store *seen; // points between two firings, from which every way on has been or is being tried
    Miss miss;
    uint32_t miss_progress; // plus 1

    // Of one try.
    uint64_t start_time, seen_time;
    Script script;
    bool is_rejected, has_read_shared;
    uint32_t *fired;           // by transition
    uint32_t progress;         // the wanted transitions that have fired
    uint32_t next_entry, owed; // the parts that the entries before it still lack
    ARRAY(uint32_t) parts_done;
    ARRAY(Note) notes;
    ARRAY(uint32_t) candidates;
    ARRAY(uint64_t) key;
};

static const dstm_instance *instance_in(const FiringStepper *firing_stepper, uint32_t slot)
{
    return dstm_instance_at(firing_stepper->run->model, firing_stepper->run->state, slot);
}

static Note *note_on(FiringStepper *firing_stepper, uint32_t slot)
{
    if (slot >= firing_stepper->notes.capacity)
        GROW(firing_stepper->notes.items, firing_stepper->notes.capacity, (size_t)slot + 1);
    return &firing_stepper->notes.items[slot];
}

static bool is_ordered(const FiringStepper *firing_stepper)
{
    return firing_stepper->step->fire == FIRE_IN_ORDER;
}

static void abandon(FiringStepper *firing_stepper)
{
    firing_stepper->is_rejected = firing_stepper->run->is_halted = true;
}

static void note_miss(FiringStepper *firing_stepper, uint32_t entry)
{
    if (firing_stepper->progress < firing_stepper->miss_progress)
        return;
    firing_stepper->miss_progress = firing_stepper->progress + 1;
    firing_stepper->miss.entry = entry;
    firing_stepper->miss.is_fault = firing_stepper->run->fault.cause != DSTM_OK;
    script_copy(&firing_stepper->miss.script, &firing_stepper->script);
}

static void reject(FiringStepper *firing_stepper, uint32_t entry)
{
    note_miss(firing_stepper, entry);
    abandon(firing_stepper);
}

static uint32_t first_unfinished_entry(const FiringStepper *firing_stepper)
{
    for (uint32_t i = 0; firing_stepper->owed > 0 && i < firing_stepper->next_entry; i++) {
        if (firing_stepper->parts_done.items[i] < firing_stepper->step->firings[i].part_count)
            return i;
    }
    return firing_stepper->next_entry;
}

// The entry that the instance has begun or, if it has begun none, the next one.
static uint32_t entry_of(FiringStepper *firing_stepper, uint32_t slot)
{
    const Note *note = note_on(firing_stepper, slot);
    return note->entry_time >= firing_stepper->start_time ? note->entry
                                                          : firing_stepper->next_entry;
}

static bool is_entry_for(const FiringStepper *firing_stepper, uint32_t entry, uint32_t slot)
{
    if (entry >= firing_stepper->step->firing_count)
        return false;
    const TestFiring *firing = &firing_stepper->step->firings[entry];
    const dstm_instance *instance = instance_in(firing_stepper, slot);
    return (firing->number == 0 || firing->number == instance->number) &&
           firing->machine == firing_stepper->run->model->vertices[instance->at].machine;
}

static bool is_next_part(FiringStepper *firing_stepper, uint32_t slot, uint32_t transition,
                         const dstm_instance *activation)
{
    uint32_t entry = entry_of(firing_stepper, slot);
    if (!is_entry_for(firing_stepper, entry, slot))
        return false;
    const TestFiring *firing = &firing_stepper->step->firings[entry];
    uint32_t done =
        entry == firing_stepper->next_entry ? 0 : firing_stepper->parts_done.items[entry];
    if (done == firing->part_count)
        return false;
    const TestPart *part = &firing->parts[done];
    return part->transition == transition &&
           (part->activation == 0 || (activation && part->activation == activation->number));
}

static void take_part(FiringStepper *firing_stepper, uint32_t slot, const dstm_event *event)
{
    uint32_t entry = entry_of(firing_stepper, slot);
    if (!is_next_part(firing_stepper, slot, event->transition, event->activation)) {
        reject(firing_stepper, entry);
        return;
    }
    if (entry == firing_stepper->next_entry) {
        firing_stepper->parts_done.items[firing_stepper->next_entry++] = 0;
        firing_stepper->owed += firing_stepper->step->firings[entry].part_count;
        note_on(firing_stepper, slot)->entry = entry;
        note_on(firing_stepper, slot)->entry_time = firing_stepper->clock;
    }
    firing_stepper->parts_done.items[entry]++;
    firing_stepper->owed--;
    firing_stepper->progress++;
}

static bool is_still_wanted(const FiringStepper *firing_stepper, uint32_t transition)
{
    return firing_stepper->fired[transition] < firing_stepper->wanted[transition];
}

static uint32_t slot_of(const FiringStepper *firing_stepper, const dstm_instance *instance)
{
    return dstm_slot_in(firing_stepper->run->model, firing_stepper->run->state, instance);
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    FiringStepper *firing_stepper =
        (FiringStepper *)((char *)observer - offsetof(FiringStepper, observer));
    if (firing_stepper->is_rejected)
        return;
    if (event->kind != DSTM_EVENT_TAKE) {
        if (expect_is_wrong_output(run->model, firing_stepper->step, event))
            abandon(firing_stepper);
        return;
    }
    firing_stepper->clock++;
    if (is_ordered(firing_stepper))
        take_part(firing_stepper, slot_of(firing_stepper, event->instance), event);
    else if (is_still_wanted(firing_stepper, event->transition))
        firing_stepper->progress++;
    else if (firing_stepper->step->fire == FIRE_EXACTLY)
        reject(firing_stepper, 0);
    firing_stepper->fired[event->transition]++;
}

// NOLINTNEXTLINE(readability-non-const-parameter)
static void hear_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                        const dstm_value *cell, dstm_value value)
{
    (void)run, (void)kind, (void)cell, (void)value;
    ((FiringStepper *)chooser)->has_read_shared = true;
}

// What the instance has enabled now, in run->offers; DSTM_NONE if asking faults.
static uint32_t peek(FiringStepper *firing_stepper, uint32_t slot)
{
    dstm_run *run = firing_stepper->run;
    firing_stepper->has_read_shared = false;
    uint32_t count = run->model->enabled(run, slot);
    if (run->fault.cause != DSTM_OK)
        count = DSTM_NONE;
    run->fault.cause = DSTM_OK;
    Note *note = note_on(firing_stepper, slot);
    note->peek_time = firing_stepper->clock;
    note->is_idle = count == 0;
    note->reads_shared = firing_stepper->has_read_shared;
    return count;
}

static bool is_idle(FiringStepper *firing_stepper, uint32_t slot)
{
    const Note *note = note_on(firing_stepper, slot);
    if (note->peek_time < (note->reads_shared ? firing_stepper->clock : firing_stepper->start_time))
        peek(firing_stepper, slot);
    return note->is_idle;
}

// Whether a compound transition may be the next to fire.
static bool may_fire(const FiringStepper *firing_stepper, dstm_option option)
{
    if (!is_ordered(firing_stepper))
        return firing_stepper->step->fire != FIRE_EXACTLY ||
               is_still_wanted(firing_stepper, option.transition);
    if (!is_entry_for(firing_stepper, firing_stepper->next_entry, option.instance))
        return false;
    const TestFiring *firing = &firing_stepper->step->firings[firing_stepper->next_entry];
    for (uint32_t i = 0; i < firing->part_count; i++) {
        if (firing->parts[i].transition == option.transition)
            return true;
    }
    return false;
}

static bool may_take_turn(FiringStepper *firing_stepper, uint32_t slot)
{
    if (is_idle(firing_stepper, slot) ||
        (is_ordered(firing_stepper) &&
         !is_entry_for(firing_stepper, firing_stepper->next_entry, slot)))
        return false;
    uint32_t count = peek(firing_stepper, slot);
    if (count == DSTM_NONE)
        return firing_stepper->step->must_fault;
    for (uint32_t i = 0; i < count; i++) {
        if (may_fire(firing_stepper, firing_stepper->run->offers[i]))
            return true;
    }
    return false;
}

static bool fits(FiringStepper *firing_stepper, dstm_choice_kind kind, dstm_option option)
{
    if (kind == DSTM_CHOOSE_TURN)
        return may_take_turn(firing_stepper, option.instance);
    if (kind == DSTM_CHOOSE_FIRING)
        return may_fire(firing_stepper, option);
    if (!is_ordered(firing_stepper))
        return true;
    if (kind != DSTM_CHOOSE_ACTIVATION)
        return is_next_part(firing_stepper, option.instance, option.transition, NULL);
    const dstm_instance *activation = instance_in(firing_stepper, option.instance);
    return is_next_part(firing_stepper, activation->parent, option.transition, activation);
}

typedef enum { PROSPECT_NONE, PROSPECT_MAYBE, PROSPECT_NAMED } Prospect;

// Whether an instance that is idle now can have to fire once others have.
static Prospect prospect_of(FiringStepper *firing_stepper, uint32_t slot)
{
    const dstm_model *model = firing_stepper->run->model;
    if (!note_on(firing_stepper, slot)->reads_shared)
        return PROSPECT_NONE;
    if (!is_ordered(firing_stepper))
        return PROSPECT_MAYBE;
    const dstm_instance *instance = instance_in(firing_stepper, slot);
    Prospect prospect = PROSPECT_NONE;
    for (uint32_t entry = firing_stepper->next_entry; entry < firing_stepper->step->firing_count;
         entry++) {
        if (!is_entry_for(firing_stepper, entry, slot))
            continue;
        const TestFiring *firing = &firing_stepper->step->firings[entry];
        uint32_t source = model->transitions[firing->parts[0].transition].source;
        if (firing->number != 0)
            return PROSPECT_NAMED;
        if (source == (uint32_t)instance->at || model->vertices[source].kind == DSTM_BOX)
            prospect = PROSPECT_MAYBE;
    }
    return prospect;
}

// Passing the token only lets more instances move, so an idle holder does it at once, unless it
// may have to fire later. Returns its position, or DSTM_NONE if all idle holders wait.
static uint32_t find_holder_that_passes(FiringStepper *firing_stepper, const dstm_option *options,
                                        uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = options[i].instance;
        if (note_on(firing_stepper, slot)->wait_time == firing_stepper->clock ||
            !is_idle(firing_stepper, slot))
            continue;
        Prospect prospect = prospect_of(firing_stepper, slot);
        uint64_t passing = is_ordered(firing_stepper) ? 1 : 0; // the likelier way is tried first
        if (prospect == PROSPECT_NONE || (prospect == PROSPECT_MAYBE &&
                                          odometer_choose(&firing_stepper->odometer, 2) == passing))
            return i;
        note_on(firing_stepper, slot)->wait_time = firing_stepper->clock;
    }
    return DSTM_NONE;
}

static void make_key(FiringStepper *firing_stepper)
{
    const TestStep *step = firing_stepper->step;
    Packed state = packer_pack(firing_stepper->packers[firing_stepper->numbers_matter],
                               firing_stepper->run->state);
    GROW(firing_stepper->key.items, firing_stepper->key.capacity, state.count);
    memcpy(firing_stepper->key.items, state.words, state.count * sizeof *state.words);
    firing_stepper->key.count = state.count;
    ARRAY_PUSH(firing_stepper->key, firing_stepper->next_entry);
    for (uint32_t i = 0; !is_ordered(firing_stepper) && i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (i == 0 || transition != step->transitions.items[i - 1])
            ARRAY_PUSH(firing_stepper->key, is_still_wanted(firing_stepper, transition)
                                                ? firing_stepper->fired[transition]
                                                : DSTM_NONE);
    }
    for (uint32_t i = 0; i < firing_stepper->watched.count; i++)
        ARRAY_PUSH(firing_stepper->key,
                   firing_stepper->fired[firing_stepper->watched.items[i]] > 0);
    for (uint32_t i = 0; i < step->output_count; i++)
        ARRAY_PUSH(firing_stepper->key,
                   dstm_output(firing_stepper->run, step->outputs[i].channel) != NULL);
}

// Most steps need one try, so the first leaves no marks.
static bool was_here_before(FiringStepper *firing_stepper)
{
    bool is_after_firing = firing_stepper->seen_time != firing_stepper->clock;
    firing_stepper->seen_time = firing_stepper->clock;
    if (!is_after_firing || firing_stepper->is_first_try ||
        !odometer_is_on_new_ground(&firing_stepper->odometer))
        return false;
    if (store_bytes(firing_stepper->seen) > SEEN_BYTES) {
        store_free(firing_stepper->seen);
        firing_stepper->seen = store_new(0);
    }
    make_key(firing_stepper);
    firing_stepper->work += firing_stepper->run->state->instance_count;
    uint32_t known = store_count(firing_stepper->seen);
    return store_add(firing_stepper->seen, (Packed){firing_stepper->key.items,
                                                    (uint32_t)firing_stepper->key.count}) < known;
}

// Wanted transitions come first, and then the oldest instances.
static uint64_t rank_of(const FiringStepper *firing_stepper, dstm_option option)
{
    bool is_wanted =
        option.transition != DSTM_NONE && is_still_wanted(firing_stepper, option.transition);
    return (is_wanted ? 0 : UINT64_C(1) << 32) |
           instance_in(firing_stepper, option.instance)->number;
}

static void list_candidates(FiringStepper *firing_stepper, dstm_choice_kind kind,
                            const dstm_option *options, uint32_t count)
{
    GROW(firing_stepper->candidates.items, firing_stepper->candidates.capacity, count);
    uint32_t *list = firing_stepper->candidates.items;
    firing_stepper->candidates.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!fits(firing_stepper, kind, options[i]))
            continue;
        uint64_t rank = rank_of(firing_stepper, options[i]);
        size_t at = firing_stepper->candidates.count++;
        for (; at > 0 && rank_of(firing_stepper, options[list[at - 1]]) > rank; at--)
            list[at] = list[at - 1];
        list[at] = i;
    }
}

// Returns DSTM_NONE if this try is over.
static uint32_t decide(FiringStepper *firing_stepper, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    bool is_between_firings =
        kind == DSTM_CHOOSE_TURN ||
        (kind == DSTM_CHOOSE_FIRING && firing_stepper->run->model->semantics != DSTM_TOKEN);
    if (is_between_firings && firing_stepper->owed > 0) {
        reject(firing_stepper, first_unfinished_entry(firing_stepper));
        return DSTM_NONE;
    }
    if (is_between_firings && was_here_before(firing_stepper)) {
        abandon(firing_stepper);
        return DSTM_NONE;
    }
    if (kind == DSTM_CHOOSE_TURN) {
        uint32_t passer = find_holder_that_passes(firing_stepper, options, count);
        if (passer != DSTM_NONE)
            return passer;
    }
    list_candidates(firing_stepper, kind, options, count);
    size_t found = firing_stepper->candidates.count;
    if (found > 0)
        return firing_stepper->candidates
            .items[found > 1 ? odometer_choose(&firing_stepper->odometer, found) : 0];
    bool is_branch = kind == DSTM_CHOOSE_BRANCH;
    reject(firing_stepper,
           kind == DSTM_CHOOSE_ACTIVATION
               ? entry_of(firing_stepper, instance_in(firing_stepper, options[0].instance)->parent)
               : (is_branch ? entry_of(firing_stepper, options[0].instance)
                            : firing_stepper->next_entry));
    return DSTM_NONE;
}

static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    FiringStepper *firing_stepper = (FiringStepper *)chooser;
    if (run->fault.cause != DSTM_OK)
        run->is_halted = true;
    uint32_t chosen = run->is_halted ? DSTM_NONE : decide(firing_stepper, kind, options, count);
    if (chosen == DSTM_NONE)
        return 0;
    if (count > 1)
        script_add_choice(&firing_stepper->script, chosen);
    return chosen;
}

static void run_try(FiringStepper *firing_stepper)
{
    dstm_run *run = firing_stepper->run;
    run_restore(run, firing_stepper->from);
    firing_stepper->start_time = firing_stepper->seen_time = ++firing_stepper->clock;
    firing_stepper->script.choice_count = 0;
    firing_stepper->is_rejected = false;
    firing_stepper->progress = firing_stepper->next_entry = firing_stepper->owed = 0;
    memset(firing_stepper->fired, 0, run->model->transition_count * sizeof *firing_stepper->fired);

    run->chooser = &firing_stepper->chooser;
    run->observer = &firing_stepper->observer;
    run->model->step(run);
    run->chooser = NULL;
    run->observer = NULL;
    run->is_halted = false;

    firing_stepper->work += run->state->instance_count + 1;
    firing_stepper->is_first_try = false;
    firing_stepper->is_done = !odometer_advance(&firing_stepper->odometer);
}

bool firing_stepper_next(FiringStepper *firing_stepper, uint64_t work_limit)
{
    while (!firing_stepper->is_done && firing_stepper->work < work_limit) {
        run_try(firing_stepper);
        if (firing_stepper->is_rejected)
            continue;
        bool has_fault = firing_stepper->run->fault.cause != DSTM_OK;
        bool is_complete = firing_stepper->progress == firing_stepper->step->transitions.count;
        if (has_fault || !is_complete)
            note_miss(firing_stepper, first_unfinished_entry(firing_stepper));
        if (has_fault || is_complete)
            return true;
    }
    return false;
}

void firing_stepper_begin(FiringStepper *firing_stepper, const TestStep *step, bool numbers_matter)
{
    const dstm_model *model = firing_stepper->run->model;
    free(firing_stepper->from);
    firing_stepper->from = state_copy(model, firing_stepper->run->state);
    firing_stepper->step = step;
    firing_stepper->numbers_matter = numbers_matter;
    firing_stepper->is_done = false;
    firing_stepper->is_first_try = true;
    firing_stepper->miss_progress = 0;
    odometer_reset(&firing_stepper->odometer);
    if (store_count(firing_stepper->seen) > 0)
        store_clear(firing_stepper->seen);
    GROW(firing_stepper->parts_done.items, firing_stepper->parts_done.capacity, step->firing_count);
    expect_count_firings(model, step, firing_stepper->wanted);
}

FiringStepper *firing_stepper_new(dstm_run *run, dstm_list watched)
{
    const dstm_model *model = run->model;
    FiringStepper *firing_stepper = memory_allocate(1, sizeof *firing_stepper);
    firing_stepper->chooser.choose = choose;
    firing_stepper->chooser.access = model->semantics == DSTM_TOKEN ? hear_access : NULL;
    firing_stepper->observer.notify = hear;
    firing_stepper->run = run;
    firing_stepper->watched = watched;
    firing_stepper->packers[0] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD);
    firing_stepper->packers[1] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD | PACK_NUMBERS);
    firing_stepper->seen = store_new(0);
    firing_stepper->wanted =
        memory_allocate(model->transition_count, sizeof *firing_stepper->wanted);
    firing_stepper->fired = memory_allocate(model->transition_count, sizeof *firing_stepper->fired);
    return firing_stepper;
}

void firing_stepper_free(FiringStepper *firing_stepper)
{
    packer_free(firing_stepper->packers[0]);
    packer_free(firing_stepper->packers[1]);
    odometer_free(&firing_stepper->odometer);
    store_free(firing_stepper->seen);
    script_free(&firing_stepper->miss.script);
    script_free(&firing_stepper->script);
    free(firing_stepper->from);
    free(firing_stepper->wanted);
    free(firing_stepper->fired);
    free(firing_stepper->parts_done.items);
    free(firing_stepper->notes.items);
    free(firing_stepper->candidates.items);
    free(firing_stepper->key.items);
    free(firing_stepper);
}

bool firing_stepper_is_done(const FiringStepper *firing_stepper)
{
    return firing_stepper->is_done;
}

uint64_t firing_stepper_work(const FiringStepper *firing_stepper)
{
    return firing_stepper->work;
}

const Script *firing_stepper_script(const FiringStepper *firing_stepper)
{
    return &firing_stepper->script;
}

bool firing_stepper_has_taken(const FiringStepper *firing_stepper, uint32_t transition)
{
    return firing_stepper->fired[transition] > 0;
}

const Miss *firing_stepper_best_miss(const FiringStepper *firing_stepper)
{
    return &firing_stepper->miss;
}
