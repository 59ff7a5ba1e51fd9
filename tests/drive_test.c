#include "support/sql.h"

#define COMM "models/comm/comm.yaml"
#define COIN "tests/analyze/coin.yaml"

static const char *write_test(void)
{
    return scratch_write("heads.yaml", "dstm-test: 1\nname: heads\nsteps:\n"
                                       "  - {step: 2, inputs: {ask: 0}, outputs: {face: 1}}\n"
                                       "  - inputs: {line: false}\n");
}

// A program that is silent but for step 2, in which it runs the command.
static const char *script_with(const char *command)
{
    return FORMAT("while read -r line; do echo \"$line\" >> '%s'; "
                  "case $line in *ask*) %s;; *) echo '{}';; esac; done",
                  scratch_path("requests"), command);
}

static Execution drive(const char *script)
{
    return DSTM("drive", COIN, write_test(), "--", "sh", "-c", script);
}

static Execution answer_with(const char *line)
{
    return drive(script_with(FORMAT("printf '%%s\\n' '%s'", line)));
}

#define HEADS "echo '{\"outputs\": {\"face\": 1}}'"

TEST(example_passes_the_generated_tests_and_they_find_its_bug)
{
    const char *controller = scratch_path("controller"), *tests = scratch_path("tests");
    ASSERT_STATUS(EXECUTE("cc", "-std=c11", "-Wall", "-Wextra", "-Wconversion", "-Wpedantic",
                          "-Werror", "-o", controller, "models/comm/controller.c"),
                  0);
    ASSERT_STATUS(DSTM("testgen", COMM, "-o", tests), 0);
    Execution sound = DSTM("drive", COMM, tests, "models/comm/tests", "--", controller);
    ASSERT_STATUS(sound, 0);
    ASSERT_CONTAINS(sound.out, "53 passed, 0 failed");

    Execution faulty = DSTM("drive", COMM, tests, "--db", scratch_path("h.db"), "--junit",
                            scratch_path("out.xml"), "--", controller, "--bug");
    ASSERT_STATUS(faulty, 1);
    ASSERT_TEXT(
        sql_rows("h.db", "SELECT test, command, failing_step FROM runs WHERE verdict = 'fail'"),
        "Comm.T02|drive|5\n");
    ASSERT_CONTAINS(file_text(scratch_path("out.xml")),
                    "name=\"drive\" tests=\"49\" failures=\"1\"");
}

TEST(requests_are_as_documented)
{
    ASSERT_STATUS(drive(script_with(HEADS)), 0);
    ASSERT_TEXT(file_text(scratch_path("requests")),
                "{\"step\": 0, \"inputs\": {}, \"test\": \"heads\", \"semantics\": \"token\", "
                "\"constants\": {}}\n"
                "{\"step\": 1, \"inputs\": {}}\n"
                "{\"step\": 2, \"inputs\": {\"ask\": \"0\"}}\n"
                "{\"step\": 3, \"inputs\": {\"line\": \"false\"}}\n");
}

TEST(other_legal_way_is_inconclusive_and_a_full_channel_gets_no_input)
{
    Execution tails = answer_with("{\"outputs\": {\"face\": 0, \"line\": true}}");
    ASSERT_STATUS(tails, 3);
    ASSERT_CONTAINS(tails.out, "at step 2: it conforms, but the system sends 0 on face");
    ASSERT_CONTAINS(file_text(scratch_path("requests")), "{\"step\": 3, \"inputs\": {}}\n");
}

TEST(answers_may_take_several_forms)
{
    static const char *const answers[] = {
        "{\"step\":2,\"outputs\":{\"face\":\"1\",\"line\":null},\"time\":[8,0]}",
        "{\"outputs\": {\"face\": 1}, \"log\":\"\\ud83d\\udea6 \\ud83d \\u0000 \x7f\",\"v\":NaN}",
        "{outputs: {face: 1, line: null}}",
        "\r\n\t{\"outputs\": [{\"channel\": \"face\", \"message\": 1}],\t\"step\": 2.0}\r"};
    for (size_t i = 0; i < COUNT_OF(answers); i++)
        ASSERT_STATUS(answer_with(answers[i]), 0);
}

TEST(nonsense_fails)
{
    static const char *const cases[][2] = {
        {"ready", "not one JSON object"},
        {"{\"outputs\": {\"face\": 1}", "not one JSON object"},
        {"{\"outputs\": {\"face\": 1, \"face\": 0}}", "distinct keys"},
        {"{\"step\": 1}", "it is for step '1'"},
        {"{\"output\": {\"face\": 1}}", "no 'outputs'"},
        {"{\"outputs\": {}, \"face\": 1}", "belongs within 'outputs'"},
        {"{\"outputs\": {\"fase\": 1}}", "did you mean 'face'?"},
        {"{\"outputs\": {\"ask\": 1}}", "'ask' is no output channel"},
        {"{\"outputs\": {\"face\": \"heads\"}}", "makes no sense"},
        {"{\"outputs\": {\"face\": [1]}}", "must be a text"},
        {"{\"outputs\": [1]}", "needs a 'channel'"},
        {"{\"outputs\": {\"face\": 1}} # {\"line\": true}", "not one JSON object"},
        {"{\"outputs\": {\"face\": 1}, \"outputs\": {}}", "distinct keys"},
        {"{\"outputs\": {\"face\": 1}, \"Outputs\": {\"line\": true}}", "beside 'outputs'"},
        {"{\"outputs\": {}, \"channel\": \"face\", \"message\": 1}", "beside 'outputs'"},
        {"{\"outputs\": 1, \"output\": [\"a line of text is no message\"]}", "must be an object"},
        {"{\"outputs\": [{\"channel\": \"face\", \"message\": 1, \"line\": true}]}",
         "'line' belongs"},
        {"{\"outputs\": {\"face\": 1, \"line\":}}", "expected a message"},
        {"{\"outputs\": 1}", "must be an object"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Execution run = answer_with(cases[i][0]);
        ASSERT_STATUS(run, 1);
        ASSERT_CONTAINS(run.out, "FAIL  heads at step 2");
        ASSERT_CONTAINS(run.out, cases[i][1]);
    }
}

TEST(misbehaviour_fails_its_test_and_the_campaign_goes_on)
{
    static const char *const cases[][2] = {
        {"echo last words >&2; kill -KILL $$", "crashed (signal 9"},
        {"echo last words >&2; sleep 60 & exit 7", "exited with status 7"},
        {"echo last words >&2; yes | tr -d '\\n'", "more than 1 MiB"},
        {"echo last words >&2; " HEADS "; yes {}", "more lines than it was asked for"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Execution run = DSTM("drive", COIN, write_test(), write_test(), "--", "sh", "-c",
                             script_with(cases[i][0]));
        ASSERT_STATUS(run, 1);
        ASSERT_CONTAINS(run.out, cases[i][1]);
        ASSERT_CONTAINS(run.out, "  last words\n");
        ASSERT_CONTAINS(run.out, "0 passed, 2 failed");
    }
}

TEST(hang_times_out_even_in_a_flood)
{
    static const char *const scripts[] = {"sleep 60", "yes >&2", "yes ''", "printf '{}'; sleep 60"};
    for (size_t i = 0; i < COUNT_OF(scripts); i++) {
        Execution run =
            DSTM("drive", COIN, write_test(), "--timeout", "0.1", "--", "sh", "-c", scripts[i]);
        ASSERT_STATUS(run, 1);
        ASSERT_CONTAINS(run.out, "at step 0: the program gave no answer within 0.1 s");
    }
}

TEST(full_error_pipe_does_not_block)
{
    ASSERT_STATUS(drive(script_with("head -c 1000000 /dev/zero >&2; " HEADS)), 0);
}

// `cat` ends only when every process that inherited descriptor 3 is gone.
TEST(children_of_the_program_are_killed)
{
    write_test();
    Execution run = SHELL("dstm drive $TOP/" COIN " heads.yaml --timeout 0.3 -- "
                          "sh -c '(sleep 5; echo survived >&3) & wait' 3>&1 | cat");
    ASSERT_CONTAINS(run.out, "1 failed");
    ASSERT_LACKS(run.out, "survived");
}

TEST(missing_program_is_bad_usage)
{
    Execution run = DSTM("drive", COIN, write_test(), "--", "echo hello");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.out, "cannot run 'echo hello'");
    ASSERT_STATUS(DSTM("drive", COIN, write_test()), 2);
}
