// Steps and states for people to read. Each function appends whole lines.
#ifndef DSTM_FORMATS_TRACE_H
#define DSTM_FORMATS_TRACE_H

#include "formats/step_record.h"
#include "support/buffer.h"

// "step 3" and, indented below it, all that happened up to a fault; for that see text_fault.
void trace_step(Buffer *out, const dstm_model *model, const StepRecord *record);

// The steps of one run, in which idle ones in a row become one line if the model has time or they
// were leapt over. Those are held back until another step comes, or trace_flush. Starts zeroed.
typedef struct {
    uint64_t idle_count, last_step;
} Trace;

void trace_add(Trace *trace, Buffer *out, const dstm_model *model, const StepRecord *record);
void trace_flush(Trace *trace, Buffer *out, const dstm_model *model);

// The control tree: a line for each instance, with its parameters, local variables and ages.
void trace_tree(Buffer *out, const dstm_model *model, const dstm_state *state);

// The global variables, and the channels that hold a message for the next step.
void trace_variables(Buffer *out, const dstm_model *model, const dstm_state *state);

#endif
