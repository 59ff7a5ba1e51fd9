// A transition becomes up to three functions: its trigger, its guard and its effect. A vertex from
// which something can fire gets one more, which offers the core what is enabled there.
#include "emit/c/machines.h"

#include "emit/c/function.h"
#include "support/memory.h"

#include <stdlib.h>

static void cite(const CContext *context, Buffer *out, Place place)
{
    buffer_append(out, "/* ");
    c_comment_text(out, context->file);
    buffer_printf(out, ":%u: ", place.line);
}

static void describe(const CContext *context, Buffer *out, const Transition *transition)
{
    cite(context, out, transition->place);
    buffer_printf(out, "%s, from %s%s%s to %s%s%s */\n", transition->name, transition->source->name,
                  transition->exit ? "." : "", transition->exit ? transition->exit->name : "",
                  transition->target->name, transition->entry ? "." : "",
                  transition->entry ? transition->entry->name : "");
}

// Under `interleaving` the only orders are those of branches and of implicit transitions.
static CFunction function_for(CContext *context, const Transition *transition)
{
    bool is_branch = transition->kind == TRANSITION_FROM_FORK;
    return (CFunction){.context = context,
                       .tracks_globals = context->model->semantics != SEMANTICS_INTERLEAVING ||
                                         is_branch || transition->kind == TRANSITION_IMPLICIT,
                       .tracks_locals = is_branch};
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
    c_finish(&function, out, "inline bool", name, transition->machine,
             function.can_fault ? blame : NULL);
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
        c_line(function, "for (dstm_value i = 0; i < %u; i++) {", box->size);
        function->indent++;
        c_line(function, "%s *child = dstm_parameters(run, activation, i);", scope->name);
    } else {
        c_line(function, "%s *%s = dstm_parameters(run, activation, %zu);", scope->name, pointer,
               position);
    }
    function->box = box;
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
    c_actions(&function, transition->actions);
    if (target->kind == VERTEX_FORK)
        c_line(&function, "dstm_fork(run, self, %s);", target_name);
    else if (!target->fork)
        c_line(&function, "self->at = %s;", target_name);
    if (target->kind == VERTEX_BOX)
        enter_box(&function, transition);
    function.uses_self = true;
    function.uses_run |= target->kind == VERTEX_FORK || target->kind == VERTEX_BOX;
    c_finish(&function, out, "void", context->transitions[transition->index].effect,
             transition->machine, NULL);
}

static void offer(CFunction *function, const Transition *compound)
{
    const CTransition *named = &function->context->transitions[compound->index];
    if (compound->kind != TRANSITION_FROM_NODE) {
        c_line(function, "dstm_offer_if_ready(run, self, %s);", named->name);
        return;
    }
    if (named->trigger && named->guard)
        c_line(function, "if (%s(run, self) && %s(run, self))", named->trigger, named->guard);
    else if (named->trigger || named->guard)
        c_line(function, "if (%s(run, self))", named->trigger ? named->trigger : named->guard);
    c_line(function, "%sdstm_offer(run, self, %s);", named->trigger || named->guard ? "    " : "",
           named->name);
}

static void write_ask(CContext *context, Buffer *out, const Vertex *vertex)
{
    const CVertex *named = &context->vertices[vertex->index];
    CFunction function = {.context = context, .uses_run = true, .uses_self = true};
    bool is_ranked = false;
    for (size_t i = 0; i < named->compounds.count; i++) {
        offer(&function, named->compounds.items[i]);
        is_ranked |= context->transitions[named->compounds.items[i]->index].priority !=
                     context->transitions[named->compounds.items[0]->index].priority;
    }
    if (is_ranked)
        c_line(&function, "dstm_rank(run, first);");
    cite(context, out, vertex->place);
    buffer_printf(out, "what can fire from %s */\n", vertex->name);
    c_finish(&function, out, "void", named->ask, vertex->machine,
             is_ranked ? "dstm_option *first = run->offers_end;" : NULL);
}

static void write_machine(CContext *context, Buffer *out, const Machine *machine)
{
    if (!*context->mark)
        buffer_printf(out, "/* ---- Machine %s ---- */\n\n", machine->name);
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
    for (size_t i = 0; i < model->machine_count; i++)
        write_machine(context, out, model->machines[i]);
}

void c_invariants(CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->invariant_count; i++) {
        CFunction function = {.context = context};
        c_return(&function, model->invariants[i]->condition);
        cite(context, out, model->invariants[i]->place);
        buffer_printf(out, "invariant %s */\n", model->invariants[i]->name);
        c_finish(&function, out, "bool", context->invariants[i], NULL, NULL);
    }
}
