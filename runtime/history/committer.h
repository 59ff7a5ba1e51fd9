// The thread that stores one batch while the simulator fills the other. What is put into a batch
// reaches the disk soon, even if nothing more follows.
#ifndef DSTM_HISTORY_COMMITTER_H
#define DSTM_HISTORY_COMMITTER_H

#include "history/batch.h"

typedef struct Committer Committer;

// Takes over the database. Returns NULL, having printed why and closed it, on failure.
Committer *committer_start(Database *database);

// Stores what is left and frees everything. Returns whether all batches were stored.
bool committer_stop(Committer *committer);

// Waits for room, and lends the batch until committer_release. NULL once a batch has failed.
RowBatch *committer_acquire(Committer *committer);
void committer_release(Committer *committer, bool is_urgent);

#endif
