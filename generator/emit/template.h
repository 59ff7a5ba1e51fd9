// Fills the holes of a file in templates/. A hole is a name in @ signs, such as @stem@.
#ifndef DSTM_EMIT_TEMPLATE_H
#define DSTM_EMIT_TEMPLATE_H

#include "support/buffer.h"

typedef struct {
    const char *name, *text;
} Hole;

// `holes` ends with a NULL name. Other @ signs stay, and a hole's text is never searched.
void template_fill(Buffer *out, const char *path, const Hole *holes);

#endif
