// `testgen`. The figures for every conformance model are in the conformance_* suites.
#include "support/searches.h"

#include <string.h>

#define COMM "tests/conformance/comm/comm.yaml"
#define COUNTER "tests/search/counter.yaml"
#define DEPOT "tests/search/depot.yaml"

static const YamlNode *report_of(Execution testgen, int status)
{
    ASSERT_STATUS(testgen, status);
    return json_parse(testgen.out);
}

#define TESTGEN(status, ...) \
    report_of(DSTM("testgen", "--json", "-o", scratch_path("tests"), __VA_ARGS__), status)

static const char *outcomes_of(const YamlNode *report)
{
    const char *text = "";
    for (size_t i = 0; i < json_count(report, "goals"); i++) {
        const YamlNode *goal = json_find(report, FORMAT("goals.%zu", i));
        text =
            FORMAT("%s%s%s %s", text, i ? ", " : "", json_text(goal, "goal"), goal_outcome(goal));
    }
    return text;
}

static void assert_tests_pass(const char *model, const YamlNode *report)
{
    Execution replay = DSTM("replay", model, scratch_path("tests"));
    ASSERT_STATUS(replay, 0);
    ASSERT_CONTAINS(replay.out, FORMAT("%s passed, 0 failed", json_text(report, "tests")));
}

// The history is a witness that does not rest on what the tests say they cover.
static const char *transitions_fired(const char *model)
{
    ASSERT_STATUS(DSTM("replay", model, scratch_path("tests"), "--db", scratch_path("db")), 0);
    return SHELL("sqlite3 db 'SELECT count(*) FROM coverage WHERE firings > 0'; rm db").out;
}

TEST(comm_is_covered_at_the_shortest_lengths)
{
    const YamlNode *report = TESTGEN(0, COMM);
    const YamlNode *shortest = json_parse(file_text("tests/conformance/comm/shortest.json"));
    ASSERT_NUMBER(json_count(report, "goals"), 49);
    for (size_t i = 0; i < shortest->count; i++) {
        harness_context(shortest->keys[i]->text);
        ASSERT_TEXT(json_text(goal_named(report, shortest->keys[i]->text), "steps"),
                    shortest->items[i]->text);
    }
    assert_tests_pass(COMM, report);
}

WIDE_TEST(comm_is_covered_with_thirty_trains)
{
    const YamlNode *report = TESTGEN(0, COMM, "-D", "MaxTrains=30", "--max-memory", "1G");
    ASSERT_NUMBER(json_number(report, "tests"), 49);
    ASSERT_TEXT(transitions_fired(COMM), "49\n");
}

TEST(the_same_command_gives_the_same_files)
{
    ASSERT_STATUS(SHELL("for d in a b; do dstm testgen \"$TOP/" COMM "\" -o $d --minimize || exit;"
                        " done; diff -r a b"),
                  0);
}

TEST(minimizing_keeps_the_coverage)
{
    const YamlNode *all = TESTGEN(0, COMM, "-D", "MaxTrains=2");
    const YamlNode *few = TESTGEN(0, COMM, "-D", "MaxTrains=2", "--minimize");
    CU_ASSERT(4 * json_number(few, "tests") < json_number(all, "tests"));
    CU_ASSERT(4 * json_number(few, "steps") < json_number(all, "steps"));
    assert_tests_pass(COMM, few);
    ASSERT_TEXT(transitions_fired(COMM), "49\n");
    ASSERT_TEXT(json_words(TESTGEN(0, DEPOT, "--minimize"), "steps"), "5 ");
    ASSERT_TEXT(SHELL("ls tests").out, "Main.Leave.yaml\n");
}

TEST(transitions_are_the_default_goals)
{
    const YamlNode *report = TESTGEN(0, DEPOT);
    ASSERT_TEXT(outcomes_of(report),
                "Main.Start 0, Main.Load 1, Main.Close 4, Main.Burst unreachable, Main.Leave 5");
    const char *test = file_text(json_text(goal_named(report, "Main.Load"), "test"));
    ASSERT_CONTAINS(test, "covers: [Main.Load]");
    ASSERT_CONTAINS(test, "requirements: [Loads]");
    ASSERT_CONTAINS(test, "order: load");
    ASSERT_CONTAINS(test, "Main#1 Load");
    ASSERT_CONTAINS(test, "lamp: 1");
    assert_tests_pass(DEPOT, report);
}

TEST(nodes_and_exits_can_be_goals)
{
    const YamlNode *report = TESTGEN(0, DEPOT, "--cover", "nodes");
    ASSERT_TEXT(outcomes_of(report),
                "Main.idle 0, Main.loaded 4, Main.overloaded unreachable, Main.gone 5");
    assert_tests_pass(DEPOT, report);
}

TEST(requirements_can_be_goals)
{
    const YamlNode *report = TESTGEN(0, DEPOT, "--cover", "requirements");
    ASSERT_TEXT(outcomes_of(report), "Loads 1, Leaves 5, Never unreachable, Orphan unreachable");
    ASSERT_CONTAINS(file_text(scratch_path("tests/Leaves.yaml")), "requirements: [Leaves]");
    assert_tests_pass(DEPOT, report);
}

TEST(a_hard_goal_is_unknown_and_starves_no_other)
{
    static const char *const limits[][2] = {
        {"max-states", "1000"}, {"max-memory", "2M"}, {"timeout", "0.1"}};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const YamlNode *report = TESTGEN(3, COUNTER, FORMAT("--%s", limits[i][0]), limits[i][1]);
        ASSERT_TEXT(outcomes_of(report),
                    FORMAT("Main.Start 0, Main.Count 1, Main.Finish %s, Main.Stray unreachable",
                           limits[i][0]));
        assert_tests_pass(COUNTER, report);
    }
}

TEST(ctrl_c_keeps_the_tests_found_so_far)
{
    const YamlNode *report = report_of(interrupt_search(COUNTER, "testgen --json -o tests"), 3);
    ASSERT_TEXT(outcomes_of(report),
                "Main.Start 0, Main.Count 1, Main.Finish interrupted, Main.Stray unreachable");
    assert_tests_pass(COUNTER, report);
}

TEST(sampling_proves_nothing_unreachable)
{
    const char *model = "tests/conformance/infinite/boundaries.yaml";
    const YamlNode *report = TESTGEN(3, model);
    ASSERT_TEXT(outcomes_of(report), "Main.T1 0, Main.T2 1, Main.T3 2, Main.T4 2, Main.T5 2, "
                                     "Main.T6 2, Main.T7 sampled");
    assert_tests_pass(model, report);
}

// With the input 3000, `Arrive` would fire in step 2.
TEST(sampling_proves_no_detour_shortest)
{
    const char *model = scratch_write(
        "detour.yaml", "channels: {code: {kind: input, type: Int}}\n"
                       "variables: {value: Int, waited: Bool}\n"
                       "machines: {Main: {nodes: [a, b], exits: [c], transitions: {\n"
                       "  Start: {from: initial, to: a},\n"
                       "  Read: {from: a, to: b, do: 'code?<value>'},\n"
                       "  Wait: {from: b, to: b, do: waited := true},\n"
                       "  Arrive: {from: b, to: c, guard: waited or value / 3 == 1000}}}}\n");
    ASSERT_TEXT(goal_outcome(goal_named(TESTGEN(0, model), "Main.Arrive")), "3?");
    TESTGEN(3, model, "--shortest");
}

TEST(endless_instances_are_covered)
{
    const char *model = "tests/conformance/infinite/spawner.yaml";
    const YamlNode *report = TESTGEN(0, model);
    ASSERT_NUMBER(json_number(report, "tests"), 7);
    ASSERT_NUMBER(json_number(goal_named(report, "Main.T5"), "steps"), 301);
    assert_tests_pass(model, report);
    ASSERT_TEXT(goal_outcome(goal_named(TESTGEN(3, model, "--max-instances", "5"), "Main.T5")),
                "max-instances");
}

TEST(only_its_own_stale_tests_are_removed)
{
    scratch_write("tests/own.yaml", "dstm-test: 1\nsteps: []\n");
    scratch_write("tests/notes.txt", "mine\n");
    DSTM("verify", "tests/search/troubles.yaml", "-o", scratch_path("tests"));
    TESTGEN(0, DEPOT);
    TESTGEN(0, DEPOT, "--cover", "requirements");
    ASSERT_TEXT(SHELL("LC_ALL=C ls tests").out,
                "Leaves.yaml\nLoads.yaml\ninvariant-lower.yaml\nnotes.txt\nown.yaml\n");
}

TEST(an_edited_test_is_neither_replaced_nor_removed)
{
    TESTGEN(0, DEPOT);
    SHELL("sed -i '2a description: mine' tests/Main.Load.yaml; echo '# mine' "
          ">>tests/Main.Leave.yaml");
    const char *edited = SHELL("cat tests/Main.Load.yaml tests/Main.Leave.yaml").out;
    for (int again = 0; again < 2; again++) {
        Execution testgen = DSTM("testgen", DEPOT, "-o", scratch_path("tests"), "--json");
        ASSERT_STATUS(testgen, 0);
        ASSERT_CONTAINS(testgen.err, "Main.Load.yaml' is kept, as it was edited");
        ASSERT_TEXT(json_text(goal_named(json_parse(testgen.out), "Main.Load"), "test"),
                    scratch_path("tests/Main.Load-2.yaml"));
    }
    ASSERT_STATUS(DSTM("replay", DEPOT, scratch_path("tests")), 0);
    SHELL("sed -i 's/$/\\r/' tests/*-2.yaml"); // a checkout's line ends are no edit
    TESTGEN(0, DEPOT, "--cover", "requirements");
    ASSERT_TEXT(SHELL("cat tests/Main.Load.yaml tests/Main.Leave.yaml").out, edited);
    ASSERT_TEXT(SHELL("LC_ALL=C ls tests").out,
                "Leaves.yaml\nLoads.yaml\nMain.Leave.yaml\nMain.Load.yaml\n");
}

// The first release wrote the folder, with equal steps one by one.
TEST(a_test_without_a_checksum_gives_way_only_to_its_equal)
{
    const char *model = "tests/search/unmarked/wait.yaml";
    SHELL("cp -r $TOP/tests/search/unmarked/tests .; cp tests/M.Go.yaml tests/old.yaml;"
          "echo '# mine' >>tests/M.Wait.yaml");
    TESTGEN(0, model);
    ASSERT_TEXT(SHELL("LC_ALL=C grep -c checksum tests/* | LC_ALL=C sort").out,
                "tests/M.Go.yaml:1\ntests/M.Start.yaml:1\ntests/M.Wait-2.yaml:1\n"
                "tests/M.Wait.yaml:0\ntests/old.yaml:0\n");
}

TEST(unreachable_names_the_values_that_it_assumes)
{
    const char *model = "tests/search/narrowed.yaml";
    const char *text = DSTM("testgen", model, "-o", scratch_path("tests")).out;
    ASSERT_CONTAINS(text, "unreachable  M.Mid  assuming the `values` of odo and pair\n");
    ASSERT_CONTAINS(text, "tests, assuming the `values` of odo and pair (");
    ASSERT_TEXT(json_words(TESTGEN(0, model), "assumptions"), "odo pair ");
}

TEST(a_search_that_was_cut_short_removes_nothing)
{
    TESTGEN(0, DEPOT);
    Execution cut = DSTM("testgen", COUNTER, "-o", scratch_path("tests"), "--max-states", "1000");
    ASSERT_STATUS(cut, 3);
    ASSERT_CONTAINS(cut.err, "Main.Leave.yaml' is from an earlier `testgen`");
    CU_ASSERT(file_exists(scratch_path("tests/Main.Leave.yaml")));
}

// Two steps take turns, so `repeat` cannot shorten the wait, and long names soon fill a file.
WIDE_TEST(a_test_that_is_too_long_leaves_the_others_written)
{
    const char *model = scratch_write(
        "m.yaml", FORMAT("variables: {t: Int}\n"
                         "machines:\n  M:\n    nodes: [a, b, c]\n    transitions:\n"
                         "      S: {from: initial, to: a}\n"
                         "      Late: {from: a, to: c, guard: t == 140000}\n"
                         "      A%0199d: {from: a, to: b, guard: t < 140000, do: t := t + 1}\n"
                         "      B%0199d: {from: b, to: a}\n"
                         "      Soon: {from: a, to: c, guard: t == 2}\n",
                         0, 0));
    const YamlNode *json = TESTGEN(3, model);
    ASSERT_TEXT(json_text(goal_named(json, "M.Late"), "status"), "covered");
    ASSERT_TEXT(SHELL("ls tests | grep -e Late -e Soon").out, "M.Soon.yaml\n");
}

TEST(a_foreign_file_is_never_overwritten)
{
    const char *own = scratch_write("tests/Main.Load.yaml", "mine\n");
    Execution testgen = DSTM("testgen", DEPOT, "-o", scratch_path("tests"));
    ASSERT_STATUS(testgen, 2);
    ASSERT_CONTAINS(testgen.err, "is in the way");
    ASSERT_TEXT(file_text(own), "mine\n");
    ASSERT_TEXT(SHELL("ls tests").out, "Main.Load.yaml\n");
    ASSERT_STATUS(DSTM("testgen", DEPOT, "-o", own), 2);
}
