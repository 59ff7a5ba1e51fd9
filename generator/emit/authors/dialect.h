// Expressions and actions as the authors' tool spells them: signs for the connectives, brackets in
// place of precedence, no constants, and no type before a message. For what unsupported.h lets
// pass.
#ifndef DSTM_EMIT_AUTHORS_DIALECT_H
#define DSTM_EMIT_AUTHORS_DIALECT_H

#include "model/model.h"

#include <inttypes.h>

// The format of an array element's name.
#define DIALECT_ELEMENT "%s_%" PRIu32

void dialect_name(Buffer *out, const char *name, bool is_array, uint32_t element);
void dialect_type(Buffer *out, const Type *type);
void dialect_expression(Buffer *out, const Expression *expression);
// This action alone.
void dialect_action(Buffer *out, const Action *action);
// The assignment of a global variable's initial value.
// Appends nothing for a value that is the default there too.
void dialect_initialization(Buffer *out, const Model *model, const Variable *variable,
                            uint32_t element);
// One list for all machines of the box. Returns false if they need two values for one name.
bool dialect_arguments(Buffer *out, const Transition *transition);

#endif
