// Finds what keeps a compound transition from firing.
#ifndef DSTM_CONFORMANCE_EXPLAIN_FIRING_H
#define DSTM_CONFORMANCE_EXPLAIN_FIRING_H

#include "formats/fire_entries.h"
#include "formats/test.h"

// The run's state is one between two firings of a step, or at its end; `earlier` has fired by then.
// Appends a clause about the instance that comes closest to firing the entry.
void explain_firing(Buffer *text, dstm_run *run, const TestFiring *entry, const FireEntry *earlier,
                    size_t earlier_count);

// The part by which the entry's compound or implicit transition goes.
uint32_t firing_compound(const dstm_model *model, const TestFiring *entry);

#endif
