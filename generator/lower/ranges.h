// Whether a value always lies in the range that it is stored in, so that an Int would do as well.
#ifndef DSTM_LOWER_RANGES_H
#define DSTM_LOWER_RANGES_H

#include "model/model.h"

// The place of a value in the transition's actions or `with` that is not proved to fit its range,
// or NULL. The proof uses the ranges of the operands, and the bounds that the guard puts on them.
const Place *ranges_find_risk(const Transition *transition);

#endif
