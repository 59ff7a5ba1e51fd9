// The messages that go one way in one step, at most one on a channel.
#ifndef DSTM_CONFORMANCE_STEP_MESSAGES_H
#define DSTM_CONFORMANCE_STEP_MESSAGES_H

#include "formats/test.h"

typedef struct {
    const TestMessage *items;
    uint32_t count;
} Messages;

static inline Messages messages_in(const TestStep *step)
{
    return (Messages){step->inputs, step->input_count};
}

static inline Messages messages_out(const TestStep *step)
{
    return (Messages){step->outputs, step->output_count};
}

// NULL if the channel has none.
const TestMessage *messages_find(Messages messages, dstm_value channel);
// On how many channels they differ; *first is one of those, or 0. Only `b` may hold a `_`.
uint32_t messages_compare(const dstm_model *model, Messages a, Messages b, dstm_value *first);

// "accepted" or "nothing".
void messages_append_one(Buffer *text, const dstm_model *model, Messages messages,
                         dstm_value channel);
// "answer: accepted; toTrain[0]: Ack" or "nothing".
void messages_append_all(Buffer *text, const dstm_model *model, Messages messages);

#endif
