// Growing text, and the quoting that keeps a user's text mere text in each format we write.
// A zeroed Buffer is empty. Appending never fails; see support/memory.h.
#ifndef DSTM_SUPPORT_BUFFER_H
#define DSTM_SUPPORT_BUFFER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    char *data; // terminated; NULL until something is appended
    size_t length, capacity;
} Buffer;

void buffer_append(Buffer *buffer, const char *text);
void buffer_append_bytes(Buffer *buffer, const void *bytes, size_t length);
void buffer_append_char(Buffer *buffer, char character);
void buffer_printf(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
// A file's raw bytes, until the buffer holds more than `enough`. Returns 0 or an errno. Users' text
// files go through support/source.h instead.
int buffer_append_file(Buffer *buffer, const char *path, size_t enough);
// The same from where an open file or pipe stands.
int buffer_append_stream(Buffer *buffer, int descriptor, size_t enough);

// Never NULL; valid until the buffer changes.
const char *buffer_text(const Buffer *buffer);
// Shortens the text to `length` bytes and keeps the memory.
void buffer_truncate(Buffer *buffer, size_t length);
void buffer_clear(Buffer *buffer);
// Hands the text, never NULL, to the caller to free(), and leaves the buffer empty.
char *buffer_take(Buffer *buffer);
// Prints the text and leaves the buffer empty. Returns false once the file has had an error.
bool buffer_flush(Buffer *buffer, FILE *file);
void buffer_free(Buffer *buffer);

// The ending of a noun after a count.
static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

// The quoting functions turn bytes that are not UTF-8 into U+FFFD.

// A string in double quotes, as JSON and YAML read it. JSON itself is written with formats/json.h.
void buffer_quote_json(Buffer *buffer, const char *text);
// A YAML scalar for a key or value in block style; quoted only where needed.
void buffer_quote_yaml(Buffer *buffer, const char *text);
// The same, for use within [...] or {...}.
void buffer_quote_yaml_flow(Buffer *buffer, const char *text);
// A CSV field; quoted only where needed.
void buffer_quote_csv(Buffer *buffer, const char *text);
// The same for a spreadsheet to open: what it would run as a formula gets an apostrophe in front.
void buffer_quote_spreadsheet(Buffer *buffer, const char *text);
// XML or HTML, as content or within an attribute's quotes, which it does not add.
void buffer_quote_xml(Buffer *buffer, const char *text);

#endif
