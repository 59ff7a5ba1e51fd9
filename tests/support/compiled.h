// Generated models within the test's own process.
#ifndef DSTM_TESTS_COMPILED_H
#define DSTM_TESTS_COMPILED_H

#include "core/model.h"
#include "support/harness.h"

// Generates, compiles and loads the model. A failure fails the test and gives NULL.
const dstm_model *compiled_model(const char *path, const char *semantics);

#endif
