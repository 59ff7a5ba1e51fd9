// Which simulators a command needs. Constants and semantics are compiled in, and each test names
// those that it was made for.
#ifndef DSTM_CLI_SIMULATOR_JOBS_H
#define DSTM_CLI_SIMULATOR_JOBS_H

#include "formats/test_files.h"
#include "model/model.h"
#include "support/options.h"

// One run of one simulator.
typedef struct {
    const Model *model; // NULL if the tests ask for a variant that has errors, now reported
    bool as_built;      // we have seen to the tests' constants and semantics
    Paths operands;
} SimulatorJob;

typedef ARRAY(SimulatorJob) SimulatorJobs;

// Shares out the operands after MODEL, keeping their order, among at least one batch. The arena
// owns the result. Returns false after an error that leaves nothing to run.
bool simulator_jobs_plan(Arena *arena, const Arguments *arguments, SimulatorJobs *simulator_jobs);

#endif
