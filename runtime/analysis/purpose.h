// Whether a system did what a test asks: one run must explain all that was seen and meet the test.
#ifndef DSTM_ANALYSIS_PURPOSE_H
#define DSTM_ANALYSIS_PURPOSE_H

#include "analysis/suspects.h"

typedef struct Purpose Purpose;

// The arguments must outlive it.
Purpose *purpose_new(const dstm_model *model, const Test *test, const Budget *budget,
                     Suspects *suspects);
// Accepts NULL.
void purpose_free(Purpose *purpose);

// Call after each step that the suspects have explained.
void purpose_step(Purpose *purpose, const TestStep *seen);

// Call after the last. NULL if the test is met; otherwise why not, as a phrase that the purpose
// owns, and *step is where.
const char *purpose_missed(Purpose *purpose, uint64_t *step);

#endif
