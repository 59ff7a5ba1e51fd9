#include "formats/names.h"

#include "support/table.h"

#include <stdlib.h>

// The names of one kind and scope, wherever they lie in the model's tables.
typedef struct {
    const char *const *first;
    size_t stride; // in bytes
    uint32_t base, count;
    Table table; // to the place of the name's pointer
} NameIndex;

enum { KIND_COUNT = NAME_LITERAL + 1 };

struct Names {
    const dstm_model *model;
    ARRAY(NameIndex) scopes[KIND_COUNT];
};

static const char *const *name_at(const NameIndex *scope, uint32_t index)
{
    return (const char *const *)((const char *)scope->first + index * scope->stride);
}

static void add_scope(Names *names, NameKind kind, NameIndex scope)
{
    for (uint32_t i = 0; i < scope.count; i++)
        table_put(&scope.table, *name_at(&scope, i), (const void *)name_at(&scope, i));
    ARRAY_PUSH(names->scopes[kind], scope);
}

#define SCOPE(items, from, length)                               \
    ((NameIndex){.first = (length) ? &(items)[from].name : NULL, \
                 .stride = sizeof *(items),                      \
                 .base = (from),                                 \
                 .count = (length)})

static void add_machine(Names *names, const dstm_machine *machine)
{
    const dstm_model *model = names->model;
    add_scope(names, NAME_VERTEX,
              SCOPE(model->vertices, machine->first_vertex, machine->vertex_count));
    add_scope(names, NAME_TRANSITION,
              SCOPE(model->transitions, machine->first_transition, machine->transition_count));
}

static void add_literals(Names *names, const dstm_type *type)
{
    uint32_t count = type->kind == DSTM_ENUM ? (uint32_t)type->high + 1 : 0;
    add_scope(names, NAME_LITERAL,
              (NameIndex){.first = type->names, .stride = sizeof(const char *), .count = count});
}

Names *names_new(const dstm_model *model)
{
    Names *names = memory_allocate(1, sizeof *names);
    names->model = model;
    add_scope(names, NAME_CONSTANT, SCOPE(model->constants, 0, model->constant_count));
    add_scope(names, NAME_TYPE, SCOPE(model->types, 0, model->type_count));
    add_scope(names, NAME_GLOBAL, SCOPE(model->globals, 0, model->global_count));
    add_scope(names, NAME_GROUP, SCOPE(model->groups, 0, model->group_count));
    add_scope(names, NAME_REQUIREMENT, SCOPE(model->requirements, 0, model->requirement_count));
    add_scope(names, NAME_INVARIANT, SCOPE(model->invariants, 0, model->invariant_count));
    add_scope(names, NAME_MACHINE, SCOPE(model->machines, 0, model->machine_count));
    for (uint32_t i = 0; i < model->machine_count; i++)
        add_machine(names, &model->machines[i]);
    for (uint32_t i = 0; i < model->type_count; i++)
        add_literals(names, &model->types[i]);
    return names;
}

void names_free(Names *names)
{
    if (!names)
        return;
    for (size_t kind = 0; kind < KIND_COUNT; kind++) {
        for (size_t i = 0; i < names->scopes[kind].count; i++)
            table_free(&names->scopes[kind].items[i].table);
        free(names->scopes[kind].items);
    }
    free(names);
}

const dstm_model *names_model(const Names *names)
{
    return names->model;
}

uint32_t names_find(const Names *names, NameKind kind, uint32_t scope, const char *name,
                    size_t length)
{
    const NameIndex *within = &names->scopes[kind].items[scope];
    const char *found = table_get_slice(&within->table, name, length);
    if (!found)
        return DSTM_NONE;
    return within->base +
           (uint32_t)((size_t)(found - (const char *)within->first) / within->stride);
}

void names_suggest(const Names *names, NameKind kind, uint32_t scope, Suggestion *suggestion)
{
    const NameIndex *within = &names->scopes[kind].items[scope];
    for (uint32_t i = 0; i < within->count; i++)
        suggestion_consider(suggestion, *name_at(within, i));
}
