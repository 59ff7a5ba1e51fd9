// The SQL comments are stored with the tables, so that a history explains itself.
#include "history/schema.h"

#include <stdlib.h>
#include <string.h>

// clang-format off
static const char *const model_tables[] = {
    "CREATE TABLE raw_model (\n"
    "  -- The tables with a model_id describe it, and refer to each other by `number`.\n"
    "  model_id INTEGER PRIMARY KEY, name TEXT NOT NULL, variant TEXT NOT NULL,\n"
    "  tool_version TEXT NOT NULL, file TEXT, semantics TEXT NOT NULL, main INTEGER NOT NULL,\n"
    "  UNIQUE (name, variant, tool_version))",

    "CREATE TABLE raw_constant (\n"
    "  model_id INTEGER, number INTEGER, name TEXT NOT NULL,\n"
    "  value INTEGER NOT NULL, -- or a list, as in [1, 2]\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_machine (\n"
    "  model_id INTEGER, number INTEGER, name TEXT NOT NULL, line INTEGER,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_vertex (\n"
    "  model_id INTEGER, number INTEGER, machine INTEGER NOT NULL, name TEXT NOT NULL,\n"
    "  kind TEXT NOT NULL, -- node, exit, box, fork, join or entry\n"
    "  line INTEGER,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_box_machine (\n"
    "  model_id INTEGER, box INTEGER, position INTEGER, machine INTEGER NOT NULL,\n"
    "  count INTEGER NOT NULL,\n"
    "  PRIMARY KEY (model_id, box, position)) WITHOUT ROWID",

    "CREATE TABLE raw_transition (\n"
    "  model_id INTEGER, number INTEGER, machine INTEGER NOT NULL, name TEXT NOT NULL,\n"
    "  source INTEGER NOT NULL, target INTEGER NOT NULL,\n"
    "  exit INTEGER, entry INTEGER, -- of box.exit and box.entry\n"
    "  kind TEXT NOT NULL, -- implicit, from node, from fork, from join, return or interrupt\n"
    "  priority INTEGER NOT NULL, is_preemptive INTEGER NOT NULL,\n"
    "  from_text TEXT NOT NULL, to_text TEXT NOT NULL,\n"
    "  trigger_text TEXT, guard_text TEXT, action_text TEXT, line INTEGER,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_variable (\n"
    "  -- A row for each element of an array. A global variable has no machine.\n"
    "  model_id INTEGER, number INTEGER, machine INTEGER, name TEXT NOT NULL, type TEXT,\n"
    "  is_parameter INTEGER NOT NULL, initial INTEGER,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_channel (\n"
    "  model_id INTEGER, number INTEGER, name TEXT NOT NULL, type TEXT,\n"
    "  kind TEXT NOT NULL, -- internal, input, output or external\n"
    "  bound INTEGER NOT NULL,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_invariant (\n"
    "  model_id INTEGER, number INTEGER, name TEXT NOT NULL, text TEXT, line INTEGER,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_requirement (\n"
    "  model_id INTEGER, number INTEGER, name TEXT NOT NULL, text TEXT,\n"
    "  PRIMARY KEY (model_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_requirement_link (\n"
    "  model_id INTEGER, requirement INTEGER,\n"
    "  kind TEXT, subject INTEGER, -- the transition or vertex that names the requirement\n"
    "  PRIMARY KEY (model_id, requirement, kind, subject)) WITHOUT ROWID",
};

// See schema_upgrade.
static const char *const added_tables[] = {
    "CREATE TABLE raw_detail (\n"
    "  model_id INTEGER,\n"
    "  kind TEXT, -- of a transition: after, choose, stays; of a vertex: enter, leave;\n"
    "             -- of a variable: timer; or function\n"
    "  subject INTEGER, machine INTEGER, text TEXT,\n"
    "  PRIMARY KEY (model_id, kind, subject)) WITHOUT ROWID",
};

// Events are the bulk of a history. They have no index and are only ever appended, which is what
// SQLite does fastest; raw_span finds those of a step.
static const char *const run_tables[] = {
    "CREATE TABLE raw_run (\n"
    "  run_id INTEGER PRIMARY KEY, model_id INTEGER NOT NULL,\n"
    "  uuid TEXT NOT NULL UNIQUE, -- the same in every history that the run is merged into\n"
    "  command TEXT NOT NULL, test TEXT, file TEXT,\n"
    "  seed, -- text if it is too big for an integer\n"
    "  host TEXT, began_at TEXT NOT NULL, finished_at TEXT,\n"
    "  is_observed INTEGER NOT NULL, -- seen from outside: only its messages are known\n"
    "  verdict TEXT NOT NULL DEFAULT 'cut', steps INTEGER NOT NULL DEFAULT 0,\n"
    "  recorded_step INTEGER, -- the last one of which events may be stored\n"
    "  failing_step INTEGER, explanation TEXT, invariant TEXT,\n"
    "  fault TEXT, fault_instance INTEGER, fault_transition INTEGER -- in recorded_step\n)",

    "CREATE TABLE raw_run_requirement (\n"
    "  run_id INTEGER, requirement TEXT, -- named by the test; the model may not know it\n"
    "  PRIMARY KEY (run_id, requirement)) WITHOUT ROWID",

    "CREATE TABLE raw_event (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  kind INTEGER, -- 0 fire a transition; 1 input, 2 send, 3 lose, 4 receive on a channel;\n"
    "                -- 5 assign a variable; 6 start, 7 end; 8, in a snapshot: be at a vertex\n"
    "  instance INTEGER, subject INTEGER,\n"
    "  value INTEGER -- a raw_text number, the activation that a firing ends, or the new value\n)",

    "CREATE TABLE raw_span (\n"
    "  -- The events of a step, from position `seq` on. A step without events has no row.\n"
    "  run_id INTEGER, step INTEGER, seq INTEGER, first INTEGER, last INTEGER,\n"
    "  PRIMARY KEY (run_id, step, seq)) WITHOUT ROWID",

    "CREATE TABLE raw_snapshot (\n"
    "  -- The state at the end of a step, as events of kinds 8, 5 and 2 that would make it.\n"
    "  run_id INTEGER, step INTEGER, first INTEGER, last INTEGER,\n"
    "  PRIMARY KEY (run_id, step)) WITHOUT ROWID",

    "CREATE TABLE raw_text (\n"
    "  -- Messages and parameter lists; most are stored once and used often.\n"
    "  run_id INTEGER, number INTEGER, text TEXT,\n"
    "  PRIMARY KEY (run_id, number)) WITHOUT ROWID",

    "CREATE TABLE raw_instance (\n"
    "  run_id INTEGER, instance INTEGER, machine INTEGER, parent INTEGER, box INTEGER,\n"
    "  parameters INTEGER, -- the raw_text number of a JSON object\n"
    "  started INTEGER, ended INTEGER, has_returned INTEGER,\n"
    "  ended_by INTEGER, end_transition INTEGER,\n"
    "  PRIMARY KEY (run_id, instance)) WITHOUT ROWID",

    "CREATE TABLE raw_count (\n"
    "  -- Firings that count as coverage. A transition without any has no row.\n"
    "  run_id INTEGER, transition INTEGER, firings INTEGER NOT NULL,\n"
    "  PRIMARY KEY (run_id, transition)) WITHOUT ROWID",

    "CREATE TABLE raw_log_column (\n"
    "  run_id INTEGER, step INTEGER, position INTEGER,\n"
    "  seq INTEGER, -- of the message in the same row, if there is one\n"
    "  name TEXT, value TEXT,\n"
    "  PRIMARY KEY (run_id, step, position)) WITHOUT ROWID",
};

// CROSS JOIN keeps this order, in which a step is found without a scan even if no run is named.
// Without NOT INDEXED, SQLite would index all events by kind and read that index for each step.
#define FROM_EVENTS                                        \
    "FROM raw_run r\n"                                     \
    "CROSS JOIN raw_span s ON s.run_id = r.run_id\n"       \
    "CROSS JOIN raw_event e NOT INDEXED ON e.id BETWEEN s.first AND s.last\n"

#define EVENT_PLACE "r.run_id AS run_id, s.step AS step, s.seq + e.id - s.first AS seq"

static const char *const views[] = {
    "CREATE VIEW runs AS\n"
    "SELECT run_id, m.name AS model, variant, test,\n"
    "  iif(" SCHEMA_HAS_CAVEAT("verdict") ", 'pass', verdict) AS verdict,\n"
    "  steps, failing_step, explanation,\n"
    "  invariant, fault, command, r.file AS file, seed, semantics, is_observed AS observed,\n"
    "  tool_version, host, began_at, finished_at, uuid,\n"
    "  " SCHEMA_CAVEAT("verdict") " AS caveat\n"
    "FROM raw_run r JOIN raw_model m USING (model_id)",

    "CREATE VIEW constants AS\n"
    "SELECT run_id, name AS constant, value FROM raw_run JOIN raw_constant USING (model_id)",

    "CREATE VIEW firings AS\n"
    "SELECT " EVENT_PLACE ",\n"
    "  e.instance AS instance, m.name AS machine, t.name AS transition,\n"
    "  t.from_text AS source, t.to_text AS target,\n"
    "  iif(t.kind = 'from node', NULL, e.value) AS activation,\n"
    "  r.fault IS NOT NULL AND s.step = r.recorded_step AS faulted\n"
    FROM_EVENTS
    "CROSS JOIN raw_transition t ON t.model_id = r.model_id AND t.number = e.subject\n"
    "LEFT JOIN raw_machine m ON m.model_id = r.model_id AND m.number = t.machine\n"
    "WHERE e.kind = 0",

    "CREATE VIEW choices AS\n"
    "SELECT " EVENT_PLACE ", x.text AS chosen\n"
    FROM_EVENTS
    "CROSS JOIN raw_transition t ON t.model_id = r.model_id AND t.number = e.subject\n"
    "CROSS JOIN raw_text x ON x.run_id = r.run_id AND x.number = e.value\n"
    "WHERE e.kind = 0 AND t.kind = 'from node'",

    "CREATE VIEW messages AS\n"
    "SELECT " EVENT_PLACE ", c.name AS channel,\n"
    "  CASE WHEN e.kind = 1 THEN 'in' WHEN c.kind = 'internal' THEN 'internal' ELSE 'out' END\n"
    "    AS direction,\n"
    "  x.text AS message, e.instance AS instance, e.kind = 3 AS lost\n"
    FROM_EVENTS
    "LEFT JOIN raw_channel c ON c.model_id = r.model_id AND c.number = e.subject\n"
    "LEFT JOIN raw_text x ON x.run_id = r.run_id AND x.number = e.value\n"
    "WHERE e.kind BETWEEN 1 AND 3",

    "CREATE VIEW assignments AS\n"
    "SELECT " EVENT_PLACE ",\n"
    "  e.instance AS instance, v.name AS variable, e.value AS value,\n"
    "  v.machine IS NOT NULL AS local\n"
    FROM_EVENTS
    "LEFT JOIN raw_variable v ON v.model_id = r.model_id AND v.number = e.subject\n"
    "WHERE e.kind = 5",

    "CREATE VIEW instances AS\n"
    "SELECT i.run_id AS run_id, instance, m.name AS machine, parent, b.name AS box,\n"
    "  started, ended,\n"
    "  CASE has_returned WHEN 1 THEN 'returned' WHEN 0 THEN 'preempted' END AS end_reason,\n"
    "  ended_by, n.name || '.' || t.name AS end_transition, x.text AS parameters\n"
    "FROM raw_run r\n"
    "CROSS JOIN raw_instance i ON i.run_id = r.run_id\n"
    "LEFT JOIN raw_machine m ON m.model_id = r.model_id AND m.number = i.machine\n"
    "LEFT JOIN raw_vertex b ON b.model_id = r.model_id AND b.number = i.box\n"
    "LEFT JOIN raw_transition t ON t.model_id = r.model_id AND t.number = i.end_transition\n"
    "LEFT JOIN raw_machine n ON n.model_id = r.model_id AND n.number = t.machine\n"
    "LEFT JOIN raw_text x ON x.run_id = r.run_id AND x.number = i.parameters",

    "CREATE VIEW timeline AS\n"
    "SELECT " EVENT_PLACE ",\n"
    "  CASE e.kind WHEN 1 THEN 'input' WHEN 2 THEN 'send' WHEN 3 THEN 'lose'\n"
    "    WHEN 4 THEN 'receive' WHEN 0 THEN 'fire' WHEN 5 THEN 'assign'\n"
    "    WHEN 6 THEN 'start' WHEN 7 THEN 'end' END AS event,\n"
    "  e.instance AS instance, m.name AS machine,\n"
    "  CASE e.kind\n"
    "    WHEN 0 THEN\n"
    "      (SELECT name FROM raw_transition WHERE model_id = r.model_id AND number = e.subject)\n"
    "    WHEN 5 THEN\n"
    "      (SELECT name FROM raw_variable WHERE model_id = r.model_id AND number = e.subject)\n"
    "    WHEN 6 THEN\n"
    "      (SELECT name FROM raw_vertex WHERE model_id = r.model_id AND number = i.box)\n"
    "    WHEN 7 THEN\n"
    "      (SELECT name FROM raw_vertex WHERE model_id = r.model_id AND number = i.box)\n"
    "    ELSE (SELECT name FROM raw_channel WHERE model_id = r.model_id AND number = e.subject)\n"
    "  END AS subject,\n"
    "  CAST(CASE e.kind\n"
    "    WHEN 0 THEN\n"
    "      (SELECT ifnull(x.text || ' ', '') ||\n"
    "         iif(d.kind IS NULL, from_text || ' -> ', 'stays at ') || to_text\n"
    "       FROM raw_transition t\n"
    "       LEFT JOIN raw_text x\n"
    "         ON t.kind = 'from node' AND x.run_id = r.run_id AND x.number = e.value\n"
    "       LEFT JOIN raw_detail d\n"
    "         ON d.model_id = t.model_id AND d.kind = 'stays' AND d.subject = t.number\n"
    "       WHERE t.model_id = r.model_id AND t.number = e.subject)\n"
    "    WHEN 5 THEN e.value\n"
    "    WHEN 6 THEN\n"
    "      (SELECT text FROM raw_text WHERE run_id = r.run_id AND number = i.parameters)\n"
    "    WHEN 7 THEN CASE WHEN i.has_returned THEN 'returned' ELSE 'preempted' END\n"
    "    ELSE (SELECT text FROM raw_text WHERE run_id = r.run_id AND number = e.value)\n"
    "  END AS TEXT) AS detail\n"
    FROM_EVENTS
    "LEFT JOIN raw_instance i ON i.run_id = r.run_id AND i.instance = e.instance\n"
    "LEFT JOIN raw_machine m ON m.model_id = r.model_id AND m.number = i.machine",

    "CREATE VIEW log_columns AS SELECT run_id, step, seq, name, value FROM raw_log_column",

    "CREATE VIEW run_coverage AS\n"
    "SELECT r.run_id AS run_id, m.name AS machine, t.name AS transition,\n"
    "  ifnull(c.firings, 0) AS firings\n"
    "FROM raw_run r\n"
    "JOIN raw_transition t ON t.model_id = r.model_id\n"
    "JOIN raw_machine m ON m.model_id = r.model_id AND m.number = t.machine\n"
    "LEFT JOIN raw_count c ON c.run_id = r.run_id AND c.transition = t.number",

    "CREATE VIEW coverage AS\n"
    "SELECT d.name AS model, variant, m.name AS machine, t.name AS transition,\n"
    "  ifnull(sum(c.firings), 0) AS firings, ifnull(sum(c.runs), 0) AS runs\n"
    "FROM raw_model d\n"
    "JOIN raw_transition t ON t.model_id = d.model_id\n"
    "JOIN raw_machine m ON m.model_id = d.model_id AND m.number = t.machine\n"
    "LEFT JOIN (SELECT model_id, transition, sum(firings) AS firings, count(*) AS runs\n"
    "           FROM raw_run JOIN raw_count USING (run_id) GROUP BY 1, 2) c\n"
    "  ON c.model_id = d.model_id AND c.transition = t.number\n"
    "GROUP BY 1, 2, 3, 4 ORDER BY min(d.model_id), min(t.number)",

    "CREATE VIEW requirements AS\n"
    "-- A row for each run whose test names the requirement; without any, one row with no run.\n"
    "WITH named AS (SELECT run_id, model, variant, requirement, test, verdict, caveat\n"
    "               FROM runs JOIN raw_run_requirement USING (run_id)),\n"
    "known AS (SELECT model, variant, requirement, max(text) AS text FROM (\n"
    "            SELECT m.name AS model, variant, q.name AS requirement, text\n"
    "            FROM raw_model m JOIN raw_requirement q USING (model_id)\n"
    "            UNION ALL SELECT model, variant, requirement, NULL FROM named)\n"
    "          GROUP BY 1, 2, 3)\n"
    "SELECT model, variant, requirement, text, run_id, test, verdict, caveat\n"
    "FROM known LEFT JOIN named USING (model, variant, requirement)",
};
// clang-format on

static void run_all(Database *database, const char *const *statements, size_t count)
{
    for (size_t i = 0; i < count; i++)
        database_run(database, statements[i]);
}

static void run_and_free(Database *database, char *sql)
{
    database_run(database, sql);
    free(sql);
}

bool schema_has_table(Database *database, const char *file, const char *table)
{
    return DATABASE_RUN(database, "SELECT count(*) FROM pragma_table_info(?, ?)", SQL_TEXT(table),
                        SQL_TEXT(file)) > 0;
}

// Runs a statement "CREATE KIND NAME ...", unless it is a table that the file has.
static void upgrade_part(Database *database, const char *statement)
{
    const char *kind = strchr(statement, ' ') + 1, *start = strchr(kind, ' ') + 1;
    char *name = memory_printf("%.*s", (int)strcspn(start, " "), start);
    const bool is_writer = database->access == DATABASE_WRITE;
    if (is_writer && *kind == 'V')
        run_and_free(database, memory_printf("DROP VIEW IF EXISTS %s", name));
    if (!schema_has_table(database, "main", name))
        run_and_free(database, memory_printf("CREATE %s%s", is_writer ? "" : "TEMP ", kind));
    free(name);
}

void schema_upgrade(Database *database)
{
    for (size_t i = 0; i < COUNT_OF(added_tables); i++)
        upgrade_part(database, added_tables[i]);
    for (size_t i = 0; i < COUNT_OF(views); i++)
        upgrade_part(database, views[i]);
    if (database->access == DATABASE_WRITE)
        run_and_free(database, memory_printf("PRAGMA user_version = %d", SCHEMA_VERSION));
}

void schema_create(Database *database)
{
    run_and_free(database, memory_printf("PRAGMA application_id = %d", SCHEMA_APPLICATION_ID));
    run_all(database, model_tables, COUNT_OF(model_tables));
    run_all(database, run_tables, COUNT_OF(run_tables));
    schema_upgrade(database);
}
