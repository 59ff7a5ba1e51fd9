// The stored format. Files of it exist that we cannot reach: any change needs a new version, and
// a way to read the old ones.
#ifndef DSTM_HISTORY_SCHEMA_H
#define DSTM_HISTORY_SCHEMA_H

#include "history/database.h"

// raw_run.verdict has words of its own for two kinds of pass. Users see them as a caveat.
#define SCHEMA_HAS_CAVEAT(verdict) verdict " IN ('unproved', 'counterexample')"
#define SCHEMA_CAVEAT(verdict) "iif(" SCHEMA_HAS_CAVEAT(verdict) ", " verdict ", NULL)"

// A column for the raw_variable `v`. A timer's value at a step is the last one stored, less the
// time that has passed since; no event tells of that.
#define SCHEMA_IS_TIMER                                                 \
    "EXISTS (SELECT 1 FROM raw_detail d WHERE d.model_id = v.model_id " \
    "AND d.kind = 'timer' AND d.subject = v.number) AS is_timer"

enum {
    SCHEMA_APPLICATION_ID = 0x4453544D, // "DSTM"
    SCHEMA_VERSION = 2
};

// raw_event.kind; SQL has to give these by their numbers.
typedef enum {
    EVENT_FIRE = 0,    // subject: a transition; value: the activation that it ends or, from a
                       // node, the number of the text of what it chose
    EVENT_INPUT = 1,   // subject: a channel; value: the number of the message's text
    EVENT_SEND = 2,    // the same
    EVENT_LOSE = 3,    // the same
    EVENT_RECEIVE = 4, // the same
    EVENT_ASSIGN = 5,  // subject: a variable; value: a number or a name
    EVENT_START = 6,   // raw_instance has the rest
    EVENT_END = 7,     // the same
    EVENT_AT = 8       // only in a snapshot; subject: the vertex where the instance is
} EventKind;

// Fills a blank database, within the caller's transaction.
void schema_create(Database *database);

// Version 2 only added tables, so an older file is one in which those are empty. Within the
// caller's transaction, this adds them to a file that is open for writing; for a reader, to its
// connection.
void schema_upgrade(Database *database);
// `file` is "main" or "other".
bool schema_has_table(Database *database, const char *file, const char *table);

#endif
