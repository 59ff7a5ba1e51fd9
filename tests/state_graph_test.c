#include "search/graph/reduce.h"
#include "search/random.h"
#include "support/harness.h"

// A job is taken, then done or dropped in secret. Nothing reads its `tag`.
static const char worker[] =
    "types: {Job: {struct: {urgent: Bool, tag: Int}}}\n"
    "channels: {job: {kind: input, type: Job}, done: {kind: output, type: Bool}}\n"
    "machines:\n"
    "  M:\n"
    "    nodes: [idle, busy, ready]\n"
    "    transitions:\n"
    "      T1: {from: initial, to: idle}\n"
    "      T2: {from: idle, to: busy, guard: 'job[?<true, _>]'}\n"
    "      T3: {from: busy, to: ready}\n"
    "      T4: {from: busy, to: idle}\n"
    "      T5: {from: ready, to: idle, do: done!<true>}\n";

static Execution export(const char *model, const char *options)
{
    scratch_write("m.yaml", model);
    return SHELL("dstm export m.yaml %s", options);
}

TEST(edges_are_labelled_by_firings)
{
    Execution run = export(worker, "--to aut");
    ASSERT_STATUS(run, 0);
    ASSERT_TEXT(run.out, "des (0, 5, 4)\n(0, \"M.T1\", 1)\n(1, \"M.T2\", 2)\n(2, \"M.T3\", 3)\n"
                         "(2, \"M.T4\", 1)\n(3, \"M.T5\", 1)\n");
}

TEST(graphviz_takes_the_label_of_a_step_with_many_firings)
{
    Execution run =
        export("machines:\n"
               "  M: {boxes: {b: {machine: TrainController, count: 800}},\n"
               "      transitions: {T: {from: initial, to: b}}}\n"
               "  TrainController: {nodes: [a], transitions: {StartUp: {from: initial, to: a}}}\n",
               "--to dot --labels firings | dot -Tsvg | grep -o Controller.StartUp | wc -l");
    ASSERT_TEXT(run.out, "800\n");
}

// Three inputs in each state: 2 edges from idle, where no input is no edge, 6 from busy and 3 from
// ready.
TEST(every_input_has_its_edge_whether_or_not_the_state_reads_it)
{
    Execution run = export(worker, "--to aut --labels messages");
    ASSERT_CONTAINS(run.out, "des (0, 12, 4)\n(0, \"i\", 1)\n");
    ASSERT_CONTAINS(run.out, "(1, \"job?Job<false, _>\", 1)\n(1, \"job?Job<true, _>\", 2)\n");
    ASSERT_CONTAINS(run.out, "(3, \"job?Job<false, _>; done!true\", 1)\n");
    ASSERT_TEXT(export(worker, "--to aut --observe job done --reduce none").out, run.out);
    ASSERT_TEXT(export(worker, "--to aut --observe=done,job --reduce none").out, run.out);
}

// Idle and busy form a hidden cycle, which ready has left for good.
TEST(observing_hides_and_reduces)
{
    ASSERT_TEXT(export(worker, "--to aut --observe done").out,
                "des (0, 3, 2)\n(0, \"i\", 0)\n(0, \"i\", 1)\n(1, \"done!true\", 0)\n");
    ASSERT_TEXT(export(worker, "--to aut --observe done --reduce traces").out,
                "des (0, 1, 1)\n(0, \"done!true\", 0)\n");
    Execution run = export(worker, "--to dot --observe done");
    ASSERT_CONTAINS(run.out, "0 -> 1 [style=dashed");
    ASSERT_CONTAINS(run.out, "1 -> 0 [label=\" done!true \\l\"];");
}

// All 5! orders of a step end in one state.
TEST(messages_that_leave_no_trace_in_the_state_are_told_apart)
{
    Execution run = export("channels: {q: {type: Int}}\n"
                           "machines:\n"
                           "  Top:\n"
                           "    boxes: {all: {machine: One, count: 5, index: i}}\n"
                           "    transitions: {T1: {from: initial, to: all, with: {n: i}}}\n"
                           "  One:\n"
                           "    parameters: {n: Int}\n"
                           "    nodes: [a]\n"
                           "    transitions: {T1: {from: initial, to: a},\n"
                           "                  T2: {from: a, to: a, do: 'q!<n>; q?'}}\n",
                           "--to aut --labels messages");
    ASSERT_CONTAINS(run.out, "des (0, 121, 2)\n");
    ASSERT_CONTAINS(run.out, "(1, \"q!4; q!2; q!0; q!1; q!3\", 1)\n");
}

TEST(the_environment_cannot_write_over_the_models_message)
{
    Execution run = export("types: {Go: {struct: []}}\n"
                           "channels: {c: {kind: external, type: Go}}\n"
                           "machines: {M: {nodes: [a],\n"
                           "  transitions: {T1: {from: initial, to: a, do: c!Go}}}}\n",
                           "--to aut --labels messages");
    ASSERT_TEXT(run.out, "des (0, 3, 3)\n(0, \"c!Go\", 1)\n(1, \"i\", 2)\n(2, \"c?Go\", 2)\n");
}

TEST(the_states_are_those_of_verify_and_the_start)
{
    static const char *const names[] = {"channels.yaml", "fork-order.yaml", "interrupt.yaml",
                                        "pool.yaml", "sibling-order.yaml"};
    const YamlNode *expected = json_parse(file_text("tests/conformance/rules/expected.json"));
    for (size_t i = 0; i < COUNT_OF(names) * 2; i++) {
        const char *name = names[i / 2];
        harness_context(name);
        Execution run = DSTM("export", FORMAT("tests/conformance/rules/%s", name), "--to=aut",
                             "--semantics=token", i % 2 ? "--labels=messages" : "--labels=firings");
        int64_t states = json_number(yaml_get(expected, name), "token.states");
        ASSERT_CONTAINS(run.out, FORMAT(", %d)\n(0, ", (int)states + 1));
    }
}

TEST(an_incomplete_graph_is_not_written)
{
    static const char reader[] =
        "variables: {x: Int}\nchannels: {c: {kind: input, type: Int}}\n"
        "machines: {M: {nodes: [a], transitions:\n"
        "  {T1: {from: initial, to: a}, T2: {from: a, to: a, do: c?<x>}}}}\n";
    static const char *const cases[][3] = {
        {worker, "--max-states 2", "--max-states 2"},
        {reader, "", "sampled"},
        {reader, "--observe c", "sampled"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Execution run = export(cases[i][0], FORMAT("--to aut -o g.aut %s", cases[i][1]));
        ASSERT_STATUS(run, 3);
        ASSERT_CONTAINS(run.err, cases[i][2]);
        CU_ASSERT_FALSE(file_exists(scratch_path("g.aut")));
    }
    ASSERT_STATUS(export(worker, "--to aut --max-states 3"), 0);
}

TEST(a_fault_is_reported_and_marked)
{
    Execution run = export("variables: {x: Int}\nmachines: {M: {nodes: [a], transitions:\n"
                           "  {T1: {from: initial, to: a}, T2: {from: a, to: a, do: x := 1/x}}}}\n",
                           "--to aut -o g.aut");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "fault in step 1");
    ASSERT_TEXT(file_text(scratch_path("g.aut")),
                "des (0, 2, 2)\n(0, \"M.T1\", 1)\n(1, \"fault\", 1)\n");
}

TEST(bad_options_are_refused)
{
    static const char *const cases[][2] = {
        {"--to aut --observe don", "did you mean 'done'?"},
        {"--to aut --observe done --labels firings", "cannot go with"},
        {"--to yaml --observe done", "--observe is for a model's state graph"},
        {"--to aut done", "unexpected argument 'done'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Execution run = export(worker, cases[i][0]);
        ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, cases[i][1]);
    }
}

// The reductions against their definitions, on a random graph and its reduction side by side. Sets
// of states are bits. A loop labelled DIVERGES marks the states on hidden cycles.
enum { MOST_STATES = 8, DIVERGES = 3, LABELS = 4, ROOM = 64 };

typedef struct {
    uint32_t count;
    uint64_t next[ROOM][LABELS];
} Matrix;

static bool has(uint64_t set, uint32_t state)
{
    return set >> state & 1;
}

static uint64_t after(const Matrix *matrix, uint64_t set, uint32_t label)
{
    uint64_t result = 0;
    for (uint32_t state = 0; state < matrix->count; state++)
        result |= has(set, state) ? matrix->next[state][label] : 0;
    return result;
}

static uint64_t closure(const Matrix *matrix, uint64_t set)
{
    uint64_t more = set | after(matrix, set, LABEL_HIDDEN);
    return more == set ? set : closure(matrix, more);
}

static void add_graph(Matrix *matrix, const Graph *graph)
{
    uint32_t first = matrix->count;
    matrix->count += graph_state_count(graph);
    CU_ASSERT_FATAL(matrix->count <= ROOM);
    for (uint32_t state = 0; state < graph_state_count(graph); state++)
        for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++)
            matrix->next[first + state][edge_label(graph->edges.items[i])] |=
                UINT64_C(1) << (first + edge_target(graph->edges.items[i]));
    for (uint32_t state = first; state < matrix->count; state++)
        if (has(closure(matrix, matrix->next[state][LABEL_HIDDEN]), state))
            matrix->next[state][DIVERGES] = UINT64_C(1) << state;
}

static bool can_answer(const Matrix *matrix, const uint64_t *related, uint32_t s, uint32_t t)
{
    uint64_t ready = closure(matrix, UINT64_C(1) << t) & related[s];
    for (uint32_t label = 0; label < LABELS; label++)
        for (uint32_t to = 0; to < matrix->count; to++)
            if (has(matrix->next[s][label], to) &&
                !(label == LABEL_HIDDEN && has(related[to], t)) &&
                !(after(matrix, ready, label) & related[to]))
                return false;
    return true;
}

static void relate(const Matrix *matrix, uint64_t *related)
{
    memset(related, 0xff, ROOM * sizeof *related);
    for (bool has_shrunk = true; has_shrunk;) {
        has_shrunk = false;
        for (uint32_t s = 0; s < matrix->count; s++) {
            for (uint32_t t = 0; t < matrix->count; t++) {
                if (!has(related[s], t) || can_answer(matrix, related, s, t))
                    continue;
                related[s] &= ~(UINT64_C(1) << t);
                related[t] &= ~(UINT64_C(1) << s);
                has_shrunk = true;
            }
        }
    }
}

static bool have_same_traces(const Matrix *matrix, uint64_t a, uint64_t b, unsigned length)
{
    if (a == 0 || b == 0 || length == 0)
        return (a == 0) == (b == 0);
    for (uint32_t label = 1; label < DIVERGES; label++)
        if (!have_same_traces(matrix, after(matrix, closure(matrix, a), label),
                              after(matrix, closure(matrix, b), label), length - 1))
            return false;
    return true;
}

static Graph random_graph(Random *random)
{
    Graph graph = {0};
    for (uint32_t found = 1; graph_state_count(&graph) < found; graph_end_state(&graph)) {
        for (uint64_t edges = random_below(random, 4); edges > 0; edges--) {
            bool is_new = found < MOST_STATES && random_below(random, 3) > 0;
            uint32_t target = is_new ? found++ : (uint32_t)random_below(random, found);
            words_push(&graph.edges, edge_new((uint32_t)random_below(random, 4) % 3, target));
        }
    }
    return graph;
}

static Cut never_stop(Limits *limits, const Progress *progress)
{
    (void)limits, (void)progress;
    return CUT_NONE;
}

TEST(reductions_give_the_smallest_equivalent_graph)
{
    Random random = {1};
    Limits limits = {UINT64_MAX, UINT64_MAX, never_stop};
    for (unsigned round = 0; round < 4000; round++) {
        harness_context(FORMAT("graph %u", round));
        bool by_traces = round % 2;
        Graph graph = random_graph(&random);
        Matrix matrix = {0};
        add_graph(&matrix, &graph);
        uint32_t start = matrix.count;
        ASSERT_NUMBER((by_traces ? reduce_traces : reduce_branching)(&graph, &limits), CUT_NONE);
        add_graph(&matrix, &graph);
        graph_free(&graph);
        uint64_t related[ROOM];
        relate(&matrix, related);
        CU_ASSERT(by_traces ? have_same_traces(&matrix, 1, UINT64_C(1) << start, 8)
                            : has(related[0], start));
        for (uint32_t s = start; s < matrix.count; s++)
            for (uint32_t t = start; t < s; t++)
                CU_ASSERT_FALSE(has(related[s], t));
    }
}
