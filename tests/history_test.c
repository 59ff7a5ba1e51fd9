// What `--db` stores, read by SQL alone, and how it stands up to faults.
#include "history/writer.h"
#include "search/random.h"
#include "support/sql.h"
#include "support/status.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define COMM "models/comm/comm.yaml"
#define PUMP "tests/fixtures/pump.yaml"
#define RULE(name) FORMAT("tests/conformance/rules/%s.yaml", name)
#define DB scratch_path("h.db")
#define ASSERT_ROWS(sql, expected) ASSERT_TEXT(sql_rows("h.db", sql), expected)

TEST(table7_shows_four_trains_and_the_refusal)
{
    ASSERT_STATUS(DSTM("replay", COMM, "models/comm/tests/table7.yaml", "--db", DB), 0);
    ASSERT_ROWS("PRAGMA user_version", "2\n");
    ASSERT_ROWS("SELECT run_id, model, test, verdict, steps, tool_version FROM runs",
                "1|comm|table7|pass|5|" DSTM_VERSION "\n");
    ASSERT_ROWS("SELECT c.instance, c.box, c.started, c.ended, c.end_reason FROM instances c "
                "JOIN instances p ON p.run_id = c.run_id AND p.instance = c.parent "
                "WHERE c.machine = 'ManageTrain' AND p.machine = 'Comm' ORDER BY 1",
                "2|manageTrain|1|-|-\n3|manageTrain|2|-|-\n"
                "4|manageTrain|3|-|-\n5|manageTrain|4|-|-\n");
    ASSERT_ROWS("SELECT channel, direction, message, instance, lost FROM messages WHERE step = 5 "
                "ORDER BY seq",
                "request|in|Request<fromTrain[0], toTrain[0]>|-|0\nanswer|out|refused|1|0\n");
    ASSERT_ROWS("SELECT instance, machine, transition, source, target FROM firings WHERE step = 2 "
                "ORDER BY seq",
                "1|Comm|T03|idle|fork\n1|Comm|T04|fork|idle\n1|Comm|T05|fork|manageTrain\n"
                "3|ManageTrain|T01|initial|idle\n");
    ASSERT_ROWS("SELECT instance, variable, value FROM assignments WHERE step = 4 ORDER BY seq",
                "1|newRx|fromTrain[3]\n1|newTx|toTrain[3]\n1|count|4\n");
    ASSERT_ROWS("SELECT step FROM assignments WHERE value = 4 AND value = '4'", "4\n");
    ASSERT_ROWS("SELECT transition, firings FROM coverage WHERE machine = 'Comm'",
                "T01|1\nT02|1\nT03|4\nT04|4\nT05|4\nT06|0\nT07|0\nT08|0\n");
    ASSERT_ROWS("SELECT requirement, test, verdict FROM requirements ORDER BY 1",
                "Req01|-|-\nReq02|-|-\nReq03|table7|pass\n");
}

// Otherwise a query takes time in proportion to the square of a run's length.
TEST(views_find_events_by_their_step)
{
    ASSERT_STATUS(DSTM("run", PUMP, "--steps=1", "--db", DB), 0);
    const char *const queries[] = {"firings WHERE instance = 2", "assignments WHERE value = 4",
                                   "messages WHERE channel = 'queue'",
                                   "timeline WHERE instance = 2"};
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        const char *plan =
            sql_rows("h.db", FORMAT("EXPLAIN QUERY PLAN SELECT * FROM %s", queries[i]));
        ASSERT_CONTAINS(plan, "(rowid>? AND rowid<?)");
    }
}

TEST(runs_are_appended_and_variants_kept_apart)
{
    ASSERT_STATUS(DSTM("run", COMM, "--steps=0", "--seed=18446744073709551615", "--db", DB), 0);
    ASSERT_STATUS(DSTM("run", COMM, "--steps=0", "--seed=7", "--db", DB), 0);
    ASSERT_STATUS(DSTM("run", COMM, "--semantics=maximal", "--steps=0", "--seed=7", "--db", DB), 0);
    ASSERT_ROWS("SELECT run_id, seed, semantics, test, verdict FROM runs",
                "1|18446744073709551615|token|-|completed\n2|7|token|-|completed\n"
                "3|7|maximal|-|completed\n");
    ASSERT_ROWS("SELECT firings FROM coverage WHERE machine = 'Comm' AND transition = 'T01'",
                "2\n1\n");
}

TEST(a_failed_test_keeps_its_step_and_reason)
{
    ASSERT_STATUS(DSTM("replay", COMM, "tests/conformance/comm/fail/wrong-output.yaml", "--db", DB),
                  1);
    ASSERT_ROWS("SELECT verdict, failing_step, explanation LIKE '%toTrain[0]%' FROM runs",
                "fail|2|1\n");
}

TEST(lost_messages_are_marked)
{
    ASSERT_STATUS(DSTM("run", RULE("channels"), "--steps=2", "--db", DB), 0);
    ASSERT_ROWS("SELECT channel, direction, message, lost FROM messages WHERE direction <> 'in'",
                "queue|internal|Ping|0\nqueue|internal|Data<5>|0\nqueue|internal|Data<6>|1\n"
                "bus|out|true|0\nbus|out|false|1\n");
}

TEST(a_faulting_step_covers_nothing)
{
    ASSERT_STATUS(DSTM("run", RULE("fault-division"), "--db", DB), 1);
    ASSERT_ROWS("SELECT verdict, steps, fault FROM runs", "faulted|3|division by zero\n");
    ASSERT_ROWS("SELECT step, faulted FROM firings WHERE transition = 'T2'", "1|0\n2|0\n3|1\n");
    ASSERT_ROWS("SELECT firings FROM coverage WHERE transition = 'T2'", "2\n");
}

// Every stored step of a run of the pump is whole, and the views agree with each other.
static void assert_whole_pump_run(int64_t run)
{
    const int64_t steps =
        sql_number("h.db", FORMAT("SELECT steps FROM runs WHERE run_id = %" PRId64, run));
    const int64_t workers = steps / 3 + 1;
    const char *counts =
        FORMAT("SELECT count(*) FROM firings WHERE run_id = %" PRId64 ";"
               "SELECT sum(firings) FROM run_coverage WHERE run_id = %" PRId64 ";"
               "SELECT count(*), count(ended) FROM instances WHERE run_id = %" PRId64,
               run, run, run);
    const int64_t firings = steps + 1 + workers;
    ASSERT_ROWS(counts, FORMAT("%" PRId64 "\n%" PRId64 "\n%" PRId64 "|%" PRId64 "\n", firings,
                               firings, workers + 1, workers - 1));
}

TEST(a_killed_run_shows_as_cut)
{
    const char *simulator = scratch_path("pump");
    ASSERT_STATUS(DSTM("build", PUMP, "-o", simulator), 0);
    ASSERT_STATUS(EXECUTE(simulator, "run", "--quiet", "--steps=1000", "--db", DB), 0);
    Random random = {(uint64_t)getpid()};
    for (int run = 2; run <= 5; run++) {
        const pid_t child = fork();
        if (child == 0) {
            dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
            dup2(STDOUT_FILENO, STDERR_FILENO);
            execl(simulator, simulator, "run", "--quiet", "--steps=1000000000", "--db", DB, NULL);
            _exit(127);
        }
        const char *has_steps = FORMAT("SELECT steps FROM runs WHERE run_id = %d", run);
        while (sql_number("h.db", has_steps) == 0 && waitpid(child, NULL, WNOHANG) == 0)
            usleep(5000);
        const useconds_t delay = random_below(&random, 250000); // longer than between two commits
        harness_context(FORMAT("killed after %u microseconds", delay));
        usleep(delay);
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
        // Our own reader comes first, and so has to undo a commit that was cut.
        ASSERT_CONTAINS(DSTM("history", DB, "runs", FORMAT("%d", run)).out, " cut ");
        assert_whole_pump_run(run);
    }
    ASSERT_ROWS("PRAGMA integrity_check", "ok\n");
    ASSERT_ROWS("SELECT verdict, steps FROM runs WHERE finished_at NOTNULL", "completed|1000\n");
    assert_whole_pump_run(1);
}

TEST(eight_writers_at_once_lose_nothing)
{
    ASSERT_STATUS(DSTM("build", PUMP, "-o", scratch_path("pump")), 0);
    const int steps = harness_wide() ? 25000 : 4000;
    ASSERT_STATUS(SHELL("for i in 1 2 3 4 5 6 7 8; do"
                        "  ./pump run --quiet --steps %d --seed $i --db h.db & all=\"$all $!\";"
                        "done; for one in $all; do wait $one || exit 1; done",
                        steps),
                  0);
    ASSERT_ROWS("PRAGMA integrity_check", "ok\n");
    ASSERT_ROWS(
        FORMAT("SELECT count(DISTINCT seed) FROM runs WHERE verdict = 'completed' AND steps = %d",
               steps),
        "8\n");
    for (int run = 1; run <= 8; run++)
        assert_whole_pump_run(run);
}

// A limit on the size of files stands in for the end of the disk.
TEST(a_full_disk_is_an_error_and_harms_no_finished_run)
{
    ASSERT_STATUS(DSTM("build", PUMP, "-o", scratch_path("pump")), 0);
    ASSERT_STATUS(SHELL("./pump run --quiet --steps 30 --db h.db"), 0);
    const Execution full = SHELL("ulimit -f 600; ./pump run --quiet --steps 100000 --db h.db");
    ASSERT_STATUS(full, 2);
    ASSERT_CONTAINS(full.err, "cannot write the history 'h.db'");
    ASSERT_ROWS("PRAGMA integrity_check", "ok\n");
    ASSERT_ROWS("SELECT run_id FROM runs WHERE verdict <> 'cut'", "1\n");
    assert_whole_pump_run(1);
}

TEST(a_test_that_cannot_be_stored_does_not_pass)
{
    ASSERT_STATUS(DSTM("build", COMM, "-o", scratch_path("comm")), 0);
    ASSERT_STATUS(SHELL("./comm run --steps 0 --db h.db"), 0);
    const Execution full = SHELL("ulimit -f 8; ./comm replay \"$TOP/models/comm/tests\" --db h.db");
    ASSERT_STATUS(full, 2);
    ASSERT_CONTAINS(full.err, "cannot write the history");
}

static void assert_refused_and_untouched(const char *name, const char *reason)
{
    harness_context(name);
    ASSERT_STATUS(SHELL("cp %s before", name), 0);
    const Execution attempts[] = {DSTM("run", PUMP, "--steps=1", "--db", scratch_path(name)),
                                  DSTM("history", scratch_path(name), "runs"),
                                  DSTM("history", scratch_path(name), "merge", DB),
                                  DSTM("history", DB, "merge", scratch_path(name))};
    for (size_t i = 0; i < COUNT_OF(attempts); i++) {
        ASSERT_STATUS(attempts[i], 2);
        ASSERT_CONTAINS(attempts[i].err, reason);
    }
    ASSERT_TEXT(SHELL("cmp %s before && ls %s*", name, name).out, FORMAT("%s\n", name));
}

TEST(other_files_are_refused_and_left_untouched)
{
    ASSERT_STATUS(DSTM("run", PUMP, "--steps=1", "--db", DB), 0);
    scratch_write("notes.txt", "x");
    assert_refused_and_untouched("notes.txt", "is not a dstm history");
    sql_rows("foreign.db",
             "PRAGMA journal_mode = WAL; PRAGMA user_version = 1; CREATE TABLE runs (a)");
    assert_refused_and_untouched("foreign.db", "is not a dstm history");
    ASSERT_STATUS(SHELL("cp h.db newer.db; head -c 5000 h.db > short.db"), 0);
    sql_rows("newer.db", "PRAGMA user_version = 3");
    assert_refused_and_untouched("newer.db", "newer dstm");
    assert_refused_and_untouched("short.db", "malformed");

    ASSERT_STATUS(DSTM("run", PUMP, "--db", scratch_path("")), 2);
    ASSERT_STATUS(DSTM("run", PUMP, "--db", scratch_path("missing/h.db")), 2);
    ASSERT_STATUS(DSTM("history", scratch_path("absent.db"), "runs"), 2);
    CU_ASSERT_FALSE(file_exists(scratch_path("absent.db")));
}

TEST(names_that_sqlite_treats_specially_are_files)
{
    ASSERT_STATUS(SHELL("for f in :memory: 'file:a%%41?mode=memory'; do"
                        "  dstm run \"$TOP/" PUMP "\" --steps 1 --db \"$f\" && test -s \"$f\" &&"
                        "  dstm history h.db merge \"$f\" || exit 1; done"),
                  0);
    ASSERT_ROWS("SELECT count(*) FROM runs", "2\n");
}

// The least of a model: a Bool channel, and a machine with two transitions.
static const dstm_model tiny = {
    .name = "tiny",
    .variant = "v",
    .type_count = 1,
    .types = (const dstm_type[]){{.name = "Bool", .kind = DSTM_BOOL, .high = 1}},
    .group_count = 1,
    .groups = (const dstm_channel_group[]){{.name = "bus", .first = 1, .size = 1}},
    .channel_count = 2,
    .channels = (const dstm_channel[]){{0}, {.kind = DSTM_EXTERNAL, .bound = 1, .width = 2}},
    .machine_count = 1,
    .machines = (const dstm_machine[]){{.name = "Main"}},
    .vertex_count = 1,
    .vertices = (const dstm_vertex[]){{.name = "idle"}},
    .transition_count = 2,
    .transitions =
        (const dstm_transition[]){{.name = "T1", .exit = DSTM_NONE, .entry = DSTM_NONE},
                                  {.name = "T2", .exit = DSTM_NONE, .entry = DSTM_NONE}}};

static bool write_observed_run(const char *path, dstm_value answer)
{
    History *history = history_open(path);
    if (!history)
        return false;
    history_begin(
        history,
        &(HistoryRun){.model = &tiny, .command = "analyze", .test = "log", .is_observed = true});
    history_add_message(history, 1, 1, true, (const dstm_value[]){0, 1});
    history_add_column(history, 1, "time", "10:00");
    history_add_message(history, 1, 1, false, (const dstm_value[]){0, answer});
    history_add_column(history, 1, "time", "10:01");
    history_add_column(history, 3, "time", "10:02");
    history_add_covered(history, 1);
    history_finish(history, &(HistoryOutcome){.verdict = HISTORY_INCONCLUSIVE, .last_step = 3});
    return history_close(history);
}

TEST(an_observed_run_has_messages_columns_and_coverage)
{
    CU_ASSERT(write_observed_run(DB, 0));
    ASSERT_ROWS("SELECT verdict, steps, observed FROM runs", "inconclusive|3|1\n");
    ASSERT_ROWS("SELECT step, direction, message, instance, value FROM log_columns "
                "LEFT JOIN messages USING (run_id, step, seq)",
                "1|in|true|-|10:00\n1|out|false|-|10:01\n3|-|-|-|10:02\n");
    ASSERT_ROWS("SELECT transition, firings FROM coverage", "T1|0\nT2|1\n");

    const Execution tree = DSTM("history", DB, "tree");
    ASSERT_STATUS(tree, 2);
    ASSERT_CONTAINS(tree.err, "only its messages are known");
    ASSERT_CONTAINS(DSTM("history", DB, "test").out,
                    "  - step: 1\n    inputs:\n      bus: true\n    outputs:\n      bus: false\n"
                    "  - step: 2\n    repeat: 2\n    outputs: {}\n");
    CU_ASSERT(write_observed_run(DB, 1));
    ASSERT_CONTAINS(DSTM("history", DB, "diff", "1", "2", "--csv").out,
                    "\n1,1,send,,,bus,false\n2,1,send,,,bus,true\n");
}

TEST(a_read_only_folder_is_an_error)
{
    CU_ASSERT(write_observed_run(DB, 0));
    chmod(DB, 0666);
    chmod(scratch_path(""), 0555);
    const pid_t child = fork();
    if (child == 0) {
        const uid_t nobody = 65534; // permissions do not bind root
        if (chdir(scratch_path("")) != 0 || (geteuid() == 0 && setuid(nobody) != 0) ||
            !freopen("/dev/null", "w", stderr))
            _exit(2);
        _exit(write_observed_run("h.db", 0) || write_observed_run("new.db", 0));
    }
    int status = -1;
    waitpid(child, &status, 0);
    chmod(scratch_path(""), 0700);
    ASSERT_NUMBER(status, 0);
    ASSERT_ROWS("SELECT count(*) FROM runs", "1\n");
}

// The file holds the four tests of comm, a failing test, and a run that faults. It is never remade.
TEST(a_version_1_history_is_read_and_extended)
{
    ASSERT_STATUS(SHELL("cp \"$TOP/tests/fixtures/history-v1.db\" h.db"), 0);
    ASSERT_CONTAINS(DSTM("history", DB, "variables", "table7", "--csv").out, "\n,,count,4\n");
    ASSERT_CONTAINS(DSTM("history", DB, "failures").out, "division by zero");
    ASSERT_STATUS(DSTM("history", DB, "test", "table7", "-o", scratch_path("test.yaml")), 0);
    ASSERT_STATUS(DSTM("replay", COMM, scratch_path("test.yaml"), "--db", DB), 0);
    ASSERT_TEXT(DSTM("history", DB, "diff", "4", "7").out, "the runs do not differ\n");
    ASSERT_STATUS(DSTM("history", scratch_path("new.db"), "merge", DB), 0);
    ASSERT_TEXT(sql_rows("new.db", "SELECT group_concat(verdict) FROM runs"),
                "pass,pass,pass,pass,fail,faulted,pass\n");
}
