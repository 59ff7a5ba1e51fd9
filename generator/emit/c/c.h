// A checked model as C.
#ifndef DSTM_EMIT_C_C_H
#define DSTM_EMIT_C_C_H

#include "model/model.h"
#include "support/buffer.h"

// Appends the text of STEM.h and STEM.c, where `stem` holds only A-Za-z0-9_- characters. STEM.c
// includes the core, needs the runtime folder on the include path, and has `main` when compiled
// with -DDSTM_SIMULATOR.
void emit_c(const Model *model, const char *stem, Buffer *header, Buffer *source);

#endif
