// The text of a scalar to syntax, which the arena owns. NULL or false follows a reported error.
#ifndef DSTM_READ_PARSER_H
#define DSTM_READ_PARSER_H

#include "formats/yaml.h"
#include "read/syntax.h"

Syntax *parse_expression(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics);
// Leaves out each action that has an error, and goes on after it.
ActionSyntax *parse_actions(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics);
bool parse_type(Arena *arena, const YamlNode *scalar, TypeSyntax *type, Diagnostics *diagnostics);
// `Type<fields>` or `<fields>`. Anything else is read as one field, and sets `*is_bare`.
MessageSyntax *parse_message_fields(Arena *arena, const YamlNode *scalar, bool *is_bare,
                                    Diagnostics *diagnostics);
// `a`, or the lists `a, b` and `[a, b]`.
bool parse_values(Arena *arena, const YamlNode *scalar, SyntaxList *values, bool *is_list,
                  Diagnostics *diagnostics);

#endif
