/* The states lie in one array, and an open-addressed table of 32-bit slots finds them. A slot has a
   state's number plus 1 in its low bits, and in the rest more bits of the hash, so that few probes
   need to look at a state. */
#include "search/store.h"

#include "search/words.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { FIRST_BITS = 6, LOOKAHEAD = 16, HUGE_PAGE = 2 << 20, SOON = 16384 };

#define SPECIALIZED static inline __attribute__((always_inline))

struct Store {
    uint32_t width, count;
    Words words;
    Words ends; /* of each state, after a 0, if the width varies */
    uint32_t *slots;
    uint32_t bits, most; /* there are 2^bits slots, for `most` states */
};

/* Only a hint: probes all over a large table otherwise miss the TLB. */
static void prefer_huge_pages(void *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    if (size < HUGE_PAGE)
        return;
    size_t skew = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise((char *)block - skew, size + skew, MADV_HUGEPAGE);
#else
    (void)block, (void)size;
#endif
}

static void make_table(Store *store, uint32_t bits)
{
    if (bits > 32)
        memory_exhausted();
    size_t count = (size_t)1 << bits;
    free(store->slots);
    store->slots = memory_allocate(count, sizeof *store->slots);
    prefer_huge_pages(store->slots, count * sizeof *store->slots);
    store->bits = bits;
    store->most = (uint32_t)(count / 4 * 3);
}

Store *store_new(uint32_t width)
{
    Store *store = memory_allocate(1, sizeof *store);
    store->width = width;
    words_push(&store->ends, 0);
    make_table(store, FIRST_BITS);
    return store;
}

void store_free(Store *store)
{
    if (!store)
        return;
    free(store->words.items);
    free(store->ends.items);
    free(store->slots);
    free(store);
}

void store_clear(Store *store)
{
    if (store->count == 0)
        return;
    store->count = 0;
    store->words.count = 0;
    store->ends.count = 1;
    make_table(store, FIRST_BITS);
}

SPECIALIZED Packed state_at(const Store *store, uint32_t width, uint32_t number)
{
    if (width != 0)
        return (Packed){store->words.items + (size_t)number * width, width};
    const uint64_t *ends = store->ends.items + number;
    return (Packed){store->words.items + ends[0], (uint32_t)(ends[1] - ends[0])};
}

Packed store_get(const Store *store, uint32_t number)
{
    return state_at(store, store->width, number);
}

static inline uint32_t number_mask(const Store *store)
{
    return (uint32_t)((UINT64_C(1) << store->bits) - 1);
}

static inline uint32_t home_of(const Store *store, uint64_t hash)
{
    return (uint32_t)(hash >> (64 - store->bits));
}

static inline uint32_t tag_of(const Store *store, uint64_t hash)
{
    return (uint32_t)(hash >> 32 << store->bits);
}

/* The old table goes before the new one is filled, which keeps the peak low. */
SPECIALIZED void refill(Store *store, uint32_t width)
{
    uint32_t mask = number_mask(store);
    uint64_t hashes[LOOKAHEAD];
    for (size_t ahead = 0; ahead < (size_t)store->count + LOOKAHEAD; ahead++) {
        uint64_t *hash = &hashes[ahead % LOOKAHEAD];
        if (ahead >= LOOKAHEAD) {
            uint32_t at = home_of(store, *hash);
            while (store->slots[at] != 0)
                at = (at + 1) & mask;
            store->slots[at] = tag_of(store, *hash) | (uint32_t)(ahead - LOOKAHEAD + 1);
        }
        if (ahead < store->count) {
            Packed state = state_at(store, width, (uint32_t)ahead);
            *hash = store_hash(state.words, state.count);
            __builtin_prefetch(&store->slots[home_of(store, *hash)], 1);
        }
    }
}

static void grow(Store *store)
{
    make_table(store, store->bits + 1);
    if (store->width == 1)
        refill(store, 1);
    else if (store->width == 2)
        refill(store, 2);
    else
        refill(store, store->width);
}

static void reserve(Store *store, size_t words)
{
    size_t capacity = store->words.capacity;
    words_reserve(&store->words, words + 1); /* the spare word that dstm_model.expand reads */
    if (store->words.capacity != capacity)
        prefer_huge_pages(store->words.items, store->words.capacity * sizeof(uint64_t));
}

SPECIALIZED bool are_equal(Packed a, Packed b)
{
    if (a.count != b.count)
        return false;
    uint64_t difference = 0;
    for (uint32_t i = 0; i < a.count; i++)
        difference |= a.words[i] ^ b.words[i];
    return difference == 0;
}

/* There must be room for its words. */
SPECIALIZED uint32_t add(Store *store, uint32_t width, Packed state, uint64_t hash)
{
    uint32_t mask = number_mask(store), tag = tag_of(store, hash), at = home_of(store, hash);
    for (uint32_t slot; (slot = store->slots[at]) != 0; at = (at + 1) & mask)
        if ((slot ^ tag) <= mask && are_equal(state, state_at(store, width, (slot ^ tag) - 1)))
            return (slot ^ tag) - 1;

    uint64_t *end = store->words.items + store->words.count;
    for (uint32_t i = 0; i < state.count; i++)
        end[i] = state.words[i];
    store->words.count += state.count;
    if (width == 0)
        words_push(&store->ends, store->words.count);
    store->slots[at] = tag | ++store->count;
    if (store->count == store->most)
        grow(store);
    return store->count - 1;
}

uint32_t store_add(Store *store, Packed state)
{
    reserve(store, state.count);
    return add(store, store->width, state, store_hash(state.words, state.count));
}

SPECIALIZED Packed take_state(uint32_t width, const uint64_t **next)
{
    Packed state = {*next + (width == 0), width != 0 ? width : (uint32_t) * *next};
    *next = state.words + state.count;
    return state;
}

/* Each state's slot is fetched while the states before it are added. */
SPECIALIZED void add_all(Store *store, uint32_t width, const uint64_t *next, const uint64_t *end)
{
    uint64_t hashes[LOOKAHEAD];
    const uint64_t *ahead = next;
    for (size_t i = 0; next < end; i++) {
        uint64_t *hash = &hashes[i % LOOKAHEAD];
        if (i >= LOOKAHEAD)
            add(store, width, take_state(width, &next), *hash);
        if (ahead < end) {
            Packed state = take_state(width, &ahead);
            *hash = store_hash(state.words, state.count);
            __builtin_prefetch(&store->slots[home_of(store, *hash)]);
        }
    }
}

void store_add_all(Store *store, const uint64_t *words, size_t count)
{
    reserve(store, count);
    if (store->width == 1)
        add_all(store, 1, words, words + count);
    else if (store->width == 2)
        add_all(store, 2, words, words + count);
    else
        add_all(store, store->width, words, words + count);
}

uint32_t store_count(const Store *store)
{
    return store->count;
}

size_t store_bytes(const Store *store)
{
    size_t table = sizeof *store->slots << (store->bits + (store->most - store->count < SOON));
    return table + (store->words.count + store->ends.count) * sizeof(uint64_t);
}
