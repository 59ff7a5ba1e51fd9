// The model is spelt out with a count before each list and a length before each text, so that
// different models never give the same text. Histories store the digest: keep the spelling as is.
// What the first release lacked is spelt after a word of its own, and only where a model has it.
#include "model/variant.h"

#include "model/print.h"
#include "support/digest.h"

#include <inttypes.h>
#include <string.h>

enum { VARIANT_DIGITS = 16 };

static void add_number(Buffer *out, int64_t number)
{
    buffer_printf(out, "%" PRId64 " ", number);
}

static void add_count(Buffer *out, size_t count)
{
    add_number(out, (int64_t)count);
}

static void add_text(Buffer *out, const char *text)
{
    add_count(out, text ? strlen(text) : 0);
    buffer_append(out, text ? text : "");
}

// Prose may be wrapped in any way.
static void add_prose(Buffer *out, const char *text)
{
    static const char spaces[] = " \t\n";
    for (text = text ? text + strspn(text, spaces) : ""; *text; text += strspn(text, spaces)) {
        size_t length = strcspn(text, spaces);
        buffer_append_bytes(out, text, length);
        buffer_append_char(out, ' ');
        text += length;
    }
    buffer_append_char(out, '\n');
}

static void add_numbers(Buffer *out, const int32_t *numbers, size_t count)
{
    add_count(out, count);
    for (size_t i = 0; i < count; i++)
        add_number(out, numbers[i]);
}

static void add_expression(Buffer *out, const Expression *expression)
{
    if (expression)
        print_expression(out, expression);
    buffer_append_char(out, '\n');
}

static void add_actions(Buffer *out, const char *word, const Action *actions)
{
    if (actions) {
        buffer_append(out, word);
        print_actions(out, actions);
        buffer_append_char(out, '\n');
    }
}

static void add_requirements(Buffer *out, Requirements requirements)
{
    add_count(out, requirements.count);
    for (size_t i = 0; i < requirements.count; i++)
        add_text(out, requirements.items[i]->name);
}

static void add_type(Buffer *out, const Type *type)
{
    add_text(out, type->name);
    add_prose(out, type->description);
    add_number(out, type->kind);
    add_number(out, type->low);
    add_number(out, type->high);
    buffer_append(out, type->is_timer ? "timer " : "");
    add_count(out, type->count);
    for (size_t i = 0; i < type->count; i++) {
        add_text(out, type->names ? type->names[i] : NULL);
        add_text(out, type->parts ? type->parts[i]->name : NULL);
    }
}

static void add_variables(Buffer *out, Variable *const *variables, size_t count)
{
    add_count(out, count);
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = variables[i];
        add_text(out, variable->name);
        add_prose(out, variable->description);
        add_text(out, variable->type->name);
        add_number(out, variable->is_parameter);
        add_number(out, variable->is_array ? variable->size : 0);
        add_numbers(out, variable->initial, variable->initial_count);
    }
}

static void add_channel(Buffer *out, const Channel *channel)
{
    add_text(out, channel->name);
    add_prose(out, channel->description);
    add_text(out, channel->type->name);
    add_number(out, channel->kind);
    add_number(out, channel->is_array ? channel->size : 0);
    add_number(out, channel->bound);
    add_number(out, channel->has_values);
    add_count(out, channel->value_count);
    for (size_t i = 0; i < channel->value_count; i++) {
        const Message *message = &channel->values[i];
        add_number(out, message->member);
        add_numbers(out, message->fields,
                    type_field_count(type_member(channel->type, message->member)));
    }
}

static void add_vertex(Buffer *out, const Vertex *vertex)
{
    add_text(out, vertex->name);
    add_prose(out, vertex->description);
    add_number(out, vertex->kind);
    add_actions(out, "enter ", vertex->enter);
    add_actions(out, "leave ", vertex->leave);
    add_requirements(out, vertex->requirements);
    add_number(out, vertex->size);
    add_text(out, vertex->counter ? vertex->counter->name : NULL);
    add_count(out, vertex->machine_count);
    for (size_t i = 0; i < vertex->machine_count; i++)
        add_number(out, vertex->machines[i]->index);
}

static void add_transition(Buffer *out, const Transition *transition)
{
    add_text(out, transition->name);
    add_prose(out, transition->description);
    const Vertex *ends[] = {transition->source, transition->exit, transition->target,
                            transition->entry};
    for (size_t i = 0; i < COUNT_OF(ends); i++)
        add_text(out, ends[i] ? ends[i]->name : NULL);
    buffer_append(out, transition->stays ? "stays " : "");
    if (transition->after > 0)
        buffer_printf(out, "after %" PRId32 " ", transition->after);
    for (const Binder *choice = transition->choices; choice; choice = choice->next) {
        buffer_printf(out, "choose %s ", choice->binding.name);
        print_domain(out, choice);
        buffer_append_char(out, '\n');
    }
    add_number(out, transition->is_preemptive);
    add_number(out, transition->has_priority);
    add_number(out, transition->priority);
    add_requirements(out, transition->requirements);
    add_expression(out, transition->trigger);
    add_expression(out, transition->guard);
    print_actions(out, transition->actions);
    buffer_append_char(out, '\n');
    for (size_t m = 0; m < transition->target->machine_count; m++)
        for (size_t i = 0; i < transition->target->machines[m]->parameter_count; i++)
            add_expression(out, transition->arguments[m][i]);
}

static void add_machine(Buffer *out, const Machine *machine)
{
    add_text(out, machine->name);
    add_prose(out, machine->description);
    add_variables(out, machine->variables, machine->variable_count);
    add_count(out, machine->vertex_count);
    for (size_t i = 0; i < machine->vertex_count; i++)
        add_vertex(out, machine->vertices[i]);
    add_count(out, machine->transitions.count);
    for (size_t i = 0; i < machine->transitions.count; i++)
        add_transition(out, machine->transitions.items[i]);
}

static void add_function(Buffer *out, const Function *function)
{
    buffer_printf(out, "function %s.%s ", function->machine ? function->machine->name : "",
                  function->name);
    add_prose(out, function->description);
    for (size_t i = 0; i < function->parameter_count; i++)
        buffer_printf(out, "%s %s,", function->parameters[i].name,
                      function->parameters[i].type->name);
    add_expression(out, function->value);
    add_actions(out, "do ", function->actions);
}

static void add_data(Buffer *out, const Model *model)
{
    add_count(out, model->constant_count);
    for (size_t i = 0; i < model->constant_count; i++) {
        add_text(out, model->constants[i]->name);
        add_number(out, model->constants[i]->depth);
        if (model->constants[i]->depth > 1)
            print_constant(out, model->constants[i]);
        add_numbers(out, model->constants[i]->values, model->constants[i]->count);
    }
    add_count(out, model->type_count);
    for (size_t i = 0; i < model->type_count; i++)
        add_type(out, model->types[i]);
    add_variables(out, model->globals, model->global_count);
    add_count(out, model->channel_count);
    for (size_t i = 0; i < model->channel_count; i++)
        add_channel(out, model->channels[i]);
}

const char *variant_digest(Arena *arena, const Model *model)
{
    Buffer out = {0};
    add_text(&out, model->name);
    add_prose(&out, model->description);
    add_number(&out, model->semantics);
    add_number(&out, model->main->index);
    add_data(&out, model);
    add_requirements(&out, model->requirements);
    for (size_t i = 0; i < model->requirements.count; i++)
        add_prose(&out, model->requirements.items[i]->text);
    add_count(&out, model->invariant_count);
    for (size_t i = 0; i < model->invariant_count; i++) {
        add_text(&out, model->invariants[i]->name);
        add_expression(&out, model->invariants[i]->condition);
    }
    for (size_t i = 0; i < model->machine_count; i++)
        add_machine(&out, model->machines[i]);
    for (size_t i = 0; i < model->functions.count; i++)
        add_function(&out, model->functions.items[i]);
    if (model->period > 0)
        buffer_printf(&out, "period %" PRId64, model->period);

    DigestText digest = digest_of(out.data, out.length);
    buffer_free(&out);
    return arena_slice(arena, digest.hex, VARIANT_DIGITS);
}
