#include "model/check/checker.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SUGGESTIONS = 1000 * 1000 }; // names tried for misspelt ones; later errors suggest none

const char *symbol_kind_name(SymbolKind kind)
{
    static const char *const names[] = {
        "constant", "variable",   "parameter", "channel",     "type",     "literal",   "machine",
        "vertex",   "transition", "invariant", "requirement", "function", "bound name"};
    return names[kind];
}

const char *vertex_kind_name(VertexKind kind)
{
    static const char *const names[] = {"node", "exit", "box", "fork", "join", "entry"};
    return names[kind];
}

static bool is_before(const Model *model, Place first, Place second)
{
    size_t first_rank = model_files_find(&model->files, first)->rank;
    size_t second_rank = model_files_find(&model->files, second)->rank;
    if (first.source && second.source && first_rank != second_rank)
        return first_rank < second_rank;
    return first.line != second.line ? first.line < second.line : first.column < second.column;
}

// A name without a place is built in, or one that the model lists already.
Symbol *checker_new_symbol(Checker *checker, SymbolKind kind, Word name)
{
    Symbol *symbol = ARENA_NEW(name.place.source ? checker->arena : &checker->scratch, Symbol);
    *symbol = (Symbol){.kind = kind, .name = name.text, .place = name.place};
    if (name.place.source)
        ARENA_PUSH(checker->arena, checker->model->symbols, symbol);
    return symbol;
}

void checker_use(Checker *checker, Symbol *symbol, Place place)
{
    symbol->used = true;
    if (symbol->place.source)
        ARENA_PUSH(checker->arena, symbol->uses, place);
}

Symbol *checker_declare(Checker *checker, NameSpace *names, SymbolKind kind, Word name)
{
    Symbol *symbol = checker_new_symbol(checker, kind, name);
    Symbol *other = table_get(&names->table, name.text);
    if (!other) {
        table_put(&names->table, name.text, symbol);
        ARENA_PUSH(&checker->scratch, names->symbols, symbol);
        return symbol;
    }
    const Symbol *first = is_before(checker->model, symbol->place, other->place) ? symbol : other;
    const Symbol *second = first == symbol ? other : symbol;
    diagnostics_error(checker->diagnostics, second->place, "'%s' is already declared, as a %s",
                      name.text, symbol_kind_name(first->kind));
    diagnostics_note(checker->diagnostics, first->place, "the first '%s' is here", name.text);
    other->broken = symbol->broken = true;
    return symbol;
}

static Symbol *declare_item(Checker *checker, NameSpace *names, SymbolKind kind, const char *name,
                            void *item)
{
    Symbol *symbol = checker_declare(checker, names, kind, (Word){.text = name});
    symbol->item = item;
    return symbol;
}

static const char *qualify(Checker *checker, const Type *type, const char *literal)
{
    return arena_printf(&checker->scratch, "%s::%s", type->name, literal);
}

void checker_declare_literal(Checker *checker, Type *type, int32_t position, Place place)
{
    Word name = {type->names[position], place};
    Symbol *bare = table_get(&checker->literals.table, name.text);
    if (bare)
        bare->rival = type;
    Symbol *symbol = bare ? checker_new_symbol(checker, SYMBOL_LITERAL, name)
                          : checker_declare(checker, &checker->literals, SYMBOL_LITERAL, name);
    symbol->item = type;
    symbol->position = position;
    table_put(&checker->qualified_literals, qualify(checker, type, name.text), symbol);
}

const Symbol *checker_literal(Checker *checker, const Type *type, Word name)
{
    Symbol *symbol = table_get(&checker->qualified_literals, qualify(checker, type, name.text));
    if (symbol)
        checker_use(checker, symbol, name.place);
    return symbol;
}

bool checker_may_suggest(Checker *checker, size_t candidates)
{
    checker->suggestions_tried += candidates;
    return checker->suggestions_tried <= MOST_SUGGESTIONS;
}

void checker_suggest(Checker *checker, const NameSpace *names, Suggestion *suggestion)
{
    if (checker_may_suggest(checker, names->symbols.count))
        for (size_t i = 0; i < names->symbols.count; i++)
            suggestion_consider(suggestion, names->symbols.items[i]->name);
}

static Symbol *find(Checker *checker, const NameSpace *names, Word name, const char *what,
                    const Machine *machine)
{
    Symbol *symbol = table_get(&names->table, name.text);
    if (symbol) {
        checker_use(checker, symbol, name.place);
        return symbol->broken ? NULL : symbol;
    }
    if (!names->incomplete) {
        Suggestion suggestion = {.word = name.text};
        checker_suggest(checker, names, &suggestion);
        diagnostics_error(checker->diagnostics, name.place, "unknown %s '%s'%s%s%s", what,
                          name.text, machine ? " in machine " : "", machine ? machine->name : "",
                          suggestion_text(&suggestion));
    }
    return NULL;
}

Symbol *checker_find(Checker *checker, const NameSpace *names, Word name, const char *what)
{
    return find(checker, names, name, what, NULL);
}

Vertex *checker_find_vertex(Checker *checker, const Machine *machine, Word name, const char *what)
{
    const NameSpace *names = &checker->inside[machine->index].vertices;
    const Symbol *symbol = find(checker, names, name, what, machine);
    return symbol ? symbol->item : NULL;
}

Type *checker_new_type(Checker *checker, TypeKind kind, const char *name, Place place)
{
    Model *model = checker->model;
    Type *type = ARENA_NEW(checker->arena, Type);
    *type = (Type){.kind = kind, .name = name, .place = place};
    type->index = (uint32_t)model->type_count;
    model->types = arena_grow(checker->arena, model->types, &checker->type_capacity,
                              model->type_count + 1, sizeof(Type *));
    model->types[model->type_count++] = type;
    return type;
}

const Type *checker_channel_type(Checker *checker, const Type *carried)
{
    Type *type = table_get(&checker->channel_types, carried->name);
    if (!type) {
        const char *name = arena_printf(checker->arena, "Chn[%s]", carried->name);
        type = checker_new_type(checker, TYPE_CHANNEL, name, carried->place);
        type->carried = carried;
        table_put(&checker->channel_types, carried->name, type);
    }
    return type;
}

const Type *checker_find_type(Checker *checker, TypeSyntax syntax)
{
    Symbol *symbol = checker_find(checker, &checker->types, syntax.name, "type");
    if (symbol && symbol->unread)
        checker_read_range(checker, symbol);
    else if (symbol && !symbol->item)
        diagnostics_error(checker->diagnostics, syntax.name.place,
                          "the bounds of %s depend on itself", symbol->name);
    const Type *type = symbol && !symbol->broken ? symbol->item : NULL;
    if (type && type->is_timer && syntax.channels > 0) {
        diagnostics_error(checker->diagnostics, syntax.name.place,
                          "%s is a timer, which no channel can carry", type->name);
        return NULL;
    }
    for (unsigned i = 0; type && i < syntax.channels; i++)
        type = checker_channel_type(checker, type);
    return type;
}

static void know_types(Checker *checker)
{
    const Model *model = checker->model;
    if (model->type_count == 0) {
        Type *integer = checker_new_type(checker, TYPE_INT, "Int", NOWHERE);
        integer->low = INT32_MIN;
        integer->high = INT32_MAX;
        checker_new_type(checker, TYPE_BOOL, "Bool", NOWHERE)->high = 1;
    }
    for (size_t i = 0; i < model->type_count; i++) {
        Type *type = model->types[i];
        if (type->kind == TYPE_CHANNEL)
            table_put(&checker->channel_types, type->carried->name, type);
        else
            declare_item(checker, &checker->types, SYMBOL_TYPE, type->name, type)->used = true;
        for (int32_t k = 0; type->kind == TYPE_ENUM && k <= type->high; k++)
            checker_declare_literal(checker, type, k, NOWHERE);
    }
}

void checker_open(Checker *checker, Arena *arena, Model *model, Diagnostics *diagnostics)
{
    *checker = (Checker){.arena = arena, .model = model, .diagnostics = diagnostics};
    checker->type_capacity = model->type_count;
    know_types(checker);
    NameSpace *globals = &checker->globals;
    for (size_t i = 0; i < model->constant_count; i++)
        declare_item(checker, globals, SYMBOL_CONSTANT, model->constants[i]->name,
                     model->constants[i]);
    for (size_t i = 0; i < model->global_count; i++)
        declare_item(checker, globals, SYMBOL_VARIABLE, model->globals[i]->name, model->globals[i]);
    for (size_t i = 0; i < model->channel_count; i++)
        declare_item(checker, globals, SYMBOL_CHANNEL, model->channels[i]->name,
                     model->channels[i]);
    for (size_t i = 0; i < model->machine_count; i++)
        declare_item(checker, &checker->machines, SYMBOL_MACHINE, model->machines[i]->name,
                     model->machines[i]);
    for (size_t i = 0; i < model->functions.count; i++)
        if (!model->functions.items[i]->machine)
            declare_item(checker, &checker->functions, SYMBOL_FUNCTION,
                         model->functions.items[i]->name, model->functions.items[i]);
    checker->inside = ARENA_ARRAY(&checker->scratch, MachineNames, model->machine_count);
    for (size_t m = 0; m < model->machine_count; m++)
        for (size_t i = 0; i < model->machines[m]->variable_count; i++) {
            Variable *variable = model->machines[m]->variables[i];
            declare_item(checker, &checker->inside[m].variables, SYMBOL_VARIABLE, variable->name,
                         variable);
        }
    for (size_t i = 0; i < model->vertex_count; i++) {
        Vertex *vertex = model->vertices[i];
        declare_item(checker, &checker->inside[vertex->machine->index].vertices, SYMBOL_VERTEX,
                     vertex->name, vertex);
    }
}

void checker_close(Checker *checker)
{
    for (size_t i = 0; i < checker->model->machine_count; i++) {
        table_free(&checker->inside[i].variables.table);
        table_free(&checker->inside[i].functions.table);
        table_free(&checker->inside[i].vertices.table);
        table_free(&checker->inside[i].transitions.table);
    }
    table_free(&checker->functions.table);
    table_free(&checker->invariants.table);
    table_free(&checker->globals.table);
    table_free(&checker->types.table);
    table_free(&checker->literals.table);
    table_free(&checker->machines.table);
    table_free(&checker->requirements.table);
    table_free(&checker->qualified_literals);
    table_free(&checker->channel_types);
    free(checker->samples.items);
    arena_free(&checker->scratch);
}
