// templates/ and runtime/, which the build puts inside the program.
#ifndef DSTM_EMIT_EMBEDDED_H
#define DSTM_EMIT_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *path; // from the top of the tree: "templates/model.c.in"
    const char *text; // terminated
    size_t length;
} EmbeddedFile;

// Sorted by path; a NULL path ends it.
extern const EmbeddedFile embedded_files[];

// Changes with any file below runtime/.
extern const char embedded_runtime_digest[];

// The runtime as a static library, from the build of this program, and the "CC|CPPFLAGS|CFLAGS" of
// that build.
extern const EmbeddedFile embedded_library;
extern const char embedded_library_settings[];

// The file must exist.
const char *embedded_text(const char *path);

#endif
