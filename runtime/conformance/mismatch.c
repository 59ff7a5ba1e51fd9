// Runs the step again from every candidate state, now with any outputs, and keeps the few results
// that differ from what was seen on the fewest channels.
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
} Mismatch;

static Messages collect_outputs(Mismatch *mismatch, const dstm_run *run)
{
    mismatch->sent.count = 0;
    for (dstm_value channel = 1; (uint32_t)channel < run->model->channel_count; channel++) {
        dstm_channel_kind kind = run->model->channels[channel].kind;
        const dstm_value *cells =
            kind == DSTM_OUTPUT || kind == DSTM_EXTERNAL ? dstm_output(run, channel) : NULL;
        if (cells)
            ARRAY_PUSH(mismatch->sent, (TestMessage){channel, cells});
    }
    return (Messages){mismatch->sent.items, (uint32_t)mismatch->sent.count};
}

static void consider(Mismatch *mismatch, Messages sent)
{
    Buffer text = {0};
    messages_append_all(&text, mismatch->model, sent);
    for (size_t i = 0; i < mismatch->count; i++) {
        if (strcmp(mismatch->closest[i].text, text.data) == 0) {
            buffer_free(&text);
            return;
        }
    }
    dstm_value channel = 0;
    uint32_t distance =
        messages_compare(mismatch->model, messages_out(mismatch->seen), sent, &channel);
    size_t at = mismatch->count++;
    for (; at > 0 && mismatch->closest[at - 1].distance > distance; at--)
        mismatch->closest[at] = mismatch->closest[at - 1];
    mismatch->closest[at] = (Alternative){buffer_take(&text), distance};
    if (at == 0) {
        mismatch->channel = channel;
        buffer_clear(&mismatch->instead);
        messages_append_one(&mismatch->instead, mismatch->model, sent, channel);
    }
    if (mismatch->count > MOST_SHOWN) {
        free(mismatch->closest[--mismatch->count].text);
        mismatch->has_more = true;
    }
}

static void try_states(Mismatch *mismatch, CandidateStates *candidates)
{
    Stepper *stepper =
        stepper_new(candidates_load(candidates, 0), (StepperOptions){.inputs = INPUTS_GIVEN,
                                                                     .outputs_matter = true,
                                                                     .forgets_dead = true,
                                                                     .ignores_firings = true});
    for (uint32_t i = 0; i < candidates_count(candidates) && !mismatch->is_cut; i++) {
        dstm_run *run = candidates_load(candidates, i);
        dstm_value refused = expect_put_inputs(run, mismatch->seen);
        if (refused != 0) {
            mismatch->refused = refused;
            continue;
        }
        stepper_begin(stepper, run->state);
        while (stepper_next(stepper, MOST_WORK)) {
            if (run->fault.cause == DSTM_OK)
                consider(mismatch, collect_outputs(mismatch, run));
            else
                mismatch->fault = run->fault;
        }
        mismatch->is_cut = !stepper_is_done(stepper);
    }
    stepper_free(stepper);
}

static void give_reason(const Mismatch *mismatch, Buffer *reason)
{
    const dstm_model *model = mismatch->model;
    if (mismatch->count > 0) {
        buffer_append(reason, "the system sends ");
        messages_append_one(reason, model, messages_out(mismatch->seen), mismatch->channel);
        buffer_append(reason, " on ");
        text_channel(reason, model, mismatch->channel);
        buffer_printf(reason, ", but the %s sends %s",
                      mismatch->count == 1 && !mismatch->is_cut ? "model" : "closest run",
                      buffer_text(&mismatch->instead));
    } else if (mismatch->refused != 0) {
        buffer_append(reason, "there is an input on ");
        text_channel(reason, model, mismatch->refused);
        buffer_append(reason, ", which still holds what the system sent in the step before");
    } else {
        buffer_append(reason, mismatch->is_cut ? "no run of the model has these messages"
                                               : "the model faults on these inputs");
    }
}

static void list_alternatives(const Mismatch *mismatch, Buffer *lines)
{
    if (mismatch->count > 0)
        buffer_append(lines,
                      mismatch->count > 1 ? "the model allows one of:\n" : "the model allows:\n");
    for (size_t i = 0; i < mismatch->count; i++)
        buffer_printf(lines, "  %s\n", mismatch->closest[i].text);
    if (mismatch->count > 0 && (mismatch->has_more || mismatch->is_cut))
        buffer_append(lines, mismatch->has_more ? "  and more\n" : "  and perhaps more\n");
    if (mismatch->fault.cause != DSTM_OK) {
        buffer_append(lines, "a run that faults explains nothing: ");
        text_fault(lines, mismatch->model, mismatch->seen->number, &mismatch->fault);
        buffer_append_char(lines, '\n');
    }
}

dstm_value mismatch_describe(CandidateStates *candidates, const TestStep *seen, Buffer *reason,
                             Buffer *allowed)
{
    Mismatch mismatch = {.model = candidates_load(candidates, 0)->model, .seen = seen};
    try_states(&mismatch, candidates);
    give_reason(&mismatch, reason);
    list_alternatives(&mismatch, allowed);
    for (size_t i = 0; i < mismatch.count; i++)
        free(mismatch.closest[i].text);
    buffer_free(&mismatch.instead);
    free(mismatch.sent.items);
    return mismatch.count > 0 ? mismatch.channel : mismatch.refused;
}
