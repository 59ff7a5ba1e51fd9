// The stored form of a state: bit-packed, and the same for states that are the same.
#ifndef DSTM_SEARCH_PACKER_H
#define DSTM_SEARCH_PACKER_H

#include "core/run.h"

typedef struct {
    const uint64_t *words;
    uint32_t count; // at least 1
} Packed;

enum {
    PACK_FORGET_DEAD = 1, // merge states that differ only in what nothing will read again
    PACK_NUMBERS = 2,     // keep instance numbers, so that states that differ in them differ
    PACK_MID_STEP = 4     // keep the instances' flags; such a form cannot be unpacked
};

// For PACK_MID_STEP, a flag to set on the instance whose fork has branches left to run.
enum { PACK_FORKING = 2 * DSTM_HOLDS_TOKEN };

typedef struct Packer Packer;

Packer *packer_new(const dstm_model *model, unsigned flags);
void packer_free(Packer *packer);

// Takes a state from the end of a step. The words are the packer's, until its next call.
Packed packer_pack(Packer *packer, const dstm_state *state);

// `state` must have room for the instances. The result has no inputs or outputs, and without
// PACK_NUMBERS its instances are numbered by slot.
void packer_unpack(Packer *packer, Packed packed, dstm_state *state);

// Rearranges a state as packing and unpacking would, but each instance keeps its number and its
// cells, dead ones too.
void packer_normalize(Packer *packer, dstm_state *state);

#endif
