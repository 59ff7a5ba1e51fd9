// Expressions and actions. They are written within a block, which a fault leaves.
#ifndef DSTM_EMIT_PROMELA_ACTIONS_H
#define DSTM_EMIT_PROMELA_ACTIONS_H

#include "emit/promela/context.h"

// Promela has no calls, so each is a copy of its function. This limits their lines in all.
enum { PROMELA_MOST_COPIES = 100 * 1000 };

// Writes the checks, and returns a Promela expression that cannot fault after them.
const char *promela_value(Promela *promela, const Expression *expression);
// The same, for a value that is to be stored in this type.
const char *promela_value_for(Promela *promela, const Expression *expression, const Type *type);
void promela_actions(Promela *promela, const Action *first);

// Where a parameter or local variable starts in its instance's row.
size_t promela_local_offset(const Variable *variable);
// A variable, or its element `index`. A local one belongs to the instance in row `row`.
const char *promela_cell(Promela *promela, const Variable *variable, const char *row,
                         const char *index);
// Gives a variable its first value.
void promela_initialize(Promela *promela, const Variable *variable, const char *row);

#endif
