// The observer that keeps all of one step, for the trace, the log, the history and test files.
#ifndef DSTM_FORMATS_STEP_RECORD_H
#define DSTM_FORMATS_STEP_RECORD_H

#include "core/run.h"

typedef enum {
    RECORD_INPUT,   // channel, values: the message; these come first
    RECORD_START,   // parent, box, values: the instance's cells
    RECORD_END,     // has_returned, transition and ended_by: what ended it, and in which instance
    RECORD_TAKE,    // transition, activation, combination
    RECORD_SEND,    // channel, values, is_lost
    RECORD_RECEIVE, // channel, values
    RECORD_ASSIGN   // variable, element, is_local, values: the new value
} RecordKind;

// Instances go by number, and 0 is none. All that one instance takes in a step is one `fire` entry,
// and the entries are in the order of their first RECORD_TAKE.
typedef struct {
    RecordKind kind;
    uint32_t instance, machine;
    uint32_t parent, box;
    uint32_t transition; // the last one taken
    uint32_t activation, combination, ended_by;
    dstm_value channel;
    const dstm_variable *variable;
    uint32_t element;
    bool has_returned, is_lost, is_local;
    const dstm_value *values;
} RecordEntry;

typedef struct {
    uint64_t step;
    uint64_t leapt; // it also stands for so many steps before `step`; then it has no entries
    const RecordEntry *entries;
    size_t count;
    dstm_fault fault;        // the entries stop here; such a step covers nothing
    const dstm_state *state; // at the end of the step, if there was no fault
} StepRecord;

static inline bool model_has_time(const dstm_model *model)
{
    return model->has_timers || model->has_ages;
}

typedef struct Recorder Recorder;

// Becomes the run's observer until it is freed.
Recorder *recorder_new(dstm_run *run);
void recorder_free(Recorder *recorder);

// Call the first just before a step runs, whether or not its inputs have been put, and the second
// just after. The record is valid until the next recorder_begin. After putting the run in another
// state, call recorder_begin before dstm_put: else a message that the model sent on an external
// channel cannot be told from an input.
void recorder_begin(Recorder *recorder, uint64_t step);
const StepRecord *recorder_end(Recorder *recorder);

// Runs steps from `step` on with dstm_model.wait, `most` at most, and returns one record for them
// all, whose `step` is the last. NULL if something can happen in `step`, which is then still to be
// begun and run. One wait may end before the model has anything to do.
const StepRecord *recorder_wait(Recorder *recorder, uint64_t step, uint64_t most);

#endif
