// A search that goes deep quickly by keeping only novel states. It proves nothing.
#ifndef DSTM_TESTGEN_NOVELTY_SEARCH_H
#define DSTM_TESTGEN_NOVELTY_SEARCH_H

#include "search/trail.h"

typedef struct NoveltySearch NoveltySearch;

// Starts before step 0 or, given `from`, at the end of that trail; its steps then count as 0.
NoveltySearch *novelty_search_new(const SpaceSetup *setup, const Trail *from);
void novelty_search_free(NoveltySearch *search);

// Works until novelty_search_work or _bytes reaches its limit; returns false if nothing is left to
// do.
bool novelty_search_advance(NoveltySearch *search, uint64_t work_limit, uint64_t byte_limit);

// The earliest step in which it has seen the transition fire, or DSTM_NONE; and those steps.
uint32_t novelty_search_step(const NoveltySearch *search, uint32_t transition);
Trail novelty_search_trail(const NoveltySearch *search, uint32_t transition);

uint64_t novelty_search_work(const NoveltySearch *search);
size_t novelty_search_bytes(const NoveltySearch *search);

#endif
