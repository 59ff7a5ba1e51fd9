#include "model/check/resolve.h"

#include "model/check/messages.h"
#include "model/check/samples.h"
#include "model/fold.h"

#include <inttypes.h>
#include <string.h>

// The type of `none` until its context gives it one.
static const Type NONE = {.kind = TYPE_CHANNEL, .name = "none"};

static bool is_constant_scope(const Scope *scope)
{
    return scope->kind == SCOPE_CONSTANT || scope->kind == SCOPE_VALUE;
}

// A fault is an error where the value is needed now. Elsewhere, a run may never come to it.
static Expression *report_fault(Scope *scope, Expression *expression, const char *cause)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    if (!cause || scope->is_unevaluated)
        return expression;
    if (is_constant_scope(scope)) {
        diagnostics_error(diagnostics, expression->place, "%s", cause);
        return NULL;
    }
    diagnostics_warning(diagnostics, expression->place, "this faults if it is reached: %s", cause);
    return expression;
}

static Expression *fold(Scope *scope, Expression *expression)
{
    return report_fault(scope, expression, fold_expression(&scope->checker->scratch, expression));
}

Expression *resolve_node(Scope *scope, ExpressionKind kind, Place place, const Type *type)
{
    Expression *expression = ARENA_NEW(scope->checker->arena, Expression);
    *expression = (Expression){.kind = kind, .place = place, .type = type};
    return expression;
}

static Expression *literal(Scope *scope, Place place, const Type *type, int32_t value)
{
    Expression *expression = resolve_node(scope, EXPRESSION_LITERAL, place, type);
    expression->value = value;
    return fold(scope, expression);
}

bool resolve_types_agree(const Type *first, const Type *second)
{
    if (first == &NONE || second == &NONE)
        return first->kind == second->kind;
    return first == second || (type_is_integer(first) && type_is_integer(second));
}

Expression *resolve_expect(Scope *scope, Expression *value, const Type *type, const char *what)
{
    if (!value || !type)
        return NULL;
    if (!resolve_types_agree(value->type, type)) {
        diagnostics_error(scope->checker->diagnostics, value->place, "%s must be %s, not %s", what,
                          type->name, value->type->name);
        return NULL;
    }
    if (value->type == &NONE)
        value->type = type;
    return value;
}

Expression *resolve_store(Scope *scope, Expression *value, const Type *type, const char *what)
{
    if (!resolve_expect(scope, value, type, what))
        return NULL;
    if (!value->is_constant)
        samples_note_stored(scope->checker, type, value->type);
    else if (type->kind == TYPE_RANGE && (value->folded < type->low || value->folded > type->high))
        return report_fault(scope, value,
                            arena_printf(&scope->checker->scratch,
                                         "%" PRId32 " is outside the range %s, %" PRId32
                                         " to %" PRId32,
                                         value->folded, type->name, type->low, type->high));
    return value;
}

Expression *resolve_as(Scope *scope, const Syntax *syntax, const Type *type, const char *what)
{
    return syntax ? resolve_store(scope, resolve_expression(scope, syntax), type, what) : NULL;
}

static const Names *locals_of(const Scope *scope)
{
    static const Names nothing;
    return scope->machine ? &scope->checker->inside[scope->machine->index].variables : &nothing;
}

static void report_unknown(Scope *scope, Word name)
{
    Checker *checker = scope->checker;
    const Names *spaces[] = {locals_of(scope), &checker->globals, &checker->literals};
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
    const char *const words[] = {"true", "false", "none",
                                 scope->box ? scope->box->index_name : NULL};
    for (size_t i = 0; i < COUNT_OF(words) && words[i]; i++)
        suggestion_consider(&suggestion, words[i]);
    diagnostics_error(checker->diagnostics, name.place, "unknown name '%s'%s", name.text,
                      suggestion_text(&suggestion));
}

static bool is_visible(Scope *scope, const Symbol *symbol, Place place)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    bool is_variable = symbol->kind == SYMBOL_VARIABLE || symbol->kind == SYMBOL_PARAMETER;
    if ((is_variable && is_constant_scope(scope)) ||
        (symbol->kind == SYMBOL_CHANNEL && scope->kind == SCOPE_CONSTANT)) {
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

static const Symbol *look_up(Scope *scope, Word name)
{
    Symbol *symbol = table_get(&locals_of(scope)->table, name.text);
    if (!symbol)
        symbol = table_get(&scope->checker->globals.table, name.text);
    if (!symbol)
        symbol = table_get(&scope->checker->literals.table, name.text);
    if (!symbol) {
        report_unknown(scope, name);
        return NULL;
    }
    checker_use(scope->checker, symbol, name.place);
    return !symbol->broken && is_visible(scope, symbol, name.place) ? symbol : NULL;
}

static Expression *named(Scope *scope, Word name, bool *is_array)
{
    Checker *checker = scope->checker;
    if (scope->box && strcmp(name.text, scope->box->index_name) == 0) {
        Expression *index =
            resolve_node(scope, EXPRESSION_BOX_INDEX, name.place, checker_int(checker));
        index->vertex = scope->box;
        return index;
    }
    const Symbol *symbol = look_up(scope, name);
    if (!symbol)
        return NULL;
    if (symbol->kind == SYMBOL_LITERAL)
        return literal(scope, name.place, symbol->item, symbol->position);
    Expression *result = resolve_node(scope, EXPRESSION_CONSTANT, name.place, checker_int(checker));
    if (symbol->kind == SYMBOL_CONSTANT) {
        result->constant = symbol->item;
        *is_array = result->constant->is_list;
    } else if (symbol->kind == SYMBOL_CHANNEL) {
        result->kind = EXPRESSION_CHANNEL;
        result->channel = symbol->item;
        result->type = checker_channel_type(checker, result->channel->type);
        *is_array = result->channel->is_array;
    } else {
        result->kind = EXPRESSION_VARIABLE;
        result->variable = symbol->item;
        result->type = result->variable->type;
        *is_array = result->variable->is_array;
    }
    return result;
}

static Expression *reference(Scope *scope, const Syntax *syntax)
{
    bool is_array = false;
    Expression *result = named(scope, syntax->name, &is_array);
    Expression *index = resolve_as(scope, syntax->left, checker_int(scope->checker), "an index");
    if (!result)
        return NULL;
    if (is_array != (syntax->left != NULL)) {
        diagnostics_error(scope->checker->diagnostics, syntax->place, "'%s' %s", syntax->name.text,
                          is_array ? "has several elements and needs an index"
                                   : "is not an array and takes no index");
        return NULL;
    }
    result->left = index;
    return is_array && !index ? NULL : fold(scope, result);
}

static Expression *qualified_literal(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    const Type *type = checker_find_type(checker, (TypeSyntax){.name = syntax->owner});
    if (!type)
        return NULL;
    if (type->kind != TYPE_ENUM) {
        diagnostics_error(checker->diagnostics, syntax->place, "'%s' is not an enum", type->name);
        return NULL;
    }
    const Symbol *symbol = checker_literal(checker, type, syntax->name);
    if (symbol)
        return literal(scope, syntax->place, type, symbol->position);
    Suggestion suggestion = {.word = syntax->name.text};
    if (checker_may_suggest(checker, type->count))
        for (size_t i = 0; i < type->count; i++)
            suggestion_consider(&suggestion, type->names[i]);
    diagnostics_error(checker->diagnostics, syntax->name.place, "%s has no literal '%s'%s",
                      type->name, syntax->name.text, suggestion_text(&suggestion));
    return NULL;
}

static Expression *channel_name(Scope *scope, const Syntax *syntax)
{
    Expression *channel = reference(scope, syntax);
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
    if (is_constant_scope(scope)) {
        diagnostics_error(diagnostics, syntax->place,
                          "only constants may be used here, not the contents of a channel");
        return NULL;
    }
    Expression *channel = channel_name(scope, syntax);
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
    Expression *target = reference(scope, syntax);
    if (!target || (target->variable && !target->variable->is_parameter))
        return target;
    SymbolKind kind = SYMBOL_LITERAL;
    if (target->variable)
        kind = SYMBOL_PARAMETER;
    else if (target->constant || target->channel)
        kind = target->constant ? SYMBOL_CONSTANT : SYMBOL_CHANNEL;
    diagnostics_error(diagnostics, syntax->place, "'%s' is a %s, and only a variable can change",
                      syntax->name.text, symbol_kind_name(kind));
    return NULL;
}

static Expression *instance_count(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    if (scope->kind != SCOPE_INVARIANT) {
        diagnostics_error(checker->diagnostics, syntax->place,
                          "at(...) is for invariants and test specifications only");
        return NULL;
    }
    const Symbol *machine = checker_find(checker, &checker->machines, syntax->owner, "machine");
    const Vertex *vertex =
        machine ? checker_find_vertex(checker, machine->item, syntax->name, "vertex") : NULL;
    if (!vertex)
        return NULL;
    if (vertex->kind > VERTEX_BOX) {
        diagnostics_error(checker->diagnostics, syntax->name.place,
                          "at(...) needs a node, exit or box; nothing stays at %s '%s'",
                          vertex_kind_name(vertex->kind), vertex->name);
        return NULL;
    }
    Expression *result = resolve_node(scope, EXPRESSION_AT, syntax->place, checker_int(checker));
    result->vertex = vertex;
    return result;
}

static bool check_equality(Scope *scope, Expression *comparison)
{
    Checker *checker = scope->checker;
    Expression *left = comparison->left;
    Expression *right = comparison->right;
    if (!left || !right)
        return false;
    if (!resolve_types_agree(left->type, right->type)) {
        diagnostics_error(checker->diagnostics, comparison->place, "cannot compare %s with %s",
                          left->type->name, right->type->name);
        return false;
    }
    if (left->type == &NONE)
        left->type = right->type != &NONE ? right->type
                                          : checker_channel_type(checker, checker_int(checker));
    if (right->type == &NONE)
        right->type = left->type;
    return true;
}

static bool check_operand(Scope *scope, const Expression *result, Expression *operand)
{
    Checker *checker = scope->checker;
    const Type *type = result->kind == EXPRESSION_COMPARISON ? checker_int(checker) : result->type;
    if (operand && !resolve_types_agree(operand->type, type)) {
        diagnostics_error(checker->diagnostics, operand->place, "'%s' needs %s, not %s",
                          operator_spellings[result->operation].text, type->name,
                          operand->type->name);
        return false;
    }
    return operand != NULL;
}

static bool check_operands(Scope *scope, Expression *result, bool is_binary)
{
    if (result->operation == OPERATOR_EQUAL || result->operation == OPERATOR_UNEQUAL)
        return check_equality(scope, result);
    // `a < b` on two enums is one mistake.
    bool is_alike = result->left && result->right && result->left->type == result->right->type;
    bool left_fits = check_operand(scope, result, result->left);
    if (!is_binary || is_alike)
        return left_fits;
    return check_operand(scope, result, result->right) && left_fits;
}

static ExpressionKind kind_of(Operator operation)
{
    switch (operator_spellings[operation].precedence) {
    case BINDS_OR:
    case BINDS_AND:
        return EXPRESSION_LOGIC;
    case BINDS_NOT:
    case BINDS_SIGN:
        return EXPRESSION_UNARY;
    case BINDS_COMPARISON:
        return EXPRESSION_COMPARISON;
    case BINDS_SUM:
    case BINDS_PRODUCT:
        return EXPRESSION_ARITHMETIC;
    case BINDS_ATOM:
        break;
    }
    return EXPRESSION_QUEUE;
}

static Expression *operation(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    ExpressionKind kind = kind_of(syntax->operation);
    bool is_number = kind == EXPRESSION_ARITHMETIC || syntax->operation == OPERATOR_NEGATE ||
                     syntax->operation == OPERATOR_LEN;
    Expression *result = resolve_node(scope, kind, syntax->place,
                                      is_number ? checker_int(checker) : checker_bool(checker));
    result->operation = syntax->operation;
    if (kind == EXPRESSION_QUEUE) {
        result->left = resolve_channel(scope, syntax->left, USE_READ);
        return result->left ? result : NULL;
    }
    result->left = resolve_expression(scope, syntax->left);
    if (syntax->right) {
        Scope right = *scope;
        right.is_unevaluated |= result->left && fold_stops_early(result);
        result->right = resolve_expression(&right, syntax->right);
    }
    if (!check_operands(scope, result, syntax->right != NULL))
        return NULL;
    if (kind == EXPRESSION_COMPARISON && !is_constant_scope(scope)) {
        samples_note_compared(checker, result->left);
        samples_note_compared(checker, result->right);
    }
    return fold(scope, result);
}

Expression *resolve_expression(Scope *scope, const Syntax *syntax)
{
    switch (syntax->kind) {
    case SYNTAX_NUMBER:
        return literal(scope, syntax->place, checker_int(scope->checker), syntax->value);
    case SYNTAX_BOOL:
        return literal(scope, syntax->place, checker_bool(scope->checker), syntax->value);
    case SYNTAX_NONE:
        return literal(scope, syntax->place, &NONE, 0);
    case SYNTAX_NAME:
        return reference(scope, syntax);
    case SYNTAX_LITERAL:
        return qualified_literal(scope, syntax);
    case SYNTAX_CHANNEL:
        return channel_name(scope, syntax->left);
    case SYNTAX_AT:
        return instance_count(scope, syntax);
    case SYNTAX_TEST:
        return messages_test(scope, syntax);
    case SYNTAX_MATCH:
        return messages_match(scope, syntax);
    case SYNTAX_OPERATION:
        return operation(scope, syntax);
    case SYNTAX_BLANK:
        break;
    }
    diagnostics_error(scope->checker->diagnostics, syntax->place,
                      "'_' has no value; it is for matching and receiving");
    return NULL;
}

static const Syntax *beyond_trigger(const Syntax *syntax)
{
    if (!syntax || syntax->kind == SYNTAX_TEST)
        return NULL;
    if (syntax->kind != SYNTAX_OPERATION ||
        operator_spellings[syntax->operation].precedence > BINDS_NOT)
        return syntax;
    const Syntax *found = beyond_trigger(syntax->left);
    return found ? found : beyond_trigger(syntax->right);
}

Expression *resolve_trigger(Scope *scope, const Syntax *syntax)
{
    const Syntax *beyond = beyond_trigger(syntax);
    if (beyond)
        diagnostics_error(scope->checker->diagnostics, beyond->place,
                          "a trigger holds only c?, c?Type, 'and', 'or' and 'not'; "
                          "other conditions belong in the guard");
    return syntax && !beyond ? resolve_expression(scope, syntax) : NULL;
}

bool resolve_value(Scope *scope, const Syntax *syntax, const Type *type, const char *what,
                   int32_t *value)
{
    if (syntax && syntax->kind == SYNTAX_NAME && !syntax->left && type->kind == TYPE_ENUM) {
        const Symbol *symbol = checker_literal(scope->checker, type, syntax->name);
        if (symbol) {
            *value = symbol->position;
            return true;
        }
    }
    const Expression *expression = resolve_as(scope, syntax, type, what);
    if (expression)
        *value = expression->folded;
    return expression != NULL;
}
