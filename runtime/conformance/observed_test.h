// Whether a system did what a test asks: one run must explain all that was seen and meet the test.
#ifndef DSTM_CONFORMANCE_OBSERVED_TEST_H
#define DSTM_CONFORMANCE_OBSERVED_TEST_H

#include "conformance/candidate_states.h"

typedef struct ObservedTest ObservedTest;

// The arguments must outlive it.
ObservedTest *observed_test_new(const dstm_model *model, const Test *test, const Budget *budget,
                                Candidates *candidates);
// Accepts NULL.
void observed_test_free(ObservedTest *observed_test);

// Call after each step that the suspects have explained.
void observed_test_step(ObservedTest *observed_test, const TestStep *seen);

// Call after the last. NULL if the test is met; otherwise why not, as a phrase that the purpose
// owns, and *step is where.
const char *observed_test_missed(ObservedTest *observed_test, uint64_t *step);

#endif
