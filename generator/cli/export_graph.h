// A model's state graph, which its simulator works out.
#ifndef DSTM_CLI_EXPORT_GRAPH_H
#define DSTM_CLI_EXPORT_GRAPH_H

#include "emit/writers.h"

// In the format that --to names. STATUS_NEGATIVE means that the graph is whole, and has faults.
Status state_graph_write(Export *export);

// The name of the first option given that is for state graphs and is not `except`, or NULL.
const char *state_graph_option_given(const Arguments *arguments, const char *except);

#endif
