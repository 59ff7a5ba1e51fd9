// What `replay`, `analyze` and `drive` share: they judge files one by one, and keep going past one
// that cannot be read.
#ifndef DSTM_COMMANDS_JUDGING_H
#define DSTM_COMMANDS_JUDGING_H

#include "formats/results.h"
#include "formats/test.h"
#include "history/writer.h"

// For the options of each.
// clang-format off
#define JUDGING_OPTIONS                                                                            \
    {"as-built", OPTION_FLAG, .help = "disregard the constants and semantics that a test was made for"}, \
    {"strict", OPTION_FLAG, .help = "fail a run that violates an invariant"}
// clang-format on

typedef struct {
    const dstm_model *model;
    const Arguments *arguments;
    History *history; // NULL without --db
    Results results;
    void *context; // the command's own
} Judging;

// Returns false after an error, and then needs no closing.
bool judging_open(Judging *judging, const dstm_model *model, const Arguments *arguments);
// Publishes the results and returns the exit status.
Status judging_close(Judging *judging);

// The arena lasts until the result has been added.
typedef Result Judge(Judging *judging, Arena *arena, const Test *test);
// Judges each test that the operands name.
void judging_judge_tests(Judging *judging, Judge *judge);

// Prints the messages to standard error, and keeps them for the reports.
void judging_add_error(Judging *judging, const char *path, const char *reason,
                       const Buffer *messages);
void judging_add_interrupted(Judging *judging, const char *path);

// Works the result's breaches into its texts and, with --strict, its verdict, and ends its run in
// the history with `last_step`. The test may be NULL.
void judging_conclude(Judging *judging, Arena *arena, Result *result, const Test *test,
                      uint64_t last_step);

#endif
