// Judges a system by its messages, step by step and in constant memory.
#ifndef DSTM_CONFORMANCE_ANALYSIS_H
#define DSTM_CONFORMANCE_ANALYSIS_H

#include "conformance/budget.h"
#include "formats/log.h"
#include "formats/results.h"
#include "formats/test.h"
#include "history/writer.h"

typedef struct {
    const char *name, *file; // for the result
    const Test *test;        // may be NULL
    bool wants_proof;        // a test that is met, but not provably, is inconclusive
    Budget budget;
    History *history; // of a run that has begun: gets the messages and the coverage; or NULL
} AnalysisOptions;

typedef struct Analysis Analysis;

// What the options point to must outlive it.
Analysis *analysis_new(const dstm_model *model, const AnalysisOptions *options);

// Takes every step from 0. Returns false once the verdict is settled; no step may follow then.
bool analysis_step(Analysis *analysis, const LogStep *step);
// Stands for analysis_step on as many steps without messages as need no work, `most` at most, and
// returns how many.
uint64_t analysis_skip(Analysis *analysis, uint64_t most);
// Settles the verdict from outside, as when the system has crashed. The texts are copied.
void analysis_stop(Analysis *analysis, Verdict verdict, uint64_t step, const char *reason);

// Frees the analysis. The arena owns the result's texts; *last_step is the last that was given.
Result analysis_finish(Analysis *analysis, Arena *arena, uint64_t *last_step);

#endif
