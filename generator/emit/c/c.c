#include "emit/c/c.h"

#include "emit/c/interface.h"
#include "emit/c/machines.h"
#include "emit/c/specifications.h"
#include "emit/c/tables.h"
#include "emit/template.h"
#include "model/specification.h"

static void declare_constants(const CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->constant_count; i++) {
        const Constant *constant = model->constants[i];
        const char *name = context->constants[i].name;
        if (constant->depth == 0) {
            buffer_printf(out, "enum { %s = ", name);
            c_values(out, constant->values, 1);
            buffer_append(out, " };\n");
            continue;
        }
        buffer_printf(out, "static const dstm_value %s[] = {%s", name,
                      constant->count == 0 ? "0" : "");
        c_values(out, constant->values, constant->count);
        buffer_printf(out, "};\nstatic const dstm_row %s[] = {", context->constants[i].rows);
        for (size_t k = 0; k < constant->row_count; k++)
            buffer_printf(out, "%s{%u, %u}",
                          k == 0  ? ""
                          : k % 8 ? ", "
                                  : ",\n        ",
                          constant->rows[k].first, constant->rows[k].count);
        buffer_append(out, "};\n");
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

enum {
    NAMES,
    FUNCTIONS,
    DECLARATIONS,
    MACHINES,
    TABLES,
    SHAPE,
    FIELDS,
    FILE_NAME,
    MUTANTS,
    PART_COUNT
};

static void write_parts(CContext *context, Buffer *parts)
{
    c_comment_text(&parts[FILE_NAME], context->file);
    c_public_names(context, &parts[NAMES]);
    declare_private_names(context, &parts[DECLARATIONS]);
    c_machines(context, &parts[MACHINES]);
    c_invariants(context, &parts[MACHINES]);
    c_shape(context, &parts[SHAPE]);
    c_tables(context, &parts[TABLES], &parts[FIELDS]);
    c_specifications(context, &parts[TABLES], &parts[FIELDS]);
    buffer_append(&parts[FIELDS], "    .step = dstm_run_step,\n    .enabled = dstm_enabled,\n"
                                  "    .violated = dstm_violated,\n    .wait = dstm_wait,\n");
}

static void fill(Buffer *out, const char *path, const CContext *context, const char *stem,
                 const Buffer *parts)
{
    template_fill(out, path,
                  (Hole[]){{"stem", stem},
                           {"prefix", context->prefix},
                           {"file", buffer_text(&parts[FILE_NAME])},
                           {"names", buffer_text(&parts[NAMES])},
                           {"functions", buffer_text(&parts[FUNCTIONS])},
                           {"declarations", buffer_text(&parts[DECLARATIONS])},
                           {"machines", buffer_text(&parts[MACHINES])},
                           {"tables", buffer_text(&parts[TABLES])},
                           {"shape", buffer_text(&parts[SHAPE])},
                           {"fields", buffer_text(&parts[FIELDS])},
                           {"mutants", buffer_text(&parts[MUTANTS])},
                           {0}});
}

static void finish(CContext *context, Buffer *parts)
{
    for (size_t i = 0; i < PART_COUNT; i++)
        buffer_free(&parts[i]);
    c_context_free(context);
}

void emit_c(const Model *model, const char *stem, const char *prefix, Buffer *header,
            Buffer *source)
{
    CContext context;
    c_context_init(&context, model, prefix);
    Buffer parts[PART_COUNT] = {0};
    write_parts(&context, parts);
    c_message_functions(&context, &parts[FUNCTIONS]);
    fill(header, "templates/model.h.in", &context, stem, parts);
    fill(source, "templates/model.c.in", &context, stem, parts);
    finish(&context, parts);
}

void emit_c_mutants(const Model *model, CMutate *mutate, void *faults, size_t count, Buffer *source)
{
    CContext unchanged;
    c_context_init(&unchanged, model, "mutant");
    Buffer parts[PART_COUNT] = {0};
    write_parts(&unchanged, parts);
    for (size_t i = 0; i < count; i++) {
        const void *changed = mutate(faults, i);
        CContext context;
        c_context_init_mutant(&context, &unchanged, changed, i + 1);
        c_machines(&context, &parts[TABLES]);
        // Of two initializers of a field, the later one holds.
        buffer_printf(&parts[MUTANTS], "{\n%s", buffer_text(&parts[FIELDS]));
        c_shape(&context, &parts[MUTANTS]);
        c_mutant_tables(&context, changed != NULL, &parts[TABLES], &parts[MUTANTS]);
        buffer_append(&parts[MUTANTS], "}, ");
        c_context_free(&context);
        mutate(faults, i);
    }
    fill(source, "templates/mutants.c.in", &unchanged, "", parts);
    finish(&unchanged, parts);
}
