#include "emit/c/expression.h"

#include "emit/c/loops.h"
#include "emit/c/tables.h"
#include "support/memory.h"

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

void c_inherit(CFunction *function, CRoutine callee)
{
    function->uses_run = true;
    function->inherited.can_fault |= callee.can_fault;
    function->inherited.has_effect |= callee.has_effect;
    function->inherited.counts_rounds |= callee.counts_rounds;
}

static void note_fault(CFunction *function, Code *code)
{
    c_inherit(function, (CRoutine){.can_fault = true, .has_effect = true});
    code->has_effect = true;
}

Code code_atom(const char *text, Interval values)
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
        return code_atom(expression->value ? "true" : "false", values);
    if (expression->type->kind == TYPE_ENUM)
        return code_atom(context->types[expression->type->index].parts[expression->value], values);
    return number(expression->value);
}

// Of what is still a list, this gives the number of its row.
static Code constant(CFunction *function, const Expression *expression)
{
    const Constant *declared = expression->constant;
    const CConstant *named = &function->context->constants[declared->index];
    if (!expression->left)
        return declared->depth > 0 ? number(ROW_OUTERMOST) : code_atom(named->name, named->values);
    Code code = {0};
    if (declared->depth == 1) {
        code = checked_index(function, expression->left, declared->count);
    } else {
        Code parts[] = {expression->right ? code_of(function, expression->right)
                                          : number(ROW_OUTERMOST),
                        {.nesting = 0}};
        parts[1] = code_of(function, expression->left);
        code_sequence(function, parts, 2, &code.prelude);
        rewrite(&code, BINDS_ATOM, "dstm_element(run, %s[%s], %s)", named->rows, text_of(&parts[0]),
                text_of(&parts[1]));
        code.nesting = parts[0].nesting + parts[1].nesting + 2;
        note_fault(function, &code);
        code_free(&parts[0]);
        code_free(&parts[1]);
    }
    if (expression->type->kind == TYPE_INT)
        rewrite(&code, BINDS_ATOM, "%s[%s]", named->name, text_of(&code));
    code.values = named->values;
    return code;
}

static Code length(CFunction *function, const Expression *list)
{
    Code code = code_of(function, list);
    rewrite(&code, BINDS_ATOM, "%s[%s].count",
            function->context->constants[list->constant->index].rows, text_of(&code));
    code.values = (Interval){0, INT32_MAX};
    return code;
}

Code code_of_target(CFunction *function, const Expression *variable)
{
    if (variable->binding)
        return code_of_bound(function, variable->binding);
    const Machine *machine = variable->variable->machine;
    CContext *context = function->context;
    const CScope *scope = machine ? &context->machines[machine->index] : &context->globals;
    const char *owner = machine ? "my" : "globals";
    const char *member = scope->members[variable->variable->index];
    if (variable->kind == EXPRESSION_OBSERVED) {
        owner = arena_printf(&context->arena, "((const %s *)dstm_observed(run, %s))", scope->name,
                             c_bound_name(context, variable->right->binding));
        function->uses_run = true;
    } else {
        *(machine ? &function->uses_locals : &function->uses_globals) = true;
    }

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

static Code stored_value(CFunction *function, const Expression *expression)
{
    Code code = code_of_target(function, expression);
    if (code_tracks(function, expression->variable) && expression != function->counter) {
        rewrite(&code, BINDS_ATOM, "dstm_get(run, &%s)", text_of(&code));
        function->uses_run = true;
    }
    return code;
}

static bool is_timer(const Expression *expression)
{
    return expression->variable && expression->type->is_timer;
}

static Code variable(CFunction *function, const Expression *expression)
{
    Code code = stored_value(function, expression);
    if (is_timer(expression)) {
        rewrite(&code, BINDS_ATOM, "dstm_timer(run, %s)", text_of(&code));
        function->uses_run = true;
    }
    return code;
}

static Code channel(CFunction *function, const Expression *expression)
{
    const char *name = function->context->channels[expression->channel->index].name;
    if (!expression->left)
        return code_atom(name, (Interval){0});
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
    c_inherit(function, (CRoutine){.has_effect = code.has_effect});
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
    Operator operation = expression->operation;
    if (operation == OPERATOR_IMPLIES) {
        operation = OPERATOR_OR;
        bind(&sides[0], BINDS_ATOM);
        rewrite(&sides[0], BINDS_SIGN, "!%s", text_of(&sides[0]));
    }
    Precedence precedence = operator_spellings[operation].precedence;
    for (size_t i = 0; i < 2; i++)
        if (sides[i].precedence != precedence)
            bind(&sides[i], BINDS_COMPARISON);
    buffer_printf(&sides[0].text, " %s %s", operator_spellings[operation].sign, text_of(&sides[1]));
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
    } else if (precedence == BINDS_ATOM) {
        rewrite(&code, BINDS_ATOM, "dstm_%s(%s, %s)", operator_spellings[kind].text,
                text_of(&sides[0]), text_of(&sides[1]));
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
    if (expression->operation == OPERATOR_ABS) {
        bool can_fault = false;
        code.values = interval_apply(OPERATOR_ABS, code.values, code.values, &can_fault);
        rewrite(&code, BINDS_ATOM, "dstm_abs(run, %s)", text_of(&code));
        function->uses_run = true;
        if (can_fault)
            note_fault(function, &code);
        return code;
    }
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

static Code named_field(CFunction *function, const Expression *expression)
{
    size_t members = type_member_count(expression->left->type->carried);
    Code code = channel_operand(function, expression->left);
    rewrite(&code, BINDS_ATOM, "dstm_named_field(run, %s, (const dstm_value[]){", text_of(&code));
    c_values(&code.text, expression->positions, members);
    buffer_printf(&code.text, "}, %zu, ", members);
    c_number(&code.text, expression->type->kind == TYPE_RANGE ? expression->type->low : 0);
    buffer_append_char(&code.text, ')');
    code.values = interval_of_type(expression->type);
    note_fault(function, &code);
    return code;
}

static Code conditional(CFunction *function, const Expression *expression)
{
    Code code = code_of(function, expression->condition);
    Code then = code_close(code_of(function, expression->left));
    Code otherwise = code_close(code_of(function, expression->right));
    bind(&code, BINDS_ATOM);
    rewrite(&code, BINDS_IMPLIES, "%s ? %s : %s", text_of(&code), text_of(&then),
            text_of(&otherwise));
    code.values = interval_join(then.values, otherwise.values);
    code.has_effect |= then.has_effect || otherwise.has_effect;
    code_free(&then);
    code_free(&otherwise);
    return code;
}

static Code call(CFunction *function, const Expression *expression)
{
    const Function *callee = expression->function;
    CRoutine named = function->context->functions[callee->index];
    Code code = code_atom(named.name, named.values);
    code.has_effect = named.has_effect;
    Code *arguments = memory_allocate(expression->field_count, sizeof *arguments);
    for (size_t i = 0; i < expression->field_count; i++) {
        arguments[i] = code_fit(function, code_of(function, expression->fields[i]),
                                callee->parameters[i].type);
        code.has_effect |= arguments[i].has_effect;
    }
    code_sequence(function, arguments, expression->field_count, &code.prelude);
    buffer_append(&code.text, callee->machine ? "(run, self" : "(run");
    for (size_t i = 0; i < expression->field_count; i++) {
        buffer_printf(&code.text, ", %s", text_of(&arguments[i]));
        code.nesting =
            arguments[i].nesting >= code.nesting ? arguments[i].nesting + 1 : code.nesting;
        code_free(&arguments[i]);
    }
    buffer_append_char(&code.text, ')');
    free(arguments);
    c_inherit(function, named);
    function->uses_self |= callee->machine != NULL;
    return code;
}

// Tells the core for how long the answer will hold, so that it can leap: see core/clock.h.
static Code timer_comparison(CFunction *function, const Expression *comparison)
{
    const Expression *operands[] = {comparison->left, comparison->right};
    size_t timer = is_timer(comparison->left) ? 0 : 1;
    Code sides[2];
    for (size_t i = 0; i < 2; i++)
        sides[i] = (i == timer ? stored_value : code_of)(function, operands[i]);
    Code sign = {.has_effect = sides[0].has_effect || sides[1].has_effect};
    code_sequence(function, sides, 2, &sign.prelude);
    rewrite(&sign, BINDS_ATOM, "dstm_compare_timer(run, %s, %s)", text_of(&sides[timer]),
            text_of(&sides[1 - timer]));
    function->uses_run = true;
    code_free(&sides[0]);
    code_free(&sides[1]);
    return binary(function, comparison->operation, timer == 0 ? sign : number(0),
                  timer == 0 ? number(0) : sign);
}

Code code_of(CFunction *function, const Expression *expression)
{
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        return literal(function->context, expression);
    case EXPRESSION_CONSTANT:
        return constant(function, expression);
    case EXPRESSION_VARIABLE:
    case EXPRESSION_OBSERVED:
        return variable(function, expression);
    case EXPRESSION_CHANNEL:
        return channel(function, expression);
    case EXPRESSION_BOUND:
        return code_of_bound(function, expression->binding);
    case EXPRESSION_LENGTH:
        return length(function, expression->left);
    case EXPRESSION_FIELD:
        return named_field(function, expression);
    case EXPRESSION_CONDITIONAL:
        return conditional(function, expression);
    case EXPRESSION_QUANTIFIER:
        return code_of_quantifier(function, expression);
    case EXPRESSION_CALL:
        return call(function, expression);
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
        if (is_timer(expression->left) || is_timer(expression->right))
            return timer_comparison(function, expression);
        break;
    case EXPRESSION_ARITHMETIC:
        break;
    }
    Code left = code_of(function, expression->left);
    return binary(function, expression->operation, left, code_of(function, expression->right));
}
