// The `constants` section, and the definitions that override it.
#include "model/check/sections.h"
#include "read/parser.h"

#include <string.h>

// The value of NAME=VALUE as a scalar, in a source of its own so that errors can point into it.
static const YamlNode *definition_value(Checker *checker, const char *definition, Word *name)
{
    Arena *arena = checker->arena;
    const Source *source =
        source_decode(arena, "<definition>", definition, strlen(definition), checker->diagnostics);
    if (!source)
        return NULL;
    size_t length = strcspn(source->text, "=");
    *name = (Word){arena_slice(arena, source->text, length), source_place(source, 0)};
    if (length == 0 || length + 1 >= source->length) {
        diagnostics_error(checker->diagnostics, name->place, "a definition is written NAME=VALUE");
        return NULL;
    }
    YamlNode *value =
        yaml_new_scalar(arena, source_place(source, length + 1), source->text + length + 1);
    value->plain = true;
    value->start = length + 1;
    value->end = source->length;
    return value;
}

static void report_no_constant(Checker *checker, Section section, Word name)
{
    Suggestion suggestion = {.word = name.text};
    if (checker_may_suggest(checker, section.count))
        for (size_t i = 0; i < section.count; i++)
            suggestion_consider(&suggestion, section.symbols[i]->name);
    diagnostics_error(checker->diagnostics, name.place, "the model has no constant '%s'%s",
                      name.text, suggestion_text(&suggestion));
}

static Table read_definitions(Checker *checker, Section section, const Overrides *overrides)
{
    Table values = {0};
    for (size_t i = 0; overrides && i < overrides->definition_count; i++) {
        Word name = {0};
        const YamlNode *value = definition_value(checker, overrides->definitions[i], &name);
        if (!value)
            continue;
        const Symbol *symbol = table_get(&checker->globals.table, name.text);
        if (symbol && symbol->kind == SYMBOL_CONSTANT)
            table_put(&values, name.text, value);
        else
            report_no_constant(checker, section, name);
    }
    return values;
}

static bool evaluate(Scope *scope, Constant *constant, const SyntaxList *values)
{
    constant->count = values->count;
    constant->values = ARENA_ARRAY(scope->checker->arena, int32_t, values->count);
    bool ok = true;
    for (size_t i = 0; i < values->count; i++)
        if (!resolve_value(scope, values->items[i], checker_int(scope->checker), "a constant",
                           &constant->values[i]))
            ok = false;
    return ok;
}

static bool read_declared(Checker *checker, Constant *constant, const YamlNode *node,
                          bool is_overridden)
{
    constant->is_list = node->kind == YAML_LIST;
    if (constant->is_list && node->count == 0) {
        diagnostics_error(checker->diagnostics, node->place, "a list needs at least one value");
        return false;
    }
    SyntaxList values = {0};
    for (size_t i = 0; i < (constant->is_list ? node->count : 1); i++)
        ARENA_PUSH(&checker->scratch, values,
                   reader_syntax(checker, constant->is_list ? node->items[i] : node, "a constant"));
    Scope scope = {checker, .kind = SCOPE_CONSTANT, .is_unevaluated = is_overridden};
    return evaluate(&scope, constant, &values);
}

static bool read_override(Checker *checker, Constant *constant, const YamlNode *node)
{
    SyntaxList values = {0};
    bool is_list = false;
    if (!parse_values(&checker->scratch, node, &values, &is_list, checker->diagnostics))
        return false;
    if (is_list && !constant->is_list) {
        diagnostics_error(checker->diagnostics, node->place, "'%s' is one Int, not a list",
                          constant->name);
        return false;
    }
    Scope scope = {checker, .kind = SCOPE_CONSTANT};
    return evaluate(&scope, constant, &values);
}

void read_constants(Checker *checker, Section section, const Overrides *overrides)
{
    Model *model = checker->model;
    Table definitions = read_definitions(checker, section, overrides);
    model->constants = ARENA_ARRAY(checker->arena, Constant *, section.count);
    model->constant_count = section.count;
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        Constant *constant = model->constants[i] = ARENA_NEW(checker->arena, Constant);
        *constant = (Constant){.name = symbol->name, .place = symbol->place, .index = (uint32_t)i};
        const YamlNode *value = table_get(&definitions, symbol->name);
        if (!read_declared(checker, constant, section.collection->items[i], value != NULL) ||
            (value && !read_override(checker, constant, value)))
            symbol->broken = true;
        symbol->item = constant;
    }
    table_free(&definitions);
}
