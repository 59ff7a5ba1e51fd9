// A labelled transition system. State 0 is the start. A zeroed Graph has no states.
#ifndef DSTM_SEARCH_GRAPH_GRAPH_H
#define DSTM_SEARCH_GRAPH_GRAPH_H

#include "search/words.h"

#include <stdbool.h>
#include <stdio.h>

enum { LABEL_HIDDEN = 0 };

typedef uint64_t Edge;

static inline Edge edge_new(uint32_t label, uint32_t target)
{
    return (uint64_t)label << 32 | target;
}

static inline uint32_t edge_label(Edge edge)
{
    return (uint32_t)(edge >> 32);
}

static inline uint32_t edge_target(Edge edge)
{
    return (uint32_t)edge;
}

// To add a state, push its edges and call graph_end_state.
typedef struct {
    Words edges; // by source, then label, then target
    Words ends;  // of each state's edges
} Graph;

static inline uint32_t graph_state_count(const Graph *graph)
{
    return (uint32_t)graph->ends.count;
}

static inline size_t graph_first_edge(const Graph *graph, uint32_t state)
{
    return state == 0 ? 0 : graph->ends.items[state - 1];
}

static inline size_t graph_end_edge(const Graph *graph, uint32_t state)
{
    return graph->ends.items[state];
}

// Sorts the words from `first` on, and drops the repeats among them.
void graph_make_set(Words *words, size_t first);
void graph_end_state(Graph *graph);
size_t graph_bytes(const Graph *graph);
// Leaves the graph empty.
void graph_free(Graph *graph);

// `labels` has the text of each label but the hidden one, with no quote or backslash in it.
void graph_write_aut(FILE *file, const Graph *graph, char *const *labels);
void graph_write_dot(FILE *file, const Graph *graph, char *const *labels);

#endif
