// Holds `testgen --spec` to a second reading of docs/specifications.md, which tries every way to
// match a random specification against every short run of one model. FIRST_SEED and SEEDS choose
// the files of specifications.
#include "search/random.h"
#include "support/searches.h"

#include <stdlib.h>

enum { LAST_STEP = 6, SPECIFICATIONS = 150, NO_MATCH = LAST_STEP + 1 };

// Two machines, so that a step can cover two transitions, or none.
static const char model[] =
    "types: {Go: {enum: [on, off]}, Laps: {range: [0, 2]}}\n"
    "variables: {n: {type: Laps, init: 2}}\n"
    "channels: {go: {kind: input, type: Go}}\n"
    "machines:\n"
    "  Top: {boxes: {both: [M, L]}, transitions: {T: {from: initial, to: both}}}\n"
    "  M:\n"
    "    nodes: [a, b, c]\n"
    "    transitions:\n"
    "      T0: {from: initial, to: a}\n"
    "      T1: {from: a, to: b, guard: 'go[?<on>]', do: n := (n + 1) % 3}\n"
    "      T2: {from: b, to: c, guard: 'go[?<on>]'}\n"
    "      T3: {from: b, to: a, guard: 'go[?<off>]', do: n := (n + 1) % 3}\n"
    "      T4: {from: c, to: a}\n"
    "  L: {nodes: [a], transitions: {S: {from: initial, to: a},\n"
    "                                T5: {from: a, to: a, guard: 'go[?<off>]'}}}\n";

enum { NOTHING, ON, OFF, INPUTS };

typedef struct {
    unsigned fired; // bit i for Ti
    char at;
    int n;
} Moment;

static Moment next_moment(Moment last, int input)
{
    Moment next = {input == OFF ? 1U << 5 : 0, last.at, last.n};
    if (last.at == 'c')
        next = (Moment){next.fired | 1U << 4, 'a', last.n};
    else if (last.at == 'a' && input == ON)
        next = (Moment){1U << 1, 'b', (last.n + 1) % 3};
    else if (last.at == 'b' && input == ON)
        next = (Moment){1U << 2, 'c', last.n};
    else if (last.at == 'b' && input == OFF)
        next = (Moment){next.fired | 1U << 3, 'a', (last.n + 1) % 3};
    return next;
}

typedef enum { COVER, TEST, ASSERT, SEQUENCE, NEXT, AND, ANY, LOOP, CHOICE, NOT_COVER } Kind;

// `value` is a transition, or a condition: that n has this value or, for DIVIDES, that 2 / n is 2.
enum { DIVIDES = 3, MOST_PARTS = 6 };

typedef struct Node {
    Kind kind;
    int value;
    size_t count;
    struct Node *parts[MOST_PARTS];
    const char *text;
} Node;

static Node *new_node(Random *random, Kind kind)
{
    Node *node = ARENA_NEW(&harness_arena, Node);
    bool is_element = kind == COVER || kind == NOT_COVER;
    *node = (Node){kind, (int)random_below(random, is_element ? 6 : 4), .text = ""};
    if (is_element)
        node->text = FORMAT("{%scover: %c.T%d}", kind == COVER ? "" : "not-",
                            node->value == 5 ? 'L' : 'M', node->value);
    return node;
}

static void add_part(Node *node, Node *part)
{
    node->text = FORMAT("%s%s%s", node->text, node->count > 0 ? ", " : "", part->text);
    node->parts[node->count++] = part;
}

static Node *random_node(Random *random, unsigned depth)
{
    static const Kind kinds[] = {COVER, COVER, COVER, TEST, ASSERT, SEQUENCE, SEQUENCE,
                                 NEXT,  NEXT,  AND,   ANY,  LOOP,   CHOICE};
    static const char *const keys[] = {"", "test", "assert", "sequence", "next", "and", "any"};
    Node *node = new_node(random, kinds[depth == 3   ? 5 + random_below(random, 8)
                                        : depth == 0 ? random_below(random, 5)
                                                     : random_below(random, 13)]);
    const char *condition = node->value == DIVIDES ? "2 / n == 2" : FORMAT("n == %d", node->value);
    if (node->kind == TEST || node->kind == ASSERT) {
        node->text = FORMAT("{%s: %s}", keys[node->kind], condition);
    } else if (node->kind == LOOP) {
        Node *part = node->parts[0] = node->parts[1] = random_node(random, depth - 1);
        node->count = 2;
        node->text = FORMAT("{loop: {times: 2, do: %s}}", part->text);
    } else if (node->kind == CHOICE) {
        add_part(node, random_node(random, depth - 1));
        add_part(node, random_node(random, depth - 1));
        node->text = FORMAT("{det-choice: {if: %s, then: %s, else: %s}}", condition,
                            node->parts[0]->text, node->parts[1]->text);
    } else if (node->kind != COVER) {
        for (uint64_t left = 1 + random_below(random, 2), open = 0; left > 0; left--) {
            if (node->kind <= NEXT && random_below(random, 3) == 0)
                open = 1, add_part(node, new_node(random, NOT_COVER));
            add_part(node, random_node(random, depth - 1));
            open &= node->parts[node->count - 1]->kind == TEST;
            if (left == 1 && (open || node->count == 1))
                add_part(node, new_node(random, COVER));
        }
        node->text = FORMAT("{%s: [%s]}", keys[node->kind], node->text);
    }
    return node;
}

// The ways in which a pattern that starts before the unused step `free` can finish: bit 2 * f if f
// is then the first unused step, or the bit above that if the pattern has also used `free` itself.
typedef uint32_t Ends;

enum { NO_END = 31 };

// The least of the ends from `end` on.
static unsigned next_end(Ends ends, unsigned end)
{
    return (unsigned)__builtin_ctz((ends | 1U << NO_END) >> end << end);
}

static Ends end_at(unsigned free, bool has_used_first)
{
    return 1U << (2 * free + has_used_first);
}

static unsigned now_before(unsigned free)
{
    return free > 0 ? free - 1 : 0;
}

static bool faults(const Node *node, Moment moment)
{
    return node->value == DIVIDES && moment.n == 0;
}

static bool holds(const Node *node, Moment moment)
{
    return moment.n == (node->value == DIVIDES ? 1 : node->value);
}

static Ends match(const Node *node, const Moment *run, unsigned free);

// The parts from `first` on. `banned` are the transitions of the not-covers that are in force.
static Ends match_in_order(const Node *node, size_t first, const Moment *run, unsigned free,
                           unsigned banned)
{
    if (first == node->count)
        return end_at(free, false);
    const Node *part = node->parts[first];
    if (part->kind == NOT_COVER)
        return match_in_order(node, first + 1, run, free, banned | 1U << part->value);
    Ends own = match(part, run, free), all = 0;
    for (unsigned end = next_end(own, 0); end != NO_END; end = next_end(own, end + 1)) {
        bool is_allowed = node->kind != NEXT || first == 0 || end % 2 || end / 2 == free;
        for (unsigned step = free; step <= now_before(end / 2); step++)
            is_allowed &= !(run[step].fired & banned);
        Ends rest = is_allowed ? match_in_order(node, first + 1, run, end / 2,
                                                part->kind == TEST ? banned : 0)
                               : 0;
        for (unsigned last = next_end(rest, 0); last != NO_END; last = next_end(rest, last + 1))
            all |= end_at(last / 2, end % 2 || (end / 2 == free && last % 2));
    }
    return all;
}

static Ends match_side_by_side(const Node *node, const Moment *run, unsigned free)
{
    Ends all = end_at(free, false);
    for (size_t i = 0; i < node->count; i++) {
        Ends before = all, own = match(node->parts[i], run, free);
        all = 0;
        for (unsigned a = next_end(before, 0); a != NO_END; a = next_end(before, a + 1))
            for (unsigned b = next_end(own, 0); b != NO_END; b = next_end(own, b + 1))
                all |= end_at((a > b ? a : b) / 2, a % 2 || b % 2);
    }
    return all;
}

static Ends match(const Node *node, const Moment *run, unsigned free)
{
    unsigned now = now_before(free);
    Ends all = 0;
    switch (node->kind) {
    case COVER:
        for (unsigned step = free; step <= LAST_STEP; step++)
            all |= run[step].fired >> node->value & 1 ? end_at(step + 1, step == free) : 0;
        return all;
    case ASSERT:
        for (unsigned step = now; step <= LAST_STEP && !faults(node, run[step]); step++)
            all |= holds(node, run[step]) ? end_at(step + 1, step == free) : 0;
        return all;
    case TEST:
        return holds(node, run[now]) ? end_at(free, false) : 0;
    case CHOICE:
        return faults(node, run[now]) ? 0 : match(node->parts[!holds(node, run[now])], run, free);
    case ANY:
        for (size_t i = 0; i < node->count; i++)
            all |= match(node->parts[i], run, free);
        return all;
    case AND:
        return match_side_by_side(node, run, free);
    default:
        return match_in_order(node, 0, run, free, 0);
    }
}

// The earliest step in which a run that begins with these steps finishes the pattern.
static unsigned earliest_match(const Node *node, Moment *run, unsigned length)
{
    if (length > LAST_STEP) {
        Ends ends = match(node, run, 0);
        return ends ? now_before(next_end(ends, 0) / 2) : NO_MATCH;
    }
    unsigned earliest = NO_MATCH;
    for (int input = NOTHING; input < INPUTS; input++) {
        run[length] = next_moment(run[length - 1], input);
        unsigned step = earliest_match(node, run, length + 1);
        earliest = step < earliest ? step : earliest;
    }
    return earliest;
}

static void check_specifications(Random random)
{
    const Node *nodes[SPECIFICATIONS];
    const char *text = "dstm-spec: 1\nspecifications:\n";
    for (size_t i = 0; i < SPECIFICATIONS; i++) {
        nodes[i] = random_node(&random, 3);
        text = FORMAT("%s  s%zu: {match: %s}\n", text, i, nodes[i]->text);
    }
    Execution testgen = DSTM("testgen", scratch_write("m.yaml", model), "--json", "--shortest",
                             "--spec", scratch_write("s.yaml", text), "-o", scratch_path("out"));
    if (!ASSERT_STATUS(testgen, 1)) // some divide by zero
        return;
    const YamlNode *report = json_parse(testgen.out);
    size_t matched = 0;
    for (size_t i = 0; i < SPECIFICATIONS; i++) {
        harness_context(nodes[i]->text);
        Moment run[LAST_STEP + 1] = {{1, 'a', 2}};
        unsigned expected = earliest_match(nodes[i], run, 1);
        const YamlNode *goal = json_find(report, FORMAT("goals.%zu", i));
        int64_t steps = json_find(goal, "steps") ? json_number(goal, "steps") : NO_MATCH;
        ASSERT_NUMBER(steps < NO_MATCH ? steps : NO_MATCH, expected);
        matched += expected != NO_MATCH;
    }
    CU_ASSERT(matched > SPECIFICATIONS / 5 && matched < SPECIFICATIONS * 4 / 5);
}

TEST(shortest_tests_are_those_of_a_plain_matcher)
{
    const char *first = getenv("FIRST_SEED"), *count = getenv("SEEDS");
    for (uint64_t i = 0; i < (count ? strtoull(count, NULL, 10) : harness_wide() ? 8 : 1); i++)
        check_specifications((Random){(first ? strtoull(first, NULL, 10) : 1) + i});
}
