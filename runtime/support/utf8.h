// Single characters of UTF-8 text.
#ifndef DSTM_SUPPORT_UTF8_H
#define DSTM_SUPPORT_UTF8_H

#include "support/buffer.h"

#include <stdbool.h>
#include <stdint.h>

enum { UTF8_REPLACEMENT = 0xFFFD };

// Returns the length of the character that starts `text`, or 0 if it is malformed or cut short.
size_t utf8_decode(const char *text, size_t available, uint32_t *character);
void utf8_append(Buffer *buffer, uint32_t character);
// The character that starts terminated text, which moves past it; U+FFFD for a byte that is not
// UTF-8.
uint32_t utf8_take(const char **text);
// The number of characters in `length` bytes.
size_t utf8_count(const char *text, size_t length);
// Whether terminated text starts with a typographic quote, as word processors write them.
bool utf8_is_curly_quote(const char *text);
// The straight form of the quote that starts it, or '\0' if none does.
char utf8_straight_quote(const char *text);

static inline bool utf8_is_continuation(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static inline bool utf8_is_no_break_space(uint32_t character)
{
    return character == 0xA0 || character == 0x2007 || character == 0x202F;
}

// The zero-width space and the byte-order mark, which come along with pasted text.
static inline bool utf8_is_invisible(uint32_t character)
{
    return character == 0x200B || character == 0xFEFF;
}

#endif
