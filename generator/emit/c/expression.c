#include "emit/c/expression.h"

#include <stdlib.h>

// Compilers limit the nesting of brackets, and a long sum of checked terms would pass it.
enum { MOST_NESTING = 16 };

// The functions of core/values.h, for the operations that can fault.
static const char *const checked_names[] = {[OPERATOR_ADD] = "add",
                                            [OPERATOR_SUBTRACT] = "subtract",
                                            [OPERATOR_MULTIPLY] = "multiply",
                                            [OPERATOR_DIVIDE] = "divide",
                                            [OPERATOR_REMAINDER] = "remainder"};

void code_free(Code *code)
{
    buffer_free(&code->prelude);
    buffer_free(&code->text);
}

// Replaces the text; the arguments may point into the old one.
__attribute__((format(printf, 3, 4))) static void rewrite(Code *code, Precedence precedence,
                                                          const char *format, ...)
{
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    buffer_free(&code->text);
    code->text = text;
    code->precedence = precedence;
}

static const char *text_of(const Code *code)
{
    return buffer_text(&code->text);
}

static void bind(Code *code, Precedence precedence)
{
    if (code->precedence < precedence)
        rewrite(code, BINDS_ATOM, "(%s)", text_of(code));
}

static void note_fault(CFunction *function, Code *code)
{
    function->uses_run = function->can_fault = code->has_effect = true;
}

static Code atom(const char *text, Interval values)
{
    Code code = {.values = values};
    rewrite(&code, BINDS_ATOM, "%s", text);
    return code;
}

static Code number(int32_t value)
{
    Code code = {.values = {value, value}, .precedence = value < 0 ? BINDS_SIGN : BINDS_ATOM};
    c_number(&code.text, value);
    return code;
}

Code code_of_call(const Type *type, const char *format, ...)
{
    Code code = {.values = interval_of_type(type), .precedence = BINDS_ATOM, .has_effect = true};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&code.text, format, arguments);
    va_end(arguments);
    return code;
}

Code code_close(Code code)
{
    if (code.prelude.length > 0)
        rewrite(&code, BINDS_ATOM, "(%s, %s)", buffer_text(&code.prelude), text_of(&code));
    buffer_free(&code.prelude);
    return code;
}

static void extend_prelude(Buffer *prelude, const char *text)
{
    if (prelude->length > 0 && text[0] != '\0')
        buffer_append(prelude, ", ");
    buffer_append(prelude, text);
}

static void spill(CFunction *function, Code *code, Buffer *prelude)
{
    unsigned temporary = ++function->temporaries;
    rewrite(code, BINDS_ATOM, "t%u = %s", temporary, text_of(code));
    extend_prelude(prelude, text_of(code));
    rewrite(code, BINDS_ATOM, "t%u", temporary);
    code->nesting = 0;
}

void code_sequence(CFunction *function, Code *operands, size_t count, Buffer *prelude)
{
    size_t last_effect = 0;
    for (size_t i = 0; i < count; i++)
        if (operands[i].has_effect)
            last_effect = i;
    for (size_t i = 0; i < count; i++) {
        extend_prelude(prelude, buffer_text(&operands[i].prelude));
        buffer_free(&operands[i].prelude);
        if ((operands[i].has_effect && i < last_effect) || operands[i].nesting > MOST_NESTING)
            spill(function, &operands[i], prelude);
    }
}

Code code_fit(CFunction *function, Code code, const Type *type)
{
    if (type->kind != TYPE_RANGE || interval_is_within(code.values, interval_of_type(type)))
        return code;
    Code low = number(type->low);
    rewrite(&code, BINDS_ATOM, "dstm_within(run, %s, %s, %d)", text_of(&code), text_of(&low),
            type->high);
    code_free(&low);
    note_fault(function, &code);
    return code;
}

static Code checked_index(CFunction *function, const Expression *index, size_t size)
{
    Code code = code_of(function, index);
    if (!interval_is_within(code.values, (Interval){0, (int64_t)size - 1})) {
        rewrite(&code, BINDS_ATOM, "dstm_index(run, %s, %zu)", text_of(&code), size);
        note_fault(function, &code);
    }
    return code;
}

static Code literal(const CContext *context, const Expression *expression)
{
    Interval values = {expression->value, expression->value};
    if (expression->type->kind == TYPE_BOOL)
        return atom(expression->value ? "true" : "false", values);
    if (expression->type->kind == TYPE_ENUM)
        return atom(context->types[expression->type->index].parts[expression->value], values);
    return number(expression->value);
}

static Code constant(CFunction *function, const Expression *expression)
{
    const CConstant *named = &function->context->constants[expression->constant->index];
    if (!expression->left)
        return atom(named->name, named->values);
    Code code = checked_index(function, expression->left, expression->constant->count);
    rewrite(&code, BINDS_ATOM, "%s[%s]", named->name, text_of(&code));
    code.values = named->values;
    return code;
}

Code code_of_target(CFunction *function, const Expression *variable)
{
    const Machine *machine = variable->variable->machine;
    const CContext *context = function->context;
    const CScope *scope = machine ? &context->machines[machine->index] : &context->globals;
    const char *owner = machine ? "my" : "globals";
    const char *member = scope->members[variable->variable->index];
    *(machine ? &function->uses_locals : &function->uses_globals) = true;

    Code code = {0};
    if (variable->left) {
        code = checked_index(function, variable->left, variable->variable->size);
        rewrite(&code, BINDS_ATOM, "%s->%s[%s]", owner, member, text_of(&code));
    } else {
        rewrite(&code, BINDS_ATOM, "%s->%s", owner, member);
    }
    code.values = interval_of_type(variable->variable->type);
    return code;
}

bool code_tracks(const CFunction *function, const Variable *variable)
{
    return variable->machine ? function->tracks_locals && !variable->is_parameter
                             : function->tracks_globals;
}

static Code variable(CFunction *function, const Expression *expression)
{
    Code code = code_of_target(function, expression);
    if (code_tracks(function, expression->variable) && expression != function->counter) {
        rewrite(&code, BINDS_ATOM, "dstm_get(run, &%s)", text_of(&code));
        function->uses_run = true;
    }
    return code;
}

static Code channel(CFunction *function, const Expression *expression)
{
    const char *name = function->context->channels[expression->channel->index].name;
    if (!expression->left)
        return atom(name, (Interval){0});
    Code code = checked_index(function, expression->left, expression->channel->size);
    bind(&code, BINDS_PRODUCT);
    rewrite(&code, BINDS_SUM, "%s + %s", name, text_of(&code));
    return code;
}

const char *code_member(const CContext *context, const Type *channel_type, uint32_t member)
{
    const Type *carried = channel_type->carried;
    return carried->kind == TYPE_MULTI ? context->types[carried->index].parts[member] : "0";
}

static Code channel_operand(CFunction *function, const Expression *reference)
{
    Code code = code_of(function, reference);
    if (reference->kind != EXPRESSION_CHANNEL)
        note_fault(function, &code);
    else if (reference->channel->kind != CHANNEL_INTERNAL)
        code.has_effect = true;
    function->uses_run = true;
    return code;
}

static Code channel_question(CFunction *function, const Expression *expression, const char *name)
{
    const Expression *reference = expression->left;
    Code code = channel_operand(function, reference);
    rewrite(&code, BINDS_ATOM, "dstm_%s(run, %s)", name, text_of(&code));
    code.values = (Interval){0, reference->channel ? reference->channel->bound : INT32_MAX};
    return code;
}

static Code match(CFunction *function, const Expression *expression)
{
    Code code = channel_operand(function, expression->left);
    char *reference = buffer_take(&code.text);
    rewrite(&code, BINDS_ATOM, "dstm_holds(run, %s, %s)", reference,
            code_member(function->context, expression->left->type, expression->member));
    for (size_t i = 0; i < expression->field_count; i++) {
        if (!expression->fields[i])
            continue;
        Code field = code_close(code_of(function, expression->fields[i]));
        buffer_printf(&code.text, " && dstm_matches(run, %s, %zu, %s)", reference, i,
                      text_of(&field));
        code.precedence = BINDS_AND;
        code.has_effect |= field.has_effect;
        code_free(&field);
    }
    free(reference);
    return code;
}

static Code connective(CFunction *function, const Expression *expression)
{
    Code sides[] = {code_of(function, expression->left), {.precedence = 0}};
    sides[1] = code_close(code_of(function, expression->right));
    Precedence precedence = operator_spellings[expression->operation].precedence;
    for (size_t i = 0; i < 2; i++)
        if (sides[i].precedence != precedence)
            bind(&sides[i], BINDS_COMPARISON);
    buffer_printf(&sides[0].text, " %s %s", operator_spellings[expression->operation].sign,
                  text_of(&sides[1]));
    sides[0].precedence = precedence;
    sides[0].has_effect |= sides[1].has_effect;
    code_free(&sides[1]);
    return sides[0];
}

static Code binary(CFunction *function, Operator kind, Code left, Code right)
{
    Code sides[] = {left, right};
    Code code = {.has_effect = left.has_effect || right.has_effect};
    code_sequence(function, sides, 2, &code.prelude);
    code.nesting = sides[0].nesting > sides[1].nesting ? sides[0].nesting : sides[1].nesting;

    bool can_fault = false;
    Precedence precedence = operator_spellings[kind].precedence;
    code.values = interval_apply(kind, left.values, right.values, &can_fault);
    if (can_fault) {
        rewrite(&code, BINDS_ATOM, "dstm_%s(run, %s, %s)", checked_names[kind], text_of(&sides[0]),
                text_of(&sides[1]));
        note_fault(function, &code);
        code.nesting++;
    } else {
        Precedence tighter = (Precedence)(precedence + 1);
        bool is_negation = precedence == BINDS_COMPARISON && text_of(&sides[0])[0] == '!';
        bind(&sides[0], is_negation                      ? BINDS_ATOM
                        : precedence == BINDS_COMPARISON ? tighter
                                                         : precedence);
        bind(&sides[1], tighter);
        rewrite(&code, precedence, "%s %s %s", text_of(&sides[0]), operator_spellings[kind].text,
                text_of(&sides[1]));
    }
    code_free(&sides[0]);
    code_free(&sides[1]);
    return code;
}

static Code unary(CFunction *function, const Expression *expression)
{
    Code code = code_of(function, expression->left);
    bool is_negative = expression->operation == OPERATOR_NEGATE;
    if (is_negative && code.values.low == INT32_MIN)
        return binary(function, OPERATOR_SUBTRACT, number(0), code);
    bind(&code, BINDS_ATOM);
    rewrite(&code, BINDS_SIGN, "%c%s", is_negative ? '-' : '!', text_of(&code));
    code.values = (Interval){-code.values.high, -code.values.low};
    return code;
}

static Code count_at(CFunction *function, const Vertex *vertex)
{
    Code code = {.values = {0, INT32_MAX}};
    rewrite(&code, BINDS_ATOM, "dstm_at(run, %s)", function->context->vertices[vertex->index].name);
    function->uses_run = true;
    return code;
}

Code code_of(CFunction *function, const Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        return literal(function->context, expression);
    case EXPRESSION_CONSTANT:
        return constant(function, expression);
    case EXPRESSION_VARIABLE:
        return variable(function, expression);
    case EXPRESSION_CHANNEL:
        return channel(function, expression);
    case EXPRESSION_BOX_INDEX:
        return atom("i", (Interval){0, (int64_t)function->box->size - 1});
    case EXPRESSION_AT:
        return count_at(function, expression->vertex);
    case EXPRESSION_QUEUE:
        return channel_question(function, expression,
                                operator_spellings[expression->operation].text);
    case EXPRESSION_PRESENT:
        return channel_question(function, expression, "present");
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
        return match(function, expression);
    case EXPRESSION_UNARY:
        return unary(function, expression);
    case EXPRESSION_LOGIC:
        return connective(function, expression);
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        break;
    }
    Code left = code_of(function, expression->left);
    return binary(function, expression->operation, left, code_of(function, expression->right));
}
