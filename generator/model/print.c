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
        if (expression->right) {
            buffer_append(out, ", ");
            print_expression(out, expression->right);
        }
        buffer_append(out, ")");
    } else if (precedence == BINDS_SIGN || precedence == BINDS_NOT) {
        buffer_append(out, precedence == BINDS_NOT ? "not " : sign);
        print_operand(out, expression->left, BINDS_ATOM);
    } else {
        print_operand(out, expression->left,
                      precedence == BINDS_COMPARISON || precedence == BINDS_IMPLIES ? tighter
                                                                                    : precedence);
        buffer_printf(out, " %s ", sign);
        print_operand(out, expression->right, tighter);
    }
}

static void print_field(Buffer *out, const Expression *field)
{
    size_t member = 0;
    while (field->positions[member] < 0)
        member++;
    const Type *type = type_member(field->left->type->carried, member);
    print_expression(out, field->left);
    buffer_printf(out, ".%s",
                  type->kind == TYPE_STRUCT ? type->names[field->positions[member]] : "value");
}

void print_domain(Buffer *out, const Binder *binder)
{
    switch (binder->domain) {
    case DOMAIN_RANGE:
        print_operand(out, binder->low, BINDS_SUM);
        buffer_append(out, "..");
        print_operand(out, binder->high, BINDS_SUM);
        break;
    case DOMAIN_TYPE:
        buffer_append(out, binder->binding.type->name);
        break;
    case DOMAIN_LIST:
        print_expression(out, binder->list);
        break;
    case DOMAIN_INSTANCES:
        buffer_append(out, binder->binding.machine->name);
        if (binder->vertex)
            buffer_printf(out, ".%s", binder->vertex->name);
    }
}

static void print_quantifier(Buffer *out, const Expression *quantifier)
{
    buffer_printf(out, "%s(", quantifier_names[quantifier->quantifier]);
    print_expression(out, quantifier->left);
    for (const Binder *binder = quantifier->binders; binder; binder = binder->next) {
        buffer_printf(out, " for %s in ", binder->binding.name);
        print_domain(out, binder);
    }
    if (quantifier->condition) {
        buffer_append(out, " if ");
        print_expression(out, quantifier->condition);
    }
    buffer_append(out, ")");
}

static void print_choice(Buffer *out, const Expression *choice)
{
    for (; choice->kind == EXPRESSION_CONDITIONAL; choice = choice->right) {
        buffer_append(out, "if ");
        print_expression(out, choice->condition);
        buffer_append(out, " { ");
        print_expression(out, choice->left);
        buffer_append(out, " } else ");
    }
    buffer_append(out, "{ ");
    print_expression(out, choice);
    buffer_append(out, " }");
}

static void print_call(Buffer *out, const Expression *call)
{
    buffer_printf(out, "%s(", call->function->name);
    for (size_t i = 0; i < call->field_count; i++) {
        buffer_append(out, i > 0 ? ", " : "");
        print_expression(out, call->fields[i]);
    }
    buffer_append(out, ")");
}

static void print_row(Buffer *out, const Constant *constant, uint32_t position, uint32_t depth)
{
    if (depth == 0) {
        buffer_printf(out, "%" PRId32, constant->values[position]);
        return;
    }
    ListRow row = constant->rows[position];
    buffer_append(out, "[");
    for (uint32_t i = 0; i < row.count; i++) {
        buffer_append(out, i > 0 ? ", " : "");
        print_row(out, constant, row.first + i, depth - 1);
    }
    buffer_append(out, "]");
}

void print_constant(Buffer *out, const Constant *constant)
{
    print_row(out, constant, constant->depth > 0 ? ROW_OUTERMOST : 0, constant->depth);
}

void print_expression(Buffer *out, const Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        print_literal(out, expression->type, expression->value);
        break;
    case EXPRESSION_CONSTANT:
        if (expression->right)
            print_expression(out, expression->right);
        print_reference(out, expression->right ? "" : expression->constant->name, expression->left);
        break;
    case EXPRESSION_OBSERVED:
        buffer_printf(out, "%s.", expression->right->binding->name);
        print_reference(out, expression->variable->name, expression->left);
        break;
    case EXPRESSION_FIELD:
        print_field(out, expression);
        break;
    case EXPRESSION_CONDITIONAL:
        print_choice(out, expression);
        break;
    case EXPRESSION_QUANTIFIER:
        print_quantifier(out, expression);
        break;
    case EXPRESSION_CALL:
        print_call(out, expression);
        break;
    case EXPRESSION_VARIABLE:
        print_reference(out, expression->variable->name, expression->left);
        break;
    case EXPRESSION_CHANNEL:
        print_reference(out, expression->channel->name, expression->left);
        break;
    case EXPRESSION_BOUND:
        buffer_append(out, expression->binding->name);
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
    case EXPRESSION_LENGTH:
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
        buffer_append(out, action->kind == ACTION_CLEAR ? "clear("
                           : action->kind == ACTION_LET ? "let "
                                                        : "");
        print_expression(out, action->subject);
    }
    switch (action->kind) {
    case ACTION_ASSIGN:
    case ACTION_LET:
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
    case ACTION_FOR:
        buffer_printf(out, "for %s in ", action->binder->binding.name);
        print_domain(out, action->binder);
        buffer_append(out, " ");
        print_block(out, action->then);
        break;
    case ACTION_CALL:
        print_call(out, action->value);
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
