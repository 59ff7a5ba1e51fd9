// A hash map from text to pointers. A zeroed Table is empty. Keys are not copied and must outlive
// the table; values are never NULL.
#ifndef DSTM_SUPPORT_TABLE_H
#define DSTM_SUPPORT_TABLE_H

#include <stddef.h>

typedef struct {
    struct TableSlot *slots;
    size_t count, capacity;
} Table;

// NULL if the key is absent.
void *table_get(const Table *table, const char *key);
void *table_get_slice(const Table *table, const char *key, size_t length);
// Sets the key's value and returns the one it had, or NULL.
void *table_put(Table *table, const char *key, const void *value);
// Leaves the table empty and fit for reuse.
void table_free(Table *table);

#endif
