// Up to the test's last step, a tracker follows the runs that fit both the test and the system. The
// suspects in which those end are tagged, and carry the tag through the rest of the log.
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
    Candidates *candidates;
    TestStepper *test_stepper;
    BreadthFirst *breadth_first;
    uint64_t step; // the last that was seen, or where the test was missed
    Buffer miss;   // empty while the test can be met
};

ObservedTest *observed_test_new(const dstm_model *model, const Test *test, const Budget *budget,
                                Candidates *candidates)
{
    ObservedTest *observed_test = memory_allocate(1, sizeof *observed_test);
    *observed_test =
        (ObservedTest){.model = model, .test = test, .budget = budget, .candidates = candidates};
    observed_test->test_stepper =
        test_stepper_new(model, (TestStepperOptions){.max_instances = budget->max_instances,
                                                     .watched = test->covers,
                                                     .numbered_until = test->numbered_until});
    observed_test->breadth_first = breadth_first_new(observed_test->test_stepper);
    return observed_test;
}

void observed_test_free(ObservedTest *observed_test)
{
    if (!observed_test)
        return;
    breadth_first_free(observed_test->breadth_first);
    test_stepper_free(observed_test->test_stepper);
    buffer_free(&observed_test->miss);
    free(observed_test);
}

static bool agree(ObservedTest *observed_test, const char *verb, Messages seen, Messages wanted)
{
    dstm_value channel = 0;
    if (messages_compare(observed_test->model, seen, wanted, &channel) == 0)
        return true;
    buffer_printf(&observed_test->miss, OTHER_WAY "the system %s ", verb);
    messages_append_one(&observed_test->miss, observed_test->model, seen, channel);
    buffer_append(&observed_test->miss, " on ");
    text_channel(&observed_test->miss, observed_test->model, channel);
    buffer_append(&observed_test->miss, " where the test has ");
    messages_append_one(&observed_test->miss, observed_test->model, wanted, channel);
    return false;
}

// Says so if a limit is the reason that no run is left.
static bool has_lost_runs(ObservedTest *observed_test)
{
    bool has_lost = test_stepper_has_hit_limit(observed_test->test_stepper);
    if (has_lost)
        buffer_append(&observed_test->miss, BUDGET_INSTANCES);
    return has_lost;
}

static bool track(ObservedTest *observed_test, const TestStep *step)
{
    BreadthFirst *breadth_first = observed_test->breadth_first;
    uint64_t first_work = test_stepper_work(observed_test->test_stepper);
    TrackResult result = TRACK_PAUSED;
    while (result == TRACK_PAUSED) {
        uint64_t work = test_stepper_work(observed_test->test_stepper);
        const char *limit = budget_check(observed_test->budget, breadth_first_states(breadth_first),
                                         breadth_first_bytes(breadth_first), work - first_work);
        if (limit) {
            buffer_printf(&observed_test->miss, OTHER_WAY "the test was not followed further: %s",
                          limit);
            return false;
        }
        result = breadth_first_step(breadth_first, step, work + BUDGET_SLICE);
    }
    if (result == TRACK_LOST && !has_lost_runs(observed_test))
        buffer_printf(&observed_test->miss, OTHER_WAY "no run that explains it meets %s:%" PRIu32,
                      observed_test->test->path, step->line);
    return result == TRACK_MATCHED;
}

static void tag_other_states(ObservedTest *observed_test, const TestStep *wanted)
{
    const TestStep values = {.value_count = wanted->value_count, .values = wanted->values};
    const TestStep active = {.active = wanted->active};
    if (wanted->value_count + wanted->active.count == 0)
        return;
    for (uint32_t i = 0; i < candidates_count(observed_test->candidates); i++) {
        const dstm_run *run = candidates_load(observed_test->candidates, i);
        if (expect_differences(run, &values, NULL) > 0)
            candidates_tag(observed_test->candidates, run->state, TAG_OTHER_VARIABLES);
        if (expect_differences(run, &active, NULL) > 0)
            candidates_tag(observed_test->candidates, run->state, TAG_OTHER_ACTIVE);
    }
}

static void tag_sound_states(ObservedTest *observed_test)
{
    Candidates *candidates = observed_test->candidates;
    for (uint32_t i = 0; i < candidates_count(candidates); i++) {
        if (expect_violation(candidates_load(candidates, i), observed_test->test, NULL) !=
            ANSWER_YES)
            candidates_tag(candidates, candidates_load(candidates, i)->state, TAG_NO_VIOLATION);
    }
}

// Appends to `why` if the answer is no.
static bool is_goal(ObservedTest *observed_test, Position end, Buffer *why)
{
    const Test *test = observed_test->test;
    for (uint32_t i = 0; i < test->covers.count; i++) {
        if (test_stepper_has_fired(end, i))
            continue;
        buffer_append(why, "the test must cover ");
        text_transition(why, observed_test->model, test->covers.items[i]);
        buffer_append(why, ", and no run that explains it covers all that the test names");
        return false;
    }
    return expect_violation(test_stepper_load(observed_test->test_stepper, end), test, why) ==
           ANSWER_YES;
}

static void tag_goals(ObservedTest *observed_test)
{
    Buffer why = {0};
    bool has_goal = false;
    for (uint32_t i = 0; i < breadth_first_count(observed_test->breadth_first); i++) {
        Position end = breadth_first_position(observed_test->breadth_first, i);
        buffer_clear(&why);
        if (!is_goal(observed_test, end, &why))
            continue;
        has_goal = true;
        candidates_tag(observed_test->candidates,
                       test_stepper_load(observed_test->test_stepper, end)->state, TAG_MEETS_TEST);
    }
    if (!has_goal && !has_lost_runs(observed_test))
        buffer_printf(&observed_test->miss, OTHER_WAY "%s", buffer_text(&why));
    buffer_free(&why);
}

static void follow_test(ObservedTest *observed_test, const TestStep *seen)
{
    TestStep wanted = test_step(observed_test->test, seen->number);
    if (!agree(observed_test, "gets", messages_in(seen), messages_in(&wanted)) ||
        (wanted.checks_outputs &&
         !agree(observed_test, "sends", messages_out(seen), messages_out(&wanted))))
        return;
    if (wanted.must_fault) {
        buffer_append(&observed_test->miss, OTHER_WAY "the test asks for a fault");
        return;
    }
    wanted.checks_outputs = true;
    wanted.outputs = seen->outputs;
    wanted.output_count = seen->output_count;
    if (!track(observed_test, &wanted))
        return;
    tag_other_states(observed_test, &wanted);
    if (seen->number < observed_test->test->last_step)
        return;
    tag_goals(observed_test);
    for (uint32_t i = 0; i < observed_test->test->covers.count; i++)
        candidates_tag_unless_fired(observed_test->candidates, observed_test->test->covers.items[i],
                                    TAG_OTHER_COVERAGE);
    if (observed_test->test->violation != VIOLATION_NONE)
        tag_sound_states(observed_test);
}

void observed_test_step(ObservedTest *observed_test, const TestStep *seen)
{
    if (observed_test->miss.length > 0)
        return;
    observed_test->step = seen->number;
    if (seen->number <= observed_test->test->last_step)
        follow_test(observed_test, seen);
    else if (candidates_tagged_since(observed_test->candidates, TAG_MEETS_TEST) == TAG_NEVER &&
             !has_lost_runs(observed_test))
        buffer_append(&observed_test->miss, candidates_have_gap(observed_test->candidates)
                                                ? BUDGET_INSTANCES
                                                : OTHER_WAY
                                                "no run that meets the test explains this step");
}

const char *observed_test_missed(ObservedTest *observed_test, uint64_t *step)
{
    if (observed_test->miss.length == 0 && observed_test->step < observed_test->test->last_step)
        buffer_printf(&observed_test->miss,
                      OTHER_WAY "the log ends with step %" PRIu64 " and the test with step %" PRIu64
                                "; a row with just a step number marks a silent end",
                      observed_test->step++, observed_test->test->last_step);
    if (observed_test->miss.length == 0)
        return NULL;
    *step = observed_test->step;
    return observed_test->miss.data;
}
