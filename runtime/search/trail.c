#include "search/trail.h"

#include <stdlib.h>

void trail_add(Trail *trail, const Move *move)
{
    trail->length += move_length(move);
    Move *last = trail->moves.count > 0 ? &trail->moves.items[trail->moves.count - 1] : NULL;
    if (last && last->wait > 0 && move->wait > 0) {
        last->wait += move->wait;
        return;
    }
    Move copy = {.wait = move->wait};
    if (move->wait == 0)
        script_copy(&copy.script, &move->script);
    ARRAY_PUSH(trail->moves, copy);
}

void trail_append(Trail *trail, const Trail *more)
{
    trail->pack_flags = more->pack_flags;
    for (size_t i = 0; i < more->moves.count; i++)
        trail_add(trail, &more->moves.items[i]);
}

void trail_cut(Trail *trail, uint32_t step)
{
    while (trail->length > step + 1) {
        Move *last = &trail->moves.items[--trail->moves.count];
        trail->length -= move_length(last);
        script_free(&last->script);
    }
}

void trail_free(Trail *trail)
{
    for (size_t i = 0; i < trail->moves.count; i++)
        script_free(&trail->moves.items[i].script);
    free(trail->moves.items);
    *trail = (Trail){0};
}

// The core leaves some idle steps to be run, such as one that shows a message which nothing reads.
static const StepRecord *play_move(const Move *move, Recorder *recorder, dstm_run *run,
                                   uint64_t step, uint64_t end)
{
    const StepRecord *record = move->wait > 0 ? recorder_wait(recorder, step, end - step) : NULL;
    if (record)
        return record;
    recorder_begin(recorder, step);
    script_play(&move->script, run);
    return recorder_end(recorder);
}

void trail_play(const Trail *trail, dstm_run *run, TrailVisitor *visit, void *context)
{
    Packer *packer = packer_new(run->model, trail->pack_flags);
    Recorder *recorder = recorder_new(run);
    dstm_reset(run);
    uint64_t step = 0;
    for (size_t i = 0; i < trail->moves.count; i++) {
        const Move *move = &trail->moves.items[i];
        if (step > 0)
            packer_normalize(packer, run->state);
        for (uint64_t end = step + move_length(move); step < end;) {
            const StepRecord *record = play_move(move, recorder, run, step, end);
            step = record->step + 1;
            if (visit)
                visit(context, record);
        }
    }
    recorder_free(recorder);
    packer_free(packer);
}
