// The last few steps that had messages, to show what led to a failure.
#ifndef DSTM_CONFORMANCE_RECENT_STEPS_H
#define DSTM_CONFORMANCE_RECENT_STEPS_H

#include "formats/log.h"

enum { RECENT_STEPS = 5 };

// Empty when zeroed.
typedef struct {
    struct RecentStep {
        uint64_t number;
        ARRAY(LogMessage) messages; // without their values and extras
        ARRAY(dstm_value) cells;
    } steps[RECENT_STEPS];
    uint64_t count;
} Recent;

void recent_add(Recent *recent, const dstm_model *model, const LogStep *step);
// Appends a table of the steps that were added and then of `last`, if given, which is marked.
void recent_append(Buffer *lines, const Recent *recent, const dstm_model *model,
                   const LogStep *last);
void recent_free(Recent *recent);

#endif
