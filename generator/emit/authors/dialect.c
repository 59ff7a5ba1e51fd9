#include "emit/authors/dialect.h"

#include "model/print.h"
#include "support/table.h"

#include <inttypes.h>
#include <string.h>

static void append_operand(Buffer *out, const Expression *operand)
{
    bool is_enclosed =
        operand->kind == EXPRESSION_COMPARISON || operand->kind == EXPRESSION_ARITHMETIC ||
        operand->kind == EXPRESSION_UNARY || (operand->is_constant && operand->folded < 0);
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
    const Spelling *spelling = &operator_spellings[chain->operation];
    bool is_logic = chain->kind == EXPRESSION_LOGIC;
    bool goes_on = chain->kind != EXPRESSION_COMPARISON &&
                   expression_applies(chain->left, chain->kind, chain->operation);
    void (*append)(Buffer *, const Expression *) = is_logic ? dialect_expression : append_operand;
    (goes_on ? append_chain : append)(out, chain->left);
    buffer_printf(out, is_logic ? " %s " : "%s", is_logic ? spelling->sign : spelling->text);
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
    bool is_call = test->kind == EXPRESSION_QUEUE;
    if (is_call)
        buffer_printf(out, "%s(", operator_spellings[test->operation].text);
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
    switch (expression->kind) {
    case EXPRESSION_CONSTANT:
    case EXPRESSION_LENGTH:
        buffer_printf(out, "%" PRId32, expression->folded);
        break;
    case EXPRESSION_VARIABLE:
        append_reference(out, expression->variable->name, expression->left);
        break;
    case EXPRESSION_CHANNEL:
        append_reference(out, expression->channel->name, expression->left);
        break;
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
        append_channel_test(out, expression);
        break;
    case EXPRESSION_UNARY:
        buffer_append(out, operator_spellings[expression->operation].sign);
        append_operand(out, expression->left);
        break;
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        buffer_append(out, expression->kind == EXPRESSION_LOGIC ? "(" : "");
        append_chain(out, expression);
        buffer_append(out, expression->kind == EXPRESSION_LOGIC ? ")" : "");
        break;
    case EXPRESSION_LITERAL:
    case EXPRESSION_BOUND: // the rest are refused before
    case EXPRESSION_OBSERVED:
    case EXPRESSION_FIELD:
    case EXPRESSION_CONDITIONAL:
    case EXPRESSION_QUANTIFIER:
    case EXPRESSION_CALL:
    case EXPRESSION_AT:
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
