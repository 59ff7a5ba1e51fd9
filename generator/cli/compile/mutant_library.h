// Compiled mutants, loaded into this process. Its own runtime judges them, so none is compiled or
// linked for them, and no file is left behind.
#ifndef DSTM_CLI_COMPILE_MUTANT_LIBRARY_H
#define DSTM_CLI_COMPILE_MUTANT_LIBRARY_H

#include "results/mutate/splice.h"

// One library runs one mutant at a time, so each thread needs its own.
typedef struct {
    const Mutant *const *mutants;
    size_t count;
    SpliceSelect *select; // set by library_open
    void *handle;
} Library;

// Compiles them side by side. Returns false after an error. Either way, close each.
bool library_open(Arena *arena, const Model *model, Library *libraries, size_t count);
void library_close(Library *library);

#endif
