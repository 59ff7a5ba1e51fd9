// A model in Promela, for Spin; docs/promela.md describes the translation. It is a second opinion
// on `verify`, and so shares no code with the C that is generated or with the runtime.
#ifndef DSTM_EMIT_PROMELA_PROMELA_H
#define DSTM_EMIT_PROMELA_PROMELA_H

#include "emit/writers.h"

// Warns if Int inputs are sampled.
Status promela_write(Export *export);

#endif
