#include "conformance/recent_steps.h"

#include "formats/value_text.h"

#include <inttypes.h>
#include <stdlib.h>

void recent_add(Recent *recent, const dstm_model *model, const LogStep *step)
{
    if (step->count == 0)
        return;
    struct RecentStep *kept = &recent->steps[recent->count++ % RECENT_STEPS];
    kept->number = step->step;
    kept->messages.count = step->count;
    kept->cells.count = 0;
    GROW(kept->messages.items, kept->messages.capacity, step->count);
    for (size_t i = 0; i < step->count; i++) {
        const LogMessage *message = &step->messages[i];
        size_t width = model->channels[message->channel].width;
        kept->messages.items[i] = (LogMessage){
            .channel = message->channel, .is_input = message->is_input, .place = message->place};
        GROW(kept->cells.items, kept->cells.capacity, kept->cells.count + width);
        memcpy(kept->cells.items + kept->cells.count, message->values, width * sizeof(dstm_value));
        kept->cells.count += width;
    }
}

static void append_row(Buffer *lines, const dstm_model *model, char mark, uint64_t step,
                       const LogMessage *message)
{
    buffer_printf(lines, "%c step %" PRIu64, mark, step);
    if (message->place.line != 0)
        buffer_printf(lines, ", line %" PRIu32, message->place.line);
    buffer_append(lines, message->is_input ? "  in   " : "  out  ");
    text_channel(lines, model, message->channel);
    buffer_append(lines, ": ");
    text_message(lines, model, message->channel, message->values);
    for (size_t i = 0; i < message->extras.count; i++)
        buffer_printf(lines, "%s%.40s %.80s%s", i == 0 ? "  (" : ", ",
                      message->extras.items[i].name, message->extras.items[i].value,
                      i + 1 == message->extras.count ? ")" : "");
    buffer_append_char(lines, '\n');
}

void recent_append(Buffer *lines, const Recent *recent, const dstm_model *model,
                   const LogStep *last)
{
    uint64_t first = recent->count > RECENT_STEPS ? recent->count - RECENT_STEPS : 0;
    for (uint64_t i = first; i < recent->count; i++) {
        const struct RecentStep *kept = &recent->steps[i % RECENT_STEPS];
        const dstm_value *cells = kept->cells.items;
        for (size_t k = 0; k < kept->messages.count; k++) {
            LogMessage message = kept->messages.items[k];
            message.values = cells;
            append_row(lines, model, ' ', kept->number, &message);
            cells += model->channels[message.channel].width;
        }
    }
    for (size_t i = 0; last && i < last->count; i++)
        append_row(lines, model, '>', last->step, &last->messages[i]);
    if (last && last->count == 0)
        buffer_printf(lines, "> step %" PRIu64 "  no messages\n", last->step);
}

void recent_free(Recent *recent)
{
    for (size_t i = 0; i < RECENT_STEPS; i++) {
        free(recent->steps[i].messages.items);
        free(recent->steps[i].cells.items);
    }
}
