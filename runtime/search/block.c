#include "search/block.h"

#include "support/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#if defined(__SANITIZE_THREAD__) // gcc
#define HAS_THREAD_SANITIZER
#elif defined(__has_feature) // clang
#if __has_feature(thread_sanitizer)
#define HAS_THREAD_SANITIZER
#endif
#endif

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, LARGEST_ON_HEAP = 1 << 18 };

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static char *map_aligned(size_t size)
{
    char *mapped =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        memory_exhausted();
    size_t skew = -(uintptr_t)mapped % HUGE_PAGE;
    if (skew > 0)
        munmap(mapped, skew);
    munmap(mapped + skew + size, HUGE_PAGE - skew);
#ifdef MADV_HUGEPAGE
    (void)madvise(mapped + skew, size, MADV_HUGEPAGE);
#endif
    return mapped + skew;
}

// Moving the pages, unlike copying them, needs no second copy of the block. ThreadSanitizer does
// not follow such a move.
static bool move_pages(const Block *block, void *to, size_t size)
{
#if defined(MREMAP_FIXED) && !defined(HAS_THREAD_SANITIZER)
    if (block->size <= LARGEST_ON_HEAP)
        return false;
    if (mremap(block->bytes, block->size, size, MREMAP_MAYMOVE | MREMAP_FIXED, to) == MAP_FAILED)
        memory_exhausted();
    return true;
#else
    (void)block, (void)to, (void)size;
    return false;
#endif
}

void block_grow(Block *block, size_t size)
{
    if (size <= block->size)
        return;
    size = round_up(size, size > LARGEST_ON_HEAP ? HUGE_PAGE : CACHE_LINE);
    void *bytes = size > LARGEST_ON_HEAP ? map_aligned(size) : aligned_alloc(CACHE_LINE, size);
    if (!bytes)
        memory_exhausted();
    if (block->size > 0 && !move_pages(block, bytes, size)) {
        memcpy(bytes, block->bytes, block->size);
        block_free(block);
    }
    *block = (Block){bytes, size};
}

void block_free(Block *block)
{
    if (block->size > LARGEST_ON_HEAP)
        munmap(block->bytes, block->size);
    else
        free(block->bytes);
    *block = (Block){0};
}
