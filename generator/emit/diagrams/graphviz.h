// Layout by Graphviz's `dot`, which is found on the PATH and run without a shell.
#ifndef DSTM_EMIT_DIAGRAMS_GRAPHVIZ_H
#define DSTM_EMIT_DIAGRAMS_GRAPHVIZ_H

#include "support/buffer.h"

typedef enum { GRAPHVIZ_DRAWN, GRAPHVIZ_MISSING, GRAPHVIZ_FAILED } GraphvizResult;

// Appends to `out` the graph as an SVG file, or else one sentence that says why there is none.
GraphvizResult graphviz_draw(Buffer *out, const char *graph);

#endif
