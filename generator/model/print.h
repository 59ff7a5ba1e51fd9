// Parts of a checked model as model text, which reads back to the same meaning. All of it is
// appended to the buffer, on one line.
#ifndef DSTM_MODEL_PRINT_H
#define DSTM_MODEL_PRINT_H

#include "model/model.h"
#include "support/buffer.h"

void print_expression(Buffer *out, const Expression *expression);
// What follows `in`.
void print_domain(Buffer *out, const Binder *binder);
// A constant's value, as `4` or `[[0, 1], []]`.
void print_constant(Buffer *out, const Constant *constant);
// This action alone.
void print_action(Buffer *out, const Action *action);
// This action and those that follow it; nothing for NULL.
void print_actions(Buffer *out, const Action *first);

#endif
