// Joins histories. A run is known by its uuid, so merging a file again adds nothing.
#ifndef DSTM_RESULTS_HISTORY_MERGE_H
#define DSTM_RESULTS_HISTORY_MERGE_H

#include "history/database.h"

typedef struct {
    size_t added;
    size_t extended; // were cut here, and the other file has more of them
    size_t present;
} MergeCounts;

// Copies the runs of the others into `path`, which is created if need be. Nothing changes unless
// all are histories; after that, each goes in whole or not at all. On failure it prints why.
bool merge_histories(const char *path, const char *const *others, size_t count,
                     MergeCounts *counts);

// The counts as an answer of one row; see questions.h.
sqlite3_stmt *merge_summary(Database *database, const MergeCounts *counts);

#endif
