/* An exact set of packed states, which numbers them from 0 as they come. */
#ifndef SEARCH_STORE_H
#define SEARCH_STORE_H

#include "search/packer.h"

typedef struct Store Store;

/* `width` is the word count of every state, or 0 if it varies. */
Store *store_new(uint32_t width);
void store_free(Store *store);
void store_clear(Store *store);

/* Returns the state's number; it is new if that equals store_count() before the call. */
uint32_t store_add(Store *store, Packed state);

/* Valid until the store changes. */
Packed store_get(const Store *store, uint32_t number);

uint32_t store_count(const Store *store);
size_t store_bytes(const Store *store);

#endif
