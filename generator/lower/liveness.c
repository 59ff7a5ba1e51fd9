// A backward data-flow analysis: a variable is live at a vertex if some transition from there on
// reads it. Writes do not make it dead, which keeps this simple and errs on the safe side.
#include "lower/liveness.h"

#include "model/walk.h"
#include "support/memory.h"

typedef ARRAY(const Transition *) TransitionList;

typedef struct {
    Arena *arena;
    uint64_t *live;  // by vertex
    uint64_t *reads; // by transition, but for its arguments
    uint64_t *function_reads;
    TransitionList *callers; // by machine
    TransitionList pending;
    bool *is_pending;
} Liveness;

static uint64_t bit_of(size_t variable)
{
    return variable < 64 ? UINT64_C(1) << variable : 0;
}

typedef struct {
    Visitor visitor;
    const Liveness *liveness;
    uint64_t variables;
} LocalReads;

static void note_read(Visitor *visitor, Expression *expression, Use use)
{
    LocalReads *reads = (LocalReads *)visitor;
    if (expression->variable && expression->variable->machine && use.role != ROLE_TARGET)
        reads->variables |= bit_of(expression->variable->index);
    if (expression->function)
        reads->variables |= reads->liveness->function_reads[expression->function->index];
}

static uint64_t read_by(const Liveness *liveness, Expression *expression, Action *actions)
{
    LocalReads reads = {{.before = note_read}, liveness, 0};
    walk_expression(&reads.visitor, expression);
    walk_actions(&reads.visitor, actions);
    return reads.variables;
}

// A variable that is only handed to a dead parameter stays dead, if that cannot fault.
static uint64_t read_by_arguments(const Liveness *liveness, const Transition *transition)
{
    uint64_t read = 0;
    for (size_t m = 0; m < transition->target->machine_count; m++) {
        const Machine *machine = transition->target->machines[m];
        const Vertex *entry = transition->entry ? transition->entry : machine->initial;
        for (size_t p = 0; p < machine->parameter_count; p++) {
            Expression *argument = transition->arguments[m][p];
            bool is_copy = argument->kind == EXPRESSION_VARIABLE && !argument->left &&
                           argument->variable->type == machine->variables[p]->type;
            if (!is_copy || (bit_of(p) & ~liveness->live[entry->index]) == 0)
                read |= read_by(liveness, argument, NULL);
        }
    }
    return read;
}

static void schedule(Liveness *liveness, const Transition *transition)
{
    if (!liveness->is_pending[transition->index])
        ARENA_PUSH(liveness->arena, liveness->pending, transition);
    liveness->is_pending[transition->index] = true;
}

static void enliven(Liveness *liveness, const Vertex *vertex, uint64_t variables)
{
    if ((variables & ~liveness->live[vertex->index]) == 0)
        return;
    liveness->live[vertex->index] |= variables;
    for (size_t i = 0; i < vertex->entering.count; i++)
        schedule(liveness, vertex->entering.items[i]);
    const TransitionList *callers = &liveness->callers[vertex->machine->index];
    for (size_t i = 0; vertex->kind == VERTEX_ENTRY && i < callers->count; i++)
        schedule(liveness, callers->items[i]);
}

static void propagate(Liveness *liveness)
{
    while (liveness->pending.count > 0) {
        const Transition *transition = liveness->pending.items[--liveness->pending.count];
        liveness->is_pending[transition->index] = false;
        uint64_t read = liveness->reads[transition->index];
        // An instance at a join's node source also tests the guards of its box sources.
        if (transition->target->kind == VERTEX_JOIN)
            enliven(liveness, transition->target, read);
        enliven(liveness, transition->source,
                read | read_by_arguments(liveness, transition) |
                    liveness->live[transition->target->index]);
    }
}

// A running timer tells whether a state is a deadlock.
static uint64_t always_live(const Machine *machine)
{
    uint64_t variables = 0;
    for (size_t i = 0; i < machine->variable_count; i++)
        if (machine->variables[i]->is_observed || machine->variables[i]->type->is_timer)
            variables |= bit_of(i);
    return variables;
}

const uint64_t *liveness_find_dead(Arena *arena, const Model *model)
{
    size_t count = model->transitions.count;
    Liveness liveness = {.arena = arena,
                         .live = ARENA_ARRAY(arena, uint64_t, model->vertex_count),
                         .reads = ARENA_ARRAY(arena, uint64_t, count),
                         .callers = ARENA_ARRAY(arena, TransitionList, model->machine_count),
                         .is_pending = ARENA_ARRAY(arena, bool, count)};
    liveness.function_reads = ARENA_ARRAY(arena, uint64_t, model->functions.count);
    for (size_t i = 0; i < model->functions.count; i++)
        liveness.function_reads[i] = read_by(&liveness, model->functions.items[i]->value,
                                             model->functions.items[i]->actions);
    for (size_t i = 0; i < count; i++) {
        const Transition *transition = model->transitions.items[i];
        liveness.reads[i] = read_by(&liveness, transition->trigger, transition->source->leave) |
                            read_by(&liveness, transition->guard, transition->actions) |
                            read_by(&liveness, NULL, transition->target->enter);
        for (size_t m = 0; m < transition->target->machine_count; m++) {
            TransitionList *callers = &liveness.callers[transition->target->machines[m]->index];
            ARENA_PUSH(arena, *callers, transition);
        }
        schedule(&liveness, transition);
    }
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        uint64_t variables = always_live(machine);
        for (size_t k = 0; k < machine->vertex_count; k++)
            enliven(&liveness, machine->vertices[k], variables);
    }
    propagate(&liveness);

    uint64_t *dead = ARENA_ARRAY(arena, uint64_t, model->vertex_count);
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        // An instance that waits in a fork has its branches behind it.
        uint64_t live = vertex->kind == VERTEX_FORK ? 0 : liveness.live[i];
        for (size_t b = 0; vertex->kind == VERTEX_FORK && b < vertex->leaving.count; b++)
            live |= liveness.live[vertex->leaving.items[b]->target->index];
        dead[i] = ~live & (bit_of(vertex->machine->variable_count) - 1);
    }
    return dead;
}
