// Watches the stepper, and gives each of its outcomes a label.
#ifndef DSTM_SEARCH_GRAPH_LABELLER_H
#define DSTM_SEARCH_GRAPH_LABELLER_H

#include "search/graph/graph.h"
#include "search/graph/stimuli.h"
#include "search/stepper.h"
#include "search/store.h"

typedef ARRAY(char *) LabelTexts;

typedef struct {
    Witness witness; // for StepperOptions
    const dstm_model *model;
    const bool *is_shown; // by channel; NULL labels by firings
    Stimuli *stimuli;     // NULL with that
    bool has_learnt;      // see stimuli_learn

    Words sent; // in this try: the messages on channels that are shown, by channel
    Words key;
    Store *keys;
    LabelTexts texts; // by label
} Labeller;

void labeller_init(Labeller *labeller, const dstm_model *model, const bool *is_shown);
void labeller_free(Labeller *labeller);
// Forgets the labels, but not what the stimuli have learnt.
void labeller_restart(Labeller *labeller);

// Of the step that the stepper has just left in the run.
uint32_t labeller_label(Labeller *labeller, const Stepper *stepper, const dstm_run *run);

#endif
