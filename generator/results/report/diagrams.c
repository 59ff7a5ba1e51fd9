// The machines of a variant, from its description in the history.
#include "results/report/report.h"

#include "support/diagnostics.h"

#include <string.h>

typedef struct {
    size_t machine, position;
    const char *name;
} Spot;

typedef struct {
    Database *database;
    Arena *arena;
    Diagrams diagrams;
    ARRAY(Spot) spots; // of each vertex of the model
    Table shades;      // by "Machine.T01"
} DiagramReader;

static const char *kept(DiagramReader *reader, sqlite3_stmt *row, const char *column)
{
    return row_has(row, column) ? arena_text(reader->arena, row_text(row, column)) : NULL;
}

// A number from the file, as a position in a list of `count`.
static bool is_within(DiagramReader *reader, sqlite3_stmt *row, const char *column, size_t count)
{
    if ((uint64_t)row_number(row, column) < count)
        return true;
    if (!reader->database->has_failed)
        diagnostics_fail("the history '%s' is damaged: a model lacks a %s that it refers to",
                         reader->database->path, column);
    reader->database->has_failed = true;
    return false;
}

static void read_shades(DiagramReader *reader, const StoredVariant *variant)
{
    static const Shade shades[] = {SHADE_UNFIRED, SHADE_FIRED, SHADE_PASSED};
    sqlite3_stmt *row = query_sheet(reader->database, variant, SHEET_COVERAGE);
    while (database_next(reader->database, row))
        table_put(&reader->shades,
                  arena_printf(reader->arena, "%s.%s", row_text(row, "machine"),
                               row_text(row, "transition")),
                  &shades[(row_number(row, "firings") > 0) + (row_number(row, "passed_runs") > 0)]);
}

static void add_vertex(DiagramReader *reader, sqlite3_stmt *row)
{
    static const char *const kinds[] = {
        [VERTEX_NODE] = "node", [VERTEX_EXIT] = "exit", [VERTEX_BOX] = "box",
        [VERTEX_FORK] = "fork", [VERTEX_JOIN] = "join", [VERTEX_ENTRY] = "entry"};
    if (!is_within(reader, row, "machine", reader->diagrams.count))
        return;
    DiagramVertex vertex = {.name = arena_text(reader->arena, row_text(row, "name")),
                            .machines = kept(reader, row, "machines"),
                            .enter = kept(reader, row, "enter_text"),
                            .leave = kept(reader, row, "leave_text"),
                            .shade = SHADE_UNFIRED};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcmp(kinds[i], row_text(row, "kind")) == 0)
            vertex.kind = (VertexKind)i;
    const size_t machine = (size_t)row_number(row, "machine");
    Diagram *diagram = &reader->diagrams.items[machine];
    ARENA_PUSH(reader->arena, reader->spots, (Spot){machine, diagram->vertices.count, vertex.name});
    ARENA_PUSH(reader->arena, diagram->vertices, vertex);
}

static const Spot *spot_in(DiagramReader *reader, sqlite3_stmt *row, const char *column)
{
    if (!row_has(row, column) || !is_within(reader, row, column, reader->spots.count))
        return NULL;
    return &reader->spots.items[row_number(row, column)];
}

static void raise_shade(DiagramVertex *vertex, Shade shade)
{
    if (shade > vertex->shade)
        vertex->shade = shade;
}

static void add_transition(DiagramReader *reader, sqlite3_stmt *row)
{
    const Spot *source = spot_in(reader, row, "source"), *target = spot_in(reader, row, "target");
    const Spot *exit = spot_in(reader, row, "exit"), *entry = spot_in(reader, row, "entry");
    if (!source || !target || source->machine != target->machine)
        return;
    Diagram *diagram = &reader->diagrams.items[source->machine];
    const char *name = arena_text(reader->arena, row_text(row, "name"));
    const Shade *shade =
        table_get(&reader->shades, arena_printf(reader->arena, "%s.%s", diagram->name, name));
    const DiagramTransition transition = {.name = name,
                                          .source = source->position,
                                          .target = target->position,
                                          .exit = exit ? exit->name : NULL,
                                          .entry = entry ? entry->name : NULL,
                                          .choice = kept(reader, row, "choose_text"),
                                          .after = kept(reader, row, "after_text"),
                                          .trigger = kept(reader, row, "trigger_text"),
                                          .guard = kept(reader, row, "guard_text"),
                                          .action = kept(reader, row, "action_text"),
                                          .priority = (int32_t)row_number(row, "priority"),
                                          .is_preemptive = row_number(row, "is_preemptive") != 0,
                                          .stays = row_has(row, "stays_text"),
                                          .shade = shade ? *shade : SHADE_UNFIRED};
    ARENA_PUSH(reader->arena, diagram->transitions, transition);
    raise_shade(&diagram->vertices.items[source->position], transition.shade);
    raise_shade(&diagram->vertices.items[target->position], transition.shade);
}

Diagrams report_diagrams(HistoryReport *report, const StoredVariant *variant)
{
    Database *database = report->database;
    DiagramReader reader = {.database = database, .arena = &report->arena};
    read_shades(&reader, variant);
    sqlite3_stmt *row = query_part(database, variant->model_id, PART_MACHINES);
    while (database_next(database, row))
        ARENA_PUSH(reader.arena, reader.diagrams,
                   (Diagram){.name = arena_text(reader.arena, row_text(row, "name")),
                             .parameters = kept(&reader, row, "parameters"),
                             .timers = kept(&reader, row, "timers")});
    row = query_part(database, variant->model_id, PART_VERTICES);
    while (database_next(database, row))
        add_vertex(&reader, row);
    row = query_part(database, variant->model_id, PART_TRANSITIONS);
    while (database_next(database, row))
        add_transition(&reader, row);
    table_free(&reader.shades);
    return reader.diagrams;
}
