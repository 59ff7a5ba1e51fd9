// What every suite uses; see tests/README.md. Tests run at the top of the tree. All that these
// functions return lives until the test ends and needs no freeing.
#ifndef DSTM_TESTS_HARNESS_H
#define DSTM_TESTS_HARNESS_H

#include "formats/yaml.h"

#include <CUnit/CUnit.h>

// Defines a test and adds it to the suite: `TEST(empty_file_is_refused) { ... }`.
#define TEST(name) TEST_IF(true, name)
// One that takes seconds, for a feature that other tests try on a smaller scale. See harness_wide.
#define WIDE_TEST(name) TEST_IF(harness_wide(), name)
#define TEST_IF(condition, name)                                   \
    static void name(void);                                        \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        if (condition)                                             \
            harness_register(#name, name);                         \
    }                                                              \
    static void name(void)

void harness_register(const char *name, void (*function)(void));

// Freed when the test ends.
extern Arena harness_arena;
#define FORMAT(...) arena_printf(&harness_arena, __VA_ARGS__)

// Names what a loop is at, such as a file; failures print it until the next call or the test's end.
void harness_context(const char *text);

// Whether FULL=1 asks for the long searches too, as `make casestudies` does.
bool harness_full(void);
// Whether WIDE=1 asks for the whole of each sweep, as CI does. Without it, a test takes a sample
// whose size does not grow with the number of models.
bool harness_wide(void);
// Whether item `index` of `count` is among `size` evenly spread ones. All are, if wide.
bool harness_samples(size_t index, size_t count, size_t size);

// Files. Each test has an empty scratch folder, which is removed afterwards.

// The absolute path of `name` in that folder; "" gives the folder.
const char *scratch_path(const char *name);
// Writes a file there, making folders as needed, and returns its path.
const char *scratch_write(const char *name, const char *text);
const char *scratch_write_bytes(const char *name, const void *bytes, size_t length);
// The file's bytes. A file that cannot be read fails the test and gives "".
const char *file_text(const char *path);
bool file_exists(const char *path);
// The sorted paths that match a shell pattern, ending with NULL. No match fails the test.
const char *const *files_matching(const char *pattern);
// Those of them that `harness_samples` picks.
const char *const *files_sampled(const char *pattern, size_t size);

// Programs. `dstm` is on the PATH. A sanitizer's report, or running for minutes, fails the test.

typedef struct {
    const char *command;
    int status; // 128 plus the signal, if one ended it
    const char *out, *err;
} Execution;

// `words` ends with NULL. `input` is the standard input; NULL for none.
Execution execute(const char *const *words, const char *input);
#define EXECUTE(...) execute((const char *const[]){__VA_ARGS__, NULL}, NULL)
#define DSTM(...) EXECUTE("dstm", __VA_ARGS__)
#define DSTM_WITH_INPUT(input, ...) execute((const char *const[]){"dstm", __VA_ARGS__, NULL}, input)
// A `sh` script, run in the scratch folder, with $TOP as the top of the tree.
#define SHELL(...) execute_script(FORMAT(__VA_ARGS__))
Execution execute_script(const char *script);

// JSON, and YAML. A path reads "results.0.verdict"; "" is the node itself.

// Text that is not exactly one JSON object fails the test and gives an empty mapping.
const YamlNode *json_parse(const char *text);
// NULL if there is nothing at the path.
const YamlNode *json_find(const YamlNode *root, const char *path);
// `null` has the text "null". Nothing at the path fails the test, and gives "", -1 or 0.
const char *json_text(const YamlNode *root, const char *path);
int64_t json_number(const YamlNode *root, const char *path);
size_t json_count(const YamlNode *root, const char *path);

// Assertions that show the values when they fail. CUnit's own work too.

#define ASSERT_STATUS(execution, expected) harness_status(execution, expected, __FILE__, __LINE__)
#define ASSERT_TEXT(actual, expected) harness_text(actual, expected, __FILE__, __LINE__)
#define ASSERT_CONTAINS(text, part) harness_contains(text, part, true, __FILE__, __LINE__)
#define ASSERT_LACKS(text, part) harness_contains(text, part, false, __FILE__, __LINE__)
#define ASSERT_NUMBER(actual, expected) \
    harness_number((int64_t)(actual), (int64_t)(expected), #actual, __FILE__, __LINE__)
#define FAIL(...) harness_check(false, FORMAT(__VA_ARGS__), __FILE__, __LINE__)

// Each returns whether it held.
bool harness_check(bool holds, const char *message, const char *file, unsigned line);
bool harness_status(Execution execution, int expected, const char *file, unsigned line);
bool harness_text(const char *actual, const char *expected, const char *file, unsigned line);
bool harness_contains(const char *text, const char *part, bool wanted, const char *file,
                      unsigned line);
bool harness_number(int64_t actual, int64_t expected, const char *what, const char *file,
                    unsigned line);

#endif
