// The `constants` section, and the definitions that override it.
#include "model/check/sections.h"
#include "read/parser.h"

#include <inttypes.h>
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

// An element with an error is NULL.
static Syntax *syntax_of(Checker *checker, const YamlNode *node)
{
    if (node->kind != YAML_LIST)
        return reader_syntax(checker, node, "a constant");
    Syntax *list = ARENA_NEW(&checker->scratch, Syntax);
    *list = (Syntax){.kind = SYNTAX_LIST, .place = node->place};
    for (size_t i = 0; i < node->count && !(yaml_report_cut(node, i, checker->diagnostics)); i++) {
        Syntax *item = syntax_of(checker, node->items[i]);
        ARENA_PUSH(&checker->scratch, list->parts, item);
    }
    return list;
}

static const Syntax *first_list(const SyntaxList *level)
{
    for (size_t i = 0; i < level->count; i++)
        if (level->items[i] && level->items[i]->kind == SYNTAX_LIST)
            return level->items[i];
    return NULL;
}

// Goes level by level, so that the parts of each row lie side by side. Empty rows fit any depth.
static bool evaluate(Scope *scope, Constant *constant, Syntax *whole, uint32_t least_depth)
{
    Checker *checker = scope->checker;
    ARRAY(ListRow) rows = {0};
    ARENA_PUSH(checker->arena, rows, (ListRow){0});
    SyntaxList level = {&whole, 1, 1};
    for (constant->depth = 0; first_list(&level); constant->depth++) {
        SyntaxList next = {0};
        size_t first_row = rows.count;
        for (size_t i = 0; i < level.count; i++) {
            const Syntax *row = level.items[i];
            if (row && row->kind != SYNTAX_LIST)
                diagnostics_error(checker->diagnostics, row->place,
                                  "all the numbers of '%s' must lie at the same depth, but this "
                                  "one stands beside a list",
                                  constant->name);
            if (!row || row->kind != SYNTAX_LIST)
                return false;
            ARENA_PUSH(checker->arena, rows,
                       (ListRow){(uint32_t)next.count, (uint32_t)row->parts.count});
            for (size_t k = 0; k < row->parts.count; k++)
                ARENA_PUSH(&checker->scratch, next, row->parts.items[k]);
        }
        for (size_t i = first_list(&next) ? first_row : rows.count; i < rows.count; i++)
            rows.items[i].first += (uint32_t)rows.count;
        level = next;
    }
    if (level.count == 0 && constant->depth < least_depth)
        constant->depth = least_depth;
    constant->rows = rows.items;
    constant->row_count = rows.count;
    constant->count = level.count;
    constant->values = ARENA_ARRAY(checker->arena, int32_t, level.count);
    bool ok = true;
    for (size_t i = 0; i < level.count; i++)
        ok &= resolve_value(scope, level.items[i], checker_int(checker), "a constant",
                            &constant->values[i]);
    return ok;
}

static bool read_declared(Checker *checker, Constant *constant, const YamlNode *node,
                          bool is_overridden)
{
    size_t errors = checker->diagnostics->errors;
    Scope scope = {checker, .kind = SCOPE_CONSTANT, .is_unevaluated = is_overridden};
    return evaluate(&scope, constant, syntax_of(checker, node), 0) &&
           checker->diagnostics->errors == errors;
}

static bool read_override(Checker *checker, Constant *constant, const YamlNode *node)
{
    uint32_t depth = constant->depth;
    bool may_be_deeper = constant->count == 0;
    Syntax *value = parse_values(&checker->scratch, node, checker->diagnostics);
    Syntax alone = {.kind = SYNTAX_LIST, .place = node->place, .parts = {&value, 1, 1}};
    Scope scope = {checker, .kind = SCOPE_CONSTANT};
    if (!value || !evaluate(&scope, constant,
                            depth > 0 && value->kind != SYNTAX_LIST ? &alone : value, depth))
        return false;
    if (constant->depth == depth || (may_be_deeper && constant->depth > depth))
        return true;
    diagnostics_error(
        checker->diagnostics, node->place, "'%s' is %s", constant->name,
        depth == 0
            ? "one Int, not a list"
            : arena_printf(&checker->scratch, "a list whose numbers lie at depth %" PRIu32, depth));
    return false;
}

// The rows of a table have their places in its file.
static const char *table_of(const Model *model, const YamlNode *node)
{
    bool is_table = node->count > 0 && node->items[0]->place.source != node->place.source;
    return is_table ? model_files_find(&model->files, node->items[0]->place)->name : NULL;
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
        constant->table = table_of(model, section.collection->items[i]);
        const YamlNode *value = table_get(&definitions, symbol->name);
        if (!read_declared(checker, constant, section.collection->items[i], value != NULL) ||
            (value && !read_override(checker, constant, value)))
            symbol->broken = true;
        symbol->item = constant;
    }
    table_free(&definitions);
}
