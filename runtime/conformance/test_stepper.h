// Takes a model from one position to all that a test's next step allows.
#ifndef DSTM_CONFORMANCE_TEST_STEPPER_H
#define DSTM_CONFORMANCE_TEST_STEPPER_H

#include "formats/test.h"
#include "search/packer.h"
#include "search/script.h"

// All of a run's past that its future under the test depends on: how many steps it has made, its
// state, and which of the watched transitions have fired. Equal positions have equal words.
typedef Packed Position;

typedef struct {
    uint32_t max_instances;
    dstm_list watched;       // transitions
    uint64_t numbered_until; // as in a Test
    // Disregards the order of `fire`, its numbers and a fault's name. That is much faster on some
    // tests and loses no run, but may let one through that does not match.
    bool is_loose;
    bool minds_violations; // keeps a run that has violated an invariant apart from one that has not
} TestStepperOptions;

typedef struct TestStepper TestStepper;

TestStepper *test_stepper_new(const dstm_model *model, TestStepperOptions options);
void test_stepper_free(TestStepper *self);

// The position before step 0. Like any that it gives, it is valid until the next one.
Position test_stepper_origin(TestStepper *self);
// The number of the step that comes next.
uint64_t test_stepper_next_step(Position position);
bool test_stepper_has_fired(Position position, uint32_t watched_index);

// Starts on a step; `from` and `step` are copied. Without `tries_every_order`, a step that has no
// `fire` is run in few orders, which is enough unless test_stepper_needs_every_order says
// otherwise.
void test_stepper_begin(TestStepper *self, Position from, const TestStep *step,
                        bool tries_every_order);
// As stepper_next. A position may come more than once.
bool test_stepper_next(TestStepper *self, uint64_t work_limit, Position *to);
bool test_stepper_is_done(const TestStepper *self);
bool test_stepper_needs_every_order(const TestStepper *self);
uint64_t test_stepper_work(const TestStepper *self);
// Whether a run has ever been lost to the instance limit.
bool test_stepper_has_hit_limit(const TestStepper *self);

// Leaps over at most `most` steps that meet `step` while only time passes, and returns how many;
// the run is then at *to. After 0 the next step must be run in earnest. It ends the work on a step.
uint64_t test_stepper_wait(TestStepper *self, Position from, const TestStep *step, uint64_t most,
                           Position *to);

// After test_stepper_next the run is at the end of the step, and the script leads there.
dstm_run *test_stepper_run(const TestStepper *self);
const Script *test_stepper_script(TestStepper *self);

// Puts its run at a position, which ends the work on a step, and returns it.
dstm_run *test_stepper_load(TestStepper *self, Position position);
// Arranges the state of any run that is about to make this step, so that the scripts fit it.
void test_stepper_arrange(TestStepper *self, uint64_t step, dstm_state *state);

#endif
