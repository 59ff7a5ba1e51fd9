// A run that a person steers: it keeps what each step was given, and so can go back.
#ifndef DSTM_CLI_WALK_H
#define DSTM_CLI_WALK_H

#include "search/stepper.h"
#include "support/memory.h"
#include "trace/record.h"

typedef struct {
    ARRAY(dstm_value) inputs; // for each: the channel, then a message of its full width
    Script choices;
    bool has_choices; // otherwise each is the first
} Move;

typedef struct {
    dstm_run *run;
    ARRAY(Move) moves; // from step 0 on
    Move next;         // the inputs that wait for the next step
    uint32_t violated; // by the last step; DSTM_NONE if no invariant is

    Recorder *recorder;
    dstm_run *trial; // for looking ahead
    Stepper *stepper;
} Walk;

// The walk starts before step 0, and uses `run` until it is freed.
void walk_init(Walk *walk, dstm_run *run);
void walk_free(Walk *walk);

// Whether the last step faulted or violated an invariant; only walk_undo leads on from there.
bool walk_is_over(const Walk *walk);

// Returns false if the channel already has a message for the next step.
bool walk_send(Walk *walk, dstm_value channel, const dstm_value *message);

// Runs the next step with those choices, or the first ones if NULL. The record is valid until the
// walk changes.
const StepRecord *walk_step(Walk *walk, const Script *choices);

// Forgets the waiting inputs and the last `count` steps.
void walk_undo(Walk *walk, size_t count);

// Gives every step to `visit` once more, and returns false if that ever did.
bool walk_retrace(Walk *walk, bool (*visit)(void *context, const StepRecord *record),
                  void *context);

// The trial run, as the next step will find it.
dstm_run *walk_look_ahead(Walk *walk);

// Choices for the next step, drawn at random; valid until the next call on the walk.
const Script *walk_draw(Walk *walk, Random *random);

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
void walk_find_ways(Walk *walk, Ways *ways, const char *filter, size_t most);
void ways_free(Ways *ways);

#endif
