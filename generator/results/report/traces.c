// The events of the runs as JSON, for templates/report/trace.js. Each run is an element of its
// own, which the browser parses only when that run is looked at.
#include "results/report/report.h"

#include "results/history/questions.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    StoredRun stored;
    int64_t model_id, events;
    int64_t failing_step; // -1 without one
} Extent;

typedef ARRAY(Extent) Extents;

// No text may close the element or open a comment in it.
static void write_text(FILE *file, const char *text)
{
    Buffer quoted = {0};
    buffer_quote_json(&quoted, text);
    for (const char *at = buffer_text(&quoted); *at; at++) {
        if (*at == '<')
            fputs("\\u003c", file);
        else
            fputc(*at, file);
    }
    buffer_free(&quoted);
}

static void write_value(FILE *file, sqlite3_stmt *row, int column, const char *if_null)
{
    const int type = sqlite3_column_type(row, column);
    if (type == SQLITE_NULL)
        fputs(if_null, file);
    else if (type == SQLITE_INTEGER)
        fputs(database_text(row, column), file);
    else
        write_text(file, database_text(row, column));
}

// `,"key":[names, row, row...]`
static void write_rows(Report *report, const char *key, sqlite3_stmt *row)
{
    FILE *file = report->file;
    const int columns = sqlite3_column_count(row);
    fprintf(file, ",\"%s\":[[", key);
    for (int i = 0; i < columns; i++)
        fprintf(file, "%s\"%s\"", i ? "," : "", database_column_name(row, i));
    while (row && database_next(report->database, row)) {
        for (int i = 0; i < columns; i++) {
            fputs(i ? "," : "],[", file);
            write_value(file, row, i, "null");
        }
    }
    fputs("]]", file);
}

static void write_model(Report *report, int64_t id)
{
    fprintf(report->file,
            "<script type=\"application/json\" id=\"model-%" PRId64 "\">{\"id\":%" PRId64, id, id);
    write_rows(report, "machines", query_machines(report->database, id));
    write_rows(report, "vertices", query_vertices(report->database, id));
    write_rows(report, "transitions", query_transitions(report->database, id));
    write_rows(report, "variables", query_variables(report->database, id));
    write_rows(report, "channels", query_channels(report->database, id));
    fputs("}</script>\n", report->file);
}

// A list for each step that has events: its number, then four values for each event.
static void write_events(Report *report, const Stretch *stretch)
{
    FILE *file = report->file;
    sqlite3_stmt *row = query_events(report->database, stretch);
    int64_t step = -1;
    fputs(",\"steps\":[", file);
    while (database_next(report->database, row)) {
        if (sqlite3_column_int64(row, 0) != step) {
            fputs(step < 0 ? "[" : "],[", file);
            write_value(file, row, 0, "0");
            step = sqlite3_column_int64(row, 0);
        }
        for (int i = 1; i <= 4; i++) {
            fputc(',', file);
            write_value(file, row, i, "0");
        }
    }
    fputs(step < 0 ? "]" : "]]", file);
}

static void write_state_before(Report *report, const StoredRun *run, int64_t step)
{
    const Selection before = {.run = run, .has_last_step = true, .last_step = step - 1};
    write_rows(report, "tree", questions_tree(report->database, &before));
    write_rows(report, "variables", questions_variables(report->database, &before));
    write_rows(report, "queues", questions_queues(report->database, &before));
}

// A run that is too long keeps the steps that lead to its failure, or else to its end.
static void write_run(Report *report, const Extent *extent, int64_t share)
{
    const StoredRun *run = &extent->stored;
    Stretch stretch = {.run_id = run->id, .last = run->last_step};
    if (extent->events > share) {
        if (extent->failing_step >= 0 && extent->failing_step < stretch.last)
            stretch.last = extent->failing_step;
        stretch.first = query_first_within(report->database, &stretch, share);
    }
    fprintf(report->file,
            "<script type=\"application/json\" id=\"trace-%" PRId64 "\">{\"model\":%" PRId64
            ",\"first\":%" PRId64 ",\"last\":%" PRId64 ",\"stored\":%" PRId64
            ",\"failing\":%" PRId64 ",\"observed\":%d,\"faulted\":%d",
            run->id, extent->model_id, stretch.first, stretch.last, run->last_step,
            extent->failing_step, run->is_observed, run->has_faulted);
    if (stretch.first > 0 && stretch.first <= stretch.last && !run->is_observed)
        write_state_before(report, run, stretch.first);
    write_rows(report, "texts", query_texts(report->database, &stretch));
    write_rows(report, "instances", query_instances(report->database, &stretch));
    write_events(report, &stretch);
    fputs("}</script>\n", report->file);
}

static int64_t events_within(const Extents *extents, int64_t share)
{
    int64_t sum = 0;
    for (size_t i = 0; i < extents->count; i++)
        sum += extents->items[i].events < share ? extents->items[i].events : share;
    return sum;
}

// The most events that each run may keep, so that only the longest runs lose any.
static int64_t fair_share(const Extents *extents, int64_t most_events)
{
    int64_t low = 0, high = most_events;
    while (low < high) {
        const int64_t middle = high - (high - low) / 2;
        if (events_within(extents, middle) <= most_events)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static Extents read_extents(Database *database)
{
    Extents extents = {0};
    sqlite3_stmt *row = query_extents(database);
    while (database_next(database, row))
        ARRAY_PUSH(extents, (Extent){.stored = {.id = row_number(row, "run_id"),
                                                .is_observed = row_number(row, "is_observed") != 0,
                                                .last_step = row_number(row, "last_step"),
                                                .has_faulted = row_has(row, "fault")},
                                     .model_id = row_number(row, "model_id"),
                                     .events = row_number(row, "events"),
                                     .failing_step = row_has(row, "failing_step")
                                                         ? row_number(row, "failing_step")
                                                         : -1});
    return extents;
}

size_t report_count_cut_runs(Report *report, int64_t most_events)
{
    Extents extents = read_extents(report->database);
    const int64_t share = fair_share(&extents, most_events);
    size_t cut = 0;
    for (size_t i = 0; i < extents.count; i++)
        cut += extents.items[i].events > share;
    free(extents.items);
    return cut;
}

void report_write_traces(Report *report, int64_t most_events)
{
    Extents extents = read_extents(report->database);
    const int64_t share = fair_share(&extents, most_events);
    Table models = {0};
    for (size_t i = 0; i < extents.count; i++) {
        const Extent *extent = &extents.items[i];
        if (!table_put(&models, arena_printf(&report->arena, "%" PRId64, extent->model_id), extent))
            write_model(report, extent->model_id);
        write_run(report, extent, share);
    }
    table_free(&models);
    free(extents.items);
}
