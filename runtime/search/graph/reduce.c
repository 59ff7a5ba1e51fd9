// Cycles of hidden steps are contracted first. Then blocks of states are split by their signatures
// until none changes, after Blom and Orzan, "Distributed branching bisimulation reduction of state
// spaces".
#include "search/graph/reduce.h"

#include "search/store.h"

#include <stdlib.h>

#define NONE UINT32_MAX
#define DIVERGES edge_new(LABEL_HIDDEN, NONE)

static Cut reduce_check(Limits *limits, uint64_t states, uint64_t bytes)
{
    Progress progress = {.states = states, .bytes = bytes};
    return states >= INT32_MAX ? CUT_STATES : limits_poll(limits, &progress);
}

// Which block each state is in.
typedef struct {
    uint32_t *block;
    uint32_t count;
} Partition;

static uint32_t *unnumbered(size_t count)
{
    return memset(memory_allocate(count, sizeof(uint32_t)), 0xff, count * sizeof(uint32_t));
}

typedef struct {
    uint32_t state, order;
    size_t edge;
} CycleFrame;

// Tarjan's search along hidden edges, with a stack of its own.
typedef struct {
    const Graph *graph;
    Partition cycles;
    uint32_t *low;
    uint32_t visited;
    ARRAY(CycleFrame) path;
    ARRAY(uint32_t) open;
} CycleSearch;

static void enter(CycleSearch *search, uint32_t state)
{
    search->low[state] = search->visited++;
    ARRAY_PUSH(search->path,
               (CycleFrame){state, search->low[state], graph_first_edge(search->graph, state)});
    ARRAY_PUSH(search->open, state);
}

static void advance(CycleSearch *search)
{
    const Graph *graph = search->graph;
    CycleFrame *top = &search->path.items[search->path.count - 1];
    uint32_t *low = search->low;
    for (; top->edge < graph_end_edge(graph, top->state) &&
           edge_label(graph->edges.items[top->edge]) == LABEL_HIDDEN;
         top->edge++) {
        uint32_t target = edge_target(graph->edges.items[top->edge]);
        if (low[target] == NONE) {
            enter(search, target);
            return;
        }
        if (search->cycles.block[target] == NONE && low[target] < low[top->state])
            low[top->state] = low[target];
    }
    if (low[top->state] == top->order) {
        while (search->cycles.block[top->state] == NONE)
            search->cycles.block[search->open.items[--search->open.count]] = search->cycles.count;
        search->cycles.count++;
    }
    search->path.count--;
}

// No hidden edge leads to a block with a higher number.
static Partition find_cycles(const Graph *graph)
{
    uint32_t count = graph_state_count(graph);
    CycleSearch search = {graph, {unnumbered(count), 0}, .low = unnumbered(count)};
    for (uint32_t state = 0; state < count; state++) {
        if (search.low[state] == NONE)
            enter(&search, state);
        while (search.path.count > 0)
            advance(&search);
    }
    free(search.low);
    free(search.path.items);
    free(search.open.items);
    return search.cycles;
}

// Makes each block one state, and frees the partition. A hidden edge within a block becomes a loop
// if it was one, or if the blocks are cycles.
static void contract(Graph *graph, Partition partition, bool are_cycles)
{
    uint32_t *first = unnumbered(partition.count);
    uint32_t *next = unnumbered(graph_state_count(graph));
    for (uint32_t state = 0; state < graph_state_count(graph); state++) {
        next[state] = first[partition.block[state]];
        first[partition.block[state]] = state;
    }
    Graph smaller = {0};
    for (uint32_t block = 0; block < partition.count; block++) {
        for (uint32_t state = first[block]; state != NONE; state = next[state]) {
            for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++) {
                uint32_t target = edge_target(graph->edges.items[i]);
                Edge edge = edge_new(edge_label(graph->edges.items[i]), partition.block[target]);
                if (are_cycles || target == state || edge != edge_new(LABEL_HIDDEN, block))
                    words_push(&smaller.edges, edge);
            }
        }
        graph_end_state(&smaller);
    }
    free(first);
    free(next);
    free(partition.block);
    graph_free(graph);
    *graph = smaller;
}

// A signature is the state's block, and then all that it can do after hidden steps within that
// block. `split` has the numbers of the signatures of the states before it.
static void sign(Words *signature, const Graph *graph, uint32_t state, const uint32_t *block,
                 const uint32_t *split, const Store *signatures)
{
    signature->count = 0;
    words_push(signature, block[state]);
    uint32_t inherited = NONE;
    for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++) {
        uint32_t label = edge_label(graph->edges.items[i]);
        uint32_t target = edge_target(graph->edges.items[i]);
        if (label != LABEL_HIDDEN || block[target] != block[state]) {
            words_push(signature, edge_new(label, block[target]));
        } else if (target == state) {
            words_push(signature, DIVERGES);
        } else if (split[target] != inherited) {
            inherited = split[target];
            Packed later = store_get(signatures, inherited);
            words_append(signature, later.words + 1, (later.count - 1) * sizeof *later.words);
        }
    }
    graph_make_set(signature, 1);
}

static Cut refine(const Graph *graph, Partition *partition, Limits *limits)
{
    uint32_t count = graph_state_count(graph);
    *partition = (Partition){memory_allocate(count, sizeof(uint32_t)), 0};
    uint32_t *split = unnumbered(count);
    Store *signatures = store_new(0);
    Words signature = {0};
    Cut cut = CUT_NONE;
    for (uint32_t before = NONE; cut == CUT_NONE && partition->count != before;) {
        store_clear(signatures);
        for (uint32_t state = 0; cut == CUT_NONE && state < count; state++) {
            sign(&signature, graph, state, partition->block, split, signatures);
            split[state] =
                store_add(signatures, (Packed){signature.items, (uint32_t)signature.count});
            if (state % 1024 == 0)
                cut = reduce_check(limits, count, 2 * graph_bytes(graph) + store_bytes(signatures));
        }
        uint32_t *old = partition->block;
        before = partition->count;
        *partition = (Partition){split, store_count(signatures)};
        split = old;
    }
    free(split);
    free(signature.items);
    store_free(signatures);
    return cut;
}

static Partition breadth_first(const Graph *graph, uint32_t start)
{
    Partition order = {unnumbered(graph_state_count(graph)), 1};
    uint32_t *queue = unnumbered(graph_state_count(graph));
    order.block[start] = 0;
    queue[0] = start;
    for (uint32_t k = 0; k < order.count; k++) {
        for (size_t i = graph_first_edge(graph, queue[k]); i < graph_end_edge(graph, queue[k]);
             i++) {
            uint32_t target = edge_target(graph->edges.items[i]);
            if (order.block[target] == NONE) {
                queue[order.count] = target;
                order.block[target] = order.count++;
            }
        }
    }
    free(queue);
    return order;
}

Cut reduce_branching(Graph *graph, Limits *limits)
{
    Partition partition = find_cycles(graph);
    uint32_t start = partition.block[0];
    contract(graph, partition, true);
    Cut cut = refine(graph, &partition, limits);
    if (cut != CUT_NONE) {
        free(partition.block);
        return cut;
    }
    start = partition.block[start];
    contract(graph, partition, false);
    contract(graph, breadth_first(graph, start), false);
    return CUT_NONE;
}

// Adds all that hidden steps lead to, and returns the set's number.
static uint32_t close_set(const Graph *graph, Words *set, bool *is_member, Store *sets)
{
    for (size_t k = 0; k < set->count; k++)
        is_member[set->items[k]] = true;
    for (size_t k = 0; k < set->count; k++) {
        uint32_t state = (uint32_t)set->items[k];
        for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++) {
            Edge edge = graph->edges.items[i];
            if (edge_label(edge) == LABEL_HIDDEN && !is_member[edge_target(edge)]) {
                is_member[edge_target(edge)] = true;
                words_push(set, edge_target(edge));
            }
        }
    }
    for (size_t k = 0; k < set->count; k++)
        is_member[set->items[k]] = false;
    graph_make_set(set, 0);
    uint32_t number = store_add(sets, (Packed){set->items, (uint32_t)set->count});
    set->count = 0;
    return number;
}

static void gather_visible(Words *moves, const Graph *graph, Packed set)
{
    moves->count = 0;
    for (uint32_t k = 0; k < set.count; k++) {
        uint32_t state = (uint32_t)set.words[k];
        for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++)
            if (edge_label(graph->edges.items[i]) != LABEL_HIDDEN)
                words_push(moves, graph->edges.items[i]);
    }
    graph_make_set(moves, 0);
}

static Cut determinize(Graph *graph, Limits *limits)
{
    Store *sets = store_new(0);
    bool *is_member = memory_allocate(graph_state_count(graph), sizeof *is_member);
    Words set = {0}, moves = {0};
    Graph result = {0};
    words_push(&set, 0);
    close_set(graph, &set, is_member, sets);
    Cut cut = CUT_NONE;
    for (uint32_t next = 0; cut == CUT_NONE && next < store_count(sets); next++) {
        gather_visible(&moves, graph, store_get(sets, next));
        for (size_t i = 0; i < moves.count; i++) {
            uint32_t label = edge_label(moves.items[i]);
            words_push(&set, edge_target(moves.items[i]));
            if (i + 1 == moves.count || edge_label(moves.items[i + 1]) != label)
                words_push(&result.edges, edge_new(label, close_set(graph, &set, is_member, sets)));
        }
        graph_end_state(&result);
        cut = reduce_check(limits, store_count(sets),
                           graph_bytes(graph) + graph_bytes(&result) + store_bytes(sets));
    }
    store_free(sets);
    free(is_member);
    free(set.items);
    free(moves.items);
    graph_free(graph);
    *graph = result;
    return cut;
}

// The first reduction only saves work. On a deterministic graph, the last one keeps just the
// traces.
Cut reduce_traces(Graph *graph, Limits *limits)
{
    Cut cut = reduce_branching(graph, limits);
    if (cut == CUT_NONE)
        cut = determinize(graph, limits);
    return cut == CUT_NONE ? reduce_branching(graph, limits) : cut;
}
