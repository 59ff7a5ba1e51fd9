// We are the run's chooser and observer. Each try runs the step from its start, offers the model
// only the options that fit the next entry of `fire`, and is dropped at the first firing that does
// not. Where several fit, an odometer picks one, and moves on for the next try. Two things keep the
// tries few: a token holder with nothing to do passes at once, unless it may have to fire later;
// and a try ends at a point between two firings that an earlier try has been at.
#include "conformance/firing_stepper.h"

#include "conformance/expectations.h"
#include "formats/choices.h"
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
    ARRAY(bool) has_chosen; // for each of the step's `choices`, if its `fire` has no order
    ARRAY(Note) notes;
    ARRAY(uint32_t) candidates;
    ARRAY(uint64_t) key;
};

static const dstm_instance *instance_in(const FiringStepper *self, uint32_t slot)
{
    return dstm_instance_at(self->run->model, self->run->state, slot);
}

static Note *note_on(FiringStepper *self, uint32_t slot)
{
    if (slot >= self->notes.capacity)
        GROW(self->notes.items, self->notes.capacity, (size_t)slot + 1);
    return &self->notes.items[slot];
}

static bool is_ordered(const FiringStepper *self)
{
    return self->step->fire == FIRE_IN_ORDER;
}

static void abandon(FiringStepper *self)
{
    self->is_rejected = self->run->is_halted = true;
}

static void note_miss(FiringStepper *self, uint32_t entry)
{
    if (self->progress < self->miss_progress)
        return;
    self->miss_progress = self->progress + 1;
    self->miss.entry = entry;
    self->miss.is_fault = self->run->fault.cause != DSTM_OK;
    script_copy(&self->miss.script, &self->script);
}

static void reject(FiringStepper *self, uint32_t entry)
{
    note_miss(self, entry);
    abandon(self);
}

static uint32_t first_unfinished_entry(const FiringStepper *self)
{
    for (uint32_t i = 0; self->owed > 0 && i < self->next_entry; i++) {
        if (self->parts_done.items[i] < self->step->firings[i].part_count)
            return i;
    }
    return self->next_entry;
}

// The entry that the instance has begun or, if it has begun none, the next one.
static uint32_t entry_of(FiringStepper *self, uint32_t slot)
{
    const Note *note = note_on(self, slot);
    return note->entry_time >= self->start_time ? note->entry : self->next_entry;
}

static bool is_entry_for(const FiringStepper *self, uint32_t entry, uint32_t slot)
{
    if (entry >= self->step->firing_count)
        return false;
    const TestFiring *firing = &self->step->firings[entry];
    const dstm_instance *instance = instance_in(self, slot);
    return (firing->number == 0 || firing->number == instance->number) &&
           firing->machine == self->run->model->vertices[instance->at].machine;
}

static bool is_part(const FiringStepper *self, const TestPart *part, dstm_option option)
{
    return part->transition == option.transition &&
           choice_fits(&self->run->model->transitions[option.transition], part->combination,
                       option.combination);
}

static bool is_next_part(FiringStepper *self, dstm_option option, const dstm_instance *activation)
{
    uint32_t entry = entry_of(self, option.instance);
    if (!is_entry_for(self, entry, option.instance))
        return false;
    const TestFiring *firing = &self->step->firings[entry];
    uint32_t done = entry == self->next_entry ? 0 : self->parts_done.items[entry];
    if (done == firing->part_count)
        return false;
    const TestPart *part = &firing->parts[done];
    return is_part(self, part, option) &&
           (part->activation == 0 || (activation && part->activation == activation->number));
}

static void take_part(FiringStepper *self, dstm_option option, const dstm_instance *activation)
{
    uint32_t slot = option.instance, entry = entry_of(self, slot);
    if (!is_next_part(self, option, activation)) {
        reject(self, entry);
        return;
    }
    if (entry == self->next_entry) {
        self->parts_done.items[self->next_entry++] = 0;
        self->owed += self->step->firings[entry].part_count;
        note_on(self, slot)->entry = entry;
        note_on(self, slot)->entry_time = self->clock;
    }
    self->parts_done.items[entry]++;
    self->owed--;
    self->progress++;
}

static uint32_t unordered_choices(const FiringStepper *self)
{
    return is_ordered(self) ? 0 : self->step->choice_count;
}

// A firing counts for an entry with its values if one is left, and else for one that gives none.
// Returns the former's position among the step's `choices`, their count for the latter, or
// DSTM_NONE.
static uint32_t find_wanting(const FiringStepper *self, dstm_option option)
{
    uint32_t reserved = 0;
    for (uint32_t i = 0; i < unordered_choices(self); i++) {
        const TestPart *part = &self->step->choices[i];
        if (self->has_chosen.items[i])
            continue;
        if (is_part(self, part, option))
            return i;
        reserved += part->transition == option.transition;
    }
    bool is_wanted = self->fired[option.transition] + reserved < self->wanted[option.transition];
    return is_wanted ? self->step->choice_count : DSTM_NONE;
}

static bool is_still_wanted(const FiringStepper *self, dstm_option option)
{
    return find_wanting(self, option) != DSTM_NONE;
}

static void take_unordered(FiringStepper *self, dstm_option option)
{
    uint32_t wanting = find_wanting(self, option);
    if (wanting < self->step->choice_count)
        self->has_chosen.items[wanting] = true;
    if (wanting != DSTM_NONE)
        self->progress++;
    else if (self->step->fire == FIRE_EXACTLY)
        reject(self, 0);
}

static uint32_t slot_of(const FiringStepper *self, const dstm_instance *instance)
{
    return dstm_slot_in(self->run->model, self->run->state, instance);
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    FiringStepper *self = (FiringStepper *)((char *)observer - offsetof(FiringStepper, observer));
    if (self->is_rejected)
        return;
    if (event->kind != DSTM_EVENT_TAKE) {
        if (expect_is_wrong_output(run->model, self->step, event))
            abandon(self);
        return;
    }
    self->clock++;
    dstm_option option = {slot_of(self, event->instance), event->transition, event->combination};
    if (is_ordered(self))
        take_part(self, option, event->activation);
    else
        take_unordered(self, option);
    self->fired[event->transition]++;
}

// NOLINTNEXTLINE(readability-non-const-parameter)
static void hear_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                        const dstm_value *cell, dstm_value value)
{
    (void)run, (void)kind, (void)cell, (void)value;
    ((FiringStepper *)chooser)->has_read_shared = true;
}

// What the instance has enabled now, in run->offers; DSTM_NONE if asking faults.
static uint32_t peek(FiringStepper *self, uint32_t slot)
{
    dstm_run *run = self->run;
    self->has_read_shared = false;
    uint32_t count = run->model->enabled(run, slot);
    if (run->fault.cause != DSTM_OK)
        count = DSTM_NONE;
    run->fault.cause = DSTM_OK;
    Note *note = note_on(self, slot);
    note->peek_time = self->clock;
    note->is_idle = count == 0;
    note->reads_shared = self->has_read_shared;
    return count;
}

static bool is_idle(FiringStepper *self, uint32_t slot)
{
    const Note *note = note_on(self, slot);
    if (note->peek_time < (note->reads_shared ? self->clock : self->start_time))
        peek(self, slot);
    return note->is_idle;
}

// Whether a compound transition may be the next to fire.
static bool may_fire(const FiringStepper *self, dstm_option option)
{
    if (!is_ordered(self))
        return self->step->fire != FIRE_EXACTLY || is_still_wanted(self, option);
    if (!is_entry_for(self, self->next_entry, option.instance))
        return false;
    const TestFiring *firing = &self->step->firings[self->next_entry];
    for (uint32_t i = 0; i < firing->part_count; i++) {
        if (is_part(self, &firing->parts[i], option))
            return true;
    }
    return false;
}

static bool may_take_turn(FiringStepper *self, uint32_t slot)
{
    if (is_idle(self, slot) || (is_ordered(self) && !is_entry_for(self, self->next_entry, slot)))
        return false;
    uint32_t count = peek(self, slot);
    if (count == DSTM_NONE)
        return self->step->must_fault;
    for (uint32_t i = 0; i < count; i++) {
        if (may_fire(self, self->run->offers[i]))
            return true;
    }
    return false;
}

static bool fits(FiringStepper *self, dstm_choice_kind kind, dstm_option option)
{
    if (kind == DSTM_CHOOSE_TURN)
        return may_take_turn(self, option.instance);
    if (kind == DSTM_CHOOSE_FIRING)
        return may_fire(self, option);
    if (!is_ordered(self))
        return true;
    if (kind != DSTM_CHOOSE_ACTIVATION)
        return is_next_part(self, option, NULL);
    const dstm_instance *activation = instance_in(self, option.instance);
    return is_next_part(self, (dstm_option){activation->parent, option.transition, 0}, activation);
}

typedef enum { PROSPECT_NONE, PROSPECT_MAYBE, PROSPECT_NAMED } Prospect;

// Whether an instance that is idle now can have to fire once others have.
static Prospect prospect_of(FiringStepper *self, uint32_t slot)
{
    const dstm_model *model = self->run->model;
    if (!note_on(self, slot)->reads_shared)
        return PROSPECT_NONE;
    if (!is_ordered(self))
        return PROSPECT_MAYBE;
    const dstm_instance *instance = instance_in(self, slot);
    Prospect prospect = PROSPECT_NONE;
    for (uint32_t entry = self->next_entry; entry < self->step->firing_count; entry++) {
        if (!is_entry_for(self, entry, slot))
            continue;
        const TestFiring *firing = &self->step->firings[entry];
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
static uint32_t find_holder_that_passes(FiringStepper *self, const dstm_option *options,
                                        uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = options[i].instance;
        if (note_on(self, slot)->wait_time == self->clock || !is_idle(self, slot))
            continue;
        Prospect prospect = prospect_of(self, slot);
        uint64_t passing = is_ordered(self) ? 1 : 0; // the likelier way is tried first
        if (prospect == PROSPECT_NONE ||
            (prospect == PROSPECT_MAYBE && odometer_choose(&self->odometer, 2) == passing))
            return i;
        note_on(self, slot)->wait_time = self->clock;
    }
    return DSTM_NONE;
}

static void make_key(FiringStepper *self)
{
    const TestStep *step = self->step;
    Packed state = packer_pack(self->packers[self->numbers_matter], self->run->state);
    GROW(self->key.items, self->key.capacity, state.count);
    memcpy(self->key.items, state.words, state.count * sizeof *state.words);
    self->key.count = state.count;
    ARRAY_PUSH(self->key, self->next_entry);
    for (uint32_t i = 0; !is_ordered(self) && i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (i == 0 || transition != step->transitions.items[i - 1])
            ARRAY_PUSH(self->key, self->fired[transition] < self->wanted[transition]
                                      ? self->fired[transition]
                                      : DSTM_NONE);
    }
    for (uint32_t i = 0; i < unordered_choices(self); i++)
        ARRAY_PUSH(self->key, self->has_chosen.items[i]);
    for (uint32_t i = 0; i < self->watched.count; i++)
        ARRAY_PUSH(self->key, self->fired[self->watched.items[i]] > 0);
    for (uint32_t i = 0; i < step->output_count; i++)
        ARRAY_PUSH(self->key, dstm_output(self->run, step->outputs[i].channel) != NULL);
}

// Most steps need one try, so the first leaves no marks.
static bool was_here_before(FiringStepper *self)
{
    bool is_after_firing = self->seen_time != self->clock;
    self->seen_time = self->clock;
    if (!is_after_firing || self->is_first_try || !odometer_is_on_new_ground(&self->odometer))
        return false;
    if (store_bytes(self->seen) > SEEN_BYTES) {
        store_free(self->seen);
        self->seen = store_new(0);
    }
    make_key(self);
    self->work += self->run->state->instance_count;
    uint32_t known = store_count(self->seen);
    return store_add(self->seen, (Packed){self->key.items, (uint32_t)self->key.count}) < known;
}

// Wanted transitions come first, and then the oldest instances.
static uint64_t rank_of(const FiringStepper *self, dstm_option option)
{
    bool is_wanted = option.transition != DSTM_NONE && is_still_wanted(self, option);
    return (is_wanted ? 0 : UINT64_C(1) << 32) | instance_in(self, option.instance)->number;
}

static void list_candidates(FiringStepper *self, dstm_choice_kind kind, const dstm_option *options,
                            uint32_t count)
{
    GROW(self->candidates.items, self->candidates.capacity, count);
    uint32_t *list = self->candidates.items;
    self->candidates.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!fits(self, kind, options[i]))
            continue;
        uint64_t rank = rank_of(self, options[i]);
        size_t at = self->candidates.count++;
        for (; at > 0 && rank_of(self, options[list[at - 1]]) > rank; at--)
            list[at] = list[at - 1];
        list[at] = i;
    }
}

// Returns DSTM_NONE if this try is over.
static uint32_t decide(FiringStepper *self, dstm_choice_kind kind, const dstm_option *options,
                       uint32_t count)
{
    bool is_between_firings =
        kind == DSTM_CHOOSE_TURN ||
        (kind == DSTM_CHOOSE_FIRING && self->run->model->semantics != DSTM_TOKEN);
    if (is_between_firings && self->owed > 0) {
        reject(self, first_unfinished_entry(self));
        return DSTM_NONE;
    }
    if (is_between_firings && was_here_before(self)) {
        abandon(self);
        return DSTM_NONE;
    }
    if (kind == DSTM_CHOOSE_TURN) {
        uint32_t passer = find_holder_that_passes(self, options, count);
        if (passer != DSTM_NONE)
            return passer;
    }
    list_candidates(self, kind, options, count);
    size_t found = self->candidates.count;
    if (found > 0)
        return self->candidates.items[found > 1 ? odometer_choose(&self->odometer, found) : 0];
    bool is_branch = kind == DSTM_CHOOSE_BRANCH;
    reject(self, kind == DSTM_CHOOSE_ACTIVATION
                     ? entry_of(self, instance_in(self, options[0].instance)->parent)
                     : (is_branch ? entry_of(self, options[0].instance) : self->next_entry));
    return DSTM_NONE;
}

static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    FiringStepper *self = (FiringStepper *)chooser;
    if (run->fault.cause != DSTM_OK)
        run->is_halted = true;
    uint32_t chosen = run->is_halted ? DSTM_NONE : decide(self, kind, options, count);
    if (chosen == DSTM_NONE)
        return 0;
    if (count > 1)
        script_add_choice(&self->script, chosen);
    return chosen;
}

static void run_try(FiringStepper *self)
{
    dstm_run *run = self->run;
    run_restore(run, self->from);
    self->start_time = self->seen_time = ++self->clock;
    self->script.choice_count = 0;
    self->is_rejected = false;
    self->progress = self->next_entry = self->owed = 0;
    memset(self->fired, 0, run->model->transition_count * sizeof *self->fired);
    for (uint32_t i = 0; i < unordered_choices(self); i++)
        self->has_chosen.items[i] = false;

    run->chooser = &self->chooser;
    run->observer = &self->observer;
    run->model->step(run);
    run->chooser = NULL;
    run->observer = NULL;
    run->is_halted = false;

    self->work += run->state->instance_count + 1;
    self->is_first_try = false;
    self->is_done = !odometer_advance(&self->odometer);
}

bool firing_stepper_next(FiringStepper *self, uint64_t work_limit)
{
    while (!self->is_done && self->work < work_limit) {
        run_try(self);
        if (self->is_rejected)
            continue;
        bool has_fault = self->run->fault.cause != DSTM_OK;
        bool is_complete = self->progress == self->step->transitions.count;
        if (has_fault || !is_complete)
            note_miss(self, first_unfinished_entry(self));
        if (has_fault || is_complete)
            return true;
    }
    return false;
}

void firing_stepper_begin(FiringStepper *self, const TestStep *step, bool numbers_matter)
{
    const dstm_model *model = self->run->model;
    free(self->from);
    self->from = state_copy(model, self->run->state);
    self->step = step;
    self->numbers_matter = numbers_matter;
    self->is_done = false;
    self->is_first_try = true;
    self->miss_progress = 0;
    odometer_reset(&self->odometer);
    if (store_count(self->seen) > 0)
        store_clear(self->seen);
    GROW(self->parts_done.items, self->parts_done.capacity, step->firing_count);
    GROW(self->has_chosen.items, self->has_chosen.capacity, step->choice_count);
    expect_count_firings(model, step, self->wanted);
}

FiringStepper *firing_stepper_new(dstm_run *run, dstm_list watched)
{
    const dstm_model *model = run->model;
    FiringStepper *self = memory_allocate(1, sizeof *self);
    self->chooser.choose = choose;
    self->chooser.access = model->semantics == DSTM_TOKEN ? hear_access : NULL;
    self->observer.notify = hear;
    self->run = run;
    self->watched = watched;
    self->packers[0] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD);
    self->packers[1] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD | PACK_NUMBERS);
    self->seen = store_new(0);
    self->wanted = memory_allocate(model->transition_count, sizeof *self->wanted);
    self->fired = memory_allocate(model->transition_count, sizeof *self->fired);
    return self;
}

void firing_stepper_free(FiringStepper *self)
{
    packer_free(self->packers[0]);
    packer_free(self->packers[1]);
    odometer_free(&self->odometer);
    store_free(self->seen);
    script_free(&self->miss.script);
    script_free(&self->script);
    free(self->from);
    free(self->wanted);
    free(self->fired);
    free(self->parts_done.items);
    free(self->has_chosen.items);
    free(self->notes.items);
    free(self->candidates.items);
    free(self->key.items);
    free(self);
}

bool firing_stepper_is_done(const FiringStepper *self)
{
    return self->is_done;
}

uint64_t firing_stepper_work(const FiringStepper *self)
{
    return self->work;
}

const Script *firing_stepper_script(const FiringStepper *self)
{
    return &self->script;
}

bool firing_stepper_has_taken(const FiringStepper *self, uint32_t transition)
{
    return self->fired[transition] > 0;
}

const Miss *firing_stepper_best_miss(const FiringStepper *self)
{
    return &self->miss;
}
