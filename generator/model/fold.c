#include "model/fold.h"

#include <inttypes.h>

static void set_value(Expression *expression, int32_t value)
{
    expression->is_constant = true;
    expression->folded = value;
}

bool fold_stops_early(const Expression *operation)
{
    return operation->kind == EXPRESSION_LOGIC && operation->left->is_constant &&
           operation->left->folded == (operation->operation == OPERATOR_OR);
}

static const char *fold_element(Arena *arena, Expression *expression, const char *name, size_t size)
{
    if (expression->left && !expression->left->is_constant)
        return NULL;
    int32_t index = expression->left ? expression->left->folded : 0;
    if (index < 0 || (size_t)index >= size)
        return arena_printf(arena, "index %" PRId32 " is out of bounds for '%s', of size %zu",
                            index, name, size);
    if (expression->kind == EXPRESSION_CONSTANT)
        set_value(expression, expression->constant->values[index]);
    else if (expression->kind == EXPRESSION_CHANNEL)
        set_value(expression, (int32_t)expression->channel->first_number + index);
    return NULL;
}

static int64_t apply(Operator kind, int64_t left, int64_t right)
{
    switch (kind) {
    case OPERATOR_NEGATE:
        return -left;
    case OPERATOR_NOT:
        return !left;
    case OPERATOR_EQUAL:
        return left == right;
    case OPERATOR_UNEQUAL:
        return left != right;
    case OPERATOR_LESS:
        return left < right;
    case OPERATOR_LESS_EQUAL:
        return left <= right;
    case OPERATOR_GREATER:
        return left > right;
    case OPERATOR_GREATER_EQUAL:
        return left >= right;
    case OPERATOR_ADD:
        return left + right;
    case OPERATOR_SUBTRACT:
        return left - right;
    case OPERATOR_MULTIPLY:
        return left * right;
    case OPERATOR_DIVIDE:
        return left / right;
    case OPERATOR_REMAINDER:
        return left % right;
    case OPERATOR_OR: // that did not stop early
    case OPERATOR_AND:
    case OPERATOR_LEN: // never constant
    case OPERATOR_FULL:
    case OPERATOR_EMPTY:
        break;
    }
    return right;
}

static const char *fold_operation(Expression *expression)
{
    Operator kind = expression->operation;
    const Expression *left = expression->left;
    if (fold_stops_early(expression)) {
        set_value(expression, left->folded);
        return NULL;
    }
    if (expression->right && !expression->right->is_constant)
        return NULL;
    int64_t right = expression->right ? expression->right->folded : 0;
    bool divides = kind == OPERATOR_DIVIDE || kind == OPERATOR_REMAINDER;
    if (divides && right == 0)
        return "division by zero";
    if (!left->is_constant)
        return NULL;
    int64_t value = apply(kind, left->folded, right);
    if (value < INT32_MIN || value > INT32_MAX)
        return "overflow: the result does not fit an Int";
    set_value(expression, (int32_t)value);
    return NULL;
}

const char *fold_expression(Arena *arena, Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        set_value(expression, expression->value);
        return NULL;
    case EXPRESSION_CONSTANT:
        return fold_element(arena, expression, expression->constant->name,
                            expression->constant->count);
    case EXPRESSION_VARIABLE:
        return fold_element(arena, expression, expression->variable->name,
                            expression->variable->size);
    case EXPRESSION_CHANNEL:
        return fold_element(arena, expression, expression->channel->name,
                            expression->channel->size);
    case EXPRESSION_UNARY:
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        return fold_operation(expression);
    case EXPRESSION_BOX_INDEX:
    case EXPRESSION_AT:
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
        break;
    }
    return NULL;
}
