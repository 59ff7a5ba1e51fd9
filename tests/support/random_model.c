#include "support/random_model.h"

#include "search/random.h"
#include "support/buffer.h"
#include "support/harness.h"

enum { MOST_MACHINES = 5, LEAST_INSTANCES = 6, MOST_INSTANCES = 9 };

// Each model has only some of these, so that not every instance conflicts with every other.
typedef enum {
    ARRAYS,
    QUEUES,
    INPUTS,
    VALUES,
    EXTERNALS,
    LINKS,
    FAULTS,
    CYCLES,
    FUNCTIONS,
    CHOICES,
    NODE_ACTIONS,
    TIMERS,
    AGES,
    FEATURES
} Feature;

typedef struct {
    Random random;
    Buffer text;
    bool has[FEATURES];
    bool is_static;
    bool is_closed;   // static, interleaving and without inputs, which has a search of its own
    unsigned sharing; // percent of variables that are global
    unsigned machine_count, machine, transition_count;
    unsigned sizes[MOST_MACHINES]; // the most instances that one of each can amount to
} Draw;

static unsigned below(Draw *draw, unsigned count)
{
    return (unsigned)random_below(&draw->random, count);
}

static bool chance(Draw *draw, unsigned percent)
{
    return below(draw, 100) < percent;
}

static void put(Draw *draw, const char *text)
{
    buffer_append(&draw->text, text);
}

static const char *pick(Draw *draw, const char *const *choices, size_t count)
{
    return choices[below(draw, (unsigned)count)];
}

#define PICK(draw, ...)                            \
    pick(draw, (const char *const[]){__VA_ARGS__}, \
         sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *))

static bool uses(Draw *draw, Feature feature, unsigned percent)
{
    return draw->has[feature] && chance(draw, percent);
}

static const char *variable(Draw *draw)
{
    if (!chance(draw, draw->sharing))
        return "v";
    return uses(draw, ARRAYS, 50) ? PICK(draw, "a[p]", "a[p]", "a[v]", "a[x]", "a[0]")
                                  : PICK(draw, "x", "x", "y", "z");
}

static const char *value(Draw *draw)
{
    if (uses(draw, FAULTS, 10))
        return uses(draw, FUNCTIONS, 40) ? PICK(draw, "Rows[x][y]", "q.value", "succ(x + y)",
                                                "sum(a[k] for k in 0..x + z)")
                                         : PICK(draw, "2 / x", "y + 1", "a[z + 1]", "v + p");
    if (uses(draw, FUNCTIONS, 30))
        return PICK(draw, "succ(x)", "succ(succ(v))", "own()", "min(x, v)", "max(y, p)",
                    "abs(x - y)", "len(Rows[x])", "if flag { y } else if x == 1 { v } else { 2 }",
                    "count(a[k] == p for k in Rows[v])");
    if (uses(draw, TIMERS, 10))
        return PICK(draw, "t", "own_t");
    if (chance(draw, 50))
        return PICK(draw, "0", "1", "2", "p", "p");
    return chance(draw, 50) ? variable(draw) : PICK(draw, "(v + 1) % 3", "(x + p) % 3", "2 - y");
}

static const char *channel_test(Draw *draw)
{
    if (uses(draw, TIMERS, 40))
        return PICK(draw, "t == 0", "t > 0", "own_t == 0", "x < own_t", "t == own_t", "t % 2 == 1");
    if (uses(draw, FUNCTIONS, 40))
        return PICK(draw, "all(a[k] != v for k in Small if k != p)",
                    "any(a[k] == a[m] for k in 0..x for m in k + 1..2)", "(flag implies x == y)",
                    "q? and q.value == p", "level? and level.value > v",
                    "any(r[k]? for k in 0..1)");
    if (draw->has[FUNCTIONS] && uses(draw, INPUTS, 30))
        return "in?Pair and (in.on or in.number < x)";
    if (uses(draw, INPUTS, 50))
        return PICK(draw, "in?", "in?Ping", "not in?Pair", "in[?Pair<p, _>]", "in[?Pair<x, true>]",
                    "in[?Pair<1, _>]");
    if (uses(draw, VALUES, 50))
        return PICK(draw, "level?", "level[?<2>]", "level[?<v>]", "empty(level)");
    if (uses(draw, EXTERNALS, 50))
        return PICK(draw, "both?", "both[?<1>]", "not both?");
    if (uses(draw, LINKS, 50))
        return PICK(draw, "link != none and link?", "link == q", "link == none");
    if (uses(draw, QUEUES, 80))
        return PICK(draw, "q?", "not full(q)", "q[?<p>]", "len(q) == 1", "empty(r[p % 2])");
    return NULL;
}

static void put_condition(Draw *draw)
{
    const char *test = chance(draw, 50) ? channel_test(draw) : NULL;
    if (uses(draw, FAULTS, 25))
        test = PICK(draw, "2 / x > 0", "2 / (1 - y) > 0", "a[x + y] == 0", "1 / (x - z + 1) < 2");
    if (test) {
        put(draw, test);
    } else {
        put(draw, variable(draw));
        put(draw, PICK(draw, " == ", " != ", " <= ", " >= "));
        put(draw, value(draw));
    }
    if (chance(draw, 15)) {
        put(draw, PICK(draw, " and ", " or "));
        put_condition(draw);
    }
}

static const char *channel_action(Draw *draw)
{
    if (uses(draw, INPUTS, 30))
        return PICK(draw, "in?Pair<v, _>", "in?Pair<x, _>", "in[?]Pair<_, flag>");
    if (uses(draw, VALUES, 30))
        return PICK(draw, "level?<v>", "level?<y>");
    if (uses(draw, EXTERNALS, 40))
        return PICK(draw, "both!<p>", "both!<1>", "both?<v>");
    if (uses(draw, LINKS, 50))
        return PICK(draw, "link := q", "link := r[p % 2]", "link := level", "offer?<link>",
                    "if link != none { link!<v> }", "if link != none { link?<v> }");
    if (uses(draw, QUEUES, 80))
        return PICK(draw, "q!<p>", "q!<1>", "q?<v>", "q?<x>", "q?", "q[?]<v>", "clear(q)",
                    "r[p % 2]!<v>", "r[x % 2]?<v>");
    return PICK(draw, "out!<p>", "out!<v>", "flag := not flag");
}

static void put_actions(Draw *draw)
{
    if (chance(draw, 12)) {
        put(draw, "if ");
        put_condition(draw);
        put(draw, " { ");
        put_actions(draw);
        put(draw, " }");
    } else if (uses(draw, TIMERS, 25)) {
        put(draw, PICK(draw, "t := 2", "t := x", "own_t := 2", "own_t := p", "t := t / 2"));
    } else if (uses(draw, FUNCTIONS, 30)) {
        put(draw,
            PICK(draw, "fill(v)", "fill(succ(x))", "turn()",
                 "for k in Rows[p] { a[k] := succ(a[k]) }",
                 "if true { let old := x; x := y; y := old }", "for k in 1..x { x := 0; q!<k> }",
                 "if q? { let got := 0; q?<got>; z := got }"));
    } else if (chance(draw, 35)) {
        put(draw, channel_action(draw));
    } else if (uses(draw, FAULTS, 25)) {
        put(draw, PICK(draw, "z := z + 1", "z := z + 1", "z := z - 1", "a[p] := a[p] + 1"));
    } else {
        put(draw, variable(draw));
        put(draw, " := ");
        put(draw, value(draw));
    }
    if (chance(draw, 20)) {
        put(draw, "; ");
        put_actions(draw);
    }
}

// What a transition may have, by its kind.
enum { GUARD = 1, ACTIONS = 2, TRIGGER = 4, PRIORITY = 8, PLAIN = GUARD | ACTIONS | PRIORITY };

static const char *trigger(Draw *draw)
{
    if (uses(draw, QUEUES, 30))
        return PICK(draw, "q?", "not q?");
    return draw->has[INPUTS] ? PICK(draw, "in?", "in?Ping", "not in?")
                             : PICK(draw, "level?", "not q?", "not r[0]?");
}

// `more` is further keys, each with a comma before it.
static void put_transition(Draw *draw, const char *from, const char *to, unsigned parts,
                           const char *more)
{
    bool is_plain = from[0] == 'n' && parts == PLAIN && !*more;
    if (is_plain && uses(draw, NODE_ACTIONS, 20))
        from = "[n0, n1]";
    buffer_printf(&draw->text, "      T%u: {from: %s%s", ++draw->transition_count, from, more);
    if (!is_plain || !uses(draw, NODE_ACTIONS, 20))
        buffer_printf(&draw->text, ", to: %s", to);
    // From a box it makes an interrupt, which needs no trigger then.
    if ((parts & TRIGGER || (parts & GUARD && from[0] != 'b')) && uses(draw, AGES, 40)) {
        buffer_printf(&draw->text, ", after: %u", 1 + below(draw, 3));
        parts &= chance(draw, 60) ? ~(unsigned)TRIGGER : ~0U;
    }
    if (is_plain && uses(draw, CHOICES, 50)) {
        put(draw,
            PICK(draw, ", choose: {c: Small}, guard: \"a[c] != 2\", do: \"a[c] := (a[c] + 1) % 3\"",
                 ", choose: {c: 0..1, on: Bool}, guard: c != x or on, do: y := c; flag := on",
                 ", choose: {c: \"Rows[2]\"}, do: q!<c>",
                 ", choose: {c: 0..1}, trigger: \"r[c]?\", do: \"r[c]?<v>\""));
        parts = PRIORITY;
    }
    if (parts & TRIGGER)
        buffer_printf(&draw->text, ", trigger: \"%s\"", trigger(draw));
    if (parts & GUARD && chance(draw, 35)) {
        put(draw, ", guard: \"");
        put_condition(draw);
        put(draw, "\"");
    }
    // A model that faults as it starts shows nothing else.
    bool has_faults = draw->has[FAULTS];
    draw->has[FAULTS] &= parts != ACTIONS || chance(draw, 20);
    if (parts & ACTIONS && chance(draw, parts == ACTIONS ? 30 : 80)) {
        put(draw, ", do: \"");
        put_actions(draw);
        put(draw, "\"");
    }
    draw->has[FAULTS] = has_faults;
    if (parts & PRIORITY && chance(draw, 10))
        put(draw, PICK(draw, ", priority: 1", ", priority: -1"));
    put(draw, "}\n");
}

typedef struct {
    const char *declaration, *with;
    unsigned size;
    bool is_single;
} Box;

// Machines start only later ones, and the last starts none, so there is always one that fits.
static unsigned callee(Draw *draw, unsigned room)
{
    unsigned machine = draw->machine + 1 + below(draw, 2);
    while (machine + 1 < draw->machine_count && draw->sizes[machine] > room)
        machine++;
    return machine < draw->machine_count ? machine : draw->machine_count - 1;
}

static Box draw_box(Draw *draw, unsigned room)
{
    const char *argument = chance(draw, 50) ? PICK(draw, "p", "v", "1") : variable(draw);
    unsigned first = callee(draw, room > 1 ? room - 1 : 1), size = draw->sizes[first];
    if (room >= 2 * size && chance(draw, 50)) {
        unsigned count = 2 + below(draw, room / size - 1);
        argument = chance(draw, 50) ? "i % 3" : argument;
        return (Box){FORMAT("{machine: M%u, count: %u, index: i}", first, count),
                     FORMAT(", with: {p: \"%s\"}", argument), count * size, false};
    }
    if (room == size || chance(draw, 20))
        return (Box){FORMAT("M%u", first), FORMAT(", with: {p: \"%s\"}", argument), size, true};
    unsigned second = callee(draw, room > size ? room - size : 1);
    return (Box){FORMAT("[M%u, M%u]", first, second),
                 FORMAT(", with: [{p: \"%s\"}, {p: 2}]", argument), size + draw->sizes[second],
                 false};
}

static const char *later_vertex(Draw *draw)
{
    return uses(draw, CYCLES, 30) ? "n0" : PICK(draw, "n1", "n1", "e");
}

static const char *way_out(Draw *draw, const char *name, Box box)
{
    return box.is_single && chance(draw, 40) ? FORMAT("%s.e", name) : name;
}

static unsigned put_leaf(Draw *draw)
{
    put(draw, "    transitions:\n");
    put_transition(draw, "initial", "n0", ACTIONS, "");
    put_transition(draw, "n0", "n1", ACTIONS | PRIORITY, "");
    for (unsigned count = below(draw, 3); count > 0; count--)
        put_transition(draw, "n0", later_vertex(draw), PLAIN, "");
    return 0;
}

static unsigned put_caller(Draw *draw, unsigned room)
{
    Box box = draw_box(draw, room);
    buffer_printf(&draw->text, "    boxes: {b: %s}\n    transitions:\n", box.declaration);
    if (draw->is_static || chance(draw, 60)) {
        put_transition(draw, "initial", "b", ACTIONS, box.with);
    } else {
        put_transition(draw, "initial", "n0", ACTIONS, "");
        put_transition(draw, "n0", "b", PLAIN, box.with);
    }
    if (!draw->is_static && chance(draw, 80))
        put_transition(draw, way_out(draw, "b", box), PICK(draw, "n1", "e"), PLAIN, "");
    if (!draw->is_static && chance(draw, draw->machine == 0 ? 20 : 60))
        put_transition(draw, "b", PICK(draw, "n1", "e"), PLAIN | TRIGGER, "");
    return box.size;
}

static void put_join(Draw *draw, const char *join, const Box *boxes, unsigned leaving,
                     bool is_asynchronous)
{
    if (is_asynchronous)
        put_transition(draw, "n0", join, GUARD | PRIORITY,
                       chance(draw, 25) ? ", preemptive: true" : "");
    for (unsigned i = 0; i < leaving; i++) {
        const char *name = FORMAT("b%u", i);
        if (chance(draw, 35))
            put_transition(draw, name, join, GUARD | TRIGGER, ", preemptive: true");
        else
            put_transition(draw, way_out(draw, name, boxes[i]), join, GUARD,
                           chance(draw, 25) ? ", preemptive: true" : "");
    }
    put_transition(draw, join, is_asynchronous && chance(draw, 60) ? "n0" : later_vertex(draw),
                   ACTIONS, "");
}

// `passes` keeps the number of activations finite.
static unsigned put_forker(Draw *draw, unsigned room)
{
    bool is_asynchronous = chance(draw, 70);
    unsigned passes = is_asynchronous ? 1 + below(draw, room < 3 ? room : 3) : 1;
    unsigned count = room / passes > 1 ? 1 + below(draw, 2) : 1, size = 0;
    Box boxes[2] = {0};
    put(draw, "    boxes:\n");
    for (unsigned i = 0; i < count; i++) {
        boxes[i] = draw_box(draw, room / passes / count);
        size += boxes[i].size * passes;
        buffer_printf(&draw->text, "      b%u: %s\n", i, boxes[i].declaration);
    }
    unsigned joins = chance(draw, 10) ? 0 : chance(draw, 75) ? 1 : 2;
    buffer_printf(&draw->text, "    forks: [f]\n    joins: [%.*s]\n    transitions:\n",
                  (int)joins * 3, "j0,j1 ");
    put_transition(draw, "initial", "n0", ACTIONS, "");
    put_transition(draw, "n0", "f", 0,
                   FORMAT(", guard: passes < %u, do: passes := passes + 1, priority: %u", passes,
                          below(draw, 3)));
    if (is_asynchronous)
        put_transition(draw, "f", chance(draw, 90) ? "n0" : "e", ACTIONS, "");
    for (unsigned i = 0; i < count; i++)
        put_transition(draw, "f", FORMAT("b%u", i), ACTIONS, boxes[i].with);
    unsigned leaving = chance(draw, 85) ? count : 1;
    for (unsigned i = 0; i < joins; i++)
        put_join(draw, FORMAT("j%u", i), boxes, leaving, is_asynchronous);
    if (chance(draw, 50))
        put_transition(draw, "n0", later_vertex(draw), PLAIN, "");
    return size;
}

static void put_vertex(Draw *draw, const char *name, bool can_be_left)
{
    buffer_printf(&draw->text, "      %s:\n", name);
    for (unsigned i = 0; i < 1U + can_be_left; i++) {
        if (!uses(draw, NODE_ACTIONS, 25))
            continue;
        put(draw, i == 0 ? "        enter: \"" : "        leave: \"");
        put_actions(draw);
        put(draw, "\"\n");
    }
}

static void put_machine(Draw *draw)
{
    bool is_main = draw->machine == 0;
    buffer_printf(&draw->text,
                  "  M%u:\n%s    variables: {%sv: Small, passes: Int%s}\n"
                  "    functions: {own: {value: (v + p) %% 3}, turn: {do: v := succ(own())}}\n",
                  draw->machine, is_main ? "" : "    parameters: {p: Small}\n",
                  is_main ? "p: Small, " : "", draw->has[TIMERS] ? ", own_t: Timer" : "");
    put(draw, "    nodes:\n");
    put_vertex(draw, "n0", true);
    put_vertex(draw, "n1", true);
    put(draw, "    exits:\n");
    put_vertex(draw, "e", false);
    draw->transition_count = 0;
    unsigned room = is_main ? MOST_INSTANCES - 2 : 1 + below(draw, 3), size = 0;
    if (!is_main && (draw->machine + 1 == draw->machine_count || chance(draw, 40)))
        size = put_leaf(draw);
    else if (draw->is_static || chance(draw, is_main ? 75 : 35))
        size = put_caller(draw, room);
    else
        size = put_forker(draw, room);
    if (chance(draw, 85))
        put_transition(draw, "n1", uses(draw, CYCLES, 50) ? "n0" : "e", PLAIN, "");
    draw->sizes[draw->machine] = 1 + size;
}

static void put_data(Draw *draw)
{
    put(draw, "constants: {Rows: [[1], [], [2, 0]]}\n"
              "functions:\n"
              "  succ: {parameters: {n: Small}, value: (n + 1) % 3}\n"
              "  fill: {parameters: {n: Small}, do: \"for k in 0..n - 1 { a[k] := n }\"}\n"
              "types:\n");
    put(draw, draw->has[TIMERS] ? "  Timer: {timer: 2}\n" : "");
    put(draw, "  Small: {range: [0, 2]}\n"
              "  Ping: {struct: []}\n"
              "  Pair: {struct: {number: Small, on: Bool}}\n"
              "  Message: {multi: [Ping, Pair]}\n"
              "variables:\n"
              "  y: Small\n"
              "  z: Small\n"
              "  a: {type: Small, size: 3}\n"
              "  flag: Bool\n"
              "  link: Chn[Small]\n");
    buffer_printf(&draw->text, "  x: {type: Small, init: %u}\n", below(draw, 3));
    put(draw, draw->has[TIMERS] ? "  t: Timer\ninvariants:\n  timely: t != 1 or x != 2\n"
                                : "invariants:\n");
    if (draw->has[FUNCTIONS])
        put(draw, "  alike: not any(m.v == 2 and n.v == 1 for m in M1 for n in M2.n1)\n");
    put(draw, "  apart: x + y < 3\n"
              "  few: at(M1.n1) + len(q) < 2 or a[z] != 0\n"
              "channels:\n"
              "  q: {type: Small, bound: 2}\n"
              "  r: {type: Small, size: 2}\n"
              "  out: {kind: output, type: Small}\n");
    put(draw, draw->is_closed ? "  level: {type: Small}\n"
                              : "  level: {kind: input, type: Small, values: [0, 2]}\n");
    if (draw->has[INPUTS])
        put(draw, "  in: {kind: input, type: Message}\n");
    if (draw->has[EXTERNALS])
        put(draw, "  both: {kind: external, type: Small}\n");
    if (draw->has[LINKS])
        buffer_printf(&draw->text, "  offer: {kind: %s, type: \"Chn[Small]\"}\n",
                      draw->is_closed ? "internal" : "input");
}

const char *random_model(uint64_t seed)
{
    Draw draw = {.random = {seed}};
    for (size_t i = 0; i < FEATURES; i++)
        draw.has[i] = chance(&draw, i == FAULTS || i == FUNCTIONS ? 45 : 25);
    draw.is_static = chance(&draw, 25);
    draw.is_closed = draw.is_static && chance(&draw, 50);
    if (draw.is_closed) {
        draw.has[INPUTS] = draw.has[EXTERNALS] = false;
        draw.has[QUEUES] = true;
    }
    draw.sharing = 30 + below(&draw, 60);
    draw.machine_count = 3 + below(&draw, MOST_MACHINES - 2);
    buffer_printf(&draw.text, "name: random\nmain: M0\nsemantics: %s\n",
                  draw.is_closed ? "interleaving"
                                 : PICK(&draw, "token", "token", "token", "maximal", "maximal",
                                        "maximal", "interleaving"));
    put_data(&draw);
    put(&draw, "machines:\n");
    size_t start = draw.text.length;
    while (draw.sizes[0] < LEAST_INSTANCES || draw.sizes[0] > MOST_INSTANCES) {
        buffer_truncate(&draw.text, start);
        for (draw.machine = draw.machine_count; draw.machine-- > 0;)
            put_machine(&draw);
    }
    const char *text = arena_text(&harness_arena, buffer_text(&draw.text));
    buffer_free(&draw.text);
    return text;
}
