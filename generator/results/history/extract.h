// Takes a run back out of a history, as a test case.
#ifndef DSTM_RESULTS_HISTORY_EXTRACT_H
#define DSTM_RESULTS_HISTORY_EXTRACT_H

#include "results/history/questions.h"

#include <stdio.h>

// The test of a simulated run names that one run; that of an observed run has its inputs and
// outputs. Returns false, having printed why, if the history cannot be read or has no step.
bool extract_test(Database *database, const StoredRun *run, FILE *file);

#endif
