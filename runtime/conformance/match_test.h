// Judges a test: it passes if some run of the model meets all of it.
#ifndef DSTM_CONFORMANCE_MATCH_TEST_H
#define DSTM_CONFORMANCE_MATCH_TEST_H

#include "conformance/match_depth_first.h"
#include "formats/results.h"

typedef struct {
    uint32_t max_instances;
    uint64_t max_states, max_bytes, milliseconds; // 0 is no limit
    bool (*is_interrupted)(void);                 // may be NULL
    // Of the runs that pass, finds one that violates an invariant, or proves that there is none.
    bool seeks_violation;

    // Hears the run that passes, or else the longest start of a run that matches. May be NULL.
    StepListener *listener;
    void *context;
} MatchOptions;

// The arena owns the result's texts and breaches; the latter are those of the run that is heard.
Result match_test(Arena *arena, const dstm_model *model, const Test *test,
                  const MatchOptions *options);

#endif
