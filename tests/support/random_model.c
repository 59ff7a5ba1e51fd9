#include "support/random_model.h"

#include "search/random.h"
#include "support/buffer.h"
#include "support/harness.h"

enum { MOST_MACHINES = 5, LEAST_INSTANCES = 6, MOST_INSTANCES = 9 };

// Each model has only some of these, so that not every instance conflicts with every other.
typedef enum { ARRAYS, QUEUES, INPUTS, VALUES, EXTERNALS, LINKS, FAULTS, CYCLES, FEATURES } Feature;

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
        return PICK(draw, "2 / x", "y + 1", "a[z + 1]", "v + p");
    if (chance(draw, 50))
        return PICK(draw, "0", "1", "2", "p", "p");
    return chance(draw, 50) ? variable(draw) : PICK(draw, "(v + 1) % 3", "(x + p) % 3", "2 - y");
}

static const char *channel_test(Draw *draw)
{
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
    buffer_printf(&draw->text, "      T%u: {from: %s, to: %s%s", ++draw->transition_count, from, to,
                  more);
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

static void put_machine(Draw *draw)
{
    bool is_main = draw->machine == 0;
    buffer_printf(&draw->text,
                  "  M%u:\n%s    variables: {%sv: Small, passes: Int}\n"
                  "    nodes: [n0, n1]\n    exits: [e]\n",
                  draw->machine, is_main ? "" : "    parameters: {p: Small}\n",
                  is_main ? "p: Small, " : "");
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
    put(draw, "types:\n"
              "  Small: {range: [0, 2]}\n"
              "  Ping: {struct: []}\n"
              "  Pair: {struct: [Small, Bool]}\n"
              "  Message: {multi: [Ping, Pair]}\n"
              "variables:\n"
              "  y: Small\n"
              "  z: Small\n"
              "  a: {type: Small, size: 3}\n"
              "  flag: Bool\n"
              "  link: Chn[Small]\n");
    buffer_printf(&draw->text, "  x: {type: Small, init: %u}\n", below(draw, 3));
    put(draw, "invariants:\n"
              "  apart: x + y < 3\n"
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
        draw.has[i] = chance(&draw, i == FAULTS ? 45 : 25);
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
