#include "testgen/goals.h"

#include <stdlib.h>

static dstm_list list_of_one(Arena *arena, uint32_t number)
{
    return (dstm_list){1, arena_copy(arena, &number, 1, sizeof number)};
}

static void add_goal(Suite *suite, const char *name, dstm_list transitions, dstm_list requirements)
{
    ARENA_PUSH(&suite->arena, suite->goals,
               (Goal){.name = name, .transitions = transitions, .requirements = requirements});
}

static const char *qualified(Suite *suite, const dstm_model *model, uint32_t machine,
                             const char *name)
{
    return arena_printf(&suite->arena, "%s.%s", model->machines[machine].name, name);
}

static void tag(Arena *arena, Numbers *tagged, dstm_list requirements, uint32_t transition)
{
    for (uint32_t i = 0; i < requirements.count; i++)
        ARENA_PUSH(arena, tagged[requirements.items[i]], transition);
}

static void add_requirements(Suite *suite, const dstm_model *model)
{
    Arena *arena = &suite->arena;
    Numbers *tagged = ARENA_ARRAY(arena, Numbers, model->requirement_count);
    for (uint32_t i = 0; i < model->transition_count; i++) {
        tag(arena, tagged, model->transitions[i].requirements, i);
        tag(arena, tagged, model->vertices[model->transitions[i].target].requirements, i);
    }
    for (uint32_t i = 0; i < model->requirement_count; i++)
        add_goal(suite, model->requirements[i].name,
                 (dstm_list){(uint32_t)tagged[i].count, tagged[i].items}, list_of_one(arena, i));
}

void suite_add_goals(Suite *suite, const dstm_model *model, Coverage coverage)
{
    for (uint32_t i = 0; coverage == COVER_TRANSITIONS && i < model->transition_count; i++) {
        const dstm_transition *transition = &model->transitions[i];
        add_goal(suite, qualified(suite, model, transition->machine, transition->name),
                 list_of_one(&suite->arena, i), transition->requirements);
    }
    for (uint32_t i = 0; coverage == COVER_NODES && i < model->vertex_count; i++) {
        const dstm_vertex *vertex = &model->vertices[i];
        if (vertex->kind == DSTM_NODE || vertex->kind == DSTM_EXIT)
            add_goal(suite, qualified(suite, model, vertex->machine, vertex->name),
                     vertex->entering, vertex->requirements);
    }
    if (coverage == COVER_REQUIREMENTS)
        add_requirements(suite, model);
}

void suite_free(Suite *suite)
{
    for (size_t i = 0; i < suite->tests.count; i++)
        trail_free(&suite->tests.items[i]);
    free(suite->tests.items);
    arena_free(&suite->arena);
}
