#include "support/sql.h"

#include "support/buffer.h"

#include <sqlite3.h>
#include <stdlib.h>

static int add_row(void *rows, int count, char **values, char **names)
{
    (void)names;
    for (int i = 0; i < count; i++)
        buffer_printf(rows, "%s%c", values[i] ? values[i] : "-", i + 1 < count ? '|' : '\n');
    return 0;
}

const char *sql_rows(const char *name, const char *sql)
{
    sqlite3 *connection = NULL;
    Buffer rows = {0};
    if (sqlite3_open(scratch_path(name), &connection) != SQLITE_OK ||
        sqlite3_busy_timeout(connection, 60 * 1000) != SQLITE_OK ||
        sqlite3_exec(connection, sql, add_row, &rows, NULL) != SQLITE_OK)
        FAIL("%s: %s: %s", name, sql, sqlite3_errmsg(connection));
    sqlite3_close(connection);
    const char *text = FORMAT("%s", buffer_text(&rows));
    buffer_free(&rows);
    return text;
}

int64_t sql_number(const char *name, const char *sql)
{
    return strtoll(sql_rows(name, sql), NULL, 10);
}
