// The values of expressions that depend on no state.
#ifndef DSTM_MODEL_FOLD_H
#define DSTM_MODEL_FOLD_H

#include "model/model.h"

// Sets `is_constant` and `folded` from the operands, which are folded already. If the operation
// is sure to fault, it is not constant, and the cause is returned in the arena; otherwise NULL.
const char *fold_expression(Arena *arena, Expression *expression);
// The same for an expression without NEEDS_STATE and NEEDS_INSTANCES, whose calls and quantifiers
// it runs. It is constant afterwards, unless a cause is returned; *place is then where that lies.
const char *fold_fully(Arena *arena, Expression *expression, Place *place);
// Whether its left operand keeps a connective from looking at its right one.
bool fold_stops_early(const Expression *operation);

// The values of a domain: so many from `first` on, or in a list at those positions.
typedef struct {
    int64_t first, count;
} Span;

// False unless the domain is constant. The span is then empty.
bool fold_domain(const Binder *binder, Span *span);
// The value at a position that lies in the binder's span.
int32_t fold_domain_value(const Binder *binder, int64_t position);

#endif
