// The digest that tells two versions of a model apart.
#ifndef DSTM_MODEL_VARIANT_H
#define DSTM_MODEL_VARIANT_H

#include "model/model.h"
#include "support/arena.h"

// Covers all that the checked model says, and nothing of where or how it was written.
const char *variant_digest(Arena *arena, const Model *model);

#endif
