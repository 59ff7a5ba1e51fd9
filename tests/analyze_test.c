#include "support/sql.h"

#include <stdlib.h>
#include <string.h>

#define COMM "tests/conformance/comm/comm.yaml"
#define COIN "tests/analyze/coin.yaml"
#define CROWD "tests/analyze/crowd.yaml"
#define NEST "tests/analyze/nest.yaml"

static const char *log_of(const char *rows)
{
    return scratch_write("log.csv", FORMAT("step,channel,direction,message\n%s", rows));
}

static const char *test_of(const char *text)
{
    return scratch_write("test.yaml", FORMAT("dstm-test: 1\nname: toss\n%s", text));
}

static const char *list_of(Execution analyze, const char *key)
{
    const YamlNode *list = json_find(json_parse(analyze.out), FORMAT("results.0.%s", key));
    const char *text = list ? "" : "(absent)";
    for (size_t i = 0; list && i < list->count; i++)
        text = FORMAT("%s%s%s", text, i > 0 ? " " : "", list->items[i]->text);
    return text;
}

TEST(conformance_logs_get_the_verdicts_in_their_names)
{
    for (const char *const *log = files_matching("tests/conformance/comm/logs/*"); *log; log++) {
        harness_context(*log);
        const char *step = strstr(*log, "/fail-at-");
        Execution analyze = DSTM("analyze", COMM, *log, "--json");
        const YamlNode *json = json_parse(analyze.out);
        ASSERT_STATUS(analyze, step ? 1 : 0);
        ASSERT_TEXT(json_text(json, "results.0.verdict"), step ? "fail" : "pass");
        if (step)
            ASSERT_NUMBER(json_number(json, "results.0.step"), strtol(step + 9, NULL, 10));
    }
}

TEST(failure_shows_its_line_the_steps_before_and_what_is_allowed)
{
    Execution analyze = DSTM("analyze", COIN, log_of("1,line,in,true\n3,ask,in,0\n3,face,out,7\n"));
    ASSERT_STATUS(analyze, 1);
    ASSERT_CONTAINS(analyze.out,
                    "at step 3: the system sends 7 on face, but the closest run sends 1");
    ASSERT_CONTAINS(analyze.out, "  step 1, line 2  in   line: true\n");
    ASSERT_CONTAINS(analyze.out, "> step 3, line 4  out  face: 7\n");
    ASSERT_CONTAINS(analyze.out, "  face: 1\n        face: 0; line: true\n");
    ASSERT_CONTAINS(analyze.out, "log.csv:4\n");
}

TEST(only_what_every_explanation_fires_is_covered)
{
    Execution open = DSTM("analyze", COIN, log_of("5,,,\n"), "--json");
    ASSERT_TEXT(list_of(open, "covered"), "Coin.Start");
    ASSERT_TEXT(list_of(open, "requirements"), "Tossed");
    ASSERT_CONTAINS(open.err, "'tails' (coin.yaml:9) is violated in step 1: not heads (in some");

    Execution heads = DSTM("analyze", COIN, log_of("5,ask,in,0\n5,face,out,1\n"), "--json");
    ASSERT_STATUS(heads, 0);
    ASSERT_TEXT(list_of(heads, "covered"), "Coin.Start Coin.Heads Coin.ShowHeads");
    ASSERT_CONTAINS(heads.err, "violated in step 1: not heads\n");

    Execution tails =
        DSTM("analyze", COIN, log_of("5,ask,in,0\n5,face,out,0\n5,line,out,true\n"), "--json");
    ASSERT_TEXT(list_of(tails, "covered"), "Coin.Start Coin.Tails Coin.ShowTails");
    ASSERT_TEXT(tails.err, "");
}

TEST(fault_and_blocked_input_explain_nothing)
{
    Execution fault = DSTM("analyze", COIN, log_of("2,ask,in,0\n2,face,out,1\n3,ask,in,1\n"));
    ASSERT_STATUS(fault, 1);
    ASSERT_CONTAINS(fault.out, "at step 3: the model faults");
    ASSERT_CONTAINS(fault.out, "division by zero");

    Execution blocked = DSTM("analyze", COIN,
                             log_of("2,ask,in,0\n2,face,out,0\n2,line,out,true\n3,line,in,true\n"));
    ASSERT_STATUS(blocked, 1);
    ASSERT_CONTAINS(blocked.out, "at step 3: there is an input on line");
}

TEST(choices_with_one_result_do_not_multiply)
{
    Execution analyze = DSTM("analyze", CROWD, log_of("3,,,\n"), "--json");
    ASSERT_STATUS(analyze, 0);
    ASSERT_TEXT(list_of(analyze, "covered"), "Crowd.Start Walker.Start");
    ASSERT_TEXT(list_of(analyze, "requirements"), "Passed");
}

TEST(limits_give_no_verdict)
{
    static const char *const limits[][2] = {
        {"--max-states", "1000"}, {"--max-memory", "1M"}, {"--timeout", "0.3"}};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        Execution analyze = DSTM("analyze", CROWD, log_of("2,split,in,true\n"), "--json",
                                 limits[i][0], limits[i][1]);
        ASSERT_STATUS(analyze, 3);
        ASSERT_CONTAINS(json_text(json_parse(analyze.out), "results.0.reason"), limits[i][0]);
        ASSERT_TEXT(list_of(analyze, "covered"), "");
    }
}

TEST(run_lost_to_the_instance_limit_proves_nothing)
{
    ASSERT_STATUS(DSTM("analyze", NEST, log_of("2,way,out,2\n")), 0);
    Execution lost = DSTM("analyze", NEST, log_of("2,way,out,2\n"), "--max-instances", "2");
    ASSERT_STATUS(lost, 3);
    ASSERT_CONTAINS(lost.out, "--max-instances");

    Execution kept = DSTM("analyze", NEST, log_of("1,,,\n"), "--max-instances", "2", "--json");
    ASSERT_STATUS(kept, 0);
    ASSERT_TEXT(list_of(kept, "covered"), "Main.Start");
}

WIDE_TEST(thirty_trains_in_lock_step_stay_few)
{
    const char *rows = "";
    for (int i = 0; i < 30; i++)
        rows =
            FORMAT("%s%d,request,in,\"Request<fromTrain[%d], toTrain[%d]>\"\n", rows, i + 1, i, i);
    for (int i = 0; i < 60; i++)
        rows = FORMAT("%s%d,fromTrain[%d],in,\"%s\"\n", rows, 32 + i / 30, i % 30,
                      i < 30 ? "MAck<Ack, true>" : "<SessionEstablished, L0, 1, 1>");
    const char *log = scratch_path("trains.csv");
    ASSERT_STATUS(DSTM("run", COMM, "-DMaxTrains=30", "--seed", "1", "--quiet", "--log", log,
                       "--inputs", log_of(FORMAT("%s90,,,\n", rows))),
                  0);
    Execution analyze = DSTM("analyze", COMM, "-DMaxTrains=30", log, "--max-states", "31");
    ASSERT_STATUS(analyze, 0);
    ASSERT_CONTAINS(analyze.out, "ManageTrain.T08");
    ASSERT_LACKS(analyze.out, "CentralControl.T02");
}

TEST(pipe_is_judged_as_it_comes)
{
    Execution whole = SHELL("dstm run $TOP/" COMM " --seed 3 --steps 20000 --quiet --log - | "
                            "dstm analyze $TOP/" COMM " -");
    ASSERT_STATUS(whole, 0);
    ASSERT_CONTAINS(whole.out, "pass  <stdin> (20000 steps)");

    Execution endless = SHELL("(echo step,channel,message; echo 1,face,1; yes 2,,) | "
                              "dstm analyze $TOP/" COIN " -");
    ASSERT_STATUS(endless, 1);
}

TEST(test_is_met_by_a_run_that_explains_the_whole_log)
{
    static const char heads[] = "steps: [{fire: [Coin#1 Heads]}]\n";
    static const char asked[] = "steps: [{step: 2, inputs: {ask: 0}, outputs: {face: 1}}]\n";
    static const char tails_log[] = "2,ask,in,0\n2,face,out,0\n2,line,out,true\n";
    static const struct {
        const char *test, *rows;
        int status, step;
        const char *words;
    } cases[] = {
        {heads, "2,ask,in,0\n2,face,out,1\n", 0, 0, "\"unproved\": []"},
        {heads, "1,,,\n", 0, 0, "\"unproved\": [\"Coin.Heads\"]"},
        {heads, tails_log, 3, 2, "no run that meets the test explains this step"},
        {heads, "0,,,\n", 3, 1, "the log ends with step 0"},
        {heads, "1,ask,in,0\n", 3, 1, "gets 0 on ask where the test has nothing"},
        {heads, "9,face,out,1\n", 1, 9, "\"conforms\": false"},
        {asked, "2,ask,in,0\n2,face,out,1\n9,,,\n", 0, 0, "\"steps\": 9"},
        {asked, tails_log, 3, 2, "sends 0 on face where the test has 1"},
        {"steps: [{fire: []}]\n", "1,,,\n", 3, 1, "no run that explains it meets"},
        {"steps: [{variables: {heads: true}, active: [Coin.up]}]\n", "1,,,\n", 0, 0,
         "\"unproved\": [\"variables\", \"active\"]"},
        {"covers: [Coin.Heads, Coin.Tails]\nsteps: [{step: 1}]\n", "1,,,\n", 3, 1, "must cover"},
        {"covers: [Coin.ShowHeads]\nsteps: [{step: 1}]\n", "2,ask,in,0\n2,face,out,1\n", 3, 1,
         "must cover Coin.ShowHeads"},
        {"violation: {kind: invariant}\nsteps: [{step: 1}]\n", "1,,,\n", 0, 0,
         "\"unproved\": [\"violation\"]"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(FORMAT("case %zu", i));
        Execution analyze = DSTM("analyze", COIN, log_of(cases[i].rows), "--json", "--test",
                                 test_of(cases[i].test));
        ASSERT_STATUS(analyze, cases[i].status);
        ASSERT_CONTAINS(analyze.out, cases[i].words);
        if (cases[i].status != 0)
            ASSERT_NUMBER(json_number(json_parse(analyze.out), "results.0.step"), cases[i].step);
    }
    ASSERT_STATUS(DSTM("analyze", COIN, log_of("1,,,\n"), "--test", test_of(heads), "--certain"),
                  3);
    ASSERT_STATUS(
        DSTM("analyze", COIN, log_of(cases[0].rows), "--test", test_of(heads), "--certain"), 0);
}

// Each transition is certain to fire, but not when the test says.
TEST(firing_in_another_step_is_not_proved)
{
    const char *model = scratch_write(
        "late.yaml",
        "channels: {done: {kind: output, type: Bool}}\n"
        "machines:\n"
        "  M:\n"
        "    nodes: [a, b]\n"
        "    variables: {waits: Int, has_worked: Bool}\n"
        "    transitions:\n"
        "      Start: {from: initial, to: a}\n"
        "      Wait: {from: a, to: a, guard: waits == 0, do: waits := 1}\n"
        "      Work: {from: a, to: a, guard: not has_worked, do: has_worked := true}\n"
        "      End: {from: a, to: b, guard: waits == 1 and has_worked, do: done!<true>}\n");
    static const char *const cases[][2] = {
        {"steps: [{fire: [M Work]}, {fire: [M Wait]}]\n", "fire"},
        {"steps: [{fire-at-least: [M.Work]}]\n", "fire"},
        {"covers: [M.Work]\nsteps: [{step: 1}]\n", "covers"},
        {"covers: [M.Work]\nsteps: [{step: 3, fire: [M End]}, {step: 4, fire: []}]\n", ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        Execution analyze = DSTM("analyze", model, log_of("3,done,out,true\n4,,,\n"), "--json",
                                 "--certain", "--test", test_of(cases[i][0]));
        ASSERT_STATUS(analyze, *cases[i][1] ? 3 : 0);
        ASSERT_TEXT(list_of(analyze, "unproved"), cases[i][1]);
    }
}

// Every way has one result and is sure to take Over, so only a count of the firings tells.
WIDE_TEST(number_of_firings_is_proved_where_tries_were_merged)
{
    const char *model = scratch_write(
        "herd.yaml", "machines:\n"
                     "  Herd:\n"
                     "    boxes: {all: {machine: M, count: 12, index: i}}\n"
                     "    transitions: {Start: {from: initial, to: all, with: {id: i}}}\n"
                     "  M:\n"
                     "    parameters: {id: Int}\n"
                     "    nodes: [a, b]\n"
                     "    transitions:\n"
                     "      Start: {from: initial, to: a}\n"
                     "      Over: {from: a, to: b}\n"
                     "      Under: {from: a, to: b, guard: id > 1}\n");
    Execution two = DSTM("analyze", model, log_of("1,,,\n"), "--json", "--test",
                         test_of("steps: [{fire-at-least: [M.Over, M.Over]}]\n"));
    ASSERT_TEXT(list_of(two, "unproved"), "");
    Execution three = DSTM("analyze", model, log_of("1,,,\n"), "--json", "--test",
                           test_of("steps: [{fire-at-least: [M.Over, M.Over, M.Over]}]\n"));
    ASSERT_TEXT(list_of(three, "unproved"), "fire");
}

TEST(timeout_ends_the_wait_for_a_pipe)
{
    static const char *const writers[] = {
        "", "exec 3<> pipe;", "exec 3<> pipe; printf 'step,channel,message\\n1,ask,0\\n' >&3;",
        "(echo step,channel,message; exec yes 1,,) > pipe &"};
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        Execution analyze =
            SHELL("rm -f pipe; mkfifo pipe; %s dstm analyze $TOP/" COIN " pipe --timeout 0.2",
                  writers[i]);
        ASSERT_STATUS(analyze, 3);
        ASSERT_CONTAINS(analyze.out, "--timeout");
    }
}

TEST(unproved_pass_and_counterexample_stand_out_in_history_and_report)
{
    static const char *const runs[][2] = {
        {"requirements: [Sure]\nsteps: [{fire: [Coin Tails]}]\n",
         "2,ask,in,0\n2,face,out,0\n2,line,out,true\n"},
        {"requirements: [Open]\nsteps: [{fire: [Coin Heads]}]\n", "1,,,\n"},
        {"requirements: [Wrong]\nviolation: {kind: invariant}\nsteps: [{step: 1}]\n", "1,,,\n"}};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        ASSERT_STATUS(DSTM("analyze", COIN, log_of(runs[i][1]), "--test", test_of(runs[i][0]),
                           "--db", scratch_path("h.db"), "--junit", scratch_path("out.xml")),
                      0);
    ASSERT_CONTAINS(file_text(scratch_path("out.xml")), "<system-out>possible, but not proved");
    ASSERT_TEXT(sql_rows("h.db", "SELECT verdict, caveat FROM runs"),
                "pass|-\npass|unproved\npass|counterexample\n");
    ASSERT_CONTAINS(SHELL("dstm history h.db runs --csv").out, ",pass,unproved,");
    ASSERT_CONTAINS(SHELL("dstm history h.db requirements --csv").out, ",unproved\n");
    ASSERT_STATUS(
        SHELL("dstm report h.db -o r.csv --table requirements && dstm report h.db -o r.html"), 0);
    const char *table = file_text(scratch_path("r.csv"));
    ASSERT_CONTAINS(table, ",Sure,passed,");
    ASSERT_CONTAINS(table, ",Open,unproved,");
    ASSERT_CONTAINS(table, ",Wrong,failed,");
    ASSERT_CONTAINS(file_text(scratch_path("r.html")), "not proved by the messages: Coin.Heads");
    ASSERT_CONTAINS(file_text(scratch_path("r.html")), "not known to have fired");
    ASSERT_CONTAINS(SHELL("dstm history h.db test 1").out, "Sure");
    ASSERT_LACKS(SHELL("dstm history h.db test 3").out, "Wrong");
}

TEST(log_without_rows_is_inconclusive)
{
    Execution empty = DSTM("analyze", COIN, log_of(",,,\n"), scratch_write("log.jsonl", "{}\n"));
    ASSERT_STATUS(empty, 3);
    ASSERT_CONTAINS(empty.out, "nothing to judge");
    ASSERT_CONTAINS(empty.out, "0 passed");
    ASSERT_STATUS(DSTM("analyze", COIN, log_of("0,,,\n")), 0);
}

TEST(bad_log_is_not_judged_and_the_others_are)
{
    const char *bad = scratch_write("bad.csv", "step,channel,message\n1,ask,0\n2,fase,1\n");
    Execution analyze = DSTM("analyze", COIN, bad, "missing.csv", log_of("1,,,\n"));
    ASSERT_STATUS(analyze, 2);
    ASSERT_CONTAINS(analyze.err, "bad.csv:3:3: error:");
    ASSERT_CONTAINS(analyze.out, "1 passed, 0 failed, 2 not judged");
}

TEST(history_and_junit_keep_the_verdicts)
{
    const char *good = scratch_write("<b>'); --.csv", "time,step,channel,message\n"
                                                      "8:00,2,ask,0\n8:01,2,face,1\n");
    Execution analyze = DSTM("analyze", COIN, good, log_of("4,face,out,1\n"), "--db",
                             scratch_path("h.db"), "--junit", scratch_path("out.xml"));
    ASSERT_STATUS(analyze, 1);
    ASSERT_TEXT(sql_rows("h.db", "SELECT verdict, steps, failing_step, observed FROM runs"),
                "pass|2|-|1\nfail|4|4|1\n");
    ASSERT_TEXT(sql_rows("h.db", "SELECT step, channel, direction, message FROM messages"),
                "2|ask|in|0\n2|face|out|1\n4|face|out|1\n");
    ASSERT_TEXT(sql_rows("h.db", "SELECT transition FROM coverage WHERE firings > 0 ORDER BY 1"),
                "Heads\nShowHeads\nStart\n");
    const char *xml = file_text(scratch_path("out.xml"));
    ASSERT_CONTAINS(xml, "name=\"analyze\" tests=\"2\" failures=\"1\"");
    ASSERT_LACKS(xml, "<b>");
}
