// Which member of a channel's type a message means, and whether its fields fit. Failure is as in
// model/check/resolve.h.
#ifndef DSTM_MODEL_CHECK_MESSAGES_H
#define DSTM_MODEL_CHECK_MESSAGES_H

#include "model/check/resolve.h"

// c? and c?Type
Expression *messages_test(Scope *scope, const Syntax *syntax);
// c[?<...>]
Expression *messages_match(Scope *scope, const Syntax *syntax);
// c.name
Expression *messages_field(Scope *scope, const Syntax *syntax);
// Fills in the subject, member and fields of a send, receive or peek.
bool messages_transfer(Scope *scope, const ActionSyntax *syntax, Action *action);
// One of a channel's `values`. A bare one is a basic value or a struct without fields.
bool messages_value(Scope *scope, const Channel *channel, const MessageSyntax *syntax, bool is_bare,
                    Message *message);

#endif
