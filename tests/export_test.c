// `dstm export` to our own format, to the authors' formats, to scripts and to sequence charts.
#include "support/loading.h"

#include <sys/xattr.h>

#define CROSSING "\"$TOP\"/tests/formats/crossing"
#define COMM "\"$TOP\"/models/comm"

static const Model *load(const char *path, const Overrides *overrides)
{
    const Model *model =
        load_model(&harness_arena, path, overrides, &(Diagnostics){.no_warnings = true});
    CU_ASSERT_PTR_NOT_NULL_FATAL(model);
    return model;
}

static int64_t count_states(const char *model)
{
    return json_number(json_parse(SHELL("dstm verify %s --all --json", model).out), "states");
}

TEST(yaml_of_a_model_is_the_same_model)
{
    static const char *const paths[] = {"models/comm/comm.yaml", "tests/formats/crossing.yaml",
                                        "tests/formats/crossing.xdstm",
                                        "tests/formats/crossing.dstm4rail"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const char *path = paths[i];
        harness_context(path);
        const char *copy = scratch_write("copy.yaml", DSTM("export", path, "--to", "yaml").out);
        ASSERT_TEXT(load(copy, NULL)->variant, load(path, NULL)->variant);
    }
}

TEST(yaml_is_in_our_own_spelling)
{
    const char *text = SHELL("dstm export " CROSSING ".xdstm --to yaml").out;
    ASSERT_CONTAINS(text,
                    "        do:\n          - closed := closed + 1\n          - out!<true>\n");
    ASSERT_CONTAINS(text, "      T5: {from: first, to: merge}\n");
}

TEST(yaml_takes_constants_and_semantics)
{
    scratch_write("m.yaml",
                  "constants: {N: 1, NN: N + 1}\n"
                  "machines: {M: {exits: [e], transitions: {T: {from: initial, to: e}}}}");
    const char *text = SHELL("dstm export m.yaml --to yaml -D N=4 --semantics maximal").out;
    ASSERT_CONTAINS(text, "semantics: maximal\n");
    ASSERT_CONTAINS(text, "  N: 4\n  NN: N + 1\n");
}

TEST(only_our_own_unedited_output_is_replaced)
{
    const char *export = "dstm export " CROSSING ".yaml --to yaml -o out.yaml";
    ASSERT_STATUS(SHELL("%s && %s --semantics maximal", export, export), 0);
    ASSERT_CONTAINS(SHELL("sed -i s/Bell/Horn/ out.yaml; %s", export).err, "was changed after");
    ASSERT_CONTAINS(file_text(scratch_path("out.yaml")), "Horn");
    ASSERT_STATUS(SHELL("echo mine > out.yaml; %s", export), 2);
    ASSERT_TEXT(file_text(scratch_path("out.yaml")), "mine\n");
    ASSERT_STATUS(SHELL("%s --force", export), 0);
    ASSERT_STATUS(SHELL("echo '# a note' >> out.yaml; %s", export), 2);
    ASSERT_STATUS(SHELL("dstm export out.yaml --to yaml -o ./out.yaml --force"), 2);
}

TEST(neither_file_is_written_if_one_is_in_the_way)
{
    scratch_write("m.dstm4rail_dataflow", "Int mine;");
    ASSERT_STATUS(SHELL("dstm export " CROSSING ".yaml --to dstm4rail -o m.dstm4rail"), 2);
    ASSERT_TEXT(SHELL("ls -A; cat *").out, "m.dstm4rail_dataflow\nInt mine;");
}

TEST(a_format_must_suit_the_file)
{
    Execution export = SHELL("dstm export " CROSSING ".yaml --to tesqel");
    ASSERT_STATUS(export, 2);
    ASSERT_CONTAINS(export.err, "a model cannot be exported to 'tesqel'");
    ASSERT_CONTAINS(SHELL("dstm export " COMM "/tests/table5.yaml --to cvs").err, "mean 'csv'");
}

TEST(the_help_lists_each_format_with_its_subject)
{
    const char *help = DSTM("export", "--help").out;
    ASSERT_CONTAINS(help, "\nFormats of a model:\n  yaml        our own format\n  dstm4rail ");
    ASSERT_CONTAINS(help, "\nFormats of a test:\n  yaml        our own format\n  tesqel ");
}

TEST(dstm4rail_reads_back_as_the_same_model)
{
    Execution export = SHELL("dstm export " CROSSING ".yaml --to dstm4rail -o m.dstm4rail");
    ASSERT_TEXT(export.err, "");
    ASSERT_TEXT(load(scratch_path("m.dstm4rail"), NULL)->variant,
                load("tests/formats/crossing.yaml", NULL)->variant);
}

TEST(dstm4rail_keeps_the_states_of_what_it_rewrites)
{
    // n counts from -2 to 3, where it stays, and `on` is either value from the first step on.
    scratch_write("m.yaml", "constants: {Top: 3, Low: [0, -2]}\n"
                            "types: {Go: {struct: {on: Bool}}}\n"
                            "variables: {n: {type: Int, init: -2}, on: Bool}\n"
                            "channels: {go: {kind: input, type: Go}}\n"
                            "invariants: {small: n <= Top}\n"
                            "machines:\n"
                            "  M:\n"
                            "    nodes: [a]\n"
                            "    transitions:\n"
                            "      T1: {from: initial, to: a}\n"
                            "      T2:\n"
                            "        from: a\n"
                            "        to: a\n"
                            "        trigger: go?\n"
                            "        guard: not (n >= Top or n < Low[1]) and 1 - (2 - 1) == 0\n"
                            "        do: go?<on>; n := n - -1\n");
    Execution export = SHELL("dstm export m.yaml --to dstm4rail -o m.dstm4rail");
    ASSERT_STATUS(export, 0);
    static const char *const named[] = {"constants", "names for fields", "'init'", "input channels",
                                        "invariants"};
    for (size_t i = 0; i < COUNT_OF(named); i++)
        ASSERT_CONTAINS(export.err, FORMAT("warning: dstm4rail has no %s", named[i]));
    ASSERT_NUMBER(count_states("m.yaml"), 1 + 5 * 2);
    ASSERT_NUMBER(count_states("m.dstm4rail"), 1 + 5 * 2);
}

TEST(dstm4rail_keeps_the_states_of_outputs_arrays_and_ranges)
{
    // n[0] and k each take three values, and what is sent is no part of a state.
    scratch_write(
        "m.yaml",
        "types: {R: {range: [1, 3]}}\n"
        "variables:\n"
        "  n: {type: R, size: 2, init: [1, 2]}\n"
        "  k: R\n"
        "  p: {type: 'Chn[R]', init: 'o[1]'}\n"
        "channels: {o: {kind: output, type: R, size: 2}, go: {kind: input, type: Bool, size: 2}}\n"
        "machines:\n"
        "  M:\n"
        "    nodes: [a]\n"
        "    transitions:\n"
        "      T1: {from: initial, to: a}\n"
        "      T2: {from: a, to: a, trigger: 'go[0]?', do: 'n[0] := n[0] % 3 + 1; p!<k>'}\n"
        "      T3: {from: a, to: a, guard: 'len(go[1]) > 0 and 3 > k', do: k := k + 1}\n");
    ASSERT_STATUS(SHELL("dstm export m.yaml --to dstm4rail -o m.dstm4rail"), 0);
    ASSERT_CONTAINS(file_text(scratch_path("m.dstm4rail")), "n_1=2;");
    ASSERT_CONTAINS(file_text(scratch_path("m.dstm4rail")), "p=o_1;");
    ASSERT_NUMBER(count_states("m.yaml"), 3 * 3);
    ASSERT_NUMBER(count_states("m.dstm4rail"), 3 * 3);
}

TEST(dstm4rail_takes_comm)
{
    ASSERT_STATUS(
        SHELL("dstm export " COMM "/comm.yaml -D MaxTrains=1 --to dstm4rail -o m.dstm4rail"), 0);
    ASSERT_NUMBER(count_states("m.dstm4rail"), count_states(COMM "/comm.yaml -D MaxTrains=1"));
}

TEST(dstm4rail_rewrites_nothing_that_could_behave_otherwise)
{
    static const struct {
        const char *transition, *variable, *channel, *error;
    } cases[] = {
        {"do: r := r + 1", "", "", "not proved"},
        {"guard: r <= 3, do: r := r + 1", "", "", "not proved"},
        {"guard: r < 3 or n > 0, do: r := r + 1", "", "", "not proved"},
        {"guard: r < 3, do: 'r := r + 1; r := r + 1'", "", "", "not proved"},
        {"guard: 3 > r, do: r := r - 1", "", "", "not proved"},
        {"do: 'q!<n>'", "", "q: {type: R}", "not proved"},
        {"do: 'q?<r>'", "", "q: {type: Int}", "not proved"},
        {"", "", "i: {kind: input, type: R}", "limit what the environment"},
        {"do: 'v[n] := 1'", "", "", "this index"},
        {"trigger: 'i[n]?'", "", "i: {kind: input, type: Bool, size: 2}", "this index"},
        {"", "v_1: Int", "", "this name too"},
        {"trigger: 'p?'", "p: 'Chn[Bool]'", "o: {kind: output, type: Bool}", "may look at one"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(FORMAT("case %zu", i));
        scratch_write("m.yaml",
                      FORMAT("types: {R: {range: [0, 3]}}\n"
                             "variables: {r: R, n: Int, v: {type: Int, size: 2}, %s}\n"
                             "channels: {%s}\n"
                             "machines: {M: {nodes: [a], transitions: {\n"
                             "  T1: {from: initial, to: a}, T2: {from: a, to: a, %s}}}}\n",
                             cases[i].variable, cases[i].channel, cases[i].transition));
        Execution export = SHELL("dstm export m.yaml --to dstm4rail");
        ASSERT_STATUS(export, 2);
        ASSERT_CONTAINS(export.err, cases[i].error);
    }
}

TEST(dstm4rail_refuses_each_addition_that_it_cannot_write)
{
    static const struct {
        const char *transition, *node, *type, *error;
    } cases[] = {
        {"guard: c.value", "", "", "way to read a field"},
        {"guard: f()", "", "", "functions\n"},
        {"do: g()", "", "", "functions\n"},
        {"do: let k := 1; n := k", "", "", "'let'"},
        {"do: 'for k in Bool { n := 1 }'", "", "", "'let'"},
        {"guard: any(k for k in Bool)", "", "", "'let'"},
        {"choose: {k: Bool}", "", "", "'let'"},
        {"trigger: '(c?) implies (c?)'", "", "", "'implies'"},
        {"do: 'n := min(n, 1)'", "", "", "'implies'"},
        {"do: 'n := max(n, 1)'", "", "", "'implies'"},
        {"do: n := abs(n)", "", "", "'implies'"},
        {"do: 'n := if n > 0 { 0 } else { 1 }'", "", "", "'implies'"},
        {"do: 'n := L[n][0]'", "", "", "lists of"},
        {"do: 'n := len(L[n])'", "", "", "lists of"},
        {"", "enter: n := 1", "", "'enter'"},
        {"", "leave: n := 1", "", "'enter'"},
        {"after: 2", "", "", "timers"},
        {"", "", "T: {timer: 2}", "timers"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(FORMAT("case %zu", i));
        scratch_write("m.yaml",
                      FORMAT("constants: {L: [[1]]}\ntypes: {%s}\nvariables: {n: Int}\n"
                             "channels: {c: {type: Bool}}\n"
                             "functions: {f: {value: n > 0}, g: {do: n := 1}}\n"
                             "machines: {M: {nodes: {a: {%s}}, transitions: {\n"
                             "  T1: {from: initial, to: a}, T2: {from: a, to: a, %s}}}}\n",
                             cases[i].type, cases[i].node, cases[i].transition));
        Execution export = SHELL("dstm export m.yaml --to dstm4rail");
        ASSERT_STATUS(export, 2);
        ASSERT_CONTAINS(export.err, FORMAT("error: dstm4rail has no %s", cases[i].error));
    }
}

TEST(dstm4rail_writes_the_additions_that_are_only_shorthand)
{
    // At a, n is 0, 3 or 6, and from each of them b is reached.
    scratch_write(
        "m.yaml",
        "period: 100ms\n"
        "constants: {L: [[9], [1, 3]], Six: twice(3)}\n"
        "variables: {n: Int}\n"
        "functions: {twice: {parameters: {k: Int}, value: 2 * k}}\n"
        "machines: {M: {nodes: [a, b], transitions: {\n"
        "  T1: {from: initial, to: a},\n"
        "  Stay: {from: a, guard: n < Six and n < 1s, do: 'n := n + L[1][len(L[1]) - 1]'},\n"
        "  Go: {from: [a, b], to: b}}}}\n");
    Execution export = SHELL("dstm export m.yaml --to dstm4rail -o m.dstm4rail");
    ASSERT_STATUS(export, 0);
    static const char *const named[] = {"functions", "transitions without 'to'", "'period'"};
    for (size_t i = 0; i < COUNT_OF(named); i++)
        ASSERT_CONTAINS(export.err, FORMAT("warning: dstm4rail has no %s", named[i]));
    ASSERT_CONTAINS(file_text(scratch_path("m.dstm4rail")), "n&lt;10");
    ASSERT_CONTAINS(file_text(scratch_path("m.dstm4rail")), "name=\"Go_b\"");
    ASSERT_NUMBER(count_states("m.dstm4rail"), 3 + 3);
}

TEST(dstm4rail_names_all_that_would_change_the_meaning)
{
    scratch_write(
        "m.yaml",
        "semantics: maximal\n"
        "constants: {L: [1, 2]}\n"
        "types: {R: {range: [0, 3]}, E: {struct: []}, A: {struct: [Int]}, U: {multi: [A, Int]}}\n"
        "variables: {v: {type: Int, size: 2}, c: 'Chn[Int]', n: {type: Int, init: 1}}\n"
        "channels: {o: {kind: output, type: U}, i: {kind: input, type: Int, values: [1]}, q: "
        "{type: E}}\n"
        "machines:\n"
        "  M:\n"
        "    variables: {x: R}\n"
        "    nodes: [a]\n"
        "    boxes: {many: {machine: M, count: 2}, two: [P, P]}\n"
        "    transitions:\n"
        "      T1: {from: initial, to: a, do: 'if L[x] > 1 { clear(q) } o!A<1>; c!<1>; c := "
        "none'}\n"
        "      T2: {from: a, to: many, priority: 1, requirements: ['a;b=c']}\n"
        "      T3: {from: a, to: two, with: [{p: 1}, {p: 2}]}\n"
        "  P: {parameters: {p: Int}, exits: [e], transitions: {T: {from: initial, to: e}}}\n");
    Execution export = SHELL("dstm export m.yaml --to dstm4rail -o m.dstm4rail");
    ASSERT_STATUS(export, 2);
    ASSERT_TEXT(SHELL("ls -A").out, "m.yaml\n");
    static const char *const named[] = {"semantics",
                                        "'values'",
                                        "structs without",
                                        "lists of",
                                        "local",
                                        "boxes with",
                                        "boxes that",
                                        "priority",
                                        "'if'",
                                        "'clear'",
                                        "'none'",
                                        "way to name",
                                        "way to give",
                                        "input channels, so",
                                        "'init', and",
                                        "way to write"};
    for (size_t i = 0; i < COUNT_OF(named); i++)
        ASSERT_CONTAINS(export.err, FORMAT("error: dstm4rail has no %s", named[i]));
}

TEST(tesqel_keeps_the_verdicts)
{
    static const char *const options[] = {"", "--model " COMM "/comm.yaml"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        Execution replay = SHELL("for t in " COMM "/tests/*; do\n"
                                 "  dstm export \"$t\" --to tesqel %s -o \"${t##*/}.tesqel\"\n"
                                 "done; dstm replay " COMM "/comm.yaml .",
                                 options[i]);
        ASSERT_STATUS(replay, 0);
        ASSERT_CONTAINS(replay.err, "tesqel has no 'active'");
    }
    ASSERT_CONTAINS(file_text(scratch_path("table5.yaml.tesqel")),
                    "channel=\"fromTrain[0]_MAck\" message=\"&lt;Ack,1&gt;\"");
}

TEST(tesqel_keeps_what_makes_a_test_fail)
{
    static const struct {
        const char *rest;
        int status;
    } cases[] = {
        {"}]", 0},
        {", outputs: {answer: accepted}}, {step: 4}]", 0},
        {", outputs: {answer: refused}}]", 1},
        {", outputs: {answer: refused}}, {step: 4}]", 1},
        {", outputs: {}}, {step: 4}]", 1},
        {", fire: [Comm T03 T04 T05]}]", 1},
        {", fire-at-least: [Comm.T03]}, {step: 4}]", 0},
        {", fire: []}]", 1},
        {", outputs: {answer: _, 'toTrain[0]': _}}, {step: 4}]", 1},
        {", outputs: {answer: _}}]", 0},
        {"}, {outputs: {}}, {outputs: {'toTrain[1]': _}}]", 1},
        {"}, {outputs: {'toTrain[0]': _}}, {step: 4}]", 0},
        {"}, {inputs: {request: '<fromTrain[0], toTrain[0]>'}, fire: [Comm T02]}]\n"
         "constants: {MaxTrains: 1}",
         0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i].rest);
        scratch_write("t.yaml", FORMAT("dstm-test: 1\nsteps: [{inputs: "
                                       "{request: 'Request<fromTrain[0], toTrain[0]>'}%s\n",
                                       cases[i].rest));
        ASSERT_STATUS(SHELL("dstm export t.yaml --to tesqel -o t.tesqel"), 0);
        ASSERT_STATUS(SHELL("dstm replay " COMM "/comm.yaml t.yaml"), cases[i].status);
        ASSERT_STATUS(SHELL("dstm replay " COMM "/comm.yaml t.tesqel"), cases[i].status);
    }
}

TEST(tesqel_keeps_nested_and_empty_constants)
{
    scratch_write("t.yaml",
                  "dstm-test: 1\nconstants: {A: [[1], [], [-2, 3]], B: [], C: [[[]]], D: [4]}\n"
                  "steps: [{fire: []}]\n");
    ASSERT_STATUS(SHELL("dstm export t.yaml --to tesqel -o t.tesqel"), 0);
    ASSERT_CONTAINS(SHELL("dstm export t.tesqel --to yaml | tr -d ' \\n,'").out,
                    "A:[[1][][-23]]B:[]C:[[[]]]D:[4]");
}

TEST(a_log_follows_a_test_that_takes_any_output)
{
    scratch_write(
        "l.csv",
        "step,channel,message\n1,request,\"<fromTrain[0], toTrain[0]>\"\n1,answer,accepted\n");
    scratch_write(
        "t.yaml",
        "dstm-test: 1\n"
        "steps: [{inputs: {request: '<fromTrain[0], toTrain[0]>'}, outputs: {answer: _}}]\n");
    const char *analyze = "dstm analyze " COMM "/comm.yaml l.csv --test t.yaml";
    ASSERT_STATUS(SHELL("%s", analyze), 0);
    ASSERT_CONTAINS(SHELL("sed -i 's/_/_, \"toTrain[0]\": _/' t.yaml; %s", analyze).out,
                    "where the test has a message");
}

TEST(a_sequence_becomes_a_test_of_ours)
{
    Execution replay =
        SHELL("dstm export \"$TOP\"/tests/formats/closing.tesqel --to yaml -o t.yaml "
              "--model " CROSSING ".xdstm && dstm replay " CROSSING ".yaml t.yaml");
    ASSERT_STATUS(replay, 0);
    ASSERT_CONTAINS(file_text(scratch_path("t.yaml")), "outputs: {lamp: true}");
}

static const char *const sample =
    "dstm-test: 1\n"
    "name: \"a\\n!include x <b>\"\n"
    "steps:\n"
    "  - {inputs: {c: 'R<1, x>'}, fire: ['M#1 T'], outputs: {d: -1}}\n"
    "  - {step: 3, outputs: {}}\n";

TEST(csv_is_a_log_that_ends_with_the_last_step)
{
    Execution export = DSTM("export", scratch_write("t.yaml", sample), "--to", "csv");
    ASSERT_TEXT(export.out,
                "step,channel,direction,message\n1,c,in,\"R<1, x>\"\n1,d,out,-1\n3,,,\n");
    ASSERT_CONTAINS(export.err, "no 'outputs' for 1 step");
}

TEST(a_format_without_comments_is_known_as_ours_too)
{
    const char *test = scratch_write("t.yaml", sample);
    if (setxattr(test, "user.probe", "", 0, 0) != 0)
        return; // this file system has no place for the mark
    const char *export = "dstm export t.yaml --to csv -o t.csv";
    ASSERT_STATUS(SHELL("%s && sed -i s/-1/-2/ t.yaml && %s", export, export), 0);
    ASSERT_CONTAINS(file_text(scratch_path("t.csv")), "-2");
    ASSERT_CONTAINS(SHELL("echo 4,,, >> t.csv; %s", export).err, "was changed after");
}

TEST(a_chart_keeps_text_as_text)
{
    const char *test = scratch_write("t.yaml", sample);
    const char *chart = DSTM("export", test, "--to", "plantuml").out;
    ASSERT_CONTAINS(chart, "title a <U+0021>include x <U+003C>b<U+003E>\n");
    ASSERT_CONTAINS(chart, "== step 1 ==\nE -> M : c: R<U+003C>1, x<U+003E>\n"
                           "rnote over M : M<U+0023>1 T\nM --> E : d: -1\n== step 3 ==\n@enduml\n");
    ASSERT_CONTAINS(DSTM("export", test, "--to", "mermaid").out,
                    "    E->>M: c: R#60;1, x#62;\n    Note right of M: M#35;1 T\n");
}

TEST(no_text_of_a_chart_is_an_option_or_blank)
{
    const char *test = scratch_write(
        "t.yaml", "dstm-test: 1\nname: \"\\N\"\nsteps: [{inputs: {wrap: 1, noWrap: 2}}]");
    ASSERT_CONTAINS(DSTM("export", test, "--to", "mermaid").out,
                    "    E->>M: wrap#58; 1\n    E->>M: noWrap#58; 2\n");
    ASSERT_CONTAINS(DSTM("export", test, "--to", "plantuml").out, "\ntitle <U+0020>\n");
}

// PlantUML crops at 4,096 pixels, and draws a step's heading 43 high and a message 29.
TEST(a_long_chart_has_pages_for_plantuml_and_a_warning_for_mermaid)
{
    SHELL("(echo steps:; yes -- '- inputs: {c: 1}' | head -n 1300; echo 'dstm-test: 1') > t.yaml");
    ASSERT_TEXT(SHELL("dstm export t.yaml --to plantuml | awk '/^newpage/ { steps = 0 } "
                      "/^== / && ++steps * 72 > 4096 { print } /^scale max/ { print $1 }'")
                    .out,
                "scale\n");
    Execution export = SHELL("dstm export t.yaml --to mermaid");
    ASSERT_STATUS(export, 0);
    ASSERT_CONTAINS(export.err, "warning: Mermaid refuses more than 50000 characters");
}

TEST(a_malformed_test_is_not_exported)
{
    static const char *const steps[] = {"[{inptus: {c: 1}}]",
                                        "[{inputs: {c: '=cmd()'}}]",
                                        "[{inputs: {c: R<1, 2>}}]",
                                        "[{inputs: {c: 'R<1'}}]",
                                        "[{step: 2}, {step: 2}]",
                                        "[{step: 0, inputs: {c: 1}}]",
                                        "[{fire: [M]}]",
                                        "[{fire: [], fire-at-least: []}]",
                                        "[{step: 1000000000}]",
                                        "[x]"};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        harness_context(steps[i]);
        scratch_write("t.yaml", FORMAT("dstm-test: 1\nsteps: %s\n", steps[i]));
        Execution export = SHELL("dstm export t.yaml --to tesqel");
        ASSERT_STATUS(export, 2);
        ASSERT_CONTAINS(export.err, "t.yaml:2:");
        ASSERT_TEXT(export.out, "");
    }
}
