#include "emit/c/c.h"

#include "emit/c/machines.h"
#include "emit/c/specifications.h"
#include "emit/c/tables.h"
#include "emit/template.h"
#include "model/specification.h"

static void declare_public_names(const CContext *context, Buffer *out)
{
    const Model *model = context->model;
    if (model->channel_count > 0) {
        buffer_append(out, "/* Channels. Element i of an array is its name plus i. */\nenum {\n");
        for (size_t i = 0; i < model->channel_count; i++)
            buffer_printf(out, "    %s = %u,\n", context->channels[i].name,
                          model->channels[i]->first_number);
        buffer_append(out, "};\n\n");
    }
    for (size_t i = 0; i < model->type_count; i++) {
        const Type *type = model->types[i];
        if (!context->types[i].parts || type->count == 0)
            continue;
        buffer_printf(out, "/* The %s of %s. */\nenum {\n",
                      type->kind == TYPE_ENUM ? "literals" : "members", type->name);
        for (size_t part = 0; part < type->count; part++)
            buffer_printf(out, "    %s,\n", context->types[i].parts[part]);
        buffer_append(out, "};\n\n");
    }
}

static void declare_constants(const CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->constant_count; i++) {
        const Constant *constant = model->constants[i];
        const char *name = context->constants[i].name;
        if (constant->is_list)
            buffer_printf(out, "static const dstm_value %s[] = {%s", name,
                          constant->count == 0 ? "0" : "");
        else
            buffer_printf(out, "enum { %s = ", name);
        c_values(out, constant->values, constant->count);
        buffer_append(out, constant->is_list ? "};\n" : " };\n");
    }
    if (model->constant_count > 0)
        buffer_append_char(out, '\n');
}

static void declare_scope(Buffer *out, const CScope *scope, Variable *const *variables,
                          size_t count)
{
    if (count == 0)
        return;
    buffer_append(out, "typedef struct {\n");
    for (size_t i = 0; i < count; i++) {
        buffer_printf(out, "    dstm_value %s", scope->members[i]);
        if (variables[i]->is_array)
            buffer_printf(out, "[%u]", variables[i]->size);
        buffer_printf(out, "; /* %s%s */\n", variables[i]->is_parameter ? "parameter, " : "",
                      variables[i]->type->name);
    }
    buffer_printf(out, "} %s;\n\n", scope->name);
}

static void declare_private_names(const CContext *context, Buffer *out)
{
    const Model *model = context->model;
    declare_constants(context, out);
    buffer_append(out, "/* Vertices. */\nenum {\n");
    for (size_t i = 0; i < model->vertex_count; i++)
        buffer_printf(out, "    %s,\n", context->vertices[i].name);
    buffer_append(out, "};\n\n/* Transitions. */\nenum {\n");
    for (size_t i = 0; i < model->transitions.count; i++)
        buffer_printf(out, "    %s,\n", context->transitions[i].name);
    buffer_append(out, "};\n\n");
    const Specifications *observers = model->specifications;
    declare_scope(out, &context->globals, observers ? observers->globals.items : model->globals,
                  observers ? observers->globals.count : model->global_count);
    for (size_t i = 0; i < model->machine_count; i++)
        declare_scope(out, &context->machines[i], model->machines[i]->variables,
                      model->machines[i]->variable_count);
}

void emit_c(const Model *model, const char *stem, Buffer *header, Buffer *source)
{
    CContext context;
    c_context_init(&context, model, stem);
    enum { FILE_NAME, NAMES, DECLARATIONS, MACHINES, TABLES, FIELDS, PART_COUNT };
    Buffer parts[PART_COUNT] = {0};
    c_comment_text(&parts[FILE_NAME], context.file);
    declare_public_names(&context, &parts[NAMES]);
    declare_private_names(&context, &parts[DECLARATIONS]);
    c_machines(&context, &parts[MACHINES]);
    c_tables(&context, &parts[TABLES], &parts[FIELDS]);
    c_specifications(&context, &parts[TABLES], &parts[FIELDS]);

    const Hole holes[] = {{"stem", stem},
                          {"prefix", context.prefix},
                          {"file", buffer_text(&parts[FILE_NAME])},
                          {"names", buffer_text(&parts[NAMES])},
                          {"declarations", buffer_text(&parts[DECLARATIONS])},
                          {"machines", buffer_text(&parts[MACHINES])},
                          {"tables", buffer_text(&parts[TABLES])},
                          {"fields", buffer_text(&parts[FIELDS])},
                          {NULL, NULL}};
    template_fill(header, "templates/model.h.in", holes);
    template_fill(source, "templates/model.c.in", holes);
    for (size_t i = 0; i < PART_COUNT; i++)
        buffer_free(&parts[i]);
    c_context_free(&context);
}
