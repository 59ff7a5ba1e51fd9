// The encoding that a file declares in `<?xml ... encoding="..."?>`. For support/source.c.
#ifndef DSTM_SUPPORT_XML_ENCODING_H
#define DSTM_SUPPORT_XML_ENCODING_H

#include "support/buffer.h"

typedef enum {
    XML_ENCODING_NONE,      // none is declared, or none that we know and that fits the bytes
    XML_ENCODING_CONVERTED, // `converted` has the file as UTF-8
    XML_ENCODING_WESTERN,   // Latin-1 or Windows-1252, which the decoder assumes anyway
    XML_ENCODING_IS_UTF8,   // an editor has saved it so, and left the declaration
} XmlEncoding;

XmlEncoding xml_encoding_apply(const char *bytes, size_t length, Buffer *converted);

#endif
