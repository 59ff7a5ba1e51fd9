// The states in which a system may be, given the messages that were seen. Each carries what is
// known of the runs that lead to it, which is no part of its identity: runs that meet become one.
#ifndef DSTM_ANALYSIS_SUSPECTS_H
#define DSTM_ANALYSIS_SUSPECTS_H

#include "analysis/budget.h"
#include "replay/test.h"

typedef struct Suspects Suspects;

// Starts before step 0. The budget must outlive it.
Suspects *suspects_new(const dstm_model *model, const Budget *budget);
void suspects_free(Suspects *suspects);

// Follows a step of which all inputs and outputs are given, and returns whether a run explains it.
// If none does, or a limit strikes, the states stay as they were and no other step may follow.
// Runs that fire other transitions than `asked` does, or not as often, get TAG_OTHER_FIRINGS.
bool suspects_step(Suspects *suspects, const TestStep *seen, const TestStep *asked);
// After a step that was not explained: the limit that makes this prove nothing, or NULL.
const char *suspects_limit(const Suspects *suspects);
// Whether a run was given up for the instance limit. Nothing later is then certain.
bool suspects_have_gap(const Suspects *suspects);

uint32_t suspects_count(const Suspects *suspects);
// A run in one of the states; it is the caller's until the next call of any function here.
dstm_run *suspects_load(Suspects *suspects, uint32_t index);

// What has happened in every run that explains the steps so far.
typedef enum { FACT_FIRED, FACT_REQUIREMENT, FACT_VIOLATED, FACT_KINDS } FactKind;
// `subject` is a transition, a requirement or an invariant.
bool suspects_are_sure(const Suspects *suspects, FactKind kind, uint32_t subject);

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
// Tags the runs that are now in this state, which must be one of the suspects'.
void suspects_tag(Suspects *suspects, const dstm_state *state, uint32_t tag);
// Tags the runs that have not fired the transition so far.
void suspects_tag_unless_fired(Suspects *suspects, uint32_t transition, uint32_t tag);
// The first step in which a run that still explains everything got the tag, or TAG_NEVER.
uint64_t suspects_tagged_since(const Suspects *suspects, uint32_t tag);

#endif
