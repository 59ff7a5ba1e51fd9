// One evaluator serves two ends. Folding asks it about one node, whose operands have their values
// already, and it gives up at anything that is not constant. Where the checker needs a value now,
// as for a `size`, it runs the whole expression: a Binding then holds its value, which is enough as
// no function reaches itself.
#include "model/fold.h"

#include "support/limits.h"

typedef struct {
    Arena *arena;
    bool runs_all;
    bool has_stopped;  // every value is 0 from then on
    const char *cause; // of a fault, if that is why
    Place place;
    int64_t rounds;
} Evaluator;

static int32_t compute(Evaluator *evaluator, const Expression *expression);

static int32_t stop(Evaluator *evaluator, const Expression *expression, const char *cause)
{
    if (!evaluator->has_stopped)
        *evaluator = (Evaluator){evaluator->arena, false, true, cause, expression->place, 0};
    return 0;
}

static int32_t value_of(Evaluator *evaluator, const Expression *expression)
{
    if (expression->is_constant)
        return expression->folded;
    return evaluator->runs_all ? compute(evaluator, expression) : stop(evaluator, expression, NULL);
}

static int32_t narrow(Evaluator *evaluator, const Expression *expression, int64_t value)
{
    if (value < INT32_MIN || value > INT32_MAX)
        return stop(evaluator, expression, "overflow: the result does not fit an Int");
    return (int32_t)value;
}

static int32_t index_of(Evaluator *evaluator, const Expression *element, const char *name,
                        size_t size)
{
    int32_t index = element->left ? value_of(evaluator, element->left) : 0;
    if (index >= 0 && (size_t)index < size)
        return index;
    return stop(
        evaluator, element,
        arena_printf(evaluator->arena, "index %" PRId32 " is out of bounds for %s'%s', of size %zu",
                     index, element->right && element->constant ? "this row of " : "", name, size));
}

static int32_t element_of(Evaluator *evaluator, const Expression *element)
{
    const Constant *constant = element->constant;
    if (!element->left)
        return constant->depth > 0 ? ROW_OUTERMOST : constant->values[0];
    ListRow row =
        constant->rows[element->right ? value_of(evaluator, element->right) : ROW_OUTERMOST];
    int32_t position = (int32_t)row.first + index_of(evaluator, element, constant->name, row.count);
    if (evaluator->has_stopped)
        return 0;
    return element->type->kind == TYPE_INT ? constant->values[position] : position;
}

static int64_t apply(Operator operation, int64_t left, int64_t right)
{
    switch (operation) {
    case OPERATOR_NEGATE:
        return -left;
    case OPERATOR_ABS:
        return left < 0 ? -left : left;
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
    case OPERATOR_MIN:
        return left < right ? left : right;
    case OPERATOR_MAX:
        return left > right ? left : right;
    case OPERATOR_IMPLIES: // that did not stop early
    case OPERATOR_OR:
    case OPERATOR_AND:
    case OPERATOR_LEN: // never constant
    case OPERATOR_FULL:
    case OPERATOR_EMPTY:
        break;
    }
    return right;
}

static bool decides(const Expression *operation, int32_t left)
{
    return operation->kind == EXPRESSION_LOGIC && left == (operation->operation == OPERATOR_OR);
}

bool fold_stops_early(const Expression *operation)
{
    return operation->left->is_constant && decides(operation, operation->left->folded);
}

static int32_t operate(Evaluator *evaluator, const Expression *expression)
{
    Operator operation = expression->operation;
    bool divides = operation == OPERATOR_DIVIDE || operation == OPERATOR_REMAINDER;
    // Folding finds this fault whatever is divided.
    int32_t left = divides && !evaluator->runs_all && expression->right->is_constant &&
                           expression->right->folded == 0
                       ? 0
                       : value_of(evaluator, expression->left);
    if (decides(expression, left))
        return operation != OPERATOR_AND;
    int32_t right = expression->right ? value_of(evaluator, expression->right) : 0;
    if (divides && right == 0)
        return stop(evaluator, expression, "division by zero");
    return narrow(evaluator, expression, apply(operation, left, right));
}

static Span span_of(Evaluator *evaluator, const Binder *binder)
{
    const Type *type = binder->binding.type;
    switch (binder->domain) {
    case DOMAIN_RANGE: {
        int64_t low = value_of(evaluator, binder->low);
        int64_t high = value_of(evaluator, binder->high);
        return (Span){low, high < low ? 0 : high - low + 1};
    }
    case DOMAIN_TYPE:
        return (Span){type->low, (int64_t)type->high - type->low + 1};
    case DOMAIN_LIST: {
        ListRow row = binder->list->constant->rows[value_of(evaluator, binder->list)];
        return (Span){row.first, row.count};
    }
    case DOMAIN_INSTANCES:
        break;
    }
    evaluator->has_stopped = true;
    return (Span){0};
}

bool fold_domain(const Binder *binder, Span *span)
{
    Evaluator evaluator = {0};
    *span = span_of(&evaluator, binder);
    span->count = evaluator.has_stopped ? 0 : span->count;
    return !evaluator.has_stopped;
}

int32_t fold_domain_value(const Binder *binder, int64_t position)
{
    return binder->list ? binder->list->constant->values[position] : (int32_t)position;
}

// Adds up the values; for `all` it counts those that are false. One is enough for `all` and `any`.
static void gather(Evaluator *evaluator, const Expression *whole, Binder *binder, int64_t *total)
{
    if (!binder) {
        if (!whole->condition || value_of(evaluator, whole->condition))
            *total += value_of(evaluator, whole->left) ^ (whole->quantifier == QUANTIFIER_ALL);
        return;
    }
    Span span = span_of(evaluator, binder);
    evaluator->rounds += span.count;
    if (evaluator->rounds > LIMIT_ROUNDS)
        stop(evaluator, whole,
             arena_printf(evaluator->arena, "this takes too many rounds; the limit is %d",
                          LIMIT_ROUNDS));
    bool one_decides = whole->quantifier == QUANTIFIER_ALL || whole->quantifier == QUANTIFIER_ANY;
    for (int64_t i = 0; i < span.count && !evaluator->has_stopped && !(one_decides && *total);
         i++) {
        binder->binding.value = fold_domain_value(binder, span.first + i);
        gather(evaluator, whole, binder->next, total);
    }
}

static int32_t quantify(Evaluator *evaluator, const Expression *whole)
{
    int64_t total = 0;
    gather(evaluator, whole, whole->binders, &total);
    return narrow(evaluator, whole, whole->quantifier == QUANTIFIER_ALL ? !total : total);
}

// An argument may call the same function, so none is bound before all are known.
static void bind_from(Evaluator *evaluator, const Expression *call, size_t position, size_t last)
{
    Binding *parameter = &call->function->parameters[position];
    const Type *type = parameter->type;
    int32_t value = value_of(evaluator, call->fields[position]);
    if (type->kind == TYPE_RANGE && (value < type->low || value > type->high))
        stop(evaluator, call->fields[position],
             arena_printf(evaluator->arena, "%" PRId32 " is outside the range %s", value,
                          type->name));
    if (position < last)
        bind_from(evaluator, call, position + 1, last);
    parameter->value = value;
}

static int32_t compute(Evaluator *evaluator, const Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        return expression->value;
    case EXPRESSION_CONSTANT:
        return element_of(evaluator, expression);
    case EXPRESSION_LENGTH:
        return (int32_t)expression->left->constant->rows[value_of(evaluator, expression->left)]
            .count;
    case EXPRESSION_CHANNEL:
        return (int32_t)expression->channel->first_number + index_of(evaluator, expression,
                                                                     expression->channel->name,
                                                                     expression->channel->size);
    case EXPRESSION_VARIABLE:
    case EXPRESSION_OBSERVED:
        index_of(evaluator, expression, expression->variable->name, expression->variable->size);
        break;
    case EXPRESSION_UNARY:
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        return operate(evaluator, expression);
    case EXPRESSION_CONDITIONAL:
        return value_of(evaluator, value_of(evaluator, expression->condition) ? expression->left
                                                                              : expression->right);
    case EXPRESSION_BOUND:
        if (evaluator->runs_all)
            return expression->binding->value;
        break;
    case EXPRESSION_QUANTIFIER:
        if (evaluator->runs_all)
            return quantify(evaluator, expression);
        break;
    case EXPRESSION_CALL:
        if (evaluator->runs_all && expression->field_count > 0)
            bind_from(evaluator, expression, 0, expression->field_count - 1);
        if (evaluator->runs_all)
            return value_of(evaluator, expression->function->value);
        break;
    case EXPRESSION_AT:
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
    case EXPRESSION_FIELD:
        break;
    }
    return stop(evaluator, expression, NULL);
}

static const char *settle(Evaluator *evaluator, Expression *expression)
{
    int32_t value = compute(evaluator, expression);
    expression->is_constant = !evaluator->has_stopped;
    expression->folded = expression->is_constant ? value : 0;
    return evaluator->cause;
}

const char *fold_expression(Arena *arena, Expression *expression)
{
    return settle(&(Evaluator){.arena = arena}, expression);
}

const char *fold_fully(Arena *arena, Expression *expression, Place *place)
{
    Evaluator evaluator = {.arena = arena, .runs_all = true};
    const char *cause = settle(&evaluator, expression);
    *place = evaluator.place;
    return cause;
}
