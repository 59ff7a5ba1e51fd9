// Writes a run as a test case that names that one run.
#ifndef DSTM_FORMATS_TEST_WRITER_H
#define DSTM_FORMATS_TEST_WRITER_H

#include "formats/step_record.h"
#include "support/buffer.h"

typedef enum {
    VIOLATION_NONE,
    VIOLATION_DEADLOCK,
    VIOLATION_INVARIANT,
    VIOLATION_FAULT
} ViolationKind;

typedef struct {
    const char *name;
    const char *generator;   // the command, such as "testgen"; NULL for a test that a user made
    const char *description; // may be NULL
    dstm_list covers;        // transitions
    dstm_list requirements;
    ViolationKind violation;
    const char *violation_name; // an invariant's name or writer_fault_name; may be NULL
} TestHeader;

// Appends all that comes before the steps, with the model's constants and semantics.
void writer_begin(Buffer *text, const dstm_model *model, const TestHeader *header);

// Takes every step from 0, and writes equal ones in a row once, with `repeat`. Starts zeroed.
typedef struct {
    Buffer text;
    Buffer step; // the lines of the next step, but for its number
    Buffer held; // those of the steps from `first` to before `next`, which `text` lacks so far
    uint64_t first, next;
    bool never_repeats; // as before there was `repeat`
} TestWriter;

// Adds a record's steps with their inputs, `fire` and `outputs`; one that faults with its inputs.
void writer_add_step(TestWriter *writer, const dstm_model *model, const StepRecord *record);
// Adds the step that the caller has put in writer->step.
void writer_end_step(TestWriter *writer);
// Completes `text`, which the caller frees.
void writer_flush(TestWriter *writer);
// The same, but returns false, having printed why, if the test is too long to be read again.
bool writer_finish(TestWriter *writer, const char *name);

// Whether a file starts with the comment that writer_begin gives this generator's tests.
bool writer_has_generated(const char *path, const char *generator);

// Appends a constant's value: 4, or [80, 120].
void writer_add_constant(Buffer *text, const dstm_constant *constant);
// "deadlock", "invariant" or "fault".
const char *writer_violation_kind(ViolationKind kind);
// "token", "maximal" or "interleaving".
const char *writer_semantics(dstm_semantics semantics);
// What a counterexample calls a fault: its transition, as in "Machine.T01". Release with free().
char *writer_fault_name(const dstm_model *model, const dstm_fault *fault);

#endif
