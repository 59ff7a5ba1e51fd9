#include "replay/guide.h"

#include "replay/expect.h"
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

struct Guide {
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

static const dstm_instance *instance_in(const Guide *guide, uint32_t slot)
{
    return dstm_instance_at(guide->run->model, guide->run->state, slot);
}

static Note *note_on(Guide *guide, uint32_t slot)
{
    if (slot >= guide->notes.capacity)
        GROW(guide->notes.items, guide->notes.capacity, (size_t)slot + 1);
    return &guide->notes.items[slot];
}

static bool is_ordered(const Guide *guide)
{
    return guide->step->fire == FIRE_IN_ORDER;
}

static void abandon(Guide *guide)
{
    guide->is_rejected = guide->run->is_halted = true;
}

static void note_miss(Guide *guide, uint32_t entry)
{
    if (guide->progress < guide->miss_progress)
        return;
    guide->miss_progress = guide->progress + 1;
    guide->miss.entry = entry;
    guide->miss.is_fault = guide->run->fault.cause != DSTM_OK;
    script_copy(&guide->miss.script, &guide->script);
}

static void reject(Guide *guide, uint32_t entry)
{
    note_miss(guide, entry);
    abandon(guide);
}

static uint32_t first_unfinished_entry(const Guide *guide)
{
    for (uint32_t i = 0; guide->owed > 0 && i < guide->next_entry; i++) {
        if (guide->parts_done.items[i] < guide->step->firings[i].part_count)
            return i;
    }
    return guide->next_entry;
}

// The entry that the instance has begun or, if it has begun none, the next one.
static uint32_t entry_of(Guide *guide, uint32_t slot)
{
    const Note *note = note_on(guide, slot);
    return note->entry_time >= guide->start_time ? note->entry : guide->next_entry;
}

static bool is_entry_for(const Guide *guide, uint32_t entry, uint32_t slot)
{
    if (entry >= guide->step->firing_count)
        return false;
    const TestFiring *firing = &guide->step->firings[entry];
    const dstm_instance *instance = instance_in(guide, slot);
    return (firing->number == 0 || firing->number == instance->number) &&
           firing->machine == guide->run->model->vertices[instance->at].machine;
}

static bool is_next_part(Guide *guide, uint32_t slot, uint32_t transition,
                         const dstm_instance *activation)
{
    uint32_t entry = entry_of(guide, slot);
    if (!is_entry_for(guide, entry, slot))
        return false;
    const TestFiring *firing = &guide->step->firings[entry];
    uint32_t done = entry == guide->next_entry ? 0 : guide->parts_done.items[entry];
    if (done == firing->part_count)
        return false;
    const TestPart *part = &firing->parts[done];
    return part->transition == transition &&
           (part->activation == 0 || (activation && part->activation == activation->number));
}

static void take_part(Guide *guide, uint32_t slot, const dstm_event *event)
{
    uint32_t entry = entry_of(guide, slot);
    if (!is_next_part(guide, slot, event->transition, event->activation)) {
        reject(guide, entry);
        return;
    }
    if (entry == guide->next_entry) {
        guide->parts_done.items[guide->next_entry++] = 0;
        guide->owed += guide->step->firings[entry].part_count;
        note_on(guide, slot)->entry = entry;
        note_on(guide, slot)->entry_time = guide->clock;
    }
    guide->parts_done.items[entry]++;
    guide->owed--;
    guide->progress++;
}

static bool is_still_wanted(const Guide *guide, uint32_t transition)
{
    return guide->fired[transition] < guide->wanted[transition];
}

static uint32_t slot_of(const Guide *guide, const dstm_instance *instance)
{
    return dstm_slot_in(guide->run->model, guide->run->state, instance);
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    Guide *guide = (Guide *)((char *)observer - offsetof(Guide, observer));
    if (guide->is_rejected)
        return;
    if (event->kind != DSTM_EVENT_TAKE) {
        if (expect_is_wrong_output(run->model, guide->step, event))
            abandon(guide);
        return;
    }
    guide->clock++;
    if (is_ordered(guide))
        take_part(guide, slot_of(guide, event->instance), event);
    else if (is_still_wanted(guide, event->transition))
        guide->progress++;
    else if (guide->step->fire == FIRE_EXACTLY)
        reject(guide, 0);
    guide->fired[event->transition]++;
}

// NOLINTNEXTLINE(readability-non-const-parameter)
static void hear_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                        const dstm_value *cell, dstm_value value)
{
    (void)run, (void)kind, (void)cell, (void)value;
    ((Guide *)chooser)->has_read_shared = true;
}

// What the instance has enabled now, in run->offers; DSTM_NONE if asking faults.
static uint32_t peek(Guide *guide, uint32_t slot)
{
    dstm_run *run = guide->run;
    guide->has_read_shared = false;
    uint32_t count = run->model->enabled(run, slot);
    if (run->fault.cause != DSTM_OK)
        count = DSTM_NONE;
    run->fault.cause = DSTM_OK;
    Note *note = note_on(guide, slot);
    note->peek_time = guide->clock;
    note->is_idle = count == 0;
    note->reads_shared = guide->has_read_shared;
    return count;
}

static bool is_idle(Guide *guide, uint32_t slot)
{
    const Note *note = note_on(guide, slot);
    if (note->peek_time < (note->reads_shared ? guide->clock : guide->start_time))
        peek(guide, slot);
    return note->is_idle;
}

// Whether a compound transition may be the next to fire.
static bool may_fire(const Guide *guide, dstm_option option)
{
    if (!is_ordered(guide))
        return guide->step->fire != FIRE_EXACTLY || is_still_wanted(guide, option.transition);
    if (!is_entry_for(guide, guide->next_entry, option.instance))
        return false;
    const TestFiring *firing = &guide->step->firings[guide->next_entry];
    for (uint32_t i = 0; i < firing->part_count; i++) {
        if (firing->parts[i].transition == option.transition)
            return true;
    }
    return false;
}

static bool may_take_turn(Guide *guide, uint32_t slot)
{
    if (is_idle(guide, slot) ||
        (is_ordered(guide) && !is_entry_for(guide, guide->next_entry, slot)))
        return false;
    uint32_t count = peek(guide, slot);
    if (count == DSTM_NONE)
        return guide->step->must_fault;
    for (uint32_t i = 0; i < count; i++) {
        if (may_fire(guide, guide->run->offers[i]))
            return true;
    }
    return false;
}

static bool fits(Guide *guide, dstm_choice_kind kind, dstm_option option)
{
    if (kind == DSTM_CHOOSE_TURN)
        return may_take_turn(guide, option.instance);
    if (kind == DSTM_CHOOSE_FIRING)
        return may_fire(guide, option);
    if (!is_ordered(guide))
        return true;
    if (kind != DSTM_CHOOSE_ACTIVATION)
        return is_next_part(guide, option.instance, option.transition, NULL);
    const dstm_instance *activation = instance_in(guide, option.instance);
    return is_next_part(guide, activation->parent, option.transition, activation);
}

typedef enum { PROSPECT_NONE, PROSPECT_MAYBE, PROSPECT_NAMED } Prospect;

// Whether an instance that is idle now can have to fire once others have.
static Prospect prospect_of(Guide *guide, uint32_t slot)
{
    const dstm_model *model = guide->run->model;
    if (!note_on(guide, slot)->reads_shared)
        return PROSPECT_NONE;
    if (!is_ordered(guide))
        return PROSPECT_MAYBE;
    const dstm_instance *instance = instance_in(guide, slot);
    Prospect prospect = PROSPECT_NONE;
    for (uint32_t entry = guide->next_entry; entry < guide->step->firing_count; entry++) {
        if (!is_entry_for(guide, entry, slot))
            continue;
        const TestFiring *firing = &guide->step->firings[entry];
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
static uint32_t find_holder_that_passes(Guide *guide, const dstm_option *options, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = options[i].instance;
        if (note_on(guide, slot)->wait_time == guide->clock || !is_idle(guide, slot))
            continue;
        Prospect prospect = prospect_of(guide, slot);
        uint64_t passing = is_ordered(guide) ? 1 : 0; // the likelier way is tried first
        if (prospect == PROSPECT_NONE ||
            (prospect == PROSPECT_MAYBE && odometer_choose(&guide->odometer, 2) == passing))
            return i;
        note_on(guide, slot)->wait_time = guide->clock;
    }
    return DSTM_NONE;
}

static void make_key(Guide *guide)
{
    const TestStep *step = guide->step;
    Packed state = packer_pack(guide->packers[guide->numbers_matter], guide->run->state);
    GROW(guide->key.items, guide->key.capacity, state.count);
    memcpy(guide->key.items, state.words, state.count * sizeof *state.words);
    guide->key.count = state.count;
    ARRAY_PUSH(guide->key, guide->next_entry);
    for (uint32_t i = 0; !is_ordered(guide) && i < step->transitions.count; i++) {
        uint32_t transition = step->transitions.items[i];
        if (i == 0 || transition != step->transitions.items[i - 1])
            ARRAY_PUSH(guide->key,
                       is_still_wanted(guide, transition) ? guide->fired[transition] : DSTM_NONE);
    }
    for (uint32_t i = 0; i < guide->watched.count; i++)
        ARRAY_PUSH(guide->key, guide->fired[guide->watched.items[i]] > 0);
    for (uint32_t i = 0; i < step->output_count; i++)
        ARRAY_PUSH(guide->key, dstm_output(guide->run, step->outputs[i].channel) != NULL);
}

// Most steps need one try, so the first leaves no marks.
static bool was_here_before(Guide *guide)
{
    bool is_after_firing = guide->seen_time != guide->clock;
    guide->seen_time = guide->clock;
    if (!is_after_firing || guide->is_first_try || !odometer_is_on_new_ground(&guide->odometer))
        return false;
    if (store_bytes(guide->seen) > SEEN_BYTES) {
        store_free(guide->seen);
        guide->seen = store_new(0);
    }
    make_key(guide);
    guide->work += guide->run->state->instance_count;
    uint32_t known = store_count(guide->seen);
    return store_add(guide->seen, (Packed){guide->key.items, (uint32_t)guide->key.count}) < known;
}

// Wanted transitions come first, and then the oldest instances.
static uint64_t rank_of(const Guide *guide, dstm_option option)
{
    bool is_wanted = option.transition != DSTM_NONE && is_still_wanted(guide, option.transition);
    return (is_wanted ? 0 : UINT64_C(1) << 32) | instance_in(guide, option.instance)->number;
}

static void list_candidates(Guide *guide, dstm_choice_kind kind, const dstm_option *options,
                            uint32_t count)
{
    GROW(guide->candidates.items, guide->candidates.capacity, count);
    uint32_t *list = guide->candidates.items;
    guide->candidates.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!fits(guide, kind, options[i]))
            continue;
        uint64_t rank = rank_of(guide, options[i]);
        size_t at = guide->candidates.count++;
        for (; at > 0 && rank_of(guide, options[list[at - 1]]) > rank; at--)
            list[at] = list[at - 1];
        list[at] = i;
    }
}

// Returns DSTM_NONE if this try is over.
static uint32_t decide(Guide *guide, dstm_choice_kind kind, const dstm_option *options,
                       uint32_t count)
{
    bool is_between_firings =
        kind == DSTM_CHOOSE_TURN ||
        (kind == DSTM_CHOOSE_FIRING && guide->run->model->semantics != DSTM_TOKEN);
    if (is_between_firings && guide->owed > 0) {
        reject(guide, first_unfinished_entry(guide));
        return DSTM_NONE;
    }
    if (is_between_firings && was_here_before(guide)) {
        abandon(guide);
        return DSTM_NONE;
    }
    if (kind == DSTM_CHOOSE_TURN) {
        uint32_t passer = find_holder_that_passes(guide, options, count);
        if (passer != DSTM_NONE)
            return passer;
    }
    list_candidates(guide, kind, options, count);
    size_t found = guide->candidates.count;
    if (found > 0)
        return guide->candidates.items[found > 1 ? odometer_choose(&guide->odometer, found) : 0];
    bool is_branch = kind == DSTM_CHOOSE_BRANCH;
    reject(guide, kind == DSTM_CHOOSE_ACTIVATION
                      ? entry_of(guide, instance_in(guide, options[0].instance)->parent)
                      : (is_branch ? entry_of(guide, options[0].instance) : guide->next_entry));
    return DSTM_NONE;
}

static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    Guide *guide = (Guide *)chooser;
    if (run->fault.cause != DSTM_OK)
        run->is_halted = true;
    uint32_t chosen = run->is_halted ? DSTM_NONE : decide(guide, kind, options, count);
    if (chosen == DSTM_NONE)
        return 0;
    if (count > 1)
        script_add_choice(&guide->script, chosen);
    return chosen;
}

static void run_try(Guide *guide)
{
    dstm_run *run = guide->run;
    run_restore(run, guide->from);
    guide->start_time = guide->seen_time = ++guide->clock;
    guide->script.choice_count = 0;
    guide->is_rejected = false;
    guide->progress = guide->next_entry = guide->owed = 0;
    memset(guide->fired, 0, run->model->transition_count * sizeof *guide->fired);

    run->chooser = &guide->chooser;
    run->observer = &guide->observer;
    run->model->step(run);
    run->chooser = NULL;
    run->observer = NULL;
    run->is_halted = false;

    guide->work += run->state->instance_count + 1;
    guide->is_first_try = false;
    guide->is_done = !odometer_advance(&guide->odometer);
}

bool guide_next(Guide *guide, uint64_t work_limit)
{
    while (!guide->is_done && guide->work < work_limit) {
        run_try(guide);
        if (guide->is_rejected)
            continue;
        bool has_fault = guide->run->fault.cause != DSTM_OK;
        bool is_complete = guide->progress == guide->step->transitions.count;
        if (has_fault || !is_complete)
            note_miss(guide, first_unfinished_entry(guide));
        if (has_fault || is_complete)
            return true;
    }
    return false;
}

void guide_begin(Guide *guide, const TestStep *step, bool numbers_matter)
{
    const dstm_model *model = guide->run->model;
    free(guide->from);
    guide->from = state_copy(model, guide->run->state);
    guide->step = step;
    guide->numbers_matter = numbers_matter;
    guide->is_done = false;
    guide->is_first_try = true;
    guide->miss_progress = 0;
    odometer_reset(&guide->odometer);
    if (store_count(guide->seen) > 0)
        store_clear(guide->seen);
    GROW(guide->parts_done.items, guide->parts_done.capacity, step->firing_count);
    expect_count_firings(model, step, guide->wanted);
}

Guide *guide_new(dstm_run *run, dstm_list watched)
{
    const dstm_model *model = run->model;
    Guide *guide = memory_allocate(1, sizeof *guide);
    guide->chooser.choose = choose;
    guide->chooser.access = model->semantics == DSTM_TOKEN ? hear_access : NULL;
    guide->observer.notify = hear;
    guide->run = run;
    guide->watched = watched;
    guide->packers[0] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD);
    guide->packers[1] = packer_new(model, PACK_MID_STEP | PACK_FORGET_DEAD | PACK_NUMBERS);
    guide->seen = store_new(0);
    guide->wanted = memory_allocate(model->transition_count, sizeof *guide->wanted);
    guide->fired = memory_allocate(model->transition_count, sizeof *guide->fired);
    return guide;
}

void guide_free(Guide *guide)
{
    packer_free(guide->packers[0]);
    packer_free(guide->packers[1]);
    odometer_free(&guide->odometer);
    store_free(guide->seen);
    script_free(&guide->miss.script);
    script_free(&guide->script);
    free(guide->from);
    free(guide->wanted);
    free(guide->fired);
    free(guide->parts_done.items);
    free(guide->notes.items);
    free(guide->candidates.items);
    free(guide->key.items);
    free(guide);
}

bool guide_is_done(const Guide *guide)
{
    return guide->is_done;
}

uint64_t guide_work(const Guide *guide)
{
    return guide->work;
}

const Script *guide_script(const Guide *guide)
{
    return &guide->script;
}

bool guide_has_taken(const Guide *guide, uint32_t transition)
{
    return guide->fired[transition] > 0;
}

const Miss *guide_best_miss(const Guide *guide)
{
    return &guide->miss;
}
