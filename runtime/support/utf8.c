#include "support/utf8.h"

#include <string.h>

size_t utf8_decode(const char *text, size_t available, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (available == 0)
        return 0;
    uint32_t value = (unsigned char)text[0];
    if (value < 0x80) {
        *character = value;
        return 1;
    }
    size_t length = value >= 0xF0 ? 4 : value >= 0xE0 ? 3 : 2;
    if (value < 0xC0 || value > 0xF4 || length > available)
        return 0;
    value &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if (!utf8_is_continuation(text[i]))
            return 0;
        value = value << 6 | ((unsigned char)text[i] & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *character = value;
    return length;
}

void utf8_append(Buffer *buffer, uint32_t character)
{
    static const uint32_t lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (size_t i = length - 1; i > 0; i--, character >>= 6)
        bytes[i] = (unsigned char)(0x80 | (character & 0x3F));
    bytes[0] = (unsigned char)(lead[length] | character);
    buffer_append_bytes(buffer, bytes, length);
}

uint32_t utf8_take(const char **text)
{
    uint32_t character = UTF8_REPLACEMENT;
    size_t length = utf8_decode(*text, strnlen(*text, 4), &character);
    *text += length ? length : 1;
    return character;
}

size_t utf8_count(const char *text, size_t length)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        count += !utf8_is_continuation(text[i]);
    return count;
}

bool utf8_is_curly_quote(const char *text)
{
    uint32_t character = utf8_take(&text);
    return character >= 0x2018 && character <= 0x201F;
}

char utf8_straight_quote(const char *text)
{
    if (*text == '"' || *text == '\'')
        return *text;
    if (!utf8_is_curly_quote(text))
        return '\0';
    return (unsigned char)text[2] >= 0x9C ? '"' : '\''; // the double ones start at U+201C
}
