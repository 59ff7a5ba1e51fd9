// The states in which a system may be, given the messages that were seen. Each carries what is
// known of the runs that lead to it, which is no part of its identity: runs that meet become one.
#ifndef DSTM_CONFORMANCE_CANDIDATE_STATES_H
#define DSTM_CONFORMANCE_CANDIDATE_STATES_H

#include "conformance/budget.h"
#include "formats/test.h"

typedef struct CandidateStates CandidateStates;

// Starts before step 0. The budget must outlive it.
CandidateStates *candidates_new(const dstm_model *model, const Budget *budget);
void candidates_free(CandidateStates *candidates);

// Follows a step of which all inputs and outputs are given, and returns whether a run explains it.
// If none does, or a limit strikes, the states stay as they were and no other step may follow.
// Runs that fire other transitions than `asked` does, or not as often, get TAG_OTHER_FIRINGS.
bool candidates_step(CandidateStates *candidates, const TestStep *seen, const TestStep *asked);
// How many steps without messages, `most` at most, can now be leapt over. Every run explains them.
uint64_t candidates_patience(CandidateStates *candidates, uint64_t most);
// Leaps over that many, or fewer but at least one.
void candidates_wait(CandidateStates *candidates, uint64_t count);
// After a step that was not explained: the limit that makes this prove nothing, or NULL.
const char *candidates_limit(const CandidateStates *candidates);
// Whether a run was given up for the instance limit. Nothing later is then certain.
bool candidates_have_gap(const CandidateStates *candidates);

uint32_t candidates_count(const CandidateStates *candidates);
// A run in one of the states; it is the caller's until the next call of any function here.
dstm_run *candidates_load(CandidateStates *candidates, uint32_t index);

// What has happened in every run that explains the steps so far.
typedef enum { FACT_FIRED, FACT_REQUIREMENT, FACT_VIOLATED, FACT_KINDS } FactKind;
// `subject` is a transition, a requirement or an invariant.
bool candidates_are_sure(const CandidateStates *candidates, FactKind kind, uint32_t subject);

// What has happened in some of those runs. TAG_VIOLATED + i stands for invariant i.
enum {
    TAG_MEETS_TEST,
    TAG_OTHER_FIRINGS,
    TAG_OTHER_COVERAGE,
    TAG_OTHER_VARIABLES,
    TAG_OTHER_ACTIVE,
    TAG_NO_VIOLATION,
    TAG_VIOLATED
};
#define TAG_NEVER UINT64_MAX
// Tags the runs that are now in this state, which must be one of the candidates.
void candidates_tag(CandidateStates *candidates, const dstm_state *state, uint32_t tag);
// Tags the runs that have not fired the transition so far.
void candidates_tag_unless_fired(CandidateStates *candidates, uint32_t transition, uint32_t tag);
// The first step in which a run that still explains everything got the tag, or TAG_NEVER.
uint64_t candidates_tagged_since(const CandidateStates *candidates, uint32_t tag);

#endif
