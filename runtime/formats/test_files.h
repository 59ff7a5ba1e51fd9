// Finds test files, and tells what each was made for. Nothing here needs a model.
#ifndef DSTM_FORMATS_TEST_FILES_H
#define DSTM_FORMATS_TEST_FILES_H

#include "formats/yaml.h"

typedef ARRAY(const char *) Paths;

// Adds the operand itself or, for a folder, the test files in and below it, sorted by name. Other
// YAML files there, such as a model, are passed over. The arena owns the array and its texts.
// Returns false after an error, which a folder without tests is.
bool files_find_tests(Arena *arena, const char *operand, Paths *paths, Diagnostics *diagnostics);

// A simulator refuses a test that was made for another variant of its model, unless it is given
// `--as-built`; `dstm` picks the simulator itself and so always passes that.
typedef struct {
    const char *semantics;        // NULL if the test names none
    ARRAY(const char *) settings; // "NAME=VALUE" as for -D, with a list as "NAME=[1, 2]"
    ARRAY(Place) places;          // of each setting
    Place semantics_place;
} TestVariant;

// Takes the test's `constants` and `semantics` from its tree. Returns false after an error.
bool files_read_variant(Arena *arena, const YamlNode *test, TestVariant *variant,
                        Diagnostics *diagnostics);

#endif
