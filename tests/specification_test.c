// `testgen --spec`. Each expected length is worked out from the model; its run stands beside it.
#include "support/harness.h"
#include "support/memory.h"

#include <string.h>

// One firing a step, at most. Only CA changes n, Never has a false guard, and nothing enters D.
static const char ring[] = "name: ring\n"
                           "types: {Go: {struct: []}, Laps: {range: [0, 3]}}\n"
                           "variables: {n: Laps}\n"
                           "channels: {go: {kind: input, type: Go}, back: {kind: input, type: Go},"
                           " queue: {type: Int}}\n"
                           "machines:\n"
                           "  M:\n"
                           "    nodes: [A, B, C, D]\n"
                           "    transitions:\n"
                           "      T0: {from: initial, to: A}\n"
                           "      AB: {from: A, to: B, trigger: 'go?'}\n"
                           "      BC: {from: B, to: C, trigger: 'go?'}\n"
                           "      CA: {from: C, to: A, trigger: 'go?', do: n := (n + 1) % 4}\n"
                           "      BA: {from: B, to: A, trigger: 'back?'}\n"
                           "      Never: {from: A, to: C, guard: n > 3}\n"
                           "      D: {from: D, to: A}\n";

enum { UNREACHABLE = -1 };

typedef struct {
    const char *pattern;
    int steps;
} Case;

static const Case ring_cases[] = {
    {"{cover: M.BC}", 2},
    {"M.A", 0},
    {"M.initial", 0},
    {"M.C", 2},
    {"M.Never", UNREACHABLE},
    {"{cover: {vertex: M.D}}", UNREACHABLE},
    {"{sequence: [M.BC, M.AB]}", 4}, // AB BC CA AB
    {"[M.AB, M.B]", 3},              // AB BA AB
    {"[M.AB, M.T0]", UNREACHABLE},
    {"[M.AB, {not-cover: M.BA}, M.AB]", 4},
    {"[M.AB, {not-cover: M.BA}, {set: x := 1}, M.AB]", 4},
    {"[M.AB, {not-cover: M.BA}, {not-cover: M.C}, M.AB]", UNREACHABLE},
    {"[M.BA, {not-cover: M.BA}, M.BC]", 4},    // the step of the pattern before does not count
    {"[{not-cover: M.BC}, M.C]", UNREACHABLE}, // that of the pattern after does
    {"[{not-cover: [M.BA, M.AB]}, M.BC]", UNREACHABLE},
    {"{next: [M.AB, M.BA]}", 2},
    {"{next: [M.AB, M.CA]}", UNREACHABLE},
    {"{next: [M.B, M.BC, M.C, M.CA, M.A]}", 3},
    {"{next: [M.AB, [M.BA, M.CA]]}", 5}, // AB BA AB BC CA
    {"{next: [M.AB, {and: [M.CA, M.BC]}]}", 3},
    {"{next: [M.BA, {any: [M.CA, [M.BC, M.CA]]}]}", UNREACHABLE},
    {"{next: [M.BC, {assert: n == 2}]}", 6},
    {"{next: [M.AB, {not-cover: M.BA}, M.A]}", UNREACHABLE},
    {"[M.AB, {next: [{not-cover: M.BA}, M.CA]}]", UNREACHABLE},
    {"[M.AB, {next: [{not-cover: M.BA}, {test: n == 0}, M.CA]}]", UNREACHABLE},
    {"{and: [M.CA, M.BA]}", 5},
    {"{and: [M.AB, M.B]}", 1},
    {"[{and: [M.BC, M.AB]}, M.C]", 5}, // AB BC CA AB BC
    {"{any: [M.CA, M.BA, M.Never]}", 2},
    {"{any: [[M.BA, M.BA], M.CA]}", 3},
    {"{loop: {times: 3, do: M.AB}}", 5},
    {"{loop: {times: 2, do: {and: [M.BA, M.CA]}}}", 10},
    {"{loop: {times: 2, do: {loop: {times: 2, do: {next: [M.BC, M.CA]}}}}}", 12},
    {"{loop: {times: 2, do: {any: [[M.BC, M.CA], [M.AB, M.BA]]}}}", 4},
    {"[M.AB, {det-choice: {if: n == 0, then: M.CA, else: M.BA}}]", 3},
    {"[M.CA, {det-choice: {if: n == 0, then: M.AB, else: M.BC}}]", 5},
    {"[M.CA, {det-choice: {if: n == 0, then: M.Never}}]", 3},
    {"{memory: [{when: M.BC, then: M.BA}, {when: M.BA, then: M.BC}]}", 4}, // AB BA AB BC
    {"{memory: [{when: M.BA, then: M.Never}, {when: M.CA, then: M.BA}]}", 5},
    {"{assert: n == 2}", 6},
    {"{assert: n == 1 and at(M.C) == 1}", 5},
    {"[M.CA, {assert: n == 1}]", 3},
    {"[{assert: n == 1}, M.A]", 5}, // AB BC CA AB BA
    {"[M.AB, {test: n == 1}]", 4},  // the second AB
    {"{test: n == 1}", UNREACHABLE},
    {"[{test: x == 7}, M.T0]", 0},
    {"[M.CA, {set: x := n}, {assert: n == x + 1}]", 6},
    {"[{loop: {times: 3, do: [M.B, {set: x := x - 1}]}}, {test: x == 4}]", 5},
};

// The shortest runs of comm take the first request in step 1.
static const Case comm_cases[] = {
    {"{and: [Comm.T03, ManageTrain.T01]}", 1},
    {"[Comm.T03, ManageTrain.T01]", 2}, // not within one step, though they run in this order
    {"{loop: {times: MaxTrains + 1, do: {any: [Comm.T03, Comm.T02]}}}", 5},
    {"{assert: at(Comm.manageTrain) == 3}", 3},
    {"[{not-cover: MovAuth.fork}, MovAuth.T04]", UNREACHABLE}, // too many states to search
};

static const char *write_cases(const Case *cases, size_t count)
{
    const char *text = "dstm-spec: 1\nspecifications:\n";
    for (size_t i = 0; i < count; i++)
        text = FORMAT("%s  s%zu: {variables: {x: {type: Int, init: 7}}, match: %s}\n", text, i,
                      cases[i].pattern);
    return scratch_write("cases.yaml", text);
}

static void check_cases(const char *model, const Case *cases, size_t count, const char *option)
{
    Execution testgen = DSTM("testgen", model, "--spec", write_cases(cases, count), "-o",
                             scratch_path("out"), "--json", option);
    ASSERT_STATUS(testgen, 0);
    const YamlNode *result = json_parse(testgen.out);
    ASSERT_NUMBER(json_count(result, "goals"), count);
    for (size_t i = 0; i < count; i++) {
        harness_context(cases[i].pattern);
        const YamlNode *goal = json_find(result, FORMAT("goals.%zu", i));
        bool is_reachable = cases[i].steps != UNREACHABLE;
        if (ASSERT_TEXT(json_text(goal, "status"), is_reachable ? "covered" : "unreachable") &&
            is_reachable) {
            ASSERT_NUMBER(json_number(goal, "steps"), cases[i].steps);
            ASSERT_TEXT(json_text(goal, "shortest"), "true");
        }
    }
    ASSERT_STATUS(DSTM("replay", model, scratch_path("out")), 0);
}

TEST(every_pattern_has_its_shortest_test)
{
    static const char *const options[] = {"--shortest", "--minimize", "--without=guidance",
                                          "--without=lazy-inputs"};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        check_cases(scratch_write("ring.yaml", ring), ring_cases, COUNT_OF(ring_cases), options[i]);
}

TEST(order_within_a_step_does_not_count)
{
    check_cases("models/comm/comm.yaml", comm_cases, COUNT_OF(comm_cases), "--shortest");
}

// The message that step 1 sends is shown in step 2, which fires nothing, and is gone in step 3.
TEST(step_without_a_firing_is_a_step)
{
    static const Case cases[] = {{"[M.Send, M.Gone]", 3},
                                 {"{next: [M.Send, M.Gone]}", UNREACHABLE}};
    const char *model =
        scratch_write("pause.yaml", "channels: {c: {kind: external, type: Bool}}\n"
                                    "machines:\n  M:\n    nodes: [A, B, C]\n    transitions:\n"
                                    "      T0: {from: initial, to: A}\n"
                                    "      Send: {from: A, to: B, do: 'c!<true>'}\n"
                                    "      Gone: {from: B, to: C, trigger: 'not c?'}\n");
    check_cases(model, cases, COUNT_OF(cases), "--shortest");
}

// Each `Open` sends a job, and a third is lost. A worker moves only when `M` has none left.
TEST(conditions_use_functions_fields_and_instances)
{
    static const Case cases[] = {
        {"{assert: weight() == 5}", 2},
        {"{assert: len(jobs) > 0 and jobs.size == 3}", 1},
        {"M.Open_b", 3},
        {"{assert: 'any(v.load == 1 and w.load == 3 for v in Worker for w in Worker.busy)'}", 5},
        {"{assert: crew_load() == 5}", 5},
        {"{assert: count(w.load == 2 for w in Worker.busy) == 2}", UNREACHABLE},
        {"[M.Hire, {set: 'let k := 0; for i in 0..2 { if open[i] { k := k + 1 } }; x := k'},"
         " {test: x == 3}]",
         4}};
    check_cases("tests/search/crew.yaml", cases, COUNT_OF(cases), "--shortest");
}

static const char laps[] = "dstm-spec: 1\n"
                           "specifications:\n"
                           "  lap:\n"
                           "    requirements: ['R \"1\"']\n"
                           "    variables: {secret: Int}\n"
                           "    match: [{set: secret := 5}, {any: [M.Never, M.C]}, M.BA]\n";

TEST(test_lists_what_was_matched)
{
    scratch_write("ring.yaml", ring);
    scratch_write("laps.yaml", laps);
    Execution both = SHELL("dstm testgen ring.yaml --spec laps.yaml --cover transitions "
                           "--minimize -o out --json");
    ASSERT_STATUS(both, 0);
    ASSERT_NUMBER(json_count(json_parse(both.out), "goals"), 1 + 7);
    const char *test = file_text(scratch_path("out/lap.yaml"));
    ASSERT_CONTAINS(test, "covers: [M.BC, M.BA]");
    ASSERT_CONTAINS(test, "requirements: [R \"1\"]");
    ASSERT_LACKS(test, "secret");
    ASSERT_STATUS(SHELL("dstm replay ring.yaml out"), 0);
}

TEST(simulator_hides_its_specifications_and_refuses_others)
{
    scratch_write("ring.yaml", ring);
    scratch_write("laps.yaml", laps);
    scratch_write("other.yaml", FORMAT("%s  more: {match: M.A}\n", laps));
    ASSERT_STATUS(SHELL("dstm build ring.yaml -o plain && "
                        "dstm build ring.yaml --spec laps.yaml -o with"),
                  0);
    ASSERT_STATUS(SHELL("./with testgen --spec laps.yaml -o out"), 0);
    ASSERT_NUMBER(json_number(json_parse(SHELL("./with verify --json").out), "states"), 3 * 4);
    const char *run = "run --seed 1 --steps 9 --db h.db && sqlite3 h.db "
                      "'SELECT variant FROM runs; SELECT * FROM assignments' && rm h.db";
    Execution with = SHELL("./with %s", run), plain = SHELL("./plain %s", run);
    ASSERT_STATUS(with, 0);
    ASSERT_TEXT(with.out, plain.out);

    Execution without = SHELL("./plain testgen --spec laps.yaml -o out");
    ASSERT_STATUS(without, 2);
    ASSERT_CONTAINS(without.err, "dstm build ring.yaml --spec laps.yaml");
    Execution other = SHELL("./with testgen --spec other.yaml -o out");
    ASSERT_STATUS(other, 2);
    ASSERT_CONTAINS(other.err, "other specifications");
}

TEST(specification_that_faults_is_not_unreachable)
{
    scratch_write("ring.yaml", ring);
    scratch_write("s.yaml", "dstm-spec: 1\nspecifications:\n"
                            "  bad:\n    match: {assert: 6 / n == 3}\n  good: {match: M.B}\n");
    Execution testgen = SHELL("dstm testgen ring.yaml --spec s.yaml -o out --json");
    ASSERT_STATUS(testgen, 1);
    ASSERT_CONTAINS(testgen.err, "s.yaml:4:21: error: the specification 'bad' faults here");
    const YamlNode *result = json_parse(testgen.out);
    ASSERT_TEXT(json_text(result, "goals.0.status"), "unknown");
    ASSERT_TEXT(json_text(result, "goals.0.limit"), "fault");
    ASSERT_TEXT(json_text(result, "goals.1.status"), "covered");
}

// After the first AB the condition divides by zero, and after the one in step 4 it holds.
TEST(a_fault_on_one_occasion_leaves_the_later_ones)
{
    scratch_write("ring.yaml", ring);
    scratch_write("s.yaml", "dstm-spec: 1\nspecifications:\n"
                            "  late: {match: [M.AB, {assert: 6 / n == 6}]}\n");
    Execution testgen = SHELL("dstm testgen ring.yaml --spec s.yaml -o out");
    ASSERT_STATUS(testgen, 1);
    ASSERT_CONTAINS(testgen.out, "late  step 4, the shortest");
}

TEST(condition_cannot_read_an_input_through_a_variable)
{
    scratch_write("peek.yaml", "variables: {c: 'Chn[Bool]'}\n"
                               "channels: {go: {kind: input, type: Bool}}\n"
                               "machines:\n"
                               "  M:\n"
                               "    nodes: [A]\n"
                               "    transitions: {T0: {from: initial, to: A, do: c := go}}\n");
    scratch_write("s.yaml", "dstm-spec: 1\nspecifications:\n  s: {match: {assert: len(c) == 1}}\n");
    Execution testgen = SHELL("dstm testgen peek.yaml --spec s.yaml -o out --json");
    ASSERT_STATUS(testgen, 1);
    ASSERT_TEXT(json_text(json_parse(testgen.out), "goals.0.status"), "unknown");
}

TEST(all_errors_come_in_one_run)
{
    static const char *const errors[][2] = {
        {"M.ABB", "did you mean 'AB'?"},
        {"AB", "did you mean 'M.AB'?"},
        {"Train.AB", "unknown machine 'Train'"},
        {"M.D", "write {transition: M.D} or {vertex: M.D}"},
        {"{cover: {vertex: M.AB}}", "has no vertex 'AB'"},
        {"{cover: [M.A, M.B]}", "takes one element"},
        {"{not_cover: M.A}", "did you mean 'not-cover'?"},
        {"[M.A, {not-cover: M.B}, {set: x := 1}]", "'not-cover' must stand in a sequence"},
        {"{cover: M.A, test: n == 0}", "'test' follows 'cover'"},
        {"{and: []}", "'and' is empty"},
        {"{loop: {do: M.A}}", "'loop' needs 'times'"},
        {"{loop: {times: 0, do: M.A}}", "at least 1"},
        {"{loop: {times: 2000, do: {loop: {times: 2000, do: M.A}}}}", "too many rounds"},
        {"{memory: [{when: M.A}]}", "needs 'then'"},
        {"{test: n}", "must be Bool"},
        {"{assert: 'go?'}", "internal channels only"},
        {"{set: n := 1}", "'n' belongs to the model"},
        {"{set: 'queue!<1>'}", "assignments, 'let', 'for' and 'if' only"},
    };
    Case cases[COUNT_OF(errors)] = {{0}};
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        cases[i].pattern = errors[i][0];
    Execution testgen = DSTM("testgen", scratch_write("ring.yaml", ring), "--spec",
                             write_cases(cases, COUNT_OF(cases)), "-o", scratch_path("out"));
    ASSERT_STATUS(testgen, 2);
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        const char *at_line = strstr(testgen.err, FORMAT("cases.yaml:%zu:", i + 3));
        ASSERT_CONTAINS(at_line ? at_line : "", errors[i][1]);
    }
    CU_ASSERT_FALSE(file_exists(scratch_path("out")));
}

TEST(other_files_are_refused)
{
    static const char *const files[][2] = {
        {"", "starts with 'dstm-spec: 1'"},
        {ring, "this is a model"},
        {"dstm-spec: 2\n", "unknown format version '2'"},
        {"dstm-spec: 1\nspecifications:\n", "'specifications' is empty"},
        {"dstm-spec: 1\nspecifications: {s: {variables: {n: Int}, match: M.A}}\n",
         "'n' is already declared"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Execution check = DSTM("check", scratch_write("ring.yaml", ring), "--spec",
                               scratch_write("s.yaml", files[i][0]));
        ASSERT_STATUS(check, 2);
        ASSERT_CONTAINS(check.err, files[i][1]);
    }
}
