// A transition becomes up to three functions: its trigger, its guard and its effect. A vertex from
// which something can fire gets one more, which offers the core what is enabled there. Each
// function of the model is one more, and so is a node's `enter` or `leave`.
#include "emit/c/machines.h"

#include "emit/c/function.h"
#include "emit/c/loops.h"
#include "lower/compound.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static void cite(const CContext *context, Buffer *out, Place place)
{
    buffer_append(out, "/* ");
    c_comment_text(out, model_files_find(&context->model->files, place)->name);
    buffer_printf(out, ":%u: ", place.line);
}

static void end_citation(Buffer *out, Requirements requirements)
{
    for (size_t i = 0; i < requirements.count; i++) {
        buffer_append(out, i == 0 ? "; requirements: " : ", ");
        c_comment_text(out, requirements.items[i]->name);
    }
    buffer_append(out, " */\n");
}

static void describe(const CContext *context, Buffer *out, const Transition *transition)
{
    cite(context, out, transition->place);
    buffer_printf(out, "%s, from %s%s%s to %s%s%s", transition->name, transition->source->name,
                  transition->exit ? "." : "", transition->exit ? transition->exit->name : "",
                  transition->target->name, transition->entry ? "." : "",
                  transition->entry ? transition->entry->name : "");
    end_citation(out, transition->requirements);
}

// Under `interleaving` the only orders are those of branches and of implicit transitions.
static CFunction function_for(CContext *context, const Transition *transition)
{
    bool is_branch = transition->kind == TRANSITION_FROM_FORK;
    CFunction function = {.context = context,
                          .machine = transition->machine,
                          .is_called_by_core = true,
                          .tracks_globals = context->model->semantics != SEMANTICS_INTERLEAVING ||
                                            is_branch || transition->kind == TRANSITION_IMPLICIT,
                          .tracks_locals = is_branch};
    c_bind_choices(&function, transition);
    return function;
}

// Any transition may come to call it, so it tracks all that it reads.
static CFunction routine_for(CContext *context, const Machine *machine)
{
    return (CFunction){
        .context = context, .machine = machine, .tracks_globals = true, .tracks_locals = true};
}

static void finish_routine(CFunction *function, Buffer *out, const char *result, CRoutine *named)
{
    function->inherited.name = named->name;
    *named = function->inherited;
    c_finish(function, out, result, named->name, NULL);
}

static void write_function(CContext *context, Buffer *out, const Function *declared)
{
    CFunction function = routine_for(context, declared->machine);
    for (size_t i = 0; i < declared->parameter_count; i++)
        c_bind(&function, &declared->parameters[i], interval_of_type(declared->parameters[i].type));
    function.parameters = function.bound;
    c_actions(&function, declared->actions);
    if (declared->value)
        function.inherited.values = c_return(&function, declared->value);
    cite(context, out, declared->place);
    buffer_printf(out, "function %s */\n", declared->name);
    finish_routine(&function, out, declared->value ? "DSTM_SPARE dstm_value" : "DSTM_SPARE void",
                   &context->functions[declared->index]);
}

static void write_node_action(CContext *context, Buffer *out, const Vertex *vertex,
                              const Action *actions, CRoutine *named)
{
    if (!actions || named->is_shared)
        return;
    CFunction function = routine_for(context, vertex->machine);
    c_actions(&function, actions);
    cite(context, out, vertex->place);
    buffer_printf(out, "on %s %s", actions == vertex->enter ? "entering" : "leaving", vertex->name);
    end_citation(out, vertex->requirements);
    finish_routine(&function, out, "DSTM_SPARE void", named);
}

static void run_node_action(CFunction *function, CRoutine named)
{
    if (named.name) {
        c_line(function, "%s(run, self);", named.name);
        c_inherit(function, named);
    }
}

static void write_condition(CContext *context, Buffer *out, const Transition *transition,
                            const Expression *condition, const char *name)
{
    if (!condition)
        return;
    CFunction function = function_for(context, transition);
    c_return(&function, condition);
    char *blame =
        memory_printf("run->transition = %s;", context->transitions[transition->index].name);
    c_finish(&function, out, "inline bool", name, function.inherited.can_fault ? blame : NULL);
    free(blame);
}

static void set_parameters(CFunction *function, const Transition *transition, size_t position)
{
    const Vertex *box = transition->target;
    const Machine *machine = box->machines[position];
    const CScope *scope = &function->context->machines[machine->index];
    if (machine->parameter_count == 0)
        return;
    char *pointer =
        box->machine_count == 1 ? memory_copy_text("child") : memory_printf("child%zu", position);
    if (box->is_counted) {
        const char *i = box->counter
                            ? c_bind(function, box->counter, (Interval){0, (int64_t)box->size - 1})
                            : "n0";
        c_line(function, "for (dstm_value %s = 0; %s < %u; %s++) {", i, i, box->size, i);
        function->indent++;
        c_line(function, "%s *child = dstm_parameters(run, activation, %s);", scope->name, i);
    } else {
        c_line(function, "%s *%s = dstm_parameters(run, activation, %zu);", scope->name, pointer,
               position);
    }
    for (size_t i = 0; i < machine->parameter_count; i++) {
        Code argument = code_of(function, transition->arguments[position][i]);
        char *text =
            c_evaluate(function, code_fit(function, argument, machine->variables[i]->type));
        c_line(function, "%s->%s = %s;", pointer, scope->members[i], text);
        free(text);
    }
    if (box->is_counted) {
        function->indent--;
        c_line(function, "}");
    }
    free(pointer);
}

static void enter_box(CFunction *function, const Transition *transition)
{
    c_line(function, "uint32_t activation = dstm_activate(run, self);");
    c_line(function, "if (activation == 0)");
    c_line(function, "    return;");
    for (size_t position = 0; position < transition->target->machine_count; position++)
        set_parameters(function, transition, position);
    c_line(function, "dstm_start(run, activation);");
}

static void write_effect(CContext *context, Buffer *out, const Transition *transition)
{
    const Vertex *target = transition->target;
    const char *target_name = context->vertices[target->index].name;
    CFunction function = function_for(context, transition);
    const Vertex *left = compound_node_left(transition);
    if (left)
        run_node_action(&function, context->leaves[left->index]);
    if (left && context->has_ages)
        c_line(&function, "dstm_reset_age(self);");
    const CBound *choices = function.bound;
    c_actions(&function, transition->actions);
    function.bound = choices;
    if (!transition->stays)
        run_node_action(&function, context->enters[target->index]);
    if (target->kind == VERTEX_FORK)
        c_line(&function, "dstm_fork(run, self, %s);", target_name);
    else if (!target->fork)
        c_line(&function, "self->at = %s;", target_name);
    if (target->kind == VERTEX_BOX)
        enter_box(&function, transition);
    function.uses_self = true;
    function.uses_run |= target->kind == VERTEX_FORK || target->kind == VERTEX_BOX;
    c_finish(&function, out, "void", context->transitions[transition->index].effect, NULL);
}

static void offer(CFunction *function, const Transition *compound)
{
    const CTransition *named = &function->context->transitions[compound->index];
    if (compound->kind != TRANSITION_FROM_NODE) {
        c_line(function, "dstm_offer_if_ready(run, self, %s);", named->name);
        return;
    }
    Buffer tests = {0};
    if (compound->after > 0)
        buffer_printf(&tests, "dstm_has_waited(run, self, DSTM_NODE_AGE, %d)", compound->after);
    const char *conditions[] = {named->trigger, named->guard};
    for (size_t i = 0; i < COUNT_OF(conditions) && !compound->choices; i++)
        if (conditions[i])
            buffer_printf(&tests, "%s%s(run, self)", tests.length ? " && " : "", conditions[i]);
    if (tests.length)
        c_line(function, "if (%s)", tests.data);
    c_line(function, "%sdstm_offer%s(run, self, %s);", tests.length ? "    " : "",
           compound->choices ? "_choices" : "", named->name);
    buffer_free(&tests);
}

static void write_ask(CContext *context, Buffer *out, const Vertex *vertex)
{
    const CVertex *named = &context->vertices[vertex->index];
    CFunction function = {
        .context = context, .machine = vertex->machine, .uses_run = true, .uses_self = true};
    bool is_ranked = false;
    for (size_t i = 0; i < named->compounds.count; i++) {
        offer(&function, named->compounds.items[i]);
        is_ranked |= context->transitions[named->compounds.items[i]->index].priority !=
                     context->transitions[named->compounds.items[0]->index].priority;
    }
    if (is_ranked)
        c_line(&function, "dstm_rank(run, first);");
    cite(context, out, vertex->place);
    buffer_printf(out, "what can fire from %s", vertex->name);
    end_citation(out, vertex->requirements);
    c_finish(&function, out, "void", named->ask,
             is_ranked ? "dstm_option *first = run->offers_end;" : NULL);
}

static void write_machine(CContext *context, Buffer *out, const Machine *machine)
{
    if (!*context->mark)
        buffer_printf(out, "/* ---- Machine %s ---- */\n\n", machine->name);
    for (size_t i = 0; i < machine->vertex_count; i++) {
        const Vertex *vertex = machine->vertices[i];
        write_node_action(context, out, vertex, vertex->enter, &context->enters[vertex->index]);
        write_node_action(context, out, vertex, vertex->leave, &context->leaves[vertex->index]);
    }
    for (size_t i = 0; i < machine->transitions.count; i++) {
        const Transition *transition = machine->transitions.items[i];
        const CTransition *named = &context->transitions[transition->index];
        if (named->is_shared)
            continue;
        if (named->trigger || named->guard || named->effect)
            describe(context, out, transition);
        write_condition(context, out, transition, transition->trigger, named->trigger);
        write_condition(context, out, transition, transition->guard, named->guard);
        if (named->effect)
            write_effect(context, out, transition);
    }
    for (size_t i = 0; i < machine->vertex_count; i++) {
        const CVertex *named = &context->vertices[machine->vertices[i]->index];
        if (named->ask && !named->is_shared)
            write_ask(context, out, machine->vertices[i]);
    }
}

void c_machines(CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->functions.count; i++)
        if (!context->functions[i].is_shared)
            write_function(context, out, model->functions.items[i]);
    for (size_t i = 0; i < model->machine_count; i++)
        write_machine(context, out, model->machines[i]);
}

void c_invariants(CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->invariant_count; i++) {
        CFunction function = {.context = context, .is_called_by_core = true};
        c_return(&function, model->invariants[i]->condition);
        cite(context, out, model->invariants[i]->place);
        buffer_printf(out, "invariant %s */\n", model->invariants[i]->name);
        c_finish(&function, out, "bool", context->invariants[i], NULL);
    }
}
