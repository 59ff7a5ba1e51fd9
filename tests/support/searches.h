// What the suites of `verify` and `testgen` share.
#ifndef DSTM_TESTS_SEARCHES_H
#define DSTM_TESTS_SEARCHES_H

#include "support/harness.h"

// The goal of that name in the JSON of `testgen`. A missing one fails the test.
const YamlNode *goal_named(const YamlNode *report, const char *name);

// The scalars at and below the path, in order, each followed by a space.
const char *json_words(const YamlNode *root, const char *path);

// Holds `verify` and `testgen` to the expected.json of a folder of tests/conformance, and replays
// all that they write.
void check_conformance(const char *folder);

#endif
