// The observer of one test specification. It guesses which steps the patterns stand for, and the
// search tries every guess. docs/specifications.md gives the rules.
#ifndef DSTM_TESTGEN_SPECIFICATION_MONITOR_H
#define DSTM_TESTGEN_SPECIFICATION_MONITOR_H

#include "core/specification.h"
#include "search/space.h"
#include "support/arena.h"

// It serves one thread, and must not move while a search uses it.
typedef struct {
    Monitor monitor;
    const dstm_specification *specification;
    dstm_model model; // with the matcher's state among its global variables

    // The first fault in one of the specification's expressions. Such a guess is dropped.
    const dstm_pattern *faulty;
    dstm_status cause;
} Matcher;

// Returns `setup` changed for a search that follows the specification.
SpaceSetup matcher_init(Matcher *matcher, Arena *arena, SpaceSetup setup,
                        const dstm_specification *specification);

// By the control graph, no earlier step can finish the specification; DSTM_NONE if none can.
// `bounds` is from bounds_find.
uint32_t matcher_bound(const Matcher *matcher, const uint32_t *bounds);

#endif
