// The static rules of docs/language.md, each with a small case. Every case also shows that its
// one fault gives one error.
#include "support/loading.h"

typedef struct {
    const char *text;
    const char *error; // NULL if the text is legal
} Case;

static const char DATA[] =
    "constants: {N: 2, Table: [4, 5]}\n"
    "types:\n"
    "  Side: {enum: [left, right, n]}\n"
    "  Turn: {enum: [left, straight]}\n"
    "  Small: {range: [0, 2]}\n"
    "  Ping: {struct: []}\n"
    "  Pong: {struct: []}\n"
    "  Data: {struct: {side: Side, value: Int}}\n"
    "  Packet: {multi: [Ping, Data, Int, Small, Bool, 'Chn[Int]']}\n"
    "  Beat: {multi: [Ping, Pong]}\n"
    "variables: {n: Int, b: Bool, side: Side, s: Small, a: {type: Int, size: N}, c: 'Chn[Int]'}\n"
    "channels:\n"
    "  q: {type: Packet}\n"
    "  ints: {type: Int, size: N}\n"
    "  in: {kind: input, type: Data}\n"
    "  out: {kind: output, type: Int}\n"
    "  bus: {kind: external, type: Ping}\n";

static const char MACHINE[] =
    "machines: {Main: {nodes: [x], transitions: {T: {from: initial, to: x}}}}\n";

static const char OTHER_MACHINES[] =
    "  Sub: {entries: [side], nodes: [w], exits: [ok],\n"
    "        transitions: {T: {from: initial, to: ok}, U: {from: side, to: w}}}\n"
    "  Par: {parameters: {p: Int}, exits: [ok], transitions: {T: {from: initial, to: ok}}}\n";

static void check_cases(const char *before, const char *after, const Case *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        harness_context(cases[i].text);
        const char *mark = cases[i].error ? FORMAT(" # error: %s", cases[i].error) : "";
        loading_expect_errors(FORMAT("%s%s%s\n%s", before, cases[i].text, mark, after));
    }
}

#define CHECK_CASES(before, after, cases) check_cases(before, after, cases, COUNT_OF(cases))

static const char *transition_with(const char *key)
{
    return FORMAT("%smachines:\n  Main:\n    nodes: [x]\n    transitions:\n"
                  "      T1: {from: initial, to: x}\n"
                  "      T2:\n        from: x\n        to: x\n        %s: ",
                  DATA, key);
}

TEST(expressions)
{
    static const Case cases[] = {
        {"n = 1 && !b || s + n++ > --n", NULL},
        {"n == -2147483648", NULL},
        {"side == right and side != Side::left", NULL},
        {"c == none or c == Chn::ints[1] or none == none", NULL},
        {"len(c) < 1 and full(q) and empty(in)", NULL},
        {"q?Beat or q?Int or q?Packet or bus?Ping", NULL},
        {"q[?<Side::left, _>] and q[?Ping<>] and q[?<true>] and q[?<none>]", NULL},
        {"c != out", NULL},
        {"n == 2147483648", "2147483648 does not fit"},
        {"n == -2147483649", "-2147483649 does not fit"},
        {"n == 0x10", "decimal"},
        {"n == 1.5", "'1.5'"},
        {"0 < n < 9", "do not chain"},
        {"b & b", "'&&'"},
        {"(b", "expected ')'"},
        {"n +", "expected a value"},
        {"b == not b", "found 'not'"},
        {"n := 1", "assignment"},
        {"''", "is empty"},
        {"[b]", "single value"},
        {"n", "must be Bool"},
        {"sied == right", "did you mean 'side'?"},
        {"True", "did you mean 'true'?"},
        {"side == Side", "is a type"},
        {"side == left", "Side::left or Turn::left"},
        {"side == n", "cannot compare Side with Int"},
        {"side == Side::rihgt", "did you mean 'right'?"},
        {"n == Small::left", "not an enum"},
        {"side == straight", "cannot compare Side with Turn"},
        {"side < right", "needs Int"},
        {"b + 1 > 0", "needs Int"},
        {"n and b", "needs Bool"},
        {"not n", "needs Bool"},
        {"n == none", "cannot compare"},
        {"c == q", "cannot compare Chn[Int] with Chn[Packet]"},
        {"a == 0", "needs an index"},
        {"Table == 0", "needs an index"},
        {"ints?", "needs an index"},
        {"n[0] == 0", "no index"},
        {"a[b] == 0", "index must be Int"},
        {"len(n) == 0", "not a channel"},
        {"Chn::n == c", "not a channel"},
        {"len(out) == 0", "is an output"},
        {"full(out)", "is an output"},
        {"out[?<1>]", "is an output"},
        {"at(Main.x) == 1", "for invariants"},
        {"q?Pong", "never Pong"},
        {"in?Beat", "never Beat"},
        {"q?Pnig", "did you mean 'Ping'?"},
        {"q[?<1>]", "Int and Small both fit"},
        {"q[?<1, 2, 3>]", "none of its members"},
        {"q[?Beat<>]", "is a multi"},
        {"in[?<_>]", "2 fields, not 1"},
        {"in[?<1, _>]", "field 'side' of Data must be Side"},
        {"in?<side, n>", "is an action"},
    };
    CHECK_CASES(transition_with("guard"), "", cases);
}

TEST(triggers)
{
    static const Case cases[] = {
        {"(in? or q?Ping) and not ints[n + 1]?", NULL},
        {"true", "guard"},
        {"in? and b", "guard"},
        {"in[?<_, 1>]", "guard"},
        {"empty(q)", "guard"},
    };
    CHECK_CASES(transition_with("trigger"), "", cases);
}

TEST(actions)
{
    static const Case cases[] = {
        {"; n = 1;; s := n; c := none; a[n] := s;", NULL},
        {"q!Ping; q!Int<1>; q!<right, 1>; bus!Ping; c!<1>; out!<-1>", NULL},
        {"q?; in?; in?<_, s>; q[?]Small<a[0]>; bus?Ping<>; clear(q); clear(c)", NULL},
        {"if b { n := 1 } else if in? { } else { n := 2; } n := 3", NULL},
        {"[n := 1, b := true]", NULL},
        {"n := 1 / 0; s := 3; a[2] := 0", NULL},
        {"n := 1 b := true", "expected ';'"},
        {"n++", "change nothing"},
        {"n == 1", "expected ':='"},
        {"if b { n := 1", "expected '}'"},
        {"n := 1 }", "expected an action"},
        {"if n { }", "must be Bool"},
        {"N := 1", "is a constant"},
        {"q := q", "is a channel"},
        {"right := right", "is a literal"},
        {"c := q", "must be Chn[Int]"},
        {"b := none", "not none"},
        {"in!<right, 1>", "is an input"},
        {"out?", "is an output"},
        {"out[?]<n>", "is an output"},
        {"clear(bus)", "not internal"},
        {"out!<_>", "'_' has no value"},
        {"out!<n > 1>", "expected ';'"},
        {"q!Data", "2 fields, not 0"},
        {"q!Pong", "never Pong"},
        {"q!<speed>", "unknown name"},
        {"in?<side, n + 1>", "into a variable"},
        {"in?<side, b>", "must be Int"},
        {"in?<side, N>", "is a constant"},
        {"[q!<right, 1>]", "quotes"},
    };
    CHECK_CASES(transition_with("do"), "", cases);
}

TEST(invariants)
{
    static const Case cases[] = {
        {"{i: at(Main.x) + len(q) + n < N}", NULL},
        {"{i: n}", "must be Bool"},
        {"{i: empty(in)}", "internal channels only"},
        {"{i: 'bus?'}", "internal channels only"},
        {"{i: at(Mian.x) == 1}", "did you mean 'Main'?"},
        {"{i: at(Main.y) == 1}", "unknown vertex"},
        {"{if: b}", "reserved"},
    };
    CHECK_CASES(FORMAT("%sinvariants: ", DATA), MACHINE, cases);
}

TEST(top_level_and_constants)
{
    static const Case cases[] = {
        {"dstm: 1", NULL},
        {"name: any text, really", NULL},
        {"dstm: 2", "format version"},
        {"dstm-test: 1", "test case"},
        {"semantics: tokne", "did you mean 'token'?"},
        {"main: Mian", "did you mean 'Main'?"},
        {"colour: red", "unknown key"},
        {"constants: {description: 1, B: [description, 2], C: 'B[1] * 2'}", NULL},
        {"constants: {A: B, B: 1}", "earlier constants"},
        {"constants: {A: A}", "earlier constants"},
        {"constants: {A: true}", "must be Int"},
        {"constants: {A: [[1], [[]]]}", "same depth"},
        {"constants: {A: 1 / 0, B: A + 1}", "division by zero"},
        {"constants: {A: 2147483647 + 1}", "overflow"},
        {"constants: {A: -2147483648 / -1}", "overflow"},
        {"constants: {A: [1], B: 'A[1]'}", "out of bounds"},
        {"constants: {2x: 1}", "not a name"},
        {"constants: {len: 1}", "reserved"},
        {"constants: [A]", "must be a mapping"},
    };
    CHECK_CASES("", MACHINE, cases);
    loading_expect_errors("name: x # error: needs 'machines'\n");
    loading_expect_errors("machines: {} # error: needs a machine\n");
    loading_expect_errors("- machines # error: a model is a mapping\n");
}

TEST(types)
{
    static const Case cases[] = {
        {"{A: {multi: [B]}, B: {struct: ['Chn[A]', C]}, C: {range: [-1, -1]}}", NULL},
        {"{A: Int}", "exactly one of"},
        {"{A: {enum: [a], range: [0, 1]}}", "exactly one of"},
        {"{Int: {enum: [a]}}", "reserved"},
        {"{A: {enum: []}}", "at least one"},
        {"{A: {enum: [a, a]}}", "twice"},
        {"{A: {enum: [true]}}", "reserved"},
        {"{A: {range: [0]}}", "[low, high]"},
        {"{A: {range: [1, 0]}}", "is empty"},
        {"{A: {struct: [A]}}", "basic type"},
        {"{A: {struct: {'': Int}}}", "is empty"},
        {"{A: {struct: [int]}, B: {multi: [A]}}", "did you mean 'Int'?"},
        {"{A: {multi: []}}", "at least one"},
        {"{A: {multi: [Int, Int]}}", "twice"},
        {"{A: {multi: [A]}}", "is a multi"},
    };
    CHECK_CASES("types: ", MACHINE, cases);
}

TEST(variables_and_channels)
{
    static const Case cases[] = {
        {"variables: {v: {type: Bool, init: N == 2 or 1 / 0 == 0}}", NULL},
        {"variables: {v: S}", "basic type"},
        {"variables: {v: 'Int[3]'}", "size"},
        {"variables: {v: {size: 1}}", "needs 'type'"},
        {"variables: {v: {type: Int, size: N - 2}}", "at least 1"},
        {"variables: {v: Int, w: {type: Int, size: v}}", "only constants"},
        {"variables: {v: {type: R, init: 3}}", "outside the range"},
        {"variables: {v: {type: Int, init: [1]}}", "no 'size'"},
        {"variables: {v: {type: Int, size: 2, init: [1]}}", "lists 1 value"},
        {"variables: {v: {type: Bool, init: 0}}", "must be Bool"},
        {"variables: {N: Int}", "already declared, as a constant"},
        {"channels: {c: Int}", "must be a mapping"},
        {"channels: {c: {kind: inptu, type: Int}}", "did you mean 'input'?"},
        {"channels: {c: {type: Int, bound: 0}}", "at least 1"},
        {"channels: {c: {kind: input, type: Int, bound: 2}}", "for internal channels"},
        {"channels: {c: {kind: output, type: Int, values: [1]}}", "for input and external"},
        {"channels: {c: {kind: input, type: R, values: [3]}}", "outside the range"},
        {"channels: {c: {kind: input, type: S, values: [1]}}", "S<...>"},
        {"channels: {c: {kind: input, type: S, values: ['<1>']}}", "2 fields"},
        {"channels: {c: {kind: input, type: S, values: [S<1, 2>]}}", "quotes"},
        {"channels: {c: {kind: input, type: Int, values: [len(c)]}}", "only constants"},
    };
    CHECK_CASES("constants: {N: 2}\ntypes: {R: {range: [0, 2]}, S: {struct: [Int, Int]}}\n",
                MACHINE, cases);
}

TEST(machine_declarations)
{
    static const Case cases[] = {
        {"exits: {e: , f: {requirements: [R 1], description: d}}", NULL},
        {"exits: [e, f: {requirements: [R]}]", NULL},
        {"boxes: {b: [Sub, Main], c: {machine: Sub, count: g, index: i}}", NULL},
        {"exits: [x]", "already declared"},
        {"exits: e", "must be a list"},
        {"entries: [initial]", "reserved"},
        {"entries: [e]", "needs a transition from 'e'"},
        {"parameters: {p: Int}", "main machine"},
        {"variables: {g: Int}", "shadows a global constant"},
        {"boxes: {b: Sbu}", "did you mean 'Sub'?"},
        {"boxes: {b: []}", "needs a machine"},
        {"boxes: {b: {machine: Sub, count: 0}}", "at least 1"},
        {"boxes: {b: {machine: Sub, index: i}}", "needs a 'count'"},
        {"boxes: {b: {machine: [Sub, Sub], count: 2}}", "one machine"},
    };
    CHECK_CASES("constants: {g: 2}\nmachines:\n  Main:\n    nodes: [x]\n"
                "    transitions: {T: {from: initial, to: x}}\n    ",
                OTHER_MACHINES, cases);
}

TEST(transitions)
{
    static const Case cases[] = {
        {"{from: x, to: one.side, priority: -1}", NULL},
        {"{from: one.ok, to: two, guard: true, with: [{}, {p: 1}]}", NULL},
        {"{from: one, to: many, trigger: 'c?', with: {p: i}}", NULL},
        {"{to: x}", "needs 'from'"},
        {"{from: x, to: initial}", "is an entry"},
        {"{from: x.ok, to: x}", "not a box"},
        {"{from: one.w, to: x}", "not an exit"},
        {"{from: x, to: one.ok}", "not an entry"},
        {"{from: x, to: one.sied}", "did you mean 'side'?"},
        {"{from: two.ok, to: x}", "box of one machine"},
        {"{from: many.ok, to: x}", "box of one machine"},
        {"{from: one.ok, to: x, trigger: 'c?'}", "cannot have a trigger"},
        {"{from: x, to: x, with: {p: 1}}", "into a box"},
        {"{from: x, to: many}", "parameter 'p'"},
        {"{from: x, to: many, with: {p: true}}", "must be Int"},
        {"{from: x, to: many, with: {p: 1, other: 1}}", "no parameter 'other'"},
        {"{from: x, to: many, with: [{p: 1}, {p: 1}]}", "one mapping"},
        {"{from: x, to: many, with: {p: 1}, guard: i == 0}", "unknown name 'i'"},
        {"{from: x, to: two, with: {p: 1}}", "list of 2"},
        {"{from: x, to: x, preemptive: false}", "into a join only"},
        {"{from: x, to: x, priority: true}", "must be Int"},
        {"{from: x, to: x, requirements: R}", "must be a list"},
    };
    CHECK_CASES("channels: {c: {type: Int}}\nmachines:\n  Main:\n    nodes: [x]\n"
                "    boxes: {one: Sub, two: [Sub, Par], many: {machine: Par, count: 2, index: i}}\n"
                "    transitions:\n      T1: {from: initial, to: x}\n      T2: ",
                OTHER_MACHINES, cases);
}

// Fork f is synchronous, with boxes p and idle. Fork g is asynchronous, with box q.
TEST(transitions_around_forks_and_joins)
{
    static const Case cases[] = {
        {"{from: j, to: plain}", NULL},
        {"{from: plain, to: f, trigger: 'c?'}", NULL},
        {"{from: idle, to: j, trigger: 'c?', preemptive: true}", NULL},
        {"{from: f, to: plain, guard: true}", "cannot have a guard"},
        {"{from: j, to: x, trigger: 'c?'}", "cannot have a trigger"},
        {"{from: f, to: g}", "not to fork"},
        {"{from: j, to: f}", "not to fork"},
        {"{from: f, to: j}", "not to join"},
        {"{from: g, to: y}", "at most"},
        {"{from: g, to: idle}", "no other way in"},
        {"{from: f, to: idle}", "no other way in"},
        {"{from: plain, to: j}", "not entered from a fork"},
        {"{from: q, to: j}", "belongs to fork 'f'"},
        {"{from: p.ok, to: j}", "exactly one transition"},
        {"{from: y, to: k}", "exactly one transition from a node"},
        {"{from: idle, to: j, preemptive: yes}", "false or true"},
    };
    CHECK_CASES("channels: {c: {type: Int}}\nmachines:\n  Main:\n    nodes: [x, y]\n"
                "    boxes: {p: Sub, idle: Sub, q: Sub, plain: Sub}\n"
                "    forks: [f, g]\n    joins: [j, k]\n    transitions:\n"
                "      T1: {from: initial, to: x}\n"
                "      F1: {from: x, to: f}\n      F2: {from: f, to: p}\n"
                "      F3: {from: f, to: idle}\n"
                "      J1: {from: p, to: j}\n      J2: {from: j, to: x}\n"
                "      G1: {from: x, to: g}\n      G2: {from: g, to: q}\n"
                "      G3: {from: g, to: x}\n"
                "      K1: {from: q, to: k}\n      K2: {from: x, to: k}\n"
                "      K3: {from: k, to: x}\n      T2: ",
                OTHER_MACHINES, cases);
}

TEST(what_forks_and_joins_lack)
{
    loading_expect_errors(FORMAT("machines:\n  Main:\n    nodes: [x]\n"
                                 "    boxes: {p: Sub, q: Sub, r: Sub}\n"
                                 "    forks:\n"
                                 "      - f # error: no way in\n"
                                 "      - g # error: at least one box\n"
                                 "      - h\n"
                                 "    joins:\n"
                                 "      - j # error: no way out\n"
                                 "      - k\n"
                                 "      - l # error: no fork\n"
                                 "      - m # error: needs a transition from a node\n"
                                 "    transitions:\n"
                                 "      T: {from: initial, to: x}\n"
                                 "      F1: {from: f, to: p}\n      F2: {from: f, to: q}\n"
                                 "      G1: {from: x, to: g}\n      G2: {from: g, to: x}\n"
                                 "      H1: {from: x, to: h}\n      H2: {from: h, to: x}\n"
                                 "      H3: {from: h, to: r}\n"
                                 "      P1: {from: p, to: j}\n      P2: {from: p, to: k}\n"
                                 "      Q: {from: q, to: j} # error: does not enter join 'k'\n"
                                 "      K: {from: k, to: x}\n      L: {from: l, to: x}\n"
                                 "      R: {from: r, to: m}\n      M: {from: m, to: x}\n%s",
                                 OTHER_MACHINES));
}

TEST(implicit_cycles_follow_entries)
{
    const char *first = "machines:\n"
                        "  A: {boxes: {b: B}, transitions: {T: {from: initial, to: b.side}}}\n"
                        "  B:\n    entries: [side]\n    nodes: [x]\n    boxes: {a: A}\n"
                        "    transitions:\n";
    loading_expect_errors(
        FORMAT("%s      T: {from: initial, to: a}\n      U: {from: side, to: x}\n", first));
    loading_expect_errors(FORMAT(
        "%s      T: {from: initial, to: x}\n      U: {from: side, to: a} # error: cycle\n", first));
}

TEST(broken_declarations_do_not_cascade)
{
    loading_expect_errors("constants: {N: M} # error: unknown name 'M'\n"
                          "types: {R: {range: [0, N]}, S: {struct: [R]}}\n"
                          "varaibles: {v: R, w: Int} # error: did you mean 'variables'?\n"
                          "channels: {c: {type: S}}\n"
                          "machines:\n  Main:\n"
                          "    ndoes: [x] # error: did you mean 'nodes'?\n"
                          "    colour: red # error: unknown key\n"
                          "    boxes: {b: Nothing} # error: unknown machine\n"
                          "    transitions:\n"
                          "      T1: {from: intial, to: x} # error: did you mean 'initial'?\n"
                          "      T2: {form: x, to: b.e, with: {p: 1}} # error: 'from'\n"
                          "      T3:\n        from: x\n        to: x\n        do: |\n"
                          "          c!<v>; v := w\n");
}

TEST(warnings)
{
    loading_expect_warnings(
        "constants: {N: 1} # warning: constant 'N' is never used\n"
        "types:\n"
        "  R: {range: [0, 1]}\n"
        "  E: {enum: [e]} # warning: type 'E' is never used\n"
        "variables:\n  r: R\n  v: Int # warning: variable 'v' is never used\n"
        "channels: {c: {type: Int}} # warning: channel 'c' is never used\n"
        "requirements: {Req: text} # warning: requirement 'Req' is never used\n"
        "machines:\n"
        "  Main:\n"
        "    nodes:\n      - x\n      - behind\n"
        "      - island # warning: has no way in\n"
        "      - ring # warning: has no way in from\n      - ring2\n"
        "    boxes:\n      b: Endless\n      s: Short # warning: no transition leaves it\n"
        "    transitions:\n"
        "      T1: {from: initial, to: x, do: r := 2} # warning: outside the range\n"
        "      T2: {from: x, to: b, guard: r / 0 == 1} # warning: division by zero\n"
        "      T3: {from: b, to: s, with: {p: 1}} # warning: can never return\n"
        "      T4: {from: island, to: behind, guard: false and 1 / 0 == 1}\n"
        "      T5: {from: ring, to: ring2}\n      T6: {from: ring2, to: ring}\n"
        "  Endless: {nodes: [x], transitions: {T: {from: initial, to: x}}}\n"
        "  Short:\n"
        "    parameters: {p: Int} # warning: parameter 'p' is never used\n"
        "    entries: [side] # warning: entry 'side'\n"
        "    exits: [e]\n"
        "    transitions: {T: {from: initial, to: e}, U: {from: side, to: e}}\n"
        "  Spare: {exits: [e], transitions: {T: {from: initial, to: e}}} # warning: never used\n");
}
