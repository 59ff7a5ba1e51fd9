// A row's position is its index in the model, so a row too many or too few shifts all below it
// without a sign. Titles, comments, spacers and repeated headers are passed over only where they
// cannot be data; whatever might be either is an error.
#include "read/tables.h"

#include "formats/csv.h"
#include "support/limits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define BETWEEN_ITEMS " \t\n;"

typedef struct {
    FileReader *files;
    Diagnostics *diagnostics;
    const YamlNode *wanted; // the column's name
    bool has_lists;

    const Source *source;
    size_t next; // the offset of the line after `line`
    Buffer line;
    Place place; // of `line`
    Csv csv;

    ARRAY(const char *) header;
    size_t named_columns; // up to the last that has a name
    size_t column;

    YamlNode *rows;
    size_t first_width;       // how many cells the first row has
    size_t labels;            // rows whose first cell is filled
    size_t numbered;          // and those in which it counts on from the first row's
    double first_number, sum; // the sum is of the column that is read
    Place blank;              // the first empty row that no other row has followed yet
    Place enclosed;           // the first one between rows
    Place last;               // the last row
    bool last_is_note; // it has a word for a number, or no label and the sum of the rows above
} TableReader;

static LineResult next_line(void *context, const char **line)
{
    TableReader *table = context;
    if (table->next >= table->source->length)
        return LINE_END;
    const char *start = table->source->text + table->next;
    size_t length = strcspn(start, "\n");
    table->place = source_place(table->source, table->next);
    table->next += length + 1;
    if (length > LIMIT_LINE_BYTES) {
        diagnostics_error(table->diagnostics, table->place,
                          "this line is too long; the limit is %d MiB", LIMIT_LINE_BYTES >> 20);
        return LINE_ERROR;
    }
    buffer_clear(&table->line);
    buffer_append_bytes(&table->line, start, length);
    *line = buffer_text(&table->line);
    return LINE_READ;
}

static bool refuse(const TableReader *table, Place place, const char *why)
{
    diagnostics_error(table->diagnostics, place, "%s", why);
    return false;
}

static size_t count_filled(const Csv *csv)
{
    size_t count = 0;
    for (size_t i = 0; i < csv->cells.count; i++)
        count += *csv->cells.items[i].text != '\0';
    return count;
}

// From `start` on; the count of cells if there is none. Case matters only where it tells two apart.
static size_t find_column(const Csv *csv, size_t start)
{
    const char *name = ((const TableReader *)csv->context)->wanted->text;
    int (*compare)(const char *, const char *) = strcasecmp;
    for (size_t i = 0; i < csv->cells.count; i++)
        if (strcmp(csv->cells.items[i].text, name) == 0)
            compare = strcmp;
    while (start < csv->cells.count && compare(csv->cells.items[start].text, name) != 0)
        start++;
    return start;
}

static size_t rate_header(const Csv *csv)
{
    return find_column(csv, 0) < csv->cells.count ? SIZE_MAX : count_filled(csv);
}

static void report_no_column(TableReader *table, size_t widest)
{
    const char *line = "";
    table->next = widest;
    next_line(table, &line);
    csv_split_header(&table->csv, line, table->place, rate_header);
    Suggestion suggestion = {.word = table->wanted->text};
    for (size_t i = 0; i < table->csv.cells.count; i++)
        suggestion_consider(&suggestion, table->csv.cells.items[i].text);
    diagnostics_error(table->diagnostics, table->wanted->place, "'%s' has no column '%s'%s",
                      table->source->path, table->wanted->text, suggestion_text(&suggestion));
    if (*line)
        diagnostics_note(table->diagnostics, table->place,
                         "this seems to be its header; the limit is %d lines of title above one",
                         LIMIT_TITLE_LINES);
}

// The offset of the header, or SIZE_MAX after an error. The column's name alone on a line may be a
// title, if a wider line has it too before any number comes.
static size_t find_header(TableReader *table)
{
    Csv *csv = &table->csv;
    size_t alone = SIZE_MAX, widest = 0, most = 0;
    for (size_t titles = 0; titles <= LIMIT_TITLE_LINES; titles++) {
        size_t start = table->next;
        const char *line = "";
        LineResult result = next_line(table, &line);
        if (result == LINE_ERROR)
            return SIZE_MAX;
        if (result == LINE_END || (alone != SIZE_MAX && isdigit((unsigned char)*line)))
            break;
        csv_split_header(csv, line, table->place, rate_header);
        size_t filled = count_filled(csv);
        if (find_column(csv, 0) < csv->cells.count) {
            if (filled > 1)
                return start;
            alone = alone == SIZE_MAX ? start : alone;
        } else if (filled > most) {
            most = filled;
            widest = start;
        }
    }
    if (alone == SIZE_MAX)
        report_no_column(table, widest);
    return alone;
}

static bool has_open_quote(const char *line)
{
    bool is_open = false;
    for (; *line; line++)
        is_open ^= *line == '"';
    return is_open;
}

// Sorting a sheet may move rows above its header.
static bool check_titles(TableReader *table, size_t header)
{
    Csv csv = {.next_line = next_line,
               .context = table,
               .diagnostics = &(Diagnostics){.silent = true},
               .separator = table->csv.separator};
    size_t rows = table->next;
    bool ok = true;
    const char *line = "";
    for (table->next = 0; ok && table->next < header && next_line(table, &line) == LINE_READ;) {
        if (has_open_quote(line) || !csv_split(&csv, line, table->place) ||
            csv.cells.count < table->named_columns)
            continue;
        const char *text = csv.cells.items[table->column].text;
        if (*text && text[strspn(text, DIGITS BETWEEN_ITEMS)] == '\0')
            ok = refuse(table, table->place, "this seems to be a row, but is above the header");
    }
    table->next = rows;
    csv_free(&csv);
    return ok;
}

static bool read_header(TableReader *table)
{
    Csv *csv = &table->csv;
    size_t start = table->next = find_header(table);
    const char *line = "";
    if (next_line(table, &line) != LINE_READ)
        return false;
    Place place = table->place;
    csv_split_header(csv, line, place, rate_header);
    if (has_open_quote(line) && !csv_split(csv, line, place))
        return false;
    table->column = find_column(csv, 0);
    if (table->column == csv->cells.count)
        return refuse(table, place, "a quote in this header is not closed");
    size_t again = find_column(csv, table->column + 1);
    if (again < csv->cells.count) {
        diagnostics_error(table->diagnostics, csv->cells.items[again].place,
                          "the column '%s' is there twice", table->wanted->text);
        return false;
    }
    for (size_t i = 0; i < csv->cells.count; i++) {
        Arena *arena = table->files->arena;
        ARENA_PUSH(arena, table->header, arena_text(arena, csv->cells.items[i].text));
        table->named_columns = *csv->cells.items[i].text ? i + 1 : table->named_columns;
    }
    return check_titles(table, start);
}

static bool repeats_header(const TableReader *table)
{
    const Csv *csv = &table->csv;
    for (size_t i = 0; i < csv->cells.count; i++)
        if (strcmp(csv->cells.items[i].text,
                   i < table->header.count ? table->header.items[i] : "") != 0)
            return false;
    return csv->cells.count > 1 && csv->cells.count >= table->named_columns;
}

// A row may lack the cells after ours. Empty ones beyond the header are harmless if every row has
// them; else a separator within a cell has pushed them there.
static bool check_width(TableReader *table, Place place)
{
    const Csv *csv = &table->csv;
    size_t width = csv->cells.count, expected = table->header.count;
    if (table->rows->count == 0)
        table->first_width = width;
    bool fits = width > table->column && (width == table->first_width ||
                                          (width <= expected && table->first_width <= expected));
    for (size_t i = table->named_columns; i < width; i++) {
        unsigned char first = (unsigned char)*csv->cells.items[i].text;
        if (i < expected && isdigit(first))
            return refuse(table, csv->cells.items[i].place,
                          "this number is in a column without a name; if it belongs to the cell "
                          "before, put that in quotes");
        fits &= i < expected || !first;
    }
    if (!fits && width == expected) {
        width = table->first_width;
        place = table->rows->items[0]->place;
    }
    if (!fits)
        diagnostics_error(table->diagnostics, place, "the row has %zu %s, but the header has %zu%s",
                          width, width == 1 ? "cell" : "cells", expected,
                          width > expected ? "; put a cell that holds a separator in quotes" : "");
    return fits;
}

static bool check_unread_cells(const TableReader *table, Place place)
{
    const Csv *csv = &table->csv;
    for (size_t i = 0; i < csv->cells.count; i++) {
        const CsvCell *cell = &csv->cells.items[i];
        const char *separator = strrchr(cell->text, csv->separator);
        // Two ditto marks make one cell of all between them.
        if (table->place.line != place.line && separator &&
            (separator[1] == '\0' || *separator == '\t'))
            return refuse(table, cell->place,
                          "this quote is not closed on its line, and takes in the rows below");
        bool is_label = i < table->column || (table->column == 0 && i > 0);
        if (is_label && csv_is_label_of_totals(cell->text, i == 0))
            return refuse(table, cell->place,
                          "this seems to be a row of totals; remove it, or rename it if it is not");
    }
    return true;
}

static YamlNode *new_value(TableReader *table, const CsvCell *cell, const char *text, size_t length)
{
    Arena *arena = table->files->arena;
    YamlNode *value = yaml_new_scalar(arena, cell->place, "");
    value->text = arena_slice(arena, text, length);
    value->length = length;
    size_t start = source_offset(cell->place) + (size_t)(text - cell->text);
    if (start < table->source->length && strncmp(table->source->text + start, text, length) == 0) {
        value->place = source_place(table->source, start);
        value->plain = true;
        value->start = start;
        value->end = start + length;
    }
    table->files->table_values++;
    return value;
}

static bool add_row(TableReader *table, const CsvCell *cell)
{
    FileReader *files = table->files;
    if (!table->has_lists && !*cell->text) {
        diagnostics_error(table->diagnostics, cell->place, "this row has no value for '%s'",
                          table->wanted->text);
        return false;
    }
    YamlNode *row = table->has_lists ? yaml_new_list(files->arena, cell->place)
                                     : new_value(table, cell, cell->text, strlen(cell->text));
    files->table_values += table->has_lists;
    for (const char *at = cell->text; table->has_lists && *(at += strspn(at, BETWEEN_ITEMS));) {
        size_t length = strcspn(at, BETWEEN_ITEMS);
        yaml_append(files->arena, row, new_value(table, cell, at, length));
        at += length;
    }
    yaml_append(files->arena, table->rows, row);
    bool is_long = table->rows->count > LIMIT_TABLE_ROWS;
    files->is_past_limit = is_long || files->table_values > LIMIT_TABLE_VALUES;
    if (files->is_past_limit)
        diagnostics_error(table->diagnostics, cell->place, "too many %s; the limit is %d",
                          is_long ? "rows in this table" : "values in the model's tables",
                          is_long ? LIMIT_TABLE_ROWS : LIMIT_TABLE_VALUES);
    return !files->is_past_limit;
}

static void note_label(TableReader *table, const CsvCell *label, const CsvCell *cell)
{
    size_t above = table->rows->count;
    double number = strtod(label->text, NULL), value = strtod(cell->text, NULL);
    bool is_number = isdigit((unsigned char)*label->text);
    table->last = label->place;
    table->last_is_note =
        above > 1 && table->column > 0 &&
        (*label->text ? !is_number && table->numbered == above
                      : table->labels == above && value > 0 && value == table->sum);
    table->first_number = above == 0 ? number : table->first_number;
    table->labels += *label->text != '\0';
    table->numbered += is_number && !strpbrk(label->text, BETWEEN_ITEMS) &&
                       number == table->first_number + (double)above;
    table->sum += value;
}

static bool read_row(TableReader *table, const char *line)
{
    Csv *csv = &table->csv;
    Place place = table->place;
    if (!csv_split(csv, line, place))
        return false;
    const CsvCell *first = csv->cells.items;
    size_t filled = count_filled(csv);
    bool is_alone = csv->cells.count == 1, is_narrow = table->named_columns == 1;
    bool is_comment = filled == 1 && *first->text == '#' && (is_alone || first->text[1] == ' ');
    if (is_comment || repeats_header(table))
        return true;
    if (filled == 0 && !(is_narrow && first->is_quoted)) {
        if (!table->blank.line && (is_narrow || !is_alone))
            table->blank = place;
        return true;
    }
    if (!table->enclosed.line)
        table->enclosed = table->blank;
    if (!check_unread_cells(table, place) || !check_width(table, place))
        return false;
    note_label(table, first, &csv->cells.items[table->column]);
    return add_row(table, &csv->cells.items[table->column]);
}

// Where the first column names every row, a row without a name is none.
static void check_labels(const TableReader *table)
{
    size_t count = table->rows->count;
    bool may_be_data = table->named_columns == 1 || table->labels < count ||
                       (table->column == 0 && table->has_lists);
    if (table->enclosed.line && may_be_data)
        refuse(table, table->enclosed,
               "is this empty row part of the table? Remove it, or give the table a first column "
               "that names each row");
    else if (table->last_is_note)
        refuse(table, table->last,
               "this seems to be a row of totals or a note, as it is not named like the rows "
               "above; remove it");
}

static void read_table(TableReader *table)
{
    table->csv = (Csv){.next_line = next_line, .context = table, .diagnostics = table->diagnostics};
    LineResult result = read_header(table) ? LINE_READ : LINE_ERROR;
    for (const char *line = ""; result == LINE_READ;)
        if ((result = next_line(table, &line)) == LINE_READ && !read_row(table, line))
            result = LINE_ERROR;
    if (result == LINE_END)
        check_labels(table);
    csv_free(&table->csv);
    buffer_free(&table->line);
}

YamlNode *tables_read(FileReader *reader, const ModelFile *namer, const YamlNode *reference)
{
    static const char *const keys[] = {"file", "column", "lists", NULL};
    const YamlNode *name = yaml_get(reference, "file"), *lists = yaml_get(reference, "lists");
    TableReader table = {.files = reader,
                         .diagnostics = reader->diagnostics,
                         .wanted = yaml_get(reference, "column"),
                         .has_lists = lists && strcmp(lists->text, "true") == 0,
                         .rows = yaml_new_list(reader->arena, reference->place)};
    if (!yaml_check_keys(reference, keys, "a table", table.diagnostics))
        return table.rows;
    const ModelFile *file = NULL;
    size_t known = reader->files.count;
    if (!name || !table.wanted || table.wanted->length == 0)
        refuse(&table, reference->place,
               "a table needs 'file' and 'column', as in {file: routes.csv, column: sections}");
    else if (lists && !table.has_lists && strcmp(lists->text, "false") != 0)
        refuse(&table, lists->place, "'lists' must be true or false");
    else
        file = model_files_open(reader, namer, name);
    // Each column is a pass over the file.
    if (file && (reader->files.count > known ||
                 model_files_charge(reader, file->source->length, name->place))) {
        table.source = file->source;
        read_table(&table);
    }
    return table.rows;
}
