// Each limit is documented, and refused within small bounds on memory and time.
#include "support/limits.h"

#include "support/harness.h"

#include <string.h>

#define COMM "\"$TOP/models/comm/comm.yaml\""
#define MAIN "machines: {Main: {nodes: [a], transitions: {S: {from: initial, to: a%s}}}}\n"
#define HEADER "step,channel,message\n"

// A sanitizer's shadow memory alone is beyond any such bound.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define IS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define IS_SANITIZED
#endif
#endif
#ifdef IS_SANITIZED
#define BOUNDED "ulimit -t 60; "
#else
#define BOUNDED "ulimit -t 5; ulimit -v 400000; "
#endif

static const char *repeated(const char *text, size_t times)
{
    size_t length = strlen(text);
    char *all = ARENA_ARRAY(&harness_arena, char, times *length + 1);
    for (size_t i = 0; i < times; i++)
        memcpy(all + i * length, text, length + 1);
    return all;
}

static const char *grouped(int number)
{
    return number < 1000 ? FORMAT("%d", number)
                         : FORMAT("%s,%03d", grouped(number / 1000), number % 1000);
}

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

TEST(the_manual_states_each_limit_in_the_order_of_the_header)
{
    static const int limits[] = {
        LIMIT_FILE_BYTES,  LIMIT_LINE_BYTES,   LIMIT_STEP,        LIMIT_STEP_GAP,
        LIMIT_YAML_DEPTH,  LIMIT_ALIAS_NODES,  LIMIT_ALIAS_BYTES, LIMIT_XML_FEATURES,
        LIMIT_TITLE_LINES, LIMIT_MODEL_FILES,  LIMIT_MODEL_BYTES, LIMIT_INCLUDE_DEPTH,
        LIMIT_TABLE_ROWS,  LIMIT_TABLE_VALUES, LIMIT_NAME_BYTES,  LIMIT_NESTING,
        LIMIT_CHAIN,       LIMIT_SIZE,         LIMIT_CELLS,       LIMIT_CALLS,
        LIMIT_BOUND_NAMES, LIMIT_ROUNDS,       LIMIT_CHOICES};
    ASSERT_NUMBER(count_of(file_text("runtime/support/limits.h"), "\n    LIMIT_"),
                  COUNT_OF(limits));
    const char *expected = "At most\n";
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        expected = limits[i] % (1 << 20) == 0 ? FORMAT("%s%d MiB\n", expected, limits[i] >> 20)
                                              : FORMAT("%s%s\n", expected, grouped(limits[i]));
    ASSERT_TEXT(SHELL("sed -n '/^## /q; s/^|.* | \\(.*\\) |$/\\1/p' \"$TOP/docs/limits.md\"").out,
                expected);
}

static void expect_refusal(const char *command, const char *text, int limit)
{
    harness_context(FORMAT("%s: %.60s", command, text));
    scratch_write("in", text);
    Execution refusal = SHELL(BOUNDED "%s", command);
    ASSERT_STATUS(refusal, 2);
    ASSERT_CONTAINS(refusal.err, FORMAT(" %d", limit));
    CU_ASSERT(strlen(refusal.err) < 2000);
}

static const char *doubling_aliases(const char *first, int times)
{
    const char *text = "";
    for (int i = 1; i <= times; i++)
        text = FORMAT("%sa%d: &a%d [*a%d, *a%d]\n", text, i, i, i - 1, i - 1);
    return FORMAT("a0: &a0 %s\n%s", first, text);
}

static const char *model_with(const char *declarations, const char *action)
{
    return FORMAT("%s\n" MAIN, declarations, FORMAT(", do: '%s'", action));
}

TEST(a_model_beyond_a_limit_is_refused_quickly)
{
    const char *check = "dstm check in", *n = "variables: {n: Int}";
    expect_refusal("truncate -s 10G in && dstm check in", "", LIMIT_FILE_BYTES >> 20);
    expect_refusal("yes | dstm check /dev/stdin", "", LIMIT_FILE_BYTES >> 20);
    expect_refusal(check, repeated("[", 1000000), LIMIT_YAML_DEPTH);
    expect_refusal(check, repeated("- ", 1000000), LIMIT_YAML_DEPTH);
    expect_refusal(check, repeated("<a>", 1000000), LIMIT_YAML_DEPTH);
    expect_refusal(check, doubling_aliases("x", 50), LIMIT_ALIAS_NODES);
    expect_refusal(check, doubling_aliases(repeated("x", 100000), 12), LIMIT_ALIAS_BYTES >> 20);
    expect_refusal("(echo '<a'; seq -f 'x%g=\"\"' 50000; echo '/>') > in; dstm check in", "",
                   LIMIT_XML_FEATURES);
    expect_refusal(check, model_with(FORMAT("variables: {%s: Int}", repeated("v", 900)), ""),
                   LIMIT_NAME_BYTES);
    expect_refusal(check, model_with(n, FORMAT("n := %s", repeated("(", 1000000))), LIMIT_NESTING);
    expect_refusal(check, model_with(n, FORMAT("n := n%s", repeated("+n", 1000000))), LIMIT_CHAIN);
    expect_refusal(check, model_with("variables: {v: {type: Int, size: 2000000000}}", ""),
                   LIMIT_SIZE);
    expect_refusal(check, model_with("channels: {c: {type: Int, size: 999999, bound: 999999}}", ""),
                   LIMIT_CELLS);
    expect_refusal(check,
                   "machines:\n  Main:\n    boxes: {b: {machine: Main, count: 2000000000}}\n"
                   "    transitions: {S: {from: initial, to: b}}\n",
                   LIMIT_SIZE);
    expect_refusal("dstm check " COMM " --spec in",
                   "dstm-spec: 1\nspecifications:\n  s:\n    match:\n"
                   "      loop: {times: 999999, do: {loop: {times: 999999, do: Comm.T03}}}\n",
                   LIMIT_SIZE);
}

TEST(a_test_or_log_beyond_a_limit_is_refused_quickly)
{
    static const char *const readers[] = {"./sim analyze in", "./sim run --quiet --inputs in"};
    ASSERT_STATUS(SHELL("dstm build " COMM " -o sim"), 0);
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        expect_refusal(readers[i], HEADER "99999999999999999999,,\n", LIMIT_STEP);
        expect_refusal(readers[i], FORMAT("%s" HEADER, repeated("title\n", LIMIT_TITLE_LINES + 1)),
                       LIMIT_TITLE_LINES);
    }
    expect_refusal(readers[0], FORMAT(HEADER "1%s\n", repeated(",“a", 199999)), 200000);
    expect_refusal("yes | tr -d '\\n' | ./sim analyze -", "", LIMIT_LINE_BYTES >> 20);
    expect_refusal("./sim replay in", "{dstm-test: 1, steps: [step: 4294967297]}", LIMIT_STEP);
}

TEST(a_long_silence_is_refused_only_if_it_cannot_be_leapt_over)
{
    scratch_write("log.csv", HEADER "1,,\n1000000000,,\n");
    scratch_write("test.yaml", "{dstm-test: 1, steps: [step: 1000000000]}");
    ASSERT_STATUS(SHELL("dstm analyze " COMM " log.csv && dstm replay " COMM " test.yaml"), 0);
    ASSERT_CONTAINS(SHELL("dstm run " COMM " --inputs log.csv").out,
                    "steps 2 to 1000000000: nothing fires\n");
    ASSERT_CONTAINS(SHELL("dstm analyze " COMM " log.csv").err, "is it a time stamp?");
    scratch_write("busy.yaml", "machines:\n  Main:\n    nodes: [a]\n    transitions:\n"
                               "      T0: {from: initial, to: a}\n      T1: {from: a, to: a}\n");
    Execution run = SHELL("dstm run busy.yaml --quiet --inputs log.csv");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "log.csv:3:1: error: step 1000000000 is too far");
    ASSERT_CONTAINS(run.err, FORMAT("the limit is %d", LIMIT_STEP_GAP));
}

WIDE_TEST(a_written_log_with_a_long_silence_reads_back)
{
    scratch_write("model.yaml", model_with("", ""));
    Execution run = SHELL("dstm run model.yaml --quiet --steps %d --log log.csv && "
                          "dstm analyze model.yaml log.csv",
                          LIMIT_STEP_GAP + 1);
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(file_text(scratch_path("log.csv")), FORMAT("\n%d,,,\n", LIMIT_STEP_GAP + 1));
}

// At 400 kB each, 100,000 instances would need 40 GB.
TEST(room_for_instances_that_never_start_costs_nothing)
{
    scratch_write("model.yaml", "machines:\n  Main:\n    nodes: [a]\n"
                                "    variables: {v: {type: Bool, size: 100000}}\n"
                                "    transitions:\n      S: {from: initial, to: a}\n"
                                "      T: {from: a, to: a, do: 'v[7] := not v[7]'}\n");
    ASSERT_STATUS(SHELL("dstm build model.yaml -o sim"), 0);
    ASSERT_STATUS(SHELL(BOUNDED "./sim run --quiet --log log.csv && ./sim analyze log.csv && "
                                "./sim verify --threads 2 && ./sim testgen -o t && ./sim replay t"),
                  0);
#ifndef IS_SANITIZED
    ASSERT_STATUS(SHELL("./sim run --quiet --max-instances 2000000000"), 0);
#endif
}

// There are too many combinations of inputs to try them in order.
TEST(each_of_many_rival_inputs_gets_its_test)
{
    const char *channels = "", *transitions = "";
    for (int i = 0; i < 100; i++) {
        channels = FORMAT("%s  c%d: {kind: input, type: Bool}\n", channels, i);
        transitions = FORMAT("%s}, T%d: {from: a, to: a, trigger: 'c%d?'", transitions, i, i);
    }
    scratch_write("model.yaml", FORMAT("channels:\n%s" MAIN, channels, transitions));
    ASSERT_STATUS(SHELL("dstm build model.yaml -o sim"), 0);
    ASSERT_CONTAINS(SHELL(BOUNDED "./sim testgen -o t").out, "101 covered");
}
