#include "emit/authors/dialect.h"

#include "model/print.h"
#include "support/table.h"

#include <inttypes.h>
#include <string.h>

static bool is_binary(const Expression *expression)
{
    return expression->kind >= EXPRESSION_OR;
}

static bool is_connective(const Expression *expression)
{
    return expression->kind == EXPRESSION_OR || expression->kind == EXPRESSION_AND;
}

static void append_operand(Buffer *out, const Expression *operand)
{
    bool is_enclosed = (is_binary(operand) && !is_connective(operand)) ||
                       operand->kind == EXPRESSION_NOT || operand->kind == EXPRESSION_NEGATE ||
                       (operand->is_constant && operand->folded < 0);
    buffer_append(out, is_enclosed ? "(" : "");
    dialect_expression(out, operand);
    buffer_append(out, is_enclosed ? ")" : "");
}

static void append_fields(Buffer *out, Expression *const *fields, size_t count)
{
    buffer_append(out, "<");
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, i > 0 ? "," : "");
        if (fields[i])
            append_operand(out, fields[i]);
        else
            buffer_append(out, "_");
    }
    buffer_append(out, ">");
}

// A chain such as a+b+c gets no inner brackets, which would nest too deeply if it is long.
static void append_chain(Buffer *out, const Expression *chain)
{
    bool is_comparison = chain->kind >= EXPRESSION_EQUAL && chain->kind < EXPRESSION_ADD;
    void (*append)(Buffer *, const Expression *) =
        is_connective(chain) ? dialect_expression : append_operand;
    (chain->left->kind == chain->kind && !is_comparison ? append_chain : append)(out, chain->left);
    if (is_connective(chain))
        buffer_append(out, chain->kind == EXPRESSION_OR ? " || " : " && ");
    else
        buffer_append(out, print_operator(chain->kind));
    append(out, chain->right);
}

void dialect_name(Buffer *out, const char *name, bool is_array, uint32_t element)
{
    if (is_array)
        buffer_printf(out, DIALECT_ELEMENT, name, element);
    else
        buffer_append(out, name);
}

void dialect_type(Buffer *out, const Type *type)
{
    if (type->kind == TYPE_CHANNEL) {
        buffer_append(out, "Chn[");
        dialect_type(out, type->carried);
        buffer_append(out, "]");
    } else {
        buffer_append(out, type->kind == TYPE_RANGE ? "Int" : type->name);
    }
}

static void append_reference(Buffer *out, const char *name, const Expression *index)
{
    dialect_name(out, name, index != NULL, index ? (uint32_t)index->folded : 0);
}

static void append_channel_test(Buffer *out, const Expression *test)
{
    bool is_call = test->kind < EXPRESSION_PRESENT;
    if (is_call)
        buffer_printf(out, "%s(", print_operator(test->kind));
    dialect_expression(out, test->left);
    buffer_append(out, is_call ? ")" : test->kind == EXPRESSION_MATCH ? "[?" : "?");
    if (test->kind == EXPRESSION_HOLDS)
        dialect_type(out, type_member(test->left->type->carried, test->member));
    if (test->kind == EXPRESSION_MATCH) {
        append_fields(out, test->fields, test->field_count);
        buffer_append(out, "]");
    }
}

void dialect_expression(Buffer *out, const Expression *expression)
{
    if (expression->kind == EXPRESSION_CONSTANT) {
        buffer_printf(out, "%" PRId32, expression->folded);
    } else if (expression->kind == EXPRESSION_NOT || expression->kind == EXPRESSION_NEGATE) {
        buffer_append(out, expression->kind == EXPRESSION_NOT ? "!" : "-");
        append_operand(out, expression->left);
    } else if (expression->kind == EXPRESSION_VARIABLE) {
        append_reference(out, expression->variable->name, expression->left);
    } else if (expression->kind == EXPRESSION_CHANNEL) {
        append_reference(out, expression->channel->name, expression->left);
    } else if (expression->kind >= EXPRESSION_LEN && expression->kind <= EXPRESSION_MATCH) {
        append_channel_test(out, expression);
    } else if (is_binary(expression)) {
        buffer_append(out, is_connective(expression) ? "(" : "");
        append_chain(out, expression);
        buffer_append(out, is_connective(expression) ? ")" : "");
    } else {
        print_expression(out, expression);
    }
}

void dialect_action(Buffer *out, const Action *action)
{
    static const char *const signs[] = {[ACTION_ASSIGN] = "=",
                                        [ACTION_SEND] = "!",
                                        [ACTION_RECEIVE] = "?",
                                        [ACTION_PEEK] = "[?]",
                                        [ACTION_DROP] = "?"};
    dialect_expression(out, action->subject);
    buffer_append(out, signs[action->kind]);
    if (action->kind == ACTION_ASSIGN)
        append_operand(out, action->value);
    else if (action->kind != ACTION_DROP)
        append_fields(out, action->fields, action->field_count);
    buffer_append(out, ";");
}

void dialect_initialization(Buffer *out, const Model *model, const Variable *variable,
                            uint32_t element)
{
    int32_t number = variable->initial[variable->initial_count > 1 ? element : 0];
    if (number == 0)
        return;
    dialect_name(out, variable->name, variable->is_array, element);
    buffer_append(out, "=");
    if (variable->type->kind == TYPE_CHANNEL) {
        Channel *const *channel = model->channels;
        while ((*channel)->first_number + (*channel)->size <= (uint32_t)number)
            channel++;
        dialect_name(out, (*channel)->name, (*channel)->is_array,
                     (uint32_t)number - (*channel)->first_number);
    } else {
        dialect_expression(
            out,
            &(Expression){.kind = EXPRESSION_LITERAL, .type = variable->type, .value = number});
    }
    buffer_append(out, ";");
}

bool dialect_arguments(Buffer *out, const Transition *transition)
{
    const Vertex *box = transition->target;
    Arena arena = {0};
    Table given = {0};
    Buffer value = {0};
    bool agree = true;
    for (size_t m = 0; m < box->machine_count; m++) {
        for (size_t p = 0; p < box->machines[m]->parameter_count; p++) {
            const char *name = box->machines[m]->variables[p]->name;
            buffer_clear(&value);
            append_operand(&value, transition->arguments[m][p]);
            const char *before = table_put(&given, name, arena_text(&arena, value.data));
            if (before)
                agree &= strcmp(before, value.data) == 0;
            else
                buffer_printf(out, "%s=%s;", name, value.data);
        }
    }
    buffer_free(&value);
    table_free(&given);
    arena_free(&arena);
    return agree;
}
