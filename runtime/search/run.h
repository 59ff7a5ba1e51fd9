// Runs and copies of their states on the heap.
#ifndef DSTM_SEARCH_RUN_H
#define DSTM_SEARCH_RUN_H

#include "core/run.h"

// A run before step 0. Release it with free(). Memory that no instance uses is never touched,
// and there is room for fewer instances if the system would not lend so much.
dstm_run *run_new(const dstm_model *model, uint32_t max_instances);

// Release the copy with free().
dstm_state *state_copy(const dstm_model *model, const dstm_state *state);

// Puts the run in `state` and forgets any fault.
void run_restore(dstm_run *run, const dstm_state *state);

// Whether the main instance is at an exit, or every instance that is at a node is at an exit.
bool state_is_final(const dstm_model *model, const dstm_state *state);

// Whether the last step sent a message on an external channel.
bool state_has_pending_message(const dstm_model *model, const dstm_state *state);
// Whether the passing of time would change the state.
bool state_is_timing(const dstm_model *model, dstm_state *state);

#endif
