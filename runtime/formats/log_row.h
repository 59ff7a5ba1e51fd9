// The rows of a system log as plain text, whichever its format. For the log's reader only.
#ifndef DSTM_FORMATS_LOG_ROW_H
#define DSTM_FORMATS_LOG_ROW_H

#include "formats/log.h"
#include "support/source.h"

typedef enum { COLUMN_STEP, COLUMN_CHANNEL, COLUMN_DIRECTION, COLUMN_MESSAGE, COLUMN_OTHER } Column;

typedef struct {
    Column column;
    size_t name, text; // where each starts in Row.texts; neither has blanks around it
    size_t offset;     // of the text in its line
    bool is_quoted;
} Field;

typedef struct {
    LineReader *lines;
    const Names *names;
    LogWatch watch;
    Diagnostics *diagnostics;

    Line line;    // the row's last
    Place place;  // its first
    Buffer texts; // each terminated
    ARRAY(Field) fields;

    char separator; // of CSV; 0 for JSON Lines
    ARRAY(Field) header;
    size_t header_length; // the header's texts stay at the start of `texts`
} Row;

// Reads the next line, and warns if it has no line end.
LineResult row_read_line(Row *row);

// Empties the row, which then starts at the line last read.
void row_begin(Row *row);

// Ends the text that began at `start` in Row.texts, and returns its start without blanks.
size_t row_end_text(Row *row, size_t start);

static inline const char *row_text(const Row *row, size_t start)
{
    return row->texts.data + start;
}

// The place of a byte in a field's text, or of the row if it has no such field.
Place row_place(const Row *row, const Field *field, size_t offset);

// The first field of a column; NULL if there is none.
const Field *row_find(const Row *row, Column column);

bool row_is_empty(const Row *row);
bool row_is_channel(const Row *row, const char *text);
Column row_column_named(const char *name);
const char *row_column_name(Column column);

// Reports a column of ours that the row has twice, and then returns false.
bool row_check_columns(const Row *row);

// These start on the line last read, and return false after an error.
bool csv_read_header(Row *row);
bool csv_read_row(Row *row);
bool json_read_row(Row *row);

#endif
