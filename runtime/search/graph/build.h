// Builds a model's state graph: the state before step 0, the states at the ends of steps, and an
// edge for each way to make a step.
#ifndef DSTM_SEARCH_GRAPH_BUILD_H
#define DSTM_SEARCH_GRAPH_BUILD_H

#include "search/graph/labeller.h"
#include "search/limit.h"

typedef struct {
    Graph graph;
    dstm_fault fault; // one of those in the earliest step that has any
    uint32_t fault_step;
} Survey;

// The caller frees the graph, which is whole only if there was no cut.
Cut survey_model(Survey *survey, SpaceSetup setup, Labeller *labeller, Limits *limits);

#endif
