// A connection to a history file. The first failure is printed and sticks: from then on statements
// do nothing and yield no rows, so a caller may check once, at the end.
#ifndef DSTM_HISTORY_DATABASE_H
#define DSTM_HISTORY_DATABASE_H

#include "support/memory.h"
#include "support/table.h"

#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum { DATABASE_READ, DATABASE_WRITE } DatabaseAccess;

typedef struct {
    sqlite3 *connection;
    char *path;
    bool has_failed;

    DatabaseAccess access;
    ARRAY(sqlite3_stmt *) prepared;
    Table statements; // the same, by their text
    double waiting_since;
    bool has_told_of_waiting;
} Database;

// A parameter of a statement. A text is not copied, and NULL is SQL's NULL.
typedef struct {
    bool is_number;
    int64_t number;
    const char *text;
} SqlValue;

#define SQL_NUMBER(value) ((SqlValue){.is_number = true, .number = (int64_t)(value)})
#define SQL_TEXT(value) ((SqlValue){.text = (value)})
#define SQL_NULL SQL_TEXT(NULL)
#define SQL_NUMBER_IF(condition, value) ((condition) ? SQL_NUMBER(value) : SQL_NULL)

// Writing creates the file if need be; reading sees one unchanging state of it until it is closed.
// Returns NULL, having printed why, and leaves alone a file that is no history of our format.
Database *database_open(const char *path, DatabaseAccess access);
// Undoes an unfinished transaction. Returns whether all went well since the file was opened.
bool database_close(Database *database);

// Of any version. Not for a file that this process has open: that would release its locks.
bool database_is_history(const char *path);

// Makes another history readable as the schema `other`, outside a transaction.
void database_attach(Database *database, const char *path);

// Waits for other writers.
void database_begin(Database *database);
// Stores all of the transaction, or after a failure none of it.
bool database_commit(Database *database);

// The database owns the statement, and prepares each text only once. NULL after a failure.
sqlite3_stmt *database_prepare(Database *database, const char *sql);
// Takes over a statement that was prepared elsewhere.
void database_adopt(Database *database, sqlite3_stmt *statement);
// Sets the parameters from position `first` on, which counts from 0.
void database_bind(sqlite3_stmt *statement, size_t first, const SqlValue *values, size_t count);
// Values beyond the statement's last parameter are left out.
sqlite3_stmt *database_query(Database *database, const char *sql, const SqlValue *values,
                             size_t count);
// Moves to the next row, if there is one.
bool database_next(Database *database, sqlite3_stmt *statement);
// Runs a statement to its end, and returns the number that begins its first row, or 0.
int64_t database_finish(Database *database, sqlite3_stmt *statement);
int64_t database_run(Database *database, const char *sql);

#define DATABASE_QUERY(database, sql, ...)                             \
    database_query((database), (sql), (const SqlValue[]){__VA_ARGS__}, \
                   COUNT_OF(((const SqlValue[]){__VA_ARGS__})))
#define DATABASE_RUN(database, sql, ...) \
    database_finish((database), DATABASE_QUERY((database), (sql), __VA_ARGS__))

// A column of the current row; "" for NULL.
const char *database_text(sqlite3_stmt *statement, int column);
// The column must exist.
const char *database_column_name(sqlite3_stmt *statement, int column);

#endif
