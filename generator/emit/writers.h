// What a writer of another format is given. cli/export.c lists the writers and saves their text.
#ifndef DSTM_EMIT_WRITERS_H
#define DSTM_EMIT_WRITERS_H

#include "formats/yaml.h"
#include "model/model.h"
#include "support/options.h"

typedef struct {
    Arena *arena;
    const Arguments *arguments;
    const char *path;     // of the model or test
    const char *output;   // "-" for standard output
    const YamlNode *tree; // the model or test as written, in our format
    const Model *model;   // checked, with -D and --semantics; of a test, that of --model or NULL

    Buffer text;
    // A second file, for a format that needs one.
    const char *companion_path;
    Buffer companion;
} Export;

// Fills `text`. Unless it returns STATUS_OK, it has printed why. After STATUS_NEGATIVE, a fault of
// the model, the text is still saved; after any other, nothing is.
typedef Status ExportWriter(Export *export);

#endif
