// A test as far as it can be understood without its model.
#ifndef DSTM_EMIT_TEST_OUTLINE_H
#define DSTM_EMIT_TEST_OUTLINE_H

#include "emit/writers.h"
#include "formats/test.h"

typedef struct {
    const char *name;
    const char *chosen; // "(2, left)", or ""
} OutlinePart;

typedef struct {
    const char *text; // as written
    const char *machine;
    ARRAY(OutlinePart) transitions;
} OutlineFiring;

// A collection that the step leaves out is NULL. Messages and names are scalars on one line.
typedef struct {
    uint64_t number, last; // which differ if it has a `repeat`
    Place place;
    const char *description;
    const YamlNode *inputs, *outputs, *variables, *active;
    FireMode fire;
    ARRAY(OutlineFiring) firings;
} OutlineStep;

typedef struct {
    const char *name, *model;  // `model` may be NULL
    const YamlNode *violation; // NULL unless it is a counterexample
    ARRAY(OutlineStep) steps;  // by rising number, perhaps with gaps
} Outline;

// For how many steps it stands, not counting step 0.
static inline uint64_t outline_count(const OutlineStep *step)
{
    return step->last - step->number + (step->number > 0);
}

// Returns false, having printed why, if the test is malformed. The export's arena owns the result.
bool outline_read(const Export *export, Outline *outline);

#endif
