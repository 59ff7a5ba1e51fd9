// The authors' machines, from either of their forms, as a model in our format.
#ifndef DSTM_READ_AUTHORS_CONTROL_FLOW_H
#define DSTM_READ_AUTHORS_CONTROL_FLOW_H

#include "read/authors/declarations.h"

// `system` is the DSTM element. After an error the result is of no use.
YamlNode *control_flow_convert(const Importer *importer, const YamlNode *system,
                               const Declarations *data);
// Whether it plainly needs declarations: a transition receives, sends, assigns or compares.
bool control_flow_uses_data(const YamlNode *system);
// Whether this ';' in a requirement ends a field, rather than being part of its text.
bool control_flow_ends_field(const char *semicolon);

#endif
