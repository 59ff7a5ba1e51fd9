// The holes of the template that fire a transition. `ask` ranks the enabled compound transitions of
// instance `me`. `choices` picks one of the best, and lists the activations that it ends. `parts`
// then runs one plain transition at a time, as the template follows forks and entries.
#include "emit/promela/machines.h"

#include "emit/promela/actions.h"
#include "emit/promela/loops.h"
#include "lower/compound.h"

#include <inttypes.h>

// A compound transition that an instance can choose: any but an implicit one.
typedef struct {
    const Transition *transition;
    Transitions sources;
    size_t number, rank;
    bool is_preemptive;
} Compound;

typedef struct {
    Compound *items;
    size_t count;
} Compounds;

static void raise_to(size_t *most, size_t count)
{
    if (count > *most)
        *most = count;
}

static Compounds compounds_of(Promela *promela, const Machine *machine)
{
    Compounds all = {ARENA_ARRAY(promela->arena, Compound, machine->transitions.count), 0};
    int32_t *priorities = ARENA_ARRAY(promela->arena, int32_t, machine->transitions.count);
    for (size_t i = 0; i < machine->transitions.count; i++) {
        const Transition *transition = machine->transitions.items[i];
        if (transition->kind == TRANSITION_IMPLICIT || !compound_is_named_by(transition))
            continue;
        Compound compound = {transition, {&machine->transitions.items[i], 1}, all.count, 1, false};
        if (transition->kind == TRANSITION_FROM_JOIN)
            compound.sources = transition->source->entering;
        for (size_t s = 0; s < compound.sources.count; s++)
            compound.is_preemptive |= compound.sources.items[s]->is_preemptive;
        raise_to(&promela->most_sources, compound.sources.count);
        priorities[all.count] = compound_priority(transition);
        all.items[all.count++] = compound;
    }
    for (size_t i = 0; i < all.count; i++)
        for (size_t other = 0; other < all.count; other++)
            all.items[i].rank += priorities[other] < priorities[i];
    raise_to(&promela->most_compounds, all.count);
    raise_to(&promela->most_transitions, machine->transitions.count);
    return all;
}

static bool leaves_box(const Transition *source)
{
    return source->source->kind == VERTEX_BOX;
}

static const char *vertex_name(const Promela *promela, const Vertex *vertex)
{
    return promela->vertices[vertex->index];
}

static const char *ready(Promela *promela, const Transition *source)
{
    return PROMELA_TEXT(promela, "ready[%" PRIu32 "]",
                        source->index - source->machine->transitions.items[0]->index);
}

// What an activation must be like for the source to be ready.
static const char *need_of(Promela *promela, const Transition *source)
{
    if (source->exit)
        return vertex_name(promela, source->exit);
    return source->kind == TRANSITION_INTERRUPT
               ? PROMELA_TEXT(promela, "AGED(%" PRId32 ")", source->after)
               : "FINISHED";
}

// Whether a preemptive source other than `except` is ready.
static const char *preempts(Promela *promela, const Compound *compound, const Transition *except)
{
    const char *any = "false";
    for (size_t i = 0; i < compound->sources.count; i++) {
        const Transition *source = compound->sources.items[i];
        if (source->is_preemptive && source != except)
            any = PROMELA_TEXT(promela, "%s || %s", ready(promela, source), any);
    }
    return PROMELA_TEXT(promela, "(%s)", any);
}

static void describe(Promela *promela, const Transition *transition)
{
    promela_line(promela, "// %s.%s: %s -> %s", transition->machine->name, transition->name,
                 transition->source->name, transition->target->name);
}

static void if_found(Promela *promela, const Transition *source, const char *need)
{
    promela_line(promela, "find(%s, %s, 0);", vertex_name(promela, source->source), need);
    promela_if(promela, "found");
}

static const char *condition(Promela *promela, const Expression *expression)
{
    const char *value = promela_value(promela, expression);
    promela_forget_rounds(promela);
    return value;
}

// Adds 1 to `count` if the trigger and the guard hold.
static void count_if_ready(Promela *promela, const Transition *source, const char *count)
{
    promela_bind_choices(promela, source);
    if (source->trigger)
        promela_if(promela, condition(promela, source->trigger));
    const char *guard = source->guard ? condition(promela, source->guard) : "1";
    promela_line(promela, "%s = %s + %s;", count, count, guard);
    if (source->trigger)
        promela_fi(promela);
}

static void test_source(Promela *promela, const Transition *source)
{
    unsigned indent = promela->indent;
    promela_line(promela, "%s = 0;", ready(promela, source));
    if (leaves_box(source))
        if_found(promela, source, need_of(promela, source));
    else if (source->after > 0)
        promela_if(promela, PROMELA_TEXT(promela, "AGE(me) >= %" PRId32, source->after));
    if (source->choices) {
        promela_for(promela, promela_number(promela, source->combinations));
        promela_line(promela, "combination = nth;");
    }
    count_if_ready(promela, source, ready(promela, source));
    if (source->choices)
        promela_next(promela);
    while (promela->indent > indent)
        promela_fi(promela);
}

static void test_compound(Promela *promela, const Compound *compound)
{
    PromelaBlock block;
    describe(promela, compound->transition);
    promela_begin(promela, &block);
    unsigned indent = promela->indent;
    const char *enabled = compound->is_preemptive ? preempts(promela, compound, NULL) : NULL;
    for (size_t i = 0; i < compound->sources.count; i++) {
        const Transition *source = compound->sources.items[i];
        if (!leaves_box(source))
            promela_if(promela,
                       PROMELA_TEXT(promela, "AT(me) == %s", vertex_name(promela, source->source)));
        else if (compound->sources.count > 1)
            if_found(promela, source, "ANY");
        if (!compound->is_preemptive || !leaves_box(source))
            enabled = enabled ? PROMELA_TEXT(promela, "%s && %s", enabled, ready(promela, source))
                              : ready(promela, source);
    }
    for (size_t i = 0; i < compound->sources.count; i++)
        test_source(promela, compound->sources.items[i]);
    promela_line(promela, "ENABLE_IF(%s, %zu, %zu);", enabled, compound->number, compound->rank);
    while (promela->indent > indent)
        promela_fi(promela);
    promela_end(promela, &block);
}

// Keeps all below the activations that the compound could end from firing.
static void hold_sources(Promela *promela, const Compound *compound)
{
    PromelaBlock block;
    promela_begin(promela, &block);
    for (size_t i = 0; i < compound->sources.count; i++) {
        const Transition *source = compound->sources.items[i];
        if (!leaves_box(source))
            continue;
        promela_if(promela, PROMELA_TEXT(promela, "IS_ENABLED(%zu)", compound->number));
        promela_line(promela, "kk = (%s -> ANY : %s);", preempts(promela, compound, source),
                     need_of(promela, source));
        promela_line(promela, "find(%s, kk, HELD);", vertex_name(promela, source->source));
        promela_fi(promela);
    }
    promela_end(promela, &block);
}

void promela_ask(Promela *promela)
{
    for (size_t m = 0; m < promela->model->machine_count; m++) {
        Compounds compounds = compounds_of(promela, promela->model->machines[m]);
        promela_line(promela, ":: HAS(me, HAS_TOKEN) && MACHINE(me) == %s ->",
                     promela->machines[m]);
        promela->indent++;
        for (size_t i = 0; i < compounds.count; i++)
            test_compound(promela, &compounds.items[i]);
        for (size_t i = 0; promela->model->semantics != SEMANTICS_TOKEN && i < compounds.count; i++)
            hold_sources(promela, &compounds.items[i]);
        promela_line(promela, "skip");
        promela->indent--;
    }
}

// Takes any number up to that of the enabled combinations, and tests them again to find that one.
static void pick_combination(Promela *promela, const Transition *transition)
{
    PromelaBlock block;
    promela_line(promela, "options = %s; chosen = 0; combination = -1;",
                 ready(promela, transition));
    promela_line(promela, "do :: true -> break :: options > 1 -> options-- od; skip;");
    promela_begin(promela, &block);
    promela_line(promela, "do :: chosen < options ->");
    promela->indent++;
    promela_line(promela, "combination++;");
    count_if_ready(promela, transition, "chosen");
    promela->indent--;
    promela_line(promela, ":: else -> break od; options = 0;");
    promela_end(promela, &block);
}

// With a source that preempts, any activation will do for the others.
static void offer(Promela *promela, const Compound *compound, const Transition *preempting)
{
    const Transition *transition = compound->transition;
    promela_line(promela, ":: MACHINE(me) == %s && IS_ENABLED(%zu)%s%s ->",
                 promela->machines[transition->machine->index], compound->number,
                 preempting ? " && " : "", preempting ? ready(promela, preempting) : "");
    promela->indent++;
    for (size_t i = 0; i < compound->sources.count; i++) {
        const Transition *source = compound->sources.items[i];
        if (leaves_box(source))
            promela_line(promela, "ADD_SOURCE(%s, %s);", vertex_name(promela, source->source),
                         preempting && source != preempting ? "ANY" : need_of(promela, source));
    }
    if (transition->choices)
        pick_combination(promela, transition);
    promela_line(promela, "part = do_%s", promela->transitions[transition->index]);
    promela->indent--;
}

void promela_choices(Promela *promela)
{
    for (size_t m = 0; m < promela->model->machine_count; m++) {
        Compounds compounds = compounds_of(promela, promela->model->machines[m]);
        for (const Compound *each = compounds.items; each < compounds.items + compounds.count;
             each++) {
            if (!each->is_preemptive)
                offer(promela, each, NULL);
            for (size_t i = 0; i < each->sources.count; i++)
                if (each->sources.items[i]->is_preemptive)
                    offer(promela, each, each->sources.items[i]);
        }
    }
}

static void start_instance(Promela *promela, const Machine *machine, const Vertex *entry,
                           Expression *const *arguments)
{
    const Transition *implicit = (entry ? entry : machine->initial)->leaving.items[0];
    size_t before = promela->temporaries;
    promela_line(promela, "MACHINE(spot) = %s;", promela->machines[machine->index]);
    promela_line(promela, "%s = do_%s;", arguments ? "DUE(spot)" : "part",
                 promela->transitions[implicit->index]);
    for (size_t i = 0; i < machine->variable_count; i++) {
        const Variable *variable = machine->variables[i];
        promela->temporaries = before;
        if (!arguments || !variable->is_parameter) {
            promela_initialize(promela, variable, "spot");
            continue;
        }
        const char *value = promela_value_for(promela, arguments[i], variable->type);
        promela_line(promela, "LOCAL(spot, %zu) = %s /* %s */;", promela_local_offset(variable),
                     value, variable->name);
    }
}

static void enter_box(Promela *promela, const Transition *transition)
{
    static Expression *const no_arguments[] = {NULL};
    const Vertex *box = transition->target;
    promela_stop_if(promela,
                    PROMELA_TEXT(promela, "instances + %" PRIu32 " > MAX_INSTANCES", box->size),
                    "instance_bound_passed");
    promela_line(promela, "open_activation(%s, %" PRIu32 ");", vertex_name(promela, box),
                 box->size);
    if (box->is_counted)
        promela_for(promela, promela_number(promela, box->size));
    if (box->counter)
        promela_bind(promela, box->counter, "nth");
    for (size_t i = 0; i < box->machine_count; i++) {
        const Machine *machine = box->machines[i];
        start_instance(promela, machine, transition->entry,
                       machine->parameter_count ? transition->arguments[i] : no_arguments);
        promela_line(promela, "spot++;");
    }
    if (box->is_counted)
        promela_next(promela);
}

static void enter_target(Promela *promela, const Transition *transition)
{
    const Vertex *target = transition->target;
    if (target->kind == VERTEX_BOX) {
        enter_box(promela, transition);
    } else if (target->kind == VERTEX_FORK) {
        raise_to(&promela->most_branches, target->leaving.count);
        for (size_t i = 0; i < target->leaving.count; i++)
            promela_line(promela, "branch[%zu] = do_%s;", i,
                         promela->transitions[target->leaving.items[i]->index]);
    } else {
        promela_line(promela, "AT(me) = %s;", vertex_name(promela, target));
        promela_actions(promela, transition->stays ? NULL : target->enter);
    }
}

static void note_fired(Promela *promela, const Transition *transition)
{
    promela_line(promela, "fired_%s = 1; printf(\"  %s.%s\\n\");",
                 promela->transitions[transition->index], transition->machine->name,
                 transition->name);
}

static void leave_node(Promela *promela, const Vertex *node)
{
    if (!node)
        return;
    if (vertex_most_age(node) > 0)
        promela_line(promela, "AGE(me) = 0;");
    promela_actions(promela, node->leave);
}

void promela_parts(Promela *promela)
{
    for (size_t t = 0; t < promela->model->transitions.count; t++) {
        const Transition *transition = promela->model->transitions.items[t];
        if (transition->target->kind == VERTEX_JOIN)
            continue;
        PromelaBlock block;
        describe(promela, transition);
        promela_line(promela, ":: part == do_%s ->", promela->transitions[t]);
        promela->indent++;
        promela_begin(promela, &block);
        if (transition->kind == TRANSITION_FROM_JOIN)
            for (size_t i = 0; i < transition->source->entering.count; i++)
                note_fired(promela, transition->source->entering.items[i]);
        note_fired(promela, transition);
        leave_node(promela, compound_node_left(transition));
        promela_bind_choices(promela, transition);
        promela_actions(promela, transition->actions);
        enter_target(promela, transition);
        promela_forget_rounds(promela);
        promela_end(promela, &block);
        promela->indent--;
    }
}

void promela_start(Promela *promela)
{
    PromelaBlock block;
    for (size_t i = 0; i < promela->model->global_count; i++) {
        promela_begin(promela, &block);
        promela_initialize(promela, promela->model->globals[i], NULL);
        promela_end(promela, &block);
    }
    promela_begin(promela, &block);
    start_instance(promela, promela->model->main, NULL, NULL);
    promela_end(promela, &block);
    promela_line(promela, "instances = 1;");
}
