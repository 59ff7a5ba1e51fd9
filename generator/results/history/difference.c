// Walks two runs side by side, to where they first differ.
#include "results/history/questions.h"

#include <string.h>

enum { STEP_COLUMN = 0, COLUMNS = 6 };

#define EVENTS_OF(run)                                                                         \
    "SELECT step, event, instance, machine, subject, detail FROM timeline WHERE run_id = " run \
    " ORDER BY step, seq"

// The messages of one step have no order when seen from outside.
#define MESSAGES_OF(run)                                                                 \
    "SELECT step, iif(direction = 'in', 'input', 'send'), NULL, NULL, channel, message " \
    "FROM messages WHERE run_id = " run " AND direction <> 'internal' AND NOT lost "     \
    "ORDER BY step, direction, channel"

typedef struct {
    const StoredRun *run;
    sqlite3_stmt *row;
    bool has_row;
} RunCursor;

static bool is_same_row(sqlite3_stmt *a, sqlite3_stmt *b)
{
    for (int column = 0; column < COLUMNS; column++) {
        const int type = sqlite3_column_type(a, column);
        if (type != sqlite3_column_type(b, column))
            return false;
        if (type == SQLITE_INTEGER
                ? sqlite3_column_int64(a, column) != sqlite3_column_int64(b, column)
                : strcmp(database_text(a, column), database_text(b, column)) != 0)
            return false;
    }
    return true;
}

// The step of what comes next: an event, the fault, or the end of the run.
static int64_t next_step(const RunCursor *side)
{
    if (side->has_row)
        return sqlite3_column_int64(side->row, STEP_COLUMN);
    return side->run->last_step + !side->run->has_faulted;
}

static void bind_side(sqlite3_stmt *answer, size_t first, const RunCursor *side, int64_t step)
{
    const bool is_next = next_step(side) == step;
    const char *event = "nothing more";
    if (is_next)
        event = side->run->has_faulted ? "fault" : "run is over";
    const SqlValue values[1 + COLUMNS] = {SQL_NUMBER(side->run->id), SQL_NUMBER(step),
                                          SQL_TEXT(event)};
    database_bind(answer, first, values, COUNT_OF(values));
    for (int column = 0; is_next && side->has_row && column < COLUMNS; column++)
        if (sqlite3_bind_value(answer, (int)first + 2 + column,
                               sqlite3_column_value(side->row, column)) == SQLITE_NOMEM)
            memory_exhausted();
}

static bool end_alike(Database *database, const StoredRun *one, const StoredRun *other)
{
    return one->last_step == other->last_step &&
           DATABASE_RUN(database,
                        "SELECT a.fault IS b.fault AND a.fault_instance IS b.fault_instance "
                        "FROM raw_run a, raw_run b WHERE a.run_id = ? AND b.run_id = ?",
                        SQL_NUMBER(one->id), SQL_NUMBER(other->id));
}

sqlite3_stmt *questions_difference(Database *database, const StoredRun *one, const StoredRun *other)
{
    // Two texts, as the database keeps one statement for each.
    const bool is_outside = one->is_observed || other->is_observed;
    const char *first = is_outside ? MESSAGES_OF("?") : EVENTS_OF("?");
    const char *second = is_outside ? MESSAGES_OF("?1") : EVENTS_OF("?1");
    RunCursor a = {one, DATABASE_QUERY(database, first, SQL_NUMBER(one->id)), false};
    RunCursor b = {other, DATABASE_QUERY(database, second, SQL_NUMBER(other->id)), false};
    do {
        a.has_row = database_next(database, a.row);
        b.has_row = database_next(database, b.row);
    } while (a.has_row && b.has_row && is_same_row(a.row, b.row));

    const bool differ = a.has_row || b.has_row || !end_alike(database, one, other);
    sqlite3_stmt *answer = DATABASE_QUERY(
        database,
        "WITH sides (run_id, step, event, instance, machine, subject, detail) AS ("
        "  VALUES (?2, ?3, ?4, ?5, ?6, ?7, ?8), (?9, ?10, ?11, ?12, ?13, ?14, ?15)) "
        "SELECT run_id, step, event, instance, machine, subject, iif(event = 'fault', "
        "  (SELECT fault FROM raw_run WHERE run_id = sides.run_id), detail) AS detail "
        "FROM sides WHERE ?1",
        SQL_NUMBER(differ));
    if (answer) {
        const int64_t step = next_step(&a) < next_step(&b) ? next_step(&a) : next_step(&b);
        bind_side(answer, 1, &a, step);
        bind_side(answer, 2 + COLUMNS, &b, step);
    }
    return answer;
}
