// A packed form in which every cell has fixed bits, for a model whose control tree never changes.
// The tree itself, and parameters that are the same in every run, are left out.
#ifndef DSTM_SEARCH_LAYOUT_H
#define DSTM_SEARCH_LAYOUT_H

#include "search/packer.h"

typedef struct Layout Layout;

// `example` is any state of the model; its slots are those of every state that is packed or
// unpacked. Returns NULL if its tables, or room for mostly empty queues, would waste too much.
Layout *layout_new(const dstm_model *model, const dstm_state *example);
void layout_free(Layout *layout);

uint32_t layout_width(const Layout *layout);
uint32_t layout_last_bits(const Layout *layout); // that are used of the last word
const dstm_bits *layout_bits(const Layout *layout);
size_t layout_bytes(const Layout *layout);

// The words are the layout's, until its next call.
Packed layout_pack(Layout *layout, const dstm_state *state);
void layout_unpack(Layout *layout, const uint64_t *words, dstm_state *state);

// The same, but quicker, for the state that was last unpacked if that has not changed since.
void layout_update(Layout *layout, const uint64_t *words, dstm_state *state);

#endif
