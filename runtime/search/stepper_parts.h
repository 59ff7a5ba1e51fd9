// What the files of the stepper share.
#ifndef DSTM_SEARCH_STEPPER_PARTS_H
#define DSTM_SEARCH_STEPPER_PARTS_H

#include "search/conflicts.h"
#include "search/environment.h"
#include "search/odometer.h"
#include "search/stepper.h"
#include "search/store.h"

struct Stepper {
    dstm_chooser chooser;
    dstm_observer listener;
    dstm_run *run;
    StepperOptions options;
    dstm_observer *observer;
    Environment *environment;
    Conflicts *conflicts;
    Odometer odometer;
    uint64_t work;

    // The step.
    dstm_state *from;
    size_t from_capacity;
    uint64_t tries;
    bool is_done, has_sampled, has_merged;
    Packer *packer;
    Store *passed; // points in mid-step

    // The try.
    Random *random;
    bool is_concurrent; // several instances have held a token at once
    bool is_rejected, is_merged, has_learnt, may_have_converged;
    ARRAY(uint32_t) tasks;       // that are under way, by depth
    ARRAY(dstm_option) branches; // that have yet to run
    Script script;
    uint32_t *taken, *loads;
    uint32_t *times;
    dstm_value *sent;
    size_t taken_count, sent_count;
    ARRAY(uint64_t) choices; // sorted

    ARRAY(uint32_t) scratch;
    Words point;
};

// stepper_orders.c

void stepper_note_access(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                         const dstm_value *cell, dstm_value value);
// Picks the next task among those whose order can matter.
uint32_t stepper_choose_order(Stepper *stepper, dstm_choice_kind kind, const dstm_option *options,
                              uint32_t count);
// After a try: whether it showed new orders, so that the tries must start again.
bool stepper_has_new_orders(Stepper *stepper);

// stepper_merging.c

void stepper_merge_if_passed(Stepper *stepper);

#endif
