// Appends runs to an execution history:
// history_open, then for each run: history_begin, history_add_..., history_finish;
// then history_close.
//
// The first failure is printed and sticks: later calls do nothing and return false, and so does
// history_close, whose result must decide the command's status (STATUS_BAD_INPUT). Every call but
// history_open takes NULL for "no --db", and succeeds. Arguments are copied, except the model,
// which must live until history_close. Use a History from one thread, and not across a fork.
#ifndef DSTM_HISTORY_WRITER_H
#define DSTM_HISTORY_WRITER_H

#include "formats/step_record.h"

typedef struct History History;

typedef struct {
    const dstm_model *model;
    const char *command;             // "run", "replay", "analyze" or "drive"
    const char *test;                // the name that the verdict goes by; NULL for a plain run
    const char *file;                // the test or log that was read, or NULL
    const char *const *requirements; // those that the test names
    size_t requirement_count;
    bool has_seed;
    uint64_t seed;
    bool is_observed; // seen from outside, in a log or a live system: it has no StepRecords
} HistoryRun;

typedef enum {
    HISTORY_PASS,           // these five judge a test or a log
    HISTORY_UNPROVED,       // a pass that is not proved, or that may have violated an invariant
    HISTORY_COUNTEREXAMPLE, // a pass that shows a violation, asked for or not
    HISTORY_FAIL,
    HISTORY_INCONCLUSIVE,
    HISTORY_COMPLETED, // the others end a plain run
    HISTORY_VIOLATED,
    HISTORY_FAULTED,
    HISTORY_STOPPED // by a limit, a signal or bad input
} HistoryVerdict;

// Starts the explanation of a counterexample that its test asked for. It is stored, so it stays.
#define HISTORY_CONFIRMS "the test confirms a violation of the kind"
#define HISTORY_IS_CONFIRMATION "explanation LIKE '" HISTORY_CONFIRMS "%'"

typedef struct {
    HistoryVerdict verdict;
    uint64_t last_step;
    bool has_failing_step;
    uint64_t failing_step;
    const char *explanation; // plain text without colours, of any number of lines; or NULL
    const char *invariant;   // the name of one that the run violates, or NULL
} HistoryOutcome;

// Creates the file if need be. Returns NULL, having printed why, and leaves the file untouched if
// it is no history or one of a newer format.
History *history_open(const char *path);

// Stores what is still pending and frees the history. A run without history_finish stays "cut".
bool history_close(History *history);

// The tool's version, the time and the model's description are stored with the run.
bool history_begin(History *history, const HistoryRun *run);
bool history_finish(History *history, const HistoryOutcome *outcome);

// Every step or leap of a simulated run, in order from step 0. What was added cannot be undone.
bool history_add_step(History *history, const StepRecord *record);

// A message of an observed run, laid out as for dstm_put. Steps never go back.
void history_add_message(History *history, uint64_t step, dstm_value channel, bool is_input,
                         const dstm_value *message);

// Another column of a log's row, such as a time stamp. It belongs to the message that was added
// last, if that is of the same step, and otherwise to the step.
void history_add_column(History *history, uint64_t step, const char *name, const char *value);

// A transition that every explanation of an observed run fires; it counts as one firing.
void history_add_covered(History *history, uint32_t transition);

#endif
