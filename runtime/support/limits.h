// What the readers refuse. Each limit lies well above real use, gets an error that states it, and
// has a row in docs/limits.md.
#ifndef DSTM_SUPPORT_LIMITS_H
#define DSTM_SUPPORT_LIMITS_H

#include "core/run.h"

#include <inttypes.h>

enum {
    LIMIT_FILE_BYTES = 64 * 1024 * 1024, // a file that is read whole; logs are streamed
    LIMIT_LINE_BYTES = 1024 * 1024,      // one line of a streamed file
    LIMIT_STEP = 1000 * 1000 * 1000,     // the number of a step in a test or log
    LIMIT_STEP_GAP = 10 * 1000 * 1000, // those between two rows of a log that cannot be leapt over
    LIMIT_YAML_DEPTH = 64,             // lists and mappings within each other
    LIMIT_ALIAS_NODES = 1000 * 1000,   // what all aliases of a file expand to, in nodes
    LIMIT_ALIAS_BYTES = LIMIT_FILE_BYTES, // and in text
    LIMIT_XML_FEATURES = 100,             // of one element, as they are searched one by one
    LIMIT_TITLE_LINES = 100,              // above the header of a log or table

    LIMIT_MODEL_FILES = 1000,             // included files and tables
    LIMIT_MODEL_BYTES = LIMIT_FILE_BYTES, // of them all
    LIMIT_INCLUDE_DEPTH = 50,             // files that include each other, in a row
    LIMIT_TABLE_ROWS = 100 * 1000,
    LIMIT_TABLE_VALUES = 1000 * 1000, // the numbers and lists that all tables of a model give

    LIMIT_NAME_BYTES = 200,         // a name in a model
    LIMIT_NESTING = 100,            // brackets, signs and blocks within each other
    LIMIT_CHAIN = 5000,             // the height of `a + b + ...` and of `else if`s; passes recurse
    LIMIT_SIZE = 1000 * 1000,       // a `size`, `count` or `bound`
    LIMIT_CELLS = 16 * 1000 * 1000, // the values in all variables and channels that are declared
    LIMIT_CALLS = 50,               // functions that call each other, in a row
    LIMIT_BOUND_NAMES = 1000,       // parameters, `let`s and bound names that are in scope at once
    LIMIT_ROUNDS = DSTM_MOST_ROUNDS, // of the loops and calls in one condition or `do`
    LIMIT_CHOICES = 100 * 1000,      // the combinations of one `choose`
};

#endif
