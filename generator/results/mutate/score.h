// What became of the mutants, as text and as JSON.
#ifndef DSTM_RESULTS_MUTATE_SCORE_H
#define DSTM_RESULTS_MUTATE_SCORE_H

#include "results/mutate/trial.h"

typedef ARRAY(Outcome *) Outcomes;

// By line. Those on one line keep their order.
void score_sort(Outcomes *outcomes);
size_t score_count(const Outcomes *outcomes, Fate fate);

void score_append_text(Buffer *out, const Outcomes *outcomes, const char *path);
void score_append_json(Buffer *out, const Outcomes *outcomes, const char *path);

#endif
