// Memory for things of one lifetime, released all at once. A zeroed Arena is empty.
// Allocation never fails; see support/memory.h.
#ifndef DSTM_SUPPORT_ARENA_H
#define DSTM_SUPPORT_ARENA_H

#include "support/buffer.h"

#include <stddef.h>

typedef struct {
    struct ArenaBlock *blocks;
    char *next;
    size_t left;
} Arena;

// Zeroed, and aligned for any type.
void *arena_allocate(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
// Copies `length` bytes and adds a terminator.
char *arena_slice(Arena *arena, const char *text, size_t length);
char *arena_text(Arena *arena, const char *text);
// Moves the text, never NULL, into the arena, and leaves the buffer empty.
char *arena_take(Arena *arena, Buffer *buffer);
char *arena_printf(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Leaves the arena empty and fit for reuse.
void arena_free(Arena *arena);

// As memory_grow, within an arena.
void *arena_grow(Arena *arena, void *items, size_t *capacity, size_t needed, size_t size);

#define ARENA_NEW(arena, Type) ((Type *)arena_allocate((arena), 1, sizeof(Type)))
#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_allocate((arena), (count), sizeof(Type)))

// As ARRAY_PUSH, for an ARRAY whose items the arena owns.
#define ARENA_PUSH(arena, array, ...)                                                         \
    ((array).items = arena_grow((arena), (array).items, &(array).capacity, (array).count + 1, \
                                sizeof(__typeof__(*(array).items))),                          \
     (array).items[(array).count] = (__VA_ARGS__), (void)(array).count++)

#endif
