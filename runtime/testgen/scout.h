// A search that goes deep quickly by keeping only novel states. It proves nothing.
#ifndef DSTM_TESTGEN_SCOUT_H
#define DSTM_TESTGEN_SCOUT_H

#include "search/trail.h"

typedef struct Scout Scout;

// Starts before step 0 or, given `from`, at the end of that trail; its steps then count as 0.
Scout *scout_new(const SpaceSetup *setup, const Trail *from);
void scout_free(Scout *scout);

// Works until scout_work reaches the limit; returns false if nothing is left to do.
bool scout_advance(Scout *scout, uint64_t work_limit);

// The earliest step in which it has seen the transition fire, or DSTM_NONE; and those steps.
uint32_t scout_step(const Scout *scout, uint32_t transition);
Trail scout_trail(const Scout *scout, uint32_t transition);

uint64_t scout_work(const Scout *scout);
size_t scout_bytes(const Scout *scout);

#endif
