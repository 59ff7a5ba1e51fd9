// Promela has no faults and no statements within expressions. So an expression becomes lines of
// checks, which leave the block on a fault, and a value that is safe to evaluate after them.
// Arithmetic goes through `ll` and `mm` into a temporary; the rest stays an expression.
#include "emit/promela/actions.h"

#include "emit/promela/channels.h"
#include "emit/promela/loops.h"
#include "emit/promela/tables.h"

#include <inttypes.h>

size_t promela_local_offset(const Variable *variable)
{
    size_t offset = 0;
    for (size_t i = 0; i < variable->index; i++)
        offset += variable->machine->variables[i]->size;
    return offset;
}

const char *promela_cell(Promela *promela, const Variable *variable, const char *row,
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
                     variable->size, promela_cell(promela, variable, row, "ii"),
                     promela_number(promela, variable->initial[0]));
        promela_line(promela, "ii = 0;");
        return;
    }
    for (size_t i = 0; i < variable->initial_count; i++)
        if (variable->initial[i] != 0)
            promela_line(promela, "%s = %s;",
                         promela_cell(promela, variable, row, PROMELA_TEXT(promela, "%zu", i)),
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
    bool is_stored =
        expression->kind == EXPRESSION_VARIABLE || expression->kind == EXPRESSION_BOUND;
    if (type->kind != TYPE_RANGE || (is_stored && expression->type == type))
        return promela_value(promela, expression);
    return value_between(promela, expression, type->low, type->high, "fault_range");
}

// A number, or the number of a row if there are indices to come.
static const char *list_element(Promela *promela, const Expression *element)
{
    const Expression outermost = {
        .constant = element->constant, .is_constant = true, .folded = ROW_OUTERMOST};
    const Expression *list = element->right ? element->right : &outermost;
    const char *row = promela_value(promela, list);
    const char *position = promela_keep(promela, promela_value(promela, element->left));
    promela_stop_if(promela,
                    PROMELA_TEXT(promela, "%s < 0 || %s >= %s", position, position,
                                 promela_row_length(promela, list, row)),
                    "fault_index");
    promela_line(promela, "%s = %s + %s;", position, position,
                 promela_row_start(promela, list, row));
    if (element->type->kind != TYPE_INT)
        return position;
    return promela_table_value(promela, element->constant, position);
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
    if (kind == OPERATOR_MIN || kind == OPERATOR_MAX)
        return promela_keep(promela,
                            kind == OPERATOR_MIN ? "(ll < mm -> ll : mm)" : "(ll > mm -> ll : mm)");
    if (kind == OPERATOR_DIVIDE || kind == OPERATOR_REMAINDER)
        promela_stop_if(promela, "mm == 0", "fault_division_by_zero");
    if (kind == OPERATOR_REMAINDER)
        return promela_keep(promela, "(mm == -1 -> 0 : ll % mm)");
    promela_stop_if(promela, PROMELA_TEXT(promela, "%s(ll, mm)", overflows[kind]),
                    "fault_overflow");
    if (operation->operation == OPERATOR_ABS)
        return promela_keep(promela, "(mm < 0 -> ll - mm : mm)");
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
    // A value that is no sample might let something fire, so the state is no sure deadlock.
    if (queue.is_sampled &&
        type_field(type_member(subject->type->carried, member), field)->kind == TYPE_INT)
        promela_line(promela, "alive = alive || (%s && %s);", queue.is_sampled,
                     first_is(promela, queue, member));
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

static const char *named_field(Promela *promela, const Expression *field)
{
    PromelaQueue queue = queue_of(promela, field->left, PROMELA_READ);
    const char *is_there = "false", *value = "0";
    for (uint32_t member = 0; member < type_member_count(field->left->type->carried); member++) {
        if (field->positions[member] < 0)
            continue;
        const char *is_it = first_is(promela, queue, member);
        const char *cell =
            read_field(promela, field->left, queue, member, (size_t)field->positions[member]);
        is_there = promela_shorten(promela, PROMELA_TEXT(promela, "%s || %s", is_it, is_there));
        value =
            promela_shorten(promela, PROMELA_TEXT(promela, "(%s -> %s : %s)", is_it, cell, value));
    }
    promela_stop_if(promela, PROMELA_TEXT(promela, "!(%s)", is_there), "fault_field");
    return promela_keep(promela, value);
}

// As in `branch`, the branches stand side by side.
static const char *conditional(Promela *promela, const Expression *rest)
{
    const char *result = promela_temporary(promela);
    size_t chain = promela->chains++, before = promela->temporaries;
    for (; rest->kind == EXPRESSION_CONDITIONAL; rest = rest->right) {
        promela_if(promela, promela_value(promela, rest->condition));
        promela_line(promela, "%s = %s; goto done%zu;", result, promela_value(promela, rest->left),
                     chain);
        promela_fi(promela);
        promela->temporaries = before;
    }
    promela_line(promela, "%s = %s;", result, promela_value(promela, rest));
    promela_line(promela, "done%zu: skip;", chain);
    promela->temporaries = before;
    return result;
}

// Writes the function's body in place. An argument may call the same function, so none is bound
// before all are known.
static const char *call(Promela *promela, const Expression *called)
{
    const Function *function = called->function;
    const Expression *outer = promela->outermost_call;
    if (++promela->copies > PROMELA_MOST_COPIES) {
        if (!promela->excessive_call)
            promela->excessive_call = outer ? outer : called;
        return "0";
    }
    const char *result = promela_temporary(promela);
    size_t before = promela->temporaries;
    const PromelaBound *bound = promela->bound;
    const char **arguments = ARENA_ARRAY(promela->arena, const char *, called->field_count);
    for (size_t i = 0; i < called->field_count; i++)
        arguments[i] = promela_keep(
            promela, promela_value_for(promela, called->fields[i], function->parameters[i].type));
    for (size_t i = 0; i < called->field_count; i++)
        promela_bind(promela, &function->parameters[i], arguments[i]);
    promela->outermost_call = outer ? outer : called;
    promela_line(promela, "skip /* %s */;", function->name);
    promela_actions(promela, function->actions);
    if (function->value)
        promela_line(promela, "%s = %s;", result, promela_value(promela, function->value));
    promela->outermost_call = outer;
    promela->bound = bound;
    promela->temporaries = before;
    return result;
}

static const char *logic(Promela *promela, const Expression *operation)
{
    const char *left = promela_value(promela, operation->left);
    if (operation->operation == OPERATOR_IMPLIES)
        left = PROMELA_TEXT(promela, "(!%s)", left);
    return connect(promela, left, operation->operation == OPERATOR_AND, operation->right, NULL);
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
    case EXPRESSION_OBSERVED: {
        const char *row = expression->right ? promela_value(promela, expression->right) : "me";
        return promela_cell(promela, expression->variable, row,
                            index_of(promela, expression, expression->variable->size));
    }
    case EXPRESSION_CHANNEL:
        return PROMELA_TEXT(promela, "(%" PRIu32 " + %s)", expression->channel->first_number,
                            index_of(promela, expression, expression->channel->size));
    case EXPRESSION_LENGTH:
        return promela_row_length(promela, expression->left,
                                  promela_value(promela, expression->left));
    case EXPRESSION_FIELD:
        return named_field(promela, expression);
    case EXPRESSION_CONDITIONAL:
        return conditional(promela, expression);
    case EXPRESSION_QUANTIFIER:
        return promela_quantifier(promela, expression);
    case EXPRESSION_CALL:
        return call(promela, expression);
    case EXPRESSION_BOUND:
        return promela_bound(promela, expression->binding);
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
        return logic(promela, expression);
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
    size_t chain = promela->chains++, before = promela->temporaries;
    const Action *rest = action;
    do {
        promela->temporaries = before;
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
    size_t before = promela->temporaries;
    for (const Action *action = first; action; action = action->next) {
        if (action->kind == ACTION_LET)
            promela_bind(promela, action->subject->binding, promela_temporary(promela));
        size_t in_scope = promela->temporaries;
        switch (action->kind) {
        case ACTION_ASSIGN:
        case ACTION_LET:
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
        case ACTION_FOR:
            promela_loop(promela, action);
            break;
        case ACTION_CALL:
            call(promela, action->value);
            break;
        case ACTION_IF:
            branch(promela, action);
        }
        promela->temporaries = in_scope;
    }
    promela->temporaries = before;
}
