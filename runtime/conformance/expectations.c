#include "conformance/expectations.h"

#include "conformance/step_messages.h"
#include "formats/value_text.h"
#include "search/run.h"

#include <inttypes.h>

enum { DEADLOCK_WORK = 100 * 1000 * 1000 };

static bool meets(const dstm_model *model, const dstm_value *sent, const TestMessage *expected)
{
    if (!sent || !expected)
        return !sent && !expected;
    return !expected->cells ||
           (sent[0] == expected->cells[0] &&
            memcmp(sent, expected->cells,
                   message_length(model, expected->channel, sent) * sizeof *sent) == 0);
}

bool expect_is_wrong_output(const dstm_model *model, const TestStep *step, const dstm_event *event)
{
    return step->checks_outputs && event->kind == DSTM_EVENT_SEND && !event->is_lost &&
           model->channels[event->channel].kind != DSTM_INTERNAL &&
           !meets(model, event->cells, messages_find(messages_out(step), event->channel));
}

static size_t compare_outputs(const dstm_run *run, const TestStep *step, Buffer *lines)
{
    const dstm_model *model = run->model;
    size_t count = 0;
    for (dstm_value channel = 1; (uint32_t)channel < model->channel_count; channel++) {
        dstm_channel_kind kind = model->channels[channel].kind;
        if (kind != DSTM_OUTPUT && kind != DSTM_EXTERNAL)
            continue;
        const TestMessage *expected = messages_find(messages_out(step), channel);
        const dstm_value *sent = dstm_output(run, channel);
        if (meets(model, sent, expected))
            continue;
        count++;
        if (!lines)
            continue;
        buffer_append(lines, "expected ");
        messages_append_one(lines, model, messages_out(step), channel);
        buffer_append(lines, " on ");
        text_channel(lines, model, channel);
        buffer_append(lines, ", but the model sends ");
        if (sent)
            text_message(lines, model, channel, sent);
        else
            buffer_append(lines, "nothing");
        buffer_append_char(lines, '\n');
    }
    return count;
}

static size_t compare_variables(const dstm_run *run, const TestStep *step, Buffer *lines)
{
    size_t count = 0;
    for (uint32_t i = 0; i < step->value_count; i++) {
        const TestValue *expected = &step->values[i];
        dstm_value value = run->state->cells[expected->variable->cell + expected->element];
        count += value != expected->value;
        if (value == expected->value || !lines)
            continue;
        const dstm_type *type = &run->model->types[expected->variable->type];
        buffer_append(lines, "expected ");
        text_variable(lines, expected->variable, expected->element);
        buffer_append(lines, " to be ");
        text_value(lines, run->model, type, expected->value);
        buffer_append(lines, ", but it is ");
        text_value(lines, run->model, type, value);
        buffer_append_char(lines, '\n');
    }
    return count;
}

static uint32_t count_at(const dstm_run *run, uint32_t vertex)
{
    bool is_box = run->model->vertices[vertex].kind == DSTM_BOX;
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < run->state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(run->model, run->state, slot);
        count += is_box ? instance->box == vertex && instance->activation == slot
                        : (uint32_t)instance->at == vertex;
    }
    return count;
}

static size_t compare_active(const dstm_run *run, const TestStep *step, Buffer *lines)
{
    size_t count = 0;
    for (uint32_t i = 0, end = 0; i < step->active.count; i = end) {
        uint32_t vertex = step->active.items[i];
        while (end < step->active.count && step->active.items[end] == vertex)
            end++;
        uint32_t found = count_at(run, vertex);
        count += found < end - i;
        if (found >= end - i || !lines)
            continue;
        buffer_append(lines, "expected ");
        text_vertex(lines, run->model, vertex);
        if (end - i == 1)
            buffer_append(lines, " to be active, but it is not\n");
        else
            buffer_printf(lines, " to be active %" PRIu32 " times, but the count is %" PRIu32 "\n",
                          end - i, found);
    }
    return count;
}

size_t expect_differences(const dstm_run *run, const TestStep *step, Buffer *lines)
{
    size_t count = step->checks_outputs ? compare_outputs(run, step, lines) : 0;
    count += compare_variables(run, step, lines);
    return count + compare_active(run, step, lines);
}

void expect_count_firings(const dstm_model *model, const TestStep *step, uint32_t *counts)
{
    memset(counts, 0, model->transition_count * sizeof *counts);
    for (uint32_t i = 0; i < step->transitions.count; i++)
        counts[step->transitions.items[i]]++;
}

uint32_t expect_count_choice(const TestStep *step, const TestPart *choice)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < step->choice_count; i++)
        count += step->choices[i].transition == choice->transition &&
                 step->choices[i].combination == choice->combination;
    return count;
}

bool expect_has_choices(const TestStep *step, Outcome outcome)
{
    for (uint32_t i = 0; i < step->choice_count; i++) {
        const TestPart *choice = &step->choices[i];
        uint32_t count = 0;
        for (size_t k = 0; k < outcome.choice_count; k++)
            count += outcome.choices[k] == outcome_choice(choice->transition, choice->combination);
        if (count < expect_count_choice(step, choice))
            return false;
    }
    return true;
}

dstm_value expect_put_inputs(dstm_run *run, const TestStep *step)
{
    for (uint32_t i = 0; i < step->input_count; i++) {
        const TestMessage *input = &step->inputs[i];
        size_t length = message_length(run->model, input->channel, input->cells);
        if (!dstm_put(run, input->channel, input->cells, length))
            return input->channel;
    }
    return 0;
}

static Answer answer_with(Answer answer, Buffer *why, const char *text)
{
    if (why)
        buffer_append(why, text);
    return answer;
}

static Answer search_for_firing(Stepper *stepper, const dstm_run *run, Buffer *why)
{
    while (stepper_next(stepper, DEADLOCK_WORK)) {
        Outcome outcome = stepper_outcome(stepper);
        if (run->fault.cause != DSTM_OK && outcome.taken_count == 0)
            return answer_with(ANSWER_NO, why, "expected a deadlock, but the next step can fault");
        if (outcome.taken_count == 0)
            continue;
        if (why) {
            buffer_append(why, "expected a deadlock, but ");
            text_transition(why, run->model, outcome.taken[0]);
        }
        return answer_with(ANSWER_NO, why, " can still fire");
    }
    if (stepper_has_sampled(stepper) || !stepper_is_done(stepper))
        return answer_with(ANSWER_UNKNOWN, why,
                           "no input that was tried ends the deadlock, but not all could be tried");
    return ANSWER_YES;
}

static bool name_running_timer(Buffer *why, const dstm_model *model, const dstm_variable *variables,
                               uint32_t count, const dstm_value *cells)
{
    for (const dstm_variable *variable = variables; count-- > 0; variable++) {
        for (uint32_t i = 0; model->types[variable->type].is_timer && i < variable->size; i++) {
            if (cells[variable->cell + i] == 0)
                continue;
            buffer_append(why, "the timer ");
            text_variable(why, variable, i);
            buffer_append(why, " still has ");
            text_duration(why, model->period, cells[variable->cell + i]);
            buffer_append(why, " to run");
            return true;
        }
    }
    return false;
}

// Names one thing that the passing of time would change.
static void name_running_clock(Buffer *why, const dstm_model *model, const dstm_state *state)
{
    if (name_running_timer(why, model, model->globals, model->global_count, state->cells))
        return;
    for (uint32_t slot = 0; slot < state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        const dstm_machine *machine = dstm_machine_of(model, instance);
        if (name_running_timer(why, model, machine->variables, machine->variable_count,
                               dstm_cells_of(instance)))
            return;
        for (uint32_t whose = 0; model->has_ages && whose < DSTM_AGES; whose++) {
            dstm_value left =
                dstm_most_age(model, instance, slot, whose) - dstm_ages(model, instance)[whose];
            if (left <= 0)
                continue;
            buffer_append(why, "an 'after' from ");
            text_vertex(why, model, whose == DSTM_BOX_AGE ? instance->box : (uint32_t)instance->at);
            buffer_append(why, " is due in ");
            text_duration(why, model->period, left);
            return;
        }
    }
}

static Answer shows_deadlock(dstm_run *run, Buffer *why)
{
    if (state_is_final(run->model, run->state))
        return answer_with(ANSWER_NO, why, "expected a deadlock, but the model has ended properly");
    if (state_has_pending_message(run->model, run->state))
        return answer_with(ANSWER_NO, why,
                           "expected a deadlock, but a message on an external channel is pending");
    if (state_is_timing(run->model, run->state)) {
        if (why) {
            buffer_append(why, "expected a deadlock, but ");
            name_running_clock(why, run->model, run->state);
        }
        return ANSWER_NO;
    }
    Stepper *stepper = stepper_new(run, (StepperOptions){.inputs = INPUTS_LAZY});
    stepper_begin(stepper, run->state);
    Answer answer = search_for_firing(stepper, run, why);
    stepper_free(stepper);
    return answer;
}

Answer expect_violation(dstm_run *run, const Test *test, Buffer *why)
{
    if (test->violation == VIOLATION_DEADLOCK)
        return shows_deadlock(run, why);
    if (test->violation != VIOLATION_INVARIANT)
        return ANSWER_YES;
    if (test->culprit == DSTM_NONE)
        return run->model->violated(run, 0) != DSTM_NONE
                   ? ANSWER_YES
                   : answer_with(ANSWER_NO, why, "expected a violated invariant, but all hold");
    if (run->model->violated(run, test->culprit) == test->culprit)
        return ANSWER_YES;
    if (why)
        buffer_printf(why, "expected the invariant '%s' to be violated, but it holds",
                      run->model->invariants[test->culprit].name);
    return ANSWER_NO;
}

void expect_add_breach(Arena *arena, Breaches *breaches, const Test *test, Breach breach)
{
    if (test && test->violation == VIOLATION_INVARIANT && breach.step == test->last_step &&
        (test->culprit == DSTM_NONE || test->culprit == breach.invariant))
        return;
    for (size_t i = 0; i < breaches->count; i++) {
        if (breaches->items[i].invariant == breach.invariant)
            return;
    }
    ARENA_PUSH(arena, *breaches, breach);
}
