#include "support/buffer.h"

#include "support/choices.h"
#include "support/memory.h"
#include "support/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void reserve(Buffer *buffer, size_t more)
{
    size_t needed = buffer->length + more + 1;
    if (buffer->data && needed <= buffer->capacity)
        return;
    buffer->capacity = needed > buffer->capacity * 2 ? needed + 63 : buffer->capacity * 2;
    buffer->data = memory_resize(buffer->data, buffer->capacity, 1);
}

void buffer_append_bytes(Buffer *buffer, const void *bytes, size_t length)
{
    reserve(buffer, length);
    if (length)
        memcpy(buffer->data + buffer->length, bytes, length);
    buffer->length += length;
    buffer->data[buffer->length] = '\0';
}

void buffer_append(Buffer *buffer, const char *text)
{
    buffer_append_bytes(buffer, text, strlen(text));
}

void buffer_append_char(Buffer *buffer, char character)
{
    buffer_append_bytes(buffer, &character, 1);
}

void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments)
{
    reserve(buffer, 0);
    size_t room = buffer->capacity - buffer->length;
    va_list first;
    va_copy(first, arguments);
    int length = vsnprintf(buffer->data + buffer->length, room, format, first);
    va_end(first);
    if (length < 0)
        memory_exhausted();
    if ((size_t)length >= room) {
        reserve(buffer, (size_t)length);
        vsnprintf(buffer->data + buffer->length, (size_t)length + 1, format, arguments);
    }
    buffer->length += (size_t)length;
}

void buffer_printf(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

int buffer_append_stream(Buffer *buffer, int descriptor, size_t enough)
{
    char chunk[16 * 1024];
    for (ssize_t length;
         buffer->length <= enough && (length = read(descriptor, chunk, sizeof chunk)) != 0;) {
        if (length > 0)
            buffer_append_bytes(buffer, chunk, (size_t)length);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int buffer_append_file(Buffer *buffer, const char *path, size_t enough)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0 && errno == ENOMEM) // some callers take an unreadable file for an absent one
        memory_exhausted();
    if (file < 0)
        return errno;
    int error = buffer_append_stream(buffer, file, enough);
    close(file);
    return error;
}

const char *buffer_text(const Buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

void buffer_truncate(Buffer *buffer, size_t length)
{
    if (length < buffer->length) {
        buffer->length = length;
        buffer->data[length] = '\0';
    }
}

void buffer_clear(Buffer *buffer)
{
    buffer_truncate(buffer, 0);
}

char *buffer_take(Buffer *buffer)
{
    char *text = buffer->data ? buffer->data : memory_copy_text("");
    *buffer = (Buffer){0};
    return text;
}

bool buffer_flush(Buffer *buffer, FILE *file)
{
    fputs(buffer_text(buffer), file);
    buffer_free(buffer);
    return !ferror(file);
}

void buffer_free(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

// Besides what JSON demands, what YAML forbids or takes for a line end, and what our own reader
// would turn into a space or drop.
static bool needs_escape(uint32_t c)
{
    return c < 0x20 || (c >= 0x7F && c <= 0x9F) || c == 0x2028 || c == 0x2029 || c == 0xFFFE ||
           c == 0xFFFF || utf8_is_no_break_space(c) || utf8_is_invisible(c);
}

void buffer_quote_json(Buffer *buffer, const char *text)
{
    buffer_append_char(buffer, '"');
    while (*text) {
        uint32_t character = utf8_take(&text);
        if (character == '"' || character == '\\')
            buffer_printf(buffer, "\\%c", (char)character);
        else if (character == '\n')
            buffer_append(buffer, "\\n");
        else if (character == '\t')
            buffer_append(buffer, "\\t");
        else if (needs_escape(character))
            buffer_printf(buffer, "\\u%04x", (unsigned)character);
        else
            utf8_append(buffer, character);
    }
    buffer_append_char(buffer, '"');
}

// Our reader takes every scalar for text, but other tools read the same files.
static bool yaml_takes_for_keyword(const char *text)
{
    return choices_have_in_any_case("null|~|yes|no|on|off|<<|=", text);
}

static bool can_be_plain(const char *text)
{
    size_t length = strlen(text);
    bool negative_number = text[0] == '-' && text[1] >= '0' && text[1] <= '9';
    if (length == 0 || (strchr("-?:,[]{}#&*!|>'\"%@`. ", text[0]) && !negative_number))
        return false;
    if (text[length - 1] == ' ' || text[length - 1] == ':' || strstr(text, ": ") ||
        strstr(text, " #") || utf8_is_curly_quote(text) || yaml_takes_for_keyword(text))
        return false;
    while (*text) {
        uint32_t character = utf8_take(&text);
        if (needs_escape(character) || character == UTF8_REPLACEMENT)
            return false;
    }
    return true;
}

void buffer_quote_yaml(Buffer *buffer, const char *text)
{
    if (can_be_plain(text))
        buffer_append(buffer, text);
    else
        buffer_quote_json(buffer, text);
}

void buffer_quote_yaml_flow(Buffer *buffer, const char *text)
{
    if (strpbrk(text, ",[]{}?:"))
        buffer_quote_json(buffer, text);
    else
        buffer_quote_yaml(buffer, text);
}

void buffer_quote_csv(Buffer *buffer, const char *text)
{
    size_t length = strlen(text);
    bool quoted =
        length && (strpbrk(text, ",;\t\"\r\n") || text[0] == ' ' || text[length - 1] == ' ');
    if (quoted)
        buffer_append_char(buffer, '"');
    while (*text) {
        if (*text == '"')
            buffer_append_char(buffer, '"');
        utf8_append(buffer, utf8_take(&text));
    }
    if (quoted)
        buffer_append_char(buffer, '"');
}

void buffer_quote_spreadsheet(Buffer *buffer, const char *text)
{
    const char *first = text + strspn(text, " \t\r\n");
    bool is_negative_number =
        text[0] == '-' && text[1] && text[1 + strspn(text + 1, "0123456789")] == '\0';
    if (!*first || !strchr("=+-@", *first) || is_negative_number) {
        buffer_quote_csv(buffer, text);
        return;
    }
    Buffer marked = {0};
    buffer_printf(&marked, "'%s", text);
    buffer_quote_csv(buffer, buffer_text(&marked));
    buffer_free(&marked);
}

void buffer_quote_xml(Buffer *buffer, const char *text)
{
    while (*text) {
        uint32_t c = utf8_take(&text);
        if (c == '&')
            buffer_append(buffer, "&amp;");
        else if (c == '<')
            buffer_append(buffer, "&lt;");
        else if (c == '>')
            buffer_append(buffer, "&gt;");
        else if (c == '"')
            buffer_append(buffer, "&quot;");
        else if (c == '\'' || c == '\n' || c == '\r' || c == '\t')
            buffer_printf(buffer, "&#%u;", (unsigned)c);
        else // XML has no way to write the other control characters
            utf8_append(buffer, c < 0x20 || c == 0xFFFE || c == 0xFFFF ? UTF8_REPLACEMENT : c);
    }
}
