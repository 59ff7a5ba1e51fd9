// What the parsers of expressions and of actions share. Each function reads one rule of the grammar
// in docs/language.md, and returns a node even after an error.
#ifndef DSTM_READ_GRAMMAR_H
#define DSTM_READ_GRAMMAR_H

#include "read/tokens.h"

Syntax *grammar_expression(Parser *parser);
Syntax *grammar_reference(Parser *parser, const char *wanted);
// `(ref)`
Syntax *grammar_channel_argument(Parser *parser);
// Whether a name and `(` come next.
bool grammar_at_call(const Parser *parser);
Syntax *grammar_call(Parser *parser);
// `for name in domain`
Syntax *grammar_binder(Parser *parser);

bool grammar_at_type(const Parser *parser);
// Reads the type if there is one.
MessageSyntax *grammar_message_type(Parser *parser);
MessageSyntax *grammar_message_fields(Parser *parser, MessageSyntax *message);

// Counts one more `if` of a chain, which the caller takes off again.
void grammar_begin_branch(Parser *parser);

#endif
