// One line of JSON Lines. The YAML reader is made for whole files, and it lets through
// much that is no JSON.
#include "formats/log_row.h"

#include "support/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Row *row;
    const char *next;
} Scanner;

static bool fail(const Scanner *scanner, const char *expected)
{
    const Row *row = scanner->row;
    const char *next = scanner->next;
    diagnostics_error(row->diagnostics,
                      line_reader_place(row->lines, (size_t)(next - row->line.text)),
                      "expected %s%s", expected,
                      *next == '\0' ? ", but the line ends; each line must be a whole JSON object"
                      : utf8_is_curly_quote(next) ? "; JSON needs straight quotes, not curly ones"
                                                  : "");
    return false;
}

static void skip_blanks(Scanner *scanner)
{
    while (*scanner->next == ' ' || *scanner->next == '\t')
        scanner->next++;
}

static bool accept(Scanner *scanner, char wanted)
{
    skip_blanks(scanner);
    if (*scanner->next != wanted)
        return false;
    scanner->next++;
    return true;
}

// Reads \uXXXX, and gives 0 if something else is there.
static uint32_t read_code_unit(Scanner *scanner)
{
    const char *next = scanner->next;
    char digits[5] = {0};
    if (next[0] != '\\' || next[1] != 'u')
        return 0;
    for (size_t i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)next[2 + i]))
            return 0;
        digits[i] = next[2 + i];
    }
    scanner->next += 6;
    uint32_t unit = (uint32_t)strtoul(digits, NULL, 16);
    return unit == 0 ? UTF8_REPLACEMENT : unit;
}

static bool read_escape(Scanner *scanner)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    Buffer *texts = &scanner->row->texts;
    const char *letter = scanner->next[1] ? strchr(letters, scanner->next[1]) : NULL;
    if (letter) {
        buffer_append_char(texts, meanings[letter - letters]);
        scanner->next += 2;
        return true;
    }
    uint32_t character = read_code_unit(scanner);
    if (character == 0)
        return fail(scanner, "an escape such as \\n or \\u00e9");
    Scanner ahead = *scanner;
    uint32_t low = character >> 10 == 0xD800 >> 10 ? read_code_unit(&ahead) : 0;
    if (low >> 10 == 0xDC00 >> 10) {
        character = 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
        *scanner = ahead;
    }
    utf8_append(texts, character >> 11 == 0xD800 >> 11 ? UTF8_REPLACEMENT : character);
    return true;
}

// Starts after the opening quote.
static bool read_string(Scanner *scanner)
{
    for (;;) {
        size_t length = strcspn(scanner->next, "\"\\");
        buffer_append_bytes(&scanner->row->texts, scanner->next, length);
        scanner->next += length;
        if (*scanner->next != '\\')
            return accept(scanner, '"') || fail(scanner, "a closing quote");
        if (!read_escape(scanner))
            return false;
    }
}

// A list or object is kept as it is written.
static bool read_nested(Scanner *scanner)
{
    Buffer *texts = &scanner->row->texts;
    const char *start = scanner->next;
    size_t length = texts->length;
    size_t depth = 0;
    do {
        char character = *scanner->next;
        if (character == '\0')
            return fail(scanner, "a closing bracket");
        scanner->next++;
        depth += character == '{' || character == '[';
        depth -= character == '}' || character == ']';
        if (character == '"' && !read_string(scanner))
            return false;
    } while (depth > 0);
    buffer_truncate(texts, length);
    buffer_append_bytes(texts, start, (size_t)(scanner->next - start));
    return true;
}

static bool read_value(Scanner *scanner, Field *field)
{
    Row *row = scanner->row;
    field->is_quoted = accept(scanner, '"');
    field->offset = (size_t)(scanner->next - row->line.text);
    if (field->is_quoted)
        return read_string(scanner);
    if (*scanner->next == '{' || *scanner->next == '[')
        return field->column == COLUMN_OTHER
                   ? read_nested(scanner)
                   : fail(scanner, "a text or number, not a list or object");
    const char *word = scanner->next;
    size_t length = strcspn(word, " \t,}\"");
    bool is_null = length == 4 && memcmp(word, "null", 4) == 0;
    bool is_truth = (length == 4 && memcmp(word, "true", 4) == 0) ||
                    (length == 5 && memcmp(word, "false", 5) == 0);
    if (!is_null && !is_truth && (length == 0 || strspn(word, "+-.0123456789eE") != length))
        return fail(scanner, "a JSON value; a text needs double quotes");
    buffer_append_bytes(&row->texts, word, is_null ? 0 : length);
    scanner->next += length;
    return true;
}

static bool read_member(Scanner *scanner)
{
    Row *row = scanner->row;
    Field field = {0};
    size_t start = row->texts.length;
    if (!accept(scanner, '"'))
        return fail(scanner, "a key in double quotes");
    if (!read_string(scanner))
        return false;
    field.name = row_end_text(row, start);
    field.column = row_column_named(row_text(row, field.name));
    if (!accept(scanner, ':'))
        return fail(scanner, "':'");
    start = row->texts.length;
    if (!read_value(scanner, &field))
        return false;
    field.text = row_end_text(row, start);
    ARRAY_PUSH(row->fields, field);
    return true;
}

// With no header to check, a message under other keys would pass for a step without messages.
static bool check_for_hidden_message(const Row *row)
{
    if (row_find(row, COLUMN_CHANNEL))
        return true;
    for (size_t i = 0; i < row->fields.count; i++) {
        const Field *field = &row->fields.items[i];
        const char *name = row_text(row, field->name);
        const char *text = row_text(row, field->text);
        bool is_nested = !field->is_quoted && (*text == '{' || *text == '[');
        if (field->column == COLUMN_OTHER &&
            (is_nested || row_is_channel(row, name) || row_is_channel(row, text))) {
            diagnostics_error(row->diagnostics, row_place(row, field, 0),
                              "'%.80s' seems to hold a message, but the row has no key 'channel'; "
                              "if it has no message, add \"channel\": null",
                              name);
            return false;
        }
    }
    return true;
}

bool json_read_row(Row *row)
{
    Scanner scanner = {row, row->line.text};
    row_begin(row);
    if (accept(&scanner, '\0'))
        return true;
    if (!accept(&scanner, '{'))
        return fail(&scanner, "'{': each line must be a whole JSON object");
    if (!accept(&scanner, '}')) {
        do {
            if (!read_member(&scanner))
                return false;
        } while (accept(&scanner, ','));
        if (!accept(&scanner, '}'))
            return fail(&scanner, "',' or '}'");
    }
    if (!accept(&scanner, '\0'))
        return fail(&scanner, "the end of the line after the object");
    return row_check_columns(row) && check_for_hidden_message(row);
}
