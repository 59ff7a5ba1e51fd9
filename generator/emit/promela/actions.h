// Expressions and actions. They are written within a block, which a fault leaves.
#ifndef DSTM_EMIT_PROMELA_ACTIONS_H
#define DSTM_EMIT_PROMELA_ACTIONS_H

#include "emit/promela/context.h"

// Writes the checks, and returns a Promela expression that cannot fault after them.
const char *promela_value(Promela *promela, const Expression *expression);
// The same, for a value that is to be stored in this type.
const char *promela_value_for(Promela *promela, const Expression *expression, const Type *type);
void promela_actions(Promela *promela, const Action *first);

// Where a parameter or local variable starts in its instance's row.
size_t promela_local_offset(const Variable *variable);
// Gives a variable its first value. A local one belongs to the instance in row `row`.
void promela_initialize(Promela *promela, const Variable *variable, const char *row);

#endif
