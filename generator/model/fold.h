// The values of expressions that depend on no state.
#ifndef DSTM_MODEL_FOLD_H
#define DSTM_MODEL_FOLD_H

#include "model/model.h"

// Sets `is_constant` and `folded` from the operands, which are folded already. If the operation
// is sure to fault, it is not constant, and the cause is returned in the arena; otherwise NULL.
const char *fold_expression(Arena *arena, Expression *expression);
// Whether its left operand keeps an `and` or `or` from looking at its right one.
bool fold_stops_early(const Expression *operation);

#endif
