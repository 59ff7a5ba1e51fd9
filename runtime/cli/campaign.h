// What `replay`, `analyze` and `drive` share: they judge files one by one, and keep going past one
// that cannot be read.
#ifndef DSTM_CLI_CAMPAIGN_H
#define DSTM_CLI_CAMPAIGN_H

#include "history/writer.h"
#include "replay/results.h"
#include "replay/test.h"

// For the options of each.
#define CAMPAIGN_AS_BUILT                                                            \
    {                                                                                \
        "as-built", OPTION_FLAG,                                                     \
            .help = "disregard the constants and semantics that a test was made for" \
    }

typedef struct {
    const dstm_model *model;
    const Arguments *arguments;
    History *history; // NULL without --db
    Results results;
    void *context; // the command's own
} Campaign;

// Returns false after an error, and then needs no closing.
bool campaign_open(Campaign *campaign, const dstm_model *model, const Arguments *arguments);
// Publishes the results and returns the exit status.
Status campaign_close(Campaign *campaign);

// The arena lasts until the result has been added.
typedef Result Judge(Campaign *campaign, Arena *arena, const Test *test);
// Judges each test that the operands name.
void campaign_judge_tests(Campaign *campaign, Judge *judge);

// Prints the messages to standard error, and keeps them for the reports.
void campaign_add_error(Campaign *campaign, const char *path, const char *reason,
                        const Buffer *messages);
void campaign_add_interrupted(Campaign *campaign, const char *path);

// A result as the history wants it. The test may be NULL.
HistoryOutcome campaign_outcome(Arena *arena, const Result *result, const Test *test);

#endif
