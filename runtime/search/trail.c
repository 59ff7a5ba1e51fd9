#include "search/trail.h"

#include <stdlib.h>

void trail_add(Trail *trail, const Script *script)
{
    Script copy = {0};
    script_copy(&copy, script);
    ARRAY_PUSH(trail->steps, copy);
}

void trail_append(Trail *trail, const Trail *more)
{
    trail->pack_flags = more->pack_flags;
    for (size_t i = 0; i < more->steps.count; i++)
        trail_add(trail, &more->steps.items[i]);
}

void trail_free(Trail *trail)
{
    for (size_t i = 0; i < trail->steps.count; i++)
        script_free(&trail->steps.items[i]);
    free(trail->steps.items);
    *trail = (Trail){0};
}

void trail_play(const Trail *trail, dstm_run *run, TrailVisitor *visit, void *context)
{
    Packer *packer = packer_new(run->model, trail->pack_flags);
    Recorder *recorder = recorder_new(run);
    dstm_reset(run);
    for (size_t step = 0; step < trail->steps.count; step++) {
        if (step > 0)
            packer_normalize(packer, run->state);
        recorder_begin(recorder, step);
        script_play(&trail->steps.items[step], run);
        const StepRecord *record = recorder_end(recorder);
        if (visit)
            visit(context, record);
    }
    recorder_free(recorder);
    packer_free(packer);
}
