// Finds the parameters and local variables on which an instance's future does not depend.
#ifndef DSTM_LOWER_LIVENESS_H
#define DSTM_LOWER_LIVENESS_H

#include "model/model.h"

// For each vertex at which an instance can be or wait, bit n says that its machine's variable n is
// dead there. Variables past the 64th count as live.
const uint64_t *liveness_find_dead(Arena *arena, const Model *model);

#endif
