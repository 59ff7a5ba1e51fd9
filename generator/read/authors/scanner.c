#include "read/authors/scanner.h"

#include "support/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { HEX_DIGITS = 4 };

static void stop(Scanner *scanner)
{
    scanner->has_failed = true;
    scanner->kind = SCANNED_END;
    scanner->start = scanner->end = scanner->source->length;
}

static void fail_unclosed(Scanner *scanner, const char *what)
{
    diagnostics_error(scanner->importer->diagnostics, scanner_place(scanner),
                      "this %s is never closed", what);
    stop(scanner);
}

static bool is_letter(char character)
{
    return isalnum((unsigned char)character) || character == '_' || (character & 0x80) != 0;
}

// Stops at a comment that is never closed.
static const char *skip_blanks(const char *at)
{
    for (;;) {
        at += strspn(at, " \t\n\f");
        if (at[0] == '/' && at[1] == '/')
            at += strcspn(at, "\n");
        else if (at[0] == '/' && at[1] == '*' && strstr(at + 2, "*/"))
            at = strstr(at + 2, "*/") + 2;
        else
            return at;
    }
}

static void advance(Scanner *scanner)
{
    const char *text = scanner->source->text;
    const char *at = skip_blanks(text + scanner->end);
    const char *end = *at ? at + 1 : at;
    scanner->start = (size_t)(at - text);
    scanner->kind = *at ? SCANNED_SIGN : SCANNED_END;
    if (utf8_is_curly_quote(at)) {
        diagnostics_error(scanner->importer->diagnostics, scanner_place(scanner),
                          "this is a curly quote; type a straight one");
        stop(scanner);
        return;
    }
    if (is_letter(*at) || (*at == '^' && is_letter(at[1]))) { // ^ makes a name of a keyword
        scanner->kind = SCANNED_WORD;
        while (is_letter(*end))
            end++;
    } else if (*at == '"' || *at == '\'') {
        scanner->kind = SCANNED_STRING;
        while (*end && *end != *at)
            end += *end == '\\' && end[1] ? 2 : 1;
        if (!*end++) {
            fail_unclosed(scanner, "string");
            return;
        }
    } else if (at[0] == '/' && at[1] == '*') {
        fail_unclosed(scanner, "comment");
        return;
    }
    scanner->end = (size_t)(end - text);
}

Scanner scanner_open(const Importer *importer, const Source *source)
{
    Scanner scanner = {.importer = importer, .source = source};
    advance(&scanner);
    return scanner;
}

Place scanner_place(const Scanner *scanner)
{
    return source_place(scanner->source, scanner->start);
}

bool scanner_is_at(const Scanner *scanner, const char *text)
{
    size_t length = scanner->end - scanner->start;
    return strlen(text) == length &&
           memcmp(scanner->source->text + scanner->start, text, length) == 0;
}

bool scanner_accept(Scanner *scanner, const char *text)
{
    bool is_there = scanner_is_at(scanner, text);
    if (is_there)
        advance(scanner);
    return is_there;
}

void scanner_expect(Scanner *scanner, const char *text)
{
    if (!scanner_accept(scanner, text))
        scanner_fail(scanner, arena_printf(scanner->importer->arena, "'%s'", text));
}

void scanner_fail(Scanner *scanner, const char *what)
{
    if (scanner->has_failed)
        return;
    const char *found = scanner->kind == SCANNED_END ? "the end of the file" : "a string";
    if (scanner->kind == SCANNED_WORD || scanner->kind == SCANNED_SIGN)
        found =
            arena_printf(scanner->importer->arena, "'%.*s'", (int)(scanner->end - scanner->start),
                         scanner->source->text + scanner->start);
    diagnostics_error(scanner->importer->diagnostics, scanner_place(scanner), "expected %s, not %s",
                      what, found);
    stop(scanner);
}

static char unescaped(char letter)
{
    static const char letters[] = "ntrbf", meanings[] = "\n\t\r\b\f";
    const char *known = strchr(letters, letter);
    return *(known ? &meanings[known - letters] : &letter);
}

// Eclipse writes a letter beyond ASCII as \uXXXX. Returns 0 for any other text.
static uint32_t escaped_character(const char *at)
{
    if (at[0] != '\\' || at[1] != 'u' || strspn(at + 2, "0123456789abcdefABCDEF") < HEX_DIGITS)
        return 0;
    char digits[HEX_DIGITS + 1] = {0};
    uint32_t character = (uint32_t)strtoul(memcpy(digits, at + 2, HEX_DIGITS), NULL, 16);
    return character == 0 || (character >= 0xD800 && character <= 0xDFFF) ? UTF8_REPLACEMENT
                                                                          : character;
}

// Appends the character at `at`, and returns how many bytes it took there.
static size_t take_character(Buffer *text, const char *at)
{
    uint32_t character = escaped_character(at);
    if (character) {
        utf8_append(text, character);
        return 2 + HEX_DIGITS;
    }
    if (*at != '\\') {
        buffer_append_char(text, *at);
        return 1;
    }
    buffer_append_char(text, unescaped(at[1]));
    return 2;
}

YamlNode *scanner_take(Scanner *scanner, Scanned kind, const char *what)
{
    Arena *arena = scanner->importer->arena;
    YamlNode *node = yaml_new_scalar(arena, scanner_place(scanner), "");
    if (scanner->kind != kind) {
        scanner_fail(scanner, what);
        return node;
    }
    const char *file = scanner->source->text;
    size_t at = scanner->start + !is_letter(file[scanner->start]);
    size_t end = scanner->end - (kind == SCANNED_STRING);
    Buffer text = {0};
    uint32_t *offsets = ARENA_ARRAY(arena, uint32_t, end - at + 1);
    for (size_t length; at < end; at += length) {
        length = take_character(&text, file + at);
        while (node->length < text.length)
            offsets[node->length++] = (uint32_t)at;
    }
    offsets[node->length] = (uint32_t)end;
    node->text = arena_take(arena, &text);
    node->offsets = offsets;
    advance(scanner);
    return node;
}
