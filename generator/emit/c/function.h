// Conditions and actions as C functions. Each function here appends one to `out` and uses up the
// CFunction, or appends statements to its body.
#ifndef DSTM_EMIT_C_FUNCTION_H
#define DSTM_EMIT_C_FUNCTION_H

#include "emit/c/expression.h"

void c_line(CFunction *function, const char *format, ...) __attribute__((format(printf, 2, 3)));
void c_actions(CFunction *function, const Action *actions);
// Returns the values that it can have.
Interval c_return(CFunction *function, const Expression *value);

// Writes the code's prelude as a statement, and returns the rest, which the caller frees.
char *c_evaluate(CFunction *function, Code code);

// `opening` is a statement or NULL.
void c_finish(CFunction *function, Buffer *out, const char *result, const char *name,
              const char *opening);

#endif
