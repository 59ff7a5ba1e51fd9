// A run that a person steers: it keeps what each step was given, and so can go back.
#ifndef DSTM_COMMANDS_STEERED_RUN_H
#define DSTM_COMMANDS_STEERED_RUN_H

#include "formats/step_record.h"
#include "search/stepper.h"
#include "support/memory.h"

typedef struct {
    ARRAY(dstm_value) inputs; // for each: the channel, then a message of its full width
    Script choices;
    bool has_choices; // otherwise each is the first
    uint64_t idle;    // if not 0, the move is a leap over so many steps
} Move;

typedef struct {
    dstm_run *run;
    ARRAY(Move) moves; // from step 0 on
    uint64_t step_count;
    Move next;         // the inputs that wait for the next step
    uint32_t violated; // by the last step; DSTM_NONE if no invariant is

    Recorder *recorder;
    dstm_run *trial; // for looking ahead
    Stepper *stepper;
} SteeredRun;

// The walk starts before step 0, and uses `run` until it is freed.
void steered_run_init(SteeredRun *walk, dstm_run *run);
void steered_run_free(SteeredRun *walk);

// Whether the last step faulted or violated an invariant; only an undo leads on from there.
bool steered_run_is_over(const SteeredRun *walk);

// Returns false if the channel already has a message for the next step.
bool steered_run_send(SteeredRun *walk, dstm_value channel, const dstm_value *message);

// Runs the next step with those choices, or the first ones if NULL. The record is valid until the
// walk changes.
const StepRecord *steered_run_step(SteeredRun *walk, const Script *choices);

// Leaps over steps in which only time passes, as recorder_wait does. NULL too if inputs wait.
const StepRecord *steered_run_wait(SteeredRun *walk, uint64_t most);

// Whether nothing will ever happen again without a further input.
bool steered_run_is_at_rest(SteeredRun *walk);

// Forgets the waiting inputs and the last `count` steps.
void steered_run_undo(SteeredRun *walk, uint64_t count);

// Gives every step to `visit` once more, and returns false if that ever did.
bool steered_run_retrace(SteeredRun *walk, bool (*visit)(void *context, const StepRecord *record),
                         void *context);

// The trial run, as the next step will find it.
dstm_run *steered_run_look_ahead(SteeredRun *walk);

// Choices for the next step, drawn at random; valid until the next call on the walk.
const Script *steered_run_draw(SteeredRun *walk, Random *random);

// One way in which the next step can go.
typedef struct {
    char *text; // what fires, and a fault if there is one
    Script choices;
} Way;

typedef struct {
    ARRAY(Way) list;
    bool is_cut; // there may be more
} Ways;

// Replaces `ways` by up to `most` that differ, and that hold each part of `filter`, which reads
// "Comm#1 T03; T07" or "".
void steered_run_find_ways(SteeredRun *walk, Ways *ways, const char *filter, size_t most);
void ways_free(Ways *ways);

#endif
