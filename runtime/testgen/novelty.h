// Tells whether a state shows something that no earlier one did, after Lipovetzky and Geffner's
// width-based planning. It only guides a search, so it may rest on hashes.
#ifndef DSTM_TESTGEN_NOVELTY_H
#define DSTM_TESTGEN_NOVELTY_H

#include "core/run.h"

typedef enum {
    NOVEL_FEATURE, // such as an instance at a new place, or a variable with a new value
    NOVEL_PAIR,    // two features that are together for the first time
    NOVEL_NOTHING
} Novelty;

typedef struct Novelties Novelties;

Novelties *novelties_new(const dstm_model *model);
void novelties_free(Novelties *novelties);

// Also remembers the state. What comes in an earlier step than before is new again.
Novelty novelties_judge(Novelties *novelties, const dstm_state *state, uint32_t step);

uint64_t novelties_work(const Novelties *novelties);
size_t novelties_bytes(const Novelties *novelties);

#endif
