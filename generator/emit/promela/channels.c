// All queues lie in one array, so that a variable can name a channel by its number. Where the
// channel is not known beforehand, a chain of conditions over those of its type finds the queue.
#include "emit/promela/channels.h"

#include <inttypes.h>

enum {
    FIELDS_IN_PRINT = 20, // with two names, they fill the 510 bytes that Spin has for a format
    TURNS_IN_FIELD = 2    // at most: a channel, and then its element
};

static size_t message_width(const Type *type)
{
    size_t most = 0;
    for (size_t i = 0; i < type_member_count(type); i++)
        if (type_field_count(type_member(type, i)) > most)
            most = type_field_count(type_member(type, i));
    return 1 + most;
}

static size_t queue_size(const Channel *channel)
{
    return 1 + channel->bound * message_width(channel->type);
}

static size_t element_size(const Channel *channel)
{
    return queue_size(channel) * (channel->kind == CHANNEL_EXTERNAL ? 2 : 1);
}

void promela_place_channels(Promela *promela)
{
    const Model *model = promela->model;
    promela->queue_starts = ARENA_ARRAY(promela->arena, size_t, model->channel_count);
    promela->is_read = ARENA_ARRAY(promela->arena, bool **, model->channel_count);
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        promela->queue_starts[i] = promela->queue_cells;
        promela->queue_cells += channel->size * element_size(channel);
        size_t members = type_member_count(channel->type);
        promela->is_read[i] = ARENA_ARRAY(promela->arena, bool *, members);
        for (size_t member = 0; member < members; member++)
            promela->is_read[i][member] = ARENA_ARRAY(
                promela->arena, bool, type_field_count(type_member(channel->type, member)));
    }
}

static bool takes_inputs(const Channel *channel)
{
    return channel->kind == CHANNEL_INPUT || channel->kind == CHANNEL_EXTERNAL;
}

static bool may_name(const Expression *subject, const Channel *channel)
{
    return subject->kind == EXPRESSION_CHANNEL ? subject->channel == channel
                                               : subject->type->carried == channel->type;
}

static bool allows(const Promela *promela, const Channel *channel, PromelaUse use)
{
    if (use == PROMELA_CLEAR || promela->is_in_invariant)
        return channel->kind == CHANNEL_INTERNAL;
    return channel->kind != (use == PROMELA_READ ? CHANNEL_OUTPUT : CHANNEL_INPUT);
}

static const char *either(Promela *promela, const char *test, const char *yes, const char *no)
{
    return no ? promela_shorten(promela, PROMELA_TEXT(promela, "(%s -> %s : %s)", test, yes, no))
              : yes;
}

static const char *start_of(Promela *promela, const Channel *channel, const char *number,
                            PromelaUse use)
{
    size_t start = promela->queue_starts[channel->index];
    if (use == PROMELA_WRITE && channel->kind == CHANNEL_EXTERNAL)
        start += queue_size(channel);
    if (channel->size == 1)
        return PROMELA_TEXT(promela, "%zu", start);
    return PROMELA_TEXT(promela, "(%zu + (%s - %" PRIu32 ") * %zu)", start, number,
                        channel->first_number, element_size(channel));
}

PromelaQueue promela_queue(Promela *promela, const Expression *subject, const char *number,
                           PromelaUse use)
{
    PromelaQueue queue = {.width = message_width(subject->type->carried)};
    if (subject->kind != EXPRESSION_CHANNEL)
        promela_stop_if(promela, PROMELA_TEXT(promela, "%s == 0", number), "fault_none");
    for (size_t i = 0; i < promela->model->channel_count; i++) {
        const Channel *channel = promela->model->channels[i];
        if (!may_name(subject, channel))
            continue;
        const char *is_it =
            PROMELA_TEXT(promela, "%s >= %" PRIu32 " && %s < %" PRIu32, number,
                         channel->first_number, number, channel->first_number + channel->size);
        if (!allows(promela, channel, use)) {
            promela_stop_if(promela, is_it, "fault_direction");
            continue;
        }
        queue.start = either(promela, is_it, start_of(promela, channel, number, use), queue.start);
        queue.bound = either(promela, is_it, promela_number(promela, channel->bound), queue.bound);
        queue.is_internal =
            either(promela, is_it, channel->kind == CHANNEL_INTERNAL ? "true" : "false",
                   queue.is_internal);
        if (takes_inputs(channel) && !channel->has_values)
            queue.is_sampled =
                either(promela, is_it, "true", queue.is_sampled ? queue.is_sampled : "false");
    }
    if (!queue.start) // the checks above let nothing through
        return (PromelaQueue){"tmp[0]", "0", "false", NULL, queue.width};
    if (queue.start[0] == '(')
        queue.start = promela_keep(promela, queue.start);
    return queue;
}

void promela_note_read(Promela *promela, const Expression *subject, size_t member, size_t field)
{
    for (size_t i = 0; i < promela->model->channel_count; i++)
        if (may_name(subject, promela->model->channels[i]))
            promela->is_read[i][member][field] = true;
}

// The next functions are about element `nth` of a channel, whose queue starts at `spot`.

static void for_each_element(Promela *promela, const Channel *channel)
{
    promela_line(promela, "// %s", channel->name);
    promela_for(promela, promela_number(promela, channel->size));
    promela_line(promela, "spot = %zu + nth * %zu;", promela->queue_starts[channel->index],
                 element_size(channel));
}

static void print_message(Promela *promela, const Channel *channel, const char *direction,
                          size_t offset)
{
    promela_line(promela, "if");
    for (size_t member = 0; member < type_member_count(channel->type); member++) {
        const Type *type = type_member(channel->type, member);
        const char *format = "", *values = channel->is_array ? ", nth" : "";
        for (size_t field = 0; field < type_field_count(type); field++) {
            if (field > 0 && field % FIELDS_IN_PRINT == 0) {
                format = PROMELA_TEXT(promela, "%s\"%s); printf(\"", format, values);
                values = "";
            }
            format = PROMELA_TEXT(promela, "%s%s%%d", format, field ? ", " : "");
            values = PROMELA_TEXT(promela, "%s, queue[spot + %zu]", values, offset + 2 + field);
        }
        promela_line(promela,
                     ":: queue[spot + %zu] && queue[spot + %zu] == %zu -> "
                     "printf(\"  %s %s%s: %s<%s>\\n\"%s)",
                     offset, offset + 1, member, direction, channel->name,
                     channel->is_array ? "[%d]" : "", type->name, format, values);
    }
    promela_line(promela, ":: else fi;");
}

static const Channel *first_channel_of(const Model *model, const Type *carried)
{
    for (size_t i = 0; i < model->channel_count; i++)
        if (model->channels[i]->type == carried)
            return model->channels[i];
    return NULL;
}

static bool can_be_sent(const Model *model, const Type *member)
{
    for (size_t i = 0; i < type_field_count(member); i++) {
        const Type *field = type_field(member, i);
        if (field->kind == TYPE_CHANNEL && !first_channel_of(model, field->carried))
            return false;
    }
    return true;
}

static void any_between(Promela *promela, const char *cell, int64_t low, int64_t high)
{
    promela_line(promela, "%s = %s;", cell, promela_number(promela, low));
    if (low < high)
        promela_line(promela, "raise_freely(%s, %s);", cell, promela_number(promela, high));
}

// A selection whose options are numbered, so that the search for a deadlock can take each in turn.
typedef struct {
    Buffer options, *outer;
    size_t count;
} Selection;

static void begin_selection(Promela *promela, Selection *selection)
{
    *selection = (Selection){0};
    selection->outer = promela_divert(promela, &selection->options);
}

static void end_selection(Promela *promela, Selection *selection)
{
    promela_divert(promela, selection->outer);
    promela_line(promela, "TURN(%zu);", selection->count - 1);
    promela_line(promela, "if");
    buffer_append(promela->out, buffer_text(&selection->options));
    promela_line(promela, "fi;");
    buffer_free(&selection->options);
}

static void choose_field(Promela *promela, const Type *type, const char *cell)
{
    const Model *model = promela->model;
    if (type->kind != TYPE_INT && type->kind != TYPE_CHANNEL) {
        any_between(promela, cell, type->low, type->high);
        return;
    }
    promela->is_sampled |= type->kind == TYPE_INT;
    Selection selection;
    begin_selection(promela, &selection);
    for (size_t i = 0; type->kind == TYPE_INT && i < model->sample_count; i++)
        promela_line(promela, ":: TAKES(%zu) -> %s = %s", selection.count++, cell,
                     promela_number(promela, model->samples[i]));
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        if (type->kind != TYPE_CHANNEL || channel->type != type->carried)
            continue;
        promela_line(promela, ":: TAKES(%zu) ->", selection.count++);
        any_between(promela, cell, channel->first_number,
                    channel->first_number + channel->size - 1);
    }
    end_selection(promela, &selection);
}

// One value stands for all in a field that the model never looks at.
static int64_t any_one_value(const Model *model, const Type *type)
{
    if (type->kind == TYPE_CHANNEL)
        return first_channel_of(model, type->carried)->first_number;
    return type->kind == TYPE_RANGE ? type->low : 0;
}

// `fields` is NULL for any message of that member.
static void offer_message(Promela *promela, Selection *selection, const Channel *channel,
                          size_t member, const int32_t *fields)
{
    const Type *type = type_member(channel->type, member);
    promela_line(promela, ":: TAKES(%zu) -> queue[spot] = 1; queue[spot + 1] = %zu; // %s",
                 selection->count++, member, type->name);
    promela->indent++;
    for (size_t i = 0; i < type_field_count(type); i++) {
        const char *cell = PROMELA_TEXT(promela, "queue[spot + %zu]", 2 + i);
        const Type *field = type_field(type, i);
        if (!fields && promela->is_read[channel->index][member][i])
            choose_field(promela, field, cell);
        else
            promela_line(
                promela, "%s = %s;", cell,
                promela_number(promela, fields ? fields[i] : any_one_value(promela->model, field)));
    }
    promela->indent--;
}

static void choose_message(Promela *promela, const Channel *channel)
{
    Selection selection;
    begin_selection(promela, &selection);
    for (size_t i = 0; i < channel->value_count; i++)
        offer_message(promela, &selection, channel, channel->values[i].member,
                      channel->values[i].fields);
    for (size_t i = 0; !channel->has_values && i < type_member_count(channel->type); i++)
        if (can_be_sent(promela->model, type_member(channel->type, i)))
            offer_message(promela, &selection, channel, i, NULL);
    promela_line(promela, ":: TAKES(%zu) // nothing", selection.count++);
    end_selection(promela, &selection);
    promela_if(promela, "!probing");
    print_message(promela, channel, "in", 0);
    promela_fi(promela);
}

void promela_environment(Promela *promela)
{
    for (size_t i = 0; i < promela->model->channel_count; i++) {
        const Channel *channel = promela->model->channels[i];
        if (!takes_inputs(channel))
            continue;
        promela->most_turns += channel->size * message_width(channel->type) * TURNS_IN_FIELD;
        for_each_element(promela, channel);
        promela_if(promela, "queue[spot] == 0");
        choose_message(promela, channel);
        promela_fi(promela);
        promela_next(promela);
    }
}

static void on_each_element(Promela *promela, const Channel *channel, const char *statement)
{
    PromelaBlock block;
    promela_begin(promela, &block);
    for_each_element(promela, channel);
    promela_line(promela, "%s;", statement);
    promela_next(promela);
    promela_end(promela, &block);
}

void promela_notice_pending(Promela *promela)
{
    for (size_t i = 0; i < promela->model->channel_count; i++)
        if (promela->model->channels[i]->kind == CHANNEL_EXTERNAL)
            on_each_element(promela, promela->model->channels[i],
                            "alive = alive || queue[spot] > 0");
}

void promela_withdraw_inputs(Promela *promela)
{
    for (size_t i = 0; i < promela->model->channel_count; i++) {
        const Channel *channel = promela->model->channels[i];
        if (takes_inputs(channel))
            on_each_element(promela, channel,
                            PROMELA_TEXT(promela, "ZERO(queue, spot, %zu)", queue_size(channel)));
    }
}

void promela_close_channels(Promela *promela)
{
    for (size_t i = 0; i < promela->model->channel_count; i++) {
        const Channel *channel = promela->model->channels[i];
        if (channel->kind == CHANNEL_INTERNAL)
            continue;
        PromelaBlock block;
        size_t size = queue_size(channel);
        promela_begin(promela, &block);
        for_each_element(promela, channel);
        if (channel->kind != CHANNEL_INPUT)
            print_message(promela, channel, "out", element_size(channel) - size);
        if (channel->kind == CHANNEL_EXTERNAL)
            promela_line(promela, "show_sent(spot, %zu);", size);
        else
            promela_line(promela, "ZERO(queue, spot, %zu);", size);
        promela_next(promela);
        promela_end(promela, &block);
    }
}
