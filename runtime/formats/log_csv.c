// CSV as spreadsheets, test benches and people write it.
#include "formats/log_row.h"

#include "support/limits.h"
#include "support/utf8.h"

#include <ctype.h>
#include <string.h>

enum { CURLY_QUOTE_BYTES = 3 };

static const char separators[] = ",;\t|";

static size_t quote_length(const char *text)
{
    return *text == '"' ? 1 : utf8_is_curly_quote(text) ? CURLY_QUOTE_BYTES : 0;
}

static const char *skip_blanks(const Row *row, const char *next)
{
    while (*next == ' ' || (*next == '\t' && row->separator != '\t'))
        next++;
    return next;
}

static bool ends_field(const Row *row, const char *next)
{
    return *next == '\0' || *next == row->separator;
}

// Whether a field in typographic quotes ends on its line; if not, the quote is just text.
static const char *find_curly_end(const Row *row, const char *next)
{
    for (; *next; next++)
        if (quote_length(next) && ends_field(row, skip_blanks(row, next + quote_length(next))))
            return next;
    return NULL;
}

static bool continue_on_next_line(Row *row)
{
    LineResult result = row->texts.length > LIMIT_LINE_BYTES ? LINE_END : row_read_line(row);
    if (result == LINE_END)
        diagnostics_error(row->diagnostics, row->place, "a quote in this row is never closed");
    buffer_append_char(&row->texts, '\n');
    return result == LINE_READ;
}

// Starts after the opening quote. Returns what follows the field, or NULL after an error.
static const char *read_quoted(Row *row, const char *next)
{
    for (;;) {
        size_t length = strcspn(next, "\"");
        buffer_append_bytes(&row->texts, next, length);
        next += length;
        if (*next == '\0') {
            if (!continue_on_next_line(row))
                return NULL;
            next = row->line.text;
        } else if (next[1] == '"') {
            buffer_append_char(&row->texts, '"');
            next += 2;
        } else {
            break;
        }
    }
    next = skip_blanks(row, next + 1);
    if (ends_field(row, next))
        return next;
    if (row->line.number != row->place.line)
        diagnostics_error(row->diagnostics, row->place, "a quote in this row is not closed");
    else
        diagnostics_error(row->diagnostics,
                          line_reader_place(row->lines, (size_t)(next - row->line.text)),
                          "unexpected text after a closing quote");
    return NULL;
}

// The commas within a message's <...> separate nothing.
static const char *read_plain(Row *row, const char *next, Column column)
{
    const char *end = strchrnul(next, row->separator);
    if (column == COLUMN_MESSAGE && memchr(next, '<', (size_t)(end - next)) && strchr(next, '>'))
        end = strchrnul(strchr(next, '>'), row->separator);
    buffer_append_bytes(&row->texts, next, (size_t)(end - next));
    return end;
}

// A line that has no curly end for one field has none for the later ones: `endless` is its number.
static const char *read_field(Row *row, const char *next, Field *field, uint32_t *endless)
{
    size_t quote = quote_length(next);
    bool is_curly = quote > 1 && *endless != row->line.number;
    const char *curly_end = is_curly ? find_curly_end(row, next + quote) : NULL;
    if (is_curly && !curly_end)
        *endless = row->line.number;
    field->is_quoted = quote == 1 || curly_end;
    field->offset = (size_t)(next - row->line.text) + (field->is_quoted ? quote : 0);
    if (!field->is_quoted)
        return read_plain(row, next, field->column);
    if (!curly_end)
        return read_quoted(row, next + quote);
    buffer_append_bytes(&row->texts, next + quote, (size_t)(curly_end - next) - quote);
    return skip_blanks(row, curly_end + quote_length(curly_end));
}

static bool split_row(Row *row)
{
    uint32_t endless = 0;
    row_begin(row);
    for (const char *next = row->line.text;; next++) {
        size_t position = row->fields.count;
        size_t start = row->texts.length;
        Field field = position < row->header.count ? row->header.items[position]
                                                   : (Field){.column = COLUMN_OTHER};
        next = read_field(row, skip_blanks(row, next), &field, &endless);
        if (!next)
            return false;
        field.text = row_end_text(row, start);
        ARRAY_PUSH(row->fields, field);
        if (*next == '\0')
            return true;
    }
}

// A title may hold anything, a lone quote too, so this never fails or reads on.
static void split_loosely(Row *row, char separator)
{
    row_begin(row);
    row->separator = separator;
    bool is_in_quotes = false;
    size_t start = 0;
    Field field = {0};
    for (const char *next = row->line.text;; next++) {
        if (quote_length(next)) {
            is_in_quotes ^= *next == '"';
            next += quote_length(next) - 1;
        } else if (*next != '\0' && (is_in_quotes || *next != separator)) {
            buffer_append_char(&row->texts, *next);
        } else {
            field.name = field.text = row_end_text(row, start);
            field.column = row_column_named(row_text(row, field.name));
            ARRAY_PUSH(row->fields, field);
            if (*next == '\0')
                return;
            start = row->texts.length;
            field.offset = (size_t)(next + 1 - row->line.text);
        }
    }
}

// The first column that a header needs and the row lacks, or COLUMN_OTHER.
static Column missing_column(const Row *row, size_t *missing_count)
{
    static const Column needed[] = {COLUMN_MESSAGE, COLUMN_CHANNEL, COLUMN_STEP};
    Column missing = COLUMN_OTHER;
    *missing_count = 0;
    for (size_t i = 0; i < COUNT_OF(needed); i++) {
        if (!row_find(row, needed[i])) {
            missing = needed[i];
            ++*missing_count;
        }
    }
    return missing;
}

// Such a line must never be passed over as a title.
static bool looks_like_a_message(const Row *row)
{
    bool has_number = false;
    bool has_channel = false;
    for (size_t i = 0; i < row->fields.count; i++) {
        const char *text = row_text(row, row->fields.items[i].text);
        has_number |= isdigit((unsigned char)*text) != 0;
        has_channel |= row_is_channel(row, text);
    }
    return has_number && has_channel && row->fields.count >= 3;
}

typedef struct {
    Place first;
    Place nearest; // a line that lacks only one column
    Column missing;
    bool has_met_message;
} HeaderSearch;

static bool is_header(Row *row, HeaderSearch *search)
{
    for (const char *separator = separators; *separator; separator++) {
        split_loosely(row, *separator);
        size_t missing_count = 0;
        Column missing = missing_column(row, &missing_count);
        if (missing_count == 0) {
            search->has_met_message = false;
            return true;
        }
        if (missing_count == 1) {
            search->nearest = row->place;
            search->missing = missing;
        }
        search->has_met_message |= looks_like_a_message(row);
    }
    return false;
}

static void report_no_header(const Row *row, const HeaderSearch *search)
{
    if (search->nearest.line > 0)
        diagnostics_error(row->diagnostics, search->nearest, "the header has no column '%s'",
                          row_column_name(search->missing));
    else if (search->has_met_message)
        diagnostics_error(
            row->diagnostics, row->place,
            "this row has no header above it, such as step,channel,direction,message");
    else
        diagnostics_error(
            row->diagnostics, search->first,
            "found no header with the columns step, channel and message; a log is CSV "
            "with such a header below at most %d lines of title, or JSON Lines with one object on "
            "each line",
            LIMIT_TITLE_LINES);
}

bool csv_read_header(Row *row)
{
    HeaderSearch search = {.first = line_reader_place(row->lines, 0)};
    for (size_t titles = 0; !is_header(row, &search); titles++) {
        bool gives_up = search.has_met_message || titles == LIMIT_TITLE_LINES;
        LineResult result = gives_up ? LINE_END : row_read_line(row);
        if (result == LINE_END)
            report_no_header(row, &search);
        if (result != LINE_READ)
            return false;
    }
    for (size_t i = 0; i < row->fields.count; i++)
        ARRAY_PUSH(row->header, row->fields.items[i]);
    row->header_length = row->texts.length;
    return row_check_columns(row);
}

// Whether an unquoted 1,000 may have become this field and the next.
static bool may_be_split_number(const Row *row, const Field *field)
{
    const char *text = row_text(row, field->text);
    const char *rest = row_text(row, field[1].text);
    return row->separator == ',' && !field->is_quoted && !field[1].is_quoted &&
           (field->column == COLUMN_STEP || field->column == COLUMN_MESSAGE) && *text &&
           text[strspn(text, "+-0123456789")] == '\0' && strspn(rest, "0123456789") == 3;
}

// Empty fields beyond the header are harmless, unless a number's comma has pushed them there.
static bool check_width(Row *row)
{
    if (row->fields.count <= row->header.count)
        return true;
    const Field *surplus = NULL;
    for (size_t i = row->fields.count; i-- > 0;) {
        const Field *field = &row->fields.items[i];
        if (i + 1 < row->fields.count && may_be_split_number(row, field)) {
            diagnostics_error(row->diagnostics, row_place(row, field, 0),
                              "the row has more fields than the header; if '%s,%s' is one number, "
                              "write it without the comma",
                              row_text(row, field->text), row_text(row, field[1].text));
            return false;
        }
        if (i >= row->header.count && *row_text(row, field->text))
            surplus = field;
    }
    if (surplus)
        diagnostics_error(row->diagnostics, row_place(row, surplus, 0),
                          "the row has %zu fields, but the header has %zu", row->fields.count,
                          row->header.count);
    row->fields.count = row->header.count;
    return !surplus;
}

// Long printouts repeat their header.
static bool repeats_header(const Row *row)
{
    for (size_t i = 0; i < row->fields.count; i++)
        if (strcmp(row_text(row, row->fields.items[i].text),
                   row_text(row, row->fields.items[i].name)) != 0)
            return false;
    return row->fields.count == row->header.count;
}

bool csv_read_row(Row *row)
{
    if (!split_row(row) || !check_width(row))
        return false;
    if (repeats_header(row))
        row->fields.count = 0;
    return true;
}
