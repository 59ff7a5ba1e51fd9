// Bytes as some program saved them, to lines of clean UTF-8. Readers use support/source.h.
#ifndef DSTM_SUPPORT_DECODER_H
#define DSTM_SUPPORT_DECODER_H

#include "support/buffer.h"

#include <stdbool.h>

// The caller points `bytes` at what it has, and after DECODED_NOTHING may extend or move the rest.
typedef struct {
    const char *bytes;
    size_t length;
    bool finished; // no more bytes will come

    size_t unit; // bytes per code unit; 0 until the encoding is known
    bool big_endian;
    bool after_return; // a line feed that comes next belongs to the line before
    size_t searched;   // bytes known to hold no line end
    bool has_guessed;  // a line so far was not UTF-8, and was taken as Windows-1252
    const char *problem;
} Decoder;

typedef enum {
    DECODED_LINE,
    DECODED_UNENDED_LINE, // the last one, without a line end
    DECODED_NOTHING,      // more bytes are needed, or there are no more lines
    DECODED_NO_TEXT,      // see `problem`
} Decoded;

// Appends the next line, without its end, to `text`.
Decoded decoder_next_line(Decoder *decoder, Buffer *text);

// For a warning at the line that sets `has_guessed`.
#define DECODER_GUESS "this line is not UTF-8 and was read as Windows-1252; save the file as UTF-8"

#endif
