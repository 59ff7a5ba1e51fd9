// A user's own SQL. It must leave the history, and every other file, as they are.
#include "results/history/questions.h"

#include "support/choices.h"
#include "support/diagnostics.h"

static bool is_harmless_pragma(const char *name, const char *argument)
{
    const char *inquiries = "table_info|table_xinfo|table_list|index_list|index_info|"
                            "function_list|quick_check|integrity_check|database_list";
    const char *settings = "user_version|application_id|page_count|page_size|journal_mode";
    return choices_have_in_any_case(inquiries, name) ||
           (!argument && choices_have_in_any_case(settings, name));
}

// Refuses what sqlite3_stmt_readonly lets through.
static int authorize(void *context, int action, const char *first, const char *second,
                     const char *schema, const char *view)
{
    (void)context, (void)schema, (void)view;
    switch (action) {
    case SQLITE_PRAGMA:
        return is_harmless_pragma(first, second) ? SQLITE_OK : SQLITE_DENY;
    case SQLITE_ATTACH:
    case SQLITE_DETACH:
    case SQLITE_TRANSACTION:
    case SQLITE_SAVEPOINT:
        return SQLITE_DENY;
    default:
        return SQLITE_OK;
    }
}

static bool has_statement(sqlite3 *connection, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    const bool has_any = sqlite3_prepare_v2(connection, sql, -1, &statement, NULL) || statement;
    sqlite3_finalize(statement);
    return has_any;
}

sqlite3_stmt *questions_sql(Database *database, const char *sql)
{
    sqlite3 *connection = database->connection;
    sqlite3_set_authorizer(connection, authorize, NULL);
    sqlite3_db_config(connection, SQLITE_DBCONFIG_ENABLE_FTS3_TOKENIZER, 0, NULL);

    sqlite3_stmt *statement = NULL;
    const char *rest = "";
    const int result = sqlite3_prepare_v2(connection, sql, -1, &statement, &rest);
    database_adopt(database, statement);
    if (result == SQLITE_AUTH || !sqlite3_stmt_readonly(statement))
        diagnostics_fail("the SQL may only read the history");
    else if (result != SQLITE_OK)
        diagnostics_fail("the SQL is refused: %s", sqlite3_errmsg(connection));
    else if (!statement || has_statement(connection, rest))
        diagnostics_fail("give exactly one SQL statement");
    else
        return statement;
    return NULL;
}
