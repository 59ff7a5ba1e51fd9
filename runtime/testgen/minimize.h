// Few tests and few steps with the same coverage.
#ifndef DSTM_TESTGEN_MINIMIZE_H
#define DSTM_TESTGEN_MINIMIZE_H

#include "testgen/goals.h"

// Replaces the suite's tests. It has neither more tests nor more steps afterwards. A goal that is a
// monitor's acceptance keeps its own test.
void minimize_suite(Suite *suite, const SpaceSetup *setup, uint64_t max_bytes);

#endif
