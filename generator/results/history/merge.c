#include "results/history/merge.h"

#include "history/schema.h"
#include "support/path.h"

#include <stdlib.h>
#include <string.h>

// A table whose first column is a model_id or a run_id, and the others as they are to be copied;
// ?3 is how far events move.
typedef struct {
    const char *name, *columns;
} Part;

static const Part model_parts[] = {
    {"raw_constant", "number, name, value"},
    {"raw_machine", "number, name, line"},
    {"raw_vertex", "number, machine, name, kind, line"},
    {"raw_box_machine", "box, position, machine, count"},
    {"raw_transition", "number, machine, name, source, target, exit, entry, kind, priority, "
                       "is_preemptive, from_text, to_text, trigger_text, guard_text, action_text, "
                       "line"},
    {"raw_variable", "number, machine, name, type, is_parameter, initial"},
    {"raw_channel", "number, name, type, kind, bound"},
    {"raw_invariant", "number, name, text, line"},
    {"raw_requirement", "number, name, text"},
    {"raw_requirement_link", "requirement, kind, subject"},
    {"raw_detail", "kind, subject, machine, text"},
};

static const Part run_parts[] = {
    {"raw_run_requirement", "requirement"},
    {"raw_span", "step, seq, first + ?3, last + ?3"},
    {"raw_snapshot", "step, first + ?3, last + ?3"},
    {"raw_text", "number, text"},
    {"raw_instance", "instance, machine, parent, box, parameters, started, ended, has_returned, "
                     "ended_by, end_transition"},
    {"raw_count", "transition, firings"},
    {"raw_log_column", "step, position, seq, name, value"},
};

#define EVENTS_OF_RUN(schema)                                                             \
    "FROM (SELECT first, last FROM " schema ".raw_span WHERE run_id = ?1 "                \
    "      UNION ALL SELECT first, last FROM " schema ".raw_snapshot WHERE run_id = ?1) " \
    "CROSS JOIN " schema ".raw_event ON id BETWEEN first AND last"

static void copy_part(Database *database, const Part *part, const char *key,
                      const SqlValue values[3])
{
    // Any other table that is missing is an error.
    if (strcmp(part->name, "raw_detail") == 0 && !schema_has_table(database, "other", part->name))
        return;
    char *sql = memory_printf("INSERT INTO main.%s SELECT ?2, %s FROM other.%s WHERE %s = ?1",
                              part->name, part->columns, part->name, key);
    database_finish(database, database_query(database, sql, values, 3));
    free(sql);
}

static int64_t copy_model(Database *database, int64_t theirs)
{
    int64_t ours = DATABASE_RUN(database,
                                "SELECT a.model_id FROM main.raw_model a JOIN other.raw_model b "
                                "USING (name, variant, tool_version) WHERE b.model_id = ?",
                                SQL_NUMBER(theirs));
    if (ours)
        return ours;
    DATABASE_RUN(database,
                 "INSERT INTO main.raw_model SELECT NULL, name, variant, tool_version, file, "
                 "semantics, main FROM other.raw_model WHERE model_id = ?",
                 SQL_NUMBER(theirs));
    ours = sqlite3_last_insert_rowid(database->connection);
    const SqlValue values[] = {SQL_NUMBER(theirs), SQL_NUMBER(ours), SQL_NULL};
    for (size_t i = 0; i < COUNT_OF(model_parts); i++)
        copy_part(database, &model_parts[i], "model_id", values);
    return ours;
}

static void remove_run(Database *database, int64_t run)
{
    DATABASE_RUN(database,
                 "DELETE FROM main.raw_event WHERE id IN (SELECT id " EVENTS_OF_RUN("main") ")",
                 SQL_NUMBER(run));
    for (size_t i = 0; i < COUNT_OF(run_parts); i++) {
        char *sql = memory_printf("DELETE FROM main.%s WHERE run_id = ?", run_parts[i].name);
        DATABASE_RUN(database, sql, SQL_NUMBER(run));
        free(sql);
    }
    DATABASE_RUN(database, "DELETE FROM main.raw_run WHERE run_id = ?", SQL_NUMBER(run));
}

// `ours` is the run_id to use, or 0 for a new one.
static void copy_run(Database *database, int64_t theirs, int64_t ours, int64_t event_offset)
{
    const int64_t model = copy_model(
        database, DATABASE_RUN(database, "SELECT model_id FROM other.raw_run WHERE run_id = ?",
                               SQL_NUMBER(theirs)));
    DATABASE_RUN(database,
                 "INSERT INTO main.raw_run SELECT ?2, ?3, uuid, command, test, file, seed, host, "
                 "began_at, finished_at, is_observed, verdict, steps, recorded_step, failing_step, "
                 "explanation, invariant, fault, fault_instance, fault_transition "
                 "FROM other.raw_run WHERE run_id = ?1",
                 SQL_NUMBER(theirs), SQL_NUMBER_IF(ours != 0, ours), SQL_NUMBER(model));
    const SqlValue values[] = {SQL_NUMBER(theirs),
                               SQL_NUMBER(sqlite3_last_insert_rowid(database->connection)),
                               SQL_NUMBER(event_offset)};
    for (size_t i = 0; i < COUNT_OF(run_parts); i++)
        copy_part(database, &run_parts[i], "run_id", values);
    DATABASE_RUN(database,
                 "INSERT INTO main.raw_event "
                 "SELECT id + ?2, kind, instance, subject, value " EVENTS_OF_RUN("other"),
                 SQL_NUMBER(theirs), SQL_NUMBER(event_offset));
}

static void merge_file(Database *database, const char *path, MergeCounts *counts)
{
    database_attach(database, path);
    database_begin(database);
    const int64_t event_offset = database_run(database, "SELECT max(id) FROM main.raw_event");
    sqlite3_stmt *run =
        database_prepare(database, "SELECT run_id, uuid, verdict <> 'cut', "
                                   "ifnull(recorded_step, -1) FROM other.raw_run ORDER BY run_id");
    while (database_next(database, run)) {
        const int64_t ours =
            DATABASE_RUN(database, "SELECT run_id FROM main.raw_run WHERE uuid = ?",
                         SQL_TEXT(database_text(run, 1)));
        if (ours == 0) {
            counts->added++;
        } else if (DATABASE_RUN(database,
                                "SELECT verdict = 'cut' AND (? OR ? > ifnull(recorded_step, -1)) "
                                "FROM main.raw_run WHERE run_id = ?",
                                SQL_NUMBER(sqlite3_column_int(run, 2)),
                                SQL_NUMBER(sqlite3_column_int64(run, 3)), SQL_NUMBER(ours))) {
            counts->extended++;
            remove_run(database, ours);
        } else {
            counts->present++;
            continue;
        }
        copy_run(database, sqlite3_column_int64(run, 0), ours, event_offset);
    }
    database_commit(database);
    database_run(database, "DETACH other");
}

bool merge_histories(const char *path, const char *const *others, size_t count, MergeCounts *counts)
{
    *counts = (MergeCounts){0};
    for (size_t i = 0; i < count; i++) {
        Database *other = database_open(others[i], DATABASE_READ);
        if (!other || !database_close(other))
            return false;
    }
    Database *database = database_open(path, DATABASE_WRITE);
    if (!database)
        return false;
    // `merge *.db` names the result too, from the second time on.
    for (size_t i = 0; i < count; i++)
        if (!path_is_same_file(path, others[i]))
            merge_file(database, others[i], counts);
    return database_close(database);
}

sqlite3_stmt *merge_summary(Database *database, const MergeCounts *counts)
{
    return DATABASE_QUERY(database,
                          "SELECT ? AS added, ? AS extended, ? AS present, count(*) AS runs "
                          "FROM raw_run",
                          SQL_NUMBER(counts->added), SQL_NUMBER(counts->extended),
                          SQL_NUMBER(counts->present));
}
