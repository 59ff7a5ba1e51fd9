// The files that make up one model. Each is read once, by whatever path or link it is reached.
#ifndef DSTM_READ_MODEL_FILES_H
#define DSTM_READ_MODEL_FILES_H

#include "formats/yaml.h"

#include <sys/types.h>

typedef struct {
    const char *path;
    const char *name;     // from the folder of the outermost file
    const Source *source; // NULL if it is no text
    dev_t device;
    ino_t inode;
    const YamlNode *included_at; // NULL for the outermost, and for a table
    size_t rank; // from 1, in the order in which declarations count; 0 until its own are taken
} ModelFile;

typedef ARRAY(ModelFile *) ModelFiles; // the outermost is the first

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    ModelFiles files;
    size_t bytes, table_values;
    bool is_past_limit; // then nothing more is read
} FileReader;

FileReader model_files_start(Arena *arena, const char *path, const Source *outermost,
                             Diagnostics *diagnostics);
// The file that a scalar in `namer` names, or NULL after an error.
ModelFile *model_files_open(FileReader *reader, const ModelFile *namer, const YamlNode *name);
// Counts text towards the limit for all files. Returns false after an error.
bool model_files_charge(FileReader *reader, size_t bytes, Place place);

// The file in which a place lies; the outermost if it lies in none.
const ModelFile *model_files_find(const ModelFiles *files, Place place);
// Whether `path` leads to one of them.
bool model_files_contain(const ModelFiles *files, const char *path);

#endif
