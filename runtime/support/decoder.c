// The first bytes tell UTF-16 from the encodings of single bytes. A line's end is then looked for
// in the raw code units, and only a whole line is decoded, so a pipe may cut a character anywhere.
#include "support/decoder.h"

#include "support/utf8.h"

#include <string.h>

enum { DOS_END_OF_FILE = 0x1A };

// Windows-1252 is Latin-1 but for the bytes from 0x80 to 0x9F.
static const uint16_t windows_1252[32] = {
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

static bool starts_with(const Decoder *decoder, const char *bytes, size_t length)
{
    return decoder->length >= length && memcmp(decoder->bytes, bytes, length) == 0;
}

static void consume(Decoder *decoder, size_t length)
{
    decoder->bytes += length;
    decoder->length -= length;
    decoder->searched = 0;
}

static void detect_encoding(Decoder *decoder)
{
    const char *bytes = decoder->bytes;
    decoder->unit = 1;
    if (starts_with(decoder, "PK\3\4", 4) || starts_with(decoder, "\xD0\xCF\x11\xE0", 4)) {
        decoder->problem = "this is a workbook, a document or an archive; save it as text or CSV";
    } else if (starts_with(decoder, "\x1F\x8B", 2)) {
        decoder->problem = "this file is compressed; unpack it first";
    } else if (starts_with(decoder, "\xFF\xFE\0\0", 4) || starts_with(decoder, "\0\0\xFE\xFF", 4)) {
        decoder->problem = "this file is in UTF-32; save it as UTF-8";
    } else if (starts_with(decoder, "\xEF\xBB\xBF", 3)) {
        consume(decoder, 3);
    } else if (starts_with(decoder, "\xFF\xFE", 2) || starts_with(decoder, "\xFE\xFF", 2)) {
        decoder->unit = 2;
        decoder->big_endian = bytes[0] == '\xFE';
        consume(decoder, 2);
    } else if (decoder->length >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] &&
               !bytes[1] == !bytes[3]) {
        // UTF-16 without a mark: every other byte of its first, ASCII, characters is zero.
        decoder->unit = 2;
        decoder->big_endian = !bytes[0];
    }
}

static uint32_t unit_at(const Decoder *decoder, size_t offset)
{
    const unsigned char *at = (const unsigned char *)decoder->bytes + offset;
    if (decoder->unit == 1)
        return at[0];
    return decoder->big_endian ? (uint32_t)at[0] << 8 | at[1] : (uint32_t)at[1] << 8 | at[0];
}

// Editors show these within a line, but libyaml would end a line there, and a comment with it.
static bool is_soft_break(uint32_t character)
{
    return character == 0x85 || character == 0x2028 || character == 0x2029;
}

static void append_clean(Buffer *text, uint32_t character)
{
    bool is_space = utf8_is_no_break_space(character) || is_soft_break(character);
    if (!utf8_is_invisible(character))
        utf8_append(text, is_space ? ' ' : character);
}

static void decode_utf16(Decoder *decoder, size_t length, Buffer *text)
{
    for (size_t i = 0; i < length; i += 2) {
        uint32_t character = unit_at(decoder, i);
        if (character >= 0xD800 && character <= 0xDFFF) {
            i += 2;
            uint32_t low = i < length ? unit_at(decoder, i) : 0;
            if (character > 0xDBFF || low < 0xDC00 || low > 0xDFFF) {
                decoder->problem = "this line is not valid UTF-16";
                return;
            }
            character = 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
        }
        append_clean(text, character);
    }
}

static bool decode_utf8(const char *bytes, size_t length, Buffer *text)
{
    for (size_t i = 0; i < length;) {
        uint32_t character = 0;
        size_t size = utf8_decode(bytes + i, length - i, &character);
        if (!size)
            return false;
        append_clean(text, character);
        i += size;
    }
    return true;
}

// The choice is made line by line, so that a stream and a whole file give the same text, and so
// that a file which two editors have touched comes out right.
static void decode_bytes(Decoder *decoder, size_t length, Buffer *text)
{
    const char *bytes = decoder->bytes;
    size_t ascii = 0;
    while (ascii < length && (unsigned char)bytes[ascii] < 0x80)
        ascii++;
    buffer_append_bytes(text, bytes, ascii);
    size_t before = text->length;
    if (decode_utf8(bytes + ascii, length - ascii, text))
        return;
    buffer_truncate(text, before);
    decoder->has_guessed = true;
    for (size_t i = ascii; i < length; i++) {
        uint32_t byte = (unsigned char)bytes[i];
        append_clean(text, byte >= 0x80 && byte < 0xA0 ? windows_1252[byte - 0x80] : byte);
    }
}

// Advances `searched` to the line's end and says whether there is one.
static bool find_line_end(Decoder *decoder)
{
    size_t at = decoder->searched;
    for (; at + decoder->unit <= decoder->length; at += decoder->unit) {
        uint32_t unit = unit_at(decoder, at);
        if (unit == 0)
            decoder->problem = "this is not text: it holds a zero byte";
        if (unit == '\n' || unit == '\r' || unit == 0)
            break;
    }
    decoder->searched = at;
    return at + decoder->unit <= decoder->length;
}

Decoded decoder_next_line(Decoder *decoder, Buffer *text)
{
    if (decoder->length == 0)
        return DECODED_NOTHING;
    if (!decoder->unit) {
        if (decoder->length < 4 && !decoder->finished &&
            !memchr(decoder->bytes, '\n', decoder->length))
            return DECODED_NOTHING;
        detect_encoding(decoder);
    }
    if (decoder->problem)
        return DECODED_NO_TEXT;
    if (decoder->after_return && decoder->length >= decoder->unit) {
        decoder->after_return = false;
        if (unit_at(decoder, 0) == '\n')
            consume(decoder, decoder->unit);
    }

    bool ended = find_line_end(decoder);
    size_t length = decoder->searched;
    if (!ended) {
        if (!decoder->finished)
            return DECODED_NOTHING;
        if (length < decoder->length)
            decoder->problem = "this UTF-16 text is cut in the middle of a character";
        else if (length && unit_at(decoder, length - decoder->unit) == DOS_END_OF_FILE)
            length -= decoder->unit;
        if (length == 0 && !decoder->problem)
            return DECODED_NOTHING;
    }
    if (decoder->unit == 2)
        decode_utf16(decoder, length, text);
    else
        decode_bytes(decoder, length, text);
    if (decoder->problem)
        return DECODED_NO_TEXT;
    decoder->after_return = ended && unit_at(decoder, length) == '\r';
    consume(decoder, ended ? length + decoder->unit : decoder->length);
    return ended ? DECODED_LINE : DECODED_UNENDED_LINE;
}
