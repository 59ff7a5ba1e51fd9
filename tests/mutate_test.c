// Each expected fate is worked out from the model's text and the rules of the language.
#include "support/harness.h"

static const char gate[] = "constants: {Limit: 1}\n"
                           "types: {Press: {struct: []}, Reply: {enum: [yes, no]}}\n"
                           "variables: {count: Int}\n"
                           "channels:\n"
                           "  press: {kind: input, type: Press}\n"
                           "  reply: {kind: output, type: Reply}\n"
                           "machines:\n"
                           "  Gate:\n"
                           "    nodes: [open]\n"
                           "    transitions:\n"
                           "      T1: {from: initial, to: open}\n"
                           "      T2:\n"
                           "        from: open\n"
                           "        to: open\n"
                           "        trigger: press?\n"
                           "        guard: count < Limit\n"
                           "        do:\n"
                           "          - count := count + 1\n"
                           "          - reply!<yes>\n";

#define LET_IN "  - {inputs: {press: Press}, outputs: {reply: yes}}\n"
#define IGNORED "  - {inputs: {press: Press}, outputs: {}}\n"

static Execution mutate(const char *model, const char *test, const char *options)
{
    scratch_write("m.yaml", model);
    scratch_write("tests/t.yaml", FORMAT("dstm-test: 1\nname: t\n%s", test));
    return SHELL("dstm mutate m.yaml tests %s", options);
}

TEST(every_mutant_of_a_small_model_has_its_fate)
{
    Execution run = mutate(gate, "steps:\n" LET_IN IGNORED, "");
    ASSERT_STATUS(run, 0);
    ASSERT_TEXT(
        run.out,
        "m.yaml:3: caught: count init '0' -> '1' (t, step 1)\n"
        "m.yaml:15: caught: Gate.T2 trigger 'press?' -> 'not press?' (t, step 1)\n"
        "m.yaml:16: caught: Gate.T2 guard 'count < Limit' dropped (t, step 2)\n"
        "m.yaml:16: caught: Gate.T2 guard 'count < Limit' -> 'not (count < Limit)' (t, step 1)\n"
        "m.yaml:16: caught: Gate.T2 guard 'count < Limit' -> 'count <= Limit' (t, step 2)\n"
        "m.yaml:16: caught: Gate.T2 guard 'count < Limit' -> 'count < Limit + 1' (t, step 2)\n"
        "m.yaml:16: caught: Gate.T2 guard 'count < Limit' -> 'count < Limit - 1' (t, step 1)\n"
        "m.yaml:18: caught: Gate.T2 do 'count := count + 1' dropped (t, step 2)\n"
        "m.yaml:18: caught: Gate.T2 do 'count := count + 1' -> 'count := count - 1' (t, step 2)\n"
        "m.yaml:18: caught: Gate.T2 do 'count := count + 1' -> 'count := count + 0' (t, step 2)\n"
        "m.yaml:19: caught: Gate.T2 do 'reply!<Reply::yes>' dropped (t, step 1)\n"
        "m.yaml:19: caught: Gate.T2 do 'reply!<Reply::yes>' -> 'reply!<Reply::no>' (t, step 1)\n"
        "\n"
        "m.yaml:15: survived: Gate.T2 trigger 'press?' dropped\n"
        "m.yaml:18: survived: Gate.T2 do 'count := count + 1' -> 'count := count + 2'\n"
        "\n"
        "14 mutants: 12 caught (85%), 2 survived, 0 undecided\n");
}

TEST(only_inputs_and_outputs_count)
{
    Execution run = mutate(gate,
                           "covers: [Gate.T2]\nsteps:\n"
                           "  - {inputs: {press: Press}, fire: [Gate#1 T2], variables: {count: 1},"
                           " active: [Gate.open]}\n",
                           "--json");
    ASSERT_STATUS(run, 0);
    const YamlNode *json = json_parse(run.out);
    ASSERT_NUMBER(json_number(json, "total"), 14);
    ASSERT_NUMBER(json_number(json, "survived"), 14);
    ASSERT_NUMBER(json_number(json, "mutants.13.line"), 19);
    ASSERT_TEXT(json_text(json, "mutants.13.kind"), "message");
    ASSERT_TEXT(json_text(json, "mutants.13.after"), "reply!<Reply::no>");
}

TEST(each_test_keeps_its_constants_and_nothing_is_cached)
{
    scratch_write("m.yaml", gate);
    scratch_write("tests/a.yaml", "dstm-test: 1\nsteps:\n" LET_IN IGNORED);
    scratch_write("tests/b.yaml",
                  "dstm-test: 1\nname: two\nconstants: {Limit: 2}\nsteps:\n" LET_IN LET_IN);
    SHELL("mkdir -p cache/dstm/work-killed && touch -d yesterday cache/dstm/work-killed");
    Execution run = SHELL("XDG_CACHE_HOME=$PWD/cache dstm mutate m.yaml tests && rmdir cache/dstm");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "-> 'count := count + 2' (two, step 2)\n");
    ASSERT_CONTAINS(run.out, "14 mutants: 13 caught");
}

TEST(the_tests_must_pass_first)
{
    Execution run = mutate(gate, "steps:\n  - {variables: {count: 7}}\n", "--json");
    ASSERT_STATUS(run, 1);
    ASSERT_TEXT(json_text(json_parse(run.out), "results.0.verdict"), "fail");
    ASSERT_CONTAINS(run.err, "must first pass on the unchanged model");
    run = mutate(gate, "steps:\n  - {inputs: {pres: Press}}\n", "");
    ASSERT_STATUS(run, 2);
    ASSERT_TEXT(run.out, "");
}

// Quick ends in step 1, so the join fires in step 2 only because it need not wait for Slow.
static const char race[] = "channels: {done: {kind: output, type: Bool}}\n"
                           "machines:\n"
                           "  Top:\n"
                           "    nodes: [start, end]\n"
                           "    boxes: {quick: Quick, slow: Slow}\n"
                           "    forks: [fork]\n"
                           "    joins: [join]\n"
                           "    transitions:\n"
                           "      T1: {from: initial, to: start}\n"
                           "      T2: {from: start, to: fork}\n"
                           "      T3: {from: fork, to: quick}\n"
                           "      T4: {from: fork, to: slow}\n"
                           "      T5: {from: quick, to: join, preemptive: true}\n"
                           "      T6: {from: slow, to: join}\n"
                           "      T7: {from: join, to: end, do: done!<true>}\n"
                           "  Quick: {exits: [out], transitions: {T1: {from: initial, to: out}}}\n"
                           "  Slow: {nodes: [on], transitions: {T1: {from: initial, to: on}}}\n";

TEST(targets_and_preemption_are_changed_where_the_model_stays_well_formed)
{
    Execution run = mutate(race, "steps:\n  - {step: 2, outputs: {done: true}}\n", "");
    ASSERT_STATUS(run, 0);
    ASSERT_TEXT(run.out,
                "m.yaml:9: caught: Top.T1 to 'start' -> 'end' (t, step 2)\n"
                "m.yaml:13: caught: Top.T5 preemptive 'true' dropped (t, step 2)\n"
                "m.yaml:15: caught: Top.T7 do 'done!<true>' dropped (t, step 2)\n"
                "m.yaml:15: caught: Top.T7 do 'done!<true>' -> 'done!<false>' (t, step 2)\n"
                "\n"
                "m.yaml:15: survived: Top.T7 to 'end' -> 'start'\n"
                "\n"
                "5 mutants: 4 caught (80%), 1 survived, 0 undecided\n");
}

// The priority of a branch is that of the way into its fork. Without it, T4 outranks T2.
TEST(a_fault_reaches_what_is_derived_from_its_transition)
{
    Execution run = mutate("channels: {forked: {kind: output, type: Bool}}\n"
                           "machines:\n"
                           "  Top:\n"
                           "    nodes: [start]\n"
                           "    boxes: {box: Child}\n"
                           "    forks: [fork]\n"
                           "    transitions:\n"
                           "      T1: {from: initial, to: start}\n"
                           "      T2: {from: start, to: fork, do: forked!<true>}\n"
                           "      T3: {from: fork, to: box, priority: 2}\n"
                           "      T4: {from: start, to: start, priority: 1}\n"
                           "      T5: {from: fork, to: start}\n"
                           "  Child: {nodes: [on], transitions: {T1: {from: initial, to: on}}}\n",
                           "steps: [{outputs: {forked: true}}]\n", "");
    ASSERT_CONTAINS(run.out, "caught: Top.T3 priority '2' dropped (t, step 1)");
    ASSERT_CONTAINS(run.out, "survived: Top.T4 priority '1' dropped");
}

TEST(a_change_that_check_would_refuse_is_no_mutant)
{
    Execution run = mutate("types: {Bit: {range: [0, 1]}}\n"
                           "variables: {bits: {type: Bit, size: 2}}\n"
                           "machines: {M: {nodes: [a], transitions:\n"
                           "  {T1: {from: initial, to: a, do: 'bits[0] := 1'}}}}\n",
                           "steps: [{}]\n", "");
    ASSERT_CONTAINS(run.out, "'bits[1] := 1'");
    ASSERT_CONTAINS(run.out, "'bits[0] := 0'");
    ASSERT_CONTAINS(run.out, "4 mutants");
}

// Without its guard, T2 starts an instance too many.
TEST(a_mutant_that_a_limit_leaves_undecided_is_not_caught)
{
    Execution run = mutate("machines:\n"
                           "  M:\n"
                           "    nodes: [a]\n"
                           "    boxes: {box: Child}\n"
                           "    transitions:\n"
                           "      T1: {from: initial, to: a}\n"
                           "      T2: {from: a, to: box, guard: false}\n"
                           "  Child: {nodes: [a], transitions: {T1: {from: initial, to: a}}}\n",
                           "steps: [{outputs: {}}]\n", "--max-instances 1 --json");
    ASSERT_STATUS(run, 3);
    const YamlNode *json = json_parse(run.out);
    ASSERT_NUMBER(json_number(json, "caught"), 0);
    ASSERT_NUMBER(json_number(json, "undecided"), 2);
    ASSERT_CONTAINS(json_text(json, "mutants.1.reason"), "--max-instances");
}

// Step 2 divides by zero. A mutant that does not is none the worse from outside.
TEST(a_counterexample_counts_up_to_its_fault)
{
    Execution run = mutate("variables: {x: {type: Int, init: 2}, y: Int}\n"
                           "machines: {M: {nodes: [a], transitions: {T1: {from: initial, to: a},\n"
                           "  T2: {from: a, to: a, do: 'x := x - 1; y := 6 / x'}}}}\n",
                           "violation: {kind: fault}\nsteps: [{}, {}]\n", "");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "caught: M.T2 do 'x := x - 1' -> 'x := x - 2' (t, step 1)");
    ASSERT_CONTAINS(run.out, ": 1 caught");
}

// The lamp answers a press with whether any of two is set, and goes dark two steps after it is lit.
TEST(functions_node_actions_and_delays_are_mutated)
{
    static const char lamp[] =
        "variables: {on: {type: Bool, size: 2, init: [false, true]}}\n"
        "channels: {press: {kind: input, type: Bool}, lit: {kind: output, type: Bool}}\n"
        "functions:\n"
        "  some: {value: 'any(on[k] for k in 0..1)'}\n"
        "  tell: {do: lit!<some()>}\n"
        "  spare: {value: 1 < 2}\n"
        "invariants: {fine: spare()}\n"
        "machines:\n"
        "  Lamp:\n"
        "    nodes: {dark: {}, bright: {enter: tell(), leave: lit!<false>}}\n"
        "    transitions:\n"
        "      Start: {from: initial, to: dark}\n"
        "      Press: {from: dark, to: bright, trigger: 'press?'}\n"
        "      Fade: {from: bright, to: dark, after: 2}\n";
    Execution run = mutate(lamp,
                           "steps:\n  - {inputs: {press: true}, outputs: {lit: true}}\n"
                           "  - {outputs: {}}\n  - {outputs: {lit: false}}\n",
                           "");
    ASSERT_STATUS(run, 0);
    const char *const lines[] = {
        "caught: some() value 'any(on[k] for k in 0..1)' -> 'all(on[k] for k in 0..1)' (t, step 1)",
        "caught: some() value 'any(on[k] for k in 0..1)' -> 'any(on[k] for k in 0..0)' (t, step 1)",
        "survived: some() value 'any(on[k] for k in 0..1)' -> 'any(on[k] for k in 1..1)'",
        "survived: some() value 'any(on[k] for k in 0..1)' -> 'any(on[k] for k in 0..2)'",
        "caught: some() value 'any(on[k] for k in 0..1)' -> 'any(on[k] for k in -1..1)'",
        "caught: tell() do 'lit!<some()>' dropped (t, step 1)",
        "caught: Lamp.bright enter 'tell()' dropped (t, step 1)",
        "caught: Lamp.bright leave 'lit!<false>' -> 'lit!<true>' (t, step 3)",
        "caught: Lamp.Fade after '2' -> '1' (t, step 2)",
        "caught: Lamp.Fade after '2' -> '3' (t, step 3)"};
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        ASSERT_CONTAINS(run.out, lines[i]);
    ASSERT_LACKS(run.out, "spare");
}
