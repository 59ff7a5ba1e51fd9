// All that was chosen in one step, so that it can be run again from the very same state, say with
// an observer. Start from {0}.
#ifndef DSTM_SEARCH_SCRIPT_H
#define DSTM_SEARCH_SCRIPT_H

#include "core/run.h"

typedef struct {
    uint32_t *choices; // one for each call of dstm_chooser.choose with more than one option
    size_t choice_count, choice_capacity;
    dstm_value *inputs; // for each: the channel, then a message of its full width
    size_t input_count, input_capacity;
    uint32_t *matches; // transitions that a monitor has noted; playing ignores them
    size_t match_count, match_capacity;
} Script;

void script_add_choice(Script *script, uint32_t choice);
void script_add_input(Script *script, const dstm_model *model, dstm_value channel,
                      const dstm_value *message);
void script_copy(Script *to, const Script *from);
void script_free(Script *script);

// Puts the script's inputs beside any that the run has, and runs the step.
void script_play(const Script *script, dstm_run *run);

#endif
