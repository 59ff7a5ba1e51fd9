// Runs tests on a model's mutants.
#ifndef DSTM_RESULTS_MUTATE_TRIAL_H
#define DSTM_RESULTS_MUTATE_TRIAL_H

#include "cli/compile/mutant_library.h"
#include "conformance/match_test.h"

typedef enum { FATE_SURVIVED, FATE_UNDECIDED, FATE_CAUGHT } Fate;

// A mutant's fate under all the tests so far.
typedef struct {
    const Mutant *mutant;
    Fate fate;
    const Test *test;  // the first that caught it, or else the first that left it undecided
    uint64_t step;     // that no run matches
    const char *limit; // why it is undecided
} Outcome;

// The tests that were made for one set of constants and semantics.
typedef struct {
    const Model *model;
    Library unchanged; // the tests point into it
    ARRAY(const Test *) tests;
} Trial;

// Tries each outcome's mutant, which is one of this model, on the tests' inputs and outputs alone,
// and updates the outcome. The arena is that of the mutants. Returns false after an error.
bool trial_run(Arena *arena, const Trial *trial, Outcome *const *outcomes, size_t count,
               const MatchOptions *options);

#endif
