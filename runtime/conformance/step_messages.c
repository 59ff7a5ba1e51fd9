#include "conformance/step_messages.h"

#include "formats/value_text.h"

static const TestMessage *message_on(Messages messages, dstm_value channel)
{
    for (uint32_t i = 0; i < messages.count; i++) {
        if (messages.items[i].channel == channel)
            return &messages.items[i];
    }
    return NULL;
}

const dstm_value *messages_find(Messages messages, dstm_value channel)
{
    const TestMessage *message = message_on(messages, channel);
    return message ? message->cells : NULL;
}

uint32_t messages_compare(const dstm_model *model, Messages a, Messages b, dstm_value *first)
{
    uint32_t count = 0;
    *first = 0;
    for (uint32_t i = 0; i < a.count; i++) {
        const TestMessage *own = &a.items[i];
        const TestMessage *other = message_on(b, own->channel);
        size_t size = message_length(model, own->channel, own->cells) * sizeof *own->cells;
        if ((!other || (other->cells && memcmp(own->cells, other->cells, size) != 0)) &&
            count++ == 0)
            *first = own->channel;
    }
    for (uint32_t i = 0; i < b.count; i++) {
        if (!messages_find(a, b.items[i].channel) && count++ == 0)
            *first = b.items[i].channel;
    }
    return count;
}

void messages_append_one(Buffer *text, const dstm_model *model, Messages messages,
                         dstm_value channel)
{
    const dstm_value *cells = messages_find(messages, channel);
    if (cells)
        text_message(text, model, channel, cells);
    else
        buffer_append(text, message_on(messages, channel) ? "a message" : "nothing");
}

void messages_append_all(Buffer *text, const dstm_model *model, Messages messages)
{
    if (messages.count == 0)
        buffer_append(text, "nothing");
    for (uint32_t i = 0; i < messages.count; i++) {
        buffer_append(text, i > 0 ? "; " : "");
        text_channel(text, model, messages.items[i].channel);
        buffer_append(text, ": ");
        text_message(text, model, messages.items[i].channel, messages.items[i].cells);
    }
}
