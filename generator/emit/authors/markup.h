// Pieces of the XMI that the authors' tool reads.
#ifndef DSTM_EMIT_AUTHORS_MARKUP_H
#define DSTM_EMIT_AUTHORS_MARKUP_H

#include "support/buffer.h"
#include "support/place.h"

// Why the text would not be read back as it is, or NULL.
const char *markup_loss(const char *text);
// Warns of such a loss, if it is not NULL. `what` and `text` name what suffers it.
void markup_warn(const Source *source, const char *what, const char *text, const char *loss);

// The XML declaration, and the root's start tag without its closing '>'.
void markup_begin(Buffer *out, const char *package, const char *root, const char *name);
// ` name="value"`.
void markup_attribute(Buffer *out, const char *name, const char *value);
// A line with an element that holds only text.
void markup_text(Buffer *out, int depth, const char *name, const char *text);
// Ends a start tag that is still open, adds the children and the end tag, and frees the children.
void markup_close(Buffer *out, int depth, const char *name, Buffer *children);

#endif
