// `testgen`: a test for each goal, or the proof that there is none.
#include "commands/searching.h"
#include "commands/simulator.h"
#include "commands/test_folder.h"
#include "search/bounds.h"
#include "search/run.h"
#include "support/digest.h"
#include "support/source.h"
#include "testgen/goal_search.h"
#include "testgen/minimize.h"
#include "testgen/specification_monitor.h"

#include <inttypes.h>
#include <stdlib.h>

// A limit in states, unlike one in memory, gives the same tests on every machine.
enum { DEFAULT_MAX_STATES = 50000000 };

typedef struct {
    const char *name, *path;
    Numbers covers, requirements;
} TestFile;

typedef struct {
    dstm_model *model; // a copy, which learns the requirements that only specifications name
    Watch watch;
    double seconds;
    bool lacks_proof; // of a test's being the shortest, before any is minimized
    bool lacks_file;  // as a test is too long
    Suite suite;
    Matcher *matchers; // by goal, for the first `matcher_count`
    size_t matcher_count;
    TestFile *files; // by test
    TestFolder folder;
    Buffer out;
} TestgenJob;

static const char *const status_names[] = {
    [GOAL_UNKNOWN] = "unknown", [GOAL_COVERED] = "covered", [GOAL_UNREACHABLE] = "unreachable"};

// A specification that faults may have missed its test for that reason alone.
static bool has_faulted(const TestgenJob *job, const Goal *goal)
{
    size_t position = (size_t)(goal - job->suite.goals.items);
    return position < job->matcher_count && job->matchers[position].faulty;
}

static void add_once(Arena *arena, Numbers *numbers, uint32_t number)
{
    for (size_t i = 0; i < numbers->count; i++)
        if (numbers->items[i] == number)
            return;
    ARENA_PUSH(arena, *numbers, number);
}

static void add_matches(Arena *arena, Numbers *covers, const Trail *trail)
{
    for (const Move *move = trail->moves.items; move < trail->moves.items + trail->moves.count;
         move++)
        for (size_t i = 0; i < move->script.match_count; i++)
            add_once(arena, covers, move->script.matches[i]);
}

// A test is named after the goal that it covers last.
static void name_files(TestgenJob *job)
{
    Suite *suite = &job->suite;
    job->files = ARENA_ARRAY(&suite->arena, TestFile, suite->tests.count);
    for (size_t g = 0; g < suite->goals.count; g++) {
        const Goal *goal = &suite->goals.items[g];
        if (goal->status != GOAL_COVERED)
            continue;
        TestFile *file = &job->files[goal->test];
        if (!file->name || goal->step + 1 == suite->tests.items[goal->test].length)
            file->name = goal->name;
        if (goal->covers < job->model->transition_count)
            add_once(&suite->arena, &file->covers, goal->covers);
        else
            add_matches(&suite->arena, &file->covers, &suite->tests.items[goal->test]);
        for (uint32_t i = 0; i < goal->requirements.count; i++)
            add_once(&suite->arena, &file->requirements, goal->requirements.items[i]);
    }
    for (size_t i = 0; i < suite->tests.count; i++)
        job->files[i].path = test_folder_claim(&job->folder, job->files[i].name);
}

static bool write_files(TestgenJob *job)
{
    dstm_run *run = run_new(job->model, job->watch.max_instances);
    bool are_written = true;
    for (size_t i = 0; are_written && i < job->suite.tests.count; i++) {
        TestFile *file = &job->files[i];
        TestHeader header = {
            .name = file->name,
            .covers = {(uint32_t)file->covers.count, file->covers.items},
            .requirements = {(uint32_t)file->requirements.count, file->requirements.items}};
        are_written =
            test_folder_write(&job->folder, &file->path, header, &job->suite.tests.items[i], run);
        job->lacks_file |= !file->path;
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
        count += suite->tests.items[i].length - 1;
    return count;
}

static void print_json(TestgenJob *job)
{
    const Suite *suite = &job->suite;
    JsonWriter json = {.out = &job->out};
    json_begin_object(&json, NULL);
    json_begin_list(&json, "goals");
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        json_break(&json, 2);
        json_begin_object(&json, NULL);
        json_add_text(&json, "goal", goal->name);
        json_add_text(&json, "status", status_names[goal->status]);
        if (goal->status == GOAL_COVERED) {
            json_add_uint(&json, "steps", goal->step);
            json_add_bool(&json, "shortest", goal->step == goal->bound);
            json_add_text(&json, "test", job->files[goal->test].path);
        } else if (goal->status == GOAL_UNKNOWN) {
            json_add_text(&json, "limit",
                          has_faulted(job, goal) ? "fault" : searching_cut_name(goal->cut));
        }
        json_end(&json);
    }
    json_end(&json);
    json_break(&json, 1);
    searching_json_assumptions(&json, job->model);
    json_add_uint(&json, "tests", suite->tests.count);
    json_add_uint(&json, "steps", count_steps(suite));
    json_add_raw(&json, "seconds", "%.3f", job->seconds);
    json_end_line(&json);
}

static void print_goal(TestgenJob *job, const Goal *goal, int name_width, bool is_minimized)
{
    Buffer *out = &job->out;
    buffer_printf(out, "%-11s  %-*s", status_names[goal->status],
                  goal->status == GOAL_UNREACHABLE ? 0 : name_width, goal->name);
    if (goal->status == GOAL_UNKNOWN && has_faulted(job, goal)) {
        buffer_append(out, "  the specification faults");
    } else if (goal->status == GOAL_UNKNOWN) {
        buffer_append(out, "  ");
        searching_explain_cut(out, &job->watch, goal->cut);
    } else if (goal->status == GOAL_UNREACHABLE && goal->transitions.count == 0) {
        buffer_append(out, "  (nothing leads to it)");
    } else if (goal->status == GOAL_UNREACHABLE) {
        searching_add_assumptions(out, "  ", job->model);
    } else if (!job->files[goal->test].path) {
        buffer_printf(out, "  step %" PRIu32 " of a test that is too long to write", goal->step);
    } else if (is_minimized) {
        buffer_printf(out, "  step %" PRIu32 " of %s", goal->step, job->files[goal->test].path);
    } else if (goal->step == goal->bound) {
        buffer_printf(out, "  step %" PRIu32 ", the shortest", goal->step);
    } else {
        buffer_printf(out, "  step %" PRIu32 "; none is shorter than %" PRIu32, goal->step,
                      goal->bound);
    }
    buffer_append_char(out, '\n');
}

static void print_text(TestgenJob *job, bool is_minimized)
{
    enum { WIDEST_COLUMN = 40 };
    const Suite *suite = &job->suite;
    size_t width = 0;
    for (size_t i = 0; i < suite->goals.count; i++) {
        size_t length = strlen(suite->goals.items[i].name);
        width = length > width && length <= WIDEST_COLUMN ? length : width;
    }
    for (size_t i = 0; i < suite->goals.count; i++)
        print_goal(job, &suite->goals.items[i], (int)width, is_minimized);
    buffer_printf(&job->out,
                  "%zu covered, %zu unreachable, %zu unknown; %zu test%s with %zu step%s in %s",
                  count_goals(suite, GOAL_COVERED), count_goals(suite, GOAL_UNREACHABLE),
                  count_goals(suite, GOAL_UNKNOWN), suite->tests.count, plural(suite->tests.count),
                  count_steps(suite), plural(count_steps(suite)), job->folder.path);
    searching_add_assumptions(&job->out, ", ", job->model);
    buffer_printf(&job->out, " (%.2f s)\n", job->seconds);
}

static uint32_t find_requirement(TestgenJob *job, const char *name)
{
    dstm_model *model = job->model;
    uint32_t count = model->requirement_count;
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(model->requirements[i].name, name) == 0)
            return i;
    dstm_requirement *longer = ARENA_ARRAY(&job->suite.arena, dstm_requirement, count + 1);
    for (uint32_t i = 0; i < count; i++)
        longer[i] = model->requirements[i];
    longer[count].name = name;
    model->requirements = longer;
    return model->requirement_count++;
}

// Makes each specification a goal, in a group of its own.
static void add_specifications(TestgenJob *job, SpaceSetup setup, GoalGroup *groups)
{
    Arena *arena = &job->suite.arena;
    const dstm_model *model = setup.model;
    uint32_t *bounds = bounds_find(model);
    job->matchers = ARENA_ARRAY(arena, Matcher, job->matcher_count);
    for (size_t i = 0; i < job->matcher_count; i++) {
        const dstm_specification *specification = &model->specifications->items[i];
        Matcher *matcher = &job->matchers[i];
        groups[i] = (GoalGroup){matcher_init(matcher, arena, setup, specification), i, 1};
        Numbers requirements = {0};
        for (uint32_t r = 0; r < specification->requirement_count; r++)
            add_once(arena, &requirements, find_requirement(job, specification->requirements[r]));
        ARENA_PUSH(arena, job->suite.goals,
                   (Goal){.name = specification->name,
                          .transitions = {1, &model->transition_count},
                          .requirements = {(uint32_t)requirements.count, requirements.items},
                          .bound = matcher_bound(matcher, bounds)});
    }
    free(bounds);
}

// Returns whether there was one.
static bool report_faults(TestgenJob *job, const char *path)
{
    bool has_fault = false;
    for (size_t i = 0; i < job->matcher_count; i++) {
        const Matcher *matcher = &job->matchers[i];
        Goal *goal = &job->suite.goals.items[i];
        if (!matcher->faulty)
            continue;
        Diagnostics diagnostics = {0};
        Place place = {source_read(&job->suite.arena, path, &diagnostics), matcher->faulty->line,
                       matcher->faulty->column, 0};
        diagnostics_error(&diagnostics, place, "the specification '%s' faults here: %s", goal->name,
                          dstm_status_text(matcher->cause));
        if (goal->status == GOAL_UNREACHABLE)
            goal->status = GOAL_UNKNOWN;
        has_fault = true;
    }
    return has_fault;
}

// The conditions of specifications are compiled with the model, so the file must be that very one.
static bool is_built_with(const dstm_model *model, const char *path)
{
    Arena arena = {0};
    const dstm_specifications *own = model->specifications;
    const Source *source = source_read(&arena, path, &(Diagnostics){0});
    bool is_same =
        source && own && strcmp(digest_of(source->text, source->length).hex, own->digest) == 0;
    if (source && !is_same)
        diagnostics_fail("this simulator was built %s%s; build it again with `dstm build %s "
                         "--spec %s -o FILE`, or run `dstm testgen %s --spec %s -o DIR`",
                         own ? "with other specifications, those then in " : "without --spec",
                         own ? own->file : "", model->file, path, model->file, path);
    arena_free(&arena);
    return is_same;
}

static Cut search(TestgenJob *job, const dstm_model *model, const Arguments *arguments)
{
    Suite *suite = &job->suite;
    SpaceSetup setup = searching_setup(model, arguments);
    setup.may_leap = setup.stepping.forgets_dead =
        !searching_is_without(arguments, "state-reduction");
    size_t count = job->matcher_count;
    GoalGroup *groups = ARENA_ARRAY(&suite->arena, GoalGroup, count + 1);
    if (count > 0)
        add_specifications(job, setup, groups);
    if (count == 0 || options_given(arguments, "cover"))
        suite_add_goals(suite, model,
                        (Coverage)options_number(arguments, "cover", COVER_TRANSITIONS));
    groups[count] = (GoalGroup){setup, count, suite->goals.count - count};

    searching_begin(&job->watch, arguments, DEFAULT_MAX_STATES);
    Cut cut = goal_search_run(
        suite, groups, count + (suite->goals.count > count),
        (GoalSearchOptions){.limits = &job->watch.limits,
                            .is_unguided = searching_is_without(arguments, "guidance"),
                            .insists_on_proof = options_given(arguments, "shortest")});
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        job->lacks_proof |= goal->status == GOAL_COVERED && goal->step != goal->bound;
    }
    if (options_given(arguments, "minimize"))
        minimize_suite(suite, &setup, job->watch.limits.max_bytes);
    job->seconds = searching_end(&job->watch);
    return cut;
}

static Status testgen(const dstm_model *model, const Arguments *arguments)
{
    const char *specifications = options_text(arguments, "spec");
    if (specifications && !is_built_with(model, specifications))
        return STATUS_BAD_INPUT;
    dstm_model copy = *model;
    TestgenJob job = {.model = &copy,
                      .matcher_count = specifications ? model->specifications->count : 0};
    if (!test_folder_open(&job.folder, options_text(arguments, "output"), "testgen"))
        return STATUS_BAD_INPUT;
    Cut cut = search(&job, model, arguments);
    bool has_fault = report_faults(&job, specifications);
    name_files(&job);

    Status status = STATUS_BAD_INPUT;
    if (write_files(&job)) {
        bool has_unknown = count_goals(&job.suite, GOAL_UNKNOWN) > 0;
        test_folder_sweep(&job.folder, !has_unknown || cut == CUT_NONE);
        if (options_given(arguments, "json"))
            print_json(&job);
        else
            print_text(&job, options_given(arguments, "minimize"));
        buffer_flush(&job.out, stdout);
        bool lacks_proof = job.lacks_proof && options_given(arguments, "shortest");
        status = has_unknown || lacks_proof || job.lacks_file ? STATUS_NO_VERDICT : STATUS_OK;
        status = has_fault ? STATUS_NEGATIVE : status;
    }
    suite_free(&job.suite);
    test_folder_close(&job.folder);
    return status;
}

static const Option testgen_options[] = {
    {"output", OPTION_TEXT, "DIR", "write the tests there", .letter = 'o', .required = true},
    {"cover", OPTION_CHOICE, "transitions|nodes|requirements",
     .help = "the goals (default: transitions, or none with --spec)"},
    {"spec", OPTION_TEXT, "FILE", .help = "make a goal of each test specification in the file"},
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
