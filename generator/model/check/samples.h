// The values that a search tries for a plain Int input.
#ifndef DSTM_MODEL_CHECK_SAMPLES_H
#define DSTM_MODEL_CHECK_SAMPLES_H

#include "model/check/checker.h"

// Notes the constants in one side of a comparison or match, or in what gives a bound name its
// values, as that may be compared.
void samples_note_compared(Checker *checker, const Expression *side);
// Notes the bounds of a range into which a plain Int is stored.
void samples_note_stored(Checker *checker, const Type *target, const Type *source);
// Adds 0 and what was noted to the model's samples.
void samples_finish(Checker *checker);

#endif
