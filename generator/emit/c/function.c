#include "emit/c/function.h"

#include "emit/c/loops.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

void c_line(CFunction *function, const char *format, ...)
{
    buffer_printf(&function->body, "%*s", (int)(4 * (function->indent + 1)), "");
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&function->body, format, arguments);
    va_end(arguments);
    buffer_append_char(&function->body, '\n');
}

static void write_prelude(CFunction *function, Buffer *prelude)
{
    if (prelude->length > 0)
        c_line(function, "%s;", buffer_text(prelude));
    buffer_free(prelude);
}

char *c_evaluate(CFunction *function, Code code)
{
    write_prelude(function, &code.prelude);
    return buffer_take(&code.text);
}

Interval c_return(CFunction *function, const Expression *value)
{
    Code code = code_of(function, value);
    char *text = c_evaluate(function, code);
    c_line(function, "return %s;", text);
    free(text);
    return code.values;
}

// The value is worked out before the target's index. `call` is the beginning of the statement.
static void store(CFunction *function, const char *call, const Expression *target, Code value)
{
    Code operands[] = {code_fit(function, value, target->type), {.precedence = 0}};
    operands[1] = code_of_target(function, target);
    Buffer prelude = {0};
    code_sequence(function, operands, 2, &prelude);
    write_prelude(function, &prelude);
    const char *cell = buffer_text(&operands[1].text), *text = buffer_text(&operands[0].text);
    function->uses_run |= !target->binding;
    if (!target->binding)
        c_line(function, "%s, &%s, %s);", call, cell, text);
    else if (strcmp(cell, text) != 0)
        c_line(function, "%s = %s;", cell, text);
    code_free(&operands[0]);
    code_free(&operands[1]);
}

static bool is_same_cell(const Expression *a, const Expression *b)
{
    if (!a || !b)
        return a == b;
    if (a->is_constant && b->is_constant)
        return a->folded == b->folded;
    if (a->binding)
        return a->binding == b->binding;
    return a->kind == EXPRESSION_VARIABLE && b->kind == EXPRESSION_VARIABLE &&
           a->variable == b->variable && is_same_cell(a->left, b->left);
}

// Instances that only count a variable up, or only down, need not be tried in every order.
static void assign(CFunction *function, const Expression *target, const Expression *value)
{
    const char *call = "dstm_set(run";
    if (value->kind == EXPRESSION_ARITHMETIC &&
        operator_spellings[value->operation].precedence == BINDS_SUM && value->right->is_constant &&
        target->variable && is_same_cell(target, value->left) &&
        code_tracks(function, target->variable)) {
        bool is_up = (value->operation == OPERATOR_ADD) == (value->right->folded >= 0);
        call = is_up ? "dstm_count(run, +1" : "dstm_count(run, -1";
        function->counter = value->left;
    }
    store(function, call, target, code_of(function, value));
}

static const Type *member_of(const Action *action)
{
    return type_member(action->subject->type->carried, action->member);
}

static void send(CFunction *function, const Action *action)
{
    size_t count = 1 + action->field_count;
    Code *operands = memory_allocate(count, sizeof *operands);
    operands[0] = code_of(function, action->subject);
    for (size_t i = 0; i < action->field_count; i++)
        operands[1 + i] = code_fit(function, code_of(function, action->fields[i]),
                                   type_field(member_of(action), i));
    Buffer prelude = {0};
    code_sequence(function, operands, count, &prelude);
    write_prelude(function, &prelude);

    Buffer message = {0};
    buffer_append(&message, code_member(function->context, action->subject->type, action->member));
    for (size_t i = 1; i < count; i++)
        buffer_printf(&message, ", %s", buffer_text(&operands[i].text));
    c_line(function, "dstm_send(run, %s, (dstm_value[]){%s}, %zu);", buffer_text(&operands[0].text),
           buffer_text(&message), count);
    buffer_free(&message);
    for (size_t i = 0; i < count; i++)
        code_free(&operands[i]);
    free(operands);
}

// A target may be the very variable that names the channel, so that is read only once.
static void receive(CFunction *function, const Action *action)
{
    char *channel = c_evaluate(function, code_of(function, action->subject));
    const Expression *subject = action->subject;
    if (subject->left || subject->binding ||
        (subject->variable && !subject->variable->is_parameter)) {
        c_line(function, "t%u = %s;", ++function->temporaries, channel);
        free(channel);
        channel = memory_printf("t%u", function->temporaries);
    }
    c_line(function, "if (dstm_holds(run, %s, %s)) {", channel,
           code_member(function->context, subject->type, action->member));
    function->indent++;
    for (size_t i = 0; i < action->field_count; i++)
        if (action->fields[i])
            store(function, "dstm_set(run", action->fields[i],
                  code_of_call(type_field(member_of(action), i), "dstm_field(run, %s, %zu)",
                               channel, i));
    if (action->kind == ACTION_RECEIVE &&
        (!subject->channel || subject->channel->kind == CHANNEL_INTERNAL))
        c_line(function, "dstm_drop(run, %s);", channel);
    function->indent--;
    c_line(function, "}");
    free(channel);
}

static void block(CFunction *function, const Action *actions)
{
    const CBound *outer = function->bound;
    function->indent++;
    c_actions(function, actions);
    function->indent--;
    function->bound = outer;
}

static void branch(CFunction *function, const Action *action)
{
    for (const char *lead = "if";; lead = "} else if") {
        Code condition = code_close(code_of(function, action->value));
        c_line(function, "%s (%s) {", lead, buffer_text(&condition.text));
        code_free(&condition);
        block(function, action->then);
        action = action->otherwise;
        if (!action || action->kind != ACTION_IF || action->next)
            break;
    }
    if (action) {
        c_line(function, "} else {");
        block(function, action);
    }
    c_line(function, "}");
}

static void empty_out(CFunction *function, const Action *action)
{
    char *channel = c_evaluate(function, code_of(function, action->subject));
    c_line(function, "%s(run, %s);", action->kind == ACTION_DROP ? "dstm_drop" : "dstm_clear",
           channel);
    free(channel);
}

static void define(CFunction *function, const Action *let)
{
    char *value = c_evaluate(function, code_of(function, let->value));
    c_line(function, "DSTM_BOUND %s = %s;",
           c_bind(function, let->subject->binding, interval_of_type(let->subject->type)), value);
    free(value);
}

static void loop(CFunction *function, const Action *action)
{
    const CBound *outer = function->bound;
    c_begin_loop(function, action->binder);
    c_actions(function, action->then);
    c_end_loop(function, outer);
}

static void perform(CFunction *function, const Expression *expression)
{
    char *text = c_evaluate(function, code_of(function, expression));
    c_line(function, "%s;", text);
    free(text);
}

void c_actions(CFunction *function, const Action *actions)
{
    for (const Action *action = actions; action; action = action->next) {
        function->uses_run |= action->subject && !action->value;
        switch (action->kind) {
        case ACTION_ASSIGN:
            assign(function, action->subject, action->value);
            break;
        case ACTION_SEND:
            send(function, action);
            break;
        case ACTION_RECEIVE:
        case ACTION_PEEK:
            receive(function, action);
            break;
        case ACTION_DROP:
        case ACTION_CLEAR:
            empty_out(function, action);
            break;
        case ACTION_LET:
            define(function, action);
            break;
        case ACTION_FOR:
            loop(function, action);
            break;
        case ACTION_CALL:
            perform(function, action->value);
            break;
        case ACTION_IF:
            branch(function, action);
            break;
        }
    }
}

static void declare_parameters(Buffer *out, const CBound *last)
{
    if (last) {
        declare_parameters(out, last->outer);
        buffer_printf(out, ", DSTM_BOUND %s", last->name);
    }
}

void c_finish(CFunction *function, Buffer *out, const char *result, const char *name,
              const char *opening)
{
    const Machine *machine = function->machine;
    buffer_printf(out, "%sstatic %s %s(dstm_run *run%s", buffer_text(&function->helpers), result,
                  name, machine ? ", dstm_instance *self" : "");
    declare_parameters(out, function->parameters);
    buffer_append(out, ")\n{\n");
    if (function->uses_globals)
        buffer_append(out, "    Globals *globals = dstm_globals(run);\n");
    if (machine && function->uses_locals)
        buffer_printf(out, "    %s *my = dstm_locals(self);\n",
                      function->context->machines[machine->index].name);
    for (unsigned i = 1; i <= function->temporaries; i++)
        buffer_printf(out, "%s t%u%s", i == 1 ? "    dstm_value" : ",", i,
                      i == function->temporaries ? ";\n" : "");
    if (!function->uses_run && !function->uses_globals)
        buffer_append(out, "    (void)run;\n");
    if (machine && !function->uses_self && !function->uses_locals)
        buffer_append(out, "    (void)self;\n");
    if (opening)
        buffer_printf(out, "    %s\n", opening);
    if (function->is_called_by_core && function->inherited.counts_rounds)
        buffer_append(out, "    run->rounds = 0;\n");
    buffer_printf(out, "%s}\n\n", buffer_text(&function->body));
    buffer_free(&function->helpers);
    buffer_free(&function->body);
}
