#include "emit/promela/clock.h"

#include "emit/promela/actions.h"
#include "lower/compound.h"

#include <inttypes.h>

// Where the condition holds, time changes the cell. With `only_notices` it is left as it is.
static void tick(Promela *promela, bool only_notices, const char *condition, const char *cell,
                 const char *change)
{
    if (only_notices)
        promela_line(promela, "alive = alive || (%s);", condition);
    else
        promela_line(promela, "if :: %s -> %s%s :: else fi;", condition, cell, change);
}

static void tick_timer(Promela *promela, const Variable *timer, bool only_notices)
{
    PromelaBlock block;
    promela_begin(promela, &block);
    if (timer->machine) {
        promela_for(promela, "instances");
        promela_if(promela, PROMELA_TEXT(promela, "MACHINE(nth) == %s",
                                         promela->machines[timer->machine->index]));
    }
    const char *cell = promela_cell(promela, timer, "nth", "ii");
    promela_line(promela, "ii = 0;");
    promela_line(promela, "do :: ii < %" PRIu32 " ->", timer->size);
    promela->indent++;
    tick(promela, only_notices, PROMELA_TEXT(promela, "%s > 0", cell), cell, "--");
    promela->indent--;
    promela_line(promela, "ii++ :: else -> break od; ii = 0;");
    if (timer->machine) {
        promela_fi(promela);
        promela_next(promela);
    }
    promela_end(promela, &block);
}

static void tick_age(Promela *promela, const Vertex *vertex, bool only_notices)
{
    bool is_box = vertex->kind == VERTEX_BOX;
    const char *age = is_box ? "BOX_AGE(nth)" : "AGE(nth)";
    PromelaBlock block;
    promela_begin(promela, &block);
    promela_for(promela, "instances");
    tick(promela, only_notices,
         PROMELA_TEXT(promela, "%s == %s && %s < %" PRId32,
                      is_box ? "!LATER(nth) && BOX(nth)" : "AT(nth)",
                      promela->vertices[vertex->index], age, vertex_most_age(vertex)),
         age, "++");
    promela_next(promela);
    promela_end(promela, &block);
}

static void tick_all(Promela *promela, bool only_notices)
{
    const Model *model = promela->model;
    for (size_t i = 0; i < model->global_count; i++)
        if (model->globals[i]->type->is_timer)
            tick_timer(promela, model->globals[i], only_notices);
    for (size_t m = 0; m < model->machine_count; m++)
        for (size_t i = 0; i < model->machines[m]->variable_count; i++)
            if (model->machines[m]->variables[i]->type->is_timer)
                tick_timer(promela, model->machines[m]->variables[i], only_notices);
    for (size_t i = 0; i < model->vertex_count; i++)
        if (vertex_most_age(model->vertices[i]) > 0)
            tick_age(promela, model->vertices[i], only_notices);
}

void promela_pass_time(Promela *promela)
{
    tick_all(promela, false);
}

void promela_notice_time(Promela *promela)
{
    tick_all(promela, true);
}
