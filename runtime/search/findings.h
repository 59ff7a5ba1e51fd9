// What a breadth-first search has seen, beside the states.
#ifndef DSTM_SEARCH_FINDINGS_H
#define DSTM_SEARCH_FINDINGS_H

#include "core/model.h"
#include "search/words.h"

// The earliest time that something was seen. A transition or a fault is seen in a step after
// `state`, which is DSTM_NONE for step 0; a deadlock or a violated invariant in `state` itself.
typedef struct {
    uint32_t step; // DSTM_NONE if never
    uint32_t rank, state;
} Sighting;

// Sightings go by number: the transitions, a monitor's acceptance, then these.
static inline uint32_t sighting_of_invariant(const dstm_model *model, uint32_t invariant)
{
    return model->transition_count + 1 + invariant;
}

static inline uint32_t sighting_of_deadlock(const dstm_model *model)
{
    return sighting_of_invariant(model, model->invariant_count);
}

static inline uint32_t sighting_of_fault(const dstm_model *model)
{
    return sighting_of_deadlock(model) + 1;
}

typedef struct {
    uint64_t states, deadlocks;
    uint32_t depth;
    uint32_t sampled_step, crowded_step; // the first with a sampled input, or too many instances
    bool has_violation;
} Totals;

typedef struct {
    const dstm_model *model;
    Totals totals;
    ARRAY(uint64_t) shares; // the states of each searcher that was merged in
    Sighting *sightings;
    uint32_t *loads; // by channel: its greatest length, plus 1 if a message was lost
} Findings;

void findings_init(Findings *findings, const dstm_model *model);
void findings_free(Findings *findings);

// Findings travel as words. Merge those of all searchers in the order of their ranks.
void findings_write(const Findings *findings, Words *words);
void findings_merge(Findings *findings, const uint64_t *words);

#endif
