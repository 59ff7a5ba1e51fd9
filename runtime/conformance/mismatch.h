// Says why no run explains a step, and what the model could have sent instead.
#ifndef DSTM_CONFORMANCE_MISMATCH_H
#define DSTM_CONFORMANCE_MISMATCH_H

#include "conformance/candidate_states.h"

// The states are those before the step. Appends a phrase to `reason` and whole lines to
// `allowed`, and returns the channel that the phrase is about, or 0.
dstm_value mismatch_describe(CandidateStates *candidates, const TestStep *seen, Buffer *reason,
                             Buffer *allowed);

#endif
