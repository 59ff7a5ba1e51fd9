// First finds the closest way to run the step: one that fires as asked with the fewest differences,
// or else the try that got furthest through `fire`. Then plays it again with a recorder, keeping
// the state in which it parts from the test, where explain_firing looks for the cause.
#include "conformance/explain_step.h"

#include "conformance/expectations.h"
#include "conformance/explain_firing.h"
#include "conformance/firing_stepper.h"
#include "formats/choices.h"
#include "formats/trace.h"
#include "formats/value_text.h"
#include "search/run.h"
#include "search/stepper.h"

#include <inttypes.h>
#include <stdlib.h>

// The verdict is known by now, so looking for the closest miss need not take long.
enum { EXPLAINING_WORK = 1000 * 1000, MOST_LINES = 12 };

typedef struct {
    dstm_chooser chooser;
    Buffer *text;
    dstm_run *run;
    const TestStep *step;
    dstm_state *from;

    // The way of running the step that comes closest, and how the step stood where that one
    // parts from the test.
    Script script;
    size_t position, differences, matched;
    uint64_t first_firing;
    dstm_state *parting;
    size_t fired_by_then;
    const StepRecord *record;
    FireList fired;
} Explainer;

static void note_parting(Explainer *explainer)
{
    free(explainer->parting);
    explainer->parting = state_copy(explainer->run->model, explainer->run->state);
    explainer->fired_by_then = (size_t)(explainer->run->firings - explainer->first_firing);
}

// At the end of a step time has passed, which no transition of that step could see. Only instances
// that have not fired are asked, and their cells are as before the step.
static void turn_back_time(const Explainer *explainer)
{
    const dstm_model *model = explainer->run->model;
    const dstm_state *from = explainer->from;
    dstm_state *state = explainer->parting;
    memcpy(state->cells, from->cells, model->variable_cells * sizeof *state->cells);
    for (size_t i = 0; i < explainer->record->count; i++) {
        const RecordEntry *entry = &explainer->record->entries[i];
        if (entry->kind == RECORD_ASSIGN && !entry->is_local)
            state->cells[entry->variable->cell + entry->element] = entry->values[0];
    }
    for (uint32_t slot = 0, old = 0; slot < state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        while (old < from->instance_count &&
               dstm_instance_at(model, from, old)->number != instance->number)
            old++;
        if (old < from->instance_count)
            memcpy(dstm_cells_of(instance), dstm_cells_of(dstm_instance_at(model, from, old)),
                   model->instance_cells * sizeof *state->cells);
    }
}

// Follows the script and then takes first choices.
static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    (void)options;
    Explainer *explainer = (Explainer *)chooser;
    bool is_between_firings = kind == DSTM_CHOOSE_TURN || kind == DSTM_CHOOSE_FIRING;
    size_t fired = (size_t)(run->firings - explainer->first_firing);
    if (is_between_firings && run->fault.cause == DSTM_OK && fired <= explainer->matched &&
        (!explainer->parting || fired > explainer->fired_by_then))
        note_parting(explainer);
    bool is_scripted = count > 1 && explainer->position < explainer->script.choice_count;
    return is_scripted ? explainer->script.choices[explainer->position++] : 0;
}

// Runs the script, and keeps the last state between firings with at most `matched` behind it.
static void play(Explainer *explainer, Recorder *recorder, size_t matched)
{
    dstm_run *run = explainer->run;
    run_restore(run, explainer->from);
    explainer->matched = matched;
    explainer->first_firing = run->firings;
    run->chooser = &explainer->chooser;
    recorder_begin(recorder, explainer->step->number);
    run->model->step(run);
    explainer->record = recorder_end(recorder);
    run->chooser = NULL;
    fire_list_fill(&explainer->fired, explainer->record);
    if (run->fault.cause == DSTM_OK && explainer->fired.count <= matched) {
        note_parting(explainer);
        turn_back_time(explainer);
    }
}

static void consider(Explainer *explainer, const Script *script)
{
    bool has_fault = explainer->run->fault.cause != DSTM_OK;
    size_t differences = has_fault == explainer->step->must_fault ? 0 : SIZE_MAX - 1;
    if (!has_fault && differences == 0)
        differences = expect_differences(explainer->run, explainer->step, NULL);
    if (differences < explainer->differences) {
        explainer->differences = differences;
        script_copy(&explainer->script, script);
    }
}

static void find_closest_outcome(Explainer *explainer)
{
    StepperOptions options = {
        .outputs_matter = true, .forgets_dead = true, .ignores_firings = true};
    Stepper *stepper = stepper_new(explainer->run, options);
    stepper_begin(stepper, explainer->from);
    while (stepper_next(stepper, EXPLAINING_WORK) && explainer->differences > 1)
        consider(explainer, stepper_script(stepper));
    stepper_free(stepper);
}

// Returns false, and gives the best miss, if nothing fires as the step asks.
static bool find_closest_firing(Explainer *explainer, Miss *miss)
{
    TestStep only_fire = *explainer->step;
    only_fire.checks_outputs = false;
    FiringStepper *stepper = firing_stepper_new(explainer->run, (dstm_list){0});
    firing_stepper_begin(stepper, &only_fire, true);
    while (explainer->differences > 1 && firing_stepper_next(stepper, EXPLAINING_WORK)) {
        if (explainer->run->fault.cause == DSTM_OK)
            consider(explainer, firing_stepper_script(stepper));
    }
    bool is_found = explainer->differences != SIZE_MAX;
    if (!is_found) {
        const Miss *best = firing_stepper_best_miss(stepper);
        *miss = (Miss){.entry = best->entry, .is_fault = best->is_fault};
        script_copy(&explainer->script, &best->script);
    }
    firing_stepper_free(stepper);
    return is_found;
}

static void add_entry(Buffer *text, const dstm_model *model, const TestFiring *entry)
{
    if (entry->number != 0)
        text_instance(text, model, entry->machine, entry->number);
    else
        buffer_append(text, model->machines[entry->machine].name);
    for (uint32_t i = 0; i < entry->part_count; i++) {
        buffer_append_char(text, ' ');
        text_firing(text, model, entry->parts[i].transition, entry->parts[i].combination);
        if (entry->parts[i].activation != 0)
            buffer_printf(text, "#%" PRIu32, entry->parts[i].activation);
    }
}

static void add_fault(const Explainer *explainer)
{
    text_fault(explainer->text, explainer->run->model, explainer->step->number,
               &explainer->record->fault);
    buffer_append_char(explainer->text, '\n');
}

static void add_obstacle(Explainer *explainer, const TestFiring *entry)
{
    dstm_run *run = explainer->run;
    dstm_observer *observer = run->observer;
    size_t earlier = explainer->fired_by_then < explainer->fired.count ? explainer->fired_by_then
                                                                       : explainer->fired.count;
    run_restore(run, explainer->parting ? explainer->parting : explainer->from);
    run->observer = NULL;
    explain_firing(explainer->text, run, entry, explainer->fired.entries, earlier);
    run->observer = observer;
}

static bool is_implicit(const dstm_model *model, const FireEntry *entry)
{
    return model->transitions[entry->takes[0]->transition].kind == DSTM_IMPLICIT;
}

static bool is_take_of(const dstm_model *model, const TestPart *part, const RecordEntry *take)
{
    return take->kind == RECORD_TAKE && take->transition == part->transition &&
           (part->activation == 0 || part->activation == take->activation) &&
           choice_fits(&model->transitions[part->transition], part->combination, take->combination);
}

// Whether the two are one compound transition of one instance, told in different ways.
static bool is_same_compound(const dstm_model *model, const TestFiring *entry,
                             const FireEntry *fired)
{
    bool has_compound = false;
    for (size_t i = 0; i < fired->count; i++) {
        const RecordEntry *take = fired->takes[i];
        has_compound |= take->transition == firing_compound(model, entry);
        for (uint32_t k = 0; k < entry->part_count; k++) {
            const TestPart *part = &entry->parts[k];
            if (part->transition == take->transition && !is_take_of(model, part, take))
                return false;
        }
    }
    return has_compound && (entry->number == 0 || entry->number == fired->instance);
}

static void explain_entry(Explainer *explainer, uint32_t position)
{
    const dstm_model *model = explainer->run->model;
    Buffer *text = explainer->text;
    const FireEntry *fired =
        position < explainer->fired.count ? &explainer->fired.entries[position] : NULL;
    if (position == explainer->step->firing_count) {
        buffer_append(text, position == 0 ? "expected nothing to fire, but "
                                          : "expected nothing more to fire, but ");
        if (fired)
            fire_text(text, model, fired);
        buffer_append(text, fired ? " does\n" : "something does\n");
        return;
    }
    const TestFiring *entry = &explainer->step->firings[position];
    buffer_append(text, "expected ");
    add_entry(text, model, entry);
    buffer_append(text, ", but ");
    if (fired && is_same_compound(model, entry, fired)) {
        buffer_append(text, "that fires as ");
        fire_text(text, model, fired);
    } else if (fired && is_implicit(model, fired)) {
        buffer_append(text, "the implicit transition ");
        fire_text(text, model, fired);
        buffer_append(text, " comes next");
    } else {
        add_obstacle(explainer, entry);
    }
    buffer_append_char(text, '\n');
}

static void explain_count(Explainer *explainer, const TestPart *part, uint32_t wanted)
{
    const dstm_model *model = explainer->run->model;
    uint32_t fired = 0;
    for (size_t i = 0; i < explainer->record->count; i++)
        fired += is_take_of(model, part, &explainer->record->entries[i]);
    bool may_be_more = explainer->step->fire == FIRE_AT_LEAST || part->combination != DSTM_NONE;
    if (fired == wanted || (fired > wanted && may_be_more))
        return;
    buffer_printf(explainer->text, "expected %" PRIu32 " firing%s of ", wanted, plural(wanted));
    text_transition(explainer->text, model, part->transition);
    text_chosen(explainer->text, model, part->transition, part->combination);
    buffer_printf(explainer->text, ", but the model makes %" PRIu32, fired);
    if (fired == 0) {
        buffer_append(explainer->text, ": ");
        add_obstacle(explainer,
                     &(TestFiring){model->transitions[part->transition].machine, 0, 1, part});
    }
    buffer_append_char(explainer->text, '\n');
}

static void explain_counts(Explainer *explainer)
{
    const dstm_model *model = explainer->run->model;
    const TestStep *step = explainer->step;
    uint32_t *wanted = memory_allocate(model->transition_count, sizeof *wanted);
    expect_count_firings(model, step, wanted);
    for (uint32_t i = 0; i < step->choice_count; i++) {
        const TestStep before = {.choices = step->choices, .choice_count = i};
        if (expect_count_choice(&before, &step->choices[i]) == 0)
            explain_count(explainer, &step->choices[i],
                          expect_count_choice(step, &step->choices[i]));
    }
    for (uint32_t i = 0; i < model->transition_count; i++)
        explain_count(explainer, &(TestPart){i, 0, DSTM_NONE}, wanted[i]);
    free(wanted);
}

static void explain_miss(Explainer *explainer, const Miss *miss)
{
    bool is_ordered = explainer->step->fire == FIRE_IN_ORDER;
    bool has_fault = explainer->record->fault.cause != DSTM_OK;
    bool is_all_matched =
        miss->entry == explainer->step->firing_count && explainer->fired.count <= miss->entry;
    if (has_fault && (miss->is_fault || !is_ordered || is_all_matched))
        add_fault(explainer);
    else if (is_ordered)
        explain_entry(explainer, miss->entry);
    else
        explain_counts(explainer);
}

static void explain_outcome(const Explainer *explainer)
{
    const TestStep *step = explainer->step;
    bool has_fault = explainer->record->fault.cause != DSTM_OK;
    if (step->must_fault) {
        buffer_append(explainer->text, "expected a fault");
        if (step->culprit != DSTM_NONE) {
            buffer_append(explainer->text, " in ");
            text_transition(explainer->text, explainer->run->model, step->culprit);
        }
        buffer_append(explainer->text, has_fault ? ", but there is a " : ", but there is none\n");
    }
    if (has_fault)
        add_fault(explainer);
    else
        expect_differences(explainer->run, step, explainer->text);
}

// Of a long list, shows the lines around `focus`.
static void add_lines(Buffer *text, const char *title, const Buffer *lines, size_t focus)
{
    size_t first = focus > MOST_LINES / 2 ? focus - MOST_LINES / 2 : 0;
    buffer_printf(text, "%s%s\n", title, lines->length == 0 ? " nothing" : "");
    const char *indent = buffer_text(lines)[0] == ' ' ? "" : "  ";
    size_t number = 0;
    for (const char *line = buffer_text(lines); *line; number++) {
        size_t length = strcspn(line, "\n") + 1;
        if (number >= first && number < first + MOST_LINES)
            buffer_printf(text, "%s%.*s", indent, (int)length, line);
        else if (number == 0 || number == first + MOST_LINES)
            buffer_append(text, "  ...\n");
        line += length;
    }
}

static void add_firings(const Explainer *explainer, size_t focus)
{
    const dstm_model *model = explainer->run->model;
    Buffer lines = {0};
    for (uint32_t i = 0; i < explainer->step->firing_count; i++) {
        add_entry(&lines, model, &explainer->step->firings[i]);
        buffer_append_char(&lines, '\n');
    }
    if (focus != SIZE_MAX && explainer->step->fire == FIRE_IN_ORDER)
        add_lines(explainer->text, "the test fires:", &lines, focus);
    buffer_clear(&lines);
    for (size_t i = 0; i < explainer->fired.count; i++) {
        fire_text(&lines, model, &explainer->fired.entries[i]);
        buffer_append_char(&lines, '\n');
    }
    add_lines(explainer->text,
              explainer->record->fault.cause == DSTM_OK ? "the closest run fires:"
                                                        : "the closest run faults after firing:",
              &lines, focus == SIZE_MAX ? 0 : focus);
    buffer_free(&lines);
}

static void add_state(const Explainer *explainer)
{
    if (explainer->step->number == 0)
        return;
    Buffer lines = {0};
    trace_tree(&lines, explainer->run->model, explainer->from);
    add_lines(explainer->text, "its instances before the step:", &lines, 0);
    buffer_free(&lines);
}

void explain_step(Buffer *text, dstm_run *run, const TestStep *step)
{
    dstm_value written = expect_put_inputs(run, step);
    if (written != 0) {
        buffer_append(text, "the test has an input on ");
        text_channel(text, run->model, written);
        buffer_append(text, ", but the model wrote that channel in the step before\n");
        return;
    }
    Explainer explainer = {.chooser.choose = choose, .text = text, .run = run, .step = step};
    explainer.from = state_copy(run->model, run->state);
    explainer.differences = SIZE_MAX;
    Miss miss = {0};
    bool fires_right = step->fire == FIRE_UNCHECKED || find_closest_firing(&explainer, &miss);
    if (step->fire == FIRE_UNCHECKED)
        find_closest_outcome(&explainer);

    Recorder *recorder = recorder_new(run);
    play(&explainer, recorder, miss.entry);
    size_t start = text->length;
    if (fires_right)
        explain_outcome(&explainer);
    else
        explain_miss(&explainer, &miss);
    if (text->length == start)
        buffer_append(text, "no run matches this step\n");
    add_firings(&explainer, fires_right ? SIZE_MAX : miss.entry);
    add_state(&explainer);

    recorder_free(recorder);
    fire_list_free(&explainer.fired);
    script_free(&explainer.script);
    free(explainer.parting);
    free(explainer.from);
}
