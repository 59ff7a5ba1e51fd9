// The `dstm` program: its usage, `generate`, `build`, and handing commands to simulators.
#include "support/harness.h"

#include <signal.h>
#include <string.h>

#define COMM "models/comm/comm.yaml"

static const char *write_model(const char *name)
{
    return scratch_write(
        "model.yaml",
        FORMAT(
            "name: %s\nconstants: {N: 1}\nvariables: {n: Int}\n"
            "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: a, do: n := N}}}}\n",
            name));
}

static const char *write_test(const char *name, const char *constants, int expected)
{
    return scratch_write(
        FORMAT("tests/%s.yaml", name),
        FORMAT("dstm-test: 1\nname: %s\nconstants: {%s}\nsteps: [{variables: {n: %d}}]\n", name,
               constants, expected));
}

TEST(every_command_explains_itself_without_a_model)
{
    Execution names = SHELL("dstm --help | sed -n 's/^  \\([a-z]*\\) .*/\\1/p'");
    ASSERT_CONTAINS(names.out, "new\ncheck\ngenerate\nbuild\nrun\nreplay\n");
    ASSERT_TEXT(SHELL("echo '%s' | sort | uniq -d", names.out).out, "");
    const char *manual = file_text("docs/commands.md");
    for (char *name = strtok(FORMAT("%s", names.out), "\n"); name; name = strtok(NULL, "\n")) {
        Execution help = DSTM(name, "--help");
        ASSERT_STATUS(help, 0);
        ASSERT_CONTAINS(help.out, FORMAT("Usage: dstm %s ", name));
        ASSERT_CONTAINS(manual, FORMAT("`dstm %s ", name));
    }
    ASSERT_CONTAINS(DSTM("help", "replay").out, "dstm replay MODEL TEST|DIR...");
}

TEST(bad_usage_says_what_is_wrong)
{
    static const char *const cases[][2] = {
        {"", "Usage: dstm COMMAND"},
        {"chekc", "did you mean 'check'?"},
        {"check", "check needs MODEL"},
        {"check a b", "unexpected argument 'b'"},
        {"check absent.yaml", "absent.yaml: error: cannot read"},
        {"check .", "cannot read"},
        {"check a --jsno", "did you mean '--json'?"},
        {"check a --json=1", "takes no value"},
        {"check a --semantics fast", "token|maximal|interleaving"},
        {"generate a", "needs -o DIR"},
        {"generate a -o", "needs a value"},
        {"run a --steps -1", "whole number"},
        {"run a --steps 1 --steps 2", "given twice"},
        {"run a --seed 18446744073709551616", "whole number"},
        {"replay a", "replay needs MODEL TEST"},
        {"replay a b --timeout soon", "a time such as"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Execution run = SHELL("dstm %s", cases[i][0]);
        ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, cases[i][1]);
        ASSERT_TEXT(run.out, "");
    }
}

TEST(lost_output_is_no_success)
{
    Execution check = SHELL("dstm check \"$TOP/" COMM "\" > /dev/full");
    ASSERT_STATUS(check, 2);
    ASSERT_CONTAINS(check.err, "cannot write to standard output");
}

TEST(a_model_with_errors_leaves_nothing_behind)
{
    const char *model = scratch_write(
        "bad.yaml", "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: b}}}}\n");
    Execution check = DSTM("check", model, "--json");
    ASSERT_STATUS(check, 2);
    ASSERT_TEXT(json_text(json_parse(check.out), "result"), "invalid");
    ASSERT_STATUS(SHELL("dstm generate bad.yaml -o out"), 2);
    ASSERT_STATUS(SHELL("dstm build bad.yaml -o sim"), 2);
    ASSERT_STATUS(SHELL("dstm run bad.yaml --db history.db"), 2);
    ASSERT_TEXT(SHELL("ls -A").out, "bad.yaml\n");
}

TEST(the_generated_folder_builds_alone_whatever_the_name)
{
    write_model("'-é $(touch x); 1'");
    write_test("one", "N: 1", 1);
    Execution generate = SHELL("dstm generate model.yaml -o 'my out/c' --json");
    ASSERT_TEXT(json_text(json_parse(generate.out), "simulator"), "my out/c/-____touch_x___1-sim");
    ASSERT_STATUS(SHELL("mv my*/c moved"), 0);
    // Compiling the runtime takes long, so ours stands in unless the run is wide.
    const char *make = "PATH=${PATH#*:} make -s -C moved CFLAGS='-O0 -Werror'";
    if (!harness_wide()) {
        ASSERT_STATUS(
            SHELL("cd moved && mkdir objects && cp \"$DSTM_TEST_BUILD/runtime.a\" objects"), 0);
        make = FORMAT("%s -o objects/runtime.a LDLIBS=\"$CFLAGS\"", make);
    }
    ASSERT_STATUS(SHELL("%s", make), 0);
    ASSERT_CONTAINS(SHELL("moved/*-sim replay tests").out, "1 passed, 0 failed");
    // What has not changed is not touched, so make has nothing to do.
    ASSERT_STATUS(SHELL("dstm generate model.yaml -o moved && %s -q", make), 0);
}

TEST(generate_replaces_only_its_own_files)
{
    write_model("first");
    scratch_write("out/Makefile", "mine");
    Execution generate = SHELL("dstm generate model.yaml -o out");
    ASSERT_STATUS(generate, 2);
    ASSERT_CONTAINS(generate.err, "'out/Makefile' is in the way");
    ASSERT_TEXT(SHELL("ls -A out; cat out/Makefile").out, "Makefile\nmine");

    ASSERT_STATUS(SHELL("mv out/Makefile out/notes && dstm generate model.yaml -o out && dstm "
                        "generate model.yaml -o out -D N=2"),
                  0);
    generate = SHELL("echo '// mine' >> out/first.h; dstm generate model.yaml -o out");
    ASSERT_STATUS(generate, 2);
    ASSERT_CONTAINS(generate.err, "'out/first.h' was changed");

    write_model("second");
    ASSERT_STATUS(SHELL("dstm generate model.yaml -o out"), 0);
    ASSERT_TEXT(SHELL("LC_ALL=C ls out").out,
                "Makefile\nfirst.h\nnotes\nruntime\nsecond.c\nsecond.h\n");
}

TEST(build_writes_a_program_but_not_over_other_files)
{
    write_model("m");
    ASSERT_STATUS(SHELL("dstm build model.yaml -o sim && dstm build model.yaml -o sim"), 0);
    ASSERT_NUMBER(json_number(json_parse(SHELL("./sim run --steps 3 --json").out), "steps"), 3);
    ASSERT_STATUS(SHELL("dstm build model.yaml -o model.yaml"), 2);
    ASSERT_STATUS(SHELL("dstm build model.yaml -o ."), 2);
    ASSERT_STATUS(SHELL("dstm check model.yaml"), 0);
}

TEST(tests_of_several_variants_give_one_result)
{
    write_model("m");
    write_test("a", "N: 2", 2);
    write_test("b", "", 1);
    write_test("c", "N: 2", 1);
    Execution replay =
        SHELL("dstm replay model.yaml tests --json --junit junit.xml --db history.db");
    ASSERT_STATUS(replay, 1);
    const YamlNode *json = json_parse(replay.out);
    ASSERT_NUMBER(json_count(json, "results"), 3);
    ASSERT_TEXT(json_text(json, "results.0.verdict"), "pass");
    ASSERT_TEXT(json_text(json, "results.1.verdict"), "pass");
    ASSERT_TEXT(json_text(json, "results.2.name"), "c");
    ASSERT_NUMBER(json_number(json, "results.2.step"), 1);
    ASSERT_CONTAINS(file_text(scratch_path("junit.xml")), "tests=\"3\" failures=\"1\"");
    ASSERT_TEXT(
        SHELL("sqlite3 history.db 'SELECT count(*), count(DISTINCT variant) FROM runs'").out,
        "3|2\n");
}

TEST(the_command_line_prevails_over_a_test)
{
    write_model("m");
    write_test("a", "N: 2", 1);
    ASSERT_STATUS(SHELL("dstm replay model.yaml tests"), 1);
    ASSERT_STATUS(SHELL("dstm replay model.yaml tests -D N=1"), 0);
    ASSERT_STATUS(SHELL("dstm replay model.yaml tests --as-built"), 0);
}

TEST(a_bad_test_spoils_only_itself)
{
    write_model("m");
    write_test("a", "n: 2", 2);
    write_test("b", "", 1);
    scratch_write("tests/c.yaml", "dstm-test: 1\nsteps: [\n");
    Execution replay = SHELL("dstm replay model.yaml tests");
    ASSERT_STATUS(replay, 2);
    ASSERT_CONTAINS(replay.err,
                    "tests/a.yaml:3:13: error: the model has no constant 'n'; did you mean 'N'?");
    ASSERT_CONTAINS(replay.out, "1 passed, 0 failed, 2 not judged");
}

TEST(a_signal_reaches_the_simulator_and_passes_no_test)
{
    write_model("m");
    write_test("b", "N: 2", 2);
    CU_ASSERT_FATAL(signal(SIGHUP, SIG_DFL) != SIG_ERR); // nohup would have it ignored
    // Opening the pipe for writing returns once the first simulator has opened it for reading.
    Execution replay = SHELL("mkfifo slow; dstm replay model.yaml slow tests --json & "
                             "exec 3> slow; kill -HUP $!; wait $!");
    ASSERT_STATUS(replay, 3);
    const YamlNode *json = json_parse(replay.out);
    ASSERT_TEXT(json_text(json, "results.0.verdict"), "inconclusive");
    ASSERT_TEXT(json_text(json, "results.1.verdict"), "inconclusive");
}

TEST(a_test_may_come_through_a_pipe)
{
    const char *test = file_text(write_test("a", "", 1));
    write_model("m");
    ASSERT_CONTAINS(SHELL("echo '%s' | dstm replay model.yaml /dev/stdin", test).out, "1 passed");
}

TEST(the_example_model_passes_the_tests_of_the_paper)
{
    Execution replay = DSTM("replay", COMM, "models/comm/tests");
    ASSERT_STATUS(replay, 0);
    ASSERT_CONTAINS(replay.out, "4 passed, 0 failed\n");
}
