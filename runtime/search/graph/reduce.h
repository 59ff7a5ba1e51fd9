// The smallest graph that shows the same behaviour. Every state must be reachable. The graph is
// replaced, with its states numbered breadth first; after a cut it is fit only to be freed.
#ifndef DSTM_SEARCH_GRAPH_REDUCE_H
#define DSTM_SEARCH_GRAPH_REDUCE_H

#include "search/graph/graph.h"
#include "search/limit.h"

// Modulo divergence-preserving branching bisimilarity.
Cut reduce_branching(Graph *graph, Limits *limits);
// Modulo weak trace equivalence, to a deterministic graph with nothing hidden.
Cut reduce_traces(Graph *graph, Limits *limits);

#endif
