#include "commands/test_folder.h"

#include "support/diagnostics.h"
#include "support/output.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_STEM = 120 };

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

const char *test_folder_claim(TestFolder *folder, const char *test_name)
{
    char *stem = arena_printf(&folder->arena, "%.*s", LONGEST_STEM, *test_name ? test_name : "_");
    for (char *at = stem; *at; at++)
        if (!isalnum((unsigned char)*at) && (at == stem || (*at != '.' && *at != '-')))
            *at = '_';
    const char *name = arena_printf(&folder->arena, "%s.yaml", stem);
    for (unsigned serial = 2; !claim_name(folder, name); serial++)
        name = arena_printf(&folder->arena, "%s-%u.yaml", stem, serial);
    table_put(&folder->names, name, name);

    const char *path = path_of(folder, name);
    struct stat about;
    if (lstat(path, &about) == 0 && !writer_has_generated(path, folder->command)) {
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

bool test_folder_write(TestFolder *folder, const char *path, TestHeader header, const Trail *trail,
                       dstm_run *run)
{
    if (folder->is_blocked)
        return false;
    Draft draft = {.model = run->model};
    header.generator = folder->command;
    writer_begin(&draft.writer.text, run->model, &header);
    trail_play(trail, run, draft_step, &draft);
    bool is_written = writer_finish(&draft.writer, path) &&
                      output_write_file(path, draft.writer.text.data, draft.writer.text.length);
    buffer_free(&draft.writer.text);
    return is_written;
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
            if (removes && unlink(path) == 0)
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
