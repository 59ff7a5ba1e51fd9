#include "emit/c/loops.h"

#include "emit/c/function.h"
#include "model/fold.h"
#include "model/walk.h"

#include <inttypes.h>
#include <stdlib.h>

const char *c_bind(CFunction *function, const Binding *binding, Interval values)
{
    CBound *bound = ARENA_NEW(&function->context->arena, CBound);
    *bound = (CBound){binding, c_bound_name(function->context, binding), values, function->bound};
    function->bound = bound;
    return bound->name;
}

Code code_of_bound(const CFunction *function, const Binding *binding)
{
    const CBound *bound = function->bound;
    while (bound->binding != binding)
        bound = bound->outer;
    return code_atom(bound->name, bound->values);
}

void c_bind_choices(CFunction *function, const Transition *transition)
{
    unsigned position = 0;
    for (const Binder *choice = transition->choices; choice; choice = choice->next) {
        Span span;
        fold_domain(choice, &span);
        Interval values =
            choice->list
                ? interval_around(choice->list->constant->values + span.first, (size_t)span.count)
                : (Interval){span.first, span.first + (span.count > 0 ? span.count - 1 : 0)};
        c_line(function,
               "DSTM_BOUND %s = dstm_chosen(&DSTM_MODEL.transitions[%s], run->combination, %u);",
               c_bind(function, &choice->binding, values),
               function->context->transitions[transition->index].name, position++);
        function->uses_run = true;
    }
}

// The counter has 64 bits, so that it can pass the greatest Int.
static Interval begin_range(CFunction *function, const Binder *binder, unsigned loop)
{
    Code bounds[] = {code_of(function, binder->low), {.nesting = 0}};
    bounds[1] = code_of(function, binder->high);
    Interval values = {bounds[0].values.low, bounds[1].values.high};
    values.high = values.high < values.low ? values.low : values.high;
    char *low = c_evaluate(function, bounds[0]);
    Code high = code_close(bounds[1]);
    Span span;
    if (fold_domain(binder, &span)) {
        c_line(function, "for (int64_t n%u = %s, z%u = %s; n%u <= z%u; n%u++) {", loop, low, loop,
               buffer_text(&high.text), loop, loop, loop);
    } else {
        c_line(function,
               "for (int64_t n%u = %s, z%u = dstm_last_round(run, n%u, %s); n%u <= z%u; n%u++) {",
               loop, low, loop, loop, buffer_text(&high.text), loop, loop, loop);
        c_inherit(function,
                  (CRoutine){.can_fault = true, .has_effect = true, .counts_rounds = true});
    }
    free(low);
    code_free(&high);
    return values;
}

void c_begin_loop(CFunction *function, const Binder *binder)
{
    CContext *context = function->context;
    const Binding *binding = &binder->binding;
    unsigned loop = ++function->loops;
    Interval values = {binding->type->low, binding->type->high};
    const char *value = arena_printf(&context->arena, "(dstm_value)n%u", loop);
    switch (binder->domain) {
    case DOMAIN_RANGE:
        values = begin_range(function, binder, loop);
        break;
    case DOMAIN_TYPE:
        c_line(function, "for (int64_t n%u = %" PRId64 "; n%u <= %" PRId64 "; n%u++) {", loop,
               values.low, loop, values.high, loop);
        break;
    case DOMAIN_LIST: {
        const CConstant *list = &context->constants[binder->list->constant->index];
        char *row = c_evaluate(function, code_of(function, binder->list));
        c_line(function, "for (dstm_row n%u = %s[%s]; n%u.count > 0; n%u.count--, n%u.first++) {",
               loop, list->rows, row, loop, loop, loop);
        free(row);
        values = list->values;
        value = arena_printf(&context->arena, "%s[n%u.first]", list->name, loop);
        break;
    }
    case DOMAIN_INSTANCES:
        c_line(function, "for (uint32_t n%u = 0; n%u < run->state->instance_count; n%u++) {", loop,
               loop, loop);
        c_line(function, "    if (!dstm_is_among(run, %s, %u, %s))", value, binding->machine->index,
               binder->vertex ? context->vertices[binder->vertex->index].name : "DSTM_NONE");
        c_line(function, "        continue;");
        function->uses_run = true;
    }
    function->indent++;
    c_line(function, "DSTM_BOUND %s = %s;", c_bind(function, binding, values), value);
}

void c_end_loop(CFunction *function, const CBound *outer)
{
    function->indent--;
    c_line(function, "}");
    function->bound = outer;
}

typedef struct {
    Visitor visitor;
    const Binding *binding;
    bool is_used;
} BindingUse;

static void note_use(Visitor *visitor, Expression *expression, Use use)
{
    (void)use;
    ((BindingUse *)visitor)->is_used |= expression->binding == ((BindingUse *)visitor)->binding;
}

// In `all(p or q ...)` and `any(p and q ...)`, a p that does not use the innermost name decides all
// the rounds of that name alike. Leaves that loop then, and returns what is left to test.
static const Expression *skip_idle_rounds(CFunction *function, const Expression *whole)
{
    const Expression *body = whole->left;
    if (body->kind != EXPRESSION_LOGIC ||
        (body->operation == OPERATOR_AND) == (whole->quantifier == QUANTIFIER_ALL))
        return body;
    BindingUse use = {{.before = note_use}, function->bound->binding, false};
    walk_expression(&use.visitor, body->left);
    if (use.is_used)
        return body;
    char *left = c_evaluate(function, code_of(function, body->left));
    c_line(function, body->operation == OPERATOR_OR ? "if (%s)" : "if (!(%s))", left);
    c_line(function, "    break;");
    free(left);
    return body->right;
}

// Instances have no order, so with them `all` and `any` try every value.
static void write_round(CFunction *function, const Expression *whole)
{
    bool tries_all = false;
    for (const Binder *binder = whole->binders; binder; binder = binder->next)
        tries_all |= binder->domain == DOMAIN_INSTANCES;
    bool must_filter_all = false; // as the filter may fault
    if (whole->condition) {
        Code code = code_of(function, whole->condition);
        must_filter_all = code.has_effect;
        char *filter = c_evaluate(function, code);
        c_line(function, "if (!(%s))", filter);
        c_line(function, "    continue;");
        free(filter);
    }
    const Expression *body = must_filter_all ? whole->left : skip_idle_rounds(function, whole);
    char *value = c_evaluate(function, code_of(function, body));
    bool is_all = whole->quantifier == QUANTIFIER_ALL;
    if (is_all || whole->quantifier == QUANTIFIER_ANY) {
        c_line(function, is_all ? "if (!(%s))" : "if (%s)", value);
        c_line(function, tries_all ? "    result = %d;" : "    return %d;", !is_all);
    } else {
        c_line(function, "result += %s;", value);
    }
    free(value);
}

static void write_loops(CFunction *function, const Expression *whole, const Binder *binder)
{
    if (!binder) {
        write_round(function, whole);
        return;
    }
    const CBound *outer = function->bound;
    if (!binder->next && binder->domain == DOMAIN_TYPE)
        c_line(function, "DSTM_UNROLL");
    c_begin_loop(function, binder);
    write_loops(function, whole, binder->next);
    c_end_loop(function, outer);
}

static void append_names(Buffer *out, const CBound *bound)
{
    if (bound) {
        append_names(out, bound->outer);
        buffer_printf(out, ", %s", bound->name);
    }
}

Code code_of_quantifier(CFunction *function, const Expression *whole)
{
    CContext *context = function->context;
    bool is_number = whole->type->kind != TYPE_BOOL;
    CFunction own = {.context = context,
                     .machine = function->machine,
                     .parameters = function->bound,
                     .bound = function->bound,
                     .tracks_globals = function->tracks_globals,
                     .tracks_locals = function->tracks_locals};
    c_line(&own, "int64_t result = %d;", whole->quantifier == QUANTIFIER_ALL);
    write_loops(&own, whole, whole->binders);
    c_line(&own, is_number ? "return dstm_narrow(run, result);" : "return result != 0;");
    if (is_number)
        c_inherit(&own, (CRoutine){.can_fault = true, .has_effect = true});
    const char *name =
        c_identifier(context, "%s_%u", quantifier_names[whole->quantifier], ++context->quantifiers);
    c_finish(&own, &function->helpers, is_number ? "dstm_value" : "bool", name, NULL);

    c_inherit(function, own.inherited);
    function->uses_self |= function->machine != NULL;
    Code call =
        code_atom(name, (Interval){whole->quantifier == QUANTIFIER_SUM ? INT32_MIN : 0, INT32_MAX});
    buffer_append(&call.text, function->machine ? "(run, self" : "(run");
    append_names(&call.text, function->bound);
    buffer_append_char(&call.text, ')');
    call.has_effect = own.inherited.has_effect;
    return call;
}
