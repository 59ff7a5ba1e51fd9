// `choose`, `after`, the actions of nodes and transitions that stay, wherever they are named or
// drawn.
#include "support/harness.h"
#include "support/sql.h"

#define PANEL "tests/fixtures/panel.yaml"
#define PRESS "  - inputs: {press: true}\n"
// Two instances of Key start in step 3.
#define SPLIT "  - {step: 3, inputs: {split: true}}\n"

static const char *write_test(const char *steps)
{
    harness_context(steps);
    return scratch_write("t.yaml", FORMAT("dstm-test: 1\nsteps:\n%s\n", steps));
}

static void assert_replay(const char *steps, int status, const char *part)
{
    Execution replay = DSTM("replay", PANEL, write_test(steps));
    ASSERT_STATUS(replay, status);
    ASSERT_CONTAINS(status == 2 ? replay.err : replay.out, part);
}

TEST(each_kind_of_fire_holds_the_model_to_its_values)
{
    static const char *const keys[] = {"fire", "fire-unordered", "fire-at-least"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
#define STEP(entry, rest) FORMAT(PRESS "    %s: [" entry "]\n    " rest, keys[i])
        assert_replay(STEP("Panel.Set(2, right)", "outputs: {shown: 2}"), 0, "1 passed");
        assert_replay(STEP("Panel.Set", "outputs: {shown: 3}"), 0, "1 passed");
        assert_replay(STEP("'Panel.Set(1, left)'", "outputs: {shown: 2}"), 1,
                      "expected 2 on shown, but the model sends 1");
        assert_replay(STEP("Panel.Set(3, left)", ""), 1,
                      "the guard of Set(3, left), 'allowed(n, side)', is false in Panel#1");
    }
}

// The list of sizes holds 5 twice.
TEST(entries_with_and_without_values_share_out_the_firings)
{
    assert_replay(SPLIT PRESS "    fire-unordered: [Key.Pick, Key.Pick(7)]", 0, "1 passed");
    assert_replay(SPLIT PRESS "    fire-unordered: [Key.Pick(5), Key.Pick(5)]", 0, "1 passed");
    assert_replay(SPLIT PRESS "    fire: [Key#3 Pick(7), Key#2 Pick(5)]", 0, "1 passed");
    assert_replay(SPLIT PRESS "    fire-unordered: [Key.Pick(7)]", 1, "expected 1 firing of");
    assert_replay(SPLIT PRESS "    fire-at-least: [Key.Pick(7), Key.Pick(5), Key.Pick(7)]", 1,
                  "expected 3 firings of Key.Pick, but the model makes 2");
}

TEST(bad_values_are_errors)
{
    assert_replay("  - fire: [Panel Set(4, left)]", 2,
                  "'n' cannot be 4: Set chooses n in 1..3, side in Side");
    assert_replay("  - fire: [Key Pick(6)]", 2, "t.yaml:3:21: error: 'size' cannot be 6");
    assert_replay("  - fire: [Panel Set(1, lft)]", 2, "unknown literal 'lft' of Side");
    assert_replay("  - fire: [Panel Set(1)]", 2, "Set takes 2 values, not 1");
    assert_replay("  - fire: [Panel Split(1)]", 2, "Split has no 'choose'");
    assert_replay("  - fire: [Key Pick(5]", 2, "lack their closing ')'");
}

TEST(explanations_know_ages_and_every_combination)
{
    assert_replay("  - {step: 2, inputs: {split: true}, fire: [Panel Split]}", 1,
                  "Split needs an age of 300ms, and Panel#1 has been at ready for 200ms");
    assert_replay(SPLIT "  - {inputs: {stop: false}, fire: [Panel Back]}", 1,
                  "Back needs an age of 1s, and Panel#1 has been in pair for 100ms");
    assert_replay("  - step: 0\nviolation: {kind: deadlock}", 1,
                  "an 'after' from Panel.ready is due in 200ms");
    assert_replay(SPLIT "violation: {kind: deadlock}", 1, "the timer pause still has 900ms to run");
    assert_replay("  - fire: [Panel Set]", 1, "and no other values enable it");
    assert_replay("  - {inputs: {stop: true}, fire: [Panel Cut(0)]}", 1,
                  "Panel#1 Cut(0) (panel.yaml:31): division by zero");
}

static Execution analyze(int shown, const char *entry)
{
    const char *log =
        scratch_write("l.csv", FORMAT("step,channel,message\n1,press,true\n1,shown,%d\n", shown));
    return DSTM("analyze", PANEL, log, "--test", write_test(FORMAT(PRESS "    fire: [%s]", entry)),
                "--db", scratch_path("h.db"));
}

// Only Set(3, right) shows 3, while two combinations show 2.
TEST(a_log_proves_values_only_if_no_others_explain_it)
{
    ASSERT_STATUS(analyze(3, "Panel Set(3, right)"), 0);
    ASSERT_STATUS(analyze(2, "Panel Set(2, left)"), 0);
    ASSERT_STATUS(analyze(2, "Panel Set"), 0);
    ASSERT_STATUS(analyze(2, "Panel Set(1, left)"), 3);
    ASSERT_TEXT(sql_rows("h.db", "SELECT verdict, caveat FROM runs"),
                "pass|-\npass|unproved\npass|-\ninconclusive|-\n");
}

TEST(generated_tests_give_their_values_and_replay)
{
    ASSERT_STATUS(DSTM("testgen", PANEL, "-o", scratch_path("tests")), 0);
    ASSERT_CONTAINS(SHELL("cat tests/*").out, "- Panel#1 Cut(1)\n");
    ASSERT_STATUS(DSTM("replay", PANEL, scratch_path("tests")), 0);
}

TEST(a_person_can_list_and_pick_combinations)
{
    Execution walk = DSTM_WITH_INPUT("send press true\nenabled\nchoices Set(2, right)\npick 1\n",
                                     "run", PANEL, "--interactive");
    ASSERT_STATUS(walk, 0);
    ASSERT_CONTAINS(walk.out, "Panel#1 Set(3, right): stays at ready\n");
    ASSERT_LACKS(walk.out, "Set(3, left)");
    ASSERT_CONTAINS(walk.out, "Set(2, right): stays at ready\n    last := 2\n");
}

TEST(a_state_graph_has_an_edge_for_each_combination)
{
    const char *model = scratch_write(
        "m.yaml", "constants: {L: [5, 7, 5]}\nmachines:\n  M:\n    nodes: [a]\n    transitions:\n"
                  "      S: {from: initial, to: a}\n      T: {from: a, choose: {n: L}}\n");
    ASSERT_TEXT(DSTM("export", model, "--to", "aut", "--semantics", "interleaving").out,
                "des (0, 3, 2)\n(0, \"M.S\", 1)\n(1, \"M.T(5)\", 1)\n(1, \"M.T(7)\", 1)\n");
}

TEST(exported_tests_keep_their_values)
{
    const char *test = write_test(PRESS "    fire: [Panel Set(3, left)]");
    ASSERT_CONTAINS(DSTM("export", test, "--to", "plantuml").out, "Panel Set(3, left)");
    ASSERT_CONTAINS(DSTM("export", test, "--to", "csv").out, "1,press,in,true");
    ASSERT_STATUS(DSTM("export", test, "--to", "tesqel", "-o", scratch_path("t.tesqel")), 0);
    ASSERT_STATUS(DSTM("export", test, "--to", "yaml", "-o", scratch_path("again.yaml")), 0);
    ASSERT_CONTAINS(DSTM("replay", PANEL, scratch_path("t.tesqel")).out, "guard of Set(3, left)");
    ASSERT_CONTAINS(DSTM("replay", PANEL, scratch_path("again.yaml")).out, "guard of Set(3, left)");
    ASSERT_STATUS(DSTM("export", write_test("  - fire: [Panel Set)]"), "--to", "csv"), 2);
}

static void record(const char *side)
{
    const char *test = write_test(FORMAT(PRESS "    fire: [Panel Set(2, %s)]", side));
    ASSERT_STATUS(DSTM("replay", PANEL, test, "--db", scratch_path("h.db")), 0);
}

TEST(a_history_holds_the_values)
{
    record("left");
    record("right");
    ASSERT_TEXT(sql_rows("h.db", "SELECT transition, activation, chosen FROM firings "
                                 "JOIN choices USING (run_id, step, seq)"),
                "Set|-|(2, left)\nSet|-|(2, right)\n");
    ASSERT_CONTAINS(SHELL("dstm history h.db diff 1 2").out, "(2, right) stays at ready");
    ASSERT_CONTAINS(SHELL("dstm history h.db test 2").out, "- Panel#1 Set(2, right)\n");
}

TEST(a_history_of_version_1_is_read_as_it_is_and_upgraded_by_a_write)
{
    ASSERT_STATUS(
        SHELL("cp \"$TOP/tests/fixtures/history-v1.db\" h.db && chmod u+w h.db &&"
              "dstm history h.db test 1 -o before && dstm report h.db -o r.html &&"
              "dstm history all.db merge h.db && cmp h.db \"$TOP/tests/fixtures/history-v1.db\""),
        0);
    const char *firings = sql_rows("h.db", "SELECT * FROM firings");
    const char *timeline = sql_rows("h.db", "SELECT * FROM timeline");
    record("left");
#define OLD_RUNS " WHERE run_id < (SELECT max(run_id) FROM runs)"
    ASSERT_TEXT(sql_rows("h.db", "SELECT * FROM firings" OLD_RUNS), firings);
    ASSERT_TEXT(sql_rows("h.db", "SELECT * FROM timeline" OLD_RUNS), timeline);
    ASSERT_TEXT(sql_rows("h.db", "PRAGMA user_version; SELECT chosen FROM choices"),
                "2\n(2, left)\n");
    ASSERT_STATUS(SHELL("dstm history h.db test 1 | cmp - before"), 0);
}

static void assert_shows_additions(const char *picture)
{
    static const char *const parts[] = {"choose n in 1..3, side in Side",
                                        "after 300ms",
                                        "enter / last",
                                        "leave / pause",
                                        "enter / shown",
                                        "timers pause"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        ASSERT_CONTAINS(picture, parts[i]);
}

TEST(diagrams_show_the_additions_and_no_loop_for_a_transition_that_stays)
{
    static const char *const formats[] = {"dot", "svg", "plantuml", "mermaid"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        harness_context(formats[i]);
        Execution export = DSTM("export", PANEL, "--to", formats[i]);
        ASSERT_STATUS(export, 0);
        assert_shows_additions(export.out);
        ASSERT_LACKS(export.out, "m0v0 --> m0v0");
        ASSERT_LACKS(export.out, "\"Panel.ready\" -> \"Panel.ready\"");
    }
}

TEST(a_report_of_a_merged_history_shows_the_additions)
{
    record("left");
    ASSERT_STATUS(SHELL("dstm history all.db merge h.db && dstm report all.db -o r.html &&"
                        "dstm report all.db -o c.csv --table coverage"),
                  0);
    const char *page = file_text(scratch_path("r.html"));
    assert_shows_additions(page);
    ASSERT_CONTAINS(page, "<td>stays at ready");
    ASSERT_CONTAINS(page, "allowed(n: Int, side: Side) = n &lt; 3 or side == right");
    ASSERT_CONTAINS(page, "\"(2, left)\"");
    ASSERT_CONTAINS(file_text(scratch_path("c.csv")), ",ready,pair,\"after 300ms; split?\",");
}
