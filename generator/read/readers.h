// Reads a model or a test in any notation, as a tree of our own format whose places are in the
// original files. A new notation is a row of the table in readers.c.
#ifndef DSTM_READ_READERS_H
#define DSTM_READ_READERS_H

#include "formats/yaml.h"
#include "read/types.h"

typedef struct {
    const char *name;
    const Type *type;
} TypedName;

// What some notations leave to another file. Zeroed, it tells nothing.
typedef struct {
    const char *data; // the path of a model's data declarations, in place of looking for them
    bool has_model;   // of a test; these are its names
    ARRAY(TypedName) channels, globals;
} ReadHints;

// Whether it is in another notation than ours.
bool readers_is_foreign(const Source *source);
// The arena owns the result. As with yaml_parse, a tree may come with errors.
const YamlNode *readers_parse(Arena *arena, const Source *source, ReadHints hints,
                              Diagnostics *diagnostics);
// source_read, then readers_parse.
const YamlNode *readers_read(Arena *arena, const char *path, ReadHints hints,
                             Diagnostics *diagnostics);

#endif
