// From a checked model to a simulator that can be run.
#ifndef DSTM_CLI_COMPILE_COMPILE_H
#define DSTM_CLI_COMPILE_COMPILE_H

#include "cli/compile/tools.h"
#include "model/model.h"
#include "support/arena.h"

// Returns the simulator's path in the build cache, or NULL after an error. Honours CC, CFLAGS,
// CPPFLAGS, LDFLAGS, LDLIBS and AR as the generated Makefile does.
const char *compile_simulator(Arena *arena, const Model *model);
// The same, for a simulator that can run under mpirun. Also honours MPICC.
const char *compile_mpi_simulator(Arena *arena, const Model *model);

// The command that quickly makes a shared library for this process from `source`, which lies in
// `work` beside runtime/. It honours CC and CPPFLAGS; CFLAGS are for simulators, and might not fit.
CommandLine compile_library_command(Arena *arena, const char *work, const char *source,
                                    const char *output);

#endif
