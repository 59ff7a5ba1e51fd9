// Rows refer to runs and events by their positions in the batch. The real ids are known only within
// the transaction, as other writers may share the file, and are filled in as the rows are bound.
// Inserts take many rows at once, which is what makes the history fast.
#include "history/batch.h"

#include "history/description.h"
#include "support/buffer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FULL_ROWS = 96 * 1024, // enough to make a commit's wait for the disk a small part
    FULL_BYTES = 2 * 1024 * 1024,
    ROWS_PER_INSERT = 64,
    MOST_COLUMNS = 11
};

static const char *const verdict_words[] = {[HISTORY_PASS] = "pass",
                                            [HISTORY_UNPROVED] = "unproved",
                                            [HISTORY_COUNTEREXAMPLE] = "counterexample",
                                            [HISTORY_FAIL] = "fail",
                                            [HISTORY_INCONCLUSIVE] = "inconclusive",
                                            [HISTORY_COMPLETED] = "completed",
                                            [HISTORY_VIOLATED] = "violated",
                                            [HISTORY_FAULTED] = "faulted",
                                            [HISTORY_STOPPED] = "stopped"};

// These are stored, so they cannot follow the wording of messages.
static const char *const fault_words[] = {[DSTM_OVERFLOW] = "overflow",
                                          [DSTM_DIVISION_BY_ZERO] = "division by zero",
                                          [DSTM_INDEX_OUT_OF_BOUNDS] = "index out of bounds",
                                          [DSTM_OUT_OF_RANGE] = "out of range",
                                          [DSTM_CHANNEL_NONE] = "channel none",
                                          [DSTM_WRONG_DIRECTION] = "wrong direction",
                                          [DSTM_INSTANCE_LIMIT] = "instance limit",
                                          [DSTM_NO_SUCH_FIELD] = "no such field",
                                          [DSTM_TOO_MANY_ROUNDS] = "too many rounds"};

void *batch_allocate(RowBatch *batch, size_t count, size_t size)
{
    batch->arena_bytes += count * size;
    return arena_allocate(&batch->arena, count, size);
}

const char *batch_copy_text(RowBatch *batch, const char *text)
{
    if (!text)
        return NULL;
    const size_t size = strlen(text) + 1;
    return memcpy(batch_allocate(batch, size, 1), text, size);
}

bool batch_is_full(const RowBatch *batch)
{
    return batch->events.count + batch->columns.count >= FULL_ROWS ||
           batch->arena_bytes >= FULL_BYTES;
}

static SqlValue run_of(const RowBatch *batch, size_t run)
{
    return SQL_NUMBER(batch->runs.items[run].run_id);
}

static SqlValue number_or_null(int64_t number)
{
    return SQL_NUMBER_IF(number != 0, number);
}

static void event_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    const BatchEvent *event = &batch->events.items[index];
    row[0] = SQL_NUMBER(event->kind);
    row[1] = number_or_null(event->instance);
    row[2] = SQL_NUMBER_IF(event->kind != EVENT_START && event->kind != EVENT_END, event->subject);
    if (event->name)
        row[3] = SQL_TEXT(event->name);
    else
        row[3] = SQL_NUMBER_IF(event->value != 0 || event->kind == EVENT_ASSIGN, event->value);
}

static void set_range(const RowBatch *batch, const BatchSpan *span, SqlValue *row)
{
    row[0] = run_of(batch, span->run);
    row[1] = SQL_NUMBER(span->step);
    row[2] = SQL_NUMBER(batch->first_event_id + (int64_t)span->first);
    row[3] = SQL_NUMBER(batch->first_event_id + (int64_t)(span->first + span->count) - 1);
}

static void span_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    set_range(batch, &batch->spans.items[index], row);
    row[4] = SQL_NUMBER(batch->spans.items[index].seq);
}

static void snapshot_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    set_range(batch, &batch->snapshots.items[index], row);
}

static void text_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    const BatchText *text = &batch->texts.items[index];
    row[0] = run_of(batch, text->run);
    row[1] = SQL_NUMBER(text->number);
    row[2] = SQL_TEXT(text->text);
}

enum { ENDING_COLUMNS = 6 };

static void set_ending(const RowBatch *batch, const BatchInstance *instance, SqlValue *row)
{
    row[0] = run_of(batch, instance->run);
    row[1] = SQL_NUMBER(instance->number);
    row[2] = SQL_NUMBER_IF(instance->has_ended, instance->ended);
    row[3] = SQL_NUMBER_IF(instance->has_ended, instance->has_returned);
    row[4] = SQL_NUMBER_IF(instance->has_ended, instance->ended_by);
    row[5] = SQL_NUMBER_IF(instance->has_ended, instance->end_transition);
}

static void instance_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    const BatchInstance *instance = &batch->instances.items[index];
    set_ending(batch, instance, row);
    row += ENDING_COLUMNS;
    row[0] = SQL_NUMBER(instance->machine);
    row[1] = number_or_null(instance->parent);
    row[2] = SQL_NUMBER_IF(instance->parent != 0, instance->box);
    row[3] = number_or_null(instance->parameters);
    row[4] = SQL_NUMBER(instance->started);
}

static void column_row(const RowBatch *batch, size_t index, SqlValue *row)
{
    const BatchColumn *column = &batch->columns.items[index];
    row[0] = run_of(batch, column->run);
    row[1] = SQL_NUMBER(column->step);
    row[2] = SQL_NUMBER(column->position);
    row[3] = number_or_null((int64_t)column->seq);
    row[4] = SQL_TEXT(column->name);
    row[5] = SQL_TEXT(column->value);
}

typedef struct {
    const char *table;
    size_t columns;
    void (*fill)(const RowBatch *batch, size_t index, SqlValue *row);
} Insert;

static const Insert event_insert = {"raw_event (kind, instance, subject, value)", 4, event_row};
static const Insert span_insert = {"raw_span (run_id, step, first, last, seq)", 5, span_row};
static const Insert snapshot_insert = {"raw_snapshot", 4, snapshot_row};
static const Insert text_insert = {"raw_text", 3, text_row};
static const Insert column_insert = {"raw_log_column", 6, column_row};
static const Insert instance_insert = {
    "raw_instance (run_id, instance, ended, has_returned, ended_by, end_transition, machine, "
    "parent, box, parameters, started)",
    MOST_COLUMNS, instance_row};

// OR ROLLBACK spares SQLite the journal that could undo one statement alone.
static sqlite3_stmt *prepare_insert(Database *database, const Insert *insert, size_t rows)
{
    Buffer sql = {0};
    buffer_printf(&sql, "INSERT OR ROLLBACK INTO %s VALUES ", insert->table);
    for (size_t row = 0; row < rows; row++) {
        buffer_append(&sql, row ? ",(?" : "(?");
        for (size_t column = 1; column < insert->columns; column++)
            buffer_append(&sql, ",?");
        buffer_append_char(&sql, ')');
    }
    sqlite3_stmt *statement = database_prepare(database, buffer_text(&sql));
    buffer_free(&sql);
    return statement;
}

// Inserts the rows from `first` to `end` in groups of `rows`.
static void insert_groups(const RowBatch *batch, Database *database, const Insert *insert,
                          size_t first, size_t end, size_t rows)
{
    sqlite3_stmt *statement = first < end ? prepare_insert(database, insert, rows) : NULL;
    for (; first < end && !database->has_failed; first += rows) {
        for (size_t i = 0; i < rows; i++) {
            SqlValue row[MOST_COLUMNS];
            insert->fill(batch, first + i, row);
            database_bind(statement, i * insert->columns, row, insert->columns);
        }
        database_finish(database, statement);
    }
}

static void insert_all(const RowBatch *batch, Database *database, const Insert *insert,
                       size_t count)
{
    const size_t grouped = count - count % ROWS_PER_INSERT;
    insert_groups(batch, database, insert, 0, grouped, ROWS_PER_INSERT);
    insert_groups(batch, database, insert, grouped, count, 1);
}

#define ISO_TIME "strftime('%Y-%m-%dT%H:%M:%SZ', ?, 'unixepoch')"

static int64_t begin_run(Database *database, const BatchRun *part)
{
    const HistoryRun *run = part->beginning;
    char host[256] = "", digits[24];
    const bool has_host = gethostname(host, sizeof host - 1) == 0;
    (void)snprintf(digits, sizeof digits, "%" PRIu64, run->seed);
    const SqlValue seed = run->seed > INT64_MAX ? SQL_TEXT(digits) : SQL_NUMBER(run->seed);

    const int64_t model_id = description_store(database, run->model);
    DATABASE_RUN(database,
                 "INSERT INTO raw_run (uuid, model_id, command, test, file, seed, host, "
                 "is_observed, began_at) "
                 "VALUES (lower(hex(randomblob(16))), ?, ?, ?, ?, ?, ?, ?, " ISO_TIME ")",
                 SQL_NUMBER(model_id), SQL_TEXT(run->command), SQL_TEXT(run->test),
                 SQL_TEXT(run->file), run->has_seed ? seed : SQL_NULL,
                 SQL_TEXT(has_host ? host : NULL), SQL_NUMBER(run->is_observed),
                 SQL_NUMBER(part->began_at));
    const int64_t run_id = sqlite3_last_insert_rowid(database->connection);
    for (size_t i = 0; i < run->requirement_count; i++)
        DATABASE_RUN(database, "INSERT OR IGNORE INTO raw_run_requirement VALUES (?, ?)",
                     SQL_NUMBER(run_id), SQL_TEXT(run->requirements[i]));
    return run_id;
}

static void update_run(Database *database, const BatchRun *part)
{
    const SqlValue id = SQL_NUMBER(part->run_id);
    for (uint32_t i = 0; i < part->model->transition_count; i++)
        if (part->firings[i])
            DATABASE_RUN(database,
                         "INSERT INTO raw_count VALUES (?1, ?2, ?3) "
                         "ON CONFLICT (run_id, transition) DO UPDATE SET firings = firings + ?3",
                         id, SQL_NUMBER(i), SQL_NUMBER(part->firings[i]));
    if (part->has_steps)
        DATABASE_RUN(database,
                     "UPDATE raw_run SET steps = ?2, recorded_step = ?2 WHERE run_id = ?1", id,
                     SQL_NUMBER(part->recorded_step));

    const dstm_fault *fault = &part->fault;
    if (fault->cause != DSTM_OK)
        DATABASE_RUN(database,
                     "UPDATE raw_run SET fault = ?, fault_instance = ?, fault_transition = ? "
                     "WHERE run_id = ?",
                     SQL_TEXT(fault_words[fault->cause]), number_or_null(fault->number),
                     SQL_NUMBER_IF(fault->transition != DSTM_NONE, fault->transition), id);

    const HistoryOutcome *outcome = part->outcome;
    if (outcome)
        DATABASE_RUN(database,
                     "UPDATE raw_run SET verdict = ?, steps = ?, failing_step = ?, "
                     "explanation = ?, invariant = ?, finished_at = " ISO_TIME " WHERE run_id = ?",
                     SQL_TEXT(verdict_words[outcome->verdict]), SQL_NUMBER(outcome->last_step),
                     SQL_NUMBER_IF(outcome->has_failing_step, outcome->failing_step),
                     SQL_TEXT(outcome->explanation), SQL_TEXT(outcome->invariant),
                     SQL_NUMBER(part->finished_at), id);
}

static void store_instances(RowBatch *batch, Database *database)
{
    // A fault can leave numbers that were given out but never started.
    size_t count = 0;
    for (size_t i = 0; i < batch->instances.count; i++)
        if (batch->instances.items[i].number != 0)
            batch->instances.items[count++] = batch->instances.items[i];
    insert_all(batch, database, &instance_insert, count);

    for (size_t i = 0; i < batch->endings.count; i++) {
        static const char sql[] = "UPDATE raw_instance SET ended = ?3, has_returned = ?4, "
                                  "ended_by = ?5, end_transition = ?6 "
                                  "WHERE run_id = ?1 AND instance = ?2";
        SqlValue row[ENDING_COLUMNS];
        set_ending(batch, &batch->endings.items[i], row);
        database_finish(database, database_query(database, sql, row, ENDING_COLUMNS));
    }
}

static void clear(RowBatch *batch)
{
    batch->runs.count = batch->events.count = batch->spans.count = batch->snapshots.count = 0;
    batch->texts.count = batch->instances.count = batch->endings.count = batch->columns.count = 0;
    arena_free(&batch->arena);
    batch->arena_bytes = 0;
}

bool batch_store(RowBatch *batch, Database *database, int64_t *run_id)
{
    database_begin(database);
    for (size_t i = 0; i < batch->runs.count; i++) {
        BatchRun *part = &batch->runs.items[i];
        if (part->beginning)
            *run_id = begin_run(database, part);
        part->run_id = *run_id;
        update_run(database, part);
    }
    batch->first_event_id = database_run(database, "SELECT max(id) FROM raw_event") + 1;
    insert_all(batch, database, &event_insert, batch->events.count);
    insert_all(batch, database, &span_insert, batch->spans.count);
    insert_all(batch, database, &snapshot_insert, batch->snapshots.count);
    insert_all(batch, database, &text_insert, batch->texts.count);
    insert_all(batch, database, &column_insert, batch->columns.count);
    store_instances(batch, database);
    clear(batch);
    return database_commit(database);
}

void batch_free(RowBatch *batch)
{
    clear(batch);
    free(batch->runs.items);
    free(batch->events.items);
    free(batch->spans.items);
    free(batch->snapshots.items);
    free(batch->texts.items);
    free(batch->instances.items);
    free(batch->endings.items);
    free(batch->columns.items);
}
