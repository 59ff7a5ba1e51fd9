#include "commands/steered_run.h"

#include "formats/fire_entries.h"
#include "formats/value_text.h"
#include "search/run.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

// Keeps the answer to a command prompt, however many ways a step has.
enum { MOST_SEARCH_WORK = 2000000 };

static void move_free(Move *move)
{
    free(move->inputs.items);
    script_free(&move->choices);
    *move = (Move){0};
}

static void put_inputs(const Move *move, dstm_run *run)
{
    for (size_t i = 0; i < move->inputs.count;) {
        dstm_value channel = move->inputs.items[i];
        const dstm_value *message = &move->inputs.items[i + 1];
        dstm_put(run, channel, message, message_length(run->model, channel, message));
        i += 1 + run->model->channels[channel].width;
    }
}

static const StepRecord *play(SteeredRun *walk, const Move *move, const Script *choices,
                              uint64_t step)
{
    recorder_begin(walk->recorder, step);
    put_inputs(move, walk->run);
    if (choices)
        script_play(choices, walk->run);
    else
        dstm_step(walk->run);
    return recorder_end(walk->recorder);
}

// Runs a move as the next step, or the first part of a leap.
static const StepRecord *advance(SteeredRun *walk, const Move *move)
{
    dstm_run *run = walk->run;
    const StepRecord *record =
        move->idle > 0
            ? recorder_wait(walk->recorder, walk->step_count, move->idle)
            : play(walk, move, move->has_choices ? &move->choices : NULL, walk->step_count);
    walk->step_count = record->step + 1;
    walk->violated = run->fault.cause == DSTM_OK ? run->model->violated(run, 0) : DSTM_NONE;
    return record;
}

void steered_run_init(SteeredRun *walk, dstm_run *run)
{
    *walk = (SteeredRun){.run = run,
                         .violated = DSTM_NONE,
                         .recorder = recorder_new(run),
                         .trial = run_new(run->model, run->max_instances)};
    walk->stepper = stepper_new(walk->trial, (StepperOptions){.inputs = INPUTS_GIVEN,
                                                              .outputs_matter = true,
                                                              .numbers_matter = true,
                                                              .tells_choices = true});
}

void steered_run_free(SteeredRun *walk)
{
    for (size_t i = 0; i < walk->moves.count; i++)
        move_free(&walk->moves.items[i]);
    free(walk->moves.items);
    move_free(&walk->next);
    stepper_free(walk->stepper);
    free(walk->trial);
    recorder_free(walk->recorder);
}

bool steered_run_is_over(const SteeredRun *walk)
{
    return walk->run->fault.cause != DSTM_OK || walk->violated != DSTM_NONE;
}

dstm_run *steered_run_look_ahead(SteeredRun *walk)
{
    run_restore(walk->trial, walk->run->state);
    if (walk->moves.count > 0)
        dstm_open_step(walk->trial->model, walk->trial->state);
    put_inputs(&walk->next, walk->trial);
    return walk->trial;
}

bool steered_run_send(SteeredRun *walk, dstm_value channel, const dstm_value *message)
{
    const dstm_model *model = walk->run->model;
    if (!dstm_put(steered_run_look_ahead(walk), channel, message,
                  message_length(model, channel, message)))
        return false;
    ARRAY_PUSH(walk->next.inputs, channel);
    for (uint32_t i = 0; i < model->channels[channel].width; i++)
        ARRAY_PUSH(walk->next.inputs, message[i]);
    return true;
}

const StepRecord *steered_run_step(SteeredRun *walk, const Script *choices)
{
    walk->next.has_choices = choices != NULL;
    if (choices)
        script_copy(&walk->next.choices, choices);
    ARRAY_PUSH(walk->moves, walk->next);
    walk->next = (Move){0};
    return advance(walk, &walk->moves.items[walk->moves.count - 1]);
}

static uint64_t try_wait(SteeredRun *walk, uint64_t most)
{
    return walk->run->model->wait(steered_run_look_ahead(walk), most);
}

const StepRecord *steered_run_wait(SteeredRun *walk, uint64_t most)
{
    uint64_t count = try_wait(walk, most);
    if (count == 0)
        return NULL;
    if (walk->moves.items[walk->moves.count - 1].idle == 0)
        ARRAY_PUSH(walk->moves, (Move){0});
    walk->moves.items[walk->moves.count - 1].idle += count;
    return advance(walk, &(Move){.idle = count});
}

// No timer or age can count that far.
bool steered_run_is_at_rest(SteeredRun *walk)
{
    return try_wait(walk, UINT32_MAX) == UINT32_MAX;
}

bool steered_run_retrace(SteeredRun *walk, bool (*visit)(void *context, const StepRecord *record),
                         void *context)
{
    bool is_welcome = true;
    dstm_reset(walk->run);
    walk->run->firings = 0;
    walk->violated = DSTM_NONE;
    walk->step_count = 0;
    for (size_t i = 0; i < walk->moves.count; i++) {
        Move move = walk->moves.items[i];
        do {
            const StepRecord *record = advance(walk, &move);
            is_welcome = is_welcome && (!visit || visit(context, record));
            move.idle -= move.idle > 0 ? record->leapt + 1 : 0;
        } while (move.idle > 0);
    }
    return is_welcome;
}

void steered_run_undo(SteeredRun *walk, uint64_t count)
{
    move_free(&walk->next);
    while (count > 0) {
        Move *last = &walk->moves.items[walk->moves.count - 1];
        if (last->idle > count) {
            last->idle -= count;
            break;
        }
        count -= last->idle > 0 ? last->idle : 1;
        move_free(last);
        walk->moves.count--;
    }
    steered_run_retrace(walk, NULL, NULL);
}

const Script *steered_run_draw(SteeredRun *walk, Random *random)
{
    stepper_begin(walk->stepper, steered_run_look_ahead(walk)->state);
    stepper_sample(walk->stepper, random);
    return stepper_script(walk->stepper);
}

static char *describe(const dstm_model *model, const StepRecord *record)
{
    Buffer text = {0};
    FireList fired = {0};
    fire_list_fill(&fired, record);
    for (size_t i = 0; i < fired.count; i++) {
        buffer_append(&text, i > 0 ? "; " : "");
        fire_text(&text, model, &fired.entries[i]);
    }
    if (record->fault.cause != DSTM_OK)
        buffer_printf(&text, "%s%s", fired.count > 0 ? "; then " : "",
                      dstm_status_text(record->fault.cause));
    if (text.length == 0)
        buffer_append(&text, "nothing fires");
    fire_list_free(&fired);
    return buffer_take(&text);
}

static bool is_in_name(char character)
{
    return isalnum((unsigned char)character) || character == '_';
}

// T1 is not in T10, but Comm is in Comm#1.
static bool has_phrase(const char *text, const char *phrase, size_t length)
{
    for (const char *next = text; *next; next++)
        if (strncmp(next, phrase, length) == 0 && !is_in_name(next[length]) &&
            (next == text || !is_in_name(next[-1]) || !is_in_name(*phrase)))
            return true;
    return false;
}

static bool passes(const char *text, const char *filter)
{
    while (*(filter += strspn(filter, "; \t"))) {
        size_t length = strcspn(filter, ";");
        while (isspace((unsigned char)filter[length - 1]))
            length--;
        if (!has_phrase(text, filter, length))
            return false;
        filter += length;
    }
    return true;
}

static bool is_listed(const Ways *ways, const char *text)
{
    for (size_t i = 0; i < ways->list.count; i++)
        if (strcmp(ways->list.items[i].text, text) == 0)
            return true;
    return false;
}

// Takes the options that a filter names, and any others. Thirty instances with two options each
// make more ways than any search could go through.
typedef struct {
    dstm_chooser chooser;
    const char *filter;
    Script choices;
    Buffer name;
} Steering;

static bool is_named(Steering *steering, const dstm_run *run, dstm_choice_kind kind,
                     dstm_option option, uint32_t combination)
{
    const dstm_model *model = run->model;
    const dstm_transition *transition = &model->transitions[option.transition];
    uint32_t number = dstm_instance_at(model, run->state, option.instance)->number;
    Buffer *name = &steering->name;
    buffer_clear(name);
    if (kind == DSTM_CHOOSE_ACTIVATION) {
        buffer_printf(name, "%s#%" PRIu32, transition->name, number);
    } else {
        text_instance(name, model, transition->machine, number);
        buffer_append_char(name, ' ');
        text_firing(name, model, option.transition, combination);
    }
    return has_phrase(steering->filter, name->data, name->length);
}

static uint32_t steer(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                      const dstm_option *options, uint32_t count)
{
    Steering *steering = (Steering *)chooser;
    if (count == 1)
        return 0;
    uint32_t chosen = 0;
    bool has_values = false;
    for (uint32_t i = 0; i < count && kind != DSTM_CHOOSE_TURN; i++) {
        bool is_exact = is_named(steering, run, kind, options[i], options[i].combination);
        if (is_exact || (!has_values && is_named(steering, run, kind, options[i], DSTM_NONE)))
            chosen = i;
        has_values |= is_exact;
    }
    script_add_choice(&steering->choices, chosen);
    return chosen;
}

// Adds the way of those choices, if it is new and passes the filter.
static void consider(SteeredRun *walk, Ways *ways, const Script *choices, const char *filter,
                     size_t most)
{
    dstm_run *run = walk->run;
    dstm_state *start = state_copy(run->model, run->state);
    uint64_t firings = run->firings;
    Way way = {.text = describe(run->model, play(walk, &walk->next, choices, walk->step_count))};
    run_restore(run, start);
    run->firings = firings;
    free(start);

    bool is_wanted = passes(way.text, filter) && !is_listed(ways, way.text);
    ways->is_cut = is_wanted && ways->list.count == most;
    if (is_wanted && !ways->is_cut) {
        script_copy(&way.choices, choices);
        ARRAY_PUSH(ways->list, way);
    } else {
        free(way.text);
    }
}

static void consider_steered(SteeredRun *walk, Ways *ways, const char *filter, size_t most)
{
    Steering steering = {.chooser.choose = steer, .filter = filter};
    dstm_run *trial = steered_run_look_ahead(walk);
    trial->chooser = &steering.chooser;
    dstm_step(trial);
    trial->chooser = NULL;
    consider(walk, ways, &steering.choices, filter, most);
    script_free(&steering.choices);
    buffer_free(&steering.name);
}

void steered_run_find_ways(SteeredRun *walk, Ways *ways, const char *filter, size_t most)
{
    uint64_t work_limit = stepper_work(walk->stepper) + MOST_SEARCH_WORK;
    ways_free(ways);
    stepper_begin(walk->stepper, steered_run_look_ahead(walk)->state);
    while (!ways->is_cut && stepper_next(walk->stepper, work_limit))
        consider(walk, ways, stepper_script(walk->stepper), filter, most);
    bool is_cut = ways->is_cut || !stepper_is_done(walk->stepper);
    if (ways->list.count == 0)
        consider_steered(walk, ways, filter, most);
    ways->is_cut = is_cut;
}

void ways_free(Ways *ways)
{
    for (size_t i = 0; i < ways->list.count; i++) {
        free(ways->list.items[i].text);
        script_free(&ways->list.items[i].choices);
    }
    free(ways->list.items);
    *ways = (Ways){0};
}
