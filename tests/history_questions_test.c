// `dstm history FILE QUESTION...`
#include "support/sql.h"

#include <inttypes.h>
#include <string.h>

#define COMM "models/comm/comm.yaml"
#define PUMP "tests/fixtures/pump.yaml"
#define RULE(name) FORMAT("tests/conformance/rules/%s.yaml", name)
#define DB scratch_path("h.db")
#define ASK(...) DSTM("history", DB, __VA_ARGS__)
#define ASSERT_CSV(expected, ...) ASSERT_TEXT(rows_of(ASK(__VA_ARGS__, "--csv")), expected)
#define ASSERT_REFUSED(reason, ...) assert_refused(ASK(__VA_ARGS__), reason)

static const char *rows_of(Execution answer)
{
    ASSERT_STATUS(answer, 0);
    const char *header_end = strchr(answer.out, '\n');
    return header_end ? header_end + 1 : "no header";
}

static void assert_refused(Execution answer, const char *reason)
{
    ASSERT_STATUS(answer, 2);
    ASSERT_CONTAINS(answer.err, reason);
    ASSERT_TEXT(answer.out, "");
}

static void replay_table7(void)
{
    ASSERT_STATUS(DSTM("replay", COMM, "models/comm/tests/table7.yaml", "--db", DB), 0);
}

TEST(timeline_is_filtered_by_step_instance_and_channel)
{
    replay_table7();
    ASSERT_CSV("5,1,input,,,request,\"Request<fromTrain[0], toTrain[0]>\"\n"
               "5,2,fire,1,Comm,T02,idle -> idle\n5,3,send,1,Comm,answer,refused\n",
               "timeline", "table7", "--step=5");
    const YamlNode *json = json_parse(ASK("timeline", "--instance=3", "--json").out);
    ASSERT_NUMBER(json_count(json, "rows"), 2);
    ASSERT_TEXT(json_text(json, "rows.0.event"), "start");
    ASSERT_TEXT(json_text(json, "rows.1.detail"), "initial -> idle");
    json = json_parse(ASK("timeline", "1", "--channel=answer", "--from=2", "--to=4", "--json").out);
    ASSERT_NUMBER(json_count(json, "rows"), 3);
    ASSERT_NUMBER(json_number(json, "rows.0.step"), 2);
    ASSERT_CSV("", "timeline", "--channel=toTrain");
}

TEST(a_slip_is_an_error_and_not_an_empty_answer)
{
    replay_table7();
    ASSERT_REFUSED("did you mean 'timeline'?", "timelime");
    ASSERT_REFUSED("did you mean 'table7'?", "timeline", "tabel7");
    ASSERT_REFUSED("no run or test '2'", "tree", "2");
    ASSERT_REFUSED("no step 6", "tree", "--step=6");
    ASSERT_REFUSED("no instance 6", "timeline", "--instance=6");
    ASSERT_REFUSED("no channel 'answe'", "timeline", "--channel=answe");
    ASSERT_REFUSED("does not take --step", "coverage", "--step=1");
    ASSERT_REFUSED("--from is after --to", "timeline", "--from=2", "--to=1");
    ASSERT_REFUSED("takes RUN RUN", "diff", "1");
    ASSERT_REFUSED("must not replace", "runs", "-o", DB);
}

TEST(tree_comes_depth_first)
{
    ASSERT_STATUS(DSTM("run", RULE("recursion"), "--steps=20", "--db", DB), 0);
    ASSERT_TEXT(ASK("tree", "--step=1").out,
                "machine        instance  at    parent  box    parameters\n"
                "Main                  1\n"
                "  Factorial           2             1  call   {\"n\": 5}\n"
                "    Factorial         3  test       2  inner  {\"n\": 4}\n");
    ASSERT_CSV(",,result,120\n", "variables");
    ASSERT_CSV("0,Main,1,done,,,\n", "tree");
}

TEST(tree_puts_children_below_their_own_parent)
{
    const char *log = scratch_write("in.csv", "step,channel,message\n"
                                              "1,request,\"<fromTrain[0], toTrain[0]>\"\n"
                                              "2,request,\"<fromTrain[1], toTrain[1]>\"\n3,,\n");
    ASSERT_STATUS(DSTM("run", "models/comm/comm.yaml", "--inputs", log, "--db", DB), 0);
    ASSERT_TEXT(SHELL("dstm history '%s' tree --csv | cut -d, -f1,3,5", DB).out,
                "depth,instance,parent\n0,1,\n1,2,1\n2,4,2\n1,3,1\n2,5,3\n");
}

static void assert_pump_state(int64_t step)
{
    static const char *const places[] = {"young", "old", "done"};
    const int64_t k = step / 3, phase = step % 3, n = k + (phase > 0);
    const char *option = FORMAT("--step=%" PRId64, step);
    harness_context(option);
    ASSERT_CSV(FORMAT("0,Main,1,,,,\n1,Worker,%" PRId64 ",%s,1,work,\"{\"\"born\"\": %" PRId64
                      "}\"\n",
                      k + 2, places[phase], k),
               "tree", option);
    ASSERT_CSV(FORMAT(",,n,%" PRId64 "\n%" PRId64 ",Worker,born,%" PRId64 "\n%" PRId64
                      ",Worker,age,%" PRId64 "\n",
                      n, k + 2, k, k + 2, 10 + phase),
               "variables", option);
    const char *queue = "";
    for (int64_t length = phase == 1 ? 3 : 2, i = 1; i <= length; i++)
        queue = FORMAT("%squeue,%" PRId64 ",%" PRId64 "\n", queue, i, n - length + i);
    ASSERT_CSV(queue, "queues", option);
}

TEST(state_is_right_before_at_and_after_a_snapshot)
{
    ASSERT_STATUS(DSTM("run", PUMP, "--quiet", "--steps=30000", "--db", scratch_path("a.db")), 0);
    // By way of a merge, which moves every event.
    replay_table7();
    ASSERT_STATUS(ASK("merge", scratch_path("a.db")), 0);
    const int64_t snapshot = sql_number("h.db", "SELECT max(step) FROM raw_snapshot");
    CU_ASSERT(snapshot > 20000);
    for (int64_t step = snapshot - 1; step <= snapshot + 3; step++)
        assert_pump_state(step);
    assert_pump_state(7);
    assert_pump_state(30000);
}

TEST(a_faulting_step_has_no_state)
{
    ASSERT_STATUS(DSTM("run", RULE("fault-division"), "--db", DB), 1);
    ASSERT_CONTAINS(ASK("variables", "--csv").out, "\n,,n,2\n,,big,6\n,,small,0\n,,cell[0],0\n");
    ASSERT_REFUSED("fault", "variables", "--step=3");
    ASSERT_CONTAINS(ASK("failures").out, "division by zero");
}

TEST(instances_tell_who_ended_them_and_why)
{
    const char *model =
        scratch_write("m.yaml", "machines:\n"
                                "  Main:\n"
                                "    nodes: [idle]\n"
                                "    boxes: {quick: Quick, slow: Slow}\n"
                                "    transitions:\n"
                                "      T1: {from: initial, to: quick}\n"
                                "      T2: {from: quick, to: slow, do: stop!<true>}\n"
                                "      T3: {from: slow, to: idle, trigger: \"stop?\"}\n"
                                "  Quick:\n"
                                "    exits: [done]\n"
                                "    transitions: {T1: {from: initial, to: done}}\n"
                                "  Slow:\n"
                                "    nodes: [busy]\n"
                                "    transitions: {T1: {from: initial, to: busy}}\n"
                                "channels: {stop: {type: Bool}}\n");
    ASSERT_STATUS(DSTM("run", model, "--steps=2", "--db", DB), 0);
    ASSERT_CSV("1,Main,,,0,,,,,\n2,Quick,1,quick,0,1,returned,1,Main.T2,\n"
               "3,Slow,1,slow,1,2,preempted,1,Main.T3,\n",
               "instances");
    ASSERT_CSV("3,Slow,1,slow,1,2,preempted,1,Main.T3,\n", "instances", "--instance=3");
}

TEST(lost_messages_are_listed)
{
    ASSERT_STATUS(DSTM("run", RULE("channels"), "--steps=2", "--db", DB), 0);
    const YamlNode *json = json_parse(ASK("lost", "--json").out);
    ASSERT_NUMBER(json_count(json, "rows"), 2);
    ASSERT_TEXT(json_text(json, "rows.0.message"), "Data<6>");
    ASSERT_TEXT(json_text(json, "rows.1.machine"), "Main");
    ASSERT_NUMBER(json_count(json_parse(ASK("lost", "--channel=bus", "--json").out), "rows"), 1);
    ASSERT_CSV("queue,1,Ping\nqueue,2,Data<5>\n", "queues", "--step=0");
    ASSERT_CSV("", "queues", "--step=2");
}

TEST(requirements_show_what_a_test_claims_and_what_it_fires)
{
    replay_table7();
    const char *idle = scratch_write(
        "idle.yaml", "dstm-test: 1\nname: idle\nrequirements: [Req03]\nsteps: [{step: 1}]\n");
    ASSERT_STATUS(DSTM("replay", COMM, idle, "--db", DB), 0);
    const char *answer = ASK("requirements", "--csv").out;
    ASSERT_CONTAINS(answer, ",Req01,,,untested,1,0,A session");
    ASSERT_CONTAINS(answer, ",Req03,1,table7,pass,1,1,");
    ASSERT_CONTAINS(answer, ",Req03,2,idle,pass,1,0,");
    ASSERT_CONTAINS(ASK("coverage", "--csv").out, ",Comm,T01,2,2\n");
    ASSERT_CONTAINS(ASK("coverage", "idle", "--csv").out, "\n2,Comm,T01,1\n2,Comm,T02,0\n");
}

TEST(diff_finds_the_first_difference)
{
    replay_table7();
    replay_table7();
    ASSERT_CSV("", "diff", "1", "2");
    ASSERT_STATUS(SHELL("sed 's/fromTrain.2./fromTrain[1]/' \"$TOP/models/comm/tests/table7.yaml\" "
                        "> t.yaml; dstm replay \"$TOP/" COMM "\" t.yaml --db h.db"),
                  0);
    ASSERT_CSV("1,3,input,,,request,\"Request<fromTrain[2], toTrain[2]>\"\n"
               "3,3,input,,,request,\"Request<fromTrain[1], toTrain[2]>\"\n",
               "diff", "1", "3");
    ASSERT_STATUS(DSTM("run", PUMP, "--steps=1", "--db", DB), 0);
    ASSERT_STATUS(DSTM("run", PUMP, "--steps=2", "--db", DB), 0);
    ASSERT_CSV("4,2,run is over,,,,\n5,2,fire,2,Worker,T3,old -> done\n", "diff", "4", "5");
}

static void assert_round_trip(const char *model, int status)
{
    harness_context(model);
    ASSERT_STATUS(SHELL("rm -f h.db"), 0);
    ASSERT_STATUS(DSTM("run", model, "--quiet", "--steps=200", "--seed=3", "--db", DB), status);
    ASSERT_STATUS(ASK("test", "-o", scratch_path("test.yaml")), 0);
    ASSERT_STATUS(DSTM("replay", model, scratch_path("test.yaml"), "--db", DB), 0);
    ASSERT_CSV("", "diff", "1", "2");
}

TEST(a_run_comes_back_as_a_test_of_that_run)
{
    assert_round_trip(COMM, 0);
    assert_round_trip(RULE("channels"), 0);
    assert_round_trip(RULE("fault-division"), 1);
    ASSERT_CONTAINS(ASK("test", "1").out, "violation:\n  kind: fault\n  name: Main.T2\n");
}

TEST(sql_cannot_change_anything)
{
    replay_table7();
    ASSERT_STATUS(SHELL("cp h.db before"), 0);
    const char *const changes[] = {
        "DELETE FROM raw_run",
        "DROP VIEW runs",
        "WITH a AS (SELECT 1) INSERT INTO raw_count SELECT 9, 9, 9 FROM a",
        "CREATE TEMP TABLE t (a)",
        "PRAGMA user_version = 3",
        "PRAGMA query_only = OFF",
        "PRAGMA journal_mode = WAL",
        "COMMIT",
        FORMAT("VACUUM INTO '%s'", scratch_path("copy.db")),
        FORMAT("ATTACH '%s' AS a", scratch_path("copy.db"))};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        ASSERT_REFUSED("may only read", "sql", changes[i]);
    ASSERT_REFUSED("exactly one", "sql", "SELECT 1; DELETE FROM raw_run");
    ASSERT_REFUSED("exactly one", "sql", " ");
    ASSERT_REFUSED("no such column", "sql", "SELECT \"verdikt\" FROM runs");
    ASSERT_REFUSED("overflow", "sql", "SELECT abs(-9223372036854775807 - 1)", "--json");
    ASSERT_TEXT(SHELL("cmp h.db before && ls").out, "before\nh.db\n");
    ASSERT_CSV("2\n", "sql", "PRAGMA user_version; -- a comment");
    ASSERT_CSV("4\n", "sql",
               "SELECT count(*) FROM instances, json_each(parameters) WHERE key = 'rx'");
}

TEST(text_stays_text_in_every_format)
{
    const char *test =
        scratch_write("t.yaml", "dstm-test: 1\nname: \"'); DROP TABLE raw_run; --\"\n"
                                "requirements: [\"=1+1\"]\nsteps: [{step: 1}]\n");
    ASSERT_STATUS(DSTM("replay", COMM, test, "--db", DB), 0);
    ASSERT_CONTAINS(ASK("requirements", "--csv").out,
                    ",'=1+1,1,\"'); DROP TABLE raw_run; --\",pass,");
    ASSERT_CSV("'@a,' +b,'-1+1,-5,-5,-0.5\n", "sql", "SELECT '@a', ' +b', '-1+1', '-5', -5, -0.5");
    ASSERT_TEXT(ASK("sql", "SELECT 'a\"' AS x, NULL AS x, x'00ff' AS y, 9e999 AS z", "--json").out,
                "{\"columns\": [\"x\", \"x:2\", \"y\", \"z\"], \"rows\": [\n"
                "  {\"x\": \"a\\\"\", \"x:2\": null, \"y\": \"00ff\", \"z\": \"Inf\"}\n]}\n");
    ASSERT_LACKS(ASK("sql", "SELECT char(27) || '[2J' AS x").out, "\033");
    ASSERT_STATUS(ASK("test", "-o", test), 0);
    ASSERT_STATUS(DSTM("replay", COMM, test, "--db", DB), 0);
    ASSERT_CSV("2\n", "sql",
               "SELECT sum(test LIKE '%DROP%') FROM requirements WHERE requirement = '=1+1'");
}

TEST(a_long_table_is_whole_and_a_lost_answer_is_an_error)
{
    ASSERT_STATUS(DSTM("run", PUMP, "--quiet", "--steps=2500", "--db", DB), 0);
    ASSERT_TEXT(SHELL("dstm history h.db sql 'SELECT DISTINCT step FROM firings' | wc -l").out,
                "2502\n");
    ASSERT_STATUS(SHELL("dstm history h.db timeline > /dev/full"), 2);
}

TEST(merge_copies_every_row_once)
{
    ASSERT_STATUS(SHELL("cp \"$TOP/tests/fixtures/history-v1.db\" a.db"), 0);
    sql_rows("a.db", "INSERT INTO raw_log_column VALUES (1, 1, 1, 1, 'time', '10:00')");
    ASSERT_CSV("6,0,0,6\n", "merge", scratch_path("a.db"));
    ASSERT_CSV("0,0,6,6\n", "merge", scratch_path("a.db"), DB);
    const char *comparison = sql_rows("a.db", "SELECT printf('SELECT * FROM %s;', name) "
                                              "FROM sqlite_master WHERE type = 'table'");
    ASSERT_TEXT(sql_rows("h.db", comparison), sql_rows("a.db", comparison));

    ASSERT_STATUS(
        DSTM("replay", COMM, "models/comm/tests/table7.yaml", "--db", scratch_path("b.db")), 0);
    ASSERT_CSV("1,0,0,7\n", "merge", scratch_path("b.db"));
    ASSERT_CSV("", "diff", "4", "7");
}

TEST(merge_completes_a_run_that_was_copied_while_it_ran)
{
    ASSERT_STATUS(DSTM("run", PUMP, "--steps=9", "--db", DB), 0);
    ASSERT_STATUS(SHELL("cp h.db whole.db"), 0);
    sql_rows("h.db", "UPDATE raw_run SET verdict = 'cut', steps = 4, recorded_step = 4");
    ASSERT_STATUS(SHELL("cp h.db early.db"), 0);
    ASSERT_CSV("0,1,1,1\n", "merge", scratch_path("whole.db"), scratch_path("early.db"));
    const char *all = "SELECT * FROM runs; SELECT * FROM timeline; SELECT count(*) FROM raw_event";
    ASSERT_TEXT(sql_rows("h.db", all), sql_rows("whole.db", all));
}
