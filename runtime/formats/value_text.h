// A model's things as text, the same in traces, logs, tests and histories. Each function appends.
// A message is laid out as for dstm_put: its member, then its fields.
#ifndef DSTM_FORMATS_VALUE_TEXT_H
#define DSTM_FORMATS_VALUE_TEXT_H

#include "core/run.h"
#include "support/buffer.h"

// 120, true, accepted, fromTrain[0] or none.
void text_value(Buffer *out, const dstm_model *model, const dstm_type *type, dstm_value value);
void text_channel(Buffer *out, const dstm_model *model, dstm_value channel);
// Report<L1, 120>, Ack, or the bare value on a channel of a basic type.
void text_message(Buffer *out, const dstm_model *model, dstm_value channel,
                  const dstm_value *message);
// Report<Area, Speed>; and all that a channel carries, as "Ack or Report<Area, Speed>".
void text_member(Buffer *out, const dstm_model *model, const dstm_type *member);
void text_members(Buffer *out, const dstm_model *model, dstm_value channel);
// count or speed[2].
void text_variable(Buffer *out, const dstm_variable *variable, uint32_t element);
// Comm#1.
void text_instance(Buffer *out, const dstm_model *model, uint32_t machine, uint32_t number);
// Comm.T01.
void text_transition(Buffer *out, const dstm_model *model, uint32_t transition);
// (2, left): the values of its `choose`. Nothing if it has none, or for the combination DSTM_NONE.
void text_chosen(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination);
// Set(2, left), or else its bare name.
void text_firing(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination);
// T03: establishment.entry -> entry; Set(2, left): stays at idle.
void text_arrow(Buffer *out, const dstm_model *model, uint32_t transition, uint32_t combination);
// 300ms, 2min; or 3 steps, where the period is 0.
void text_duration(Buffer *out, uint64_t period, dstm_value count);

typedef struct {
    const char *name;
    uint64_t length; // in milliseconds
} DurationUnit;
extern const DurationUnit duration_units[4]; // the longest first
// Comm.idle.
void text_vertex(Buffer *out, const dstm_model *model, uint32_t vertex);

// "fault in step 3: Comm#1 T02 (comm.yaml:17): division by zero", or that the instance limit was
// reached there and how to raise it.
void text_fault(Buffer *out, const dstm_model *model, uint64_t step, const dstm_fault *fault);
// "invariant 'bounded' (comm.yaml:9) is violated in step 3: count <= 4".
void text_violation(Buffer *out, const dstm_model *model, uint64_t step, uint32_t invariant);

// The cells of a message without its padding: the `length` of dstm_put.
static inline size_t message_length(const dstm_model *model, dstm_value channel,
                                    const dstm_value *message)
{
    const dstm_type *type = dstm_type_of(model, channel);
    return 1 + (size_t)dstm_field_count(dstm_member(model, type, (uint32_t)message[0]));
}

#endif
