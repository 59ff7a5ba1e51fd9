#include "history/database.h"

#include "history/schema.h"
#include "support/clock.h"
#include "support/diagnostics.h"
#include "support/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TELL_AFTER_SECONDS = 5, GIVE_UP_AFTER_SECONDS = 60 };

// From SQLite's file format.
enum { HEADER_SIZE = 100, HEADER_USER_VERSION = 60, HEADER_APPLICATION_ID = 68 };
static const char header_magic[] = "SQLite format 3";

static void fail(Database *database)
{
    if (database->has_failed)
        return;
    database->has_failed = true;
    const int code = sqlite3_extended_errcode(database->connection);
    const int primary = code & 0xFF;
    const int system_error = sqlite3_system_errno(database->connection);
    const char *reason = sqlite3_errmsg(database->connection);
    if (code == SQLITE_READONLY_DIRECTORY)
        reason = "its folder is read-only";
    else if (code == SQLITE_READONLY_ROLLBACK)
        reason = "a write to it was cut; open it once with permission to write, to undo that";
    else if (primary == SQLITE_BUSY)
        reason = "another program keeps it locked";
    else if ((primary == SQLITE_IOERR || primary == SQLITE_CANTOPEN) && system_error != 0)
        reason = strerror(system_error);
    diagnostics_fail("cannot %s the history '%s': %s",
                     database->access == DATABASE_WRITE ? "write" : "query", database->path,
                     reason);
}

static bool is_our_format(const char *path, int64_t application, int64_t version)
{
    if (application != SCHEMA_APPLICATION_ID && application != 0) {
        diagnostics_fail("'%s' is not a dstm history", path);
        return false;
    }
    // A dump of any version may be called 1, as the upgrade adds only what is missing.
    if (application == 0 || version < 1) {
        diagnostics_fail(
            "'%s' is not a dstm history; if it is one that was restored from a dump, give it the "
            "two pragmas that a dump loses: PRAGMA application_id = %d; PRAGMA user_version = 1;",
            path, SCHEMA_APPLICATION_ID);
        return false;
    }
    if (version > SCHEMA_VERSION) {
        diagnostics_fail("the history '%s' is from a newer dstm: its format is version %" PRId64
                         ", and this program knows version %d",
                         path, version, SCHEMA_VERSION);
        return false;
    }
    return true;
}

static uint32_t big_endian(const unsigned char *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

typedef struct {
    int error; // an errno, or 0
    bool is_empty;
    int64_t application, version; // the former is -1 unless it is a database
} Header;

// Looks at the file without SQLite, which may change a database merely by opening it.
static Header read_header(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (Header){.error = errno};
    if (!S_ISREG(status.st_mode))
        return (Header){.application = -1};
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return (Header){.error = errno};
    unsigned char bytes[HEADER_SIZE];
    const ssize_t length = read(file, bytes, sizeof bytes);
    Header header = {.error = length < 0 ? errno : 0, .is_empty = length == 0, .application = -1};
    close(file);
    if (length == HEADER_SIZE && memcmp(bytes, header_magic, sizeof header_magic) == 0) {
        header.application = big_endian(bytes + HEADER_APPLICATION_ID);
        header.version = big_endian(bytes + HEADER_USER_VERSION);
    }
    return header;
}

bool database_is_history(const char *path)
{
    return read_header(path).application == SCHEMA_APPLICATION_ID;
}

static bool may_open(const char *path, DatabaseAccess access)
{
    const Header header = read_header(path);
    if (access == DATABASE_WRITE && (header.error == ENOENT || header.is_empty))
        return true;
    if (header.error == 0)
        return is_our_format(path, header.application, header.version);
    diagnostics_fail("cannot open the history '%s': %s", path, strerror(header.error));
    return false;
}

// To SQLite, "", ":memory:" and "file:..." are not names of files.
static char *plain_path(const char *path)
{
    return memory_printf("%s%s", path[0] == '/' ? "" : "./", path);
}

// SQLite's own handler backs off so far that it would miss the gaps between a writer's commits.
static int wait_for_lock(void *context, int attempts)
{
    Database *database = context;
    if (attempts == 0)
        database->waiting_since = clock_seconds();
    const double waited = clock_seconds() - database->waiting_since;
    if (waited > TELL_AFTER_SECONDS && !database->has_told_of_waiting) {
        database->has_told_of_waiting = true;
        (void)fprintf(stderr, "waiting for another program to unlock '%s'\n", database->path);
    }
    sqlite3_sleep(2);
    return waited < GIVE_UP_AFTER_SECONDS;
}

static bool is_blank(Database *database)
{
    return database_run(database, "PRAGMA schema_version") == 0 &&
           database_run(database, "PRAGMA application_id") == 0;
}

static void create_if_blank(Database *database)
{
    if (!is_blank(database))
        return;
    database_begin(database);
    // Another writer may have come first.
    if (is_blank(database))
        schema_create(database);
    database_commit(database);
}

static void upgrade(Database *database)
{
    if (database->access == DATABASE_WRITE)
        database_begin(database);
    schema_upgrade(database);
    if (database->access == DATABASE_WRITE)
        database_commit(database);
}

static void set_up(Database *database)
{
    sqlite3_busy_handler(database->connection, wait_for_lock, database);
    sqlite3_db_config(database->connection, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    // Otherwise a misspelt "column" would silently be a string.
    sqlite3_db_config(database->connection, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
    if (database->access == DATABASE_WRITE) {
        database_run(database, "PRAGMA synchronous = FULL");
        // Room for a whole batch: spilling it early would shut readers out for longer.
        database_run(database, "PRAGMA cache_size = -4096");
        create_if_blank(database);
    } else {
        database_run(database, "BEGIN");
    }
    const int64_t application = database_run(database, "PRAGMA application_id");
    const int64_t version = database_run(database, "PRAGMA user_version");
    if (!database->has_failed && !is_our_format(database->path, application, version))
        database->has_failed = true;
    if (version < SCHEMA_VERSION)
        upgrade(database);
    if (database->access != DATABASE_WRITE)
        database_run(database, "PRAGMA query_only = ON");
}

Database *database_open(const char *path, DatabaseAccess access)
{
    if (!may_open(path, access))
        return NULL;
    Database *database = memory_allocate(1, sizeof *database);
    database->path = memory_copy_text(path);
    database->access = access;

    // A reader too asks to write: whoever comes first after a crash must undo the cut commit.
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI |
                      (access == DATABASE_WRITE ? SQLITE_OPEN_CREATE : 0);
    char *plain = plain_path(path);
    if (sqlite3_open_v2(plain, &database->connection, flags, NULL) != SQLITE_OK) {
        fail(database);
    } else if (access == DATABASE_WRITE && sqlite3_db_readonly(database->connection, "main")) {
        diagnostics_fail("cannot write the history '%s': it is read-only", path);
        database->has_failed = true;
    } else {
        set_up(database);
    }
    free(plain);
    if (!database->has_failed)
        return database;
    database_close(database);
    return NULL;
}

bool database_close(Database *database)
{
    const bool is_well = !database->has_failed;
    for (size_t i = 0; i < database->prepared.count; i++)
        sqlite3_finalize(database->prepared.items[i]);
    sqlite3_close(database->connection);
    free(database->prepared.items);
    table_free(&database->statements);
    free(database->path);
    free(database);
    return is_well;
}

void database_attach(Database *database, const char *path)
{
    char *plain = plain_path(path);
    Buffer uri = {0};
    buffer_append(&uri, "file:");
    for (const char *byte = plain; *byte; byte++)
        buffer_printf(&uri, "%%%02X", (unsigned char)*byte);
    buffer_append(&uri, "?mode=ro");
    DATABASE_RUN(database, "ATTACH ? AS other", SQL_TEXT(buffer_text(&uri)));
    buffer_free(&uri);
    free(plain);
}

void database_begin(Database *database)
{
    database_run(database, "BEGIN IMMEDIATE");
}

bool database_commit(Database *database)
{
    database_run(database, "COMMIT");
    if (!sqlite3_get_autocommit(database->connection))
        sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
    return !database->has_failed;
}

void database_adopt(Database *database, sqlite3_stmt *statement)
{
    ARRAY_PUSH(database->prepared, statement);
}

sqlite3_stmt *database_prepare(Database *database, const char *sql)
{
    if (database->has_failed)
        return NULL;
    sqlite3_stmt *statement = table_get(&database->statements, sql);
    if (statement) {
        sqlite3_reset(statement);
        return statement;
    }
    if (sqlite3_prepare_v2(database->connection, sql, -1, &statement, NULL) != SQLITE_OK) {
        fail(database);
        return NULL;
    }
    database_adopt(database, statement);
    table_put(&database->statements, sqlite3_sql(statement), statement);
    return statement;
}

// SQLite stores any bytes as text, and then other programs cannot read the row.
static void bind_text(sqlite3_stmt *statement, int position, const char *text)
{
    const char *end = text;
    while (*end && (unsigned char)*end < 0x80)
        end++;
    Buffer valid = {0};
    for (const char *rest = text; *end && *rest;)
        utf8_append(&valid, utf8_take(&rest));
    sqlite3_bind_text(statement, position, *end ? valid.data : text, -1,
                      *end ? free : SQLITE_STATIC);
}

void database_bind(sqlite3_stmt *statement, size_t first, const SqlValue *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int position = (int)(first + i + 1);
        if (values[i].is_number)
            sqlite3_bind_int64(statement, position, values[i].number);
        else if (values[i].text)
            bind_text(statement, position, values[i].text);
        else
            sqlite3_bind_null(statement, position);
    }
}

sqlite3_stmt *database_query(Database *database, const char *sql, const SqlValue *values,
                             size_t count)
{
    sqlite3_stmt *statement = database_prepare(database, sql);
    const size_t wanted = (size_t)sqlite3_bind_parameter_count(statement);
    database_bind(statement, 0, values, wanted < count ? wanted : count);
    return statement;
}

bool database_next(Database *database, sqlite3_stmt *statement)
{
    if (database->has_failed)
        return false;
    const int result = sqlite3_step(statement);
    if (result == SQLITE_ROW)
        return true;
    if (result != SQLITE_DONE)
        fail(database);
    sqlite3_reset(statement);
    return false;
}

int64_t database_finish(Database *database, sqlite3_stmt *statement)
{
    if (!database_next(database, statement))
        return 0;
    const int64_t number = sqlite3_column_int64(statement, 0);
    while (database_next(database, statement))
        continue;
    return number;
}

int64_t database_run(Database *database, const char *sql)
{
    return database_finish(database, database_prepare(database, sql));
}

const char *database_text(sqlite3_stmt *statement, int column)
{
    const unsigned char *text = sqlite3_column_text(statement, column);
    // A failed conversion looks like SQL's NULL, and only the error code tells them apart.
    if (!text && statement && sqlite3_errcode(sqlite3_db_handle(statement)) == SQLITE_NOMEM)
        memory_exhausted();
    return text ? (const char *)text : "";
}

const char *database_column_name(sqlite3_stmt *statement, int column)
{
    const char *name = sqlite3_column_name(statement, column);
    if (!name)
        memory_exhausted();
    return name;
}
