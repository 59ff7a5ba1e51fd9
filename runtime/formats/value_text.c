#include "formats/value_text.h"

#include <inttypes.h>

// Long runs write millions of numbers, which printf would dominate.
static void append_number(Buffer *out, int64_t number)
{
    char digits[24];
    size_t first = sizeof digits;
    uint64_t rest = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    do {
        digits[--first] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (number < 0)
        digits[--first] = '-';
    buffer_append_bytes(out, digits + first, sizeof digits - first);
}

static void append_element(Buffer *out, const char *name, bool is_array, int64_t element)
{
    buffer_append(out, name);
    if (!is_array)
        return;
    buffer_append_char(out, '[');
    append_number(out, element);
    buffer_append_char(out, ']');
}

void text_value(Buffer *out, const dstm_model *model, const dstm_type *type, dstm_value value)
{
    if (type->kind == DSTM_BOOL)
        buffer_append(out, value ? "true" : "false");
    else if (type->kind == DSTM_ENUM)
        buffer_append(out, type->names[value]);
    else if (type->kind == DSTM_CHN)
        text_channel(out, model, value);
    else
        append_number(out, value);
}

void text_channel(Buffer *out, const dstm_model *model, dstm_value channel)
{
    if (channel == 0) {
        buffer_append(out, "none");
        return;
    }
    const dstm_channel_group *group = dstm_group_of(model, channel);
    append_element(out, group->name, group->is_array, channel - group->first);
}

void text_message(Buffer *out, const dstm_model *model, dstm_value channel,
                  const dstm_value *message)
{
    const dstm_type *type = dstm_type_of(model, channel);
    if (type->kind != DSTM_STRUCT && type->kind != DSTM_MULTI) {
        text_value(out, model, type, message[1]);
        return;
    }
    const dstm_type *member = dstm_member(model, type, (uint32_t)message[0]);
    uint32_t count = dstm_field_count(member);
    buffer_append(out, member->name);
    for (uint32_t field = 0; field < count; field++) {
        buffer_append(out, field == 0 ? "<" : ", ");
        text_value(out, model, dstm_field_type(model, member, field), message[1 + field]);
    }
    if (count > 0)
        buffer_append_char(out, '>');
}

void text_member(Buffer *out, const dstm_model *model, const dstm_type *member)
{
    buffer_append(out, member->name);
    if (member->kind != DSTM_STRUCT || member->parts.count == 0)
        return;
    for (uint32_t field = 0; field < member->parts.count; field++) {
        buffer_append(out, field == 0 ? "<" : ", ");
        buffer_append(out, dstm_field_type(model, member, field)->name);
    }
    buffer_append_char(out, '>');
}

void text_members(Buffer *out, const dstm_model *model, dstm_value channel)
{
    const dstm_type *type = dstm_type_of(model, channel);
    uint32_t count = dstm_member_count(type);
    for (uint32_t member = 0; member < count; member++) {
        if (member > 0)
            buffer_append(out, member + 1 < count ? ", " : " or ");
        text_member(out, model, dstm_member(model, type, member));
    }
}

void text_variable(Buffer *out, const dstm_variable *variable, uint32_t element)
{
    append_element(out, variable->name, variable->is_array, element);
}

void text_instance(Buffer *out, const dstm_model *model, uint32_t machine, uint32_t number)
{
    buffer_append(out, model->machines[machine].name);
    buffer_append_char(out, '#');
    append_number(out, number);
}

static void append_qualified(Buffer *out, const dstm_machine *machine, const char *name)
{
    buffer_append(out, machine->name);
    buffer_append_char(out, '.');
    buffer_append(out, name);
}

void text_transition(Buffer *out, const dstm_model *model, uint32_t transition)
{
    const dstm_transition *drawn = &model->transitions[transition];
    append_qualified(out, &model->machines[drawn->machine], drawn->name);
}

void text_vertex(Buffer *out, const dstm_model *model, uint32_t vertex)
{
    const dstm_vertex *drawn = &model->vertices[vertex];
    append_qualified(out, &model->machines[drawn->machine], drawn->name);
}

static void append_end(Buffer *out, const dstm_model *model, uint32_t vertex, uint32_t port)
{
    buffer_append(out, model->vertices[vertex].name);
    if (port == DSTM_NONE)
        return;
    buffer_append_char(out, '.');
    buffer_append(out, model->vertices[port].name);
}

void text_chosen(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination)
{
    const dstm_transition *drawn = &model->transitions[transition];
    if (drawn->choice_count == 0 || combination >= drawn->combinations)
        return;
    for (uint32_t i = 0; i < drawn->choice_count; i++) {
        buffer_append(out, i == 0 ? "(" : ", ");
        text_value(out, model, &model->types[drawn->choices[i].type],
                   dstm_chosen(drawn, combination, i));
    }
    buffer_append_char(out, ')');
}

void text_firing(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination)
{
    buffer_append(out, model->transitions[transition].name);
    text_chosen(out, model, transition, combination);
}

void text_arrow(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination)
{
    const dstm_transition *drawn = &model->transitions[transition];
    text_firing(out, model, transition, combination);
    buffer_append(out, drawn->stays ? ": stays at " : ": ");
    append_end(out, model, drawn->source, drawn->exit);
    if (drawn->stays)
        return;
    buffer_append(out, " -> ");
    append_end(out, model, drawn->target, drawn->entry);
}

const DurationUnit duration_units[4] = {{"h", 3600000}, {"min", 60000}, {"s", 1000}, {"ms", 1}};

void text_duration(Buffer *out, uint64_t period, dstm_value count)
{
    uint64_t length = 0;
    if (__builtin_mul_overflow(period, count, &length) || length == 0) {
        buffer_printf(out, "%" PRId32 " step%s", count, plural((uint64_t)count));
        return;
    }
    const DurationUnit *unit = duration_units;
    while (length % unit->length != 0)
        unit++;
    buffer_printf(out, "%" PRIu64 "%s", length / unit->length, unit->name);
}

static void append_cause(Buffer *out, const dstm_model *model, const dstm_fault *fault)
{
    buffer_append(out, dstm_status_text(fault->cause));
    if (fault->cause == DSTM_OVERFLOW) {
        buffer_printf(out, " (%" PRId64 " is no 32-bit Int)", fault->value);
    } else if (fault->cause == DSTM_INDEX_OUT_OF_BOUNDS || fault->cause == DSTM_OUT_OF_RANGE) {
        buffer_printf(out, " (it is %" PRId64 ")", fault->value);
    } else if (fault->cause == DSTM_NO_SUCH_FIELD) {
        buffer_append(out, " on ");
        text_channel(out, model, (dstm_value)fault->value);
    } else if (fault->cause == DSTM_WRONG_DIRECTION) {
        bool is_input = model->channels[fault->value].kind == DSTM_INPUT;
        buffer_append(out, " (");
        text_channel(out, model, (dstm_value)fault->value);
        buffer_append(out, is_input ? " is an input)" : " is an output)");
    }
}

void text_fault(Buffer *out, const dstm_model *model, uint64_t step, const dstm_fault *fault)
{
    bool is_limit = fault->cause == DSTM_INSTANCE_LIMIT;
    buffer_printf(out, "%s in step %" PRIu64 ": ", is_limit ? "instance limit reached" : "fault",
                  step);
    if (fault->transition < model->transition_count) {
        const dstm_transition *drawn = &model->transitions[fault->transition];
        text_instance(out, model, drawn->machine, fault->number);
        buffer_append_char(out, ' ');
        text_firing(out, model, fault->transition, fault->combination);
        buffer_printf(out, " (%s:%" PRIu32 "): ", model->machines[drawn->machine].file,
                      drawn->line);
    }
    if (is_limit)
        buffer_append(out, "no room for another instance; raise --max-instances if memory allows");
    else
        append_cause(out, model, fault);
}

void text_violation(Buffer *out, const dstm_model *model, uint64_t step, uint32_t invariant)
{
    const dstm_invariant *violated = &model->invariants[invariant];
    buffer_printf(out, "invariant '%s' (%s:%" PRIu32 ") is violated in step %" PRIu64 ": %s",
                  violated->name, violated->file, violated->line, step, violated->text);
}
