#include "model/print.h"

#include <inttypes.h>

static Precedence precedence_of(const Expression *expression)
{
    ExpressionKind kind = expression->kind;
    if (kind == EXPRESSION_UNARY || kind == EXPRESSION_LOGIC || kind == EXPRESSION_COMPARISON ||
        kind == EXPRESSION_ARITHMETIC)
        return operator_spellings[expression->operation].precedence;
    return kind == EXPRESSION_LITERAL && expression->value < 0 ? BINDS_SIGN : BINDS_ATOM;
}

static void print_operand(Buffer *out, const Expression *operand, Precedence least)
{
    bool enclose = precedence_of(operand) < least;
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
    const char *sign = operator_spellings[expression->operation].text;
    Precedence precedence = precedence_of(expression);
    Precedence tighter = (Precedence)(precedence + 1);
    if (precedence == BINDS_ATOM) {
        buffer_printf(out, "%s(", sign);
        print_expression(out, expression->left);
        buffer_append(out, ")");
    } else if (precedence == BINDS_SIGN || precedence == BINDS_NOT) {
        buffer_append(out, precedence == BINDS_NOT ? "not " : sign);
        print_operand(out, expression->left, BINDS_ATOM);
    } else {
        print_operand(out, expression->left, precedence == BINDS_COMPARISON ? tighter : precedence);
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
    case EXPRESSION_QUEUE:
    case EXPRESSION_UNARY:
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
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

static void print_transfer(Buffer *out, const Action *action)
{
    bool sends = action->kind == ACTION_SEND;
    buffer_append(out, sends ? "!" : action->kind == ACTION_PEEK ? "[?]" : "?");
    if (sends && action->field_count == 0)
        buffer_append(out, type_member(action->subject->type->carried, action->member)->name);
    else
        print_message(out, action->subject, action->member, action->fields, action->field_count);
}

void print_action(Buffer *out, const Action *action)
{
    if (action->subject) {
        buffer_append(out, action->kind == ACTION_CLEAR ? "clear(" : "");
        print_expression(out, action->subject);
    }
    switch (action->kind) {
    case ACTION_ASSIGN:
        buffer_append(out, " := ");
        print_expression(out, action->value);
        break;
    case ACTION_SEND:
    case ACTION_RECEIVE:
    case ACTION_PEEK:
        print_transfer(out, action);
        break;
    case ACTION_DROP:
    case ACTION_CLEAR:
        buffer_append(out, action->kind == ACTION_DROP ? "?" : ")");
        break;
    case ACTION_IF:
        print_conditional(out, action);
    }
}

void print_actions(Buffer *out, const Action *first)
{
    for (const Action *action = first; action; action = action->next) {
        buffer_append(out, action == first ? "" : "; ");
        print_action(out, action);
    }
}
