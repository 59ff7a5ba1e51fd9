// From a file to a checked model. The arena owns all that is returned. Each function reports every
// error that it finds, and returns NULL or false if there was one.
#ifndef DSTM_MODEL_LOAD_H
#define DSTM_MODEL_LOAD_H

#include "model/model.h"
#include "read/readers.h"

// What a command line or a test changes in a model. Zeroed, it changes nothing.
typedef struct {
    // Each is NAME=VALUE, the value an expression or a list: "N=4", "Limit=[80, 120]", "Limit=1,2".
    // Of two for one name, the later holds.
    const char *const *definitions;
    size_t definition_count;
    const char *semantics; // NULL keeps the model's own
    const char *data;      // the data declarations of a model in the authors' formats, or NULL
} Overrides;

// `overrides` may be NULL.
Model *load_model(Arena *arena, const char *path, const Overrides *overrides,
                  Diagnostics *diagnostics);
// The same for a tree of the model format, however it was made. `path` gives the default name.
Model *load_model_tree(Arena *arena, const YamlNode *root, const char *path,
                       const Overrides *overrides, Diagnostics *diagnostics);
// For an editor: never NULL, but all that could be read. After an error it has no `variant`, and
// only its symbols and the names and places of its parts are to be relied on.
Model *load_model_partly(Arena *arena, const char *path, const Overrides *overrides,
                         Diagnostics *diagnostics);

// What the readers of tests may need of a model, which may be NULL.
ReadHints load_test_hints(Arena *arena, const Model *model);

#endif
