// Prints the rows of an answer from a history.
#ifndef DSTM_CLI_HISTORY_ANSWER_H
#define DSTM_CLI_HISTORY_ANSWER_H

#include "history/database.h"

#include <stdio.h>

typedef enum { ANSWER_TABLE, ANSWER_CSV, ANSWER_JSON } AnswerFormat;

typedef struct {
    AnswerFormat format;
    const char *if_empty; // stands in for a table
    bool is_tree;         // a table shows the first column, a depth, by indenting the second
    bool omits_header;    // of CSV that goes on from another answer
} AnswerStyle;

// Streams the rows. Returns false, having printed why, if the history could not be read.
bool answer_print(FILE *file, Database *database, sqlite3_stmt *rows, AnswerStyle style);

#endif
