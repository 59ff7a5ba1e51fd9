#include "lower/compound.h"

#include "model/walk.h"
#include "support/memory.h"

bool compound_is_named_by(const Transition *transition)
{
    return transition->kind != TRANSITION_FROM_FORK && transition->target->kind != VERTEX_JOIN;
}

int32_t compound_priority(const Transition *compound)
{
    Transitions others = {0};
    if (compound->kind == TRANSITION_FROM_JOIN)
        others = compound->source->entering;
    else if (compound->target->kind == VERTEX_FORK)
        others = compound->target->leaving;

    const Transition *highest = compound->has_priority ? compound : NULL;
    for (size_t i = 0; i < others.count; i++)
        if (others.items[i]->has_priority &&
            (!highest || others.items[i]->priority > highest->priority))
            highest = others.items[i];
    return highest ? highest->priority : 0;
}

// Every box of a fork that leaves at all enters each of the fork's joins once.
static Transitions ways_on(const Vertex *vertex)
{
    if (vertex->kind == VERTEX_NODE || (vertex->kind == VERTEX_BOX && !vertex->fork))
        return vertex->leaving;
    if (vertex->kind == VERTEX_FORK && !vertex->is_asynchronous)
        for (size_t i = 0; i < vertex->leaving.count; i++)
            if (vertex->leaving.items[i]->target->leaving.count > 0)
                return vertex->leaving.items[i]->target->leaving;
    return (Transitions){0};
}

Transitions compounds_at(Arena *arena, const Vertex *vertex)
{
    ARRAY(Transition *) compounds = {0};
    Transitions ways = ways_on(vertex);
    for (size_t i = 0; i < ways.count; i++) {
        const Vertex *target = ways.items[i]->target;
        if (target->kind != VERTEX_JOIN)
            ARENA_PUSH(arena, compounds, ways.items[i]);
        else
            for (size_t out = 0; out < target->leaving.count; out++)
                ARENA_PUSH(arena, compounds, target->leaving.items[out]);
    }
    return (Transitions){compounds.items, compounds.count};
}

const Vertex *compound_node_left(const Transition *compound)
{
    for (size_t i = 0;
         compound->kind == TRANSITION_FROM_JOIN && i < compound->source->entering.count; i++)
        if (compound->source->entering.items[i]->kind == TRANSITION_FROM_NODE)
            return compound->source->entering.items[i]->source;
    return compound->kind == TRANSITION_FROM_NODE && !compound->stays ? compound->source : NULL;
}

int32_t vertex_most_age(const Vertex *vertex)
{
    int32_t most = 0;
    for (size_t i = 0; i < vertex->leaving.count; i++)
        if (vertex->leaving.items[i]->after > most)
            most = vertex->leaving.items[i]->after;
    return most;
}

bool compounds_keep_tree(const Model *model)
{
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        VertexKind target = transition->target->kind;
        bool is_plain = transition->kind == TRANSITION_FROM_NODE &&
                        (target == VERTEX_NODE || target == VERTEX_EXIT);
        if (!is_plain && transition->kind != TRANSITION_IMPLICIT)
            return false;
    }
    return true;
}

typedef struct {
    Visitor visitor;
    bool reads_state;
} StateReads;

static void note_state_read(Visitor *visitor, Expression *expression, Use use)
{
    ((StateReads *)visitor)->reads_state |=
        use.role == ROLE_READ_CHANNEL ||
        (expression->function && expression->function->needs & NEEDS_STATE) ||
        (expression->variable && !expression->variable->is_parameter);
}

bool arguments_are_fixed(const Model *model)
{
    StateReads reads = {.visitor = {.before = note_state_read}};
    for (size_t i = 0; i < model->transitions.count; i++)
        walk_arguments(&reads.visitor, model->transitions.items[i]);
    return !reads.reads_state;
}
