#include "formats/test_writer.h"
#include "support/harness.h"

#define COMM "tests/conformance/comm/comm.yaml"
#define DESK "tests/replay/desk.yaml"

static const char *write_test(const char *body)
{
    harness_context(body);
    return scratch_write("case.yaml", FORMAT("dstm-test: 1\n%s\n", body));
}

static Execution passes(const char *body)
{
    Execution replay = DSTM("replay", DESK, write_test(body), "--json");
    ASSERT_STATUS(replay, 0);
    ASSERT_TEXT(json_text(json_parse(replay.out), "results.0.verdict"), "pass");
    return replay;
}

static void fails(const char *body, int step, const char *reason)
{
    Execution replay = DSTM("replay", DESK, write_test(body), "--json");
    const YamlNode *json = json_parse(replay.out);
    ASSERT_STATUS(replay, 1);
    ASSERT_TEXT(json_text(json, "results.0.verdict"), "fail");
    ASSERT_NUMBER(json_number(json, "results.0.step"), step);
    ASSERT_CONTAINS(json_text(json, "results.0.reason"), reason);
}

static void is_refused(const char *body, const char *place, const char *message)
{
    Execution replay = DSTM("replay", DESK, write_test(body));
    ASSERT_STATUS(replay, 2);
    ASSERT_CONTAINS(replay.err, FORMAT("case.yaml:%s: error: ", place));
    ASSERT_CONTAINS(replay.err, message);
}

static const char *query(const char *sql)
{
    return EXECUTE("sqlite3", scratch_path("history.db"), sql).out;
}

TEST(the_tables_and_figures_of_the_paper_pass)
{
    Execution replay = DSTM("replay", COMM, "tests/conformance/comm/pass");
    ASSERT_STATUS(replay, 0);
    ASSERT_TEXT(replay.out, "pass  figures6and7 (5 steps)\npass  table5 (4 steps)\n"
                            "pass  table6 (10 steps)\npass  table7 (5 steps)\n"
                            "4 passed, 0 failed\n");
}

TEST(the_wrong_tests_fail_at_step_2_with_their_reasons)
{
    static const char *const reasons[] = {
        "ManageTrain#2 gets no token, since Comm#1 above it fires in this step",
        "expected nothing more to fire, but ManageTrain#2 T02 does",
        "on toTrain[0], but the model sends MSystemVersion<SystemVersion, V1>"};
    Execution replay = DSTM("replay", COMM, "tests/conformance/comm/fail", "--json");
    const YamlNode *json = json_parse(replay.out);
    ASSERT_STATUS(replay, 1);
    ASSERT_NUMBER(json_count(json, "results"), 3);
    for (size_t i = 0; i < COUNT_OF(reasons); i++) {
        ASSERT_NUMBER(json_number(json, FORMAT("results.%zu.step", i)), 2);
        ASSERT_CONTAINS(replay.out, reasons[i]);
    }
}

TEST(what_is_left_out_is_not_checked)
{
    passes("steps: []");
    passes("steps: [{}, {inputs: {go: split}}, {}]");
}

TEST(step_0_is_checked_only_on_request)
{
    passes("steps: [{step: 0, fire: [Main#1 Start], outputs: {out: 7}}, {outputs: {}}]");
    fails("steps: [{step: 0, outputs: {}}]", 0, "expected nothing on out, but the model sends 7");
    fails("steps: [{step: 0, fire: []}]", 0, "expected nothing to fire, but Main#1 Start does");
}

TEST(a_skipped_step_runs_without_inputs)
{
    passes("steps: [{inputs: {go: split}}, {step: 3, outputs: {}, active: [Main.idle]}]");
    passes("steps: [{inputs: {go: count}}, {step: 100000, variables: {n: 1}}]");
    fails("steps: [{inputs: {go: count}}, {step: 100000, variables: {n: 2}}]", 100000,
          "expected n to be 2, but it is 1");
}

TEST(a_repeated_step_counts_as_many_for_every_reader)
{
    scratch_write(
        "m.yaml",
        "variables: {t: Int}\n"
        "channels: {tick: {kind: input, type: Bool}, up: {kind: output, type: Int}}\n"
        "machines: {M: {nodes: [a, b], transitions: {S: {from: initial, to: a},\n"
        "  Tick: {from: a, to: a, trigger: 'tick?', guard: t < 50, do: 't := t + 1'},\n"
        "  Up: {from: a, to: b, guard: t == 50, do: 'up!<t>'},\n"
        "  Bad: {from: b, to: b, trigger: 'tick?', do: 't := 100 / (t - 47); t := t + 14'}}}}\n");
    ASSERT_STATUS(SHELL("dstm testgen m.yaml -o t && dstm replay m.yaml t/M.Up.yaml --db h.db"), 0);
    const char *test = file_text(scratch_path("t/M.Up.yaml"));
    ASSERT_CONTAINS(test, "  - step: 1\n    repeat: 50\n");
    ASSERT_CONTAINS(test, "      - M#1 Tick\n    outputs: {}\n  - step: 51\n");
    ASSERT_CONTAINS(SHELL("dstm history h.db test 1").out, "    repeat: 50\n");
    ASSERT_CONTAINS(SHELL("dstm export t/M.Up.yaml --to mermaid").out, "each of steps 1 to 50");
    ASSERT_STATUS(SHELL("dstm export t/M.Up.yaml --to csv -o up.csv && "
                        "dstm analyze m.yaml up.csv --test t/M.Up.yaml --certain"),
                  0);
    ASSERT_CONTAINS(SHELL("dstm export t/M.Up.yaml --to tesqel --model m.yaml -o up.tesqel && "
                          "dstm replay m.yaml up.tesqel")
                        .out,
                    "(51 steps)");

    const char *head = "dstm-test: 1\nsteps:\n- {inputs: {tick: true}, fire: [M Tick], repeat:";
    scratch_write("more.yaml", FORMAT("%s 51}\n", head));
    ASSERT_CONTAINS(SHELL("dstm replay m.yaml more.yaml").out, "FAIL  more at step 51");
    // In b, t goes from 50 to 47, and the next tick divides by zero.
    scratch_write("fault.yaml", FORMAT("%s 50}\n- {step: 52, inputs: {tick: true}, repeat: 2}\n"
                                       "violation: {kind: fault}\n",
                                       head));
    ASSERT_CONTAINS(SHELL("dstm replay m.yaml fault.yaml").out, "pass  fault (53 steps)");
}

TEST(a_repeat_must_be_a_count_that_fits)
{
    is_refused("steps: [{repeat: 0}]", "2:18", "'repeat' must be a whole number from 1");
    is_refused("steps: [{repeat: 1000000001}]", "2:18", "from 1 to 1000000000");
    is_refused("steps: [{repeat: 3}, {step: 3}]", "2:29", "step 3 cannot follow step 3");
    const char *test = write_test("steps: [{repeat: 25000000, outputs: {}}]");
    ASSERT_TEXT(DSTM("export", test, "--to", "csv").out,
                "step,channel,direction,message\n10000000,,,\n20000000,,,\n25000000,,,\n");
}

TEST(a_test_that_could_not_be_read_is_not_written)
{
    TestWriter writer = {0};
    for (int step = 0; step < 70; step++) {
        buffer_printf(&writer.step, "    description: %01000000d\n", step % 2);
        writer_end_step(&writer);
    }
    CU_ASSERT(!writer_finish(&writer, "blinking"));
    buffer_free(&writer.text);
}

TEST(a_later_step_settles_an_earlier_choice)
{
    passes("steps: [{inputs: {go: split}}, {outputs: {out: 1}}]");
    passes("steps: [{inputs: {go: split}}, {outputs: {out: 2}}]");
    fails("steps: [{inputs: {go: split}, fire: [Main Left]}, {outputs: {out: 2}}]", 2,
          "expected 2 on out, but the model sends 1");
}

TEST(a_lost_message_is_no_output)
{
    fails("steps: [{inputs: {go: split}}, {outputs: {out: 3}}]", 2, "expected 3 on out");
}

TEST(variables_take_elements_and_whole_arrays)
{
    passes("steps: [{inputs: {link: 9}, variables: {'heard[1]': 9, flag: false}}]");
    passes("steps: [{inputs: {link: 9}, variables: {heard: [0, 9]}}]");
    fails("steps: [{inputs: {link: 9}, variables: {heard: [9, 9]}}]", 1,
          "expected heard[0] to be 9, but it is 0");
}

TEST(active_counts_nodes_and_boxes)
{
    passes("steps: [{inputs: {go: crew}, active: [Main.team, Boss.ready, Boss.ready]}]");
    fails("steps: [{inputs: {go: crew}, active: [Main.idle]}]", 1, "Main.idle to be active");
    fails("steps: [{inputs: {go: crew}, active: [Main.team, Main.team]}]", 1, "the count is 1");
}

TEST(covers_must_be_met_by_one_run)
{
    const char *twice = "steps: [{inputs: {go: split}}, {step: 3, inputs: {go: split}}]";
    passes(FORMAT("covers: [Main.Right, Main.Left, Main.Start]\n%s", twice));
    fails("covers: [Main.Right, Main.Left]\nsteps: [{inputs: {go: split}}, {}]", 2, "must cover");
    fails("covers: [Main.Right]\nsteps: [{inputs: {go: split}}, {outputs: {out: 1}}]", 2,
          "must cover Main.Right");
}

TEST(an_input_on_a_written_external_channel_matches_nothing)
{
    passes("steps: [{inputs: {go: say}, outputs: {link: 5}}, {variables: {'heard[1]': 5}}]");
    fails("steps: [{inputs: {go: say}}, {inputs: {link: 5}}]", 2, "the model wrote that channel");
}

TEST(a_violated_invariant_only_warns)
{
    Execution replay = passes("steps: [{inputs: {go: count}}, {inputs: {go: count}}, {}]");
    ASSERT_CONTAINS(replay.err, "warning: invariant 'small'");
    ASSERT_CONTAINS(replay.err, "in step 2");
    ASSERT_LACKS(replay.err, "in step 3");
}

TEST(an_invariant_counterexample_must_violate_that_invariant)
{
    const char *steps = "steps: [{inputs: {go: count}}, {inputs: {go: count}}]";
    ASSERT_TEXT(passes(FORMAT("violation: {kind: invariant, name: small}\n%s", steps)).err, "");
    passes(FORMAT("violation: {kind: invariant}\n%s", steps));
    fails(FORMAT("violation: {kind: invariant, name: natural}\n%s", steps), 2, "but it holds");
    fails("violation: {kind: invariant}\nsteps: [{}]", 1, "all hold");
}

TEST(a_deadlock_counterexample_must_be_stuck_whatever_the_inputs)
{
    passes("violation: {kind: deadlock}\nsteps: [{inputs: {go: jam}}]");
    fails("violation: {kind: deadlock}\nsteps: [{fire: []}]", 1, "can still fire");
    fails("violation: {kind: deadlock}\nsteps: [{inputs: {go: quit}}]", 1, "ended properly");
}

TEST(a_faulting_run_matches_only_a_fault_counterexample)
{
    const char *steps = "steps: [{inputs: {go: crash}}]";
    fails(steps, 1, "division by zero");
    fails("steps: [{inputs: {go: crash}, fire: [Main Crash]}]", 1, "division by zero");
    passes(FORMAT("violation: {kind: fault}\n%s", steps));
    passes(FORMAT("violation: {kind: fault, name: Main.Crash}\n%s", steps));
    fails(FORMAT("violation: {kind: fault, name: Main.Count}\n%s", steps), 1, "in Main.Count");
    fails(FORMAT("violation: {kind: fault}\ncovers: [Main.Crash]\n%s", steps), 1, "must cover");
    fails("violation: {kind: fault}\nsteps: [{}]", 1, "there is none");
    fails("violation: {kind: fault}\nsteps: [{inputs: {go: crash}}, {}]", 1, "division by zero");
}

TEST(either_of_two_faults_may_come_first)
{
    const char *steps = "steps: [{inputs: {go: twice}}, {}]";
    passes(FORMAT("violation: {kind: fault, name: Vandal.Break}\n%s", steps));
    passes(FORMAT("violation: {kind: fault, name: Wrecker.Break}\n%s", steps));
}

TEST(a_token_holder_may_wait_for_its_sibling_or_pass)
{
    const char *form = "steps: [{inputs: {go: pair}}, {fire: [%s]}]";
    passes(FORMAT(form, "Setter Set"));
    passes(FORMAT(form, "Setter Set, Waiter Wake"));
    passes(FORMAT(form, "Setter#3 Set, Waiter#2 Wake"));
    fails(FORMAT(form, "Waiter Wake, Setter Set"), 2, "the guard of Wake, 'flag', is false");
    fails(FORMAT("semantics: maximal\n%s", FORMAT(form, "Setter Set")), 2, "Waiter#2 Wake does");
}

TEST(branches_and_starts_come_in_the_order_given)
{
    passes("steps: [{inputs: {go: pair}, fire: [Main Pair, Setter#3 Start, Waiter#2 Start]}]");
    passes("steps: [{inputs: {go: hire}, fire: [Main Hire Enter Stay, Leaf Start]}]");
    fails("steps: [{inputs: {go: hire}, fire: [Main Hire Enter, Leaf Start]}]", 1,
          "fires as Main#1 Hire Enter Stay");
    fails("steps: [{inputs: {go: pair}, fire: [Main Pair, Setter#2 Start, Waiter#3 Start]}]", 1,
          "comes next");
}

TEST(a_number_picks_the_activation)
{
    const char *form = "steps: [{inputs: {go: hire}}, {inputs: {go: hire}}, {},\n"
                       "  {fire: [Main Meet Leave#%d Met]}, {fire: [Main Meet Leave#%d Met]}]";
    passes(FORMAT(form, 2, 3));
    passes(FORMAT(form, 3, 2));
    fails(FORMAT(form, 3, 3), 5, "has no activation #3 of staff");
}

TEST(a_step_without_fire_may_number_its_instances_in_any_order)
{
    const char *form = "steps: [{inputs: {go: crew}}, {}, {fire: [Leaf#%d Work, Setter#%d Set]}]";
    passes(FORMAT(form, 4, 5));
    passes(FORMAT(form, 5, 4));
    fails(FORMAT(form, 4, 6), 3, "expected");
}

TEST(unordered_firings_are_a_multiset)
{
    const char *form = "steps: [{inputs: {go: crew}}, {%s: [%s]}]";
    passes(FORMAT(form, "fire-unordered", "Leaf.Start, Leaf.Start, Boss.First, Boss.First"));
    fails(FORMAT(form, "fire-unordered", "Leaf.Start, Boss.First"), 2, "firing");
    passes(FORMAT(form, "fire-at-least", "Setter.Start, Boss.First"));
    fails(FORMAT(form, "fire-at-least", "Boss.Second, Boss.First, Boss.First"), 2, "firing");
}

TEST(a_failure_says_why_the_transition_was_not_enabled)
{
    const char *pair = "steps: [{inputs: {go: pair}}, ";
    fails("steps: [{fire: [Leaf Work]}]", 1, "there is no instance of Leaf");
    fails("steps: [{fire: [Main#2 Count]}]", 1, "there is no instance Main#2");
    fails("steps: [{fire: [Main FromLeft]}]", 1, "Main#1 is at idle, not at left");
    fails("steps: [{fire: [Main Hear]}]", 1, "the trigger of Hear, 'link?', is false");
    fails("steps: [{inputs: {go: rank}, fire: [Main Low]}]", 1, "Low is outranked by High");
    fails("steps: [{inputs: {go: count}, fire: [Main Count, Main Count]}]", 1, "already fired");
    fails(FORMAT("%s{fire: [Main Back]}]", pair), 2,
          "waits for an exit, while Waiter#2 is at ready");
    fails(FORMAT("%s{inputs: {go: say}, fire: [Setter Set]}]", pair), 2,
          "gets no token, since Main#1 above it has Stop enabled");
    fails(FORMAT("semantics: maximal\n%s{inputs: {go: say}, fire: [Setter Set]}]", pair), 2,
          "is blocked, since Main#1 above it has Stop enabled");
}

TEST(a_limit_gives_no_verdict)
{
    static const char *const limits[] = {"--max-instances=2", "--max-states=1", "--max-memory=1"};
    const char *test =
        write_test("steps: [{inputs: {go: crew}}, {repeat: 9000000, inputs: {go: say}}, fire: []]");
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        Execution replay = DSTM("replay", DESK, test, limits[i], "--json");
        ASSERT_STATUS(replay, 3);
        ASSERT_TEXT(json_text(json_parse(replay.out), "results.0.verdict"), "inconclusive");
    }
    test = write_test("violation: {kind: fault}\nsteps: [{inputs: {go: crew}}]");
    ASSERT_STATUS(DSTM("replay", DESK, test, "--max-instances=2"), 3);
}

TEST(a_test_without_fire_is_judged_in_constant_memory)
{
    const char *test =
        write_test("steps: [{inputs: {go: split}}, {step: 5000, outputs: {out: 1}}]");
    Execution replay = DSTM("replay", DESK, test, "--max-states=100");
    ASSERT_STATUS(replay, 1);
    ASSERT_CONTAINS(replay.out, "at step 5000: expected 1 on out, but the model sends nothing");
}

TEST(a_bad_test_is_refused_with_its_place)
{
    is_refused("step: []", "2:1", "did you mean 'steps'?");
    is_refused("name: x", "1:1", "no 'steps'");
    is_refused("steps: [{step: 2}, {step: 2}]", "2:27", "step 2 cannot follow step 2");
    is_refused("steps: [{step: -1}]", "2:16", "whole number");
    is_refused("steps: [{step: 0, inputs: {go: say}}]", "2:27", "step 0 takes no inputs");
    is_refused("steps: [{inputs: {out: 1}}]", "2:19", "is an output");
    is_refused("steps: [{outputs: {queue: 1}}]", "2:20", "is internal");
    is_refused("steps: [{inputs: {go: splat}}]", "2:23", "split");
    is_refused("steps: [{fire: [Main Cont]}]", "2:22", "did you mean 'Count'?");
    is_refused("steps: [{fire: [Main]}]", "2:21", "a machine and its transitions");
    is_refused("steps: [{fire: [Main#0 Count]}]", "2:21", "instance number");
    is_refused("steps: [{fire: [Main Count#1]}]", "2:22", "leaves a box");
    is_refused("steps: [{fire: [], fire-at-least: []}]", "2:20", "either");
    is_refused("steps: [{variables: {'heard[2]': 1}}]", "2:22", "index from 0 to 1");
    is_refused("steps: [{active: [Main.fork]}]", "2:19", "can be active");
    is_refused("violation: {kind: crash}\nsteps: []", "2:19", "deadlock, invariant or fault");
    is_refused("violation: {kind: fault}\nsteps: [{fire: []}]", "3:9", "only its inputs");
    ASSERT_CONTAINS(DSTM("replay", DESK, DESK).err, "a model, not a test");
}

TEST(a_folder_gives_its_tests_in_order_and_must_have_some)
{
    scratch_write("all/model.yaml", file_text(DESK));
    ASSERT_STATUS(DSTM("replay", DESK, scratch_path("all")), 2);
    scratch_write("all/c.json", "{\"dstm-test\": 1, \"steps\": []}");
    scratch_write("all/b/deep.yml", "dstm-test: 1\nsteps: []\n");
    scratch_write("all/a.yaml", "dstm-test: 1\nsteps: []\n");
    ASSERT_TEXT(DSTM("replay", DESK, scratch_path("all")).out,
                "pass  a (0 steps)\npass  deep (0 steps)\npass  c (0 steps)\n3 passed, 0 failed\n");
    scratch_write("all/b/damaged.yaml", "steps: [");
    Execution replay = DSTM("replay", DESK, scratch_path("all"), "--json");
    ASSERT_STATUS(replay, 2);
    ASSERT_NUMBER(json_count(json_parse(replay.out), "results"), 3);
    ASSERT_CONTAINS(json_text(json_parse(replay.out), "errors.0.file"), "damaged.yaml");
}

TEST(a_simulator_refuses_a_test_for_another_variant)
{
    const char *simulator = scratch_path("desk-sim");
    ASSERT_STATUS(DSTM("build", DESK, "-o", simulator), 0);
    const char *test = write_test("constants: {Limit: 5}\nsemantics: maximal\nsteps: []");
    Execution replay = EXECUTE(simulator, "replay", test);
    ASSERT_STATUS(replay, 2);
    ASSERT_CONTAINS(replay.err, "made for Limit=5, but this simulator was built with Limit=1");
    ASSERT_CONTAINS(replay.err, "made for maximal semantics");
    ASSERT_STATUS(EXECUTE(simulator, "replay", test, "--as-built"), 0);
    ASSERT_STATUS(DSTM("replay", COMM, "tests/conformance/comm/fail/table7-under-maximal.yaml",
                       "--semantics", "token"),
                  0);
}

TEST(several_simulators_give_one_report_in_which_names_stay_text)
{
    scratch_write("all/a.yaml", "dstm-test: 1\nname: '<b>\"&'\nsteps: []\n");
    scratch_write("all/b.yaml", "dstm-test: 1\nsemantics: maximal\nsteps: [{outputs: {out: 1}}]\n");
    const char *junit = scratch_path("junit.xml");
    Execution replay = DSTM("replay", DESK, scratch_path("all"), "--json", "--junit", junit);
    const YamlNode *json = json_parse(replay.out);
    ASSERT_STATUS(replay, 1);
    ASSERT_TEXT(json_text(json, "results.0.name"), "<b>\"&");
    ASSERT_NUMBER(json_number(json, "results.1.step"), 1);
    ASSERT_CONTAINS(file_text(junit), "tests=\"2\" failures=\"1\" errors=\"0\"");
    ASSERT_CONTAINS(file_text(junit), "name=\"&lt;b&gt;&quot;&amp;\"");
    ASSERT_CONTAINS(file_text(junit), "message=\"step 1: expected 1 on out");
}

TEST(the_history_gets_the_run_that_passes_or_gets_furthest)
{
    const char *history = scratch_path("history.db");
    DSTM("replay", COMM, "tests/conformance/comm/pass/table7.yaml", "--db", history);
    ASSERT_TEXT(query("SELECT count(*) FROM instances WHERE machine = 'ManageTrain'"), "4\n");
    ASSERT_TEXT(query("SELECT step FROM messages WHERE message = 'refused'"), "5\n");
    const char *test =
        write_test("steps: [{inputs: {go: split}}, {outputs: {out: 2}}, {outputs: {out: 2}}]");
    ASSERT_STATUS(DSTM("replay", DESK, test, "--db", history), 1);
    ASSERT_TEXT(query("SELECT transition FROM firings JOIN runs USING (run_id) "
                      "WHERE verdict = 'fail' ORDER BY step"),
                "Start\nRight\nFromRight\n");
}

enum { TRAINS = 30 };

static void add_all_trains(Buffer *test, const char *entries, int count)
{
    buffer_append(test, "  - fire:\n");
    for (int i = 0; i < count; i++)
        buffer_append(test, entries);
}

// Thirty trains connect, and then all move in every step, in any of 30! orders.
static const char *write_thirty_trains(int movers, const char *ending)
{
    Buffer test = {0};
    buffer_printf(&test, "dstm-test: 1\nconstants: {MaxTrains: %d}\nsteps:\n", TRAINS);
    for (int i = 0; i < TRAINS; i++)
        buffer_printf(&test, "  - inputs: {request: '<fromTrain[%d], toTrain[%d]>'}\n", i, i);
    add_all_trains(&test, "    - ManageTrain T02\n    - SessionEstablishment T01\n", movers);
    buffer_append(&test, "  - inputs:\n");
    for (int i = 0; i < TRAINS; i++)
        buffer_printf(&test, "      fromTrain[%d]: MAck<Ack, true>\n", i);
    buffer_append(&test, "  - inputs:\n");
    for (int i = 0; i < TRAINS; i++)
        buffer_printf(&test, "      fromTrain[%d]: <SessionEstablished, L0, 0, 0>\n", i);
    buffer_append(&test, ending);
    const char *path = scratch_write("trains.yaml", test.data);
    buffer_free(&test);
    return path;
}

TEST(thirty_trains_pass_and_fail_without_trying_every_order)
{
    const char *ending = "  - {step: 80, variables: {count: 0}, fire: []}\n";
    ASSERT_STATUS(DSTM("replay", COMM, write_thirty_trains(TRAINS, ending)), 0);
    ASSERT_CONTAINS(DSTM("replay", COMM, write_thirty_trains(TRAINS - 1, ending)).out,
                    "FAIL  trains at step 31: expected nothing more to fire");
    ending = "  - {step: 80, variables: {count: 1}}\n";
    ASSERT_CONTAINS(DSTM("replay", COMM, write_thirty_trains(TRAINS, ending)).out,
                    "FAIL  trains at step 80: expected count to be 1, but it is 0");
}

TEST(the_option_that_collects_results_is_hidden_and_costs_no_file)
{
    ASSERT_LACKS(DSTM("replay", "--help").out, "collect");
    const char *notes = scratch_write("notes.txt", "mine\n");
    Execution replay = DSTM("replay", "tests/conformance/comm/comm.yaml",
                            "tests/conformance/comm/pass/table5.yaml", "--collect", notes);
    ASSERT_STATUS(replay, 2);
    ASSERT_TEXT(file_text(notes), "mine\n");
}

TEST(a_check_that_slipped_into_a_description_is_an_error)
{
    const char *test = "dstm-test: 1\nsteps:\n  - description:\n      outputs: {face: 1}\n";
    Execution replay = DSTM("replay", "tests/analyze/coin.yaml", scratch_write("t.yaml", test));
    ASSERT_STATUS(replay, 2);
    ASSERT_CONTAINS(replay.err, "t.yaml:4:7: error: 'outputs' stands within 'description'");
}
