// A lower bound from the control graph alone, which takes every trigger and guard to hold, but
// waits for each `after`.
#ifndef DSTM_SEARCH_BOUNDS_H
#define DSTM_SEARCH_BOUNDS_H

#include "core/model.h"

// For each transition, a step before which it cannot fire, or DSTM_NONE if it never can. One more
// entry, 0, stands for a monitor's acceptance. Release with free().
uint32_t *bounds_find(const dstm_model *model);

#endif
