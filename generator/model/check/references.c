// What a name stands for, with its indices and members.
#include "model/check/messages.h"
#include "model/check/resolve.h"
#include "read/advice.h"

static const NameSpace *locals_of(const Scope *scope)
{
    static const NameSpace nothing;
    return scope->machine ? &scope->checker->inside[scope->machine->index].variables : &nothing;
}

static void report_unknown(Scope *scope, Word name)
{
    Checker *checker = scope->checker;
    const NameSpace *spaces[] = {locals_of(scope), &checker->globals, &checker->literals};
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (spaces[i]->incomplete)
            return;
    if (table_get(&checker->types.table, name.text)) {
        diagnostics_error(checker->diagnostics, name.place, "'%s' is a type, not a value",
                          name.text);
        return;
    }
    Suggestion suggestion = {.word = name.text};
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        checker_suggest(checker, spaces[i], &suggestion);
    const char *const words[] = {"true", "false", "none"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        suggestion_consider(&suggestion, words[i]);
    for (const Bound *bound = scope->bound; bound; bound = bound->outer)
        suggestion_consider(&suggestion, bound->symbol->name);
    const char *advice = functions_look_up(scope, name.text) ? "; a function is called with (...)"
                                                             : suggestion_text(&suggestion);
    diagnostics_error(checker->diagnostics, name.place, "unknown name '%s'%s", name.text,
                      *advice ? advice : advice_for_word(name.text));
}

static bool is_visible(Scope *scope, const Symbol *symbol, Place place)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    bool is_variable = symbol->kind == SYMBOL_VARIABLE || symbol->kind == SYMBOL_PARAMETER;
    unsigned needs = is_variable                      ? NEEDS_STATE
                     : symbol->kind == SYMBOL_CHANNEL ? NEEDS_CHANNEL_NAMES
                                                      : 0;
    // A function finds one unread only if a constant, a size or an initial value calls it.
    if (!resolve_allows(scope, needs) || (needs && !symbol->item)) {
        diagnostics_error(diagnostics, place, "'%s' is a %s, but only constants may be used here",
                          symbol->name, symbol_kind_name(symbol->kind));
    } else if (!symbol->item) {
        diagnostics_error(diagnostics, place,
                          "'%s' is not defined yet; a constant may use earlier constants only",
                          symbol->name);
    } else if (symbol->rival) {
        const Type *type = symbol->item;
        diagnostics_error(diagnostics, place, "'%s' is ambiguous; write %s::%s or %s::%s",
                          symbol->name, type->name, symbol->name, symbol->rival->name,
                          symbol->name);
    } else {
        return true;
    }
    return false;
}

Symbol *resolve_look_up_value(const Scope *scope, const char *name)
{
    const NameSpace *spaces[] = {locals_of(scope), &scope->checker->globals,
                                 &scope->checker->literals};
    Symbol *symbol = binders_look_up(scope, name);
    for (size_t i = 0; !symbol && i < COUNT_OF(spaces); i++)
        symbol = table_get(&spaces[i]->table, name);
    return symbol;
}

// *indices is how many it takes.
static Expression *named(Scope *scope, Word name, uint32_t *indices)
{
    Checker *checker = scope->checker;
    Symbol *symbol = resolve_look_up_value(scope, name.text);
    if (!symbol) {
        report_unknown(scope, name);
        return NULL;
    }
    checker_use(checker, symbol, name.place);
    if (symbol->broken || !is_visible(scope, symbol, name.place))
        return NULL;
    if (symbol->kind == SYMBOL_LITERAL)
        return resolve_literal(scope, name.place, symbol->item, symbol->position);
    Expression *result = resolve_node(scope, EXPRESSION_CONSTANT, name.place, checker_int(checker));
    if (symbol->kind == SYMBOL_CONSTANT) {
        result->constant = symbol->item;
        *indices = result->constant->depth;
    } else if (symbol->kind == SYMBOL_BINDING) {
        result->kind = EXPRESSION_BOUND;
        result->binding = symbol->item;
        result->type = result->binding->type;
    } else if (symbol->kind == SYMBOL_CHANNEL) {
        result->kind = EXPRESSION_CHANNEL;
        result->channel = symbol->item;
        result->type = checker_channel_type(checker, result->channel->type);
        *indices = result->channel->is_array;
    } else {
        result->kind = EXPRESSION_VARIABLE;
        result->variable = symbol->item;
        result->type = result->variable->type;
        *indices = result->variable->is_array;
    }
    return result;
}

// Gives it the syntax's last index, if there is one, and counts that off *indices.
static Expression *add_index(Scope *scope, Expression *result, const Syntax *syntax,
                             uint32_t *indices)
{
    Expression *index = resolve_as(scope, syntax->left, checker_int(scope->checker), "an index");
    if (result && syntax->left && *indices == 0) {
        diagnostics_error(scope->checker->diagnostics, syntax->place, "'%s' %s", syntax->name.text,
                          result->left ? "has too many indices here"
                                       : "is not an array and takes no index");
        return NULL;
    }
    if (!result || (syntax->left && !index))
        return NULL;
    *indices -= index != NULL;
    result->left = index;
    if (result->constant)
        result->type = *indices > 0 ? &TYPE_OF_LIST : checker_int(scope->checker);
    return resolve_fold(scope, result);
}

static Expression *indexed(Scope *scope, const Syntax *syntax, uint32_t *indices)
{
    Expression *result = syntax->right ? indexed(scope, syntax->right, indices)
                                       : named(scope, syntax->name, indices);
    if (result && syntax->right && *indices > 0) {
        Expression *row = result;
        result = resolve_node(scope, EXPRESSION_CONSTANT, row->place, NULL);
        result->constant = row->constant;
        result->right = row;
    }
    return add_index(scope, result, syntax, indices);
}

static Expression *whole_if_indexed(Scope *scope, Expression *result, const Syntax *syntax,
                                    uint32_t indices)
{
    if (!result || indices == 0)
        return result;
    diagnostics_error(scope->checker->diagnostics, syntax->place,
                      "'%s' has several elements and needs %s", syntax->name.text,
                      syntax->left ? "another index" : "an index");
    return NULL;
}

Expression *resolve_reference(Scope *scope, const Syntax *syntax)
{
    uint32_t indices = 0;
    Expression *result = indexed(scope, syntax, &indices);
    return whole_if_indexed(scope, result, syntax, indices);
}

Expression *resolve_list(Scope *scope, const Syntax *syntax, bool of_numbers)
{
    uint32_t indices = 0;
    Expression *list = indexed(scope, syntax, &indices);
    if (list && list->type == &TYPE_OF_LIST)
        return whole_if_indexed(scope, list, syntax, of_numbers ? indices - 1 : 0);
    if (list)
        diagnostics_error(scope->checker->diagnostics, syntax->place,
                          "'%s' is not a list of constants%s%s", syntax->name.text,
                          syntax->left ? " with this index" : "",
                          of_numbers ? "; for indices, write 0..N - 1" : "");
    return NULL;
}

Expression *resolve_member(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    const Symbol *owner = binders_look_up(scope, syntax->right->name.text);
    const Machine *machine = owner ? ((const Binding *)owner->item)->machine : NULL;
    if (!machine)
        return messages_field(scope, syntax);
    Expression *result = resolve_node(scope, EXPRESSION_OBSERVED, syntax->name.place, NULL);
    result->right = resolve_reference(scope, syntax->right);
    const Symbol *symbol =
        checker_find(checker, &checker->inside[machine->index].variables, syntax->name, "variable");
    if (!result->right || !symbol || !symbol->item)
        return NULL;
    Variable *variable = symbol->item;
    variable->is_observed = true;
    result->variable = variable;
    result->type = variable->type;
    uint32_t indices = variable->is_array;
    result = add_index(scope, result, syntax, &indices);
    return whole_if_indexed(scope, result, syntax, indices);
}

const Vertex *resolve_resting_place(Scope *scope, const Machine *machine, Word name,
                                    const char *what)
{
    const Vertex *vertex = checker_find_vertex(scope->checker, machine, name, "vertex");
    if (!vertex || vertex->kind <= VERTEX_BOX)
        return vertex;
    diagnostics_error(scope->checker->diagnostics, name.place,
                      "%s needs a node, exit or box; nothing stays at %s '%s'", what,
                      vertex_kind_name(vertex->kind), vertex->name);
    return NULL;
}

Expression *resolve_channel_name(Scope *scope, const Syntax *syntax)
{
    Expression *channel = resolve_reference(scope, syntax);
    if (!channel || channel->type->kind == TYPE_CHANNEL)
        return channel;
    diagnostics_error(scope->checker->diagnostics, syntax->place,
                      "'%s' is not a channel; its type is %s", syntax->name.text,
                      channel->type->name);
    return NULL;
}

static const char *misuse(const Scope *scope, ChannelKind kind, ChannelUse use)
{
    if (kind == CHANNEL_INTERNAL)
        return NULL;
    if (scope->kind == SCOPE_INVARIANT)
        return "is not internal; invariants and test specifications see internal channels only";
    if (use == USE_CLEAR)
        return "is not internal, so it cannot be cleared";
    if (use == USE_WRITE && kind == CHANNEL_INPUT)
        return "is an input, so the model cannot write it";
    if (use == USE_READ && kind == CHANNEL_OUTPUT)
        return "is an output, so the model cannot read it";
    return NULL;
}

Expression *resolve_channel(Scope *scope, const Syntax *syntax, ChannelUse use)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    if (!resolve_allows(scope, NEEDS_STATE)) {
        diagnostics_error(diagnostics, syntax->place,
                          "only constants may be used here, not the contents of a channel");
        return NULL;
    }
    Expression *channel = resolve_channel_name(scope, syntax);
    const char *problem =
        channel && channel->channel ? misuse(scope, channel->channel->kind, use) : NULL;
    if (problem)
        diagnostics_error(diagnostics, syntax->place, "channel '%s' %s", syntax->name.text,
                          problem);
    return problem ? NULL : channel;
}

Expression *resolve_target(Scope *scope, const Syntax *syntax)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    if (syntax->kind != SYNTAX_NAME) {
        diagnostics_error(diagnostics, syntax->place,
                          "a field is received into a variable, or skipped with '_'");
        return NULL;
    }
    Expression *target = resolve_reference(scope, syntax);
    if (!target || (target->variable && !target->variable->is_parameter) ||
        (target->binding && target->binding->is_assignable))
        return target;
    SymbolKind kind =
        target->variable ? SYMBOL_PARAMETER : resolve_look_up_value(scope, syntax->name.text)->kind;
    diagnostics_error(diagnostics, syntax->place,
                      "'%s' is a %s, and only a variable or a 'let' can change", syntax->name.text,
                      symbol_kind_name(kind));
    return NULL;
}
