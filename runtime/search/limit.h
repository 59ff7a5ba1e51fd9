// Why a search may end without having seen everything.
#ifndef DSTM_SEARCH_LIMIT_H
#define DSTM_SEARCH_LIMIT_H

#include "search/explorer.h"

typedef enum {
    CUT_NONE,
    CUT_INTERRUPT,
    CUT_TIME,
    CUT_WORK,
    CUT_MEMORY,
    CUT_STATES,
    CUT_INSTANCES,
    CUT_SAMPLING,
    CUT_VIOLATION // it was asked to stop at the first
} Cut;

typedef struct Limits Limits;
struct Limits {
    uint64_t max_states, max_bytes;
    // Rank 0 calls this often. It may show the progress, and returns a reason to stop, if any.
    Cut (*watch)(Limits *limits, const Progress *progress);
};

static inline Cut limits_check(const Limits *limits, const Progress *progress)
{
    if (progress->states > limits->max_states)
        return CUT_STATES;
    return progress->bytes > limits->max_bytes ? CUT_MEMORY : CUT_NONE;
}

// For a search that has no team to agree with.
static inline Cut limits_poll(Limits *limits, const Progress *progress)
{
    Cut cut = limits_check(limits, progress);
    return cut != CUT_NONE ? cut : limits->watch(limits, progress);
}

// What a search that ran to its end has still left out.
static inline Cut limits_gap(const Totals *totals)
{
    if (totals->crowded_step != DSTM_NONE)
        return CUT_INSTANCES;
    return totals->sampled_step != DSTM_NONE ? CUT_SAMPLING : CUT_NONE;
}

#endif
