#include "model/check/resolve.h"

#include "model/check/messages.h"
#include "model/check/samples.h"
#include "model/fold.h"

#include <inttypes.h>

// The type of `none` until its context gives it one.
static const Type NONE = {.kind = TYPE_CHANNEL, .name = "none"};

const Type TYPE_OF_LIST = {.kind = TYPE_STRUCT, .name = "a list"};
const Type TYPE_OF_INSTANCE = {.kind = TYPE_STRUCT, .name = "an instance"};

bool resolve_allows(const Scope *scope, unsigned needs)
{
    static const unsigned forbidden[] = {[SCOPE_CONSTANT] = ~0U,
                                         [SCOPE_VALUE] = ~(unsigned)NEEDS_CHANNEL_NAMES,
                                         [SCOPE_INVARIANT] = NEEDS_ENVIRONMENT,
                                         [SCOPE_TRANSITION] = NEEDS_INSTANCES,
                                         [SCOPE_FUNCTION] = 0};
    return (needs & forbidden[scope->kind]) == 0;
}

// A run may never come to it. Where the value is needed now, resolve_constant finds the fault.
static Expression *warn_of_fault(Scope *scope, Expression *expression, const char *cause)
{
    if (cause && !scope->is_unevaluated && resolve_allows(scope, NEEDS_STATE))
        diagnostics_warning(scope->checker->diagnostics, expression->place,
                            "this faults if it is reached: %s", cause);
    return expression;
}

Expression *resolve_fold(Scope *scope, Expression *expression)
{
    return warn_of_fault(scope, expression, fold_expression(&scope->checker->scratch, expression));
}

Expression *resolve_node(Scope *scope, ExpressionKind kind, Place place, const Type *type)
{
    Expression *expression = ARENA_NEW(scope->checker->arena, Expression);
    *expression = (Expression){.kind = kind, .place = place, .type = type};
    return expression;
}

Expression *resolve_literal(Scope *scope, Place place, const Type *type, int32_t value)
{
    Expression *expression = resolve_node(scope, EXPRESSION_LITERAL, place, type);
    expression->value = value;
    return resolve_fold(scope, expression);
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

static const char *range_fault(Scope *scope, const Expression *value, const Type *type)
{
    if (type->kind != TYPE_RANGE || (value->folded >= type->low && value->folded <= type->high))
        return NULL;
    return arena_printf(&scope->checker->scratch,
                        "%" PRId32 " is outside the range %s, %" PRId32 " to %" PRId32,
                        value->folded, type->name, type->low, type->high);
}

Expression *resolve_store(Scope *scope, Expression *value, const Type *type, const char *what)
{
    if (!resolve_expect(scope, value, type, what))
        return NULL;
    if (value->is_constant)
        return warn_of_fault(scope, value, range_fault(scope, value, type));
    if (resolve_allows(scope, NEEDS_STATE))
        samples_note_stored(scope->checker, type, value->type);
    return value;
}

Expression *resolve_as(Scope *scope, const Syntax *syntax, const Type *type, const char *what)
{
    return syntax ? resolve_store(scope, resolve_expression(scope, syntax), type, what) : NULL;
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
        return resolve_literal(scope, syntax->place, type, symbol->position);
    Suggestion suggestion = {.word = syntax->name.text};
    if (checker_may_suggest(checker, type->count))
        for (size_t i = 0; i < type->count; i++)
            suggestion_consider(&suggestion, type->names[i]);
    diagnostics_error(checker->diagnostics, syntax->name.place, "%s has no literal '%s'%s",
                      type->name, syntax->name.text, suggestion_text(&suggestion));
    return NULL;
}

static Expression *instance_count(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    if (!resolve_allows(scope, NEEDS_INSTANCES)) {
        diagnostics_error(checker->diagnostics, syntax->place,
                          "at(...) is for invariants and test specifications only");
        return NULL;
    }
    const Symbol *machine = checker_find(checker, &checker->machines, syntax->owner, "machine");
    const Vertex *vertex =
        machine ? resolve_resting_place(scope, machine->item, syntax->name, "at(...)") : NULL;
    if (!vertex)
        return NULL;
    Expression *result = resolve_node(scope, EXPRESSION_AT, syntax->place, checker_int(checker));
    result->vertex = vertex;
    return result;
}

// For the two sides of an equality, or the two values of an `if`.
static bool check_alike(Scope *scope, Expression *whole)
{
    Checker *checker = scope->checker;
    Expression *left = whole->left;
    Expression *right = whole->right;
    if (!left || !right)
        return false;
    if (!resolve_types_agree(left->type, right->type)) {
        diagnostics_error(checker->diagnostics, whole->place, "%s %s %s %s",
                          whole->kind == EXPRESSION_COMPARISON ? "cannot compare"
                                                               : "this 'if' gives both",
                          left->type->name, whole->kind == EXPRESSION_COMPARISON ? "with" : "and",
                          right->type->name);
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
        return check_alike(scope, result);
    // `a < b` on two enums is one mistake.
    bool is_alike = result->left && result->right && result->left->type == result->right->type;
    bool left_fits = check_operand(scope, result, result->left);
    if (!is_binary || is_alike)
        return left_fits;
    return check_operand(scope, result, result->right) && left_fits;
}

static ExpressionKind kind_of(Operator operation)
{
    switch (operation) {
    case OPERATOR_IMPLIES:
    case OPERATOR_OR:
    case OPERATOR_AND:
        return EXPRESSION_LOGIC;
    case OPERATOR_NOT:
    case OPERATOR_NEGATE:
    case OPERATOR_ABS:
        return EXPRESSION_UNARY;
    case OPERATOR_EQUAL:
    case OPERATOR_UNEQUAL:
    case OPERATOR_LESS:
    case OPERATOR_LESS_EQUAL:
    case OPERATOR_GREATER:
    case OPERATOR_GREATER_EQUAL:
        return EXPRESSION_COMPARISON;
    case OPERATOR_ADD:
    case OPERATOR_SUBTRACT:
    case OPERATOR_MULTIPLY:
    case OPERATOR_DIVIDE:
    case OPERATOR_REMAINDER:
    case OPERATOR_MIN:
    case OPERATOR_MAX:
        return EXPRESSION_ARITHMETIC;
    case OPERATOR_LEN:
    case OPERATOR_FULL:
    case OPERATOR_EMPTY:
        break;
    }
    return EXPRESSION_QUEUE;
}

static Expression *operation(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    ExpressionKind kind = kind_of(syntax->operation);
    bool is_number = kind == EXPRESSION_ARITHMETIC ||
                     (kind == EXPRESSION_UNARY && syntax->operation != OPERATOR_NOT) ||
                     syntax->operation == OPERATOR_LEN;
    Expression *result = resolve_node(scope, kind, syntax->place,
                                      is_number ? checker_int(checker) : checker_bool(checker));
    result->operation = syntax->operation;
    const Symbol *named = syntax->operation == OPERATOR_LEN
                              ? resolve_look_up_value(scope, syntax->left->name.text)
                              : NULL;
    if (named && named->kind == SYMBOL_CONSTANT) {
        result->kind = EXPRESSION_LENGTH;
        result->left = resolve_list(scope, syntax->left, false);
        return result->left ? resolve_fold(scope, result) : NULL;
    }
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
    if (kind == EXPRESSION_COMPARISON && resolve_allows(scope, NEEDS_STATE)) {
        samples_note_compared(checker, result->left);
        samples_note_compared(checker, result->right);
    }
    return resolve_fold(scope, result);
}

static Expression *conditional(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    Expression *whole = resolve_node(scope, EXPRESSION_CONDITIONAL, syntax->place, NULL);
    const Expression *condition = whole->condition =
        resolve_as(scope, syntax->condition, checker_bool(checker), "the condition of 'if'");
    Scope then = *scope, otherwise = *scope;
    if (condition && condition->is_constant)
        (condition->folded ? &otherwise : &then)->is_unevaluated = true;
    whole->left = resolve_expression(&then, syntax->left);
    whole->right = resolve_expression(&otherwise, syntax->right);
    if (!check_alike(scope, whole) || !condition)
        return NULL;
    whole->type =
        whole->left->type == whole->right->type ? whole->left->type : checker_int(checker);
    return resolve_fold(scope, whole);
}

static Expression *duration(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    int64_t period = checker->model->period;
    if (period > 0 && syntax->milliseconds % period == 0 &&
        syntax->milliseconds / period <= INT32_MAX)
        return resolve_literal(scope, syntax->place, checker_int(checker),
                               (int32_t)(syntax->milliseconds / period));
    if (period > 0)
        diagnostics_error(checker->diagnostics, syntax->place,
                          "this duration is %s periods of %" PRId64 "ms%s",
                          syntax->milliseconds % period ? "no whole number of" : "more", period,
                          syntax->milliseconds % period ? "" : " than an Int can count");
    else if (!checker->has_broken_period)
        diagnostics_error(checker->diagnostics, syntax->place,
                          "a duration needs the model's period; add one, as in 'period: 100ms'");
    return NULL;
}

static Expression *by_kind(Scope *scope, const Syntax *syntax)
{
    switch (syntax->kind) {
    case SYNTAX_NUMBER:
        return resolve_literal(scope, syntax->place, checker_int(scope->checker), syntax->value);
    case SYNTAX_BOOL:
        return resolve_literal(scope, syntax->place, checker_bool(scope->checker), syntax->value);
    case SYNTAX_NONE:
        return resolve_literal(scope, syntax->place, &NONE, 0);
    case SYNTAX_NAME:
        return resolve_reference(scope, syntax);
    case SYNTAX_DURATION:
        return duration(scope, syntax);
    case SYNTAX_MEMBER:
        return resolve_member(scope, syntax);
    case SYNTAX_CALL:
        return functions_call(scope, syntax, false);
    case SYNTAX_QUANTIFIER:
        return binders_quantify(scope, syntax);
    case SYNTAX_CONDITIONAL:
        return conditional(scope, syntax);
    case SYNTAX_LITERAL:
        return qualified_literal(scope, syntax);
    case SYNTAX_CHANNEL:
        return resolve_channel_name(scope, syntax->left);
    case SYNTAX_AT:
        return instance_count(scope, syntax);
    case SYNTAX_TEST:
        return messages_test(scope, syntax);
    case SYNTAX_MATCH:
        return messages_match(scope, syntax);
    case SYNTAX_OPERATION:
        return operation(scope, syntax);
    case SYNTAX_BINDER: // these two are never where an expression is
    case SYNTAX_LIST:
    case SYNTAX_BLANK:
        break;
    }
    diagnostics_error(scope->checker->diagnostics, syntax->place,
                      "'_' has no value; it is for matching and receiving");
    return NULL;
}

Expression *resolve_expression(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    if (++checker->depth > checker->deepest)
        checker->deepest = checker->depth;
    Expression *expression = by_kind(scope, syntax);
    checker->depth--;
    return expression;
}

Expression *resolve_named_value(Scope *scope, const Syntax *syntax)
{
    Expression *value = syntax ? resolve_expression(scope, syntax) : NULL;
    if (!value || (value->type != &NONE && value->type != &TYPE_OF_INSTANCE))
        return value;
    diagnostics_error(scope->checker->diagnostics, value->place, "%s",
                      value->type == &NONE
                          ? "'none' alone does not tell which Chn[T] is meant"
                          : "an instance can only be compared, or have its variables read");
    return NULL;
}

// The first part that no trigger may hold. A function counts as its value, once that is read.
static const Syntax *beyond_trigger(const Scope *scope, const Syntax *syntax)
{
    if (!syntax || syntax->kind == SYNTAX_TEST)
        return NULL;
    if (syntax->kind == SYNTAX_CALL) {
        const Symbol *symbol = functions_look_up(scope, syntax->name.text);
        const Function *function = symbol ? symbol->item : NULL;
        return function && function->value && !function->is_trigger ? syntax : NULL;
    }
    bool connects =
        syntax->kind == SYNTAX_QUANTIFIER
            ? syntax->quantifier == QUANTIFIER_ALL || syntax->quantifier == QUANTIFIER_ANY
            : syntax->kind == SYNTAX_OPERATION && (kind_of(syntax->operation) == EXPRESSION_LOGIC ||
                                                   syntax->operation == OPERATOR_NOT);
    const Syntax *found = connects ? beyond_trigger(scope, syntax->left) : syntax;
    return found ? found : beyond_trigger(scope, syntax->right);
}

bool resolve_is_trigger(const Scope *scope, const Syntax *syntax)
{
    return !beyond_trigger(scope, syntax);
}

Expression *resolve_trigger(Scope *scope, const Syntax *syntax)
{
    Expression *trigger =
        syntax && resolve_is_trigger(scope, syntax) ? resolve_expression(scope, syntax) : NULL;
    const Syntax *beyond = beyond_trigger(scope, syntax);
    if (beyond)
        diagnostics_error(
            scope->checker->diagnostics, beyond->place,
            "a trigger holds only c?, c?Type, 'and', 'or', 'not', 'implies', 'all' and 'any'; "
            "%s%sother conditions belong in the guard",
            beyond->kind == SYNTAX_CALL ? beyond->name.text : "",
            beyond->kind == SYNTAX_CALL ? " has more, and " : "");
    return beyond ? NULL : trigger;
}

bool resolve_constant(Scope *scope, Expression *expression)
{
    if (!expression || expression->is_constant || scope->is_unevaluated)
        return expression != NULL;
    Place place;
    const char *cause = fold_fully(&scope->checker->scratch, expression, &place);
    if (cause)
        diagnostics_error(scope->checker->diagnostics, place, "%s", cause);
    if (cause && (place.source != expression->place.source || place.line != expression->place.line))
        diagnostics_note(scope->checker->diagnostics, expression->place,
                         "the value is needed here");
    return !cause;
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
    Expression *expression = resolve_as(scope, syntax, type, what);
    if (!resolve_constant(scope, expression))
        return false;
    const char *cause = scope->is_unevaluated ? NULL : range_fault(scope, expression, type);
    if (cause)
        diagnostics_error(scope->checker->diagnostics, expression->place, "%s", cause);
    *value = expression->folded;
    return !cause;
}
