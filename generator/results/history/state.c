// The state at the end of a step, from the snapshot before it and the events since.
#include "results/history/questions.h"

#include "history/schema.h"
#include "support/diagnostics.h"

#include <inttypes.h>

// ?1 is the run and ?2 the step. A later event has a higher id. For the kinds, see schema.h.
// A snapshot's events count as the start of the step after it.
#define WITH_RECENT_EVENTS                                                                         \
    "WITH RECURSIVE model AS (SELECT model_id FROM raw_run WHERE run_id = ?1), "                   \
    "snapshot AS (SELECT step, first, last FROM raw_snapshot "                                     \
    "             WHERE run_id = ?1 AND step <= ?2 ORDER BY step DESC LIMIT 1), "                  \
    "spans AS (SELECT step + 1 AS step, first, last FROM snapshot "                                \
    "          UNION ALL SELECT step, first, last FROM raw_span "                                  \
    "          WHERE run_id = ?1 AND step <= ?2 "                                                  \
    "            AND step > ifnull((SELECT step FROM snapshot), -1)), "                            \
    "recent AS MATERIALIZED (SELECT e.*, step FROM spans "                                         \
    "                        CROSS JOIN raw_event e NOT INDEXED ON e.id BETWEEN first AND last), " \
    "live AS MATERIALIZED ("                                                                       \
    "  SELECT i.instance, i.machine, i.parent, i.box, i.started, m.name, x.text AS parameters "    \
    "  FROM recent e CROSS JOIN raw_instance i ON i.run_id = ?1 AND i.instance = e.instance "      \
    "  CROSS JOIN raw_machine m ON m.model_id IN model AND m.number = i.machine "                  \
    "  LEFT JOIN raw_text x ON x.run_id = ?1 AND x.number = i.parameters "                         \
    "  WHERE e.kind IN (6, 8) AND (i.ended IS NULL OR i.ended > ?2)), "

// The last transition from or to a node or exit tells where an instance is. Without its LIMIT,
// SQLite would drop the ORDER BY that puts each instance below its parent.
static const char tree_sql[] = WITH_RECENT_EVENTS
    "moves AS ("
    "  SELECT id, instance, subject AS vertex FROM recent WHERE kind = 8 UNION ALL "
    "  SELECT e.id, e.instance, t.target FROM recent e "
    "  CROSS JOIN raw_transition t ON t.model_id IN model AND t.number = e.subject "
    "  CROSS JOIN raw_vertex v ON v.model_id = t.model_id AND v.number = t.target "
    "  WHERE e.kind = 0 AND (t.kind = 'from node' OR v.kind IN ('node', 'exit'))), "
    "places AS MATERIALIZED (SELECT instance, vertex, max(id) FROM moves GROUP BY instance), "
    "tree (depth, instance, name, parent, box, parameters) AS ("
    "  SELECT 0, instance, name, parent, box, parameters FROM live WHERE parent IS NULL UNION ALL "
    "  SELECT depth + 1, l.instance, l.name, l.parent, l.box, l.parameters "
    "  FROM tree JOIN live l ON l.parent = tree.instance ORDER BY 1 DESC, 2 LIMIT -1) "
    "SELECT depth, t.name AS machine, t.instance, v.name AS at, t.parent, b.name AS box, "
    "  t.parameters "
    "FROM tree t LEFT JOIN places p USING (instance) "
    "LEFT JOIN raw_vertex v ON v.model_id IN model AND v.number = p.vertex "
    "  AND v.kind IN ('node', 'exit') "
    "LEFT JOIN raw_vertex b ON b.model_id IN model AND b.number = t.box";

// ?3 is an instance, or NULL for all and the global variables. A timer has lost one for each step
// from that of its last value on, but under interleaving not for those in which something fired.
static const char variables_sql[] = WITH_RECENT_EVENTS
    "latest AS MATERIALIZED ("
    "  SELECT iif(v.machine IS NULL, 0, e.instance) AS owner, e.subject, e.value, e.step, "
    "    max(e.id) "
    "  FROM recent e CROSS JOIN raw_variable v ON v.model_id IN model AND v.number = e.subject "
    "  WHERE e.kind = 5 GROUP BY 1, 2), "
    "timeless AS MATERIALIZED (SELECT DISTINCT step FROM recent WHERE kind = 0 AND "
    "  (SELECT semantics FROM raw_model WHERE model_id IN model) = 'interleaving'), "
    "declared AS MATERIALIZED (SELECT *, " SCHEMA_IS_TIMER " FROM raw_variable v "
    "                          WHERE model_id IN model), "
    "owners AS (SELECT 0 AS owner, NULL AS machine, NULL AS name, NULL AS parameters, 0 AS started "
    "           UNION ALL SELECT instance, machine, name, parameters, started FROM live) "
    "SELECT nullif(o.owner, 0) AS instance, o.name AS machine, v.name AS variable, "
    "  CASE WHEN v.is_parameter THEN json_extract(o.parameters, '$.' || v.name) "
    "    WHEN NOT v.is_timer THEN ifnull(l.value, v.initial) "
    "    ELSE max(0, ifnull(l.value, v.initial) - (?2 + 1 - ifnull(l.step, o.started)) + "
    "      (SELECT count(*) FROM timeless WHERE step >= ifnull(l.step, o.started))) END AS value "
    "FROM owners o CROSS JOIN declared v ON v.machine IS o.machine "
    "LEFT JOIN latest l ON l.owner = o.owner AND l.subject = v.number "
    "WHERE ?3 IS NULL OR o.owner = ?3 ORDER BY o.owner, v.number";

// A queue holds what was sent, less as many of the oldest as were received.
static const char queues_sql[] = WITH_RECENT_EVENTS
    "sent AS (SELECT subject, value, kind, "
    "           sum(kind = 2) OVER (PARTITION BY subject ORDER BY id) - "
    "           sum(kind = 4) OVER (PARTITION BY subject) AS position "
    "         FROM recent WHERE kind IN (2, 4)) "
    "SELECT c.name AS channel, position, x.text AS message FROM sent s "
    "CROSS JOIN raw_channel c ON c.model_id IN model AND c.number = s.subject "
    "CROSS JOIN raw_text x ON x.run_id = ?1 AND x.number = s.value "
    "WHERE s.kind = 2 AND position > 0 AND c.kind = 'internal' ORDER BY c.number, position";

static sqlite3_stmt *ask(Database *database, const Selection *selection, const char *sql)
{
    const StoredRun *run = selection->run;
    const int64_t last = run->last_step - run->has_faulted;
    const int64_t step = selection->has_last_step ? selection->last_step : last;
    if (step < 0 || step > last) {
        diagnostics_fail("run %" PRId64 " has no state at the end of step %" PRId64 ": %s", run->id,
                         step < 0 ? 0 : step,
                         run->has_faulted ? "it ends with a fault" : "it ends before");
        return NULL;
    }
    const SqlValue values[] = {SQL_NUMBER(run->id), SQL_NUMBER(step),
                               SQL_NUMBER_IF(selection->instance != 0, selection->instance)};
    return database_query(database, sql, values, COUNT_OF(values));
}

sqlite3_stmt *questions_tree(Database *database, const Selection *selection)
{
    return ask(database, selection, tree_sql);
}

sqlite3_stmt *questions_variables(Database *database, const Selection *selection)
{
    return ask(database, selection, variables_sql);
}

sqlite3_stmt *questions_queues(Database *database, const Selection *selection)
{
    return ask(database, selection, queues_sql);
}
