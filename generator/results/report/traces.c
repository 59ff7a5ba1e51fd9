// The events of the runs as JSON, for templates/report/trace.js. Each run is an element of its
// own, which the browser parses only when that run is looked at.
#include "results/report/report.h"

#include "formats/json.h"
#include "results/history/questions.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    StoredRun stored;
    int64_t model_id, events;
    int64_t failing_step; // -1 without one
} RunExtent;

typedef ARRAY(RunExtent) RunExtents;

// A <script> element that holds one object, on its way into the page.
typedef struct {
    HistoryReport *report;
    Buffer text;
    JsonWriter json;
} DataElement;

static void flush(DataElement *element)
{
    buffer_flush(&element->text, element->report->file);
}

static JsonWriter *begin_element(DataElement *element, HistoryReport *report, const char *kind,
                                 int64_t id)
{
    *element =
        (DataElement){.report = report,
                      .json = {.out = &element->text, .is_compact = true, .is_in_script = true}};
    fprintf(report->file, "<script type=\"application/json\" id=\"%s-%" PRId64 "\">", kind, id);
    json_begin_object(&element->json, NULL);
    return &element->json;
}

static void end_element(DataElement *element)
{
    json_end(&element->json);
    buffer_append(&element->text, "</script>\n");
    flush(element);
}

static void add_value(JsonWriter *json, sqlite3_stmt *row, int column, bool null_is_zero)
{
    const int type = sqlite3_column_type(row, column);
    if (type == SQLITE_INTEGER || (type == SQLITE_NULL && null_is_zero))
        json_add_int(json, NULL, sqlite3_column_int64(row, column));
    else
        json_add_text(json, NULL, type == SQLITE_NULL ? NULL : database_text(row, column));
}

// A list of lists: the names of the columns, and then each row.
static void add_rows(DataElement *element, const char *key, sqlite3_stmt *row)
{
    JsonWriter *json = &element->json;
    const int columns = sqlite3_column_count(row);
    json_begin_list(json, key);
    json_begin_list(json, NULL);
    for (int i = 0; i < columns; i++)
        json_add_text(json, NULL, database_column_name(row, i));
    json_end(json);
    for (; row && database_next(element->report->database, row); flush(element)) {
        json_begin_list(json, NULL);
        for (int i = 0; i < columns; i++)
            add_value(json, row, i, false);
        json_end(json);
    }
    json_end(json);
}

static void write_model(HistoryReport *report, int64_t id)
{
    DataElement element;
    json_add_int(begin_element(&element, report, "model", id), "id", id);
    json_add_int(&element.json, "interleaves", query_interleaves(report->database, id));
    add_rows(&element, "machines", query_part(report->database, id, PART_MACHINES));
    add_rows(&element, "vertices", query_part(report->database, id, PART_VERTICES));
    add_rows(&element, "transitions", query_part(report->database, id, PART_TRANSITIONS));
    add_rows(&element, "variables", query_part(report->database, id, PART_VARIABLES));
    add_rows(&element, "channels", query_part(report->database, id, PART_CHANNELS));
    end_element(&element);
}

// A list for each step that has events: its number, then four values for each event.
static void add_events(DataElement *element, sqlite3_stmt *row)
{
    JsonWriter *json = &element->json;
    Database *database = element->report->database;
    json_begin_list(json, "steps");
    for (bool has_row = database_next(database, row); has_row; flush(element)) {
        const int64_t step = sqlite3_column_int64(row, 0);
        json_begin_list(json, NULL);
        json_add_int(json, NULL, step);
        for (; has_row && sqlite3_column_int64(row, 0) == step;
             has_row = database_next(database, row))
            for (int i = 1; i <= 4; i++)
                add_value(json, row, i, true);
        json_end(json);
    }
    json_end(json);
}

// A run that is too long keeps the steps that lead to its failure, or else to its end.
static void write_run(HistoryReport *report, const RunExtent *extent, int64_t share)
{
    Database *database = report->database;
    const StoredRun *run = &extent->stored;
    Stretch stretch = {.run_id = run->id, .last = run->last_step};
    if (extent->events > share) {
        if (extent->failing_step >= 0 && extent->failing_step < stretch.last)
            stretch.last = extent->failing_step;
        stretch.first = query_first_within(database, &stretch, share);
    }
    DataElement element;
    JsonWriter *json = begin_element(&element, report, "trace", run->id);
    json_add_int(json, "model", extent->model_id);
    json_add_int(json, "first", stretch.first);
    json_add_int(json, "last", stretch.last);
    json_add_int(json, "stored", run->last_step);
    json_add_int(json, "failing", extent->failing_step);
    json_add_int(json, "observed", run->is_observed);
    json_add_int(json, "faulted", run->has_faulted);
    if (stretch.first > 0 && stretch.first <= stretch.last && !run->is_observed) {
        const Selection before = {
            .run = run, .has_last_step = true, .last_step = stretch.first - 1};
        add_rows(&element, "tree", questions_tree(database, &before));
        add_rows(&element, "variables", questions_variables(database, &before));
        add_rows(&element, "queues", questions_queues(database, &before));
    }
    add_rows(&element, "texts", query_texts(database, &stretch));
    add_rows(&element, "instances", query_instances(database, &stretch));
    add_events(&element, query_events(database, &stretch));
    end_element(&element);
}

static int64_t events_within(const RunExtents *extents, int64_t share)
{
    int64_t sum = 0;
    for (size_t i = 0; i < extents->count; i++)
        sum += extents->items[i].events < share ? extents->items[i].events : share;
    return sum;
}

// The most events that each run may keep, so that only the longest runs lose any.
static int64_t fair_share(const RunExtents *extents, int64_t most_events)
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

static RunExtents read_extents(Database *database)
{
    RunExtents extents = {0};
    sqlite3_stmt *row = query_extents(database);
    while (database_next(database, row))
        ARRAY_PUSH(extents,
                   (RunExtent){.stored = {.id = row_number(row, "run_id"),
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

size_t report_count_cut_runs(HistoryReport *report, int64_t most_events)
{
    RunExtents extents = read_extents(report->database);
    const int64_t share = fair_share(&extents, most_events);
    size_t cut = 0;
    for (size_t i = 0; i < extents.count; i++)
        cut += extents.items[i].events > share;
    free(extents.items);
    return cut;
}

void report_write_traces(HistoryReport *report, int64_t most_events)
{
    RunExtents extents = read_extents(report->database);
    const int64_t share = fair_share(&extents, most_events);
    Table models = {0};
    for (size_t i = 0; i < extents.count; i++) {
        const RunExtent *extent = &extents.items[i];
        if (!table_put(&models, arena_printf(&report->arena, "%" PRId64, extent->model_id), extent))
            write_model(report, extent->model_id);
        write_run(report, extent, share);
    }
    table_free(&models);
    free(extents.items);
}
