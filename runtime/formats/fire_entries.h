// What fired in a step, as the `fire` entries of a test.
#ifndef DSTM_FORMATS_FIRE_ENTRIES_H
#define DSTM_FORMATS_FIRE_ENTRIES_H

#include "formats/step_record.h"
#include "support/buffer.h"

// One compound or implicit transition: the RECORD_TAKE entries of one instance, in order.
typedef struct {
    uint32_t instance, machine;
    const RecordEntry *const *takes;
    size_t count;
} FireEntry;

// Start from {0}; one list can be filled again and again.
typedef struct {
    FireEntry *entries;
    size_t count;

    size_t capacity;
    const RecordEntry **takes;
    size_t take_capacity;
} FireList;

// The list points into the record.
void fire_list_fill(FireList *list, const StepRecord *record);
void fire_list_free(FireList *list);

// Appends "Comm#1 T06 T07#3 T08", with every number.
void fire_text(Buffer *out, const dstm_model *model, const FireEntry *entry);

#endif
