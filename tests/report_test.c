#include "support/sql.h"

#include <stdio.h>
#include <string.h>

#define GATE "tests/report/gate.yaml"
#define COMM "models/comm/comm.yaml"
#define SCRIPT_NAME "</script><script>alert(1)</script>"
#define SQL_NAME "'); DROP TABLE runs; --"

static const char *history(void)
{
    return scratch_path("h.db");
}

// The gate is told to open, and the test expects `answer`.
static void replay(const char *name, const char *requirements, const char *answer, int status)
{
    const char *test =
        scratch_write("test.yaml", FORMAT("dstm-test: 1\nname: \"%s\"\nrequirements: [%s]\nsteps:\n"
                                          "  - {inputs: {order: open}, outputs: {done: %s}}\n",
                                          name, requirements, answer));
    ASSERT_STATUS(DSTM("replay", GATE, test, "--db", history()), status);
}

static void record_campaign(void)
{
    replay(SCRIPT_NAME, "Passed, Partial, Claimed, Entered, \"=1+1\"", "open", 0);
    replay("=1+1", "Failed", "close", 1);
    replay(SQL_NAME, "Failed", "open", 0);
}

static void report(const char *name)
{
    ASSERT_STATUS(DSTM("report", history(), "-o", scratch_path(name)), 0);
}

// Columns of a CSV report, as another program reads it.
static const char *table(const char *name, const char *columns)
{
    ASSERT_STATUS(DSTM("report", history(), "-o", scratch_path("t.csv"), "--table", name), 0);
    return SHELL("sqlite3 :memory: '.import --csv t.csv t' 'SELECT %s FROM t'", columns).out;
}

TEST(a_requirement_passes_only_on_evidence)
{
    record_campaign();
    ASSERT_TEXT(table("requirements", "requirement, status, passed_on, not_exercised"),
                "Passed|passed|model|\nPartial|partial||Gate.T3\nClaimed|partial||Gate.T4\n"
                "Failed|failed||\nUntested|untested||Gate.T2\nEntered|passed|model|\n"
                "'=1+1|passed|model|\n");
    sql_rows("h.db", "UPDATE raw_run SET verdict = 'cut' WHERE run_id = 1");
    ASSERT_CONTAINS(table("requirements", "requirement, status"), "Passed|inconclusive\n");
    ASSERT_TEXT(table("summary", "runs, passed, failed, undecided, requirements_passed"),
                "3|1|1|1|0\n");
}

TEST(a_log_shows_a_requirement_on_the_system)
{
    replay("opens", "Passed", "open", 0);
    const char *log = scratch_write("log.csv", "step,channel,message\n1,order,open\n1,done,open\n");
    ASSERT_STATUS(
        DSTM("analyze", GATE, log, "--test", scratch_path("test.yaml"), "--db", history()), 0);
    ASSERT_CONTAINS(table("requirements", "requirement, status, passed_on, runs"),
                    "Passed|passed|system|2\n");
}

TEST(variants_stay_apart_and_a_counterexample_is_no_pass)
{
    replay("opens", "Passed", "open", 0);
    replay("again", "", "open", 0);
    const char *test =
        scratch_write("jam.yaml", "dstm-test: 1\nconstants: {Limit: 0}\nrequirements: [Passed]\n"
                                  "violation: {kind: fault}\n"
                                  "steps: [{inputs: {order: open}}, {inputs: {order: jam}}]\n");
    ASSERT_STATUS(DSTM("replay", GATE, test, "--db", history()), 0);
    ASSERT_TEXT(table("summary", "constants, passed, failed, requirements_passed"),
                "Limit = 2|2|0|1\nLimit = 0|0|1|0\n");
    ASSERT_TEXT(table("coverage", "transition, status, firings"),
                "T1|passed|2\nT2|passed|2\nT3|unfired|0\nT4|unfired|0\n"
                "T1|fired|1\nT2|fired|1\nT3|unfired|0\nT4|unfired|0\n");
    ASSERT_TEXT(table("failures", "verdict, step"), "counterexample|2\n");
}

TEST(names_stay_text_in_spreadsheets)
{
    record_campaign();
    ASSERT_TEXT(table("runs", "test"), SCRIPT_NAME "\n'=1+1\n" SQL_NAME "\n");
    report("r.XLSX");
    const char *strings = SHELL("unzip -p r.XLSX xl/sharedStrings.xml").out;
    ASSERT_CONTAINS(strings, "<t>=1+1</t>");
    ASSERT_CONTAINS(strings, "<t>&lt;/script&gt;&lt;script&gt;alert(1)&lt;/script&gt;</t>");
    ASSERT_CONTAINS(strings, "<t>" SQL_NAME "</t>");
    ASSERT_CONTAINS(strings, "<t>_x005F_x0041_</t>");
    const char *sheets = SHELL("unzip -p r.XLSX 'xl/worksheets/*.xml'").out;
    ASSERT_CONTAINS(sheets, "<v>");
    ASSERT_LACKS(sheets, "<f>");
}

TEST(without_graphviz_the_page_says_so)
{
    replay("opens", "", "open", 0);
    Execution plain = SHELL("d=$(command -v dstm); PATH=/nowhere \"$d\" report h.db -o r.html");
    ASSERT_STATUS(plain, 0);
    ASSERT_CONTAINS(plain.err, "warning: the diagrams are left out: Graphviz is not installed");
    ASSERT_CONTAINS(file_text(scratch_path("r.html")), "The diagrams are left out");
    ASSERT_LACKS(file_text(scratch_path("r.html")), "<figure>");

    scratch_write("bin/dot", "#!/bin/sh\necho 'no <room>' >&2; exit 1\n");
    ASSERT_STATUS(SHELL("chmod +x bin/dot; PATH=$PWD/bin:$PATH dstm report h.db -o r.html"), 0);
    ASSERT_CONTAINS(file_text(scratch_path("r.html")),
                    "The diagram of Gate is left out: Graphviz failed: no &lt;room&gt;");
}

TEST(bad_input_leaves_the_old_report)
{
    replay("opens", "", "open", 0);
    const char *start = "<!DOCTYPE html>\n<!-- Written by dstm report -->\n";
    const char *old = scratch_write("r.html", start);
    ASSERT_STATUS(DSTM("report", history(), "-o", scratch_path("r.pdf")), 2);
    ASSERT_STATUS(DSTM("report", history(), "-o", old, "--table", "runs"), 2);
    ASSERT_STATUS(DSTM("report", GATE, "-o", old), 2);
    ASSERT_STATUS(SHELL("cp h.db h.csv; dstm report h.csv -o h.csv"), 2);
    sql_rows("h.db", "UPDATE raw_transition SET target = 99");
    ASSERT_CONTAINS(DSTM("report", history(), "-o", old).err, "is damaged");
    sql_rows("h.db", "DROP TABLE raw_count");
    ASSERT_STATUS(DSTM("report", history(), "-o", scratch_path("r.xlsx")), 2);
    CU_ASSERT_FALSE(file_exists(scratch_path("r.xlsx")));
    sql_rows("h.db", "DELETE FROM raw_run");
    ASSERT_CONTAINS(DSTM("report", history(), "-o", old).err, "has no runs");
    ASSERT_TEXT(file_text(old), start);
}

// `make test` has tried to install it.
static bool has_chromium(void)
{
    const bool is_there = SHELL("command -v chromium").status == 0;
    if (!is_there) {
        puts("skipped: Chromium could not be installed, so the page was not tried in a browser");
        CU_PASS("skipped");
    }
    return is_there;
}

static Execution browse(const char *option, const char *address)
{
    return SHELL("HOME=$PWD chromium --headless --disable-gpu --disable-quic --no-first-run "
                 "--disable-background-networking --disable-component-update --disable-sync "
                 "--user-data-dir=profile $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) "
                 "%s \"file://$PWD/%s\"",
                 option, address);
}

// What tests/report/probe.js sees in r.html.
static const char *probe(const char *stops)
{
    scratch_write("probed.html", FORMAT("%s<script>%s</script>", file_text(scratch_path("r.html")),
                                        file_text("tests/report/probe.js")));
    const char *seen = browse("--dump-dom", FORMAT("probed.html?%s", stops)).out;
    ASSERT_LACKS(seen, "script error");
    ASSERT_CONTAINS(seen, "\nrequests 0\n");
    return seen;
}

// The stepper must agree with `dstm history`, which finds states in another way.
static void compare_gate(const char *seen, int run, int step)
{
    const Execution state = SHELL(
        "for q in tree variables queues; do dstm history h.db $q %d --step %d --csv > $q; done; "
        "sqlite3 :memory: '.import --csv tree t' '.import --csv variables v' "
        "'.import --csv queues q' \"SELECT '%d:%d tree Gate#1 at ' || at || 'turns = ' || value "
        "FROM t, v WHERE variable = 'turns'; SELECT '%d:%d values opened|' || value || '|log|' || "
        "(SELECT group_concat(message, ', ') FROM q) FROM v WHERE variable = 'opened'\"",
        run, step, run, step, run, step);
    ASSERT_CONTAINS(state.out, "|log|");
    ASSERT_CONTAINS(seen, state.out);
}

TEST(the_stepper_lets_time_pass_as_the_history_does)
{
    if (!has_chromium())
        return;
    static const int steps[] = {3, 9, 14, 22, 37, 58};
    ASSERT_STATUS(SHELL("for s in token interleaving; do dstm run $TOP/tests/waiting/clocks.yaml "
                        "--semantics $s --seed 1 --steps 60 --db h.db; done; "
                        "dstm report h.db -o r.html"),
                  0);
    const char *stops = "1:1";
    for (size_t i = 0; i < 2 * COUNT_OF(steps); i++)
        stops = FORMAT("%s,%zu:%d", stops, 1 + i % 2, steps[i / 2]);
    const char *seen = probe(stops);
    for (size_t i = 0; i < 2 * COUNT_OF(steps); i++) {
        const Execution values =
            SHELL("dstm history h.db variables %zu --step %d --csv | "
                  "sed -n 's/^,,//p' | tr -d '\\r' | tr ',\\n' '||' | sed 's/|$//'",
                  1 + i % 2, steps[i / 2]);
        ASSERT_CONTAINS(values.out, "beat|");
        ASSERT_CONTAINS(seen, FORMAT("%zu:%d values %s", 1 + i % 2, steps[i / 2], values.out));
    }
}

TEST(the_stepper_shows_each_state_in_a_browser)
{
    if (!has_chromium())
        return;
    record_campaign();
    ASSERT_STATUS(DSTM("replay", COMM, "models/comm/tests/table7.yaml", "--db", history()), 0);
    ASSERT_STATUS(DSTM("run", GATE, "--steps=100000", "--seed=1", "--quiet", "--db", history()), 0);
    Execution made = DSTM("report", history(), "-o", scratch_path("r.html"), "--max-events=50000");
    ASSERT_CONTAINS(made.err, "leave out steps of 1 run:");
    const char *seen = probe("1:1,2:1,4:5,4:2,5:100000,5:90001");
    ASSERT_CONTAINS(seen,
                    "1:1 title pass &lt;/script&gt;&lt;script&gt;alert(1)&lt;/script&gt; run");
    ASSERT_CONTAINS(seen, "order: open|T2  shut → up|opened := 1|log: 1|done: open");
    ASSERT_CONTAINS(seen, "The run fails in this step.");
    // Table 7 of the paper.
    ASSERT_CONTAINS(seen, "4:5 values count|4|");
    ASSERT_CONTAINS(seen,
                    "4:2 tree Comm#1 at idle|"
                    "ManageTrain#2 in manageTrain at idlerx = fromTrain[0], tx = toTrain[0]|"
                    "ManageTrain#3 in manageTrain at idlerx = fromTrain[1], tx = toTrain[1]\n");
    ASSERT_CONTAINS(seen, "5:90001 notice This page holds only steps ");
    compare_gate(seen, 5, 100000);
    compare_gate(seen, 5, 90001);
}

WIDE_TEST(the_page_prints_whole)
{
    if (!has_chromium())
        return;
    record_campaign();
    // The history's last run, 200 times over.
    sql_rows("h.db", "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 200) "
                     "INSERT INTO raw_run (model_id, uuid, command, test, began_at, is_observed, "
                     "verdict) SELECT model_id, i, command, 'copy' || i, began_at, 0, verdict "
                     "FROM raw_run, n WHERE run_id = 3");
    report("r.html");
    browse("--print-to-pdf=r.pdf", "r.html");
    const char *text = SHELL("pdftotext -layout r.pdf - | tr -s ' '").out;
    ASSERT_CONTAINS(text, "</td><script>alert(2)</script>");
    ASSERT_CONTAINS(text, "expected close on done");
    ASSERT_CONTAINS(text, "Steps 0 to 1, of a run"); // the failure's chart
    ASSERT_CONTAINS(text, "[order[?<close>]]");
    ASSERT_CONTAINS(text, "copy200");
}
