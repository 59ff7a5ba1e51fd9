// The authors' data declarations: .dstm4rail_dataflow and .xdstmdata.
#ifndef DSTM_READ_AUTHORS_DECLARATIONS_H
#define DSTM_READ_AUTHORS_DECLARATIONS_H

#include "read/authors/xmi.h"

#define DECLARATIONS_EXTENSION ".dstm4rail_dataflow"

// The first three are sections of a model.
typedef struct {
    YamlNode *types, *variables, *channels;
    YamlNode *parameters; // a list of lists: machine, name, type
} Declarations;

// Finds the model's file of declarations, which `import` names unless it is NULL. Returns NULL if
// there is none, or after an error.
const char *declarations_find(const Importer *importer, const Source *model,
                              const YamlNode *import);
// A NULL source declares nothing.
Declarations declarations_parse(const Importer *importer, const Source *source);
// Makes those external channels inputs and outputs that our own export lists as such in the model.
void declarations_restrict(const Importer *importer, Declarations *data, const YamlNode *system);

#endif
