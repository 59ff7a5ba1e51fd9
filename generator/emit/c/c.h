// A checked model as C.
#ifndef DSTM_EMIT_C_C_H
#define DSTM_EMIT_C_C_H

#include "model/model.h"
#include "support/buffer.h"

// Appends the text of STEM.h and STEM.c. The header's names start with `prefix`. It and `stem` hold
// only A-Za-z0-9_- characters. STEM.c includes the core, needs the runtime folder on the include
// path, and has `main` when compiled with -DDSTM_SIMULATOR.
void emit_c(const Model *model, const char *stem, const char *prefix, Buffer *header,
            Buffer *source);

// Puts fault number `index` into the model, or takes it out again. Returns the part of the model
// whose behaviour it changes, such as a Transition, or NULL if it changes only an initial value.
typedef const void *CMutate(void *faults, size_t index);

// A file of mutants defines this function. It makes the core run that mutant, counted from 1, or
// for 0 the unchanged model, and returns its tables.
#define C_SELECT_MUTANT "dstm_select_mutant"
typedef const struct dstm_model *CSelectMutant(size_t number);

// Appends one C file with the core, the unchanged model, and of each mutant what it cannot share.
void emit_c_mutants(const Model *model, CMutate *mutate, void *faults, size_t count,
                    Buffer *source);

#endif
