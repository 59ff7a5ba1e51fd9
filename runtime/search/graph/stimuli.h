// Every combination of inputs on the channels that labels show. Lazy choice will not do for those:
// a label would name one arbitrary message of a kind, and equal behaviour would look different.
// But a field that the model reads in no state is left open, as `_`.
#ifndef DSTM_SEARCH_GRAPH_STIMULI_H
#define DSTM_SEARCH_GRAPH_STIMULI_H

#include "core/run.h"
#include "support/buffer.h"

typedef struct Stimuli Stimuli;

// `is_shown` goes by channel. It starts at the combination without any message.
Stimuli *stimuli_new(const dstm_model *model, const bool *is_shown);
void stimuli_free(Stimuli *stimuli);

// Skips those that would write over a message of the model's own in `state`, whose step is open.
// Returns false, and is back at the first, after the last.
bool stimuli_next(Stimuli *stimuli, const dstm_state *state);
// The combination's message on this channel, or NULL.
const dstm_value *stimuli_message(const Stimuli *stimuli, dstm_value channel);
void stimuli_append_text(Buffer *out, const Stimuli *stimuli, dstm_value channel,
                         const dstm_value *message);

// Returns true if the question reads a field that was left open. It no longer is, so all that was
// explored is void.
bool stimuli_learn(Stimuli *stimuli, const dstm_question *question);
// Whether a plain Int field has been read.
bool stimuli_are_sampled(const Stimuli *stimuli);
void stimuli_rewind(Stimuli *stimuli);

#endif
