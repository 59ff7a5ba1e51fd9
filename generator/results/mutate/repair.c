#include "results/mutate/repair.h"

#include "model/fold.h"

static size_t refold(Arena *arena, Expression *expression);

static size_t refold_as(Arena *arena, Expression *value, const Type *type)
{
    size_t errors = refold(arena, value);
    return errors + (value && value->is_constant && type->kind == TYPE_RANGE &&
                     (value->folded < type->low || value->folded > type->high));
}

static size_t refold_fields(Arena *arena, const Expression *channel, uint32_t member,
                            Expression **fields, size_t count)
{
    size_t errors = 0;
    for (size_t i = 0; i < count; i++)
        errors +=
            refold_as(arena, fields[i], type_field(type_member(channel->type->carried, member), i));
    return errors;
}

static size_t refold(Arena *arena, Expression *expression)
{
    if (!expression)
        return 0;
    size_t errors = refold(arena, expression->left) + refold(arena, expression->right) +
                    refold_fields(arena, expression->left, expression->member, expression->fields,
                                  expression->field_count);
    expression->is_constant = false;
    return errors + (fold_expression(arena, expression) != NULL);
}

static size_t refold_actions(Arena *arena, const Action *action)
{
    size_t errors = 0;
    for (; action; action = action->next) {
        errors += action->kind == ACTION_ASSIGN
                      ? refold_as(arena, action->value, action->subject->type)
                      : refold(arena, action->value);
        errors += refold(arena, action->subject) + refold_actions(arena, action->then) +
                  refold_actions(arena, action->otherwise) +
                  refold_fields(arena, action->subject, action->member, action->fields,
                                action->field_count);
    }
    return errors;
}

size_t repair_expressions(Arena *arena, const Transition *transition)
{
    size_t errors = refold(arena, transition->trigger) + refold(arena, transition->guard) +
                    refold_actions(arena, transition->actions);
    const Vertex *box = transition->target;
    for (size_t m = 0; m < box->machine_count; m++)
        for (size_t p = 0; p < box->machines[m]->parameter_count; p++)
            errors +=
                refold_as(arena, transition->arguments[m][p], box->machines[m]->variables[p]->type);
    return errors;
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
