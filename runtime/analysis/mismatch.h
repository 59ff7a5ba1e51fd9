// Says why no run explains a step, and what the model could have sent instead.
#ifndef DSTM_ANALYSIS_MISMATCH_H
#define DSTM_ANALYSIS_MISMATCH_H

#include "analysis/suspects.h"

// The suspects are those before the step. Appends a phrase to `reason` and whole lines to
// `allowed`, and returns the channel that the phrase is about, or 0.
dstm_value mismatch_describe(Suspects *suspects, const TestStep *seen, Buffer *reason,
                             Buffer *allowed);

#endif
