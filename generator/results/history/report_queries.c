#include "results/history/report_queries.h"

#include "history/schema.h"
#include "history/writer.h"

#include <stdlib.h>

// clang-format off

// A counterexample passes by showing that the model is wrong, which must not read as good news.
// What an unproved pass records as fired is certain, so it counts in the coverage.
#define IS_BAD "verdict IN ('fail', 'violated', 'faulted', 'counterexample')"
#define IS_GOOD "verdict IN ('pass', 'unproved', 'completed')"
#define IS_PASS "verdict IN ('pass', 'unproved')"

// ?1 is the model's name and ?2 the variant. Descriptions of one variant agree in names only.
static const char with_runs[] =
    "WITH models AS (SELECT model_id FROM raw_model WHERE name = ?1 AND variant = ?2), "
    "judged AS MATERIALIZED (SELECT * FROM raw_run WHERE model_id IN models), "
    "drawn AS MATERIALIZED ("
    "  SELECT t.*, m.name AS machine_name FROM raw_transition t "
    "  JOIN raw_machine m ON m.model_id = t.model_id AND m.number = t.machine "
    "  WHERE t.model_id IN models), "
    "covered AS ("
    "  SELECT t.*, min(t.number) AS position, ifnull(sum(c.firings), 0) AS firings, "
    "    ifnull(sum(c.runs), 0) AS runs, ifnull(sum(c.passed), 0) AS passed_runs "
    "  FROM drawn t LEFT JOIN ("
    "    SELECT model_id, transition, sum(firings) AS firings, count(*) AS runs, "
    "      sum(" IS_PASS ") AS passed FROM judged JOIN raw_count USING (run_id) GROUP BY 1, 2"
    "  ) c ON c.model_id = t.model_id AND c.transition = t.number "
    "  GROUP BY t.machine_name, t.name) ";

// An element is a transition or vertex that names a requirement. Only a run that names the
// requirement too, and passes, exercises it: by firing the transition, or one into the vertex.
static const char with_requirements[] =
    ", named AS MATERIALIZED (SELECT * FROM judged JOIN raw_run_requirement USING (run_id)), "
    "links AS MATERIALIZED ("
    "  SELECT q.model_id, q.name AS requirement, l.kind, t.number AS transition, "
    "    ifnull(m.name || '.' || v.name, t.machine_name || '.' || t.name) AS element "
    "  FROM raw_requirement q "
    "  JOIN raw_requirement_link l ON l.model_id = q.model_id AND l.requirement = q.number "
    "  LEFT JOIN raw_vertex v "
    "    ON l.kind = 'vertex' AND v.model_id = l.model_id AND v.number = l.subject "
    "  LEFT JOIN raw_machine m ON m.model_id = v.model_id AND m.number = v.machine "
    "  LEFT JOIN drawn t ON t.model_id = l.model_id "
    "    AND l.subject = iif(l.kind = 'vertex', t.target, t.number) "
    "  WHERE q.model_id IN models), "
    "elements AS ("
    "  SELECT l.requirement, element, count(c.firings) > 0 AS is_exercised, "
    "    total(c.firings > 0 AND n.is_observed) > 0 AS is_seen FROM links l "
    "  LEFT JOIN named n "
    "    ON n.requirement = l.requirement AND n.model_id = l.model_id AND " IS_PASS " "
    "  LEFT JOIN raw_count c ON c.run_id = n.run_id AND c.transition = l.transition "
    "  GROUP BY l.requirement, kind, element), "
    "traced AS MATERIALIZED ("
    "  SELECT requirement, group_concat(element, ', ') AS elements, min(is_seen) AS is_seen, "
    "    group_concat(iif(is_exercised, NULL, element), ', ') AS not_exercised "
    "  FROM elements GROUP BY 1), "
    "tested AS MATERIALIZED ("
    "  SELECT requirement, count(*) AS runs, sum(verdict = 'pass') AS passed, "
    "    sum(verdict = 'unproved') AS unproved, "
    "    sum(" IS_BAD ") AS failed, max(is_observed) AS is_observed FROM named GROUP BY 1), "
    "known AS ("
    "  SELECT requirement, max(text) AS text, min(number) AS position FROM ("
    "    SELECT name AS requirement, text, number FROM raw_requirement WHERE model_id IN models "
    "    UNION ALL SELECT requirement, NULL, NULL FROM tested) GROUP BY 1), "
    "assessed AS MATERIALIZED ("
    "  SELECT *, CASE WHEN runs IS NULL THEN 'untested' WHEN failed > 0 THEN 'failed' "
    "    WHEN passed + unproved < runs THEN 'inconclusive' WHEN unproved > 0 THEN 'unproved' "
    "    WHEN not_exercised IS NOT NULL THEN 'partial' "
    "    ELSE 'passed' END AS status "
    "  FROM known LEFT JOIN tested USING (requirement) LEFT JOIN traced USING (requirement)) ";

#define SELECT_VARIANT "SELECT ?1 AS model, ?2 AS variant, "

#define CAUSE                                                                                      \
    "CASE WHEN verdict = 'counterexample' AND ifnull(invariant, fault) IS NOT NULL "               \
    "    AND " HISTORY_IS_CONFIRMATION " THEN "                                                    \
    "    'the test confirms that the model ' || "                                                  \
    "    ifnull('violates the invariant ' || invariant, 'faults: ' || fault) "                     \
    "  WHEN verdict IN ('pass', 'completed') THEN NULL "                                           \
    "  WHEN verdict = 'cut' THEN 'the run was never finished, or is still running' "               \
    "  ELSE rtrim(explanation, char(10)) END AS cause "

#define REQUIREMENTS_OF_RUN                                                                        \
    "(SELECT group_concat(requirement, ', ') FROM raw_run_requirement q "                          \
    " WHERE q.run_id = judged.run_id) AS requirements "

#define DETAILS_OF_TRANSITION                                                                      \
    "FROM raw_detail d WHERE d.model_id = c.model_id AND d.kind IN ('after', 'choose', 'stays') "  \
    "AND d.subject = c.number"

static const char summary_sql[] =
    SELECT_VARIANT "file, semantics, "
    "  (SELECT group_concat(name || ' = ' || value, ', ') FROM raw_constant c "
    "   WHERE c.model_id = d.model_id) AS constants, r.*, q.*, t.*, "
    "  (SELECT group_concat(tool_version, ', ') FROM raw_model WHERE model_id IN models) "
    "    AS tool_versions "
    "FROM raw_model d, "
    "  (SELECT count(*) AS runs, sum(verdict = 'pass') AS passed, sum(" IS_BAD ") AS failed, "
    "     sum(verdict = 'unproved') AS unproved, sum(NOT (" IS_BAD " OR " IS_GOOD ")) AS undecided, "
    "     sum(verdict = 'completed') AS completed, sum(is_observed) AS observed, "
    "     min(began_at) AS first_run, max(began_at) AS last_run FROM judged) r, "
    "  (SELECT count(*) AS requirements, ifnull(sum(status = 'passed'), 0) AS requirements_passed, "
    "     ifnull(sum(status = 'failed'), 0) AS requirements_failed FROM assessed) q, "
    "  (SELECT count(*) AS transitions, sum(passed_runs > 0) AS transitions_passed, "
    "     sum(firings > 0) AS transitions_fired FROM covered) t "
    "WHERE d.model_id = (SELECT max(model_id) FROM models)";

static const char requirements_sql[] =
    SELECT_VARIANT "requirement, status, "
    "  CASE WHEN status = 'passed' THEN "
    "    iif(is_observed AND ifnull(is_seen, 1), 'system', 'model') END AS passed_on, "
    "  ifnull(runs, 0) AS runs, ifnull(passed, 0) AS passed, ifnull(failed, 0) AS failed, "
    "  position IS NOT NULL AS in_model, elements, not_exercised, text "
    "FROM assessed ORDER BY position IS NULL, position, requirement";

static const char matrix_sql[] =
    SELECT_VARIANT "requirement, status, run_id, test, command, verdict, steps, "
    "  failing_step, " CAUSE ", text FROM ("
    "  SELECT requirement, status, text, position, run_id FROM assessed "
    "  LEFT JOIN named USING (requirement) UNION ALL "
    "  SELECT NULL, NULL, NULL, NULL, run_id FROM judged "
    "  WHERE run_id NOT IN (SELECT run_id FROM named)) LEFT JOIN judged USING (run_id) "
    "ORDER BY requirement IS NULL, position IS NULL, position, requirement, "
    "  NOT " IS_BAD ", " IS_GOOD ", verdict <> 'unproved', run_id";

static const char coverage_sql[] =
    SELECT_VARIANT "machine_name AS machine, name AS transition, "
    "  CASE WHEN passed_runs > 0 THEN 'passed' WHEN firings > 0 THEN 'fired' ELSE 'unfired' END "
    "    AS status, firings, runs, passed_runs, from_text AS source, "
    "  iif('stays' IN (SELECT kind " DETAILS_OF_TRANSITION "), NULL, to_text) AS target, "
    "  nullif(rtrim(ifnull((SELECT group_concat(kind || ' ' || text, '; ') || '; ' FROM ("
    "    SELECT kind, text " DETAILS_OF_TRANSITION " AND kind <> 'stays' ORDER BY kind DESC)), '') "
    "    || ifnull(trigger_text, ''), '; '), '') AS trigger, "
    "  guard_text AS guard, action_text AS action, "
    "  (SELECT group_concat(q.name, ', ') FROM raw_requirement_link l "
    "   JOIN raw_requirement q ON q.model_id = l.model_id AND q.number = l.requirement "
    "   WHERE l.model_id = c.model_id AND l.kind = 'transition' AND l.subject = c.number) "
    "    AS requirements, line "
    "FROM covered c ORDER BY position";

static const char failures_sql[] =
    SELECT_VARIANT "run_id, test, command, verdict, "
    "  ifnull(failing_step, steps) AS step, " REQUIREMENTS_OF_RUN ", file, seed, " CAUSE
    "FROM judged WHERE NOT " IS_GOOD " ORDER BY NOT " IS_BAD ", run_id";

static const char runs_sql[] =
    SELECT_VARIANT "run_id, test, command, verdict, steps, failing_step, "
    REQUIREMENTS_OF_RUN ", file, seed, is_observed AS observed, host, began_at, finished_at, uuid, "
    CAUSE "FROM judged ORDER BY run_id";
// clang-format on

sqlite3_stmt *query_variants(Database *database)
{
    return database_prepare(database, "SELECT name AS model, variant, max(model_id) AS model_id "
                                      "FROM raw_model JOIN raw_run USING (model_id) "
                                      "GROUP BY 1, 2 ORDER BY count(*) DESC, min(run_id)");
}

static const struct {
    const char *name, *with, *select;
} sheets[SHEETS] = {{"summary", with_requirements, summary_sql},
                    {"requirements", with_requirements, requirements_sql},
                    {"matrix", with_requirements, matrix_sql},
                    {"coverage", "", coverage_sql},
                    {"failures", "", failures_sql},
                    {"runs", "", runs_sql}};

const char *query_sheet_name(Sheet sheet)
{
    return sheets[sheet].name;
}

sqlite3_stmt *query_sheet(Database *database, const StoredVariant *variant, Sheet sheet)
{
    char *sql = memory_printf("%s%s%s", with_runs, sheets[sheet].with, sheets[sheet].select);
    sqlite3_stmt *rows =
        DATABASE_QUERY(database, sql, SQL_TEXT(variant->model), SQL_TEXT(variant->variant));
    free(sql);
    return rows;
}

sqlite3_stmt *query_shared_names(Database *database)
{
    return database_prepare(database,
                            "SELECT test FROM raw_run GROUP BY 1 HAVING count(DISTINCT file) > 1");
}

// Of the row `subject` of the model ?1, as a column with the name of its kind.
#define DETAIL(kind, subject)                                            \
    "(SELECT text FROM raw_detail WHERE model_id = ?1 AND kind = '" kind \
    "' AND subject = " subject ") AS " kind "_text"

sqlite3_stmt *query_functions(Database *database, int64_t model_id)
{
    return DATABASE_QUERY(database,
                          "SELECT m.name AS machine, text FROM raw_detail d "
                          "LEFT JOIN raw_machine m ON m.model_id = ?1 AND m.number = d.machine "
                          "WHERE d.model_id = ?1 AND kind = 'function' ORDER BY d.machine, text",
                          SQL_NUMBER(model_id));
}

sqlite3_stmt *query_part(Database *database, int64_t model_id, ModelPart part)
{
    // clang-format off
    static const char *const sql[] = {
        [PART_MACHINES] =
            "SELECT number, name, "
            "  (SELECT group_concat(name || ': ' || type, ', ') FROM raw_variable v "
            "  WHERE v.model_id = ?1 AND v.machine = m.number AND is_parameter) AS parameters, "
            "  (SELECT 'timers ' || group_concat(text, ', ') "
            "   FROM raw_detail JOIN raw_model USING (model_id) WHERE model_id = ?1 "
            "   AND kind = 'timer' AND ifnull(machine, main) = m.number) AS timers "
            "FROM raw_machine m WHERE model_id = ?1 ORDER BY number",
        [PART_VERTICES] =
            "SELECT number, machine, name, kind, "
            DETAIL("enter", "v.number") ", " DETAIL("leave", "v.number") ", "
            "  (SELECT group_concat(iif(count > 1, count || ' × ', '') || m.name, ' ∥ ') "
            "   FROM raw_box_machine b "
            "   CROSS JOIN raw_machine m ON m.model_id = ?1 AND m.number = b.machine "
            "   WHERE b.model_id = ?1 AND b.box = v.number) AS machines "
            "FROM raw_vertex v WHERE model_id = ?1 ORDER BY number",
        [PART_TRANSITIONS] =
            "SELECT *, " DETAIL("choose", "t.number") ", " DETAIL("after", "t.number") ", "
            DETAIL("stays", "t.number") " FROM raw_transition t WHERE model_id = ?1 "
            "ORDER BY number",
        [PART_VARIABLES] = ("SELECT number, machine, name, is_parameter, initial, " SCHEMA_IS_TIMER
                            " FROM raw_variable v WHERE model_id = ? ORDER BY number"),
        [PART_CHANNELS] =
            "SELECT number, name, kind FROM raw_channel WHERE model_id = ? ORDER BY number"};
    // clang-format on
    return DATABASE_QUERY(database, sql[part], SQL_NUMBER(model_id));
}

bool query_interleaves(Database *database, int64_t model_id)
{
    return DATABASE_RUN(database,
                        "SELECT semantics = 'interleaving' FROM raw_model WHERE model_id = ?",
                        SQL_NUMBER(model_id));
}

sqlite3_stmt *query_extents(Database *database)
{
    return database_prepare(
        database, "SELECT run_id, model_id, is_observed, failing_step, fault, "
                  "  iif(is_observed, max(steps, ifnull(recorded_step, 0)), "
                  "      ifnull(recorded_step, -1)) AS last_step, "
                  "  (SELECT total(last - first + 1) FROM raw_span s WHERE s.run_id = r.run_id) "
                  "    AS events FROM raw_run r ORDER BY run_id");
}

static sqlite3_stmt *ask_of(Database *database, const Stretch *stretch, const char *sql)
{
    return DATABASE_QUERY(database, sql, SQL_NUMBER(stretch->run_id), SQL_NUMBER(stretch->first),
                          SQL_NUMBER(stretch->last));
}

int64_t query_first_within(Database *database, const Stretch *stretch, int64_t events)
{
    sqlite3_stmt *span =
        ask_of(database, stretch,
               "SELECT step, last - first + 1 FROM raw_span "
               "WHERE run_id = ?1 AND step BETWEEN ?2 AND ?3 ORDER BY step DESC, seq DESC");
    while (database_next(database, span)) {
        events -= sqlite3_column_int64(span, 1);
        if (events < 0)
            return sqlite3_column_int64(span, 0) + 1;
    }
    return stretch->first;
}

#define FROM_STRETCH                                                                         \
    "FROM raw_span s CROSS JOIN raw_event e NOT INDEXED ON e.id BETWEEN s.first AND s.last " \
    "WHERE s.run_id = ?1 AND s.step BETWEEN ?2 AND ?3 "

sqlite3_stmt *query_events(Database *database, const Stretch *stretch)
{
    return ask_of(database, stretch,
                  "SELECT step, kind, instance, subject, value " FROM_STRETCH
                  "ORDER BY s.step, s.seq, e.id");
}

sqlite3_stmt *query_texts(Database *database, const Stretch *stretch)
{
    return ask_of(database, stretch,
                  "SELECT number, text FROM raw_text WHERE run_id = ?1 "
                  "AND number IN (SELECT value " FROM_STRETCH "AND kind <= 4)");
}

sqlite3_stmt *query_instances(Database *database, const Stretch *stretch)
{
    return ask_of(database, stretch,
                  "SELECT instance, machine, parent, box, x.text AS parameters, started, ended, "
                  "  has_returned, ended_by, end_transition FROM raw_instance i "
                  "LEFT JOIN raw_text x ON x.run_id = ?1 AND x.number = i.parameters "
                  "WHERE i.run_id = ?1 AND started <= ?3 AND (ended IS NULL OR ended >= ?2)");
}
