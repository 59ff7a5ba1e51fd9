// A history as a report. After a function here has run, `database->has_failed` tells whether what
// it wrote is whole.
#ifndef DSTM_RESULTS_REPORT_REPORT_H
#define DSTM_RESULTS_REPORT_REPORT_H

#include "emit/diagrams/diagram.h"
#include "results/history/report_queries.h"

#include <stdio.h>

// By this, a later report knows a page or a workbook that it may replace.
#define REPORT_MARK "Written by dstm report"

typedef struct {
    Database *database;
    FILE *file;
    Arena arena;
    ARRAY(StoredVariant) variants;
} HistoryReport;

// Returns false, having printed why, if the history has no runs.
bool report_find_variants(HistoryReport *report);

// A sheet has the rows of one variant after those of another. Returns false, having printed why,
// if there is no such workbook.
bool report_write_xlsx(HistoryReport *report);
// The page holds at most `most_events` of all runs together.
void report_write_html(HistoryReport *report, int64_t most_events);

// The machines of a variant, shaded by coverage. The report's arena owns them.
Diagrams report_diagrams(HistoryReport *report, const StoredVariant *variant);

// Writes the data that the page's script steps through.
void report_write_traces(HistoryReport *report, int64_t most_events);
// How many runs lose steps there.
size_t report_count_cut_runs(HistoryReport *report, int64_t most_events);

// A column of the current row, by its name. The text is "" for NULL.
const char *row_text(sqlite3_stmt *row, const char *name);
int64_t row_number(sqlite3_stmt *row, const char *name);
bool row_has(sqlite3_stmt *row, const char *name);

#endif
