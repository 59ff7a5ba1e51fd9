#include "search/graph/graph.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

void graph_make_set(Words *words, size_t first)
{
    if (words->count - first < 2)
        return;
    uint64_t *items = words->items;
    qsort(items + first, words->count - first, sizeof *items, by_value);
    size_t kept = first + 1;
    for (size_t i = kept; i < words->count; i++)
        if (items[i] != items[kept - 1])
            items[kept++] = items[i];
    words->count = kept;
}

void graph_end_state(Graph *graph)
{
    graph_make_set(&graph->edges, graph_first_edge(graph, graph_state_count(graph)));
    words_push(&graph->ends, graph->edges.count);
}

size_t graph_bytes(const Graph *graph)
{
    return (graph->edges.capacity + graph->ends.capacity) * sizeof(uint64_t);
}

void graph_free(Graph *graph)
{
    free(graph->edges.items);
    free(graph->ends.items);
    *graph = (Graph){0};
}

void graph_write_aut(FILE *file, const Graph *graph, char *const *labels)
{
    fprintf(file, "des (0, %zu, %" PRIu32 ")\n", graph->edges.count, graph_state_count(graph));
    for (uint32_t state = 0; state < graph_state_count(graph); state++) {
        for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++) {
            Edge edge = graph->edges.items[i];
            fprintf(file, "(%" PRIu32 ", \"%s\", %" PRIu32 ")\n", state,
                    edge_label(edge) == LABEL_HIDDEN ? "i" : labels[edge_label(edge)],
                    edge_target(edge));
        }
    }
}

// Graphviz refuses a line of 16,384 bytes, and one of fewer that makes an arrow too wide.
static void write_label(FILE *file, const char *label)
{
    enum { LONGEST_LINE = 1000 };
    for (size_t left = strlen(label); left > LONGEST_LINE;) {
        const char *blank = memrchr(label + 1, ' ', LONGEST_LINE);
        size_t length = blank ? (size_t)(blank - label) : LONGEST_LINE;
        fprintf(file, " %.*s\\l", (int)length, label);
        label += length;
        left -= length;
    }
    fprintf(file, " %s \\l", label);
}

// The labels between two states share one arrow, a line each.
static void write_arrows(FILE *file, uint32_t state, const Words *turned, char *const *labels)
{
    for (size_t i = 0; i < turned->count;) {
        uint32_t target = edge_label(turned->items[i]);
        fprintf(file, "    %" PRIu32 " -> %" PRIu32, state, target);
        if (edge_target(turned->items[i]) == LABEL_HIDDEN) {
            fputs(" [style=dashed, color=gray50];\n", file);
            i++;
            continue;
        }
        fputs(" [label=\"", file);
        for (; i < turned->count && edge_label(turned->items[i]) == target; i++)
            write_label(file, labels[edge_target(turned->items[i])]);
        fputs("\"];\n", file);
    }
}

void graph_write_dot(FILE *file, const Graph *graph, char *const *labels)
{
    fputs("digraph states {\n"
          "    node [shape=circle, fontname=Helvetica, fontsize=11, width=0.35, margin=0.02];\n"
          "    edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];\n"
          "    start [shape=point, width=0.12];\n"
          "    start -> 0;\n",
          file);
    Words turned = {0}; // edges with target and label exchanged, so as to sort by target
    for (uint32_t state = 0; state < graph_state_count(graph); state++) {
        turned.count = 0;
        for (size_t i = graph_first_edge(graph, state); i < graph_end_edge(graph, state); i++)
            words_push(&turned, edge_new(edge_target(graph->edges.items[i]),
                                         edge_label(graph->edges.items[i])));
        graph_make_set(&turned, 0);
        write_arrows(file, state, &turned, labels);
    }
    free(turned.items);
    fputs("}\n", file);
}
