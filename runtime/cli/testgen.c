/* `testgen`: a test for each goal, or the proof that there is none. */
#include "cli/searching.h"
#include "cli/simulator.h"
#include "cli/test_folder.h"
#include "search/run.h"
#include "testgen/hunt.h"
#include "testgen/minimize.h"

#include <inttypes.h>
#include <stdlib.h>

/* A limit in states, unlike one in memory, gives the same tests on every machine. */
enum { DEFAULT_MAX_STATES = 50000000 };

typedef ARRAY(uint32_t) Numbers;

typedef struct {
    const char *name, *path;
    Numbers covers, requirements;
} TestFile;

typedef struct {
    const dstm_model *model;
    Watch watch;
    double seconds;
    bool lacks_proof; /* of a test's being the shortest, before any is minimized */
    Suite suite;
    TestFile *files; /* by test */
    TestFolder folder;
    Buffer out;
} Campaign;

static const char *const status_names[] = {
    [GOAL_UNKNOWN] = "unknown", [GOAL_COVERED] = "covered", [GOAL_UNREACHABLE] = "unreachable"};

static void add_once(Arena *arena, Numbers *numbers, uint32_t number)
{
    for (size_t i = 0; i < numbers->count; i++)
        if (numbers->items[i] == number)
            return;
    ARENA_PUSH(arena, *numbers, number);
}

/* A test is named after the goal that it covers last. */
static void name_files(Campaign *campaign)
{
    Suite *suite = &campaign->suite;
    campaign->files = ARENA_ARRAY(&suite->arena, TestFile, suite->tests.count);
    for (size_t g = 0; g < suite->goals.count; g++) {
        const Goal *goal = &suite->goals.items[g];
        if (goal->status != GOAL_COVERED)
            continue;
        TestFile *file = &campaign->files[goal->test];
        if (!file->name || goal->step + 1 == suite->tests.items[goal->test].steps.count)
            file->name = goal->name;
        if (goal->covers < campaign->model->transition_count)
            add_once(&suite->arena, &file->covers, goal->covers);
        for (uint32_t i = 0; i < goal->requirements.count; i++)
            add_once(&suite->arena, &file->requirements, goal->requirements.items[i]);
    }
    for (size_t i = 0; i < suite->tests.count; i++)
        campaign->files[i].path = test_folder_claim(&campaign->folder, campaign->files[i].name);
}

static bool write_files(Campaign *campaign)
{
    dstm_run *run = run_new(campaign->model, campaign->watch.max_instances);
    bool are_written = true;
    for (size_t i = 0; are_written && i < campaign->suite.tests.count; i++) {
        const TestFile *file = &campaign->files[i];
        TestHeader header = {
            .name = file->name,
            .covers = {(uint32_t)file->covers.count, file->covers.items},
            .requirements = {(uint32_t)file->requirements.count, file->requirements.items}};
        are_written = test_folder_write(&campaign->folder, file->path, header,
                                        &campaign->suite.tests.items[i], run);
    }
    free(run);
    return are_written;
}

static size_t count_goals(const Suite *suite, GoalStatus status)
{
    size_t count = 0;
    for (size_t i = 0; i < suite->goals.count; i++)
        count += suite->goals.items[i].status == status;
    return count;
}

static size_t count_steps(const Suite *suite)
{
    size_t count = 0;
    for (size_t i = 0; i < suite->tests.count; i++)
        count += suite->tests.items[i].steps.count - 1;
    return count;
}

static void print_json(Campaign *campaign)
{
    const Suite *suite = &campaign->suite;
    Buffer *out = &campaign->out;
    buffer_append(out, "{\"goals\": [");
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        buffer_printf(out, "%s\n  {\"goal\": ", i > 0 ? "," : "");
        buffer_quote_json(out, goal->name);
        buffer_printf(out, ", \"status\": \"%s\"", status_names[goal->status]);
        if (goal->status == GOAL_COVERED) {
            buffer_printf(out, ", \"steps\": %" PRIu32 ", \"shortest\": %s, \"test\": ", goal->step,
                          goal->step == goal->bound ? "true" : "false");
            buffer_quote_json(out, campaign->files[goal->test].path);
        } else if (goal->status == GOAL_UNKNOWN) {
            buffer_printf(out, ", \"limit\": \"%s\"", searching_cut_name(goal->cut));
        }
        buffer_append(out, "}");
    }
    buffer_printf(out, "],\n \"tests\": %zu, \"steps\": %zu, \"seconds\": %.3f}\n",
                  suite->tests.count, count_steps(suite), campaign->seconds);
}

static void print_goal(Campaign *campaign, const Goal *goal, int name_width, bool is_minimized)
{
    Buffer *out = &campaign->out;
    buffer_printf(out, "%-11s  %-*s", status_names[goal->status],
                  goal->status == GOAL_UNREACHABLE ? 0 : name_width, goal->name);
    if (goal->status == GOAL_UNKNOWN) {
        buffer_append(out, "  ");
        searching_explain_cut(out, &campaign->watch, goal->cut);
    } else if (goal->status == GOAL_UNREACHABLE) {
        buffer_append(out, goal->transitions.count == 0 ? "  (nothing leads to it)" : "");
    } else if (is_minimized) {
        buffer_printf(out, "  step %" PRIu32 " of %s", goal->step,
                      campaign->files[goal->test].path);
    } else if (goal->step == goal->bound) {
        buffer_printf(out, "  step %" PRIu32 ", the shortest", goal->step);
    } else {
        buffer_printf(out, "  step %" PRIu32 "; none is shorter than %" PRIu32, goal->step,
                      goal->bound);
    }
    buffer_append_char(out, '\n');
}

static void print_text(Campaign *campaign, bool is_minimized)
{
    enum { WIDEST_COLUMN = 40 };
    const Suite *suite = &campaign->suite;
    size_t width = 0;
    for (size_t i = 0; i < suite->goals.count; i++) {
        size_t length = strlen(suite->goals.items[i].name);
        width = length > width && length <= WIDEST_COLUMN ? length : width;
    }
    for (size_t i = 0; i < suite->goals.count; i++)
        print_goal(campaign, &suite->goals.items[i], (int)width, is_minimized);
    buffer_printf(&campaign->out,
                  "%zu covered, %zu unreachable, %zu unknown; %zu test%s with %zu step%s in %s "
                  "(%.2f s)\n",
                  count_goals(suite, GOAL_COVERED), count_goals(suite, GOAL_UNREACHABLE),
                  count_goals(suite, GOAL_UNKNOWN), suite->tests.count,
                  suite->tests.count == 1 ? "" : "s", count_steps(suite),
                  count_steps(suite) == 1 ? "" : "s", campaign->folder.path, campaign->seconds);
}

static Cut search(Campaign *campaign, const Arguments *arguments)
{
    Suite *suite = &campaign->suite;
    SpaceSetup setup = searching_setup(campaign->model, arguments);
    setup.stepping.forgets_dead = !searching_is_without(arguments, "state-reduction");
    suite_add_goals(suite, campaign->model,
                    (Coverage)options_number(arguments, "cover", COVER_TRANSITIONS));
    Quarry quarry = {setup, 0, suite->goals.count};

    searching_begin(&campaign->watch, arguments, DEFAULT_MAX_STATES);
    Cut cut = hunt_run(suite, &quarry, suite->goals.count > 0,
                       (HuntOptions){.limits = &campaign->watch.limits,
                                     .is_unguided = searching_is_without(arguments, "guidance"),
                                     .insists_on_proof = options_given(arguments, "shortest")});
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        campaign->lacks_proof |= goal->status == GOAL_COVERED && goal->step != goal->bound;
    }
    if (options_given(arguments, "minimize"))
        minimize_suite(suite, &setup);
    campaign->seconds = searching_end(&campaign->watch);
    return cut;
}

static Status testgen(const dstm_model *model, const Arguments *arguments)
{
    Campaign campaign = {.model = model};
    if (!test_folder_open(&campaign.folder, options_text(arguments, "output"), "testgen"))
        return STATUS_BAD_INPUT;
    Cut cut = search(&campaign, arguments);
    name_files(&campaign);

    Status status = STATUS_BAD_INPUT;
    if (write_files(&campaign)) {
        bool has_unknown = count_goals(&campaign.suite, GOAL_UNKNOWN) > 0;
        test_folder_sweep(&campaign.folder, !has_unknown || cut == CUT_NONE);
        if (options_given(arguments, "json"))
            print_json(&campaign);
        else
            print_text(&campaign, options_given(arguments, "minimize"));
        fputs(buffer_text(&campaign.out), stdout);
        bool lacks_proof = campaign.lacks_proof && options_given(arguments, "shortest");
        status = has_unknown || lacks_proof ? STATUS_NO_VERDICT : STATUS_OK;
    }
    suite_free(&campaign.suite);
    test_folder_close(&campaign.folder);
    buffer_free(&campaign.out);
    return status;
}

static const Option testgen_options[] = {
    {"output", OPTION_TEXT, "DIR", "write the tests there", .letter = 'o', .required = true},
    {"cover", OPTION_CHOICE, "transitions|nodes|requirements",
     .help = "the goals (default: transitions)"},
    {"minimize", OPTION_FLAG, .help = "cover the same goals with few tests and few steps"},
    {"shortest", OPTION_FLAG, .help = "search until every test is proved to be the shortest"},
    {0},
};

const SimulatorCommand testgen_command = {
    .usage = {.name = "testgen",
              .summary = "generate the shortest tests, and prove the other goals unreachable",
              .details = "The status is 0 if each goal is covered or proved unreachable, and 3 if\n"
                         "one is unknown. --max-states is 50000000 unless it is given.",
              .options = {testgen_options, searching_options}},
    .run = testgen,
};
