// From a checked model to a simulator that can be run.
#ifndef DSTM_COMPILE_COMPILE_H
#define DSTM_COMPILE_COMPILE_H

#include "model/model.h"
#include "support/arena.h"

// Returns the simulator's path in the build cache, or NULL after an error. Honours CC, CFLAGS,
// CPPFLAGS, LDFLAGS, LDLIBS and AR as the generated Makefile does.
const char *compile_simulator(Arena *arena, const Model *model);

#endif
