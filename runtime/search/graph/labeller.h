// Gives each successor the label of its edge. To label by messages, it is the stepper's witness.
#ifndef DSTM_SEARCH_GRAPH_LABELLER_H
#define DSTM_SEARCH_GRAPH_LABELLER_H

#include "search/expander.h"
#include "search/graph/graph.h"
#include "search/graph/stimuli.h"

typedef struct {
    Witness witness; // for StepperOptions
    const dstm_model *model;
    const bool *is_shown; // by channel; NULL labels by firings
    Stimuli *stimuli;     // NULL with that
    bool has_learnt;      // see stimuli_learn

    Words given, sent; // in this try: the messages on channels that are shown, by channel
    Words key;
    Store *keys;
    ARRAY(char *) texts; // by label
} Labeller;

void labeller_init(Labeller *labeller, const dstm_model *model, const bool *is_shown);
void labeller_free(Labeller *labeller);
// Forgets the labels, but not what the stimuli have learnt.
void labeller_restart(Labeller *labeller);

uint32_t labeller_label(Labeller *labeller, const Successor *successor);

#endif
