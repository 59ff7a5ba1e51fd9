// Saves exported text without costing the user a file. Where a format has comments, the last line
// holds a digest of the rest, by which a later export knows a file that is ours and unedited.
// Other formats keep the digest in an extended attribute, if the file system has those.
#ifndef DSTM_CLI_EXPORT_SAVE_H
#define DSTM_CLI_EXPORT_SAVE_H

#include "emit/writers.h"

// Appends that line.
void save_mark(Buffer *text, Comment comment);
// Gives the attribute to an open file that holds `text`, if the format has no comments.
void save_mark_file(FILE *file, const Buffer *text, Comment comment);
// Whether nothing is lost if `text` goes to `path`. Prints why not.
bool save_is_harmless(const char *path, const Buffer *text);

#endif
