// Lets the exact search skip the levels that differ from the last one only in the time that has
// passed. Their states are not stored, so this is for a search that does not count them, and that
// checks no invariant.
#ifndef DSTM_SEARCH_LEAPER_H
#define DSTM_SEARCH_LEAPER_H

#include "search/space.h"
#include "search/store.h"

typedef struct Leaper Leaper;

// The states that a search has just expanded. Those after them in the store are what was new.
typedef struct {
    Store *store;
    uint32_t first, end;
    uint32_t step; // in which they were reached
    uint64_t work; // that the search has done so far
} Level;

// NULL if the setup allows no leaps, or the model has no use for them.
Leaper *leaper_new(const SpaceSetup *setup);
void leaper_free(Leaper *leaper);

// Returns 0, or a number of steps above 1. It has then stored the level's states as they are after
// waiting so long, and the search may go on from those alone. Adds its own work to the level's.
uint32_t leaper_try(Leaper *leaper, Level *level);

#endif
