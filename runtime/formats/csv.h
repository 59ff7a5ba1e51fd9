// Splits CSV, as spreadsheets, test benches and people write it, into cells that know their places.
// The caller brings the lines, each terminated and with the place of its first character.
#ifndef DSTM_FORMATS_CSV_H
#define DSTM_FORMATS_CSV_H

#include "support/source.h"

typedef struct {
    const char *text; // without its quotes and the blanks around it; valid until the next split
    Place place;      // of the text
    bool is_quoted;
} CsvCell;

typedef struct {
    // Gives the next line, for a quoted cell that goes on there. It reports its own errors.
    LineResult (*next_line)(void *context, const char **line);
    void *context;
    Diagnostics *diagnostics;
    size_t angled_column; // from 1; in it, what stands within <...> separates nothing

    char separator;
    char declared; // by a `sep=` line; 0 if none was seen
    ARRAY(CsvCell) cells;
    Buffer texts;
} Csv;

// For a line that may be a header or a title. Splits it at the separator that a `sep=` line
// declared and at each usual one, and keeps the first split that `rate` likes best. It never fails
// or reads on, as a title may hold a lone quote. A `sep=` line gives no cells.
void csv_split_header(Csv *csv, const char *line, Place place, size_t (*rate)(const Csv *csv));
// Splits a record at `separator`. Returns false after an error.
bool csv_split(Csv *csv, const char *line, Place place);
// Whether a cell reads as "Total" or the like, or with `may_go_on` as "Total of all routes" too.
bool csv_is_label_of_totals(const char *text, bool may_go_on);
void csv_free(Csv *csv);

#endif
