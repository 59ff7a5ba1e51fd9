#include "support/table.h"

#include "support/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct TableSlot {
    const char *key;
    const void *value;
    uint64_t hash;
} Slot;

// FNV-1a, with the high half folded in because only the low bits pick the slot.
static uint64_t hash_text(const char *key, size_t length)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)key[i]) * 0x100000001B3U;
    return hash ^ hash >> 32;
}

static Slot *find(const Table *table, const char *key, size_t length, uint64_t hash)
{
    for (size_t i = (size_t)hash;; i++) {
        Slot *slot = &table->slots[i & (table->capacity - 1)];
        if (!slot->key || (slot->hash == hash && strlen(slot->key) == length &&
                           memcmp(slot->key, key, length) == 0))
            return slot;
    }
}

static void grow(Table *table)
{
    Table old = *table;
    table->capacity = old.capacity ? old.capacity * 2 : 16;
    table->slots = memory_allocate(table->capacity, sizeof(Slot));
    for (size_t i = 0; i < old.capacity; i++) {
        Slot slot = old.slots[i];
        if (slot.key)
            *find(table, slot.key, strlen(slot.key), slot.hash) = slot;
    }
    free(old.slots);
}

void *table_get_slice(const Table *table, const char *key, size_t length)
{
    return table->count ? (void *)find(table, key, length, hash_text(key, length))->value : NULL;
}

void *table_get(const Table *table, const char *key)
{
    return table_get_slice(table, key, strlen(key));
}

void *table_put(Table *table, const char *key, const void *value)
{
    if (table->count * 2 >= table->capacity)
        grow(table);
    size_t length = strlen(key);
    uint64_t hash = hash_text(key, length);
    Slot *slot = find(table, key, length, hash);
    const void *before = slot->value;
    table->count += !slot->key;
    *slot = (Slot){key, value, hash};
    return (void *)before;
}

void table_free(Table *table)
{
    free(table->slots);
    *table = (Table){0};
}
