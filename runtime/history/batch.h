// Rows on their way into a history. A batch is stored whole or not at all, and holds whole steps.
// In its rows, `run` is a position in `runs`, and an instance or text of number 0 is none.
#ifndef DSTM_HISTORY_BATCH_H
#define DSTM_HISTORY_BATCH_H

#include "history/schema.h"
#include "history/writer.h"
#include "support/arena.h"

#include <time.h>

// The part of one run that a batch holds.
typedef struct {
    const dstm_model *model;
    const HistoryRun *beginning;   // NULL if it goes on from the batch before
    const HistoryOutcome *outcome; // NULL if it goes on in the next
    time_t began_at, finished_at;
    bool has_steps;
    uint64_t recorded_step;
    dstm_fault fault;
    uint32_t *firings; // for each transition, those that count as coverage

    size_t first_instance; // where in `instances` the number `first_number` belongs
    uint32_t first_number;
    int64_t run_id; // once it is stored
} BatchRun;

typedef struct {
    EventKind kind;
    uint32_t instance;
    int64_t subject;
    int64_t value;
    const char *name; // if set, the value; it outlives the batch
} BatchEvent;

// Of a step or a snapshot: `count` of the batch's events.
typedef struct {
    size_t run, first, count;
    uint64_t step, seq;
} BatchSpan;

typedef struct {
    size_t run;
    int64_t number;
    const char *text;
} BatchText;

typedef struct {
    size_t run;
    uint32_t number, machine, parent, box;
    int64_t parameters;
    uint64_t started, ended;
    bool has_ended, has_returned;
    uint32_t ended_by, end_transition;
} BatchInstance;

typedef struct {
    size_t run;
    uint64_t step, position, seq;
    const char *name, *value;
} BatchColumn;

// A zeroed RowBatch is empty.
typedef struct {
    ARRAY(BatchRun) runs;
    ARRAY(BatchEvent) events;
    ARRAY(BatchSpan) spans, snapshots;
    ARRAY(BatchText) texts;
    ARRAY(BatchInstance) instances; // that start in this batch, by number
    ARRAY(BatchInstance) endings;   // of those that started earlier
    ARRAY(BatchColumn) columns;
    Arena arena;
    size_t arena_bytes;
    int64_t first_event_id; // while it is stored
} RowBatch;

// These allocate until the batch is stored. NULL copies to NULL.
void *batch_allocate(RowBatch *batch, size_t count, size_t size);
const char *batch_copy_text(RowBatch *batch, const char *text);

bool batch_is_full(const RowBatch *batch);

// Stores the batch in one transaction, and empties it. `*run_id` names the run that the batch
// before left open, and then this batch's last.
bool batch_store(RowBatch *batch, Database *database, int64_t *run_id);

void batch_free(RowBatch *batch);

#endif
