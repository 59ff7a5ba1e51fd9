// The single faults that can be seeded in a checked model.
#ifndef DSTM_RESULTS_MUTATE_MUTANTS_H
#define DSTM_RESULTS_MUTATE_MUTANTS_H

#include "results/mutate/repair.h"
#include "support/memory.h"

typedef struct {
    const char *kind;           // "guard", "constant", "target" and so on
    const char *subject;        // "Machine.T01", a node, a function or a variable
    const char *key;            // of the model file, that holds the change: "guard", "do", "to"
    const char *before, *after; // as model text; "" for what is gone
    Place place;
    const ModelFile *file;
    const char *identity; // the same for the same fault, whatever the constants and semantics

    // Seeding it exchanges these bytes of the model for others.
    void *site, *other;
    size_t size;
    ModelPart part; // none for a variable
} Mutant;

typedef ARRAY(Mutant) Mutants;

// Those that leave the model well-formed, in the same order on every call. The arena owns them, and
// must live as long as the model.
Mutants mutants_list(Arena *arena, const Model *model);

// Puts the fault into its model, or takes it out again. Only one may be in at a time.
void mutant_toggle(Arena *arena, const Mutant *mutant);

#endif
