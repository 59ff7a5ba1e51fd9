// A growing block of memory for a search's large arrays. From a megabyte or two on it lies in huge
// pages where the system has them, which saves most page faults and TLB misses. Start from {0}.
#ifndef DSTM_SEARCH_BLOCK_H
#define DSTM_SEARCH_BLOCK_H

#include <stddef.h>

typedef struct {
    void *bytes; // aligned to a cache line
    size_t size;
} Block;

// Makes it at least that large, and keeps what it holds. Failing ends the program.
void block_grow(Block *block, size_t size);
void block_free(Block *block);

#endif
