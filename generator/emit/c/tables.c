#include "emit/c/tables.h"

#include "core/run.h"
#include "lower/compound.h"
#include "model/fold.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LINE_WIDTH = 100, VALUES_PER_LINE = 16 };

// Writes rows of designated initializers, and breaks their lines between fields.
typedef struct {
    const CContext *context;
    Buffer *out, *fields;
    Buffer field;
    size_t line_start;
    bool is_first_field;
} TableWriter;

static void begin_table(TableWriter *writer, const char *type, const char *name,
                        const char *counter, size_t count)
{
    if (count == 0)
        return;
    const char *mark = writer->context->mark;
    buffer_printf(writer->out, "static const %s %s%s[] = {\n", type, mark, name);
    if (counter)
        buffer_printf(writer->fields, "    .%s = %s%s,\n    .%s = %zu,\n", name, mark, name,
                      counter, count);
}

static void end_table(TableWriter *writer, size_t count)
{
    if (count > 0)
        buffer_append(writer->out, "};\n\n");
}

static void begin_row(TableWriter *writer, const char *position)
{
    writer->line_start = writer->out->length;
    writer->is_first_field = true;
    if (position)
        buffer_printf(writer->out, "    [%s] = {", position);
    else
        buffer_append(writer->out, "    {");
}

static void end_row(TableWriter *writer)
{
    buffer_append(writer->out, "},\n");
}

static void flush_field(TableWriter *writer)
{
    Buffer *out = writer->out;
    if (!writer->is_first_field) {
        bool fits = out->length - writer->line_start + writer->field.length + 4 <= LINE_WIDTH;
        buffer_append(out, fits ? ", " : ",\n        ");
        if (!fits)
            writer->line_start = out->length - 8;
    }
    writer->is_first_field = false;
    buffer_append(out, buffer_text(&writer->field));
    buffer_clear(&writer->field);
}

__attribute__((format(printf, 2, 3))) static void field(TableWriter *writer, const char *format,
                                                        ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&writer->field, format, arguments);
    va_end(arguments);
    flush_field(writer);
}

static void name_field(TableWriter *writer, const char *name, const char *identifier)
{
    if (identifier)
        field(writer, ".%s = %s", name, identifier);
}

static void flag_field(TableWriter *writer, const char *name, bool is_set)
{
    name_field(writer, name, is_set ? "true" : NULL);
}

static void text_field(TableWriter *writer, const char *name, const char *text)
{
    if (!text)
        return;
    buffer_printf(&writer->field, ".%s = ", name);
    c_string(&writer->field, text);
    flush_field(writer);
}

static void number_field(TableWriter *writer, const char *name, int64_t number)
{
    buffer_printf(&writer->field, ".%s = ", name);
    c_number(&writer->field, number);
    flush_field(writer);
}

void c_values(Buffer *out, const int32_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_append(out, i % VALUES_PER_LINE ? ", " : ",\n        ");
        c_number(out, values[i]);
    }
}

static void values_field(TableWriter *writer, const char *name, const int32_t *values, size_t count)
{
    if (count == 0)
        return;
    buffer_printf(&writer->field, ".%s = (const dstm_value[]){", name);
    c_values(&writer->field, values, count);
    field(writer, "}");
}

// Call before each item of a dstm_list, and end_list after the last.
static Buffer *list_item(TableWriter *writer, const char *name, size_t position)
{
    if (position == 0)
        buffer_printf(&writer->field, ".%s = DSTM_LIST(", name);
    else
        buffer_append(&writer->field, position % 4 ? ", " : ",\n            ");
    return &writer->field;
}

static void end_list(TableWriter *writer, size_t count)
{
    if (count > 0)
        field(writer, ")");
}

static void transitions_field(TableWriter *writer, const char *name, Transitions list)
{
    for (size_t i = 0; i < list.count; i++)
        buffer_append(list_item(writer, name, i),
                      writer->context->transitions[list.items[i]->index].name);
    end_list(writer, list.count);
}

static void requirements_field(TableWriter *writer, Requirements list)
{
    for (size_t i = 0; i < list.count; i++)
        buffer_printf(list_item(writer, "requirements", i), "%u", list.items[i]->index);
    end_list(writer, list.count);
}

static void vertex_field(TableWriter *writer, const char *name, const Vertex *vertex)
{
    name_field(writer, name, vertex ? writer->context->vertices[vertex->index].name : "DSTM_NONE");
}

static void write_constants(TableWriter *writer, const Model *model)
{
    begin_table(writer, "dstm_constant", "constants", "constant_count", model->constant_count);
    for (size_t i = 0; i < model->constant_count; i++) {
        const Constant *constant = model->constants[i];
        begin_row(writer, NULL);
        text_field(writer, "name", constant->name);
        field(writer, ".depth = %u, .count = %zu", constant->depth, constant->count);
        name_field(writer, "rows", writer->context->constants[i].rows);
        if (constant->depth > 0)
            name_field(writer, "values", writer->context->constants[i].name);
        else
            values_field(writer, "values", constant->values, 1);
        end_row(writer);
    }
    end_table(writer, model->constant_count);
}

static void write_type(TableWriter *writer, const Type *type, const uint32_t *last_channel)
{
    static const char *const kinds[] = {"DSTM_INT", "DSTM_BOOL",   "DSTM_ENUM", "DSTM_RANGE",
                                        "DSTM_CHN", "DSTM_STRUCT", "DSTM_MULTI"};
    begin_row(writer, NULL);
    text_field(writer, "name", type->name);
    name_field(writer, "kind", kinds[type->kind]);
    flag_field(writer, "is_timer", type->is_timer);
    if (type->kind == TYPE_CHANNEL) {
        number_field(writer, "high", last_channel[type->carried->index]);
        number_field(writer, "carried", type->carried->index);
    } else if (type->kind < TYPE_CHANNEL) {
        number_field(writer, "low", type->low);
        number_field(writer, "high", type->high);
    }
    for (size_t i = 0; type->names && i < type->count; i++) {
        buffer_append(&writer->field, i == 0 ? ".names = (const char *const[]){" : "");
        c_string(&writer->field, type->names[i]);
        field(writer, "%s", i + 1 == type->count ? "}" : "");
    }
    size_t parts = type->kind > TYPE_CHANNEL ? type->count : 0;
    for (size_t i = 0; i < parts; i++)
        buffer_printf(list_item(writer, "parts", i), "%u", type->parts[i]->index);
    end_list(writer, parts);
    end_row(writer);
}

static void write_types(TableWriter *writer, const Model *model)
{
    uint32_t *last_channel = memory_allocate(model->type_count, sizeof *last_channel);
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        last_channel[channel->type->index] = channel->first_number + channel->size - 1;
    }
    begin_table(writer, "dstm_type", "types", "type_count", model->type_count);
    for (size_t i = 0; i < model->type_count; i++)
        write_type(writer, model->types[i], last_channel);
    end_table(writer, model->type_count);
    free(last_channel);
}

static void write_variable_rows(TableWriter *writer, Variable *const *variables, size_t count)
{
    uint32_t cell = 0;
    for (size_t i = 0; i < count; cell += variables[i++]->size) {
        const Variable *variable = variables[i];
        begin_row(writer, NULL);
        text_field(writer, "name", variable->name);
        field(writer, ".type = %u, .cell = %u, .size = %u", variable->type->index, cell,
              variable->size);
        flag_field(writer, "is_array", variable->is_array);
        field(writer, ".initial_count = %zu", variable->initial_count);
        values_field(writer, "initial", variable->initial, variable->initial_count);
        end_row(writer);
    }
}

// The globals, then each machine's.
static void write_variables(TableWriter *writer, const Model *model)
{
    size_t count = model->global_count;
    for (size_t i = 0; i < model->machine_count; i++)
        count += model->machines[i]->variable_count;
    begin_table(writer, "dstm_variable", "variables", NULL, count);
    write_variable_rows(writer, model->globals, model->global_count);
    for (size_t i = 0; i < model->machine_count; i++)
        write_variable_rows(writer, model->machines[i]->variables,
                            model->machines[i]->variable_count);
    end_table(writer, count);
    if (model->global_count > 0)
        buffer_printf(writer->fields, "    .globals = %svariables,\n    .global_count = %zu,\n",
                      writer->context->mark, model->global_count);
}

static void messages_field(TableWriter *writer, const Channel *channel)
{
    size_t width = writer->context->channels[channel->index].width;
    int32_t *cells = memory_allocate(channel->value_count, width * sizeof *cells);
    for (size_t i = 0; i < channel->value_count; i++) {
        const Message *message = &channel->values[i];
        cells[i * width] = (int32_t)message->member;
        for (size_t f = 0; f < type_field_count(type_member(channel->type, message->member)); f++)
            cells[i * width + 1 + f] = message->fields[f];
    }
    field(writer, ".has_values = true, .value_count = %zu", channel->value_count);
    values_field(writer, "values", cells, channel->value_count * width);
    free(cells);
}

static void write_groups(TableWriter *writer, const Model *model)
{
    begin_table(writer, "dstm_channel_group", "groups", "group_count", model->channel_count);
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        begin_row(writer, NULL);
        text_field(writer, "name", channel->name);
        number_field(writer, "type", channel->type->index);
        name_field(writer, "first", writer->context->channels[i].name);
        number_field(writer, "size", channel->size);
        flag_field(writer, "is_array", channel->is_array);
        if (channel->has_values)
            messages_field(writer, channel);
        end_row(writer);
    }
    end_table(writer, model->channel_count);
}

static void write_channels(TableWriter *writer, const Model *model)
{
    static const char *const kinds[] = {"DSTM_INTERNAL", "DSTM_INPUT", "DSTM_OUTPUT",
                                        "DSTM_EXTERNAL"};
    size_t count = 1;
    for (size_t i = 0; i < model->channel_count; i++)
        count += model->channels[i]->size;
    begin_table(writer, "dstm_channel", "channels", "channel_count", count);
    buffer_append(writer->out, "    /* kind, group, bound, width, shown, sent */\n"
                               "    {DSTM_OUTPUT, 0, 1, 1, 0, 0}, /* none */\n");
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        const CChannel *placed = &writer->context->channels[i];
        for (uint32_t element = 0; element < channel->size; element++) {
            uint32_t offset = element * (1 + channel->bound * placed->width);
            buffer_printf(writer->out, "    {%s, %zu, %u, %u, %u, %u},", kinds[channel->kind], i,
                          channel->bound, placed->width, placed->shown + offset,
                          placed->sent + offset);
            if (element == 0)
                buffer_printf(writer->out, " /* %s */", channel->name);
            buffer_append_char(writer->out, '\n');
        }
    }
    end_table(writer, count);
}

static void write_requirements(TableWriter *writer, Requirements requirements)
{
    begin_table(writer, "dstm_requirement", "requirements", "requirement_count",
                requirements.count);
    for (size_t i = 0; i < requirements.count; i++) {
        begin_row(writer, NULL);
        text_field(writer, "name", requirements.items[i]->name);
        text_field(writer, "text", requirements.items[i]->text);
        end_row(writer);
    }
    end_table(writer, requirements.count);
}

static void place_fields(TableWriter *writer, const Model *model, Place place)
{
    text_field(writer, "file", model_files_find(&model->files, place)->name);
    number_field(writer, "line", place.line);
}

static void write_invariants(TableWriter *writer, const Model *model)
{
    begin_table(writer, "dstm_invariant", "invariants", "invariant_count", model->invariant_count);
    for (size_t i = 0; i < model->invariant_count; i++) {
        begin_row(writer, NULL);
        text_field(writer, "name", model->invariants[i]->name);
        place_fields(writer, model, model->invariants[i]->place);
        name_field(writer, "holds", writer->context->invariants[i]);
        text_field(writer, "text", model->invariants[i]->text);
        end_row(writer);
    }
    end_table(writer, model->invariant_count);
}

static void write_functions(TableWriter *writer, const Model *model)
{
    begin_table(writer, "dstm_function", "functions", "function_count", model->functions.count);
    for (size_t i = 0; i < model->functions.count; i++) {
        const Function *function = model->functions.items[i];
        Buffer text = {0};
        buffer_printf(&text, "%s(", function->name);
        for (size_t k = 0; k < function->parameter_count; k++)
            buffer_printf(&text, "%s%s: %s", k ? ", " : "", function->parameters[k].name,
                          function->parameters[k].type->name);
        buffer_printf(&text, function->value ? ") = %s" : ") { %s }",
                      function->body_text ? function->body_text : "");
        begin_row(writer, NULL);
        text_field(writer, "text", buffer_text(&text));
        if (function->machine)
            field(writer, ".machine = %u", function->machine->index);
        else
            field(writer, ".machine = DSTM_NONE");
        end_row(writer);
        buffer_free(&text);
    }
    end_table(writer, model->functions.count);
}

static void write_machines(TableWriter *writer, const Model *model)
{
    size_t first_variable = model->global_count;
    begin_table(writer, "dstm_machine", "machines", "machine_count", model->machine_count);
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        begin_row(writer, NULL);
        text_field(writer, "name", machine->name);
        place_fields(writer, model, machine->place);
        vertex_field(writer, "initial", machine->initial);
        vertex_field(writer, "first_vertex", machine->vertices[0]);
        field(writer, ".vertex_count = %zu", machine->vertex_count);
        name_field(writer, "first_transition",
                   writer->context->transitions[machine->transitions.items[0]->index].name);
        field(writer, ".transition_count = %zu", machine->transitions.count);
        if (machine->variable_count > 0)
            field(writer, ".variables = &%svariables[%zu], .variable_count = %zu",
                  writer->context->mark, first_variable, machine->variable_count);
        if (machine->parameter_count > 0)
            field(writer, ".parameter_count = %zu", machine->parameter_count);
        first_variable += machine->variable_count;
        end_row(writer);
    }
    end_table(writer, model->machine_count);
}

static void write_vertex(TableWriter *writer, const Vertex *vertex)
{
    static const char *const kinds[] = {"DSTM_NODE", "DSTM_EXIT", "DSTM_BOX",
                                        "DSTM_FORK", "DSTM_JOIN", "DSTM_ENTRY"};
    const CVertex *named = &writer->context->vertices[vertex->index];
    bool ends_boxes = false;
    for (size_t i = 0; i < named->compounds.count; i++)
        ends_boxes |= named->compounds.items[i]->kind != TRANSITION_FROM_NODE;

    begin_row(writer, named->name);
    text_field(writer, "name", vertex->name);
    name_field(writer, "kind", kinds[vertex->kind]);
    field(writer, ".machine = %u, .line = %u", vertex->machine->index, vertex->place.line);
    name_field(writer, "ask", named->ask);
    flag_field(writer, "ends_boxes", ends_boxes);
    if (named->most_age > 0)
        number_field(writer, "most_age", named->most_age);
    text_field(writer, "enter_text", vertex->enter_text);
    text_field(writer, "leave_text", vertex->leave_text);
    if (named->dead != 0)
        field(writer, ".dead = 0x%" PRIx64, named->dead);
    if (vertex->kind == VERTEX_BOX)
        number_field(writer, "size", vertex->size);
    for (size_t i = 0; i < vertex->machine_count; i++)
        buffer_printf(list_item(writer, "machines", i), "%u", vertex->machines[i]->index);
    end_list(writer, vertex->machine_count);
    transitions_field(writer, "entering", vertex->entering);
    transitions_field(writer, "leaving", vertex->leaving);
    requirements_field(writer, vertex->requirements);
    end_row(writer);
}

static void choices_field(TableWriter *writer, const Transition *transition)
{
    size_t count = 0;
    for (const Binder *choice = transition->choices; choice; choice = choice->next) {
        Span span;
        fold_domain(choice, &span);
        buffer_printf(&writer->field, "%s{.name = \"%s\", .type = %u, .count = %" PRId64,
                      count++ ? "" : ".choices = (const dstm_choice[]){", choice->binding.name,
                      choice->binding.type->index, span.count);
        if (choice->list)
            buffer_printf(&writer->field, ", .values = %s + ",
                          writer->context->constants[choice->list->constant->index].name);
        else
            buffer_append(&writer->field, ", .first = ");
        c_number(&writer->field, span.first);
        field(writer, "}%s", choice->next ? "" : "}");
    }
    if (count > 0)
        field(writer, ".choice_count = %zu, .combinations = %u", count, transition->combinations);
    text_field(writer, "choice_text", transition->choice_text);
}

static void write_transition(TableWriter *writer, const Transition *transition)
{
    static const char *const kinds[] = {"DSTM_IMPLICIT",  "DSTM_FROM_NODE", "DSTM_FROM_FORK",
                                        "DSTM_FROM_JOIN", "DSTM_RETURN",    "DSTM_INTERRUPT"};
    const CTransition *named = &writer->context->transitions[transition->index];
    begin_row(writer, named->name);
    text_field(writer, "name", transition->name);
    name_field(writer, "kind", kinds[transition->kind]);
    field(writer, ".machine = %u, .line = %u", transition->machine->index, transition->place.line);
    vertex_field(writer, "source", transition->source);
    vertex_field(writer, "exit", transition->exit);
    vertex_field(writer, "target", transition->target);
    vertex_field(writer, "entry", transition->entry);
    flag_field(writer, "is_preemptive", transition->is_preemptive);
    flag_field(writer, "stays", transition->stays);
    if (transition->after > 0)
        number_field(writer, "after", transition->after);
    text_field(writer, "after_text", transition->after_text);
    choices_field(writer, transition);
    if (named->priority != 0)
        number_field(writer, "priority", named->priority);
    name_field(writer, "trigger", named->trigger);
    text_field(writer, "trigger_text", transition->trigger_text);
    name_field(writer, "guard", named->guard);
    text_field(writer, "guard_text", transition->guard_text);
    name_field(writer, "effect", named->effect);
    text_field(writer, "action_text", transition->action_text);
    requirements_field(writer, transition->requirements);
    end_row(writer);
}

// The rows that a mutant shares stay empty, but for the last, which gives the table its size.
static void write_graph(TableWriter *writer, const Model *model)
{
    begin_table(writer, "dstm_vertex", "vertices", "vertex_count", model->vertex_count);
    for (size_t i = 0; i < model->vertex_count; i++)
        if (!writer->context->vertices[i].is_shared || i + 1 == model->vertex_count)
            write_vertex(writer, model->vertices[i]);
    end_table(writer, model->vertex_count);
    begin_table(writer, "dstm_transition", "transitions", "transition_count",
                model->transitions.count);
    for (size_t i = 0; i < model->transitions.count; i++)
        if (!writer->context->transitions[i].is_shared || i + 1 == model->transitions.count)
            write_transition(writer, model->transitions.items[i]);
    end_table(writer, model->transitions.count);
}

static size_t most_offers(const CContext *context)
{
    size_t most = 1;
    for (size_t i = 0; i < context->model->vertex_count; i++) {
        const Vertex *vertex = context->model->vertices[i];
        size_t offers = 0;
        for (size_t k = 0; k < context->vertices[i].compounds.count; k++)
            offers += context->vertices[i].compounds.items[k]->combinations;
        most = offers > most ? offers : most;
        if (vertex->kind == VERTEX_FORK && vertex->leaving.count > most)
            most = vertex->leaving.count;
    }
    return most;
}

void c_shape(const CContext *context, Buffer *fields)
{
    static const char *const semantics[] = {"DSTM_TOKEN", "DSTM_MAXIMAL", "DSTM_INTERLEAVING"};
    const Model *model = context->model;
    uint32_t instance_cells = 0;
    for (size_t i = 0; i < model->machine_count; i++)
        if (context->machines[i].cells > instance_cells)
            instance_cells = context->machines[i].cells;
    instance_cells += context->has_ages ? DSTM_AGES : 0;
    bool has_timers = false, has_choices = false;
    for (size_t i = 0; i < model->type_count; i++)
        has_timers |= model->types[i]->is_timer;
    for (size_t i = 0; i < model->transitions.count; i++)
        has_choices |= model->transitions.items[i]->choices != NULL;
    bool has_inputs = false;
    for (size_t i = 0; i < model->channel_count; i++)
        has_inputs |= model->channels[i]->kind == CHANNEL_INPUT ||
                      model->channels[i]->kind == CHANNEL_EXTERNAL;
    bool is_static = compounds_keep_tree(model);
    uint32_t variable_cells = 0; // without those of test specifications
    for (size_t i = 0; i < model->global_count; i++)
        variable_cells += model->globals[i]->size;

    buffer_append(fields, "    .name = ");
    c_string(fields, model->name);
    buffer_append(fields, ",\n    .file = ");
    c_string(fields, context->file);
    buffer_printf(fields,
                  ",\n    .variant = \"%s\",\n    .semantics = %s,\n    .main = %u,\n"
                  "    .variable_cells = %u,\n    .lasting_cells = %u,\n    .cells = %u,\n"
                  "    .instance_cells = %u,\n    .most_offers = %zu,\n",
                  model->variant, semantics[model->semantics], model->main->index, variable_cells,
                  context->lasting_cells, context->cells, instance_cells, most_offers(context));
    if (is_static)
        buffer_append(fields, "    .has_static_tree = true,\n");
    if (is_static && arguments_are_fixed(model))
        buffer_append(fields, "    .has_fixed_parameters = true,\n");
    if (model->period > 0)
        buffer_printf(fields, "    .period = %" PRId64 ",\n", model->period);
    buffer_append(fields, has_timers ? "    .has_timers = true,\n" : "");
    buffer_append(fields, context->has_ages ? "    .has_ages = true,\n" : "");
    buffer_append(fields, has_choices ? "    .has_choices = true,\n" : "");
    if (is_static && !has_inputs && !has_timers && !context->has_ages &&
        model->semantics == SEMANTICS_INTERLEAVING)
        buffer_append(fields, "    .expand = dstm_expand,\n");
}

void c_tables(const CContext *context, Buffer *out, Buffer *fields)
{
    const Model *model = context->model;
    TableWriter writer = {.context = context, .out = out, .fields = fields};
    write_constants(&writer, model);
    write_types(&writer, model);
    write_variables(&writer, model);
    write_groups(&writer, model);
    write_channels(&writer, model);
    write_requirements(&writer, model->requirements);
    write_invariants(&writer, model);
    write_functions(&writer, model);
    write_machines(&writer, model);
    write_graph(&writer, model);

    begin_table(&writer, "dstm_value", "samples", "sample_count", model->sample_count);
    buffer_append(out, model->sample_count > 0 ? "    " : "");
    c_values(out, model->samples, model->sample_count);
    end_table(&writer, model->sample_count);
    buffer_free(&writer.field);
}

void c_mutant_tables(const CContext *context, bool has_new_behaviour, Buffer *out, Buffer *fields)
{
    TableWriter writer = {.context = context, .out = out, .fields = fields};
    if (has_new_behaviour) {
        write_graph(&writer, context->model);
    } else {
        write_variables(&writer, context->model);
        write_machines(&writer, context->model);
    }
    buffer_free(&writer.field);
}
