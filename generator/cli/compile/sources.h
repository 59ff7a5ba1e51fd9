// All that a model's simulator is built from, as files in memory. The arena owns what is returned.
#ifndef DSTM_CLI_COMPILE_SOURCES_H
#define DSTM_CLI_COMPILE_SOURCES_H

#include "emit/embedded.h"
#include "model/model.h"
#include "support/arena.h"
#include "support/memory.h"

typedef ARRAY(EmbeddedFile) Files;

// The model's name as it stands in file names.
const char *sources_stem(Arena *arena, const Model *model);

// STEM.c and STEM.h, in that order. Without a prefix, the header's names start with the stem.
void sources_add_model(Arena *arena, Files *files, const Model *model, const char *prefix);
// All below runtime/.
// The files whose paths start so: "runtime/", or CORE_FOLDER for all that a model itself needs.
#define CORE_FOLDER "runtime/core/"
void sources_add_runtime(Arena *arena, Files *files, const char *folder);
void sources_add_makefile(Arena *arena, Files *files, const Model *model, bool with_mpi);

// Writes one file below `folder`, with the folders that it needs. Returns false after an error.
bool sources_write(const char *folder, const EmbeddedFile *file);

#endif
