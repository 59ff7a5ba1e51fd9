// The states lie in one array, and a table of buckets, each one cache line, finds them by number.
// A bucket has a byte of each state's hash, so that a probe rarely looks at a wrong state.
// Waiting for memory is the main cost, so states are looked up in batches whose loads overlap, and
// the code is compiled again for the common widths.
#include "search/store.h"

#include "search/block.h"

#include <assert.h>
#include <stdlib.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    BUCKET_SLOTS = 12,
    BUCKET_LOAD = 10, // on average, when the table grows
    FIRST_BUCKETS = 8,
    PAGE_BUCKETS = 1 << 15, // in a huge page
    LARGE_BUCKETS = 1 << 20,
    BATCH = 128,
    RECENT_WORDS = 1 << 14,
    SOON = 16384
};

#define SPECIALIZED static inline __attribute__((always_inline))

// What does not fit goes to the next bucket.
typedef struct {
    uint8_t tags[BUCKET_SLOTS];
    uint32_t count;
    uint32_t numbers[BUCKET_SLOTS];
} Bucket;

typedef struct {
    Bucket *buckets;
    uint64_t bucket_count;
    char *states;
    size_t stride;      // in bytes, if the width is fixed
    uint64_t last_mask; // the bytes that are kept of a state's last word
} View;

struct Store {
    uint32_t width, count, most;
    View view; // copied for a batch, so that it can stay in registers
    Block table, states;
    uint64_t *recent;
    size_t used; // bytes of states
    Words ends;  // of each state, after a 0, if the width varies
};

// The old table's memory is used again, which keeps both the peak and the page faults low.
static void make_table(Store *store, uint64_t bucket_count)
{
    if (bucket_count * BUCKET_LOAD >= UINT32_MAX)
        memory_exhausted();
    block_grow(&store->table, bucket_count * sizeof(Bucket));
    store->view.buckets = memset(store->table.bytes, 0, bucket_count * sizeof(Bucket));
    store->view.bucket_count = bucket_count;
    store->most = (uint32_t)(bucket_count * BUCKET_LOAD);
}

static void reserve(Store *store, size_t words)
{
    size_t needed = store->used + (words + 1) * sizeof(uint64_t);
    if (needed > store->states.size) {
        block_grow(&store->states, needed / 2 * 3);
        store->view.states = store->states.bytes;
    }
}

Store *store_new_tight(uint32_t width, uint32_t last_bits)
{
    bool can_cut = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && width != 0;
    uint32_t spare_bytes = can_cut ? (64 - (last_bits > 0 ? last_bits : 1)) / 8 : 0;
    Store *store = memory_allocate(1, sizeof *store);
    store->width = width;
    store->view.stride = width * sizeof(uint64_t) - spare_bytes;
    store->view.last_mask = UINT64_MAX >> 8 * spare_bytes;
    words_push(&store->ends, 0);
    make_table(store, FIRST_BUCKETS);
    return store;
}

Store *store_new(uint32_t width)
{
    return store_new_tight(width, 64);
}

void store_free(Store *store)
{
    if (!store)
        return;
    block_free(&store->states);
    free(store->ends.items);
    block_free(&store->table);
    free(store->recent);
    free(store);
}

void store_clear(Store *store)
{
    if (store->count == 0)
        return;
    store->count = 0;
    store->used = 0;
    free(store->recent);
    store->recent = NULL;
    store->ends.count = 1;
    make_table(store, FIRST_BUCKETS);
}

// A stored state, which need not be aligned.
typedef struct {
    const char *bytes;
    uint32_t count;
    uint64_t last_mask;
} Stored;

SPECIALIZED Stored stored_at(const Store *store, const View *view, uint32_t width, uint32_t number)
{
    if (width != 0)
        return (Stored){view->states + number * view->stride, width, view->last_mask};
    const uint64_t *ends = store->ends.items + number;
    return (Stored){view->states + ends[0], (uint32_t)((ends[1] - ends[0]) / 8), UINT64_MAX};
}

SPECIALIZED uint64_t word_of(Stored state, uint32_t i)
{
    uint64_t word;
    memcpy(&word, state.bytes + i * sizeof word, sizeof word);
    return i + 1 == state.count ? word & state.last_mask : word;
}

Packed store_get(const Store *store, uint32_t number)
{
    Stored state = stored_at(store, &store->view, store->width, number);
    assert(state.last_mask == UINT64_MAX);
    return (Packed){(const uint64_t *)(const void *)state.bytes, state.count};
}

SPECIALIZED Packed read_state(const Store *store, uint32_t width, uint32_t number, Words *room)
{
    Stored state = stored_at(store, &store->view, width, number);
    uint64_t *words = words_reserve(room, state.count + 1);
    for (uint32_t i = 0; i < state.count; i++)
        words[i] = word_of(state, i);
    words[state.count] = 0;
    return (Packed){words, state.count};
}

Packed store_read(const Store *store, uint32_t number, Words *room)
{
    if (store->width == 1)
        return read_state(store, 1, number, room);
    if (store->width == 2)
        return read_state(store, 2, number, room);
    return read_state(store, store->width, number, room);
}

static inline Bucket *home_of(const View *view, uint64_t hash)
{
    return &view->buckets[(hash >> 32) * view->bucket_count >> 32];
}

static inline Bucket *next_bucket(const View *view, Bucket *bucket)
{
    return bucket + 1 == view->buckets + view->bucket_count ? view->buckets : bucket + 1;
}

// The bits above these choose the bucket, and in a team the owner.
static inline uint8_t tag_of(uint64_t hash)
{
    return (uint8_t)(hash >> 16);
}

// A bit for each used slot that has the tag.
static inline unsigned slots_with(const Bucket *bucket, uint8_t tag)
{
#ifdef __SSE2__
    __m128i tags = _mm_load_si128((const __m128i *)(const void *)bucket);
    unsigned slots = (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(tags, _mm_set1_epi8((char)tag)));
#else
    unsigned slots = 0;
    for (unsigned i = 0; i < BUCKET_SLOTS; i++)
        slots |= (unsigned)(bucket->tags[i] == tag) << i;
#endif
    return slots & ((1U << bucket->count) - 1);
}

static inline void enter(const View *view, Bucket *bucket, uint64_t hash, uint32_t number)
{
    while (bucket->count == BUCKET_SLOTS)
        bucket = next_bucket(view, bucket);
    uint32_t slot = bucket->count++;
    bucket->numbers[slot] = number;
    bucket->tags[slot] = tag_of(hash);
}

// Loads in a loop without branches overlap, and so hide most of the wait for memory. Prefetch
// instructions proved slower once the table outgrows the TLB.
static inline void touch(const void *address)
{
    (void)*(const volatile char *)address;
}

static inline void touch_buckets(const View *view, const uint64_t *hashes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        touch(home_of(view, hashes[i]));
}

SPECIALIZED void refill(const Store *store, uint32_t width)
{
    View view = store->view;
    for (uint32_t first = 0, count; first < store->count; first += count) {
        uint64_t hashes[BATCH];
        count = store->count - first < BATCH ? store->count - first : BATCH;
        for (uint32_t n = 0; n < count; n++) {
            Stored state = stored_at(store, &view, width, first + n);
            uint64_t mixed = 0;
            for (uint32_t i = 0; i < state.count; i++)
                mixed = store_mix(mixed, word_of(state, i));
            hashes[n] = store_finish_hash(mixed);
        }
        touch_buckets(&view, hashes, count);
        for (uint32_t n = 0; n < count; n++)
            enter(&view, home_of(&view, hashes[n]), hashes[n], first + n);
    }
}

// Small steps waste little memory, but a large table is slow to fill again.
static uint64_t next_bucket_count(uint64_t count)
{
    if (count < PAGE_BUCKETS)
        return 2 * count;
    return count + (count / (count < LARGE_BUCKETS ? 6 : 2) / PAGE_BUCKETS + 1) * PAGE_BUCKETS;
}

static void grow(Store *store)
{
    make_table(store, next_bucket_count(store->view.bucket_count));
    if (store->width == 1)
        refill(store, 1);
    else if (store->width == 2)
        refill(store, 2);
    else
        refill(store, store->width);
}

SPECIALIZED bool are_equal(Packed state, Stored stored)
{
    if (state.count != stored.count)
        return false;
    uint64_t difference = 0;
    for (uint32_t i = 0; i < state.count; i++)
        difference |= state.words[i] ^ word_of(stored, i);
    return difference == 0;
}

// Leaves the state's number or, if it is not there, the bucket in which it belongs.
SPECIALIZED bool find(const Store *store, const View *view, uint32_t width, Packed state,
                      uint64_t hash, uint32_t *number, Bucket **bucket)
{
    for (*bucket = home_of(view, hash);; *bucket = next_bucket(view, *bucket)) {
        for (unsigned slots = slots_with(*bucket, tag_of(hash)); slots != 0; slots &= slots - 1) {
            *number = (*bucket)->numbers[__builtin_ctz(slots)];
            if (are_equal(state, stored_at(store, view, width, *number)))
                return true;
        }
        if ((*bucket)->count < BUCKET_SLOTS)
            return false;
    }
}

uint32_t store_find(const Store *store, Packed state)
{
    uint32_t number;
    Bucket *bucket;
    uint64_t hash = store_hash(state.words, state.count);
    return find(store, &store->view, store->width, state, hash, &number, &bucket) ? number
                                                                                  : DSTM_NONE;
}

// There must be room for its words.
SPECIALIZED uint32_t add(Store *store, View *view, uint32_t width, Packed state, uint64_t hash)
{
    uint32_t number;
    Bucket *bucket;
    if (find(store, view, width, state, hash, &number, &bucket))
        return number;

    number = store->count++;
    memcpy(view->states + store->used, state.words, state.count * sizeof *state.words);
    store->used += width != 0 ? view->stride : state.count * sizeof *state.words;
    if (width == 0)
        words_push(&store->ends, store->used);
    enter(view, bucket, hash, number);
    if (number + 1 == store->most) {
        grow(store);
        *view = store->view;
    }
    return number;
}

uint32_t store_add(Store *store, Packed state)
{
    reserve(store, state.count);
    View view = store->view;
    return add(store, &view, store->width, state, store_hash(state.words, state.count));
}

SPECIALIZED Packed take_state(uint32_t width, const uint64_t **next)
{
    Packed state = {*next + (width == 0), width != 0 ? width : (uint32_t)(*next)[0]};
    *next = state.words + state.count;
    return state;
}

typedef struct {
    const uint64_t *starts[BATCH];
    uint64_t hashes[BATCH];
    size_t count;
} Lookups;

// Most repeated states come soon after their first time, and a small cache of whole states drops
// them here without a branch.
SPECIALIZED const uint64_t *fill_batch(Lookups *batch, const Store *store, uint32_t width,
                                       const uint64_t *next, const uint64_t *end)
{
    uint64_t *recent = store->recent, recent_count = width != 0 ? RECENT_WORDS / width + 1 : 0;
    size_t count = 0;
    while (count < BATCH && next < end) {
        batch->starts[count] = next;
        Packed state = take_state(width, &next);
        uint64_t hash = store_hash(state.words, state.count), difference = width == 0;
        for (uint32_t i = 0; i < width; i++) {
            uint64_t *known = &recent[((hash >> 32) * recent_count >> 32) * width + i];
            difference |= *known ^ state.words[i];
            *known = state.words[i];
        }
        batch->hashes[count] = hash;
        count += difference != 0;
    }
    batch->count = count;
    return next;
}

static inline void touch_matches(const View *view, const Lookups *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        const Bucket *bucket = home_of(view, batch->hashes[i]);
        unsigned slots = slots_with(bucket, tag_of(batch->hashes[i]));
        uint32_t number = bucket->numbers[__builtin_ctz(slots | 1U << (BUCKET_SLOTS - 1))];
        touch(view->states + (number & -(uint32_t)(slots != 0)) * view->stride);
    }
}

SPECIALIZED void add_all(Store *store, uint32_t width, const uint64_t *next, const uint64_t *end)
{
    View view = store->view;
    while (next < end) {
        Lookups batch;
        next = fill_batch(&batch, store, width, next, end);
        touch_buckets(&view, batch.hashes, batch.count);
        if (width != 0)
            touch_matches(&view, &batch);
        for (size_t i = 0; i < batch.count; i++)
            add(store, &view, width, take_state(width, &batch.starts[i]), batch.hashes[i]);
    }
}

// Any bits could be a state, so the cache starts full of one that is stored.
static void start_recent(Store *store, Packed first)
{
    size_t count = RECENT_WORDS / first.count + 1, size = first.count * sizeof *first.words;
    store_add(store, first);
    store->recent = memory_resize(NULL, count, size);
    for (size_t i = 0; i < count; i++)
        memcpy(store->recent + i * first.count, first.words, size);
}

void store_add_all(Store *store, const uint64_t *words, size_t count)
{
    if (count > 0 && store->width != 0 && !store->recent)
        start_recent(store, (Packed){words, store->width});
    reserve(store, count);
    if (store->width == 1)
        add_all(store, 1, words, words + count);
    else if (store->width == 2)
        add_all(store, 2, words, words + count);
    else
        add_all(store, store->width, words, words + count);
}

void store_expect(Store *store, uint64_t count)
{
    if (count >= store->most)
        grow(store);
}

uint32_t store_count(const Store *store)
{
    return store->count;
}

size_t store_bytes(const Store *store)
{
    uint64_t buckets = store->view.bucket_count;
    if (store->most - store->count < SOON + store->most / 128)
        buckets = next_bucket_count(buckets);
    return buckets * sizeof(Bucket) + store->used + store->ends.count * sizeof(uint64_t);
}
