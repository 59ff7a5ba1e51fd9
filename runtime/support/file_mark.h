// Tells a file that we wrote, and may replace, from one that holds a user's work. Where a format
// has comments, the last line holds a digest of the rest. Other formats keep the digest in an
// extended attribute, if the file system has those.
#ifndef DSTM_SUPPORT_FILE_MARK_H
#define DSTM_SUPPORT_FILE_MARK_H

#include "support/buffer.h"

#include <stdio.h>

// `open` is NULL for a format without comments.
typedef struct {
    const char *open, *close;
} Comment;

// Appends that line, which names the command.
void file_mark_append(Buffer *text, const char *command, Comment comment);
// Gives the attribute to an open file that holds `text`, if the format has no comments.
void file_mark_attach(FILE *file, const Buffer *text, Comment comment);

typedef enum { FILE_REPLACEABLE, FILE_EDITED, FILE_UNMARKED } FileStanding;

// A file is replaceable if it is absent, empty, as the command wrote it, or equal to `text`, which
// may be NULL.
FileStanding file_mark_judge(const char *path, const char *command, const Buffer *text);

#endif
