// Whether a system did what a test asks: one run must explain all that was seen and meet the test.
#ifndef DSTM_CONFORMANCE_OBSERVED_TEST_H
#define DSTM_CONFORMANCE_OBSERVED_TEST_H

#include "conformance/candidate_states.h"

typedef struct ObservedTest ObservedTest;

// The arguments must outlive it.
ObservedTest *observed_test_new(const dstm_model *model, const Test *test, const Budget *budget,
                                CandidateStates *candidates);
// Accepts NULL.
void observed_test_free(ObservedTest *self);

// Call after each step that the candidate states have explained.
void observed_test_step(ObservedTest *self, const TestStep *seen);

// After a step without messages: as candidates_patience, and to be called after candidates_wait.
uint64_t observed_test_patience(ObservedTest *self, uint64_t most);
void observed_test_wait(ObservedTest *self, uint64_t count);

// Call after the last. NULL if the test is met; otherwise why not, as a phrase that `self`
// owns, and *step is where.
const char *observed_test_missed(ObservedTest *self, uint64_t *step);

#endif
