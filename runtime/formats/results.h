// The verdicts of `replay`, `analyze` and `drive`, as text, JSON, JUnit XML and an exit status.
// Nothing here needs a model, so `dstm` can join the results of several simulators: it gives each
// `--collect FILE`, calls results_load on that file, and ends with results_finish.
#ifndef DSTM_FORMATS_RESULTS_H
#define DSTM_FORMATS_RESULTS_H

#include "support/arena.h"
#include "support/buffer.h"
#include "support/options.h"

typedef enum {
    VERDICT_PASS,
    VERDICT_FAIL,
    VERDICT_INCONCLUSIVE,
    VERDICT_ERROR // the file could not be judged; JSON lists it under "errors"
} Verdict;

// The first step in which a judged run violates an invariant that its test does not ask it to.
typedef struct {
    uint32_t invariant;
    uint64_t step;
    bool is_certain; // otherwise only some of the runs that may have taken place do
} Breach;

typedef ARRAY(Breach) Breaches;

// Any text may be NULL but the name.
typedef struct {
    const char *name, *file, *model;
    Verdict verdict;
    bool is_unproved;    // of a pass: the system may have met the test, but need not have
    uint64_t step;       // that no run matches, at which a limit struck, or the last of a pass
    const char *reason;  // one line
    const char *details; // whole lines
    const char *members; // more for its JSON object, such as "\"covered\": []"
    uint64_t milliseconds;
    Breaches breaches; // for the command, which puts them into `details` and `members`
} Result;

// Set `command` and `is_quiet`, and leave the rest zero.
typedef struct {
    const char *command; // "replay"
    bool is_quiet;       // print no text, as with --json
    ARRAY(Result) list;
    Arena arena;
} Results;

// --junit and --collect.
extern const Option results_options[];
// Whether --junit would cost no file of the user's; if it would, says so. For before the work.
bool results_may_publish(const Arguments *arguments);

// Copies the result and, unless quiet, prints it to standard output.
void results_add(Results *results, const Result *result);
// Adds, without printing, what a simulator collected. Returns false after an error.
bool results_load(Results *results, const char *path);
// With --collect, writes that file and nothing else. Otherwise prints the totals or, with --json,
// the object, and writes the --junit file. Frees the results and returns the exit status.
Status results_finish(Results *results, const Arguments *arguments);
void results_free(Results *results);

void results_append_json(Buffer *text, const Results *results);
// "pass", "fail", "inconclusive" or "error".
const char *results_verdict_name(Verdict verdict);

#endif
