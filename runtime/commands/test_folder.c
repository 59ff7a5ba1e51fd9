#include "commands/test_folder.h"

#include "support/diagnostics.h"
#include "support/file_mark.h"
#include "support/output.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_STEM = 120 };

static const char *const reasons[] = {
    [FILE_EDITED] = "was edited", [FILE_UNMARKED] = "has no checksum and may have been edited"};

typedef struct {
    TestWriter writer;
    const dstm_model *model;
} Draft;

bool test_folder_open(TestFolder *folder, const char *path, const char *command)
{
    *folder = (TestFolder){.path = path, .command = command};
    if (!output_make_directory(path))
        return false;
    if (access(path, W_OK | X_OK) == 0)
        return true;
    diagnostics_fail("cannot write in '%s': %s", path, strerror(errno));
    return false;
}

static const char *path_of(TestFolder *folder, const char *name)
{
    bool has_slash = folder->path[strlen(folder->path) - 1] == '/';
    return arena_printf(&folder->arena, "%s%s%s", folder->path, has_slash ? "" : "/", name);
}

static bool claim_name(TestFolder *folder, const char *name)
{
    char *folded = arena_text(&folder->arena, name);
    for (char *at = folded; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return table_put(&folder->claimed, folded, name) == NULL;
}

static const char *claim_path(TestFolder *folder, const char *test_name)
{
    char *stem = arena_printf(&folder->arena, "%.*s", LONGEST_STEM, *test_name ? test_name : "_");
    for (char *at = stem; *at; at++)
        if (!isalnum((unsigned char)*at) && (at == stem || (*at != '.' && *at != '-')))
            *at = '_';
    const char *name = arena_printf(&folder->arena, "%s.yaml", stem);
    for (unsigned serial = 2; !claim_name(folder, name); serial++)
        name = arena_printf(&folder->arena, "%s-%u.yaml", stem, serial);
    table_put(&folder->names, name, name);
    return path_of(folder, name);
}

static bool is_foreign(const TestFolder *folder, const char *path)
{
    struct stat about;
    return lstat(path, &about) == 0 && !writer_has_generated(path, folder->command);
}

const char *test_folder_claim(TestFolder *folder, const char *test_name)
{
    const char *path = claim_path(folder, test_name);
    if (is_foreign(folder, path)) {
        diagnostics_fail("'%s' is in the way, and `%s` did not write it; move it or choose another "
                         "folder",
                         path, folder->command);
        folder->is_blocked = true;
    }
    return path;
}

static void draft_step(void *context, const StepRecord *record)
{
    Draft *draft = context;
    writer_add_step(&draft->writer, draft->model, record);
}

static void draft_test(Draft *draft, const TestHeader *header, const Trail *trail, dstm_run *run)
{
    draft->model = run->model;
    writer_begin(&draft->writer.text, run->model, header);
    trail_play(trail, run, draft_step, draft);
}

// The first release wrote no checksum and no `repeat`. Its file is unedited if it is this very
// test.
static FileStanding judge(const char *path, const TestHeader *header, const Trail *trail,
                          dstm_run *run)
{
    FileStanding standing = file_mark_judge(path, header->generator, NULL);
    if (standing != FILE_UNMARKED)
        return standing;
    Draft old = {.writer.never_repeats = true};
    draft_test(&old, header, trail, run);
    writer_flush(&old.writer);
    standing = file_mark_judge(path, header->generator, &old.writer.text);
    buffer_free(&old.writer.text);
    return standing;
}

bool test_folder_write(TestFolder *folder, const char **path, TestHeader header, const Trail *trail,
                       dstm_run *run)
{
    if (folder->is_blocked)
        return false;
    header.generator = folder->command;
    for (FileStanding standing;
         (standing = judge(*path, &header, trail, run)) != FILE_REPLACEABLE;) {
        const char *kept = *path;
        do
            *path = claim_path(folder, header.name);
        while (is_foreign(folder, *path));
        fprintf(stderr, "warning: '%s' is kept, as it %s; the new test goes to '%s'\n", kept,
                reasons[standing], *path);
    }
    Draft draft = {0};
    Buffer *text = &draft.writer.text;
    draft_test(&draft, &header, trail, run);
    if (!writer_finish(&draft.writer, *path))
        *path = NULL;
    file_mark_append(text, folder->command, (Comment){"# ", NULL});
    bool may_go_on = !*path || output_write_file(*path, text->data, text->length);
    buffer_free(text);
    return may_go_on;
}

void test_folder_sweep(TestFolder *folder, bool removes)
{
    struct dirent **entries = NULL;
    int count = scandir(folder->path, &entries, NULL, alphasort);
    if (count < 0)
        fprintf(stderr, "warning: cannot look for stale tests in '%s': %s\n", folder->path,
                strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name, *extension = strrchr(name, '.');
        const char *path = path_of(folder, name);
        if (extension && strcmp(extension, ".yaml") == 0 && !table_get(&folder->names, name) &&
            writer_has_generated(path, folder->command)) {
            FileStanding standing = file_mark_judge(path, folder->command, NULL);
            if (standing != FILE_REPLACEABLE)
                fprintf(stderr, "warning: '%s' is kept, as it %s, but may be stale\n", path,
                        reasons[standing]);
            else if (removes && unlink(path) == 0)
                fprintf(stderr, "note: removed the stale test '%s'\n", path);
            else
                fprintf(stderr, "warning: '%s' is from an earlier `%s` and may be stale\n", path,
                        folder->command);
        }
        free(entries[i]);
    }
    free(entries);
}

void test_folder_close(TestFolder *folder)
{
    table_free(&folder->claimed);
    table_free(&folder->names);
    arena_free(&folder->arena);
}
