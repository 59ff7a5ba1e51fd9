// Straight quotes work as in RFC 4180. Curly ones, which word processors put in, quote a cell only
// if the quote that matches the first one ends a cell on the same line. Otherwise they are text, so
// that a note such as `“Reset” pressed` cannot swallow the cells after it.
#include "formats/csv.h"

#include "support/limits.h"
#include "support/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// The limit on nesting keeps a line of unclosed quotes from being searched again and again.
enum { CURLY_BYTES = 3, DEEPEST_CURLY = 3 };

typedef struct {
    Csv *csv;
    const char *next;
    const char *counted; // the byte that `place` is of
    Place place;
    Place first; // of the record
} Splitter;

static Place place_of(Splitter *splitter, const char *at)
{
    for (; splitter->counted < at; splitter->counted++)
        splitter->place.column += !utf8_is_continuation(*splitter->counted);
    return splitter->place;
}

static size_t quote_length(const char *text)
{
    return *text == '"' ? 1 : *text == '\xE2' && utf8_is_curly_quote(text) ? CURLY_BYTES : 0;
}

static const char *skip_blanks(const Csv *csv, const char *next)
{
    while ((*next == ' ' || *next == '\t') && *next != csv->separator)
        next++;
    return next;
}

static bool ends_cell(const Csv *csv, const char *next)
{
    return *next == '\0' || *next == csv->separator;
}

// Starts the record's cells anew.
static Splitter begin(Csv *csv, const char *line, Place place)
{
    csv->cells.count = 0;
    buffer_clear(&csv->texts);
    return (Splitter){csv, line, line, place, place};
}

// The texts may move until the record is whole, so only then do the cells get theirs.
static void give_texts(Csv *csv)
{
    char *text = csv->texts.data;
    for (size_t i = 0; i < csv->cells.count; i++) {
        size_t length = strlen(text);
        for (size_t end = length; end > 0 && isspace((unsigned char)text[end - 1]); end--)
            text[end - 1] = '\0';
        const char *start = text;
        while (isspace((unsigned char)*start))
            start++;
        csv->cells.items[i].text = start;
        text += length + 1;
    }
}

static void end_cell(Csv *csv, CsvCell cell)
{
    buffer_append_char(&csv->texts, '\0');
    ARRAY_PUSH(csv->cells, cell);
}

// Languages differ in which curly quote opens, so a quote after a blank or separator does.
static const char *find_curly_end(const Csv *csv, const char *open)
{
    size_t depth = 1;
    for (const char *at = open + CURLY_BYTES; *at && depth > 0 && depth <= DEEPEST_CURLY; at++) {
        size_t length = quote_length(at);
        if (length == 0 || utf8_straight_quote(at) != utf8_straight_quote(open))
            continue;
        bool is_last = ends_cell(csv, skip_blanks(csv, at + length));
        if (is_last && depth == 1)
            return at;
        if (!is_last && (at[-1] == ' ' || at[-1] == csv->separator))
            depth++;
        else if (!isalpha((unsigned char)at[length])) // else an apostrophe
            depth--;
    }
    return NULL;
}

static bool continue_on_next_line(Splitter *splitter)
{
    Csv *csv = splitter->csv;
    LineResult result = csv->texts.length > LIMIT_LINE_BYTES
                            ? LINE_END
                            : csv->next_line(csv->context, &splitter->next);
    if (result == LINE_END)
        diagnostics_error(csv->diagnostics, splitter->first, "a quote in this row is never closed");
    buffer_append_char(&csv->texts, '\n');
    splitter->counted = splitter->next;
    splitter->place = (Place){splitter->place.source, splitter->place.line + 1, 1, 0};
    return result == LINE_READ;
}

// Starts after the opening quote.
static bool read_quoted(Splitter *splitter)
{
    Csv *csv = splitter->csv;
    for (;;) {
        size_t length = strcspn(splitter->next, "\"");
        buffer_append_bytes(&csv->texts, splitter->next, length);
        splitter->next += length;
        if (*splitter->next == '\0') {
            if (!continue_on_next_line(splitter))
                return false;
        } else if (splitter->next[1] == '"') {
            buffer_append_char(&csv->texts, '"');
            splitter->next += 2;
        } else {
            break;
        }
    }
    splitter->next = skip_blanks(csv, splitter->next + 1);
    if (ends_cell(csv, splitter->next))
        return true;
    if (splitter->place.line != splitter->first.line)
        diagnostics_error(csv->diagnostics, splitter->first, "a quote in this row is not closed");
    else
        diagnostics_error(csv->diagnostics, place_of(splitter, splitter->next),
                          "unexpected text after a closing quote");
    return false;
}

static const char *find_plain_end(const Csv *csv, const char *start)
{
    const char *end = strchrnul(start, csv->separator);
    if (csv->cells.count + 1 == csv->angled_column && memchr(start, '<', (size_t)(end - start)) &&
        strchr(start, '>'))
        end = strchrnul(strchr(start, '>'), csv->separator);
    return end;
}

static bool read_cell(Splitter *splitter)
{
    Csv *csv = splitter->csv;
    const char *start = skip_blanks(csv, splitter->next);
    size_t quote = quote_length(start);
    const char *end = quote == CURLY_BYTES ? find_curly_end(csv, start) : NULL;
    CsvCell cell = {.is_quoted = quote == 1 || end};
    start += cell.is_quoted ? quote : 0;
    cell.place = place_of(splitter, start);
    if (quote == 1) {
        splitter->next = start;
        if (!read_quoted(splitter))
            return false;
    } else {
        end = end ? end : find_plain_end(csv, start);
        buffer_append_bytes(&csv->texts, start, (size_t)(end - start));
        splitter->next = cell.is_quoted ? skip_blanks(csv, end + quote_length(end)) : end;
    }
    end_cell(csv, cell);
    return true;
}

bool csv_split(Csv *csv, const char *line, Place place)
{
    Splitter splitter = begin(csv, line, place);
    do {
        if (!read_cell(&splitter))
            return false;
    } while (*splitter.next++ != '\0');
    give_texts(csv);
    return true;
}

static void split_loosely(Csv *csv, const char *line, Place place, char separator)
{
    Splitter splitter = begin(csv, line, place);
    csv->separator = separator;
    bool is_in_quotes = false;
    for (const char *next = line;; next++) {
        if (quote_length(next)) {
            is_in_quotes ^= *next == '"';
            next += quote_length(next) - 1;
        } else if (*next != '\0' && (is_in_quotes || *next != separator)) {
            buffer_append_char(&csv->texts, *next);
        } else {
            end_cell(csv, (CsvCell){.place = splitter.place});
            if (*next == '\0')
                break;
            place_of(&splitter, next + 1);
        }
    }
    give_texts(csv);
}

// A spreadsheet that saves the line again may quote it, or pad it with separators.
static char declared_separator(const char *line)
{
    line += *line == '"';
    if (strncasecmp(line, "sep=", 4) != 0 || !line[4] || line[4] == '"' ||
        !(ispunct((unsigned char)line[4]) || line[4] == '\t'))
        return '\0';
    if (line[5 + strspn(line + 5, "\",;\t| ")] != '\0')
        return '\0';
    return line[4];
}

void csv_split_header(Csv *csv, const char *line, Place place, size_t (*rate)(const Csv *csv))
{
    if (declared_separator(line)) {
        csv->declared = declared_separator(line);
        csv->cells.count = 0;
        return;
    }
    // A file that was saved again may keep a `sep=` line that is no longer true.
    const char separators[] = {csv->declared, ',', ';', '\t', '|'};
    size_t best = csv->declared ? 0 : 1, best_rating = 0;
    for (size_t i = best; i < COUNT_OF(separators); i++) {
        split_loosely(csv, line, place, separators[i]);
        size_t rating = rate(csv);
        if (rating > best_rating) {
            best = i;
            best_rating = rating;
        }
    }
    split_loosely(csv, line, place, separators[best]);
}

bool csv_is_label_of_totals(const char *text, bool may_go_on)
{
    static const char *const words[] = {"total",  "totals",  "subtotal", "grand",   "sum",
                                        "count",  "average", "summary",  "summe",   "gesamt",
                                        "totale", "totaal",  "suma",     "ergebnis"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t length = strlen(words[i]);
        if (strncasecmp(text, words[i], length) != 0)
            continue;
        const char *rest = text + length;
        if (rest[strspn(rest, " :=0123456789")] == '\0' || (may_go_on && strchr(" :", *rest)))
            return true;
    }
    return false;
}

void csv_free(Csv *csv)
{
    free(csv->cells.items);
    buffer_free(&csv->texts);
}
