#include "model/print.h"

#include <inttypes.h>

typedef enum {
    BINDS_OR,
    BINDS_AND,
    BINDS_NOT,
    BINDS_COMPARE,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_SIGN,
    BINDS_ATOM
} Binding;

static const struct {
    const char *text;
    Binding binding;
} OPERATORS[] = {
    [EXPRESSION_NEGATE] = {"-", BINDS_SIGN},
    [EXPRESSION_NOT] = {"not", BINDS_NOT},
    [EXPRESSION_LEN] = {"len", BINDS_ATOM},
    [EXPRESSION_FULL] = {"full", BINDS_ATOM},
    [EXPRESSION_EMPTY] = {"empty", BINDS_ATOM},
    [EXPRESSION_OR] = {"or", BINDS_OR},
    [EXPRESSION_AND] = {"and", BINDS_AND},
    [EXPRESSION_EQUAL] = {"==", BINDS_COMPARE},
    [EXPRESSION_UNEQUAL] = {"!=", BINDS_COMPARE},
    [EXPRESSION_LESS] = {"<", BINDS_COMPARE},
    [EXPRESSION_LESS_EQUAL] = {"<=", BINDS_COMPARE},
    [EXPRESSION_GREATER] = {">", BINDS_COMPARE},
    [EXPRESSION_GREATER_EQUAL] = {">=", BINDS_COMPARE},
    [EXPRESSION_ADD] = {"+", BINDS_SUM},
    [EXPRESSION_SUBTRACT] = {"-", BINDS_SUM},
    [EXPRESSION_MULTIPLY] = {"*", BINDS_PRODUCT},
    [EXPRESSION_DIVIDE] = {"/", BINDS_PRODUCT},
    [EXPRESSION_REMAINDER] = {"%", BINDS_PRODUCT},
};

const char *print_operator(ExpressionKind kind)
{
    return OPERATORS[kind].text;
}

static Binding binding_of(const Expression *expression)
{
    if (expression->kind == EXPRESSION_LITERAL && expression->value < 0)
        return BINDS_SIGN;
    return OPERATORS[expression->kind].text ? OPERATORS[expression->kind].binding : BINDS_ATOM;
}

static void print_operand(Buffer *out, const Expression *operand, Binding least)
{
    bool enclose = binding_of(operand) < least;
    buffer_append(out, enclose ? "(" : "");
    print_expression(out, operand);
    buffer_append(out, enclose ? ")" : "");
}

static void print_literal(Buffer *out, const Type *type, int32_t value)
{
    if (type->kind == TYPE_BOOL)
        buffer_append(out, value ? "true" : "false");
    else if (type->kind == TYPE_ENUM)
        buffer_printf(out, "%s::%s", type->name, type->names[value]);
    else if (type->kind == TYPE_CHANNEL)
        buffer_append(out, "none");
    else
        buffer_printf(out, "%" PRId32, value);
}

static void print_reference(Buffer *out, const char *name, const Expression *index)
{
    buffer_append(out, name);
    if (index) {
        buffer_append(out, "[");
        print_expression(out, index);
        buffer_append(out, "]");
    }
}

static void print_message(Buffer *out, const Expression *channel, uint32_t member,
                          Expression *const *fields, size_t count)
{
    const Type *carried = channel->type->carried;
    if (carried->kind == TYPE_MULTI || count == 0)
        buffer_append(out, type_member(carried, member)->name);
    buffer_append(out, "<");
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, i > 0 ? ", " : "");
        if (fields[i])
            print_operand(out, fields[i], BINDS_SUM);
        else
            buffer_append(out, "_");
    }
    buffer_append(out, ">");
}

static void print_test(Buffer *out, const Expression *test)
{
    print_expression(out, test->left);
    buffer_append(out, test->kind == EXPRESSION_MATCH ? "[?" : "?");
    if (test->kind == EXPRESSION_HOLDS)
        buffer_append(out, type_member(test->left->type->carried, test->member)->name);
    if (test->kind == EXPRESSION_MATCH) {
        print_message(out, test->left, test->member, test->fields, test->field_count);
        buffer_append(out, "]");
    }
}

static void print_operation(Buffer *out, const Expression *expression)
{
    const char *sign = print_operator(expression->kind);
    Binding binding = binding_of(expression);
    Binding tighter = (Binding)(binding + 1);
    if (binding == BINDS_ATOM) {
        buffer_printf(out, "%s(", sign);
        print_expression(out, expression->left);
        buffer_append(out, ")");
    } else if (binding == BINDS_SIGN || binding == BINDS_NOT) {
        buffer_append(out, binding == BINDS_NOT ? "not " : sign);
        print_operand(out, expression->left, BINDS_ATOM);
    } else {
        print_operand(out, expression->left, binding == BINDS_COMPARE ? tighter : binding);
        buffer_printf(out, " %s ", sign);
        print_operand(out, expression->right, tighter);
    }
}

void print_expression(Buffer *out, const Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        print_literal(out, expression->type, expression->value);
        break;
    case EXPRESSION_CONSTANT:
        print_reference(out, expression->constant->name, expression->left);
        break;
    case EXPRESSION_VARIABLE:
        print_reference(out, expression->variable->name, expression->left);
        break;
    case EXPRESSION_CHANNEL:
        print_reference(out, expression->channel->name, expression->left);
        break;
    case EXPRESSION_BOX_INDEX:
        buffer_append(out, expression->vertex->index_name);
        break;
    case EXPRESSION_AT:
        buffer_printf(out, "at(%s.%s)", expression->vertex->machine->name,
                      expression->vertex->name);
        break;
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
        print_test(out, expression);
        break;
    default:
        print_operation(out, expression);
    }
}

static void print_block(Buffer *out, const Action *first)
{
    buffer_append(out, "{ ");
    print_actions(out, first);
    buffer_append(out, first ? " }" : "}");
}

static void print_conditional(Buffer *out, const Action *action)
{
    buffer_append(out, "if ");
    print_expression(out, action->value);
    buffer_append(out, " ");
    print_block(out, action->then);
    const Action *otherwise = action->otherwise;
    if (!otherwise)
        return;
    buffer_append(out, " else ");
    if (otherwise->kind == ACTION_IF && !otherwise->next)
        print_conditional(out, otherwise);
    else
        print_block(out, otherwise);
}

void print_action(Buffer *out, const Action *action)
{
    static const char *const signs[] = {
        [ACTION_ASSIGN] = " := ", [ACTION_SEND] = "!", [ACTION_RECEIVE] = "?",
        [ACTION_PEEK] = "[?]",    [ACTION_DROP] = "?", [ACTION_CLEAR] = ")"};
    if (action->kind == ACTION_IF) {
        print_conditional(out, action);
        return;
    }
    buffer_append(out, action->kind == ACTION_CLEAR ? "clear(" : "");
    print_expression(out, action->subject);
    buffer_append(out, signs[action->kind]);
    if (action->kind == ACTION_ASSIGN)
        print_expression(out, action->value);
    else if (action->kind == ACTION_SEND && action->field_count == 0)
        buffer_append(out, type_member(action->subject->type->carried, action->member)->name);
    else if (action->kind != ACTION_DROP && action->kind != ACTION_CLEAR)
        print_message(out, action->subject, action->member, action->fields, action->field_count);
}

void print_actions(Buffer *out, const Action *first)
{
    for (const Action *action = first; action; action = action->next) {
        buffer_append(out, action == first ? "" : "; ");
        print_action(out, action);
    }
}
