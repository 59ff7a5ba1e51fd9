#include "search/router.h"

#include "search/store.h"

#include <stdlib.h>

enum { RECENT_WORDS = 1 << 16 };

void router_init(Router *router, uint32_t width, uint32_t owner_count)
{
    *router =
        (Router){width, owner_count, .ends = memory_allocate(owner_count, sizeof(uint64_t *))};
}

void router_free(Router *router)
{
    free(router->recent);
    free(router->ends);
}

/* The store uses the upper half of the hash. */
static inline size_t owner_of(uint64_t hash, uint64_t owner_count)
{
    return (size_t)((hash & UINT32_MAX) * owner_count >> 32);
}

static void send_varying(const Router *router, const Words *states, Words *outboxes)
{
    for (const uint64_t *next = states->items; next < states->items + states->count;
         next += 1 + *next) {
        size_t owner = owner_of(store_hash(next + 1, *next), router->owner_count);
        words_append(&outboxes[owner], next, (1 + *next) * sizeof *next);
    }
}

/* Without a branch: a repeated state is written too, and then written over. */
static inline __attribute__((always_inline)) void
send_fixed(const Router *router, uint32_t width, const uint64_t *next, const uint64_t *end)
{
    uint64_t *recent = router->recent, **ends = router->ends;
    uint64_t recent_count = router->recent_count, owner_count = router->owner_count;
    for (; next < end; next += width) {
        uint64_t hash = store_hash(next, width), difference = 0;
        uint64_t *known = recent + ((hash >> 32) * recent_count >> 32) * width;
        uint64_t **to = &ends[owner_of(hash, owner_count)];
        for (uint32_t i = 0; i < width; i++) {
            difference |= known[i] ^ next[i];
            known[i] = (*to)[i] = next[i];
        }
        *to += difference != 0 ? width : 0;
    }
}

/* Any bits could be a state, so the cache starts full of the first one, which is sent at once. */
static void start(Router *router, const uint64_t *first, Words *outboxes)
{
    size_t size = router->width * sizeof *first;
    router->recent_count = RECENT_WORDS / router->width + 1;
    router->recent = memory_resize(NULL, router->recent_count, size);
    for (size_t i = 0; i < router->recent_count; i++)
        memcpy(router->recent + i * router->width, first, size);
    words_append(&outboxes[owner_of(store_hash(first, router->width), router->owner_count)], first,
                 size);
}

void router_send(Router *router, const Words *states, Words *outboxes)
{
    if (states->count == 0)
        return;
    if (router->width == 0) {
        send_varying(router, states, outboxes);
        return;
    }
    if (!router->recent)
        start(router, states->items, outboxes);
    for (uint32_t i = 0; i < router->owner_count; i++)
        router->ends[i] = words_reserve(&outboxes[i], states->count);
    if (router->width == 1)
        send_fixed(router, 1, states->items, states->items + states->count);
    else if (router->width == 2)
        send_fixed(router, 2, states->items, states->items + states->count);
    else
        send_fixed(router, router->width, states->items, states->items + states->count);
    for (uint32_t i = 0; i < router->owner_count; i++)
        outboxes[i].count = (size_t)(router->ends[i] - outboxes[i].items);
}
