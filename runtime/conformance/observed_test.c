// Up to the test's last step, a breadth-first match follows the runs that fit both the test and the
// system. The candidate states in which those end are tagged, and carry the tag through the rest of
// the log. States in which the test's checks would not hold get other tags, which make a pass
// unproved.
#include "conformance/observed_test.h"

#include "conformance/expectations.h"
#include "conformance/match_breadth_first.h"
#include "conformance/step_messages.h"
#include "formats/value_text.h"

#include <inttypes.h>
#include <stdlib.h>

#define OTHER_WAY "it conforms, but "

struct ObservedTest {
    const dstm_model *model;
    const Test *test;
    const Budget *budget;
    CandidateStates *candidates;
    TestStepper *stepper;
    BreadthFirst *breadth_first;
    uint64_t step; // the last that was seen, or where the test was missed
    Buffer miss;   // empty while the test can be met
};

ObservedTest *observed_test_new(const dstm_model *model, const Test *test, const Budget *budget,
                                CandidateStates *candidates)
{
    ObservedTest *self = memory_allocate(1, sizeof *self);
    *self =
        (ObservedTest){.model = model, .test = test, .budget = budget, .candidates = candidates};
    self->stepper =
        test_stepper_new(model, (TestStepperOptions){.max_instances = budget->max_instances,
                                                     .watched = test->covers,
                                                     .numbered_until = test->numbered_until});
    self->breadth_first = breadth_first_new(self->stepper);
    return self;
}

void observed_test_free(ObservedTest *self)
{
    if (!self)
        return;
    breadth_first_free(self->breadth_first);
    test_stepper_free(self->stepper);
    buffer_free(&self->miss);
    free(self);
}

static bool agree(ObservedTest *self, const char *verb, Messages seen, Messages wanted)
{
    dstm_value channel = 0;
    if (messages_compare(self->model, seen, wanted, &channel) == 0)
        return true;
    buffer_printf(&self->miss, OTHER_WAY "the system %s ", verb);
    messages_append_one(&self->miss, self->model, seen, channel);
    buffer_append(&self->miss, " on ");
    text_channel(&self->miss, self->model, channel);
    buffer_append(&self->miss, " where the test has ");
    messages_append_one(&self->miss, self->model, wanted, channel);
    return false;
}

// Says so if a limit is the reason that no run is left.
static bool has_lost_runs(ObservedTest *self)
{
    bool has_lost = test_stepper_has_hit_limit(self->stepper);
    if (has_lost)
        buffer_append(&self->miss, BUDGET_INSTANCES);
    return has_lost;
}

static bool match_step(ObservedTest *self, const TestStep *step)
{
    BreadthFirst *breadth_first = self->breadth_first;
    uint64_t first_work = test_stepper_work(self->stepper);
    StepMatch result = STEP_PAUSED;
    while (result == STEP_PAUSED) {
        uint64_t work = test_stepper_work(self->stepper);
        const char *limit = budget_check(self->budget, breadth_first_states(breadth_first),
                                         breadth_first_bytes(breadth_first), work - first_work);
        if (limit) {
            buffer_printf(&self->miss, OTHER_WAY "the test was not followed further: %s", limit);
            return false;
        }
        result = breadth_first_step(breadth_first, step, work + BUDGET_SLICE);
    }
    if (result == STEP_UNMATCHED && !has_lost_runs(self))
        buffer_printf(&self->miss, OTHER_WAY "no run that explains it meets %s:%" PRIu32,
                      self->test->path, step->line);
    return result == STEP_MATCHED;
}

static void tag_other_states(ObservedTest *self, const TestStep *wanted)
{
    const TestStep values = {.value_count = wanted->value_count, .values = wanted->values};
    const TestStep active = {.active = wanted->active};
    if (wanted->value_count + wanted->active.count == 0)
        return;
    for (uint32_t i = 0; i < candidates_count(self->candidates); i++) {
        const dstm_run *run = candidates_load(self->candidates, i);
        if (expect_differences(run, &values, NULL) > 0)
            candidates_tag(self->candidates, run->state, TAG_OTHER_VARIABLES);
        if (expect_differences(run, &active, NULL) > 0)
            candidates_tag(self->candidates, run->state, TAG_OTHER_ACTIVE);
    }
}

static void tag_sound_states(ObservedTest *self)
{
    CandidateStates *candidates = self->candidates;
    for (uint32_t i = 0; i < candidates_count(candidates); i++) {
        if (expect_violation(candidates_load(candidates, i), self->test, NULL) != ANSWER_YES)
            candidates_tag(candidates, candidates_load(candidates, i)->state, TAG_NO_VIOLATION);
    }
}

// Appends to `why` if the answer is no.
static bool is_goal(ObservedTest *self, Position end, Buffer *why)
{
    const Test *test = self->test;
    for (uint32_t i = 0; i < test->covers.count; i++) {
        if (test_stepper_has_fired(end, i))
            continue;
        buffer_append(why, "the test must cover ");
        text_transition(why, self->model, test->covers.items[i]);
        buffer_append(why, ", and no run that explains it covers all that the test names");
        return false;
    }
    return expect_violation(test_stepper_load(self->stepper, end), test, why) == ANSWER_YES;
}

static void tag_goals(ObservedTest *self)
{
    Buffer why = {0};
    bool has_goal = false;
    for (uint32_t i = 0; i < breadth_first_count(self->breadth_first); i++) {
        Position end = breadth_first_position(self->breadth_first, i);
        buffer_clear(&why);
        if (!is_goal(self, end, &why))
            continue;
        has_goal = true;
        candidates_tag(self->candidates, test_stepper_load(self->stepper, end)->state,
                       TAG_MEETS_TEST);
    }
    if (!has_goal && !has_lost_runs(self))
        buffer_printf(&self->miss, OTHER_WAY "%s", buffer_text(&why));
    buffer_free(&why);
}

static void follow_test(ObservedTest *self, const TestStep *seen)
{
    TestStep wanted = test_step(self->test, seen->number);
    if (!agree(self, "gets", messages_in(seen), messages_in(&wanted)) ||
        (wanted.checks_outputs && !agree(self, "sends", messages_out(seen), messages_out(&wanted))))
        return;
    if (wanted.must_fault) {
        buffer_append(&self->miss, OTHER_WAY "the test asks for a fault");
        return;
    }
    wanted.checks_outputs = true;
    wanted.outputs = seen->outputs;
    wanted.output_count = seen->output_count;
    if (!match_step(self, &wanted))
        return;
    tag_other_states(self, &wanted);
    if (seen->number < self->test->last_step)
        return;
    tag_goals(self);
    for (uint32_t i = 0; i < self->test->covers.count; i++)
        candidates_tag_unless_fired(self->candidates, self->test->covers.items[i],
                                    TAG_OTHER_COVERAGE);
    if (self->test->violation != VIOLATION_NONE)
        tag_sound_states(self);
}

void observed_test_step(ObservedTest *self, const TestStep *seen)
{
    if (self->miss.length > 0)
        return;
    self->step = seen->number;
    if (seen->number <= self->test->last_step)
        follow_test(self, seen);
    else if (candidates_tagged_since(self->candidates, TAG_MEETS_TEST) == TAG_NEVER &&
             !has_lost_runs(self))
        buffer_append(&self->miss, candidates_have_gap(self->candidates) ? BUDGET_INSTANCES
                                                                         : OTHER_WAY
                                       "no run that meets the test explains this step");
}

// A leap stays within the entry that the last step has met, so what holds at its end has held all
// along. The test's last step is never part of one.
uint64_t observed_test_patience(ObservedTest *self, uint64_t most)
{
    if (self->miss.length > 0 || self->step >= self->test->last_step)
        return most;
    TestStep wanted = test_step(self->test, self->step);
    uint64_t left = wanted.repeats - (self->step + wanted.repeats == self->test->last_step);
    return breadth_first_patience(self->breadth_first, &wanted, left < most ? left : most);
}

void observed_test_wait(ObservedTest *self, uint64_t count)
{
    if (self->miss.length > 0)
        return;
    if (self->step < self->test->last_step) {
        TestStep wanted = test_step(self->test, self->step);
        breadth_first_wait(self->breadth_first, &wanted, count);
        tag_other_states(self, &wanted);
    }
    self->step += count;
}

const char *observed_test_missed(ObservedTest *self, uint64_t *step)
{
    if (self->miss.length == 0 && self->step < self->test->last_step)
        buffer_printf(&self->miss,
                      OTHER_WAY "the log ends with step %" PRIu64 " and the test with step %" PRIu64
                                "; a row with just a step number marks a silent end",
                      self->step++, self->test->last_step);
    if (self->miss.length == 0)
        return NULL;
    *step = self->step;
    return self->miss.data;
}
