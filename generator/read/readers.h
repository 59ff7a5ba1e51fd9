// Reads a model or a test, in our format or in one of the DSTM authors' tool, as a tree of our
// format whose places are in the original files.
#ifndef DSTM_READ_READERS_H
#define DSTM_READ_READERS_H

#include "formats/yaml.h"
#include "model/model.h"

// What the authors' formats leave to another file. Either may be NULL.
typedef struct {
    const char *data;   // the path of a model's data declarations, in place of looking for them
    const Model *model; // of a test
} ImportHints;

bool import_is_foreign(const Source *source);
// The arena owns the result. As with yaml_parse, a tree may come with errors.
const YamlNode *import_parse(Arena *arena, const Source *source, ImportHints hints,
                             Diagnostics *diagnostics);
// source_read, then import_parse.
const YamlNode *import_read(Arena *arena, const char *path, ImportHints hints,
                            Diagnostics *diagnostics);

#endif
