// An exact set of packed states, which numbers them from 0 as they come.
#ifndef DSTM_SEARCH_STORE_H
#define DSTM_SEARCH_STORE_H

#include "search/packer.h"
#include "search/words.h"

typedef struct Store Store;

// `width` is the word count of every state, or 0 if it varies.
Store *store_new(uint32_t width);
// The same for states that use only the low `last_bits` of their last word. It has no store_get.
Store *store_new_tight(uint32_t width, uint32_t last_bits);
void store_free(Store *store);
void store_clear(Store *store);

// Returns the state's number; it is new if that equals store_count() before the call.
uint32_t store_add(Store *store, Packed state);

// The state's number, or DSTM_NONE.
uint32_t store_find(const Store *store, Packed state);

// Adds the states that fill `count` words. If their width varies, each has it in a word before.
void store_add_all(Store *store, const uint64_t *words, size_t count);

// Grows the table now if it would have to for so many states.
void store_expect(Store *store, uint64_t count);

// Valid until the store changes.
Packed store_get(const Store *store, uint32_t number);

// A copy in `room`, with a spare word after it.
Packed store_read(const Store *store, uint32_t number, Words *room);

uint32_t store_count(const Store *store);

// The memory that the store takes, with the growth that the next few thousand states could cause.
size_t store_bytes(const Store *store);

static inline uint64_t store_mix(uint64_t mixed, uint64_t word)
{
    mixed = (mixed ^ word) * UINT64_C(0x9e3779b97f4a7c15) + 1;
    return mixed ^ mixed >> 32;
}

static inline uint64_t store_finish_hash(uint64_t mixed)
{
    return mixed * UINT64_C(0xbf58476d1ce4e5b9);
}

static inline uint64_t store_hash(const uint64_t *words, size_t count)
{
    uint64_t mixed = 0;
    for (size_t i = 0; i < count; i++)
        mixed = store_mix(mixed, words[i]);
    return store_finish_hash(mixed);
}

#endif
