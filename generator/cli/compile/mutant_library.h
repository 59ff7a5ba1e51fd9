// Compiled mutants, loaded into this process. Its own runtime judges them, so none is compiled or
// linked for them, and no file is left behind.
#ifndef DSTM_CLI_COMPILE_MUTANT_LIBRARY_H
#define DSTM_CLI_COMPILE_MUTANT_LIBRARY_H

#include "emit/c/c.h"
#include "results/mutate/mutants.h"

typedef struct {
    CSelectMutant *select;
    void *handle;
} MutantLibrary;

// With the unchanged model alone. Returns false after an error. Either way, close it.
bool mutant_library_open(Arena *arena, const Model *model, MutantLibrary *library);
void mutant_library_close(MutantLibrary *library);

typedef struct {
    Arena *arena; // that of the mutants
    const Model *model;
    ARRAY(const Mutant *) mutants;
    bool (*is_interrupted)(void);
    // Called once for each mutant, from any thread; with NULL if an interrupt left it uncompiled.
    void (*visit)(void *context, size_t index, const struct dstm_model *compiled);
    void *context;
} MutantVisit;

// Returns false after an error.
bool mutant_library_visit(const MutantVisit *visit);

#endif
