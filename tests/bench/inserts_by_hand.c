// A bare loop of prepared one-row inserts, as durable as a history: a rollback journal, full
// synchronisation, and a commit every fifth of a second. Its table is a history's largest.
// Usage: inserts_by_hand FILE ROWS
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROWS_BETWEEN_LOOKS = 1024 };

static sqlite3 *database;

static void require(int code, int expected)
{
    if (code != expected) {
        fprintf(stderr, "%s\n", sqlite3_errmsg(database));
        exit(1);
    }
}

static void run(const char *sql)
{
    require(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK);
}

static double now(void)
{
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    require(sqlite3_open_v2(argv[1], &database, flags, NULL), SQLITE_OK);
    run("PRAGMA synchronous = FULL; BEGIN; CREATE TABLE event (id INTEGER PRIMARY KEY, "
        "kind INTEGER, instance INTEGER, subject INTEGER, value INTEGER)");
    sqlite3_stmt *insert = NULL;
    require(sqlite3_prepare_v2(database, "INSERT INTO event VALUES (NULL, ?, ?, ?, ?)", -1, &insert,
                               NULL),
            SQLITE_OK);

    double committed = now();
    for (long row = 0, rows = strtol(argv[2], NULL, 10); row < rows; row++) {
        sqlite3_bind_int64(insert, 1, row % 8);
        sqlite3_bind_int64(insert, 2, row / 32);
        sqlite3_bind_int64(insert, 3, row % 50);
        sqlite3_bind_int64(insert, 4, row % 100);
        require(sqlite3_step(insert), SQLITE_DONE);
        sqlite3_reset(insert);
        if (row % ROWS_BETWEEN_LOOKS == 0 && now() - committed >= 0.2) {
            run("COMMIT; BEGIN");
            committed = now();
        }
    }
    run("COMMIT");
    sqlite3_finalize(insert);
    return sqlite3_close(database) != SQLITE_OK;
}
