// The header of a CSV log, below any lines of title, and its records as rows.
#include "formats/log_row.h"

#include "support/limits.h"

#include <ctype.h>
#include <string.h>

static const Column needed[] = {COLUMN_STEP, COLUMN_CHANNEL, COLUMN_MESSAGE};

static bool has_column(const Csv *csv, Column column)
{
    for (size_t i = 0; i < csv->cells.count; i++)
        if (row_column_named(csv->cells.items[i].text) == column)
            return true;
    return false;
}

static size_t count_needed(const Csv *csv)
{
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        count += has_column(csv, needed[i]);
    return count;
}

typedef struct {
    Place first;
    Place nearest; // a line that lacks only one column
    Column missing;
    bool has_met_message;
} HeaderSearch;

static bool is_header(Row *row, HeaderSearch *search)
{
    row_begin(row);
    csv_split_header(&row->csv, row->line.text, row->place, count_needed);
    size_t count = count_needed(&row->csv);
    for (size_t i = 0; count + 1 == COUNT_OF(needed) && i < COUNT_OF(needed); i++) {
        if (!has_column(&row->csv, needed[i])) {
            search->nearest = row->place;
            search->missing = needed[i];
        }
    }
    search->has_met_message = row_is_in_text(row, row->line.text, false);
    return count == COUNT_OF(needed);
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

static LineResult next_line_of_cell(void *context, const char **line)
{
    Row *row = context;
    LineResult result = row_read_line(row);
    *line = row->line.text;
    return result;
}

bool row_read_csv_header(Row *row)
{
    Csv *csv = &row->csv;
    *csv = (Csv){.next_line = next_line_of_cell, .context = row, .diagnostics = row->diagnostics};
    HeaderSearch search = {.first = line_reader_place(row->lines, 0)};
    for (size_t titles = 0; !is_header(row, &search); titles++) {
        bool gives_up = search.has_met_message || titles == LIMIT_TITLE_LINES;
        LineResult result = gives_up ? LINE_END : row_read_line(row);
        if (result == LINE_END)
            report_no_header(row, &search);
        if (result != LINE_READ)
            return false;
    }
    for (size_t i = 0; i < csv->cells.count; i++) {
        const char *name = arena_text(&row->arena, csv->cells.items[i].text);
        Field field = {row_column_named(name), name, name, .place = csv->cells.items[i].place};
        ARRAY_PUSH(row->fields, field);
        ARRAY_PUSH(row->header, field);
        if (field.column == COLUMN_MESSAGE)
            csv->angled_column = i + 1;
    }
    return row_check_columns(row);
}

// Whether an unquoted 1,000 may have become this field and the next.
static bool may_be_split_number(const Row *row, const Field *field)
{
    const char *text = field->text;
    return row->csv.separator == ',' && !field->is_quoted && !field[1].is_quoted &&
           (field->column == COLUMN_STEP || field->column == COLUMN_MESSAGE) && *text &&
           text[strspn(text, "+-0123456789")] == '\0' && strspn(field[1].text, "0123456789") == 3;
}

// Empty fields beyond the header are harmless, unless a number's comma has pushed them there.
static bool check_long_row(Row *row)
{
    const Field *surplus = NULL;
    for (size_t i = row->fields.count; i-- > 0;) {
        const Field *field = &row->fields.items[i];
        if (i + 1 < row->fields.count && may_be_split_number(row, field)) {
            diagnostics_error(row->diagnostics, field->place,
                              "the row has more fields than the header; if '%s,%s' is one number, "
                              "write it without the comma",
                              field->text, field[1].text);
            return false;
        }
        if (i >= row->header.count && *field->text)
            surplus = field;
    }
    if (surplus)
        diagnostics_error(row->diagnostics, surplus->place,
                          "the row has %zu fields, but the header has %zu", row->fields.count,
                          row->header.count);
    row->fields.count = row->header.count;
    return !surplus;
}

// A row may end after its step, or after its channel and message. If it ends between them, it may
// have left out any of the fields, so nothing tells which column a text after the step is of.
static bool check_short_row(const Row *row)
{
    const Field *step = row_find(row, COLUMN_STEP);
    if (!step || *row_text_of(row, COLUMN_CHANNEL) ||
        (row_find(row, COLUMN_CHANNEL) && row_find(row, COLUMN_MESSAGE)))
        return true;
    for (const Field *field = step + 1; field < row->fields.items + row->fields.count; field++) {
        if (*field->text) {
            diagnostics_error(row->diagnostics, field->place,
                              "the row has %zu fields, but the header has %zu", row->fields.count,
                              row->header.count);
            return false;
        }
    }
    return true;
}

// Long printouts repeat their header.
static bool repeats_header(const Row *row)
{
    for (size_t i = 0; i < row->fields.count; i++)
        if (strcmp(row->fields.items[i].text, row->fields.items[i].name) != 0)
            return false;
    return row->fields.count == row->header.count;
}

bool row_read_csv(Row *row)
{
    row_begin(row);
    if (!csv_split(&row->csv, row->line.text, row->place))
        return false;
    size_t count = row->csv.cells.count;
    GROW(row->fields.items, row->fields.capacity, count);
    for (size_t i = 0; i < count; i++) {
        const CsvCell *cell = &row->csv.cells.items[i];
        const Field *head = i < row->header.count ? &row->header.items[i] : NULL;
        row->fields.items[i] = (Field){head ? head->column : COLUMN_OTHER, head ? head->name : "",
                                       cell->text, cell->place, .is_quoted = cell->is_quoted};
    }
    row->fields.count = count;
    if (count > row->header.count ? !check_long_row(row)
                                  : count < row->header.count && !check_short_row(row))
        return false;
    if (repeats_header(row)) {
        row->fields.count = 0;
    } else if (*row_text_of(row, COLUMN_CHANNEL)) {
        unsigned char first = (unsigned char)*row->fields.items[0].text;
        row->starts_with_number |= isdigit(first) != 0;
        row->starts_with_word |= first && !isdigit(first);
    }
    return true;
}
