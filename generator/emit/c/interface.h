// What a model's header offers to a program that embeds it. These names are public.
#ifndef DSTM_EMIT_C_INTERFACE_H
#define DSTM_EMIT_C_INTERFACE_H

#include "emit/c/context.h"

// The channels, literals and members.
void c_public_names(CContext *context, Buffer *out);
// After those: a function to put each kind of input, and one to get each kind of output.
void c_message_functions(CContext *context, Buffer *out);

#endif
