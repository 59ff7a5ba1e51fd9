// `verify`. The figures for every conformance model are in the conformance_* suites.
#include "support/searches.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define COMM "tests/conformance/comm/comm.yaml"
#define COUNTER "tests/search/counter.yaml"
#define DEPOT "tests/search/depot.yaml"
#define TROUBLES "tests/search/troubles.yaml"

static const YamlNode *report_of(Execution verify, int status)
{
    ASSERT_STATUS(verify, status);
    return json_parse(verify.out);
}

#define VERIFY(status, ...) report_of(DSTM("verify", "--json", __VA_ARGS__), status)

static void assert_counts(const YamlNode *report, int64_t states, int64_t deadlocks)
{
    ASSERT_TEXT(json_text(report, "exhaustive"), "true");
    ASSERT_NUMBER(json_number(report, "states"), states);
    ASSERT_NUMBER(json_number(report, "deadlocks"), deadlocks);
}

static void assert_cut(const YamlNode *report, const char *limit, const char *unreachable)
{
    ASSERT_TEXT(json_text(report, "result"), "incomplete");
    ASSERT_TEXT(json_text(report, "exhaustive"), "false");
    ASSERT_TEXT(json_text(report, "limit"), limit);
    ASSERT_TEXT(json_words(report, "unreachable"), unreachable);
}

TEST(comm_has_its_known_states)
{
    const YamlNode *one = VERIFY(0, COMM, "-D", "MaxTrains=1");
    ASSERT_TEXT(json_text(one, "result"), "ok");
    assert_counts(one, 23, 0);
    ASSERT_NUMBER(json_number(one, "depth"), 12);
    const YamlNode *two = VERIFY(0, COMM, "-D", "MaxTrains=2");
    assert_counts(two, 5657, 0);
    ASSERT_NUMBER(json_number(two, "depth"), 15);
}

WIDE_TEST(oneway8_has_its_published_counts)
{
    assert_counts(VERIFY(0, "tests/bench/oneway8.yaml"), 1636545, 0);
    assert_counts(VERIFY(1, "tests/bench/oneway8.yaml", "--all", "-D", "Limit=8"), 1636561, 16);
}

TEST(peterson_has_its_published_counts)
{
    assert_counts(VERIFY(0, "tests/bench/peterson.yaml", "-D", "N=3"), 12498, 0);
    if (harness_wide())
        assert_counts(VERIFY(0, "tests/bench/peterson.yaml"), 1119560, 0);
}

TEST(philosophers_have_their_published_counts)
{
    assert_counts(VERIFY(1, "tests/bench/philosophers.yaml", "--all", "-D", "N=4"), 80, 1);
    if (harness_wide())
        assert_counts(VERIFY(1, "tests/bench/philosophers.yaml", "--all"), 531440, 1);
}

// Each of the twelve takes one fork.
TEST(any_number_of_threads_finds_the_same)
{
    static const char *const counts[] = {"1", "2", "5"};
    const char *model = "tests/bench/philosophers.yaml", *tests = scratch_path("tests");
    int64_t states = 0;
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        harness_context(counts[i]);
        assert_counts(VERIFY(0, COMM, "-D", "MaxTrains=2", "--threads", counts[i]), 5657, 0);
        const YamlNode *report = VERIFY(1, model, "--threads", counts[i], "-o", tests);
        ASSERT_TEXT(json_text(report, "workers"), counts[i]);
        ASSERT_NUMBER(json_number(report, "violations.0.steps"), 12);
        ASSERT_STATUS(DSTM("replay", model, tests), 0);
        states = i == 0 ? json_number(report, "states") : states;
        ASSERT_NUMBER(json_number(report, "states"), states);
    }
}

TEST(losses_and_queue_lengths_are_reported)
{
    const YamlNode *report = VERIFY(0, DEPOT);
    assert_counts(report, 6, 0);
    ASSERT_TEXT(json_words(report, "unreachable"), "Main.Burst ");
    ASSERT_TEXT(json_words(report, "lossy"), "tight horn ");
    ASSERT_TEXT(json_words(report, "queues"), "tight 2 2 roomy 5 3 unused 1 0 ");
    const char *text = DSTM("verify", DEPOT).out;
    ASSERT_CONTAINS(text, "channel tight holds up to 2 of 2, and can lose a message\n");
    ASSERT_CONTAINS(text, "channel roomy holds up to 3 of 5\n");
    ASSERT_CONTAINS(text, "unreachable: Main.Burst\nok: 6 states, depth 5, 0 deadlocks");
}

TEST(the_first_violation_ends_the_search)
{
    const YamlNode *report = VERIFY(1, TROUBLES);
    ASSERT_TEXT(json_words(report, "violations"), "invariant lower 1 ");
    ASSERT_TEXT(json_text(report, "limit"), "first-violation");
    ASSERT_TEXT(json_words(report, "unreachable"), "");
}

TEST(all_gives_the_shortest_of_each_violation_as_a_test)
{
    static const char *const files[] = {"invariant-lower", "invariant-low", "deadlock", "fault"};
    const YamlNode *report = VERIFY(1, TROUBLES, "--all", "-o", scratch_path("tests"));
    assert_counts(report, 5, 1);
    ASSERT_NUMBER(json_count(report, "violations"), COUNT_OF(files));
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const char *path = scratch_path(FORMAT("tests/%s.yaml", files[i]));
        ASSERT_NUMBER(json_number(report, FORMAT("violations.%zu.steps", i)), i + 1);
        ASSERT_TEXT(json_text(report, FORMAT("violations.%zu.test", i)), path);
        ASSERT_STATUS(DSTM("replay", TROUBLES, path), 0);
    }
}

TEST(a_counterexample_is_printed_step_by_step)
{
    Execution verify = DSTM("verify", TROUBLES, "--all");
    ASSERT_STATUS(verify, 1);
    ASSERT_CONTAINS(verify.out, "counterexample: invariant-lower\nstep 0\n");
    ASSERT_CONTAINS(verify.out, "step 3\n  Main#1 Stick: counting -> stuck\ndeadlock after step 3");
    ASSERT_CONTAINS(verify.out, "division by zero");
}

TEST(each_limit_gives_no_verdict)
{
    const YamlNode *report = VERIFY(3, COUNTER, "--max-states", "1000");
    assert_cut(report, "max-states", "Main.Stray ");
    ASSERT_NUMBER(json_number(report, "states"), 1000);
    assert_cut(VERIFY(3, COUNTER, "--max-memory", "2M"), "max-memory", "Main.Stray ");
    assert_cut(VERIFY(3, COUNTER, "--max-work", "999"), "max-work", "Main.Stray ");
    assert_cut(VERIFY(3, COUNTER, "--timeout", "0.1"), "timeout", "Main.Stray ");
    ASSERT_CONTAINS(DSTM("verify", COUNTER, "--max-states", "1000").out,
                    "not exhaustive: the search passed --max-states 1000\nincomplete: 1,000");
}

// The counter has one state for each step from 0, and the fan has nine more for each.
TEST(depth_is_that_of_the_states_counted)
{
    const char *fan = scratch_write(
        "fan.yaml", "types: {Digit: {range: [0, 9]}}\nvariables: {n: Int, d: Digit}\n"
                    "channels: {c: {kind: input, type: Digit}}\n"
                    "machines: {M: {nodes: [a], transitions: {S: {from: initial, to: a},\n"
                    "  T: {from: a, to: a, trigger: 'c?', do: 'c?<d>; n := n + 1'}}}}\n");
    for (const char *threads = "1"; threads; threads = *threads == '1' ? "3" : NULL) {
        const YamlNode *report = VERIFY(3, COUNTER, "--max-states=1000", "--threads", threads);
        ASSERT_NUMBER(json_number(report, "depth"), 999);
        for (int states = 30; states <= 32; states++) {
            report = VERIFY(3, fan, FORMAT("--max-states=%d", states), "--threads", threads);
            ASSERT_NUMBER(json_number(report, "depth"), (states + 8) / 10);
        }
    }
}

TEST(values_that_leave_inputs_out_are_named)
{
    const char *model = "tests/search/narrowed.yaml";
    ASSERT_CONTAINS(DSTM("verify", model).out,
                    "0 deadlocks, assuming the `values` of odo and pair (");
    ASSERT_TEXT(json_words(VERIFY(0, model), "assumptions"), "odo pair ");
    ASSERT_NUMBER(json_count(VERIFY(0, DEPOT), "assumptions"), 0);
    ASSERT_LACKS(DSTM("verify", DEPOT).out, "assuming");
}

TEST(a_limit_that_just_suffices_gives_a_verdict)
{
    assert_counts(VERIFY(0, DEPOT, "--max-states", "6"), 6, 0);
    assert_cut(VERIFY(3, DEPOT, "--max-states", "5"), "max-states", "");
}

TEST(ctrl_c_ends_with_what_is_known)
{
    const YamlNode *report = report_of(interrupt_search(COUNTER, "verify --json"), 3);
    assert_cut(report, "interrupted", "Main.Stray ");
}

TEST(endless_instances_give_no_verdict)
{
    const char *model = "tests/conformance/infinite/spawner.yaml";
    assert_cut(VERIFY(3, model, "--max-states", "200"), "max-states", "");
    ASSERT_TEXT(json_text(VERIFY(3, model, "--max-instances", "5"), "limit"), "max-instances");
}

// A value that is no sample could let `judge` go on, so it is no deadlock either.
TEST(sampled_inputs_give_no_verdict)
{
    assert_cut(VERIFY(3, "tests/conformance/infinite/boundaries.yaml"), "sampled", "");
    const char *model = scratch_write(
        "gate.yaml", "channels: {code: {kind: input, type: Int}}\n"
                     "variables: {key: {type: Int, init: 77}}\n"
                     "machines: {Main: {nodes: [shut], exits: [open], transitions: {\n"
                     "  Start: {from: initial, to: shut},\n"
                     "  Open: {from: shut, to: open, guard: 'code[?<key>]'}}}}\n");
    assert_cut(VERIFY(3, model), "sampled", "");
}

TEST(an_int_that_is_never_read_is_not_sampled)
{
    const char *model = scratch_write(
        "bell.yaml", "channels: {bell: {kind: input, type: Int}}\n"
                     "machines: {Main: {nodes: [shut], exits: [open], transitions: {\n"
                     "  Start: {from: initial, to: shut},\n"
                     "  Open: {from: shut, to: open, trigger: 'bell?', do: 'bell?<_>'}}}}\n");
    assert_counts(VERIFY(0, model), 2, 0);
}

TEST(stale_counterexamples_go_only_after_a_whole_search)
{
    const char *tests = scratch_path("tests"), *stale = scratch_path("tests/fault.yaml");
    const char *own = scratch_write("tests/own.yaml", "dstm-test: 1\nsteps: []\n");
    VERIFY(1, TROUBLES, "--all", "-o", tests);
    ASSERT_CONTAINS(DSTM("verify", TROUBLES, "-o", tests).err, "fault.yaml' is from an earlier");
    CU_ASSERT(file_exists(stale));
    ASSERT_CONTAINS(DSTM("verify", DEPOT, "-o", tests).err, "removed the stale test");
    ASSERT_TEXT(SHELL("ls tests").out, "own.yaml\n");
    ASSERT_TEXT(file_text(own), "dstm-test: 1\nsteps: []\n");
}

TEST(an_edited_counterexample_is_kept)
{
    const char *tests = scratch_path("tests");
    VERIFY(1, TROUBLES, "-o", tests);
    const char *edited = SHELL("sed -i '2a description: mine' tests/*; cat tests/*").out;
    const YamlNode *report = VERIFY(1, TROUBLES, "-o", tests);
    ASSERT_CONTAINS(json_text(report, "violations.0.test"), "-2.yaml");
    VERIFY(0, DEPOT, "-o", tests);
    ASSERT_TEXT(SHELL("cat tests/*").out, edited);
}

static long peak_megabytes(const char *command, int expected)
{
    const char *script = FORMAT("cd '%s' && exec ./sim %s >out 2>&1", scratch_path(""), command);
    pid_t child = fork();
    if (child == 0) {
        execlp("sh", "sh", "-c", script, (char *)NULL);
        _exit(127);
    }
    int status = -1;
    struct rusage usage = {0};
    wait4(child, &status, 0, &usage);
    ASSERT_NUMBER(WEXITSTATUS(status), expected);
    return usage.ru_maxrss >> 10;
}

// Each state takes 400 kB. A sanitizer's own memory would hide the figure.
TEST(wide_states_keep_near_the_memory_limit)
{
    static const char *const commands[] = {"verify --threads 1", "verify --threads 8",
                                           "testgen -o tests --minimize", "export --to aut"};
    scratch_write("m.yaml", "variables: {x: {type: Int, size: 100000}, n: Int}\n"
                            "machines: {M: {nodes: [a], transitions: {S: {from: initial, to: a},\n"
                            "  T: {from: a, to: a, do: n := n + 1},\n"
                            "  Far: {from: a, to: a, guard: n > 99999}}}}\n");
    ASSERT_STATUS(SHELL("dstm build m.yaml -o sim"), 0);
    long base = peak_megabytes("--help", 0);
    bool is_sanitized = SHELL("grep -q __.san_init sim").status == 0;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        harness_context(commands[i]);
        long peak = peak_megabytes(FORMAT("%s --max-memory 20M", commands[i]), 3);
        CU_ASSERT(is_sanitized || peak - base <= 30);
    }
}

TEST(a_foreign_file_is_never_overwritten)
{
    const char *own = scratch_write("tests/deadlock.yaml", "mine\n");
    Execution verify = DSTM("verify", TROUBLES, "--all", "-o", scratch_path("tests"));
    ASSERT_STATUS(verify, 2);
    ASSERT_CONTAINS(verify.err, "is in the way");
    ASSERT_CONTAINS(verify.out, "violated: 5 states");
    ASSERT_TEXT(file_text(own), "mine\n");
}

TEST(progress_is_shown_on_a_terminal_only)
{
    Execution piped = DSTM("verify", COUNTER, "--timeout", "0.3");
    ASSERT_TEXT(piped.err, "");
    Execution shown =
        SHELL("script -qec 'dstm verify \"$TOP/" COUNTER "\" --timeout 0.3' /dev/null");
    ASSERT_STATUS(shown, 3);
    ASSERT_CONTAINS(shown.out, "\rstep ");
    ASSERT_CONTAINS(shown.out, "\r\033[Kunreachable: Main.Stray");
}

// Counting commutes, so neither 30! orders nor 2^30 subsets of the trains are tried.
TEST(thirty_siblings_that_count_need_one_order)
{
    const char *model = scratch_write(
        "fleet.yaml", "constants: {Most: 30}\n"
                      "types: {Count: {range: [0, Most]}}\n"
                      "variables: {started: Int, done: Count}\n"
                      "invariants: {counted: started == 30 and done == at(Train.gone)}\n"
                      "machines:\n"
                      "  Main:\n"
                      "    boxes: {fleet: {machine: Train, count: 30, index: i}}\n"
                      "    transitions: {T1: {from: initial, to: fleet, with: {me: i}}}\n"
                      "  Train:\n"
                      "    parameters: {me: Int}\n"
                      "    nodes: [here]\n"
                      "    exits: [gone]\n"
                      "    transitions:\n"
                      "      T1: {from: initial, to: here, do: started := started + 1}\n"
                      "      T2: {from: here, to: gone, do: done := done + 1}\n");
    assert_counts(VERIFY(0, model, "--timeout", "60"), 2, 0);
    const YamlNode *overfull = VERIFY(1, model, "-D", "Most=29", "--timeout", "60");
    ASSERT_TEXT(json_text(overfull, "violations.0.kind"), "fault");
    ASSERT_NUMBER(json_number(overfull, "violations.0.steps"), 1);
}
