// What `replay`, `analyze` and `drive` all owe to JSON, JUnit, the history and the report.
#include "support/harness.h"

#include <string.h>

// With Slip, `go` may or may not set the train moving, and nobody sees which.
static void write_door(void)
{
    scratch_write(
        "m.yaml",
        "constants: {Slip: 0}\n"
        "types: {Cmd: {enum: [open, go]}}\n"
        "variables: {isOpen: Bool, moves: Bool}\n"
        "channels: {cmd: {kind: input, type: Cmd}, motor: {kind: output, type: Bool}}\n"
        "invariants: {shut: not (isOpen and moves)}\n"
        "requirements: {R1: The train never moves with a door open.}\n"
        "machines:\n"
        "  M:\n"
        "    nodes: [n]\n"
        "    transitions:\n"
        "      S: {from: initial, to: n}\n"
        "      Open: {from: n, to: n, guard: 'cmd[?<open>]', do: 'isOpen := true'}\n"
        "      Go: {from: n, to: n, guard: 'cmd[?<go>]', do: 'moves := true; motor!<true>'}\n"
        "      Idle: {from: n, to: n, guard: 'Slip == 1 and cmd[?<go>]', do: 'motor!<true>'}\n");
    scratch_write("t.yaml", "dstm-test: 1\nrequirements: [R1]\nsteps:\n- inputs: {cmd: open}\n"
                            "- {inputs: {cmd: go}, outputs: {motor: true}}\n- {}\n");
    scratch_write("log.csv", "step,channel,message\n1,cmd,open\n2,cmd,go\n2,motor,true\n3,,\n");
    scratch_write("door.sh",
                  "while read -r r; do case $r in\n"
                  "*go*) echo '{\"outputs\": {\"motor\": true}}';; *) echo '{}'; esac; done\n");
}

static const char *ask(const char *sql)
{
    return EXECUTE("sqlite3", scratch_path("h.db"), sql).out;
}

static const char *status_of_r1(void)
{
    return SHELL("dstm report h.db -o r.csv --table requirements && tail -n 1 r.csv | cut -d, -f4")
        .out;
}

TEST(a_violated_invariant_shows_everywhere_and_strict_fails_it)
{
    static const char *const commands[] = {
        "replay m.yaml t.yaml", "analyze m.yaml log.csv --test t.yaml", "drive m.yaml t.yaml"};
    write_door();
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        harness_context(commands[i]);
        const char *program = i == 2 ? "-- sh door.sh" : "";
        Execution lax =
            SHELL("rm -f h.db; dstm %s --json --junit j.xml --db h.db %s", commands[i], program);
        ASSERT_STATUS(lax, 0);
        const YamlNode *json = json_parse(lax.out);
        ASSERT_TEXT(json_text(json, "results.0.violations.0.name"), "shut");
        ASSERT_NUMBER(json_number(json, "results.0.violations.0.step"), 2);
        ASSERT_CONTAINS(file_text(scratch_path("j.xml")), "is violated in step 2");
        ASSERT_TEXT(ask("SELECT verdict, caveat, invariant, steps FROM runs"),
                    "pass|counterexample|shut|3\n");
        ASSERT_TEXT(status_of_r1(), "failed\n");
        ASSERT_CONTAINS(SHELL("dstm report h.db -o r.html && cat r.html").out,
                        "is violated in step 2");
        ASSERT_STATUS(
            SHELL("dstm history h.db test -o again.yaml && dstm replay m.yaml again.yaml"), 0);

        Execution strict =
            SHELL("dstm %s --strict --junit j.xml --db h.db %s", commands[i], program);
        ASSERT_STATUS(strict, 1);
        ASSERT_CONTAINS(strict.out, " at step 2: invariant 'shut'");
        ASSERT_CONTAINS(file_text(scratch_path("j.xml")), "<failure");
        ASSERT_TEXT(ask("SELECT verdict, invariant, failing_step FROM runs WHERE run_id = 2"),
                    "fail|shut|2\n");
    }
}

TEST(strict_spares_the_violation_that_a_test_asks_for)
{
    write_door();
    ASSERT_STATUS(SHELL("dstm verify m.yaml -o found; dstm replay m.yaml found --strict"), 0);
}

TEST(a_violation_is_seen_beyond_the_steps_that_replay_can_keep)
{
    write_door();
    scratch_write(
        "late.yaml",
        "dstm-test: 1\nsteps: [{repeat: 500, inputs: {cmd: open}}, {inputs: {cmd: go}}]\n");
    Execution replay = SHELL("dstm replay m.yaml late.yaml --max-states 20 --strict");
    ASSERT_STATUS(replay, 1);
    ASSERT_CONTAINS(replay.out, "room to keep only");
    ASSERT_CONTAINS(replay.out, "at step 501: invariant 'shut'");
}

TEST(a_violation_that_may_have_happened_is_neither_green_nor_a_failure)
{
    write_door();
    const char *analyze = "dstm analyze m.yaml log.csv --test t.yaml -D Slip=1";
    Execution lax = SHELL("%s --json --db h.db", analyze);
    ASSERT_STATUS(lax, 0);
    ASSERT_TEXT(json_text(json_parse(lax.out), "results.0.violations.0.certain"), "false");
    ASSERT_TEXT(status_of_r1(), "unproved\n");
    ASSERT_STATUS(SHELL("%s --strict", analyze), 3);
}

// All ways end in the same state, and a harmless one is tried first, in either order.
TEST(strict_replay_looks_at_every_run_that_meets_the_test)
{
    scratch_write("m.yaml", "variables: {x: Int}\nchannels: {c: {kind: input, type: Bool}}\n"
                            "invariants: {calm: x != 1}\n"
                            "machines:\n  M:\n    nodes: [a, b, d]\n    transitions:\n"
                            "      S: {from: initial, to: a}\n"
                            "      Before: {from: a, to: b}\n"
                            "      Bad: {from: a, to: b, do: x := 1}\n"
                            "      After: {from: a, to: b, do: x := 2}\n"
                            "      Mend: {from: b, to: d, do: x := 0}\n");
    scratch_write("any.yaml", "dstm-test: 1\nsteps: [{}, {}, {}]\n");
    scratch_write("good.yaml", "dstm-test: 1\ncovers: [M.After]\nsteps: [{}, {}, {}]\n");
    Execution strict = SHELL("dstm replay m.yaml any.yaml good.yaml --strict");
    ASSERT_CONTAINS(strict.out, "FAIL  any at step 1: invariant 'calm'");
    ASSERT_CONTAINS(strict.out, "pass  good");
}

TEST(tests_of_one_name_stay_apart)
{
    write_door();
    scratch_write("day/open.yaml", "dstm-test: 1\nrequirements: [R1]\nsteps: [{}]\n");
    scratch_write("night/open.yaml", "dstm-test: 1\nconstants: {Slip: 1}\nsteps: [{}, {}]\n");
    scratch_write("shut.yaml", "dstm-test: 1\nsteps: []\n");
    ASSERT_STATUS(SHELL("dstm replay m.yaml day day shut.yaml night --junit j.xml --db h.db"), 0);
    ASSERT_TEXT(SHELL("grep -o 'testcase name=\"[^\"]*' j.xml | cut -d'\"' -f2").out,
                "open (day/open.yaml) #1\nopen (day/open.yaml) #2\nshut\nopen (night/open.yaml)\n");
    ASSERT_CONTAINS(SHELL("dstm history h.db runs open").err, "several files");
    ASSERT_TEXT(SHELL("dstm history h.db runs day/open.yaml --csv | cut -d, -f1").out,
                "run_id\n2\n");
    ASSERT_CONTAINS(SHELL("dstm report h.db -o r.html && cat r.html").out,
                    ">open (day/open.yaml)</a> ");
}

TEST(only_utf8_is_stored_and_published)
{
    write_door();
    scratch_write("T\374r.yaml", "dstm-test: 1\nsteps: [{}]\n");
    scratch_write("latin.sh", "printf 'T\\374r offen\\n' >&2\n");
    // 2,000 is no multiple of three, so the cut falls within a character.
    scratch_write("long.sh", "i=0; while [ $((i += 1)) -le 900 ]; do printf '€'; done >&2\n");
    Execution latin =
        SHELL("dstm drive m.yaml T*.yaml --db h.db --junit j.xml --json -- sh latin.sh > r.json; "
              "sqlite3 h.db .dump | cat - j.xml r.json | iconv -f UTF-8 -t UTF-8 > all.txt");
    ASSERT_STATUS(latin, 0);
    ASSERT_TEXT(ask("SELECT test, file, instr(explanation, 'T\uFFFDr offen') > 0 FROM runs"),
                "T\uFFFDr|T\uFFFDr.yaml|1\n");
    SHELL("dstm drive m.yaml t.yaml --db h.db -- sh long.sh");
    ASSERT_CONTAINS(ask("SELECT explanation FROM runs WHERE run_id = 2"), "standard error:\n  €€");
}

TEST(a_restored_dump_is_told_its_pragmas)
{
    write_door();
    Execution refused = SHELL("dstm replay m.yaml t.yaml --db h.db > /dev/null 2>&1; "
                              "sqlite3 h.db .dump | sqlite3 copy.db; dstm history copy.db runs");
    ASSERT_STATUS(refused, 2);
    const char *pragmas = strstr(refused.err, "PRAGMA");
    CU_ASSERT_FATAL(pragmas != NULL);
    EXECUTE("sqlite3", scratch_path("copy.db"), pragmas);
    ASSERT_TEXT(SHELL("dstm history copy.db timeline").out,
                SHELL("dstm history h.db timeline").out);
    ASSERT_LACKS(SHELL("dstm history m.yaml runs").err, "PRAGMA");
}
