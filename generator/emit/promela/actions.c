// Promela has no faults and no statements within expressions. So an expression becomes lines of
// checks, which leave the block on a fault, and a value that is safe to evaluate after them.
// Arithmetic goes through `ll` and `mm` into a temporary; the rest stays an expression.
#include "emit/promela/actions.h"

#include "emit/promela/channels.h"

#include <inttypes.h>
#include <stdlib.h>

size_t promela_local_offset(const Variable *variable)
{
    size_t offset = 0;
    for (size_t i = 0; i < variable->index; i++)
        offset += variable->machine->variables[i]->size;
    return offset;
}

static const char *cell_of(Promela *promela, const Variable *variable, const char *row,
                           const char *index)
{
    if (variable->machine)
        return PROMELA_TEXT(promela, "LOCAL(%s, %zu%s%s)", row, promela_local_offset(variable),
                            variable->is_array ? " + " : "", variable->is_array ? index : "");
    const char *name = promela->globals[variable->index];
    return variable->is_array ? PROMELA_TEXT(promela, "%s[%s]", name, index) : name;
}

void promela_initialize(Promela *promela, const Variable *variable, const char *row)
{
    if (variable->is_array && variable->initial_count == 1 && variable->initial[0] != 0) {
        promela_line(promela, "ii = 0;");
        promela_line(promela, "do :: ii < %" PRIu32 " -> %s = %s; ii++ :: else -> break od;",
                     variable->size, cell_of(promela, variable, row, "ii"),
                     promela_number(promela, variable->initial[0]));
        promela_line(promela, "ii = 0;");
        return;
    }
    for (size_t i = 0; i < variable->initial_count; i++)
        if (variable->initial[i] != 0)
            promela_line(promela, "%s = %s;",
                         cell_of(promela, variable, row, PROMELA_TEXT(promela, "%zu", i)),
                         promela_number(promela, variable->initial[i]));
}

static void stop_outside(Promela *promela, const char *value, int64_t low, int64_t high,
                         const char *cause)
{
    promela_stop_if(promela,
                    PROMELA_TEXT(promela, "%s < %s || %s > %s", value, promela_number(promela, low),
                                 value, promela_number(promela, high)),
                    cause);
}

static const char *value_between(Promela *promela, const Expression *expression, int64_t low,
                                 int64_t high, const char *cause)
{
    const char *value = promela_value(promela, expression);
    if (expression->is_constant && expression->folded >= low && expression->folded <= high)
        return value;
    if (expression->is_constant)
        value = promela_keep(promela, value); // or Spin would refuse it as an index
    stop_outside(promela, value, low, high, cause);
    return value;
}

static const char *index_of(Promela *promela, const Expression *element, size_t size)
{
    if (!element->left)
        return "0";
    const char *index = value_between(promela, element->left, 0, (int64_t)size - 1, "fault_index");
    // Spin refuses an array within its own index.
    return element->left->is_constant ? index : promela_keep(promela, index);
}

const char *promela_value_for(Promela *promela, const Expression *expression, const Type *type)
{
    if (type->kind != TYPE_RANGE || expression->type == type)
        return promela_value(promela, expression);
    return value_between(promela, expression, type->low, type->high, "fault_range");
}

static const char *list_element(Promela *promela, const Expression *element)
{
    const Constant *list = element->constant;
    const char *index = index_of(promela, element, list->count);
    const char *result = promela_temporary(promela);
    promela_line(promela, "if // %s", list->name);
    for (size_t i = 0; i < list->count; i++)
        promela_line(promela, ":: %s == %zu -> %s = %s", index, i, result,
                     promela_number(promela, list->values[i]));
    promela_line(promela, "fi;");
    return result;
}

// Each test is made so that it cannot overflow itself; the macros are in the template.
static const char *arithmetic(Promela *promela, const Expression *operation)
{
    static const char *const overflows[] = {[OPERATOR_ADD] = "SUM_OVERFLOWS",
                                            [OPERATOR_SUBTRACT] = "DIFFERENCE_OVERFLOWS",
                                            [OPERATOR_MULTIPLY] = "PRODUCT_OVERFLOWS",
                                            [OPERATOR_DIVIDE] = "QUOTIENT_OVERFLOWS"};
    bool negates = operation->kind == EXPRESSION_UNARY;
    Operator kind = negates ? OPERATOR_SUBTRACT : operation->operation;
    size_t before = promela->temporaries;
    const char *left = negates ? "0" : promela_value(promela, operation->left);
    const char *right = promela_value(promela, negates ? operation->left : operation->right);
    promela_line(promela, "ll = %s; mm = %s;", left, right);
    promela->temporaries = before;
    if (kind == OPERATOR_DIVIDE || kind == OPERATOR_REMAINDER)
        promela_stop_if(promela, "mm == 0", "fault_division_by_zero");
    if (kind == OPERATOR_REMAINDER)
        return promela_keep(promela, "(mm == -1 -> 0 : ll % mm)");
    promela_stop_if(promela, PROMELA_TEXT(promela, "%s(ll, mm)", overflows[kind]),
                    "fault_overflow");
    return promela_keep(promela, PROMELA_TEXT(promela, "ll %s mm", operator_spellings[kind].text));
}

// `left and right`, or `left or right`. The checks of the right side run only if it is needed.
static const char *connect(Promela *promela, const char *left, bool is_and, const Expression *right,
                           const char *equal_to)
{
    Buffer checks = {0}, *outer = promela_divert(promela, &checks);
    promela->indent++;
    const char *value = promela_value(promela, right);
    promela->indent--;
    promela_divert(promela, outer);
    if (equal_to)
        value = PROMELA_TEXT(promela, "(%s == %s)", equal_to, value);
    if (checks.length == 0)
        return promela_shorten(
            promela, PROMELA_TEXT(promela, "(%s %s %s)", left, is_and ? "&&" : "||", value));

    const char *result = promela_keep(promela, left);
    promela_if(promela, PROMELA_TEXT(promela, "%s%s", is_and ? "" : "!", result));
    buffer_append(promela->out, buffer_text(&checks));
    promela_line(promela, "%s = %s;", result, value);
    promela_fi(promela);
    buffer_free(&checks);
    return result;
}

static PromelaQueue queue_of(Promela *promela, const Expression *subject, PromelaUse use)
{
    return promela_queue(promela, subject, promela_value(promela, subject), use);
}

static const char *first_is(Promela *promela, PromelaQueue queue, uint32_t member)
{
    return PROMELA_TEXT(promela, "(queue[%s] > 0 && queue[%s + 1] == %" PRIu32 ")", queue.start,
                        queue.start, member);
}

static const char *read_field(Promela *promela, const Expression *subject, PromelaQueue queue,
                              uint32_t member, size_t field)
{
    promela_note_read(promela, subject, member, field);
    return PROMELA_TEXT(promela, "queue[%s + %zu]", queue.start, 2 + field);
}

static const char *question(Promela *promela, const Expression *asked)
{
    PromelaQueue queue = queue_of(promela, asked->left, PROMELA_READ);
    if (asked->kind == EXPRESSION_PRESENT)
        return PROMELA_TEXT(promela, "(queue[%s] > 0)", queue.start);
    if (expression_applies(asked, EXPRESSION_QUEUE, OPERATOR_LEN))
        return PROMELA_TEXT(promela, "queue[%s]", queue.start);
    if (asked->kind == EXPRESSION_QUEUE)
        return PROMELA_TEXT(promela, "(queue[%s] == %s)", queue.start,
                            asked->operation == OPERATOR_FULL ? queue.bound : "0");
    const char *holds = first_is(promela, queue, asked->member);
    for (size_t i = 0; asked->kind == EXPRESSION_MATCH && i < asked->field_count; i++)
        if (asked->fields[i])
            holds = connect(promela, holds, true, asked->fields[i],
                            read_field(promela, asked->left, queue, asked->member, i));
    return holds;
}

static const char *count_at(Promela *promela, const Vertex *vertex)
{
    const char *count = promela_temporary(promela);
    promela_line(promela, "count_at(%s, %s);", promela->vertices[vertex->index], count);
    return count;
}

static const char *value_of(Promela *promela, const Expression *expression)
{
    if (expression->is_constant)
        return promela_number(promela, expression->folded);
    Operator operation = expression->operation;
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        return promela_number(promela, expression->value);
    case EXPRESSION_CONSTANT:
        return list_element(promela, expression);
    case EXPRESSION_VARIABLE:
        return cell_of(promela, expression->variable, "me",
                       index_of(promela, expression, expression->variable->size));
    case EXPRESSION_CHANNEL:
        return PROMELA_TEXT(promela, "(%" PRIu32 " + %s)", expression->channel->first_number,
                            index_of(promela, expression, expression->channel->size));
    case EXPRESSION_LENGTH:
    case EXPRESSION_OBSERVED:
    case EXPRESSION_FIELD:
    case EXPRESSION_CONDITIONAL:
    case EXPRESSION_QUANTIFIER:
    case EXPRESSION_CALL:
        abort();
    case EXPRESSION_BOUND:
        return "nth";
    case EXPRESSION_AT:
        return count_at(promela, expression->vertex);
    case EXPRESSION_UNARY:
        if (operation != OPERATOR_NOT)
            return arithmetic(promela, expression);
        return PROMELA_TEXT(promela, "(!%s)", promela_value(promela, expression->left));
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
        return question(promela, expression);
    case EXPRESSION_LOGIC:
        return connect(promela, promela_value(promela, expression->left), operation == OPERATOR_AND,
                       expression->right, NULL);
    case EXPRESSION_ARITHMETIC:
        return arithmetic(promela, expression);
    case EXPRESSION_COMPARISON:
        break;
    }
    const char *left = promela_value(promela, expression->left);
    const char *right = promela_value(promela, expression->right);
    return PROMELA_TEXT(promela, "(%s %s %s)", left, operator_spellings[operation].text, right);
}

const char *promela_value(Promela *promela, const Expression *expression)
{
    return promela_shorten(promela, value_of(promela, expression));
}

static void assign(Promela *promela, const Action *action)
{
    const char *value = promela_value_for(promela, action->value, action->subject->type);
    const char *target = promela_value(promela, action->subject);
    promela_line(promela, "%s = %s;", target, value);
}

// The fields are evaluated even if the message is lost, and may ask for the queue's length.
static void send(Promela *promela, const Action *action)
{
    const Type *member = type_member(action->subject->type->carried, action->member);
    PromelaQueue queue = queue_of(promela, action->subject, PROMELA_WRITE);
    const char **values = ARENA_ARRAY(promela->arena, const char *, action->field_count);
    for (size_t i = 0; i < action->field_count; i++)
        values[i] = promela_value_for(promela, action->fields[i], type_field(member, i));
    promela_if(promela, PROMELA_TEXT(promela, "queue[%s] < %s", queue.start, queue.bound));
    promela_line(promela, "ii = %s + 1 + queue[%s] * %zu;", queue.start, queue.start, queue.width);
    promela_line(promela, "queue[ii] = %" PRIu32 ";", action->member);
    for (size_t i = 0; i < action->field_count; i++)
        promela_line(promela, "queue[ii + %zu] = %s;", 1 + i, values[i]);
    promela_line(promela, "queue[%s]++;", queue.start);
    promela_fi(promela);
}

static void drop(Promela *promela, PromelaQueue queue, const char *is_internal)
{
    promela_if(promela, PROMELA_TEXT(promela, "%s && queue[%s] > 0", is_internal, queue.start));
    promela_line(promela, "drop_message(%s, %zu);", queue.start, queue.width);
    promela_fi(promela);
}

static void receive(Promela *promela, const Action *action)
{
    const Type *member = type_member(action->subject->type->carried, action->member);
    PromelaQueue queue = queue_of(promela, action->subject, PROMELA_READ);
    // A target may be the variable that names the channel.
    const char *is_internal =
        queue.is_internal[0] == '(' ? promela_keep(promela, queue.is_internal) : queue.is_internal;
    promela_if(promela, first_is(promela, queue, action->member));
    for (size_t i = 0; i < action->field_count; i++) {
        const Expression *target = action->fields[i];
        if (!target)
            continue;
        const char *value = read_field(promela, action->subject, queue, action->member, i);
        if (target->type->kind == TYPE_RANGE && target->type != type_field(member, i))
            stop_outside(promela, value, target->type->low, target->type->high, "fault_range");
        const char *cell = promela_value(promela, target);
        promela_line(promela, "%s = %s;", cell, value);
    }
    if (action->kind == ACTION_RECEIVE && is_internal[0] != 'f')
        drop(promela, queue, is_internal);
    else
        promela_line(promela, "skip;");
    promela_fi(promela);
}

static void empty_out(Promela *promela, const Action *action)
{
    bool clears = action->kind == ACTION_CLEAR;
    PromelaQueue queue = queue_of(promela, action->subject, clears ? PROMELA_CLEAR : PROMELA_READ);
    if (clears)
        promela_line(promela, "ZERO(queue, %s, 1 + %s * %zu);", queue.start, queue.bound,
                     queue.width);
    else
        drop(promela, queue, queue.is_internal);
}

// The branches of `else if` stand side by side, as Spin cannot nest them to any depth.
static void branch(Promela *promela, const Action *action)
{
    size_t chain = promela->chains++;
    const Action *rest = action;
    do {
        promela->temporaries = 0;
        promela_if(promela, promela_value(promela, rest->value));
        promela_actions(promela, rest->then);
        rest = rest->otherwise;
        if (rest)
            promela_line(promela, "goto done%zu;", chain);
        else
            promela_line(promela, "skip;");
        promela_fi(promela);
    } while (rest && rest->kind == ACTION_IF && !rest->next);
    promela_actions(promela, rest);
    if (action->otherwise)
        promela_line(promela, "done%zu: skip;", chain);
}

void promela_actions(Promela *promela, const Action *first)
{
    for (const Action *action = first; action; action = action->next) {
        promela->temporaries = 0;
        switch (action->kind) {
        case ACTION_ASSIGN:
            assign(promela, action);
            break;
        case ACTION_SEND:
            send(promela, action);
            break;
        case ACTION_RECEIVE:
        case ACTION_PEEK:
            receive(promela, action);
            break;
        case ACTION_DROP:
        case ACTION_CLEAR:
            empty_out(promela, action);
            break;
        case ACTION_LET:
        case ACTION_FOR:
        case ACTION_CALL:
            abort();
        case ACTION_IF:
            branch(promela, action);
        }
    }
}
