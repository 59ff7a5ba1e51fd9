// The rows of a system log as plain text, whichever its format. For the log's reader only.
#ifndef DSTM_FORMATS_LOG_ROW_H
#define DSTM_FORMATS_LOG_ROW_H

#include "formats/csv.h"
#include "formats/log.h"
#include "formats/yaml.h"

typedef enum { COLUMN_STEP, COLUMN_CHANNEL, COLUMN_DIRECTION, COLUMN_MESSAGE, COLUMN_OTHER } Column;

typedef struct {
    Column column;
    const char *name, *text; // neither has blanks around it
    Place place;             // of the text
    bool is_quoted;
    const YamlNode *nested; // a JSON list or object, which `text` has as it is written
} Field;

typedef struct {
    LineReader *lines;
    const Names *names;
    LogWatch watch;
    Diagnostics *diagnostics;

    Line line;   // the row's last
    Place place; // its first
    ARRAY(Field) fields;

    Arena arena;       // of the CSV header, or of the latest JSON lines
    size_t json_bytes; // of those lines
    Csv csv;           // its separator is 0 for JSON Lines
    ARRAY(Field) header;
    bool starts_with_number, starts_with_word; // whether any CSV row so far did
} Row;

// Reads the next line, and warns if it has no line end.
LineResult row_read_line(Row *row);
// Empties the row, which then starts at the line last read.
void row_begin(Row *row);

// The place of a byte in a field's text, or of the row if it has no such field.
Place row_place(const Row *row, const Field *field, size_t offset);
// The first field of a column; NULL if there is none.
const Field *row_find(const Row *row, Column column);
// That field's text, or "".
const char *row_text_of(const Row *row, Column column);

bool row_is_empty(const Row *row);
Column row_column_named(const char *name);
const char *row_column_name(Column column);
// Reports a column of ours that the row has twice, and then returns false.
bool row_check_columns(const Row *row);

// These start on the line last read, and return false after an error.
bool row_read_csv_header(Row *row);
bool row_read_csv(Row *row);
bool row_read_json(Row *row);

// Whether a text, such as a title, reads like a row with a message. `has_step` says that the
// step is known, so the text needs none.
bool row_is_in_text(const Row *row, const char *text, bool has_step);
// Reports what would be lost if the row's other columns were passed over, and then returns false.
bool row_check_unread(const Row *row);

#endif
