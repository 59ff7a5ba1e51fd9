// Runs one step in every way that fits a test's `fire`, of whatever kind. It leaves out no order,
// so it is exact about instance numbers, but only a `fire` keeps the number of ways small.
#ifndef DSTM_REPLAY_GUIDE_H
#define DSTM_REPLAY_GUIDE_H

#include "replay/test.h"
#include "search/script.h"

typedef struct Guide Guide;

// Outcomes that differ in which of the `watched` transitions fired are kept apart.
Guide *guide_new(dstm_run *run, dstm_list watched);
void guide_free(Guide *guide);

// Starts on the step after the run's state, which has its inputs. `step` must outlive the work.
// Unless `numbers_matter`, outcomes that differ only in instance numbers are the same.
void guide_begin(Guide *guide, const TestStep *step, bool numbers_matter);

// As stepper_next. An outcome has a fault, or has fired what the step asks and sent nothing wrong.
bool guide_next(Guide *guide, uint64_t work_limit);
bool guide_is_done(const Guide *guide);
uint64_t guide_work(const Guide *guide);

// About the last outcome, until the next.
const Script *guide_script(const Guide *guide);
bool guide_has_taken(const Guide *guide, uint32_t transition);

// Of the tries that came to nothing or to a fault, the one that got furthest.
typedef struct {
    Script script;  // its choices up to that point
    uint32_t entry; // of `fire`, which it could not match; their count if more had to fire
    bool is_fault;
} Miss;

const Miss *guide_best_miss(const Guide *guide);

#endif
