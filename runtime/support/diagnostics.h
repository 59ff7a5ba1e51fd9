// Errors, warnings and notes on standard error, as `file:line:column: error: text` with the line
// and a caret. A place of line 0 names the file alone; NOWHERE names the program.
#ifndef DSTM_SUPPORT_DIAGNOSTICS_H
#define DSTM_SUPPORT_DIAGNOSTICS_H

#include "support/buffer.h"
#include "support/memory.h"
#include "support/place.h"

#include <stdbool.h>

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

// One message. It owns its parts, and so outlives the source.
typedef struct Diagnostic Diagnostic;
struct Diagnostic {
    Severity severity;
    char *path;                    // NULL for NOWHERE
    uint32_t line, column;         // as in a Place
    uint32_t end_line, end_column; // just past its last character
    char *message, *excerpt;
    ARRAY(Diagnostic) notes;
    size_t order;
};

// A zeroed Diagnostics prints each message at once and needs no cleanup.
typedef struct {
    size_t errors, warnings;
    bool silent;      // count, but print nothing
    bool no_warnings; // count warnings, but do not print them
    Buffer *capture;  // if set, gets the text in place of standard error
    bool hold;        // keep messages until diagnostics_flush

    bool last_hidden;
    ARRAY(Diagnostic) held;
} Diagnostics;

void diagnostics_error(Diagnostics *diagnostics, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void diagnostics_warning(Diagnostics *diagnostics, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Adds to the error or warning before it.
void diagnostics_note(Diagnostics *diagnostics, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Sorts what is held by file and place, and drops repeats, as an alias gives one for each use.
void diagnostics_sort(Diagnostics *diagnostics);
// Prints what is held, sorted, and releases it.
void diagnostics_flush(Diagnostics *diagnostics);

// "error", "warning" or "note".
const char *diagnostics_severity_name(Severity severity);

// Prints `dstm: error: text` at once, for trouble that has no place in a file.
void diagnostics_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Finds what a misspelt word was meant to be:
//     Suggestion suggestion = {.word = name};
//     for (...) suggestion_consider(&suggestion, candidate);
//     diagnostics_error(d, place, "unknown name '%s'%s", name, suggestion_text(&suggestion));
typedef struct {
    const char *word;
    const char *best; // NULL while nothing is close
    size_t distance;
    char text[128];
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *candidate);
// "; did you mean 'x'?", or "" if nothing was close.
const char *suggestion_text(Suggestion *suggestion);

#endif
