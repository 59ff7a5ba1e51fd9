// A test case, with its names looked up in a model.
#ifndef DSTM_REPLAY_TEST_H
#define DSTM_REPLAY_TEST_H

#include "replay/writer.h"
#include "support/yaml.h"

typedef struct {
    dstm_value channel;
    const dstm_value *cells; // the member, the fields and zeros: the channel's full width
} TestMessage;

typedef struct {
    uint32_t transition;
    uint32_t activation; // the number of its first instance, or 0 for any
} TestPart;

// One compound or implicit transition.
typedef struct {
    uint32_t machine;
    uint32_t number; // of the instance, or 0 for any
    uint32_t part_count;
    const TestPart *parts;
    const char *text;
} TestFiring;

typedef struct {
    const dstm_variable *variable;
    uint32_t element;
    dstm_value value;
} TestValue;

typedef enum {
    FIRE_UNCHECKED,
    FIRE_IN_ORDER, // `fire`: these firings and no others
    FIRE_EXACTLY,  // `fire-unordered`: these drawn transitions, as often, and no others
    FIRE_AT_LEAST  // `fire-at-least`: these drawn transitions, at least as often
} FireMode;

typedef struct {
    uint64_t number;
    uint32_t line;
    FireMode fire;
    bool checks_outputs;
    uint32_t input_count, output_count, firing_count, value_count;
    const TestMessage *inputs, *outputs;
    const TestFiring *firings;
    const TestValue *values;
    dstm_list transitions; // of FIRE_EXACTLY and FIRE_AT_LEAST, sorted, with repeats
    dstm_list active;      // vertices, sorted, with repeats
} TestStep;

typedef struct {
    const char *name, *path;
    dstm_list covers;
    size_t requirement_count;
    const char *const *requirements;
    ViolationKind violation;
    const char *violation_name; // NULL for any of its kind
    size_t step_count;
    const TestStep *steps; // by rising number; a step that is left out has no inputs and no checks
    uint64_t last_step;
    uint64_t numbered_until; // no step from this one on names an instance by its number
} Test;

// The arena owns the result, which is NULL after an error. A test that was made for other constants
// or semantics is an error, unless `as_built`.
const Test *test_read(Arena *arena, const dstm_model *model, const char *path, bool as_built,
                      Diagnostics *diagnostics);
// The same from a tree, which the result does not point into.
const Test *test_from_yaml(Arena *arena, const dstm_model *model, const YamlNode *root,
                           bool as_built, Diagnostics *diagnostics);

#endif
