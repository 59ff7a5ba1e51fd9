// Loading models from text, for the suites of the checker.
#ifndef DSTM_TESTS_LOADING_H
#define DSTM_TESTS_LOADING_H

#include "model/load.h"
#include "support/harness.h"

typedef struct {
    Model *model;
    const char *messages;
} Loaded;

// `overrides` may be NULL.
Loaded loading_file(const char *path, const Overrides *overrides);
Loaded loading_text(const char *text, const Overrides *overrides);
// Fails the test, and ends it, unless the model loads.
Model *loading_valid(const char *text, const Overrides *overrides);
// Each line marked `# error: WORDS` must get one error that holds WORDS, and no other line any.
// If no error is marked, the model must load.
void loading_expect_errors(const char *text);
void loading_expect_errors_in(const char *path);
// The same for `# warning: WORDS`, in a model that loads.
void loading_expect_warnings(const char *text);

#endif
