#include "support/xml_encoding.h"

#include "support/choices.h"
#include "support/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NAME_BYTES = 41 };

static bool read_declaration(const char *bytes, size_t length, char name[NAME_BYTES])
{
    char head[256] = {0};
    for (; length > 0 && isspace((unsigned char)*bytes); length--)
        bytes++;
    if (length < strlen("<?xml") || memcmp(bytes, "<?xml", strlen("<?xml")) != 0)
        return false;
    memcpy(head, bytes, length < sizeof head ? length : sizeof head - 1);
    head[strcspn(head, ">")] = '\0';
    const char *key = strstr(head, "encoding");
    return key && sscanf(key, "encoding = %*[\"']%40[A-Za-z0-9._-]", name) == 1;
}

// Text in another encoding is hardly ever valid UTF-8 throughout, unless it is ASCII.
static bool is_utf8_beyond_ascii(const char *bytes, size_t length)
{
    uint32_t character = 0;
    for (size_t i = 0, size = 0; i < length; i += size)
        if ((size = utf8_decode(bytes + i, length - i, &character)) == 0)
            return false;
    return utf8_count(bytes, length) < length;
}

static bool convert(const char *name, const char *bytes, size_t length, Buffer *converted)
{
    iconv_t converter = iconv_open("UTF-8", name);
    if ((intptr_t)converter == -1)
        return false;
    char *next = (char *)bytes;
    bool is_good = true;
    for (bool is_flushed = false; is_good && !is_flushed;) {
        char chunk[4096];
        char *end = chunk;
        size_t room = sizeof chunk;
        is_flushed = length == 0;
        is_good = iconv(converter, is_flushed ? NULL : &next, &length, &end, &room) != (size_t)-1 ||
                  errno == E2BIG;
        buffer_append_bytes(converted, chunk, (size_t)(end - chunk));
    }
    iconv_close(converter);
    // An encoding such as UCS-2, in which the declaration could not have been read, is not true.
    is_good = is_good && strstr(converted->data, "<?xml");
    if (!is_good)
        buffer_free(converted);
    return is_good;
}

XmlEncoding xml_encoding_apply(const char *bytes, size_t length, Buffer *converted)
{
    char name[NAME_BYTES];
    if (!read_declaration(bytes, length, name) || strncasecmp(name, "UTF", strlen("UTF")) == 0)
        return XML_ENCODING_NONE;
    if (is_utf8_beyond_ascii(bytes, length))
        return XML_ENCODING_IS_UTF8;
    if (choices_have_in_any_case("ISO-8859-1|latin1|windows-1252|Cp1252", name))
        return XML_ENCODING_WESTERN;
    return convert(name, bytes, length, converted) ? XML_ENCODING_CONVERTED : XML_ENCODING_NONE;
}
