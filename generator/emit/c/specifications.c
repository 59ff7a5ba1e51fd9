#include "emit/c/specifications.h"

#include "emit/c/function.h"
#include "emit/c/tables.h"
#include "model/specification.h"

#include <string.h>

// One specification's patterns, parts before their whole.
typedef struct {
    CContext *context;
    Buffer *out;
    Buffer rows;
    uint32_t count;
    bool can_fault;
} PatternTable;

static const char *write_function(PatternTable *table, const Pattern *pattern)
{
    const char *name = c_identifier(table->context, "pattern_at_%u_%u", pattern->place.line,
                                    pattern->place.column);
    CFunction function = {.context = table->context, .is_called_by_core = true};
    if (pattern->condition) {
        c_return(&function, pattern->condition);
    } else {
        c_actions(&function, pattern->actions);
        c_line(&function, "return true;");
    }
    c_finish(&function, table->out, "bool", name, NULL);
    table->can_fault |= function.inherited.can_fault;
    return name;
}

static uint32_t write_pattern(PatternTable *table, const Pattern *pattern)
{
    static const char *const kinds[] = {"COVER",  "ASSERT", "TEST",  "SEQUENCE", "AND", "ANY",
                                        "CHOICE", "LOOP",   "AVOID", "PROMPT",   "ONCE"};
    Buffer parts = {0};
    for (size_t i = 0; i < pattern->parts.count; i++)
        buffer_printf(&parts, "%s%u", i > 0 ? ", " : "",
                      write_pattern(table, pattern->parts.items[i]));

    Buffer *row = &table->rows;
    buffer_printf(row, "    [%u] = {.kind = DSTM_PATTERN_%s", table->count, kinds[pattern->kind]);
    if (pattern->times > 0)
        buffer_printf(row, ", .times = %u", pattern->times);
    if (parts.length > 0)
        buffer_printf(row, ", .parts = DSTM_LIST(%s)", buffer_text(&parts));
    for (size_t i = 0; i < pattern->transitions.count; i++)
        buffer_printf(row, "%s%s%s", i > 0 ? ", " : ", .transitions = DSTM_LIST(",
                      table->context->transitions[pattern->transitions.items[i]->index].name,
                      i + 1 == pattern->transitions.count ? ")" : "");
    if (pattern->condition || pattern->kind == DSTM_PATTERN_TEST)
        buffer_printf(row, ", .line = %u, .column = %u, .evaluate = %s", pattern->place.line,
                      pattern->place.column, write_function(table, pattern));
    buffer_append(row, "},\n");
    buffer_free(&parts);
    return table->count++;
}

static void write_variables(Buffer *row, const Specification *specification, uint32_t *cell)
{
    if (specification->variable_count == 0)
        return;
    buffer_printf(row, ",\n        .variable_count = %zu, .variables = (const dstm_variable[]){",
                  specification->variable_count);
    for (size_t i = 0; i < specification->variable_count; i++) {
        const Variable *variable = specification->variables[i];
        buffer_printf(row,
                      "\n            {.name = \"%s\", .type = %u, .cell = %u, .size = %u, "
                      ".initial_count = %zu,\n                .initial = (const dstm_value[]){",
                      variable->name, variable->type->index, *cell, variable->size,
                      variable->initial_count);
        c_values(row, variable->initial, variable->initial_count);
        buffer_append(row, "}},");
        *cell += variable->size;
    }
    buffer_append(row, "}");
}

static void write_specification(CContext *context, Buffer *out, Buffer *row,
                                const Specification *specification)
{
    PatternTable table = {.context = context, .out = out};
    write_pattern(&table, specification->whole);
    const char *name = c_identifier(context, "patterns");
    buffer_printf(out, "static const dstm_pattern %s[] = {\n%s};\n\n", name,
                  buffer_text(&table.rows));
    buffer_free(&table.rows);

    // A pattern that finishes early may lead into a fault that a later occasion would have missed.
    bool is_monotone = specification->is_monotone && !table.can_fault;
    buffer_append(row, "    {.name = ");
    c_string(row, specification->name);
    buffer_printf(row, ", .is_monotone = %s, .patterns = %s, .pattern_count = %u",
                  is_monotone ? "true" : "false", name, table.count);
    size_t count = specification->requirements.count;
    if (count > 0)
        buffer_printf(row, ",\n        .requirement_count = %zu, .requirements = %s", count,
                      "(const char *const[]){");
    for (size_t i = 0; i < count; i++) {
        c_string(row, specification->requirements.items[i]);
        buffer_append(row, i + 1 < count ? ", " : "}");
    }
}

void c_specifications(CContext *context, Buffer *out, Buffer *fields)
{
    const Model *model = context->model;
    const Specifications *all = model->specifications;
    if (!all)
        return;
    buffer_append(out, "/* ---- Test specifications ---- */\n\n"
                       "#include \"core/specification.h\"\n\n");
    uint32_t cell = 0;
    for (size_t i = 0; i < model->global_count; i++)
        cell += model->globals[i]->size;
    Buffer rows = {0};
    for (size_t i = 0; i < all->items.count; i++) {
        write_specification(context, out, &rows, &all->items.items[i]);
        write_variables(&rows, &all->items.items[i], &cell);
        buffer_append(&rows, "},\n");
    }
    buffer_printf(out, "static const dstm_specification specification[] = {\n%s};\n\n",
                  buffer_text(&rows));
    buffer_free(&rows);

    const char *slash = strrchr(all->path, '/');
    buffer_append(out, "static const dstm_specifications specifications = {\n    .file = ");
    c_string(out, slash ? slash + 1 : all->path);
    buffer_printf(
        out,
        ",\n    .digest = \"%s\",\n    .progress_cell = %u,\n    .items = specification,\n"
        "    .count = %zu,\n    .sample_count = %zu,\n"
        "    .samples = (const dstm_value[]){",
        all->digest, cell, all->items.count, all->sample_count);
    c_values(out, all->samples, all->sample_count);
    buffer_append(out, "},\n};\n\n");
    buffer_append(fields, "    .specifications = &specifications,\n");
}
