// Runs tests on a model's mutants.
#ifndef DSTM_RESULTS_MUTATE_TRIAL_H
#define DSTM_RESULTS_MUTATE_TRIAL_H

#include "conformance/match_test.h"
#include "results/mutate/mutants.h"

typedef enum { FATE_SURVIVED, FATE_UNDECIDED, FATE_CAUGHT } Fate;

// A mutant's fate under all the tests so far.
typedef struct {
    const Mutant *mutant;
    Fate fate;
    const Test *test; // the first that caught it, or else the first that left it undecided
    uint64_t step;    // that no run matches
    char *limit;      // why it is or was undecided; on the heap
} MutantOutcome;

typedef ARRAY(MutantOutcome *) MutantOutcomes;

// Mutants of one model, and what a test bench could see of its tests.
typedef struct {
    const MatchOptions *options;
    ARRAY(Test) tests;
    MutantOutcomes outcomes;
} Trial;

void trial_add_test(Arena *arena, Trial *trial, const Test *test);

// Runs the tests of a Trial on one mutant, and updates its outcome. Threads may judge different
// mutants at once. After an interrupt, `compiled` may be NULL.
void trial_judge(void *trial, size_t index, const dstm_model *compiled);

#endif
