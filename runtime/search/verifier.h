// Explores every state, and finds a shortest run to each violation.
#ifndef DSTM_SEARCH_VERIFIER_H
#define DSTM_SEARCH_VERIFIER_H

#include "search/limit.h"

typedef struct {
    uint32_t sighting;
    Trail trail;
} Counterexample;

typedef struct {
    // The task.
    SpaceSetup setup;
    Limits *limits;
    bool goes_past_violations;

    // The result, which rank 0 fills in.
    Cut cut;
    Findings findings;
    ARRAY(Counterexample) counterexamples; // the shortest first
    ARRAY(uint32_t) unreachable;           // transitions that are proved so
} Verification;

// A TeamJob, whose context is a Verification.
void verifier_run(Team *team, void *context);
void verification_free(Verification *verification);

#endif
