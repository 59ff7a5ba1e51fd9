// A model's description of itself as C: the tables of core/model.h.
#ifndef DSTM_EMIT_C_TABLES_H
#define DSTM_EMIT_C_TABLES_H

#include "emit/c/context.h"

// Each appends initializers of the dstm_model to `fields`, and tables to `out`.
void c_shape(const CContext *context, Buffer *fields);
void c_tables(const CContext *context, Buffer *out, Buffer *fields);
// Only those that follow from the behaviour, or else from the initial values.
void c_mutant_tables(const CContext *context, bool has_new_behaviour, Buffer *out, Buffer *fields);

// Appends values with commas between them, on as many lines as they need.
void c_values(Buffer *out, const int32_t *values, size_t count);

#endif
