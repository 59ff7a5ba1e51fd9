// The static rules of fields, functions, loops, choices and time, and what a run alone can show.
#include "support/limits.h"
#include "support/loading.h"
#include "support/table.h"

#include <string.h>

#define DATA                                                                             \
    "period: 100ms\n"                                                                    \
    "constants: {N: 2, Flat: [1, 2], Rows: [[1], []]}\n"                                 \
    "types: {Side: {enum: [left, right]}, Odo: {struct: {speed: Int}}, T: {timer: 3}}\n" \
    "variables: {x: Int, b: Bool, a: {type: Int, size: 2}}\n"                            \
    "channels: {odo: {kind: input, type: Odo}, out: {kind: output, type: Int}}\n"

static const char *model_with(const char *top, const char *transition)
{
    return FORMAT(DATA "%s\nmachines:\n  M:\n    nodes: [n, m]\n    transitions:\n"
                       "      S: {from: initial, to: n}\n      T:\n        %s\n",
                  top, transition);
}

static const char *doing(const char *actions)
{
    return model_with("", FORMAT("{from: n, do: \"%s\"}", actions));
}

static void expect_one_error(const char *model, const char *words)
{
    Loaded loaded = loading_text(model, NULL);
    CU_ASSERT_PTR_NULL(loaded.model);
    ASSERT_CONTAINS(loaded.messages, words);
    const char *first = strstr(loaded.messages, ": error: ");
    ASSERT_LACKS(first ? first + 1 : "", ": error: ");
}

static const char *repeated(const char *format, int count)
{
    Buffer text = {0};
    for (int i = 0; i < count; i++) {
        for (const char *at = format; *at; at++) {
            if (*at == '#' || *at == '@')
                buffer_printf(&text, "%d", i + (*at == '@'));
            else
                buffer_append_char(&text, *at);
        }
    }
    const char *result = arena_text(&harness_arena, buffer_text(&text));
    buffer_free(&text);
    return result;
}

TEST(habits_from_other_languages_get_our_spelling)
{
    static const char *const cases[][2] = {
        {"x += 1", "x := x + 1"},
        {"a[0] -= 1", "x := x + 1"},
        {"x++", "x := x + 1"},
        {"x := b ? 1 : 2", "if a { b } else { c }"},
        {"x := x > 0 ? x : N", "if a { b } else { c }"},
        {"b := forall i in 0..1 : a[i] > 0", "all(x[i] > 0 for i in"},
        {"b := forall(i in Side, b)", "all(x[i]"},
        {"b := exists i in Side", "any(x[i]"},
        {"b := all(a)", "'for', as in all("},
        {"x := 1.5", "numbers are whole"},
        {"x := 1.5s", "1500ms"},
        {"x := 30 s", "no blank"},
        {"x := 5sec", "ms, s, min or h"},
        {"while b { x := 0 }", "for i in 0..N - 1 {"},
        {"for (i = 0; i < 2; i++) { }", "for i in 0..N - 1 {"},
        {"for i in range(2) { }", "a domain is"},
        {"if b then x := 1", "if a { ... }"},
        {"if b { } elif b { }", "else if"},
        {"var y := 1", "let x := 0"},
        {"b := b -> b", "implies"},
        {"b := b => b", "implies"},
        {"b := x <> 1", "!="},
        {"x := x mod 2", "'%'"},
        {"x := x ^ 2", "a * a"},
        {"x := a(1)", "index is written in [...]"},
        {"b := x in Flat", "any(x == i"},
        {"odo.speed := 1", "send a whole message"},
        {"x := if b { 1 }", "'else'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        ASSERT_CONTAINS(loading_text(doing(cases[i][0]), NULL).messages, cases[i][1]);
    }
    expect_one_error(model_with("", "do: x := b ? 1 : 2"), "if a { b } else { c }");
}

TEST(each_misuse_in_an_action_is_one_error)
{
    static const char *const cases[][2] = {
        {"x := odo.sped", "did you mean 'speed'?"},
        {"x := out.value", "cannot read"},
        {"x := odo.speed[0]", "takes no index"},
        {"x := x.speed", "not a channel"},
        {"x := Rows[0]", "another index"},
        {"x := Flat[0][0]", "too many indices"},
        {"x := a[0][0]", "too many indices"},
        {"x := len(N)", "not a list"},
        {"for i in Rows { }", "needs an index"},
        {"for i in a { x := i }", "not a list"},
        {"for i in T { }", "a domain is"},
        {"for i in Int { }", "a domain is"},
        {"for i in M { }", "invariants"},
        {"for i in 0..b { x := i }", "must be Int"},
        {"for N in Side { }", "hide the constant"},
        {"for i in Side { for i in Side { } }", "hide the bound name"},
        {"let y := none", "Chn[T]"},
        {"let y := z; x := y", "unknown name 'z'"},
        {"let y := 1; y := b", "must be Int"},
        {"x := if b { 1 } else { b }", "both Int and Bool"},
        {"x := sum(b for i in Side)", "must be Int"},
        {"x := min(b, b)", "'min' needs Int"},
        {"b := x implies b", "'implies' needs Bool"},
        {"x := 150ms", "period"},
        {"x := 100000000h", "than an Int can count"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        expect_one_error(doing(cases[i][0]), cases[i][1]);
    }
}

TEST(a_call_stands_only_where_its_body_could)
{
    static const char *const cases[][3] = {
        {"f: {value: 1}", "do: f()", "no action"},
        {"f: {do: x := 1}", "guard: f()", "no value"},
        {"f: {value: b}", "trigger: f()", "f has more"},
        {"f: {value: x}", "after: f()", "only constants"},
        {"f: {value: g()}, g: {value: x}", "priority: f()", "only constants"},
        {"f: {value: g()}, g: {value: f()}", "guard: f()", "reaches itself"},
        {"f: {parameters: {n: Int}, value: n}", "do: x := f()", "takes 1 argument"},
        {"f: {parameters: {n: Int}, do: n := 1}", "do: f(1)", "only a variable"},
        {"f: {parameters: {x: Int}, value: 1}", "guard: f(1) > 0", "hide the variable"},
        {"f: {parameters: {n: Int}, value: 1 / n}", "after: f(0)", "division by zero"},
        {"f: {value: 1, do: x := 1}", "do: f()", "either"},
        {"sum: {value: 1}", "after: 1", "built in"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        expect_one_error(model_with(FORMAT("functions: {%s}", cases[i][0]),
                                    FORMAT("{from: n, %s}", cases[i][1])),
                         cases[i][2]);
    }
    expect_one_error(model_with("functions: {f: {value: 'odo?'}}\ninvariants: {i: f()}", "from: n"),
                     "not internal");
}

TEST(each_misuse_in_a_transition_is_one_error)
{
    static const char *const cases[][2] = {
        {"{from: n, after: 0}", "at least 1"},
        {"{from: [n, n], to: m}", "'T_n' is already declared"},
        {"{from: [n, initial], to: m}", "nodes only"},
        {"{from: n, choose: {c: M}}", "invariants"},
        {"{from: n, choose: {c: [1, 2]}}", "the name of a list"},
        {"{from: n, choose: {x: Side}}", "hide the variable"},
        {"{from: n, choose: {c: Side}, do: c := left}", "only a variable"},
        {"{from: n, trigger: 'count(odo? for i in Side) > 0'}", "belong in the guard"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        expect_one_error(model_with("", cases[i][0]), cases[i][1]);
    }
    expect_one_error("machines: {M: {transitions: {S: {from: initial}}}}", "needs 'to'");
    const char *path = scratch_write("twice.yaml", model_with("", "{from: [n, m], to: nowhere}"));
    ASSERT_CONTAINS(DSTM("check", path).err, "\n1 error\n");
}

TEST(constants_run_calls_and_quantifiers)
{
    const Model *model = loading_valid(
        "constants:\n  Rows: [[3, 1], [], [4]]\n  Top: 3\n  Total: sum(v for r in 0..len(Rows) - 1 "
        "for v in Rows[r] if v > 1)\n"
        "  Nested: pair(pair(1, 2), pair(0, 3))\n  Lazy: if any(6 / (1 - k) == 6 for k in Digit) { "
        "-7 } else { 1 / 0 }\n"
        "types: {Digit: {range: [0, Top]}}\nvariables: {row: {type: Int, size: 2, init: "
        "'Rows[0]'}}\n"
        "functions: {pair: {parameters: {a: Int, b: Int}, value: 10 * a + b}}\n"
        "machines: {M: {nodes: [n], transitions: {S: {from: initial, to: n}}}}\n",
        &(Overrides){(const char *const[]){"Rows=[[3, 1], [2], [], [4]]"}, 1, NULL, NULL});
    ASSERT_NUMBER(model->constants[2]->values[0], 3 + 2 + 4);
    ASSERT_NUMBER(model->constants[3]->values[0], 10 * 12 + 3);
    ASSERT_NUMBER(model->constants[4]->values[0], -7);
    ASSERT_NUMBER(model->globals[0]->initial[1], 1);
}

TEST(what_passes_a_limit_is_refused)
{
    const char *const beyond[] = {
        doing("for i in 0..9999 { for j in 0..9999 { } }"),
        doing("b := any(b for i in 0..2000000000)"),
        doing(repeated("let v# := 0; ", LIMIT_BOUND_NAMES + 1)),
        model_with("", "{from: n, choose: {c: 0..999, d: 0..999}}"),
        model_with("", "{from: n, choose: {c: 1..0, d: 0..2000000000}}"),
        model_with(
            FORMAT("functions:\n%s  f9999: {value: 1}", repeated("  f#: {value: f@()}\n", 9999)),
            "from: n"),
        model_with(
            FORMAT("functions:\n  f0: {value: 1}\n%s", repeated("  f@: {value: f#()}\n", 9999)),
            "from: n"),
        model_with(FORMAT("functions:\n  f0: {value: 1}\n%s",
                          repeated("  f@: {value: f#() + f#()}\n", 40)),
                   "{from: n, after: f40()}"),
        model_with("functions: {f: {parameters: {n: Int}, value: 'count(true for i in 0..n)'}}",
                   "{from: n, after: f(2000000000)}")};
    for (size_t i = 0; i < COUNT_OF(beyond); i++) {
        harness_context(FORMAT("case %zu", i));
        Loaded loaded = loading_text(beyond[i], NULL);
        CU_ASSERT_PTR_NULL(loaded.model);
        ASSERT_CONTAINS(loaded.messages, "the limit is");
    }
}

TEST(a_loop_that_only_a_run_can_measure_faults_past_the_limit)
{
    const char *path = scratch_write(
        "m.yaml", doing("x := 1000 * x + 10; for i in 1..x { for j in 1..x { b := not b } }"));
    Execution run = DSTM("run", path, "--steps", "5", "--quiet");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(FORMAT("%s%s", run.out, run.err), "fault in step 2");
    ASSERT_CONTAINS(FORMAT("%s%s", run.out, run.err), "rounds");
}

TEST(a_guard_that_reads_what_is_about_to_be_received_is_warned_of)
{
    const char *stale = model_with("", "{from: n, trigger: 'odo?', guard: x > 100, do: 'odo?<x>'}");
    ASSERT_CONTAINS(loading_text(stale, NULL).messages, "write odo.speed");
    const char *meant =
        model_with("", "{from: n, trigger: 'odo?', guard: odo.speed > x, do: 'odo?<x>'}");
    ASSERT_LACKS(loading_text(meant, NULL).messages, "the guard reads");
}

TEST(the_variant_follows_each_addition)
{
    const char *const models[] = {model_with("", "{from: n, to: n}"),
                                  model_with("", "{from: n}"),
                                  model_with("", "{from: n, after: 1}"),
                                  model_with("", "{from: n, after: 2}"),
                                  model_with("", "{from: n, choose: {c: Side}}"),
                                  model_with("", "{from: n, choose: {c: Bool}}"),
                                  model_with("functions: {f: {value: 1}}", "{from: n}"),
                                  model_with("functions: {f: {value: 2}}", "{from: n}"),
                                  doing("b := all(b for i in Side)"),
                                  doing("b := all(b for i in Side if b)"),
                                  doing("b := (b implies b) implies b"),
                                  doing("b := b implies b implies b")};
    Table seen = {0};
    for (size_t i = 0; i < COUNT_OF(models); i++)
        CU_ASSERT_PTR_NULL(table_put(&seen, loading_valid(models[i], NULL)->variant, models));
    table_free(&seen);
}

// The last quantifier is decided in each round, but its filter faults in the third.
TEST(rounds_that_an_outer_name_decides_keep_their_values_and_faults)
{
    const char *path = scratch_write(
        "m.yaml", doing("out!<count(i == 1 and k > 0 for i in 0..2 for k in 0..3) + 10 * count(i "
                        "== 1 or k > 0 for i in 0..2 for k in 0..3)>; "
                        "if all(i != 1 or k < 3 for i in 0..2 for k in 0..3) or not all(i == 1 "
                        "implies k < 4 for i in 0..2 for k in 0..3) "
                        "or not any(i == 2 and k == 3 for i in 0..2 for k in 0..3) { x := 1 / x } "
                        "if b { b := all(b or k > 0 for k in 0..3 if a[k] == 0) } b := true"));
    Execution run = DSTM("run", path, "--steps", "5");
    const char *all = FORMAT("%s%s", run.out, run.err);
    ASSERT_CONTAINS(all, "out out: 103\n");
    ASSERT_CONTAINS(all, "fault in step 2");
    ASSERT_CONTAINS(all, "index out of bounds");
}
