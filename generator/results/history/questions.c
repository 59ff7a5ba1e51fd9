#include "results/history/questions.h"

#include "history/schema.h"
#include "support/arena.h"
#include "support/diagnostics.h"

#include <inttypes.h>

#define SELECT_STORED_RUN                                                                 \
    "SELECT run_id, is_observed, iif(is_observed, max(steps, ifnull(recorded_step, 0)), " \
    "  ifnull(recorded_step, -1)), fault IS NOT NULL FROM raw_run "

#define CAVEAT_OF_RUN \
    "(SELECT " SCHEMA_CAVEAT("verdict") " FROM raw_run WHERE run_id = r.run_id) AS caveat"

static void refuse_run(Database *database, const char *name)
{
    Suggestion suggestion = {.word = name};
    Arena tests = {0};
    sqlite3_stmt *row = database_prepare(database, "SELECT DISTINCT test FROM raw_run");
    while (database_next(database, row))
        suggestion_consider(&suggestion, arena_text(&tests, database_text(row, 0)));
    diagnostics_fail("'%s' has no run or test '%s'%s", database->path, name,
                     suggestion_text(&suggestion));
    arena_free(&tests);
}

bool questions_find_run(Database *database, const char *name, StoredRun *run)
{
    sqlite3_stmt *row = DATABASE_QUERY(
        database,
        SELECT_STORED_RUN
        "WHERE ?1 IS NULL OR CAST(run_id AS TEXT) = ?1 OR test = ?1 "
        "OR file = ?1 ORDER BY CAST(run_id AS TEXT) IS ?1 DESC, test IS ?1 AND ?1 NOTNULL DESC, "
        "run_id DESC",
        SQL_TEXT(name));
    if (database_next(database, row)) {
        *run = (StoredRun){.id = sqlite3_column_int64(row, 0),
                           .is_observed = sqlite3_column_int(row, 1),
                           .last_step = sqlite3_column_int64(row, 2),
                           .has_faulted = sqlite3_column_int(row, 3)};
        if (DATABASE_RUN(database, "SELECT count(DISTINCT file) > 1 FROM raw_run WHERE test = ?",
                         SQL_TEXT(name)))
            diagnostics_warning(&(Diagnostics){0}, NOWHERE,
                                "several files have runs named '%s'; this is run %" PRId64
                                ", and a file's name picks another",
                                name, run->id);
        return true;
    }
    if (!database->has_failed && name)
        refuse_run(database, name);
    else if (!database->has_failed)
        diagnostics_fail("'%s' has no runs", database->path);
    return false;
}

// In the SQL below, ?1 and ?2 bound the runs, ?3 and ?4 the steps; ?5 is the instance and ?6 the
// channel, or NULL for any.
static sqlite3_stmt *ask(Database *database, const Selection *s, const char *sql)
{
    const SqlValue values[] = {SQL_NUMBER(s->run ? s->run->id : 0),
                               SQL_NUMBER(s->run ? s->run->id : INT64_MAX),
                               SQL_NUMBER(s->has_first_step ? s->first_step : 0),
                               SQL_NUMBER(s->has_last_step ? s->last_step : INT64_MAX),
                               SQL_NUMBER_IF(s->instance != 0, s->instance),
                               SQL_TEXT(s->channel)};
    return database_query(database, sql, values, COUNT_OF(values));
}

#define IS_CHANNEL(name) "(" name " = ?6 OR substr(" name ", 1, length(?6) + 1) = ?6 || '[')"

static bool has(Database *database, const Selection *selection, const char *sql)
{
    return database_finish(database, ask(database, selection, sql)) != 0;
}

bool questions_check(Database *database, const Selection *selection)
{
    const StoredRun *run = selection->run;
    if (run && selection->has_first_step && selection->first_step > run->last_step) {
        diagnostics_fail("run %" PRId64 " has no step %" PRId64 "; it stores %" PRId64
                         " steps, from step 0",
                         run->id, selection->first_step, run->last_step + 1);
        return false;
    }
    if (run && selection->instance != 0 &&
        !has(database, selection,
             "SELECT 1 FROM raw_instance WHERE (run_id, instance) = (?1, ?5)")) {
        diagnostics_fail("run %" PRId64 " has no instance %" PRId64, run->id, selection->instance);
        return false;
    }
    if (selection->channel &&
        !has(database, selection,
             "SELECT 1 FROM raw_run JOIN raw_channel USING (model_id) "
             "WHERE run_id BETWEEN ?1 AND ?2 AND " IS_CHANNEL("name") " LIMIT 1")) {
        diagnostics_fail("there is no channel '%s'", selection->channel);
        return false;
    }
    return !database->has_failed;
}

sqlite3_stmt *questions_runs(Database *database, const Selection *selection)
{
    return ask(
        database, selection,
        "SELECT run_id, model, variant, command, test, verdict, " CAVEAT_OF_RUN ", "
        "  steps, seed, began_at FROM runs r WHERE run_id BETWEEN ?1 AND ?2 ORDER BY run_id");
}

sqlite3_stmt *questions_failures(Database *database, const Selection *selection)
{
    return ask(database, selection,
               "SELECT run_id, test, verdict, ifnull(failing_step, steps) AS step, "
               "  rtrim(explanation, char(10)) AS explanation "
               "FROM runs WHERE run_id BETWEEN ?1 AND ?2 AND verdict NOT IN ('pass', 'completed') "
               "ORDER BY run_id");
}

sqlite3_stmt *questions_lost(Database *database, const Selection *selection)
{
    return ask(database, selection,
               "SELECT run_id, step, seq, instance, "
               "  (SELECT machine FROM instances i "
               "   WHERE i.run_id = m.run_id AND i.instance = m.instance) AS machine, "
               "  channel, message FROM messages m "
               "WHERE lost AND run_id BETWEEN ?1 AND ?2 AND step BETWEEN ?3 AND ?4 "
               "  AND (?6 IS NULL OR " IS_CHANNEL("channel") ") ORDER BY run_id, step, seq");
}

sqlite3_stmt *questions_coverage(Database *database, const Selection *selection)
{
    if (selection->run)
        return ask(database, selection, "SELECT * FROM run_coverage WHERE run_id = ?1");
    return ask(database, selection, "SELECT * FROM coverage");
}

sqlite3_stmt *questions_requirements(Database *database, const Selection *selection)
{
    return ask(database, selection,
               "WITH links AS ("
               "  SELECT m.name AS model, variant, m.model_id, q.name AS requirement, l.subject "
               "  FROM raw_model m JOIN raw_requirement q USING (model_id) "
               "  JOIN raw_requirement_link l ON l.model_id = m.model_id "
               "    AND l.requirement = q.number AND l.kind = 'transition'), "
               "linked AS (SELECT model, variant, requirement, count(*) AS transitions "
               "           FROM links GROUP BY model_id, requirement), "
               "fired AS (SELECT run_id, requirement, count(*) AS fired "
               "          FROM links JOIN raw_run USING (model_id) JOIN raw_count c USING (run_id) "
               "          WHERE c.transition = subject GROUP BY 1, 2) "
               "SELECT DISTINCT model, variant, requirement, run_id, test, "
               "  ifnull(verdict, 'untested') AS verdict, ifnull(transitions, 0) AS transitions, "
               "  ifnull(fired, 0) AS fired, text, " CAVEAT_OF_RUN " "
               "FROM requirements r LEFT JOIN linked USING (model, variant, requirement) "
               "LEFT JOIN fired USING (run_id, requirement) "
               "ORDER BY model, variant, requirement, run_id");
}

sqlite3_stmt *questions_timeline(Database *database, const Selection *selection)
{
    return ask(database, selection,
               "SELECT step, seq, event, instance, machine, subject, detail FROM timeline "
               "WHERE run_id = ?1 AND step BETWEEN ?3 AND ?4 AND (?5 IS NULL OR instance = ?5) "
               "  AND (?6 IS NULL OR event IN ('input', 'send', 'lose', 'receive') "
               "    AND " IS_CHANNEL("subject") ") "
                                                "ORDER BY step, seq");
}

#define SELECT_INSTANCES                                                            \
    "SELECT instance, machine, parent, box, started, ended, end_reason, ended_by, " \
    "  end_transition, parameters FROM instances WHERE run_id = ?1 "

sqlite3_stmt *questions_instances(Database *database, const Selection *selection)
{
    if (selection->instance != 0)
        return ask(database, selection, SELECT_INSTANCES "AND instance = ?5");
    return ask(database, selection, SELECT_INSTANCES "ORDER BY instance");
}
