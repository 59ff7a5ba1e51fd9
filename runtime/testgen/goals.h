// What tests are wanted for, and what became of each wish.
#ifndef DSTM_TESTGEN_GOALS_H
#define DSTM_TESTGEN_GOALS_H

#include "search/limit.h"
#include "support/arena.h"

typedef ARRAY(uint32_t) Numbers;

typedef enum { COVER_TRANSITIONS, COVER_NODES, COVER_REQUIREMENTS } Coverage;

typedef enum { GOAL_UNKNOWN, GOAL_COVERED, GOAL_UNREACHABLE } GoalStatus;

typedef struct {
    const char *name;
    dstm_list transitions; // any one of them covers it
    dstm_list requirements;

    GoalStatus status;
    Cut cut;         // why it is unknown
    uint32_t bound;  // it is proved that no earlier step covers it
    size_t test;     // if it is covered: the test's position in its suite,
    uint32_t step;   // the step
    uint32_t covers; // and the transition
} Goal;

typedef struct {
    ARRAY(Goal) goals;
    ARRAY(Trail) tests;
    Arena arena;
} Suite;

// A node or exit is covered by entering it, and a requirement by anything that is tagged with it.
void suite_add_goals(Suite *suite, const dstm_model *model, Coverage coverage);
void suite_free(Suite *suite);

#endif
