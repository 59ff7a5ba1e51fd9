// The one way in for text files. Whatever was saved (UTF-8, UTF-16, Windows-1252 or what XML
// declares, with or without a byte-order mark, any line ends), readers see valid UTF-8 with "\n"
// line ends, no NUL, and plain spaces in place of no-break ones.
#ifndef DSTM_SUPPORT_SOURCE_H
#define DSTM_SUPPORT_SOURCE_H

#include "support/arena.h"
#include "support/diagnostics.h"
#include "support/place.h"

struct Source {
    const char *path;
    const char *text; // terminated
    size_t length;
    uint32_t first_line; // the number of the text's first line
    const struct SourceIndex *index;
};

// The arena owns the result. Returns NULL after an error: unreadable, too large, or not text.
Source *source_read(Arena *arena, const char *path, Diagnostics *diagnostics);
// The same for bytes in memory, which are copied; `path` is only what messages call them.
Source *source_decode(Arena *arena, const char *path, const void *bytes, size_t length,
                      Diagnostics *diagnostics);

// Between places and byte offsets in the text, in time that does not grow with the file. A place on
// a line that the text does not hold has the offset SIZE_MAX.
Place source_place(const Source *source, size_t offset);
size_t source_offset(Place place);
// The byte offset of the character with this index, from 0.
size_t source_character_offset(const Source *source, size_t character);

// Reads a file or pipe of any length in constant memory, never waiting for more than one line.
typedef struct LineReader LineReader;

typedef struct {
    const char *text; // terminated, without its line end; valid until the next line is read
    size_t length;
    uint32_t number;
    bool ended; // false for a last line that has no line end
} Line;

typedef enum {
    LINE_READ,
    LINE_END,     // nothing more will come
    LINE_ERROR,   // reported: unreadable, too long, or not text
    LINE_TIMEOUT, // no whole line came in time; reading may go on
} LineResult;

// "-" is standard input. Returns NULL after an error.
LineReader *line_reader_open(const char *path, Diagnostics *diagnostics);
// Reads from a descriptor that the caller keeps and closes.
LineReader *line_reader_attach(int descriptor, const char *name, Diagnostics *diagnostics);
// Waits at most `milliseconds`; for ever if that is negative.
LineResult line_reader_next_within(LineReader *reader, Line *line, int milliseconds);
// The place of a byte in the line last read. It stays valid until the reader is closed, but
// messages quote the line only until the next one is read.
Place line_reader_place(const LineReader *reader, size_t offset);
// Accepts NULL.
void line_reader_close(LineReader *reader);

#endif
