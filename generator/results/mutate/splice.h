// Many mutants in one C file. It holds the core and the unchanged model once, and of each mutant
// only the definitions that differ, under new names.
#ifndef DSTM_RESULTS_MUTATE_SPLICE_H
#define DSTM_RESULTS_MUTATE_SPLICE_H

#include "results/mutate/mutants.h"
#include "support/buffer.h"

// The C file includes the header under this name.
#define SPLICE_STEM "mutant"

// The file defines this function. It makes the core run that mutant, counted from 1, or for 0 the
// unchanged model, and returns its tables.
#define SPLICE_SELECT "dstm_select_mutant"
typedef const struct dstm_model *SpliceSelect(size_t number);

// Appends the two texts. The model is as it was afterwards; `arena` is that of the mutants.
void splice_mutants(Arena *arena, const Model *model, const Mutant *const *mutants, size_t count,
                    Buffer *header, Buffer *source);

#endif
