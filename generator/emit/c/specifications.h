// Test specifications as C: their conditions and actions, and the tables of core/specification.h.
#ifndef DSTM_EMIT_C_SPECIFICATIONS_H
#define DSTM_EMIT_C_SPECIFICATIONS_H

#include "emit/c/context.h"

// Appends to `out`, and to the initializers of the dstm_model in `fields`, if the model has any.
void c_specifications(CContext *context, Buffer *out, Buffer *fields);

#endif
