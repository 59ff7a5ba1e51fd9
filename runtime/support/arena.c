#include "support/arena.h"

#include "support/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 32 * 1024, ALIGNMENT = alignof(max_align_t) };

struct ArenaBlock {
    struct ArenaBlock *next;
    max_align_t data[];
};

static void *add_block(Arena *arena, size_t bytes)
{
    struct ArenaBlock *block = memory_allocate(1, sizeof *block + bytes);
    block->next = arena->blocks;
    arena->blocks = block;
    return block->data;
}

void *arena_allocate(Arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        memory_exhausted();
    bytes = bytes ? (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT : ALIGNMENT;
    if (bytes > BLOCK_BYTES / 4)
        return add_block(arena, bytes);
    if (bytes > arena->left) {
        arena->next = add_block(arena, BLOCK_BYTES);
        arena->left = BLOCK_BYTES;
    }
    void *result = arena->next;
    arena->next += bytes;
    arena->left -= bytes;
    return result;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_allocate(arena, count, size);
    if (count)
        memcpy(copy, items, count * size);
    return copy;
}

void *arena_grow(Arena *arena, void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    size_t grown = *capacity < 2 ? 4 : *capacity * 2;
    if (grown < needed)
        grown = needed;
    void *moved = arena_allocate(arena, grown, size);
    if (items)
        memcpy(moved, items, *capacity * size);
    *capacity = grown;
    return moved;
}

char *arena_slice(Arena *arena, const char *text, size_t length)
{
    char *copy = arena_allocate(arena, length + 1, 1);
    if (length)
        memcpy(copy, text, length);
    return copy;
}

char *arena_text(Arena *arena, const char *text)
{
    return arena_slice(arena, text, strlen(text));
}

char *arena_take(Arena *arena, Buffer *buffer)
{
    char *text = arena_slice(arena, buffer->data, buffer->length);
    buffer_free(buffer);
    return text;
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    Buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&buffer, format, arguments);
    va_end(arguments);
    return arena_take(arena, &buffer);
}

void arena_free(Arena *arena)
{
    // The Arena may itself live in one of its blocks.
    struct ArenaBlock *block = arena->blocks;
    *arena = (Arena){0};
    while (block) {
        struct ArenaBlock *next = block->next;
        free(block);
        block = next;
    }
}
