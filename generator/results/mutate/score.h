// What became of the mutants, as text and as JSON.
#ifndef DSTM_RESULTS_MUTATE_SCORE_H
#define DSTM_RESULTS_MUTATE_SCORE_H

#include "results/mutate/trial.h"

// By file and line. Those on one line keep their order.
void score_sort(MutantOutcomes *outcomes);
size_t score_count(const MutantOutcomes *outcomes, Fate fate);

void score_append_text(Buffer *out, const MutantOutcomes *outcomes);
void score_append_json(Buffer *out, const MutantOutcomes *outcomes, const char *path);

#endif
