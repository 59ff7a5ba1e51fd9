// A model as the authors' XMI, with its data declarations as the companion file.
#include "emit/authors/dialect.h"
#include "emit/authors/markup.h"
#include "emit/authors/unsupported.h"
#include "emit/writers.h"
#include "read/authors/control_flow.h"
#include "support/path.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static void write_types(Buffer *out, const Model *model, TypeKind kind, const char *keyword)
{
    for (size_t i = 0; i < model->type_count; i++) {
        const Type *type = model->types[i];
        if (type->kind != kind)
            continue;
        buffer_printf(out, "%s %s {", keyword, type->name);
        for (size_t k = 0; k < type->count; k++) {
            buffer_append(out, k > 0 ? ", " : "");
            if (kind == TYPE_ENUM)
                buffer_append(out, type->names[k]);
            else
                dialect_type(out, type->parts[k]);
        }
        buffer_append(out, "};\n");
    }
}

// A type may have the name of a keyword of the declarations.
static const char *escape_for(const Type *type)
{
    return type->kind != TYPE_RANGE && choices_have("Enum|Struct|Mtype|Param", type->name) ? "^"
                                                                                           : "";
}

static void write_variable(Buffer *out, const Variable *variable)
{
    for (uint32_t element = 0; element < variable->size; element++) {
        buffer_append(out, escape_for(variable->type));
        dialect_type(out, variable->type);
        buffer_append(out, " ");
        dialect_name(out, variable->name, variable->is_array, element);
        buffer_append(out, ";\n");
    }
}

static void write_channel(Buffer *out, const Channel *channel)
{
    bool is_internal = channel->kind == CHANNEL_INTERNAL;
    for (uint32_t element = 0; element < channel->size; element++) {
        buffer_append(out, is_internal ? "Chn internal " : "Chn external ");
        dialect_name(out, channel->name, channel->is_array, element);
        if (is_internal)
            buffer_printf(out, " [%" PRIu32 "]", channel->bound);
        buffer_append(out, " of ");
        dialect_type(out, channel->type);
        buffer_append(out, ";\n");
    }
}

static void write_declarations(Buffer *out, const Model *model)
{
    write_types(out, model, TYPE_ENUM, "Enum");
    write_types(out, model, TYPE_STRUCT, "Struct");
    write_types(out, model, TYPE_MULTI, "Mtype");
    for (size_t i = 0; i < model->global_count; i++)
        write_variable(out, model->globals[i]);
    for (size_t i = 0; i < model->channel_count; i++)
        write_channel(out, model->channels[i]);
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        for (size_t k = 0; k < machine->parameter_count; k++) {
            buffer_printf(out, "Param %s:", machine->variables[k]->name);
            dialect_type(out, machine->variables[k]->type);
            buffer_printf(out, " of %s;\n", machine->name);
        }
    }
}

// An external channel shows its message for one more step, which adds states. So that dstm reads
// back the model that it wrote, the one-way channels are listed where other tools do not look.
static void write_directions(Buffer *out, const Model *model)
{
    Buffer children = {0};
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        if (channel->kind != CHANNEL_INPUT && channel->kind != CHANNEL_OUTPUT)
            continue;
        for (uint32_t element = 0; element < channel->size; element++) {
            Buffer name = {0};
            dialect_name(&name, channel->name, channel->is_array, element);
            markup_text(&children, 2, channel->kind == CHANNEL_INPUT ? "input" : "output",
                        name.data);
            buffer_free(&name);
        }
    }
    if (children.length == 0)
        return;
    buffer_append(out, "  <xmi:Extension extender=\"dstm\"");
    markup_close(out, 1, "xmi:Extension", &children);
}

static void write_requirements(Export *export, Buffer *out, Requirements requirements)
{
    for (size_t i = 0; i < requirements.count; i++) {
        const Requirement *each = requirements.items[i];
        markup_text(out, 3, "requirements",
                    arena_printf(export->arena, "Identifier=%s;Title=%s", each->name,
                                 each->text ? each->text : ""));
    }
}

// Whether a part of the text would read as the next field of "Identifier=R1;Title=Text;Url=null".
static bool ends_field(const char *text)
{
    for (const char *at = strchr(text, ';'); at; at = strchr(at + 1, ';'))
        if (control_flow_ends_field(at))
            return true;
    return false;
}

static void warn_of_changed_texts(const Model *model, const Source *source)
{
    markup_warn(source, "the name", model->name, markup_loss(model->name));
    for (size_t i = 0; i < model->requirements.count; i++) {
        const char *name = model->requirements.items[i]->name;
        const char *text = model->requirements.items[i]->text;
        markup_warn(source, "the requirement", name,
                    strchr(name, ';') ? "other tools end it at the ';'" : markup_loss(name));
        if (text)
            markup_warn(source, "the text of", name,
                        ends_field(text)            ? "a ';' ends it"
                        : strcmp(text, "null") == 0 ? "'null' stands for no text"
                                                    : markup_loss(text));
    }
}

static void write_vertex(Export *export, Buffer *out, const Vertex *vertex)
{
    static const char *const types[] = {
        [VERTEX_NODE] = "Node", [VERTEX_EXIT] = "ExitingNode", [VERTEX_BOX] = "Box",
        [VERTEX_FORK] = "Fork", [VERTEX_JOIN] = "Join",        [VERTEX_ENTRY] = "EnteringNode"};
    buffer_printf(out, "    <vertexes xsi:type=\"dstm4rail:%s\" name=\"%s\"",
                  vertex == vertex->machine->initial ? "InitialNode" : types[vertex->kind],
                  vertex->name);
    for (size_t i = 0; i < vertex->machine_count; i++)
        buffer_printf(out, "%s//@machines[name='%s']%s", i == 0 ? " instantiation=\"" : " ",
                      vertex->machines[i]->name, i + 1 == vertex->machine_count ? "\"" : "");
    Buffer children = {0};
    write_requirements(export, &children, vertex->requirements);
    markup_close(out, 2, "vertexes", &children);
}

static void write_reference(Buffer *out, const char *name, const Vertex *vertex)
{
    if (vertex)
        buffer_printf(out, " %s=\"//@machines[name='%s']/@vertexes[name='%s']\"", name,
                      vertex->machine->name, vertex->name);
}

static void write_condition(Buffer *out, const char *name, const Expression *condition)
{
    if (!condition)
        return;
    Buffer text = {0};
    dialect_expression(&text, condition);
    markup_attribute(out, name, text.data);
    buffer_free(&text);
}

static void flush_text(Buffer *out, const char *name, Buffer *text)
{
    if (text->length > 0)
        markup_text(out, 3, name, text->data);
    buffer_free(text);
}

static void write_transition(Export *export, Buffer *out, const Transition *transition)
{
    const Model *model = export->model;
    buffer_printf(out, "    <transitions name=\"%s\"", transition->name);
    write_condition(out, "trigger", transition->trigger);
    write_condition(out, "condition", transition->guard);
    buffer_append(out, transition->is_preemptive ? " is_preemptive=\"true\"" : "");
    write_reference(out, "source", transition->source);
    write_reference(out, "destination", transition->target);
    write_reference(out, "entering_node", transition->entry);
    write_reference(out, "exiting_node", transition->exit);
    Buffer children = {0}, text = {0};
    for (size_t i = 0; transition->source == model->main->initial && i < model->global_count; i++) {
        for (uint32_t element = 0; element < model->globals[i]->size; element++) {
            dialect_initialization(&text, model, model->globals[i], element);
            flush_text(&children, "actions", &text);
        }
    }
    for (const Action *action = transition->actions; action; action = action->next) {
        dialect_action(&text, action);
        flush_text(&children, "actions", &text);
    }
    dialect_arguments(&text, transition);
    flush_text(&children, "par_instantiation", &text);
    write_requirements(export, &children, transition->requirements);
    markup_close(out, 2, "transitions", &children);
}

// NULL unless the model goes to a regular file.
static const char *declarations_path(const Export *export)
{
    const char *path = export->output, *end = path_stem_end(path);
    struct stat status;
    if (strcmp(path, "-") == 0 || (lstat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return NULL;
    if (strcmp(end, DECLARATIONS_EXTENSION) == 0)
        end += strlen(end);
    return arena_printf(export->arena, "%.*s" DECLARATIONS_EXTENSION, (int)(end - path), path);
}

Status dstm4rail_write(Export *export)
{
    const Model *model = export->model;
    Buffer *out = &export->text;
    if (!unsupported_report(model, export->tree->place.source))
        return STATUS_BAD_INPUT;
    warn_of_changed_texts(model, export->tree->place.source);
    markup_begin(out, "dstm4rail", "DSTM", model->name);
    buffer_printf(out, " main=\"//@machines[name='%s']\">\n", model->main->name);
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        buffer_printf(out, "  <machines name=\"%s\">\n", machine->name);
        for (size_t k = 0; k < machine->vertex_count; k++)
            write_vertex(export, out, machine->vertices[k]);
        for (size_t k = 0; k < machine->transitions.count; k++)
            write_transition(export, out, machine->transitions.items[k]);
        buffer_append(out, "  </machines>\n");
    }
    write_directions(out, model);
    buffer_append(out, "</dstm4rail:DSTM>\n");
    write_declarations(&export->companion, model);
    export->companion_path = declarations_path(export);
    if (!export->companion_path && export->companion.length > 0)
        diagnostics_warning(&(Diagnostics){0}, NOWHERE,
                            "this is the control flow alone; with -o FILE the data declarations "
                            "are written beside it");
    return STATUS_OK;
}
