#include "formats/test_files.h"

#include "formats/test_writer.h"
#include "support/path.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct OpenFolder OpenFolder;
struct OpenFolder {
    const OpenFolder *parent;
    dev_t device;
    ino_t inode;
};

// Only what is plainly something else is passed over, so that a damaged test gets its error.
static bool is_other_document(const char *path)
{
    Arena arena = {0};
    Diagnostics silent = {.silent = true};
    const Source *source = source_read(&arena, path, &silent);
    bool is_other = false;
    if (source && !strstr(source->text, "dstm-test")) {
        const YamlNode *root = yaml_parse(&arena, source, &silent);
        const YamlNode *steps = yaml_get(root, "steps");
        is_other = root && root->count > 0 && !(steps && steps->kind == YAML_LIST);
    }
    arena_free(&arena);
    return is_other;
}

static bool is_test_file(const char *path)
{
    return path_has_extension(path, ".tesqel") ||
           (path_has_extension(path, ".yaml|.yml|.json") && !is_other_document(path));
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static bool is_within(const OpenFolder *folder, const struct stat *status)
{
    for (; folder; folder = folder->parent) {
        if (folder->device == status->st_dev && folder->inode == status->st_ino)
            return true;
    }
    return false;
}

static void add_folder(Arena *arena, const char *path, const OpenFolder *folder, Paths *paths,
                       Diagnostics *diagnostics)
{
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_visible, compare_names);
    if (count < 0)
        diagnostics_error(diagnostics, NOWHERE, "cannot read '%s': %s", path, strerror(errno));
    const char *slash = path[strlen(path) - 1] == '/' ? "" : "/";
    for (int i = 0; i < count; i++) {
        const char *child = arena_printf(arena, "%s%s%s", path, slash, entries[i]->d_name);
        free(entries[i]);
        struct stat status;
        bool exists = stat(child, &status) == 0;
        if (exists && S_ISDIR(status.st_mode)) {
            if (!is_within(folder, &status))
                add_folder(arena, child, &(OpenFolder){folder, status.st_dev, status.st_ino}, paths,
                           diagnostics);
        } else if ((!exists || S_ISREG(status.st_mode)) && is_test_file(child)) {
            ARENA_PUSH(arena, *paths, child);
        }
    }
    free((void *)entries);
}

bool files_find_tests(Arena *arena, const char *operand, Paths *paths, Diagnostics *diagnostics)
{
    struct stat status;
    if (stat(operand, &status) != 0 || !S_ISDIR(status.st_mode)) {
        ARENA_PUSH(arena, *paths, arena_text(arena, operand));
        return true;
    }
    size_t errors = diagnostics->errors;
    size_t before = paths->count;
    add_folder(arena, operand, &(OpenFolder){NULL, status.st_dev, status.st_ino}, paths,
               diagnostics);
    if (paths->count == before && diagnostics->errors == errors)
        diagnostics_error(diagnostics, NOWHERE, "the folder '%s' holds no tests", operand);
    return diagnostics->errors == errors;
}

static void append_value(Buffer *setting, const YamlNode *node, Diagnostics *diagnostics)
{
    if (node->kind == YAML_LIST) {
        buffer_append_char(setting, '[');
        for (size_t i = 0; i < node->count; i++) {
            buffer_append(setting, i > 0 ? ", " : "");
            append_value(setting, node->items[i], diagnostics);
        }
        buffer_append_char(setting, ']');
        return;
    }
    char *end = NULL;
    long long value = strtoll(node->text, &end, 10);
    if (end == node->text || *end || value < INT32_MIN || value > INT32_MAX)
        diagnostics_error(diagnostics, node->place,
                          "a test's constant must be an Int or a list of Int");
    buffer_printf(setting, "%lld", value);
}

static char *read_setting(Arena *arena, const char *name, const YamlNode *value,
                          Diagnostics *diagnostics)
{
    Buffer setting = {0};
    buffer_printf(&setting, "%s=", name);
    append_value(&setting, value, diagnostics);
    return arena_take(arena, &setting);
}

static const char *read_semantics(const YamlNode *node, Diagnostics *diagnostics)
{
    for (dstm_semantics each = DSTM_TOKEN; each <= DSTM_INTERLEAVING; each++) {
        if (strcmp(node->text, writer_semantics(each)) == 0)
            return writer_semantics(each);
    }
    diagnostics_error(diagnostics, node->place,
                      "the semantics must be token, maximal or interleaving");
    return NULL;
}

bool files_read_variant(Arena *arena, const YamlNode *test, TestVariant *variant,
                        Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    *variant = (TestVariant){0};
    const YamlNode *semantics = yaml_get(test, "semantics");
    if (semantics) {
        variant->semantics = read_semantics(semantics, diagnostics);
        variant->semantics_place = semantics->place;
    }
    const YamlNode *constants = yaml_get(test, "constants");
    if (constants && yaml_expect(constants, YAML_MAPPING, "'constants'", diagnostics)) {
        for (size_t i = 0; i < constants->count; i++) {
            const YamlNode *key = constants->keys[i];
            const char *setting = read_setting(arena, key->text, constants->items[i], diagnostics);
            ARENA_PUSH(arena, variant->settings, setting);
            ARENA_PUSH(arena, variant->places, key->place);
        }
    }
    return diagnostics->errors == errors;
}
