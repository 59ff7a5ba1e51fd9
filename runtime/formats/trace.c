#include "formats/trace.h"

#include "formats/value_text.h"

#include <inttypes.h>

// Deeper levels of the control tree show their depth as a number.
enum { DEEPEST_INDENT = 20 };

// " (1h 30min)", if the model has a period.
static void append_duration(Buffer *out, const dstm_model *model, uint64_t periods)
{
    if (model->period == 0 || periods == 0 || periods > UINT64_MAX / model->period)
        return;
    uint64_t left = periods * model->period;
    const char *before = " (";
    for (const DurationUnit *unit = duration_units; left > 0; left %= unit++->length) {
        if (left < unit->length)
            continue;
        buffer_printf(out, "%s%" PRIu64 "%s", before, left / unit->length, unit->name);
        before = " ";
    }
    buffer_append_char(out, ')');
}

static void append_binding(Buffer *out, const dstm_model *model, const dstm_variable *variable,
                           const dstm_value *cells)
{
    buffer_append(out, variable->name);
    buffer_append(out, variable->is_array ? " = [" : " = ");
    for (uint32_t i = 0; i < variable->size; i++) {
        if (i > 0)
            buffer_append(out, ", ");
        text_value(out, model, &model->types[variable->type], cells[variable->cell + i]);
        if (model->types[variable->type].is_timer)
            append_duration(out, model, (uint64_t)cells[variable->cell + i]);
    }
    if (variable->is_array)
        buffer_append_char(out, ']');
}

static void append_bindings(Buffer *out, const dstm_model *model, const dstm_variable *variables,
                            uint32_t count, const dstm_value *cells)
{
    for (uint32_t i = 0; i < count; i++) {
        buffer_append(out, i == 0 ? " (" : ", ");
        append_binding(out, model, &variables[i], cells);
    }
    if (count > 0)
        buffer_append_char(out, ')');
}

static void append_message(Buffer *out, const dstm_model *model, const char *verb,
                           const RecordEntry *entry)
{
    buffer_append(out, verb);
    text_channel(out, model, entry->channel);
    buffer_append(out, ": ");
    text_message(out, model, entry->channel, entry->values);
}

static void append_send(Buffer *out, const dstm_model *model, const RecordEntry *entry)
{
    bool is_internal = model->channels[entry->channel].kind == DSTM_INTERNAL;
    if (!entry->is_lost) {
        append_message(out, model, is_internal ? "    send " : "    out ", entry);
        return;
    }
    append_message(out, model, "    lost ", entry);
    buffer_append(out, is_internal ? " (the channel is full)" : " (a second send in this step)");
}

static void append_take(Buffer *out, const dstm_model *model, const RecordEntry *entry)
{
    buffer_append(out, "  ");
    text_instance(out, model, entry->machine, entry->instance);
    buffer_append_char(out, ' ');
    text_arrow(out, model, entry->transition, entry->combination);
    dstm_list requirements = model->transitions[entry->transition].requirements;
    for (uint32_t i = 0; i < requirements.count; i++) {
        buffer_append(out, i == 0 ? "  [" : ", ");
        buffer_append(out, model->requirements[requirements.items[i]].name);
    }
    if (requirements.count > 0)
        buffer_append_char(out, ']');
}

static void append_entry(Buffer *out, const dstm_model *model, const RecordEntry *entry)
{
    const dstm_machine *machine = &model->machines[entry->machine];
    switch (entry->kind) {
    case RECORD_INPUT:
        append_message(out, model, "  in ", entry);
        break;
    case RECORD_START:
        buffer_append(out, entry->parent == 0 ? "  start " : "    start ");
        text_instance(out, model, entry->machine, entry->instance);
        append_bindings(out, model, machine->variables, machine->parameter_count, entry->values);
        break;
    case RECORD_END:
        buffer_append(out, "    end ");
        text_instance(out, model, entry->machine, entry->instance);
        buffer_append(out, entry->has_returned ? " (returned)" : " (preempted)");
        break;
    case RECORD_TAKE:
        append_take(out, model, entry);
        break;
    case RECORD_SEND:
        append_send(out, model, entry);
        break;
    case RECORD_RECEIVE:
        append_message(out, model, "    receive ", entry);
        break;
    case RECORD_ASSIGN:
        buffer_append(out, "    ");
        text_variable(out, entry->variable, entry->element);
        buffer_append(out, " := ");
        text_value(out, model, &model->types[entry->variable->type], entry->values[0]);
        break;
    }
    buffer_append_char(out, '\n');
}

void trace_step(Buffer *out, const dstm_model *model, const StepRecord *record)
{
    if (record->leapt > 0) {
        buffer_printf(out, "steps %" PRIu64 " to %" PRIu64 ": nothing fires",
                      record->step - record->leapt, record->step);
        append_duration(out, model, record->leapt + 1);
        buffer_append_char(out, '\n');
        return;
    }
    buffer_printf(out, "step %" PRIu64 "\n", record->step);
    for (size_t i = 0; i < record->count; i++)
        append_entry(out, model, &record->entries[i]);
    bool is_idle = record->count == 0 || record->entries[record->count - 1].kind == RECORD_INPUT;
    if (is_idle && record->fault.cause == DSTM_OK)
        buffer_append(out, "  nothing fires\n");
}

void trace_add(Trace *trace, Buffer *out, const dstm_model *model, const StepRecord *record)
{
    bool is_idle = record->count == 0 && record->fault.cause == DSTM_OK;
    if (is_idle && (trace->idle_count > 0 || record->leapt > 0 || model_has_time(model))) {
        trace->idle_count += record->leapt + 1;
        trace->last_step = record->step;
    } else {
        trace_flush(trace, out, model);
        trace_step(out, model, record);
    }
}

void trace_flush(Trace *trace, Buffer *out, const dstm_model *model)
{
    if (trace->idle_count > 0)
        trace_step(out, model,
                   &(StepRecord){.step = trace->last_step, .leapt = trace->idle_count - 1});
    trace->idle_count = 0;
}

static void append_ages(Buffer *out, const dstm_model *model, const dstm_state *state,
                        uint32_t slot)
{
    const dstm_instance *instance = dstm_instance_at(model, state, slot);
    for (uint32_t whose = 0; model->has_ages && whose < DSTM_AGES; whose++) {
        dstm_value age = dstm_ages(model, instance)[whose];
        dstm_value most = dstm_most_age(model, instance, slot, whose);
        if (most == 0)
            continue;
        buffer_printf(out, ", %sage %" PRId32, whose == DSTM_BOX_AGE ? "activation's " : "", age);
        append_duration(out, model, (uint64_t)age);
        buffer_printf(out, " of %" PRId32, most);
        append_duration(out, model, (uint64_t)most);
    }
}

static void append_instance(Buffer *out, const dstm_model *model, const dstm_instance *instance,
                            uint32_t depth)
{
    const dstm_vertex *at = &model->vertices[instance->at];
    const dstm_machine *machine = &model->machines[at->machine];
    buffer_printf(out, "  %*s", 2 * (int)(depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT), "");
    if (depth > DEEPEST_INDENT)
        buffer_printf(out, "[depth %" PRIu32 "] ", depth);
    if (depth > 0)
        buffer_printf(out, "%s: ", model->vertices[instance->box].name);
    text_instance(out, model, at->machine, instance->number);
    const char *where = at->kind == DSTM_BOX    ? "in"
                        : at->kind == DSTM_FORK ? "after"
                        : at->kind == DSTM_EXIT ? "at exit"
                                                : "at";
    buffer_printf(out, " %s %s", where, at->name);
    append_bindings(out, model, machine->variables, machine->variable_count,
                    dstm_cells_of(instance));
}

// The next child of the same parent, or 0.
static uint32_t next_sibling(const dstm_model *model, const dstm_state *state, uint32_t slot)
{
    const dstm_instance *instance = dstm_instance_at(model, state, slot);
    if (slot + 1 < instance->activation + model->vertices[instance->box].size)
        return slot + 1;
    return dstm_instance_at(model, state, instance->activation)->next_activation;
}

void trace_tree(Buffer *out, const dstm_model *model, const dstm_state *state)
{
    if (state->instance_count == 0)
        return;
    uint32_t slot = 0;
    uint32_t depth = 0;
    do {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        append_instance(out, model, instance, depth);
        append_ages(out, model, state, slot);
        buffer_append_char(out, '\n');
        uint32_t next = instance->first_activation;
        depth++;
        while (next == 0 && slot != 0) {
            next = next_sibling(model, state, slot);
            slot = dstm_instance_at(model, state, slot)->parent;
            depth--;
        }
        slot = next;
    } while (slot != 0);
}

static void append_queue(Buffer *out, const dstm_model *model, dstm_value channel,
                         const dstm_value *queue)
{
    buffer_append(out, "  ");
    text_channel(out, model, channel);
    for (size_t i = 0; i < (size_t)queue[0]; i++) {
        buffer_append(out, i == 0 ? " holds " : ", ");
        text_message(out, model, channel, queue + 1 + i * model->channels[channel].width);
    }
    buffer_append_char(out, '\n');
}

void trace_variables(Buffer *out, const dstm_model *model, const dstm_state *state)
{
    for (uint32_t i = 0; i < model->global_count; i++) {
        buffer_append(out, "  ");
        append_binding(out, model, &model->globals[i], state->cells);
        buffer_append_char(out, '\n');
    }
    for (uint32_t i = 1; i < model->channel_count; i++) {
        const dstm_channel *channel = &model->channels[i];
        bool lasts = channel->kind == DSTM_INTERNAL || channel->kind == DSTM_EXTERNAL;
        const dstm_value *queue = &state->cells[state->is_open ? channel->shown : channel->sent];
        if ((lasts || state->is_open) && queue[0] > 0)
            append_queue(out, model, (dstm_value)i, queue);
    }
}
