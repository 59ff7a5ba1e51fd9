// A run that a search has found, from step 0 on. Start from {0}.
#ifndef DSTM_SEARCH_TRAIL_H
#define DSTM_SEARCH_TRAIL_H

#include "formats/step_record.h"
#include "search/space.h"
#include "support/memory.h"

// Each script is for its step's state as packer_normalize leaves it with these flags.
typedef struct {
    ARRAY(Script) steps;
    unsigned pack_flags;
} Trail;

void trail_add(Trail *trail, const Script *script);
void trail_append(Trail *trail, const Trail *more);
void trail_free(Trail *trail);

typedef void TrailVisitor(void *context, const StepRecord *record);

// Runs the trail from the start, and leaves the run at its end. `visit` may be NULL.
void trail_play(const Trail *trail, dstm_run *run, TrailVisitor *visit, void *context);

#endif
