// The behaviour of a model as C: the functions of each machine, and the invariants.
#ifndef DSTM_EMIT_C_MACHINES_H
#define DSTM_EMIT_C_MACHINES_H

#include "emit/c/context.h"

// Leaves out what a mutant shares.
void c_machines(CContext *context, Buffer *out);
void c_invariants(CContext *context, Buffer *out);

#endif
