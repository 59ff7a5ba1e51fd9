// Checked test specifications, in the form that core/specification.h explains.
#ifndef DSTM_MODEL_SPECIFICATION_H
#define DSTM_MODEL_SPECIFICATION_H

#include "core/specification.h"
#include "model/model.h"
#include "support/memory.h"

typedef struct Pattern Pattern;
typedef ARRAY(Pattern *) Patterns;

struct Pattern {
    dstm_pattern_kind kind;
    Place place;
    uint32_t times;
    Patterns parts;
    Transitions transitions;
    const Vertex *vertex; // if a cover names one
    Expression *condition;
    Action *actions;
};

typedef struct {
    const char *name;
    ARRAY(const char *) requirements;
    Variable **variables;
    size_t variable_count;
    Pattern *whole;
    bool is_monotone;
} Specification;

struct Specifications {
    const char *path, *digest;
    ARRAY(Specification) items;
    // The model's, then each specification's, then an array with a cell for each pattern.
    ARRAY(Variable *) globals;
    int32_t *samples;
    size_t sample_count;
};

#endif
