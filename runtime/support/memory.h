// Heap memory for callers that cannot go on without it. Nothing here returns NULL: a failure
// prints an error and exits with STATUS_NO_VERDICT. Release the results with free().
#ifndef DSTM_SUPPORT_MEMORY_H
#define DSTM_SUPPORT_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Zeroed.
void *memory_allocate(size_t count, size_t size);
// What is added is not zeroed.
void *memory_resize(void *block, size_t count, size_t size);
char *memory_copy_text(const char *text);
char *memory_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void memory_exhausted(void);

// Returns `items`, moved if need be, with room for `needed` items. What is added is zeroed.
void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size);

// A growing array, empty when zeroed: `ARRAY(int) list = {0}; ARRAY_PUSH(list, 7);
// free(list.items);`
#define ARRAY(Type)             \
    struct {                    \
        Type *items;            \
        size_t count, capacity; \
    }

// Makes room for `needed` items behind any pointer with a size_t capacity.
#define GROW(items, capacity, needed) \
    ((items) = memory_grow((items), &(capacity), (needed), sizeof(__typeof__(*(items)))))

#define ARRAY_PUSH(array, ...)                                 \
    (GROW((array).items, (array).capacity, (array).count + 1), \
     (array).items[(array).count] = (__VA_ARGS__), (void)(array).count++)

#endif
