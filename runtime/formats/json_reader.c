// Recursive descent over a source's text, which is valid UTF-8 already. Values are met in the order
// of the text, so the reader counts lines and columns as it goes, once for each byte.
#include "formats/json.h"

#include "support/table.h"
#include "support/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

typedef struct {
    Arena *arena;
    const Source *source;
    Diagnostics *diagnostics;
    bool is_loose;
    const char *next;
    const char *counted; // the byte that `place` is of
    Place place;
    Buffer text; // of a string with escapes
} JsonReader;

static Place here(JsonReader *reader)
{
    for (; reader->counted < reader->next; reader->counted++) {
        if (*reader->counted == '\n')
            reader->place = (Place){reader->source, reader->place.line + 1, 1, 0};
        else
            reader->place.column += !utf8_is_continuation(*reader->counted);
    }
    return reader->place;
}

static bool fail(JsonReader *reader, const char *expected)
{
    const char *hint = "";
    if (*reader->next == '\0')
        hint = reader->source->index ? ", but the file ends"
                                     : ", but the line ends; each line must be a whole JSON object";
    else if (utf8_is_curly_quote(reader->next))
        hint = "; JSON needs straight quotes, not curly ones";
    diagnostics_error(reader->diagnostics, here(reader), "expected %s%s", expected, hint);
    return false;
}

static char peek(JsonReader *reader)
{
    while (*reader->next == ' ' || *reader->next == '\t' || *reader->next == '\n')
        reader->next++;
    return *reader->next;
}

static bool accept(JsonReader *reader, char wanted)
{
    if (peek(reader) != wanted)
        return false;
    reader->next++;
    return true;
}

// The number of a \uXXXX, or UINT32_MAX if something else is there.
static uint32_t code_unit(const char *at)
{
    char digits[5] = {0};
    if (at[0] != '\\' || at[1] != 'u')
        return UINT32_MAX;
    for (size_t i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)at[2 + i]))
            return UINT32_MAX;
        digits[i] = at[2 + i];
    }
    return (uint32_t)strtoul(digits, NULL, 16);
}

static bool read_escape(JsonReader *reader)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = reader->next[1] ? strchr(letters, reader->next[1]) : NULL;
    uint32_t character = letter ? (uint32_t)meanings[letter - letters] : code_unit(reader->next);
    if (character == UINT32_MAX)
        return fail(reader, "an escape such as \\n or \\u00e9");
    if (character == 0 && !reader->is_loose)
        diagnostics_error(reader->diagnostics, here(reader), "text may not hold a zero character");
    reader->next += letter ? 2 : 6;
    uint32_t low = character >> 10 == 0xD800 >> 10 ? code_unit(reader->next) : 0;
    if (low >> 10 == 0xDC00 >> 10) {
        character = 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
        reader->next += 6;
    }
    bool is_half = character >> 11 == 0xD800 >> 11;
    utf8_append(&reader->text, character == 0 || is_half ? UTF8_REPLACEMENT : character);
    return true;
}

// Starts after the opening quote.
static bool read_string(JsonReader *reader, YamlNode *node)
{
    const unsigned char least = reader->is_loose ? 1 : ' ';
    for (buffer_clear(&reader->text);;) {
        const char *start = reader->next, *end = start;
        while ((unsigned char)*end >= least && *end != '"' && *end != '\\')
            end++;
        reader->next = end;
        size_t length = (size_t)(end - start);
        if (*end != '"' || reader->text.length > 0) {
            buffer_append_bytes(&reader->text, start, length);
            start = reader->text.data;
            length = reader->text.length;
        }
        if (*end == '"') {
            node->text = arena_slice(reader->arena, start, length);
            node->length = length;
            reader->next++;
            return true;
        }
        if (*end != '\\')
            return fail(reader, "a closing quote");
        if (!read_escape(reader))
            return false;
    }
}

static bool skip_digits(const char **at)
{
    size_t count = strspn(*at, DIGITS);
    *at += count;
    return count > 0;
}

static bool is_number(const char *at)
{
    at += *at == '-';
    if (*at == '0')
        at++;
    else if (!skip_digits(&at))
        return false;
    if (*at == '.' && (at++, !skip_digits(&at)))
        return false;
    if (*at != 'e' && *at != 'E')
        return *at == '\0';
    at += at[1] == '+' || at[1] == '-' ? 2 : 1;
    return skip_digits(&at) && *at == '\0';
}

static bool is_loose_number(const char *word)
{
    return (*word && word[strspn(word, DIGITS "+-.eE")] == '\0') || strcmp(word, "NaN") == 0 ||
           strcmp(word + (*word == '-'), "Infinity") == 0;
}

static bool read_word(JsonReader *reader, YamlNode *node)
{
    size_t length = strcspn(reader->next, " \t\n,]}\"");
    const char *word = arena_slice(reader->arena, reader->next, length);
    if (is_number(word) || strcmp(word, "true") == 0 || strcmp(word, "false") == 0 ||
        (reader->is_loose && is_loose_number(word))) {
        node->text = word;
        node->length = length;
    } else if (strcmp(word, "null") != 0) {
        return fail(reader, "a JSON value; a text needs double quotes");
    }
    node->plain = true;
    reader->next += length;
    return true;
}

static YamlNode *read_value(JsonReader *reader, size_t depth);

static bool read_item(JsonReader *reader, YamlNode *list, size_t depth)
{
    YamlNode *item = read_value(reader, depth);
    if (item)
        yaml_append(reader->arena, list, item);
    return item != NULL;
}

static bool read_member(JsonReader *reader, YamlNode *object, Table *keys, size_t depth)
{
    if (peek(reader) != '"')
        return fail(reader, "a key in double quotes");
    YamlNode *key = read_value(reader, depth);
    if (!key || !(accept(reader, ':') || fail(reader, "':'")))
        return false;
    bool is_kept = reader->is_loose || yaml_claim_key(keys, key, key->place, reader->diagnostics);
    YamlNode *value = read_value(reader, depth);
    if (value && is_kept)
        yaml_add(reader->arena, object, key, value);
    return value != NULL;
}

static bool read_collection(JsonReader *reader, YamlNode *node, size_t depth)
{
    if (!yaml_check_depth(depth, node->place, reader->diagnostics))
        return false;
    bool is_list = *reader->next++ == '[';
    char closer = is_list ? ']' : '}';
    node->kind = is_list ? YAML_LIST : YAML_MAPPING;
    if (accept(reader, closer))
        return true;
    Table keys = {0};
    bool is_good = true;
    do
        is_good =
            is_list ? read_item(reader, node, depth) : read_member(reader, node, &keys, depth);
    while (is_good && accept(reader, ','));
    table_free(&keys);
    return is_good &&
           (accept(reader, closer) || fail(reader, is_list ? "',' or ']'" : "',' or '}'"));
}

static YamlNode *read_value(JsonReader *reader, size_t depth)
{
    char first = peek(reader);
    YamlNode *node = ARENA_NEW(reader->arena, YamlNode);
    *node = (YamlNode){.place = here(reader), .flow = true, .text = ""};
    node->start = (size_t)(reader->next - reader->source->text);
    bool is_good = first == '{' || first == '[' ? read_collection(reader, node, depth + 1)
                   : accept(reader, '"')        ? read_string(reader, node)
                                                : read_word(reader, node);
    node->end = (size_t)(reader->next - reader->source->text);
    node->place.bytes = (uint32_t)(node->end - node->start);
    return is_good ? node : NULL;
}

static YamlNode *read_source(Arena *arena, const Source *source, bool is_loose,
                             Diagnostics *diagnostics)
{
    JsonReader reader = {arena,
                         source,
                         diagnostics,
                         is_loose,
                         .next = source->text,
                         .counted = source->text,
                         .place = source_place(source, 0)};
    YamlNode *root = read_value(&reader, 0);
    buffer_free(&reader.text);
    const char *end = source->index ? "the end of the file after the value"
                                    : "the end of the line after the object";
    return root && (peek(&reader) == '\0' || fail(&reader, end)) ? root : NULL;
}

YamlNode *json_read(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    return read_source(arena, source, false, diagnostics);
}

YamlNode *json_read_loosely(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    return read_source(arena, source, true, diagnostics);
}
