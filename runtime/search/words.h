// A growing array of 64-bit words. Start from {0}, and release `items` with free().
#ifndef DSTM_SEARCH_WORDS_H
#define DSTM_SEARCH_WORDS_H

#include "support/memory.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t *items;
    size_t count, capacity;
} Words;

// Room for `more` words at the end, which is returned. Memory is not touched until it is used.
static inline uint64_t *words_reserve(Words *words, size_t more)
{
    if (words->capacity - words->count < more || !words->items) {
        words->capacity = (words->count + more) / 2 * 3 + 8;
        words->items = memory_resize(words->items, words->capacity, sizeof *words->items);
    }
    return words->items + words->count;
}

static inline void words_push(Words *words, uint64_t word)
{
    *words_reserve(words, 1) = word;
    words->count++;
}

// Pads with zeros to a whole word.
static inline void words_append(Words *words, const void *bytes, size_t size)
{
    size_t count = (size + 7) / 8;
    if (count == 0)
        return;
    uint64_t *end = words_reserve(words, count);
    end[count - 1] = 0;
    memcpy(end, bytes, size);
    words->count += count;
}

#endif
