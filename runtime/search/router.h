/* Sorts successors into an outbox for each owner. Most repeated states come soon after their first
   time, so a small cache of whole states drops them here, before they cost mail or a probe. */
#ifndef SEARCH_ROUTER_H
#define SEARCH_ROUTER_H

#include "search/words.h"

typedef struct {
    uint32_t width, owner_count;
    uint64_t *recent; /* NULL until the first state comes, and if the width varies */
    uint32_t recent_count;
    uint64_t **ends;
} Router;

void router_init(Router *router, uint32_t width, uint32_t owner_count);
void router_free(Router *router);

/* The states are laid out as for store_add_all, here and in the outboxes. */
void router_send(Router *router, const Words *states, Words *outboxes);

#endif
