// What the suites of `verify` and `testgen` share.
#ifndef DSTM_TESTS_SEARCHES_H
#define DSTM_TESTS_SEARCHES_H

#include "support/harness.h"

// The goal of that name in the JSON of `testgen`. A missing one fails the test.
const YamlNode *goal_named(const YamlNode *report, const char *name);

// A goal's steps, with "?" unless they are proved the fewest; its limit; or "unreachable".
const char *goal_outcome(const YamlNode *goal);

// The scalars at and below the path, in order, each followed by a space.
const char *json_words(const YamlNode *root, const char *path);

// Runs a command of a model's simulator and presses Ctrl-C once it is searching. `command` is shell
// text, run in the scratch folder.
Execution interrupt_search(const char *model, const char *command);

// Holds `verify` and `testgen` to the expected.json of a folder of tests/conformance, and replays
// all that they write. Unless wide, a few models are taken under every semantics, and
// `under_first` under their first.
enum { EVERY_VARIANT = 0 }; // for `under_first`: take all, however narrow the run
void check_conformance(const char *folder, size_t under_first);

#endif
