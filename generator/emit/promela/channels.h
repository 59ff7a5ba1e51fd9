// Where channels lie in the array `queue`, and what the environment does to them.
#ifndef DSTM_EMIT_PROMELA_CHANNELS_H
#define DSTM_EMIT_PROMELA_CHANNELS_H

#include "emit/promela/context.h"

// Sets `queue_starts`, `queue_cells` and `is_read`.
void promela_place_channels(Promela *promela);

typedef enum { PROMELA_READ, PROMELA_WRITE, PROMELA_CLEAR } PromelaUse;

// The texts are Promela expressions.
typedef struct {
    const char *start, *bound, *is_internal;
    const char *is_sampled; // whether the environment picks its Ints; NULL if it never does
    size_t width;           // of a message
} PromelaQueue;

// The queue that `subject` names, given its channel number. Writes the checks for that use.
PromelaQueue promela_queue(Promela *promela, const Expression *subject, const char *number,
                           PromelaUse use);
void promela_note_read(Promela *promela, const Expression *subject, size_t member, size_t field);

// The start of a step. It depends on `is_read`, so it is written last, and sets `is_sampled`
// and `most_turns`.
void promela_environment(Promela *promela);
// Sets `alive` if an external channel shows what the model sent.
void promela_notice_pending(Promela *promela);
// Takes back what the environment has sent.
void promela_withdraw_inputs(Promela *promela);
// The end of a step: prints what was sent, and forgets the messages that last one step.
void promela_close_channels(Promela *promela);

#endif
