// Runs one step in every way that fits a test's `fire`, of whatever kind. It leaves out no order,
// so it is exact about instance numbers, but only a `fire` keeps the number of ways small.
#ifndef DSTM_CONFORMANCE_FIRING_STEPPER_H
#define DSTM_CONFORMANCE_FIRING_STEPPER_H

#include "formats/test.h"
#include "search/script.h"

typedef struct FiringStepper FiringStepper;

// Outcomes that differ in which of the `watched` transitions fired are kept apart.
FiringStepper *firing_stepper_new(dstm_run *run, dstm_list watched);
void firing_stepper_free(FiringStepper *self);

// Starts on the step after the run's state, which has its inputs. `step` must outlive the work.
// Unless `numbers_matter`, outcomes that differ only in instance numbers are the same.
void firing_stepper_begin(FiringStepper *self, const TestStep *step, bool numbers_matter);

// As stepper_next. An outcome has a fault, or has fired what the step asks and sent nothing wrong.
bool firing_stepper_next(FiringStepper *self, uint64_t work_limit);
bool firing_stepper_is_done(const FiringStepper *self);
uint64_t firing_stepper_work(const FiringStepper *self);

// About the last outcome, until the next.
const Script *firing_stepper_script(const FiringStepper *self);
bool firing_stepper_has_taken(const FiringStepper *self, uint32_t transition);

// Of the tries that came to nothing or to a fault, the one that got furthest.
typedef struct {
    Script script;  // its choices up to that point
    uint32_t entry; // of `fire`, which it could not match; their count if more had to fire
    bool is_fault;
} Miss;

const Miss *firing_stepper_best_miss(const FiringStepper *self);

#endif
