#include "results/report/report.h"

#include "support/diagnostics.h"

#include <assert.h>
#include <string.h>

static int column_named(sqlite3_stmt *row, const char *name)
{
    int column = sqlite3_column_count(row) - 1;
    while (column >= 0 && strcmp(database_column_name(row, column), name) != 0)
        column--;
    assert(column >= 0);
    return column;
}

const char *row_text(sqlite3_stmt *row, const char *name)
{
    return database_text(row, column_named(row, name));
}

int64_t row_number(sqlite3_stmt *row, const char *name)
{
    return sqlite3_column_int64(row, column_named(row, name));
}

bool row_has(sqlite3_stmt *row, const char *name)
{
    return sqlite3_column_type(row, column_named(row, name)) != SQLITE_NULL;
}

bool report_find_variants(HistoryReport *report)
{
    Arena *arena = &report->arena;
    sqlite3_stmt *row = query_variants(report->database);
    while (database_next(report->database, row))
        ARENA_PUSH(arena, report->variants,
                   (StoredVariant){.model = arena_text(arena, row_text(row, "model")),
                                   .variant = arena_text(arena, row_text(row, "variant")),
                                   .model_id = row_number(row, "model_id")});
    if (report->variants.count == 0 && !report->database->has_failed)
        diagnostics_fail("'%s' has no runs", report->database->path);
    return report->variants.count > 0;
}
