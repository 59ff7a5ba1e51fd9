#include "results/history/extract.h"

#include "formats/test_writer.h"
#include "history/writer.h"
#include "support/diagnostics.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    Database *database;
    SqlValue run;
    TestWriter writer;
    Buffer *text; // the writer's text for the head, and then its step
} Extractor;

// Appends each row of key and value, after `heading` if there is any. Returns whether there was.
static bool add_pairs(Extractor *x, sqlite3_stmt *row, const char *heading, const char *indent)
{
    bool has_any = false;
    while (database_next(x->database, row)) {
        buffer_printf(x->text, "%s%s%s: ", has_any ? "" : heading, indent, database_text(row, 0));
        buffer_quote_yaml(x->text, database_text(row, 1));
        buffer_append_char(x->text, '\n');
        has_any = true;
    }
    return has_any;
}

static void add_constants(Extractor *x)
{
    sqlite3_stmt *row = DATABASE_QUERY(
        x->database, "SELECT constant, value FROM constants WHERE run_id = ?", x->run);
    for (const char *heading = "constants:\n"; database_next(x->database, row); heading = "") {
        buffer_printf(x->text, "%s  ", heading);
        buffer_quote_yaml(x->text, database_text(row, 0));
        buffer_printf(x->text, ": %s\n", database_text(row, 1));
    }
}

// A run that failed, or passed with a caveat, is no evidence for its test's requirements.
static void add_requirements(Extractor *x)
{
    sqlite3_stmt *row = DATABASE_QUERY(x->database,
                                       "SELECT requirement FROM raw_run_requirement JOIN raw_run "
                                       "USING (run_id) WHERE run_id = ? AND verdict = 'pass'",
                                       x->run);
    for (const char *heading = "requirements:\n"; database_next(x->database, row); heading = "") {
        buffer_printf(x->text, "%s  - ", heading);
        buffer_quote_yaml(x->text, database_text(row, 0));
        buffer_append_char(x->text, '\n');
    }
}

static void add_header(Extractor *x)
{
    buffer_append(x->text, "dstm-test: 1\n");
    add_pairs(x,
              DATABASE_QUERY(x->database,
                             "WITH r AS (SELECT * FROM runs WHERE run_id = ?) "
                             "SELECT 'name', ifnull(test, 'run' || run_id) FROM r UNION ALL "
                             "SELECT 'model', model FROM r UNION ALL "
                             "SELECT 'semantics', semantics FROM r",
                             x->run),
              "", "");
    add_constants(x);
    add_requirements(x);
    add_pairs(x,
              DATABASE_QUERY(
                  x->database,
                  "WITH v (kind, name) AS ("
                  "  SELECT iif(fault IS NULL, 'invariant', 'fault'), "
                  "    iif(fault IS NULL, invariant, m.name || '.' || t.name) FROM raw_run r "
                  "  LEFT JOIN raw_transition t "
                  "    ON t.model_id = r.model_id AND t.number = r.fault_transition "
                  "  LEFT JOIN raw_machine m ON m.model_id = r.model_id AND m.number = t.machine "
                  "  WHERE run_id = ? AND ifnull(fault <> 'instance limit', "
                  "    invariant NOTNULL AND NOT is_observed "
                  "    AND (verdict = 'violated' OR " HISTORY_IS_CONFIRMATION "))) "
                  "SELECT 'kind', kind FROM v UNION ALL "
                  "SELECT 'name', name FROM v WHERE name IS NOT NULL",
                  x->run),
              "violation:\n", "  ");
    buffer_append(x->text, "steps:\n");
}

static bool add_messages(Extractor *x, int64_t step, const char *direction, const char *heading)
{
    sqlite3_stmt *row = DATABASE_QUERY(x->database,
                                       "SELECT channel, message FROM messages WHERE run_id = ? "
                                       "AND step = ? AND direction = ? AND NOT lost ORDER BY seq",
                                       x->run, SQL_NUMBER(step), SQL_TEXT(direction));
    return add_pairs(x, row, heading, "      ");
}

// All that one instance takes in a step is one entry.
static void add_firings(Extractor *x, int64_t step)
{
    sqlite3_stmt *row = DATABASE_QUERY(
        x->database,
        "SELECT instance, machine, transition || ifnull('#' || activation, '') || ifnull(chosen, "
        "'') FROM firings "
        "LEFT JOIN (SELECT seq, chosen FROM choices WHERE run_id = ?1 AND step = ?2 LIMIT -1) "
        "USING (seq) "
        "WHERE run_id = ?1 AND step = ?2 ORDER BY min(seq) OVER (PARTITION BY instance), seq",
        x->run, SQL_NUMBER(step));
    buffer_append(x->text, "    fire:");
    int64_t instance = 0;
    while (database_next(x->database, row)) {
        if (sqlite3_column_int64(row, 0) != instance) {
            instance = sqlite3_column_int64(row, 0);
            buffer_printf(x->text, "\n      - %s#%" PRId64, database_text(row, 1), instance);
        }
        buffer_printf(x->text, " %s", database_text(row, 2));
    }
    buffer_append(x->text, instance ? "\n" : " []\n");
}

static void add_step(Extractor *x, const StoredRun *run, int64_t step)
{
    add_messages(x, step, "in", "    inputs:\n");
    if (run->has_faulted && step == run->last_step)
        return;
    if (!run->is_observed)
        add_firings(x, step);
    if (!add_messages(x, step, "out", "    outputs:\n"))
        buffer_append(x->text, "    outputs: {}\n");
}

// How many steps after `step` and before `last_step` are like it, as neither has an event.
static int64_t count_idle_after(Extractor *x, int64_t step, int64_t last_step)
{
    const int64_t next = DATABASE_RUN(
        x->database,
        "SELECT min(?3, ifnull(min(step), ?3)) FROM raw_span WHERE run_id = ?1 AND step >= ?2",
        x->run, SQL_NUMBER(step), SQL_NUMBER(last_step));
    return next > step ? next - step - 1 : 0;
}

bool extract_test(Database *database, const StoredRun *run, FILE *file)
{
    Extractor x = {.database = database, .run = SQL_NUMBER(run->id)};
    // The model is not to blame for a step that reached the instance limit.
    const int64_t last_step =
        run->last_step -
        DATABASE_RUN(database, "SELECT fault = 'instance limit' FROM raw_run WHERE run_id = ?",
                     x.run);
    if (last_step < 0) {
        diagnostics_fail("run %" PRId64 " has no step to make a test of", run->id);
        return false;
    }
    x.text = &x.writer.text;
    add_header(&x);
    x.text = &x.writer.step;
    for (int64_t step = 0; step <= last_step && !database->has_failed; step++) {
        add_step(&x, run, step);
        writer_end_step(&x.writer);
        const int64_t idle = count_idle_after(&x, step, last_step);
        x.writer.next += (uint64_t)idle;
        step += idle;
    }
    char *name = memory_printf("run %" PRId64, run->id);
    bool is_whole = writer_finish(&x.writer, name) && !database->has_failed;
    if (is_whole)
        buffer_flush(&x.writer.text, file);
    free(name);
    buffer_free(&x.writer.text);
    return is_whole;
}
