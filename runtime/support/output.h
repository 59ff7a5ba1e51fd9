// Files that appear whole or not at all. A function that returns false or NULL has printed why.
#ifndef DSTM_SUPPORT_OUTPUT_H
#define DSTM_SUPPORT_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
    FILE *file; // write here; errors are found by output_commit
    char *path;
    char *temporary;
} Output;

// A slip such as `--log model.yaml` must not cost a file. True unless `path` is a file with content
// that neither starts nor ends with one of `marks`, which ends with NULL. `kind` reads "a log".
bool output_may_replace(const char *path, const char *kind, const char *const *marks);

// Whether it is "-", or another name of standard output.
bool output_is_standard(const char *path);
// Starts a file beside `path`. "-" is standard output; a device or pipe is written directly.
bool output_open(Output *output, const char *path);
// Puts the file in its place, or on failure removes it. Either way the Output is finished.
bool output_commit(Output *output);
// Leaves `path` as it was. Does nothing to a zeroed or finished Output.
void output_discard(Output *output);
// Open, write and commit.
bool output_write_file(const char *path, const void *bytes, size_t length);

// Makes a directory and its missing parents.
bool output_make_directory(const char *path);
// The same in silence: returns 0 or an errno.
int output_try_directory(const char *path);

// The first call of `main`: keeps files from taking the place of a closed standard stream, and
// calls signals_start.
void output_start(void);
// The last call of `main`: returns `status`, or STATUS_BAD_INPUT in place of a success if
// something written to standard output was lost.
int output_finish(int status);

#endif
