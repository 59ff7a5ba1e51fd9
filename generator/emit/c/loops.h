// Bound names and their domains as C. A loop of the model is a `for`. A quantifier stands within an
// expression, so it becomes a function of its own, which takes the names that are in scope.
#ifndef DSTM_EMIT_C_LOOPS_H
#define DSTM_EMIT_C_LOOPS_H

#include "emit/c/expression.h"

// Brings the name into scope, and returns its identifier. It goes out again when the caller
// restores `function->bound`.
const char *c_bind(CFunction *function, const Binding *binding, Interval values);
// Declares the names of the transition's `choose`, for the combination that is being tried.
void c_bind_choices(CFunction *function, const Transition *transition);

// Opens the loop's block, in which its name is bound.
void c_begin_loop(CFunction *function, const Binder *binder);
void c_end_loop(CFunction *function, const CBound *outer);

Code code_of_bound(const CFunction *function, const Binding *binding);
Code code_of_quantifier(CFunction *function, const Expression *whole);

#endif
