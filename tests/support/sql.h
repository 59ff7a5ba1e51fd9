// Reads a database as any user of SQLite would, without our own history code.
#ifndef DSTM_TESTS_SQL_H
#define DSTM_TESTS_SQL_H

#include "support/harness.h"

// Runs statements on a file in the scratch folder. Each row is a line with `|` between its values;
// NULL is "-". An error fails the test.
const char *sql_rows(const char *name, const char *sql);
// The number that the answer starts with.
int64_t sql_number(const char *name, const char *sql);

#endif
