// A model's state graph: the state before step 0, the states at the ends of steps, and an edge for
// each way to make a step. It is what a listener to the one search (explorer.h) hears.
#ifndef DSTM_SEARCH_GRAPH_STATE_GRAPH_H
#define DSTM_SEARCH_GRAPH_STATE_GRAPH_H

#include "search/graph/labeller.h"
#include "search/limit.h"

typedef struct {
    SuccessorListener listener;
    Labeller *labeller;
    Graph graph;
    dstm_fault fault; // one of those in the earliest step that has any
    uint32_t fault_step;
} StateGraph;

// The caller frees the graph, which is whole only if there was no cut.
Cut state_graph_collect(StateGraph *result, SpaceSetup setup, Labeller *labeller, Limits *limits);

#endif
