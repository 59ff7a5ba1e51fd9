// The text of a scalar to syntax, which the arena owns. NULL or false follows a reported error.
#ifndef DSTM_READ_PARSER_H
#define DSTM_READ_PARSER_H

#include "formats/yaml.h"
#include "read/syntax.h"
#include "support/table.h"

// `types` has the declared ones by name: after `c?`, `for` and `implies` may be types.
Syntax *parse_expression(Arena *arena, const YamlNode *scalar, const Table *types,
                         Diagnostics *diagnostics);
// Leaves out each action that has an error, and goes on after it.
ActionSyntax *parse_actions(Arena *arena, const YamlNode *scalar, const Table *types,
                            Diagnostics *diagnostics);
bool parse_type(Arena *arena, const YamlNode *scalar, TypeSyntax *type, Diagnostics *diagnostics);
// `Type<fields>` or `<fields>`. Anything else is read as one field, and sets `*is_bare`.
MessageSyntax *parse_message_fields(Arena *arena, const YamlNode *scalar, bool *is_bare,
                                    Diagnostics *diagnostics);
// An expression, or a list: `a, b`, `[a, b]` or `[[a], []]`.
Syntax *parse_values(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics);
// What `choose` has for a name: `a..b`, a type or a list.
Syntax *parse_domain(Arena *arena, const YamlNode *scalar, Word name, Diagnostics *diagnostics);

#endif
