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

typedef ARRAY(uint32_t) Numbers;

typedef struct {
    const char *name, *path;
    Numbers covers, requirements;
} TestFile;

typedef struct {
    dstm_model *model; // a copy, which learns the requirements that only specifications name
    Watch watch;
    double seconds;
    bool lacks_proof; // of a test's being the shortest, before any is minimized
    Suite suite;
    Matcher *matchers; // by goal, for the first `matcher_count`
    size_t matcher_count;
    TestFile *files; // by test
    TestFolder folder;
    Buffer out;
} Generation;

static const char *const status_names[] = {
    [GOAL_UNKNOWN] = "unknown", [GOAL_COVERED] = "covered", [GOAL_UNREACHABLE] = "unreachable"};

// A specification that faults may have missed its test for that reason alone.
static bool has_faulted(const Generation *generation, const Goal *goal)
{
    size_t position = (size_t)(goal - generation->suite.goals.items);
    return position < generation->matcher_count && generation->matchers[position].faulty;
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
    for (size_t step = 0; step < trail->steps.count; step++)
        for (size_t i = 0; i < trail->steps.items[step].match_count; i++)
            add_once(arena, covers, trail->steps.items[step].matches[i]);
}

// A test is named after the goal that it covers last.
static void name_files(Generation *generation)
{
    Suite *suite = &generation->suite;
    generation->files = ARENA_ARRAY(&suite->arena, TestFile, suite->tests.count);
    for (size_t g = 0; g < suite->goals.count; g++) {
        const Goal *goal = &suite->goals.items[g];
        if (goal->status != GOAL_COVERED)
            continue;
        TestFile *file = &generation->files[goal->test];
        if (!file->name || goal->step + 1 == suite->tests.items[goal->test].steps.count)
            file->name = goal->name;
        if (goal->covers < generation->model->transition_count)
            add_once(&suite->arena, &file->covers, goal->covers);
        else
            add_matches(&suite->arena, &file->covers, &suite->tests.items[goal->test]);
        for (uint32_t i = 0; i < goal->requirements.count; i++)
            add_once(&suite->arena, &file->requirements, goal->requirements.items[i]);
    }
    for (size_t i = 0; i < suite->tests.count; i++)
        generation->files[i].path =
            test_folder_claim(&generation->folder, generation->files[i].name);
}

static bool write_files(Generation *generation)
{
    dstm_run *run = run_new(generation->model, generation->watch.max_instances);
    bool are_written = true;
    for (size_t i = 0; are_written && i < generation->suite.tests.count; i++) {
        TestFile *file = &generation->files[i];
        TestHeader header = {
            .name = file->name,
            .covers = {(uint32_t)file->covers.count, file->covers.items},
            .requirements = {(uint32_t)file->requirements.count, file->requirements.items}};
        are_written = test_folder_write(&generation->folder, &file->path, header,
                                        &generation->suite.tests.items[i], run);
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

static void print_json(Generation *generation)
{
    const Suite *suite = &generation->suite;
    Buffer *out = &generation->out;
    buffer_append(out, "{\"goals\": [");
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        buffer_printf(out, "%s\n  {\"goal\": ", i > 0 ? "," : "");
        buffer_quote_json(out, goal->name);
        buffer_printf(out, ", \"status\": \"%s\"", status_names[goal->status]);
        if (goal->status == GOAL_COVERED) {
            buffer_printf(out, ", \"steps\": %" PRIu32 ", \"shortest\": %s, \"test\": ", goal->step,
                          goal->step == goal->bound ? "true" : "false");
            buffer_quote_json(out, generation->files[goal->test].path);
        } else if (goal->status == GOAL_UNKNOWN) {
            buffer_printf(out, ", \"limit\": \"%s\"",
                          has_faulted(generation, goal) ? "fault" : searching_cut_name(goal->cut));
        }
        buffer_append(out, "}");
    }
    buffer_printf(out, "],\n \"tests\": %zu, \"steps\": %zu, \"seconds\": %.3f}\n",
                  suite->tests.count, count_steps(suite), generation->seconds);
}

static void print_goal(Generation *generation, const Goal *goal, int name_width, bool is_minimized)
{
    Buffer *out = &generation->out;
    buffer_printf(out, "%-11s  %-*s", status_names[goal->status],
                  goal->status == GOAL_UNREACHABLE ? 0 : name_width, goal->name);
    if (goal->status == GOAL_UNKNOWN && has_faulted(generation, goal)) {
        buffer_append(out, "  the specification faults");
    } else if (goal->status == GOAL_UNKNOWN) {
        buffer_append(out, "  ");
        searching_explain_cut(out, &generation->watch, goal->cut);
    } else if (goal->status == GOAL_UNREACHABLE) {
        buffer_append(out, goal->transitions.count == 0 ? "  (nothing leads to it)" : "");
    } else if (is_minimized) {
        buffer_printf(out, "  step %" PRIu32 " of %s", goal->step,
                      generation->files[goal->test].path);
    } else if (goal->step == goal->bound) {
        buffer_printf(out, "  step %" PRIu32 ", the shortest", goal->step);
    } else {
        buffer_printf(out, "  step %" PRIu32 "; none is shorter than %" PRIu32, goal->step,
                      goal->bound);
    }
    buffer_append_char(out, '\n');
}

static void print_text(Generation *generation, bool is_minimized)
{
    enum { WIDEST_COLUMN = 40 };
    const Suite *suite = &generation->suite;
    size_t width = 0;
    for (size_t i = 0; i < suite->goals.count; i++) {
        size_t length = strlen(suite->goals.items[i].name);
        width = length > width && length <= WIDEST_COLUMN ? length : width;
    }
    for (size_t i = 0; i < suite->goals.count; i++)
        print_goal(generation, &suite->goals.items[i], (int)width, is_minimized);
    buffer_printf(&generation->out,
                  "%zu covered, %zu unreachable, %zu unknown; %zu test%s with %zu step%s in %s "
                  "(%.2f s)\n",
                  count_goals(suite, GOAL_COVERED), count_goals(suite, GOAL_UNREACHABLE),
                  count_goals(suite, GOAL_UNKNOWN), suite->tests.count,
                  suite->tests.count == 1 ? "" : "s", count_steps(suite),
                  count_steps(suite) == 1 ? "" : "s", generation->folder.path, generation->seconds);
}

static uint32_t find_requirement(Generation *generation, const char *name)
{
    dstm_model *model = generation->model;
    uint32_t count = model->requirement_count;
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(model->requirements[i].name, name) == 0)
            return i;
    dstm_requirement *longer = ARENA_ARRAY(&generation->suite.arena, dstm_requirement, count + 1);
    for (uint32_t i = 0; i < count; i++)
        longer[i] = model->requirements[i];
    longer[count].name = name;
    model->requirements = longer;
    return model->requirement_count++;
}

// Makes each specification a goal, with a quarry of its own.
static void add_specifications(Generation *generation, SpaceSetup setup, GoalGroup *groups)
{
    Arena *arena = &generation->suite.arena;
    const dstm_model *model = setup.model;
    uint32_t *bounds = bounds_find(model);
    generation->matchers = ARENA_ARRAY(arena, Matcher, generation->matcher_count);
    for (size_t i = 0; i < generation->matcher_count; i++) {
        const dstm_specification *specification = &model->specifications->items[i];
        Matcher *matcher = &generation->matchers[i];
        groups[i] = (GoalGroup){matcher_init(matcher, arena, setup, specification), i, 1};
        Numbers requirements = {0};
        for (uint32_t r = 0; r < specification->requirement_count; r++)
            add_once(arena, &requirements,
                     find_requirement(generation, specification->requirements[r]));
        ARENA_PUSH(arena, generation->suite.goals,
                   (Goal){.name = specification->name,
                          .transitions = {1, &model->transition_count},
                          .requirements = {(uint32_t)requirements.count, requirements.items},
                          .bound = matcher_bound(matcher, bounds)});
    }
    free(bounds);
}

// Returns whether there was one.
static bool report_faults(Generation *generation, const char *path)
{
    bool has_fault = false;
    for (size_t i = 0; i < generation->matcher_count; i++) {
        const Matcher *matcher = &generation->matchers[i];
        Goal *goal = &generation->suite.goals.items[i];
        if (!matcher->faulty)
            continue;
        Diagnostics diagnostics = {0};
        Place place = {source_read(&generation->suite.arena, path, &diagnostics),
                       matcher->faulty->line, matcher->faulty->column, 0};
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

static Cut search(Generation *generation, const dstm_model *model, const Arguments *arguments)
{
    Suite *suite = &generation->suite;
    SpaceSetup setup = searching_setup(model, arguments);
    setup.stepping.forgets_dead = !searching_is_without(arguments, "state-reduction");
    size_t count = generation->matcher_count;
    GoalGroup *groups = ARENA_ARRAY(&suite->arena, GoalGroup, count + 1);
    if (count > 0)
        add_specifications(generation, setup, groups);
    if (count == 0 || options_given(arguments, "cover"))
        suite_add_goals(suite, model,
                        (Coverage)options_number(arguments, "cover", COVER_TRANSITIONS));
    groups[count] = (GoalGroup){setup, count, suite->goals.count - count};

    searching_begin(&generation->watch, arguments, DEFAULT_MAX_STATES);
    Cut cut = goal_search_run(
        suite, groups, count + (suite->goals.count > count),
        (GoalSearchOptions){.limits = &generation->watch.limits,
                            .is_unguided = searching_is_without(arguments, "guidance"),
                            .insists_on_proof = options_given(arguments, "shortest")});
    for (size_t i = 0; i < suite->goals.count; i++) {
        const Goal *goal = &suite->goals.items[i];
        generation->lacks_proof |= goal->status == GOAL_COVERED && goal->step != goal->bound;
    }
    if (options_given(arguments, "minimize"))
        minimize_suite(suite, &setup);
    generation->seconds = searching_end(&generation->watch);
    return cut;
}

static Status testgen(const dstm_model *model, const Arguments *arguments)
{
    const char *specifications = options_text(arguments, "spec");
    if (specifications && !is_built_with(model, specifications))
        return STATUS_BAD_INPUT;
    dstm_model copy = *model;
    Generation generation = {.model = &copy,
                             .matcher_count = specifications ? model->specifications->count : 0};
    if (!test_folder_open(&generation.folder, options_text(arguments, "output"), "testgen"))
        return STATUS_BAD_INPUT;
    Cut cut = search(&generation, model, arguments);
    bool has_fault = report_faults(&generation, specifications);
    name_files(&generation);

    Status status = STATUS_BAD_INPUT;
    if (write_files(&generation)) {
        bool has_unknown = count_goals(&generation.suite, GOAL_UNKNOWN) > 0;
        test_folder_sweep(&generation.folder, !has_unknown || cut == CUT_NONE);
        if (options_given(arguments, "json"))
            print_json(&generation);
        else
            print_text(&generation, options_given(arguments, "minimize"));
        fputs(buffer_text(&generation.out), stdout);
        bool lacks_proof = generation.lacks_proof && options_given(arguments, "shortest");
        status = has_unknown || lacks_proof ? STATUS_NO_VERDICT : STATUS_OK;
        status = has_fault ? STATUS_NEGATIVE : status;
    }
    suite_free(&generation.suite);
    test_folder_close(&generation.folder);
    buffer_free(&generation.out);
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
