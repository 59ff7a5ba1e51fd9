// Says why a step of a test does not match.
#ifndef DSTM_CONFORMANCE_EXPLAIN_STEP_H
#define DSTM_CONFORMANCE_EXPLAIN_STEP_H

#include "formats/test.h"

// The run is just before the step, and no way of running it matches. Appends a line with the
// reason, then lines with what was expected and what the model can do instead. Spoils the state.
void explain_step(Buffer *text, dstm_run *run, const TestStep *step);

#endif
