// What a report asks of a history. Answers are as in questions.h, and their columns go by name.
#ifndef DSTM_RESULTS_HISTORY_REPORT_QUERIES_H
#define DSTM_RESULTS_HISTORY_REPORT_QUERIES_H

#include "history/database.h"

// Each answer is about one of these, so that nothing adds up runs of different variants.
typedef struct {
    const char *model, *variant;
    int64_t model_id; // of one of its descriptions; each version of dstm stores its own
} StoredVariant;

// model, variant, model_id; those with the most runs first.
sqlite3_stmt *query_variants(Database *database);

// The tables of docs/reports.md. Their columns are public.
typedef enum {
    SHEET_SUMMARY,
    SHEET_REQUIREMENTS,
    SHEET_MATRIX,
    SHEET_COVERAGE,
    SHEET_FAILURES,
    SHEET_RUNS,
    SHEETS
} Sheet;
#define SHEET_NAMES "summary|requirements|matrix|coverage|failures|runs"
const char *query_sheet_name(Sheet sheet);
sqlite3_stmt *query_sheet(Database *database, const StoredVariant *variant, Sheet sheet);

// test: each name that the runs of several files have.
sqlite3_stmt *query_shared_names(Database *database);

// The global ones, and then those of each machine.
sqlite3_stmt *query_functions(Database *database, int64_t model_id);

// The parts of a description, each in the order of its `number`.
typedef enum {
    PART_MACHINES,
    PART_VERTICES,
    PART_TRANSITIONS,
    PART_VARIABLES,
    PART_CHANNELS
} ModelPart;
sqlite3_stmt *query_part(Database *database, int64_t model_id, ModelPart part);
bool query_interleaves(Database *database, int64_t model_id);

// The steps of a run from `first` to `last`.
typedef struct {
    int64_t run_id, first, last;
} Stretch;

// Every run, with its model_id, how it ended and its number of `events`.
sqlite3_stmt *query_extents(Database *database);
// The first step from which on the stretch has at most so many events; past its end if none is.
int64_t query_first_within(Database *database, const Stretch *stretch, int64_t events);
// step, kind, instance, subject, value: rows of raw_event, in order.
sqlite3_stmt *query_events(Database *database, const Stretch *stretch);
// The messages and the instances that those may refer to.
sqlite3_stmt *query_texts(Database *database, const Stretch *stretch);
sqlite3_stmt *query_instances(Database *database, const Stretch *stretch);

#endif
