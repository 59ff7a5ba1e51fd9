// Compares a run with what a test expects of it.
#ifndef DSTM_CONFORMANCE_EXPECTATIONS_H
#define DSTM_CONFORMANCE_EXPECTATIONS_H

#include "formats/results.h"
#include "formats/test.h"
#include "search/stepper.h"

// Whether the event is a message sent out that the step rules out.
bool expect_is_wrong_output(const dstm_model *model, const TestStep *step, const dstm_event *event);

// Counts what the step's `outputs`, `variables` and `active` find wrong at the end of a step
// without a fault. If `lines` is given, each gets a line there.
size_t expect_differences(const dstm_run *run, const TestStep *step, Buffer *lines);

// Fills in, for each transition of the model, how often the step's `fire` names it.
void expect_count_firings(const dstm_model *model, const TestStep *step, uint32_t *counts);

// How often the step's `fire` names that transition with those values.
uint32_t expect_count_choice(const TestStep *step, const TestPart *choice);
// Whether an outcome with tells_choices has all the values that the step's `fire` gives.
bool expect_has_choices(const TestStep *step, Outcome outcome);

// Gives the step's inputs to the run. Returns 0, or the external channel that the model has
// written itself, in which case the run does not match.
dstm_value expect_put_inputs(dstm_run *run, const TestStep *step);

typedef enum { ANSWER_NO, ANSWER_YES, ANSWER_UNKNOWN } Answer;

// Whether the run's state shows the test's deadlock or violated invariant; yes if the test asks for
// neither. It spoils the state. If `why` is given, any other answer appends its reason.
Answer expect_violation(dstm_run *run, const Test *test, Buffer *why);

// Adds a violation, unless the list has that invariant or the test, which may be NULL, asks for it.
void expect_add_breach(Arena *arena, Breaches *breaches, const Test *test, Breach breach);

#endif
