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
sqlite3_stmt *query_summary(Database *database, const StoredVariant *variant);
sqlite3_stmt *query_requirements(Database *database, const StoredVariant *variant);
sqlite3_stmt *query_matrix(Database *database, const StoredVariant *variant);
sqlite3_stmt *query_coverage(Database *database, const StoredVariant *variant);
sqlite3_stmt *query_failures(Database *database, const StoredVariant *variant);
sqlite3_stmt *query_runs(Database *database, const StoredVariant *variant);

// test: each name that the runs of several files have.
sqlite3_stmt *query_shared_names(Database *database);

// The parts of a description, each in the order of its `number`.
sqlite3_stmt *query_machines(Database *database, int64_t model_id);
sqlite3_stmt *query_vertices(Database *database, int64_t model_id);
sqlite3_stmt *query_transitions(Database *database, int64_t model_id);
sqlite3_stmt *query_variables(Database *database, int64_t model_id);
sqlite3_stmt *query_channels(Database *database, int64_t model_id);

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
