#include "conformance/mismatch.h"

#include "conformance/expectations.h"
#include "conformance/step_messages.h"
#include "formats/value_text.h"
#include "search/stepper.h"

#include <stdlib.h>

enum { MOST_SHOWN = 6, MOST_WORK = 20 * 1000 * 1000 };

typedef struct {
    char *text;
    uint32_t distance; // from what was seen, in channels
} Alternative;

typedef struct {
    const dstm_model *model;
    const TestStep *seen;
    Alternative closest[MOST_SHOWN + 1]; // sorted; the last place is a spare
    size_t count;
    bool has_more, is_cut;
    dstm_value channel, refused;
    Buffer instead; // what the closest sends on `channel`
    dstm_fault fault;
    ARRAY(TestMessage) sent;
} Survey;

static Messages collect_outputs(Survey *survey, const dstm_run *run)
{
    survey->sent.count = 0;
    for (dstm_value channel = 1; (uint32_t)channel < run->model->channel_count; channel++) {
        dstm_channel_kind kind = run->model->channels[channel].kind;
        const dstm_value *cells =
            kind == DSTM_OUTPUT || kind == DSTM_EXTERNAL ? dstm_output(run, channel) : NULL;
        if (cells)
            ARRAY_PUSH(survey->sent, (TestMessage){channel, cells});
    }
    return (Messages){survey->sent.items, (uint32_t)survey->sent.count};
}

static void consider(Survey *survey, Messages sent)
{
    Buffer text = {0};
    messages_append_all(&text, survey->model, sent);
    for (size_t i = 0; i < survey->count; i++) {
        if (strcmp(survey->closest[i].text, text.data) == 0) {
            buffer_free(&text);
            return;
        }
    }
    dstm_value channel = 0;
    uint32_t distance = messages_compare(survey->model, messages_out(survey->seen), sent, &channel);
    size_t at = survey->count++;
    for (; at > 0 && survey->closest[at - 1].distance > distance; at--)
        survey->closest[at] = survey->closest[at - 1];
    survey->closest[at] = (Alternative){buffer_take(&text), distance};
    if (at == 0) {
        survey->channel = channel;
        buffer_clear(&survey->instead);
        messages_append_one(&survey->instead, survey->model, sent, channel);
    }
    if (survey->count > MOST_SHOWN) {
        free(survey->closest[--survey->count].text);
        survey->has_more = true;
    }
}

static void survey_states(Survey *survey, Candidates *candidates)
{
    Stepper *stepper =
        stepper_new(candidates_load(candidates, 0), (StepperOptions){.inputs = INPUTS_GIVEN,
                                                                     .outputs_matter = true,
                                                                     .forgets_dead = true,
                                                                     .ignores_firings = true});
    for (uint32_t i = 0; i < candidates_count(candidates) && !survey->is_cut; i++) {
        dstm_run *run = candidates_load(candidates, i);
        dstm_value refused = expect_put_inputs(run, survey->seen);
        if (refused != 0) {
            survey->refused = refused;
            continue;
        }
        stepper_begin(stepper, run->state);
        while (stepper_next(stepper, MOST_WORK)) {
            if (run->fault.cause == DSTM_OK)
                consider(survey, collect_outputs(survey, run));
            else
                survey->fault = run->fault;
        }
        survey->is_cut = !stepper_is_done(stepper);
    }
    stepper_free(stepper);
}

static void give_reason(const Survey *survey, Buffer *reason)
{
    const dstm_model *model = survey->model;
    if (survey->count > 0) {
        buffer_append(reason, "the system sends ");
        messages_append_one(reason, model, messages_out(survey->seen), survey->channel);
        buffer_append(reason, " on ");
        text_channel(reason, model, survey->channel);
        buffer_printf(reason, ", but the %s sends %s",
                      survey->count == 1 && !survey->is_cut ? "model" : "closest run",
                      buffer_text(&survey->instead));
    } else if (survey->refused != 0) {
        buffer_append(reason, "there is an input on ");
        text_channel(reason, model, survey->refused);
        buffer_append(reason, ", which still holds what the system sent in the step before");
    } else {
        buffer_append(reason, survey->is_cut ? "no run of the model has these messages"
                                             : "the model faults on these inputs");
    }
}

static void list_alternatives(const Survey *survey, Buffer *lines)
{
    if (survey->count > 0)
        buffer_append(lines,
                      survey->count > 1 ? "the model allows one of:\n" : "the model allows:\n");
    for (size_t i = 0; i < survey->count; i++)
        buffer_printf(lines, "  %s\n", survey->closest[i].text);
    if (survey->count > 0 && (survey->has_more || survey->is_cut))
        buffer_append(lines, survey->has_more ? "  and more\n" : "  and perhaps more\n");
    if (survey->fault.cause != DSTM_OK) {
        buffer_append(lines, "a run that faults explains nothing: ");
        text_fault(lines, survey->model, survey->seen->number, &survey->fault);
        buffer_append_char(lines, '\n');
    }
}

dstm_value mismatch_describe(Candidates *candidates, const TestStep *seen, Buffer *reason,
                             Buffer *allowed)
{
    Survey survey = {.model = candidates_load(candidates, 0)->model, .seen = seen};
    survey_states(&survey, candidates);
    give_reason(&survey, reason);
    list_alternatives(&survey, allowed);
    for (size_t i = 0; i < survey.count; i++)
        free(survey.closest[i].text);
    buffer_free(&survey.instead);
    free(survey.sent.items);
    return survey.count > 0 ? survey.channel : survey.refused;
}
