// Prints the rows of an answer from a history.
#ifndef DSTM_CLI_HISTORY_ANSWER_H
#define DSTM_CLI_HISTORY_ANSWER_H

#include "history/database.h"

#include <stdio.h>

typedef enum { ANSWER_TABLE, ANSWER_CSV, ANSWER_JSON } AnswerFormat;

typedef struct {
    AnswerFormat format;
    // For a table only:
    const char *if_empty; // stands in for it
    bool is_tree;         // the first column is a depth, which is shown by indenting the second
} AnswerStyle;

// Streams the rows. Returns false, having printed why, if the history could not be read.
bool answer_print(FILE *file, Database *database, sqlite3_stmt *rows, AnswerStyle style);

#endif
