#include "conformance/step_messages.h"

#include "formats/value_text.h"

const TestMessage *messages_find(Messages messages, dstm_value channel)
{
    for (uint32_t i = 0; i < messages.count; i++) {
        if (messages.items[i].channel == channel)
            return &messages.items[i];
    }
    return NULL;
}

uint32_t messages_compare(const dstm_model *model, Messages a, Messages b, dstm_value *first)
{
    uint32_t count = 0;
    *first = 0;
    for (uint32_t i = 0; i < a.count; i++) {
        const TestMessage *own = &a.items[i];
        const TestMessage *other = messages_find(b, own->channel);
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
    const TestMessage *message = messages_find(messages, channel);
    if (message && message->cells)
        text_message(text, model, channel, message->cells);
    else
        buffer_append(text, message ? "a message" : "nothing");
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
