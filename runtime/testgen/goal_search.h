// Looks for the shortest test of each goal. The novelty search finds tests early; the exact search
// finds shorter ones and proves what cannot be shortened or reached. Both serve all goals at once,
// and they take turns by work done, not by the clock, so the same task always gives the same tests.
#ifndef DSTM_TESTGEN_GOAL_SEARCH_H
#define DSTM_TESTGEN_GOAL_SEARCH_H

#include "testgen/goals.h"

// Goals that one search can serve: those of a suite from `first_goal` on, under one monitor.
typedef struct {
    SpaceSetup setup;
    size_t first_goal, goal_count;
} GoalGroup;

typedef struct {
    Limits *limits;
    bool is_unguided;
    bool insists_on_proof; // otherwise proving that tests are shortest gets only a little time
} GoalSearchOptions;

// Gives each goal its status, and each covered one a test of its own. The groups take turns too.
// Returns the limit that ended the search, if any.
Cut goal_search_run(Suite *suite, const GoalGroup *groups, size_t count, GoalSearchOptions options);

#endif
