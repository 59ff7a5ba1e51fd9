// List constants, as arrays that are no part of a state.
#ifndef DSTM_EMIT_PROMELA_TABLES_H
#define DSTM_EMIT_PROMELA_TABLES_H

#include "emit/promela/context.h"

// These take the value of an expression that is a list: the number of a row.
const char *promela_row_start(Promela *promela, const Expression *list, const char *row);
const char *promela_row_length(Promela *promela, const Expression *list, const char *row);
// The number at a position, which is a temporary.
const char *promela_table_value(Promela *promela, const Constant *constant, const char *position);

// Declares the arrays that the code so far has used.
void promela_tables(Promela *promela);

#endif
