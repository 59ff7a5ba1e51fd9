// A test case, with its names looked up in a model.
#ifndef DSTM_FORMATS_TEST_H
#define DSTM_FORMATS_TEST_H

#include "formats/test_writer.h"
#include "formats/yaml.h"

typedef struct {
    dstm_value channel;
    // The member, the fields and zeros: the channel's full width. NULL for an output `_`.
    const dstm_value *cells;
} TestMessage;

typedef struct {
    uint32_t transition;
    uint32_t activation;  // the number of its first instance, or 0 for any
    uint32_t combination; // of its `choose`, or DSTM_NONE for any
} TestPart;

// One compound or implicit transition.
typedef struct {
    uint32_t machine;
    uint32_t number; // of the instance, or 0 for any
    uint32_t part_count;
    const TestPart *parts;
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
    uint64_t repeats; // how many equal steps follow it at once: one less than its `repeat`
    uint32_t line;
    FireMode fire;
    bool checks_outputs;
    uint32_t input_count, output_count, firing_count, choice_count, value_count;
    const TestMessage *inputs, *outputs;
    const TestFiring *firings; // of FIRE_IN_ORDER
    const TestPart *choices;   // the parts of any kind of `fire` that give values
    const TestValue *values;
    dstm_list transitions; // all that any kind of `fire` names, sorted, with repeats
    dstm_list active;      // vertices, sorted, with repeats
    bool must_fault;       // the last step of a fault's counterexample
    uint32_t culprit;      // then the transition at fault, or DSTM_NONE
} TestStep;

typedef struct {
    const char *name, *path;
    dstm_list covers;
    size_t requirement_count;
    const char *const *requirements;
    ViolationKind violation;
    uint32_t culprit; // the invariant, or the transition at fault; DSTM_NONE for any
    size_t step_count;
    const TestStep *steps; // by rising number; a step that is left out has no inputs and no checks
    uint64_t last_step;
    uint64_t numbered_until; // no step from this one on names an instance by its number
} Test;

// The arena owns the result, which is NULL after an error. A test that was made for other constants
// or semantics is an error, unless `as_built`.
const Test *test_read(Arena *arena, const dstm_model *model, const char *path, bool as_built,
                      Diagnostics *diagnostics);
// The same from a tree with places, which the result does not point into.
const Test *test_from_yaml(Arena *arena, const dstm_model *model, const YamlNode *root,
                           bool as_built, Diagnostics *diagnostics);

// What needs no model. The check reports wrong keys too, but is false only if this is no test that
// we can read. The name is the test's own, or else its file's stem.
bool test_check_format(const YamlNode *root, Diagnostics *diagnostics);
const char *test_name(Arena *arena, const YamlNode *root);
extern const char *const test_step_keys[]; // ends with NULL

// A `fire` list, with each entry whole that YAML has cut at its commas, as in [Main Set(2, left)].
const YamlNode *test_join_entries(Arena *arena, const YamlNode *list);

// Reads `step` and `repeat` of an entry. `before` is the last step of the entry before, or NULL.
TestStep test_read_numbers(const YamlNode *entry, const uint64_t *before, Diagnostics *diagnostics);

// The test's step of that number, with the repeats that are left. Steps that it leaves out have no
// inputs and checks, and repeat up to its next entry.
TestStep test_step(const Test *test, uint64_t number);

#endif
