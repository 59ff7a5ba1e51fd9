// The models that are searched, with the answers that were published for them.
#ifndef DSTM_TESTS_BENCH_SEARCH_H
#define DSTM_TESTS_BENCH_SEARCH_H

#include "bench.h"

typedef struct {
    const char *name;
    uint64_t states, deadlocks;
} Problem;

extern const Problem search_oneway8, search_peterson, search_philosophers, search_round8;

// Builds the simulator, and returns its `verify --all`. NULL threads leaves the default.
Side search_side(const Problem *problem, const char *threads);
// After measuring: every run saw all states, and got the published counts.
void search_check(const Side *side, const Problem *problem);
// Millions of states a second.
double search_rate(const Side *side, const Problem *problem);

// Has Spin write pan.c for the Promela twin.
void search_write_pan(const Problem *problem);
#define SEARCH_COMPILE_PAN "gcc", "-O2", "-DSAFETY", "-DNOREDUCE", "pan.c"

#endif
