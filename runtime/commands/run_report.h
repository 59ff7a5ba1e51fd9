// Where the steps of `run` go (the trace, --log and --db), and what it says at the end.
#ifndef DSTM_COMMANDS_RUN_REPORT_H
#define DSTM_COMMANDS_RUN_REPORT_H

#include "formats/log.h"
#include "formats/trace.h"
#include "history/writer.h"
#include "support/options.h"

typedef struct {
    bool has_seed;
    uint64_t seed;
} Seed;

// Why a run ended, unless its last step faulted.
typedef struct {
    uint64_t step_count; // with step 0
    uint32_t violated;   // an invariant, or DSTM_NONE
    bool is_interrupted;
    bool has_failed; // bad input, or something could not be written
} RunEnd;

typedef struct {
    const dstm_model *model;
    Seed seed;
    bool is_json, shows_trace;
    FILE *remarks; // for the seed and the summary
    LogWriter *log;
    History *history;
    Trace trace;
    Buffer text;
} RunReport;

// Opens the files and prints the seed. Returns false after an error; otherwise the caller must call
// run_report_finish.
bool run_report_begin(RunReport *report, const dstm_model *model, const Arguments *arguments,
                      Seed seed);

bool run_report_wants_steps(const RunReport *report);

// Returns false once something cannot be written.
bool run_report_step(RunReport *report, const StepRecord *record);

// Closes the files, prints the result and returns the exit status.
Status run_report_finish(RunReport *report, const dstm_run *run, RunEnd end);

#endif
