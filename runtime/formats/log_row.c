#include "formats/log_row.h"

#include "support/utf8.h"

#include <string.h>
#include <strings.h>

enum { WATCH_MILLISECONDS = 50 };

LineResult row_read_line(Row *row)
{
    const LogWatch *watch = &row->watch;
    LineResult result = LINE_TIMEOUT;
    while (result == LINE_TIMEOUT) {
        result = line_reader_next_within(row->lines, &row->line,
                                         watch->must_stop ? WATCH_MILLISECONDS : -1);
        if (result != LINE_ERROR && watch->must_stop && watch->must_stop(watch->context))
            return LINE_ERROR;
    }
    if (result == LINE_READ && !row->line.ended)
        diagnostics_warning(row->diagnostics, line_reader_place(row->lines, row->line.length),
                            "the log does not end with a newline; it may have been cut");
    return result;
}

void row_begin(Row *row)
{
    row->place = line_reader_place(row->lines, 0);
    row->fields.count = 0;
}

Place row_place(const Row *row, const Field *field, size_t offset)
{
    if (!field)
        return row->place;
    Place place = field->place;
    place.column += (uint32_t)utf8_count(field->text, strnlen(field->text, offset));
    return place;
}

const Field *row_find(const Row *row, Column column)
{
    for (size_t i = 0; i < row->fields.count; i++)
        if (row->fields.items[i].column == column)
            return &row->fields.items[i];
    return NULL;
}

bool row_is_empty(const Row *row)
{
    for (size_t i = 0; i < row->fields.count; i++)
        if (*row->fields.items[i].text)
            return false;
    return true;
}

const char *row_text_of(const Row *row, Column column)
{
    const Field *field = row_find(row, column);
    return field ? field->text : "";
}

const char *row_column_name(Column column)
{
    static const char *const names[] = {"step", "channel", "direction", "message"};
    return names[column];
}

Column row_column_named(const char *name)
{
    Column column = COLUMN_STEP;
    while (column < COLUMN_OTHER && strcasecmp(name, row_column_name(column)) != 0)
        column++;
    return column;
}

bool row_check_columns(const Row *row)
{
    bool is_seen[COLUMN_OTHER + 1] = {false};
    for (size_t i = 0; i < row->fields.count; i++) {
        const Field *field = &row->fields.items[i];
        if (field->column != COLUMN_OTHER && is_seen[field->column]) {
            diagnostics_error(row->diagnostics, row_place(row, field, 0), "'%s' is there twice",
                              row_column_name(field->column));
            return false;
        }
        is_seen[field->column] = true;
    }
    return true;
}
