// The processes that an MPI launcher starts together. commands/ranks.c is for a process that is
// always alone; a simulator built with --mpi links commands/mpi/ranks.c in its place.
#ifndef DSTM_COMMANDS_RANKS_H
#define DSTM_COMMANDS_RANKS_H

#include "core/model.h"
#include "search/team.h"

typedef int RanksProgram(const dstm_model *model, int argc, char **argv);

// Runs the program on rank 0, and returns its exit status on every rank. The others sleep unless
// it calls them. A rank that exits in any other way ends them all.
int ranks_run(RanksProgram *program, const dstm_model *model, int argc, char **argv);

// Only this rank may print or write.
bool ranks_is_first(void);

// On rank 0, starts the program on the other ranks too, which must then reach this call in silence.
// Returns the team of them all, or NULL if no launcher started this process. Call it once at most.
Team *ranks_call(void);

// How many ranks share this host's memory, counting this one.
uint32_t ranks_on_host(void);

// After ranks_call, on every rank: the least of their values.
uint64_t ranks_least(uint64_t value);

#endif
