// The tables in which a model that was generated with --spec describes its test specifications.
// Their state lies in cells after the model's global variables, which no table of the model names.
#ifndef DSTM_SPECIFICATION_H
#define DSTM_SPECIFICATION_H

#include "model.h"

// What the twelve patterns of the notation come down to.
typedef enum {
    DSTM_PATTERN_COVER,    // one of `transitions` fires
    DSTM_PATTERN_ASSERT,   // waits for `evaluate`
    DSTM_PATTERN_TEST,     // `evaluate` holds now; the actions of a `set` always do
    DSTM_PATTERN_SEQUENCE, // the parts, in order
    DSTM_PATTERN_AND,      // the parts, side by side; each is a ONCE
    DSTM_PATTERN_ANY,      // one of the parts
    DSTM_PATTERN_CHOICE,   // the first part if `evaluate` holds now, or else the second
    DSTM_PATTERN_LOOP,     // the only part, `times` times
    DSTM_PATTERN_AVOID,    // the only part, while none of `transitions` fires
    DSTM_PATTERN_PROMPT,   // the only part, which must use the first step that is free
    DSTM_PATTERN_ONCE      // the only part, and then it stays finished
} dstm_pattern_kind;

typedef struct {
    dstm_pattern_kind kind;
    uint32_t line, column;
    uint32_t times;
    dstm_list parts; // positions among the specification's patterns
    dstm_list transitions;
    bool (*evaluate)(dstm_run *run); // between steps; it may leave a fault in the run
} dstm_pattern;

typedef struct {
    const char *name;
    bool is_monotone; // to finish a pattern early can never do harm
    uint32_t pattern_count, variable_count, requirement_count;
    const dstm_pattern *patterns; // the last is the whole, a ONCE
    const dstm_variable *variables;
    const char *const *requirements;
} dstm_specification;

struct dstm_specifications {
    const char *file;       // without its folder
    const char *digest;     // of its text
    uint32_t progress_cell; // the first of one for each pattern of the specification at hand
    uint32_t count, sample_count;
    const dstm_specification *items;
    const dstm_value *samples; // the model's, and those that the specifications suggest
};

#endif
