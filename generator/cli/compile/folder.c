#include "cli/compile/folder.h"

#include "support/diagnostics.h"
#include "support/digest.h"
#include "support/limits.h"
#include "support/output.h"
#include "support/table.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Its lines are those of sha256sum: a digest, two spaces and a path.
#define LIST_NAME ".dstm-generated"
enum { PATH_COLUMN = sizeof(DigestText) + 1 };

typedef struct {
    Arena arena;
    const char *path;
    ARRAY(const char *) old_lines;
    Table written; // those lines
    Table known;   // the paths in them
} Folder;

static const char *path_in(Folder *folder, const char *name)
{
    return arena_printf(&folder->arena, "%s/%s", folder->path, name);
}

static const char *line_for(Folder *folder, const char *name, const char *text, size_t length)
{
    return arena_printf(&folder->arena, "%s  %s", digest_of(text, length).hex, name);
}

// The line for what is there now: NULL for nothing, "" for something that cannot be ours.
static const char *line_found(Folder *folder, const char *name)
{
    const char *path = path_in(folder, name);
    struct stat status;
    if (lstat(path, &status) != 0)
        return NULL;
    Buffer bytes = {0};
    bool readable = S_ISREG(status.st_mode) && buffer_append_file(&bytes, path, SIZE_MAX) == 0;
    const char *line = readable ? line_for(folder, name, bytes.data, bytes.length) : "";
    buffer_free(&bytes);
    return line;
}

static void read_list(Folder *folder)
{
    Buffer list = {0};
    buffer_append_file(&list, path_in(folder, LIST_NAME), LIMIT_FILE_BYTES);
    for (const char *at = buffer_text(&list); *at; at += strspn(at, "\r\n")) {
        size_t length = strcspn(at, "\r\n");
        const char *line = arena_slice(&folder->arena, at, length);
        at += length;
        if (length <= PATH_COLUMN || strstr(line, ".."))
            continue;
        ARENA_PUSH(&folder->arena, folder->old_lines, line);
        table_put(&folder->written, line, line);
        table_put(&folder->known, line + PATH_COLUMN, line);
    }
    buffer_free(&list);
}

static bool write_list(Folder *folder, const char *const *lines, size_t count, bool with_old)
{
    Output output;
    if (!output_open(&output, path_in(folder, LIST_NAME)))
        return false;
    for (size_t i = 0; i < count; i++)
        fprintf(output.file, "%s\n", lines[i]);
    for (size_t i = 0; with_old && i < folder->old_lines.count; i++)
        fprintf(output.file, "%s\n", folder->old_lines.items[i]);
    return output_commit(&output);
}

static bool remove_stale(Folder *folder, const Files *files)
{
    Table wanted = {0};
    for (size_t i = 0; i < files->count; i++)
        table_put(&wanted, files->items[i].path, &files->items[i]);
    bool ok = true;
    for (size_t i = 0; i < folder->old_lines.count; i++) {
        const char *line = folder->old_lines.items[i];
        const char *name = line + PATH_COLUMN;
        const char *found = table_get(&wanted, name) ? NULL : line_found(folder, name);
        if (found && strcmp(found, line) == 0 && unlink(path_in(folder, name)) != 0) {
            diagnostics_fail("cannot remove '%s': %s", path_in(folder, name), strerror(errno));
            ok = false;
        }
    }
    table_free(&wanted);
    return ok;
}

static bool update(Folder *folder, const Files *files)
{
    const char **lines = ARENA_ARRAY(&folder->arena, const char *, files->count);
    bool *differs = ARENA_ARRAY(&folder->arena, bool, files->count);
    bool ok = true;
    for (size_t i = 0; i < files->count; i++) {
        const EmbeddedFile *file = &files->items[i];
        const char *found = line_found(folder, file->path);
        lines[i] = line_for(folder, file->path, file->text, file->length);
        differs[i] = !found || strcmp(found, lines[i]) != 0;
        if (found && differs[i] && !table_get(&folder->written, found)) {
            diagnostics_fail(
                "'%s' %s; move it away or choose another folder", path_in(folder, file->path),
                table_get(&folder->known, file->path) ? "was changed after dstm wrote it"
                                                      : "is in the way, and dstm did not write it");
            ok = false;
        }
    }
    // The list names both versions meanwhile, so that a call that is cut short can be repeated.
    ok = ok && output_make_directory(folder->path) && write_list(folder, lines, files->count, true);
    for (size_t i = 0; ok && i < files->count; i++)
        ok = !differs[i] || sources_write(folder->path, &files->items[i]);
    return ok && remove_stale(folder, files) && write_list(folder, lines, files->count, false);
}

bool folder_update(const char *folder, const Files *files)
{
    Folder state = {.path = folder};
    read_list(&state);
    bool ok = update(&state, files);
    table_free(&state.written);
    table_free(&state.known);
    arena_free(&state.arena);
    return ok;
}
