// The usual questions about a history. An answer is a statement that the database owns; read its
// rows with database_next. Asking a question again discards its earlier answer. A function that
// returns NULL or false has printed why.
#ifndef DSTM_RESULTS_HISTORY_QUESTIONS_H
#define DSTM_RESULTS_HISTORY_QUESTIONS_H

#include "history/database.h"

typedef struct {
    int64_t id;
    bool is_observed;
    int64_t last_step; // that is stored; -1 if none is
    bool has_faulted;  // in that step, which therefore has no state
} StoredRun;

// `name` is a run_id, or a test's name for its latest run, or NULL for the latest of all.
bool questions_find_run(Database *database, const char *name, StoredRun *run);

// Each question uses what makes sense for it. A zeroed Selection selects everything.
typedef struct {
    const StoredRun *run;
    bool has_first_step, has_last_step;
    int64_t first_step, last_step;
    int64_t instance;
    const char *channel; // or an array of channels
} Selection;

// Whether the run has the steps, the instance and the channel, since a typing error would
// otherwise read as "nothing happened".
bool questions_check(Database *database, const Selection *selection);

sqlite3_stmt *questions_runs(Database *database, const Selection *selection);
sqlite3_stmt *questions_failures(Database *database, const Selection *selection);
sqlite3_stmt *questions_lost(Database *database, const Selection *selection);
sqlite3_stmt *questions_coverage(Database *database, const Selection *selection);
sqlite3_stmt *questions_requirements(Database *database, const Selection *selection);

// These need a run.
sqlite3_stmt *questions_timeline(Database *database, const Selection *selection);
sqlite3_stmt *questions_instances(Database *database, const Selection *selection);

// The run's state at the end of the selection's last step, or else of the run. Their cost does not
// grow with the length of the run. The tree comes depth first.
sqlite3_stmt *questions_tree(Database *database, const Selection *selection);
sqlite3_stmt *questions_variables(Database *database, const Selection *selection);
sqlite3_stmt *questions_queues(Database *database, const Selection *selection);

// A row for each run with what it does where they first differ; no rows if they never do. Where
// one is observed, only inputs and outputs are compared.
sqlite3_stmt *questions_difference(Database *database, const StoredRun *one,
                                   const StoredRun *other);

// A user's own statement, if it is exactly one and changes nothing.
sqlite3_stmt *questions_sql(Database *database, const char *sql);

#endif
