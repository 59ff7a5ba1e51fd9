// Which simulators a command needs. Constants and semantics are compiled in, and each test names
// those that it was made for.
#ifndef DSTM_CLI_BATCHES_H
#define DSTM_CLI_BATCHES_H

#include "model/model.h"
#include "replay/files.h"
#include "support/options.h"

// One run of one simulator.
typedef struct {
    const Model *model; // NULL if the tests ask for a variant that has errors, now reported
    bool as_built;      // we have seen to the tests' constants and semantics
    Paths operands;
} Batch;

typedef ARRAY(Batch) Batches;

// Shares out the operands after MODEL, keeping their order, among at least one batch. The arena
// owns the result. Returns false after an error that leaves nothing to run.
bool batches_plan(Arena *arena, const Arguments *arguments, Batches *batches);

#endif
