#include "results/mutate/repair.h"

#include "model/fold.h"
#include "model/walk.h"

typedef struct {
    Visitor visitor;
    Arena *arena;
    size_t errors;
} Refolding;

static void refold(Visitor *visitor, Expression *value, Use use)
{
    Refolding *refolding = (Refolding *)visitor;
    const Type *type = use.destination;
    refolding->errors += fold_expression(refolding->arena, value) ||
                         (value->is_constant && type && type->kind == TYPE_RANGE &&
                          (value->folded < type->low || value->folded > type->high));
}

size_t repair_expressions(Arena *arena, ModelPart part)
{
    Refolding refolding = {{.after = refold}, arena, 0};
    if (part.transition)
        walk_transition(&refolding.visitor, part.transition);
    if (part.function)
        walk_function(&refolding.visitor, part.function);
    if (part.vertex)
        walk_vertex(&refolding.visitor, part.vertex);
    return refolding.errors;
}

void repair_targets(Arena *arena, const Machine *machine)
{
    const Transitions *all = &machine->transitions;
    for (size_t i = 0; i < machine->vertex_count; i++)
        machine->vertices[i]->entering.count = 0;
    for (size_t i = 0; i < all->count; i++)
        all->items[i]->target->entering.count++;
    Transition **room = ARENA_ARRAY(arena, Transition *, all->count);
    for (size_t i = 0; i < machine->vertex_count; i++) {
        Transitions *entering = &machine->vertices[i]->entering;
        size_t count = entering->count;
        *entering = (Transitions){room, 0};
        room += count;
    }
    for (size_t i = 0; i < all->count; i++) {
        Transitions *entering = &all->items[i]->target->entering;
        entering->items[entering->count++] = all->items[i];
    }
}
