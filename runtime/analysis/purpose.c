// Up to the test's last step, a tracker follows the runs that fit both the test and the system. The
// suspects in which those end are tagged, and carry the tag through the rest of the log.
#include "analysis/purpose.h"

#include "analysis/messages.h"
#include "replay/expect.h"
#include "replay/tracker.h"
#include "trace/text.h"

#include <inttypes.h>
#include <stdlib.h>

#define OTHER_WAY "it conforms, but "

struct Purpose {
    const dstm_model *model;
    const Test *test;
    const Budget *budget;
    Suspects *suspects;
    Follower *follower;
    Tracker *tracker;
    uint64_t step; // the last that was seen, or where the test was missed
    Buffer miss;   // empty while the test can be met
};

Purpose *purpose_new(const dstm_model *model, const Test *test, const Budget *budget,
                     Suspects *suspects)
{
    Purpose *purpose = memory_allocate(1, sizeof *purpose);
    *purpose = (Purpose){.model = model, .test = test, .budget = budget, .suspects = suspects};
    purpose->follower =
        follower_new(model, (FollowerOptions){.max_instances = budget->max_instances,
                                              .watched = test->covers,
                                              .numbered_until = test->numbered_until});
    purpose->tracker = tracker_new(purpose->follower);
    return purpose;
}

void purpose_free(Purpose *purpose)
{
    if (!purpose)
        return;
    tracker_free(purpose->tracker);
    follower_free(purpose->follower);
    buffer_free(&purpose->miss);
    free(purpose);
}

static bool agree(Purpose *purpose, const char *verb, Messages seen, Messages wanted)
{
    dstm_value channel = 0;
    if (messages_compare(purpose->model, seen, wanted, &channel) == 0)
        return true;
    buffer_printf(&purpose->miss, OTHER_WAY "the system %s ", verb);
    messages_append_one(&purpose->miss, purpose->model, seen, channel);
    buffer_append(&purpose->miss, " on ");
    text_channel(&purpose->miss, purpose->model, channel);
    buffer_append(&purpose->miss, " where the test has ");
    messages_append_one(&purpose->miss, purpose->model, wanted, channel);
    return false;
}

// Says so if a limit is the reason that no run is left.
static bool has_lost_runs(Purpose *purpose)
{
    bool has_lost = follower_has_hit_limit(purpose->follower);
    if (has_lost)
        buffer_append(&purpose->miss, BUDGET_INSTANCES);
    return has_lost;
}

static bool track(Purpose *purpose, const TestStep *step)
{
    Tracker *tracker = purpose->tracker;
    uint64_t first_work = follower_work(purpose->follower);
    TrackResult result = TRACK_PAUSED;
    while (result == TRACK_PAUSED) {
        uint64_t work = follower_work(purpose->follower);
        const char *limit = budget_check(purpose->budget, tracker_states(tracker),
                                         tracker_bytes(tracker), work - first_work);
        if (limit) {
            buffer_printf(&purpose->miss, OTHER_WAY "the test was not followed further: %s", limit);
            return false;
        }
        result = tracker_step(tracker, step, work + BUDGET_SLICE);
    }
    if (result == TRACK_LOST && !has_lost_runs(purpose))
        buffer_printf(&purpose->miss, OTHER_WAY "no run that explains it meets %s:%" PRIu32,
                      purpose->test->path, step->line);
    return result == TRACK_MATCHED;
}

static void tag_other_states(Purpose *purpose, const TestStep *wanted)
{
    const TestStep values = {.value_count = wanted->value_count, .values = wanted->values};
    const TestStep active = {.active = wanted->active};
    if (wanted->value_count + wanted->active.count == 0)
        return;
    for (uint32_t i = 0; i < suspects_count(purpose->suspects); i++) {
        const dstm_run *run = suspects_load(purpose->suspects, i);
        if (expect_differences(run, &values, NULL) > 0)
            suspects_tag(purpose->suspects, run->state, TAG_OTHER_VARIABLES);
        if (expect_differences(run, &active, NULL) > 0)
            suspects_tag(purpose->suspects, run->state, TAG_OTHER_ACTIVE);
    }
}

static void tag_sound_states(Purpose *purpose)
{
    Suspects *suspects = purpose->suspects;
    for (uint32_t i = 0; i < suspects_count(suspects); i++) {
        if (expect_violation(suspects_load(suspects, i), purpose->test, NULL) != ANSWER_YES)
            suspects_tag(suspects, suspects_load(suspects, i)->state, TAG_NO_VIOLATION);
    }
}

// Appends to `why` if the answer is no.
static bool is_goal(Purpose *purpose, Position end, Buffer *why)
{
    const Test *test = purpose->test;
    for (uint32_t i = 0; i < test->covers.count; i++) {
        if (follower_has_fired(end, i))
            continue;
        buffer_append(why, "the test must cover ");
        text_transition(why, purpose->model, test->covers.items[i]);
        buffer_append(why, ", and no run that explains it covers all that the test names");
        return false;
    }
    return expect_violation(follower_load(purpose->follower, end), test, why) == ANSWER_YES;
}

static void tag_goals(Purpose *purpose)
{
    Buffer why = {0};
    bool has_goal = false;
    for (uint32_t i = 0; i < tracker_count(purpose->tracker); i++) {
        Position end = tracker_position(purpose->tracker, i);
        buffer_clear(&why);
        if (!is_goal(purpose, end, &why))
            continue;
        has_goal = true;
        suspects_tag(purpose->suspects, follower_load(purpose->follower, end)->state,
                     TAG_MEETS_TEST);
    }
    if (!has_goal && !has_lost_runs(purpose))
        buffer_printf(&purpose->miss, OTHER_WAY "%s", buffer_text(&why));
    buffer_free(&why);
}

static void follow_test(Purpose *purpose, const TestStep *seen)
{
    TestStep wanted = test_step(purpose->test, seen->number);
    if (!agree(purpose, "gets", messages_in(seen), messages_in(&wanted)) ||
        (wanted.checks_outputs &&
         !agree(purpose, "sends", messages_out(seen), messages_out(&wanted))))
        return;
    if (wanted.must_fault) {
        buffer_append(&purpose->miss, OTHER_WAY "the test asks for a fault");
        return;
    }
    wanted.checks_outputs = true;
    wanted.outputs = seen->outputs;
    wanted.output_count = seen->output_count;
    if (!track(purpose, &wanted))
        return;
    tag_other_states(purpose, &wanted);
    if (seen->number < purpose->test->last_step)
        return;
    tag_goals(purpose);
    for (uint32_t i = 0; i < purpose->test->covers.count; i++)
        suspects_tag_unless_fired(purpose->suspects, purpose->test->covers.items[i],
                                  TAG_OTHER_COVERAGE);
    if (purpose->test->violation != VIOLATION_NONE)
        tag_sound_states(purpose);
}

void purpose_step(Purpose *purpose, const TestStep *seen)
{
    if (purpose->miss.length > 0)
        return;
    purpose->step = seen->number;
    if (seen->number <= purpose->test->last_step)
        follow_test(purpose, seen);
    else if (suspects_tagged_since(purpose->suspects, TAG_MEETS_TEST) == TAG_NEVER &&
             !has_lost_runs(purpose))
        buffer_append(&purpose->miss, suspects_have_gap(purpose->suspects) ? BUDGET_INSTANCES
                                                                           : OTHER_WAY
                                          "no run that meets the test explains this step");
}

const char *purpose_missed(Purpose *purpose, uint64_t *step)
{
    if (purpose->miss.length == 0 && purpose->step < purpose->test->last_step)
        buffer_printf(&purpose->miss,
                      OTHER_WAY "the log ends with step %" PRIu64 " and the test with step %" PRIu64
                                "; a row with just a step number marks a silent end",
                      purpose->step++, purpose->test->last_step);
    if (purpose->miss.length == 0)
        return NULL;
    *step = purpose->step;
    return purpose->miss.data;
}
