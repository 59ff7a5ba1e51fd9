#include "read/model_files.h"

#include "support/limits.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static const char *beside(Arena *arena, const char *path, const char *name)
{
    return arena_printf(arena, "%.*s%s", *name == '/' ? 0 : folder_length(path), path, name);
}

static bool is_file(const ModelFile *file, const struct stat *status)
{
    return file->device == status->st_dev && file->inode == status->st_ino;
}

static ModelFile *find_same(const ModelFiles *files, const struct stat *status)
{
    for (size_t i = 0; i < files->count; i++)
        if (is_file(files->items[i], status))
            return files->items[i];
    return NULL;
}

static ModelFile *add(FileReader *reader, const char *path, const char *name,
                      const struct stat *status)
{
    ModelFile *file = ARENA_NEW(reader->arena, ModelFile);
    *file = (ModelFile){path, name, .device = status->st_dev, .inode = status->st_ino};
    ARENA_PUSH(reader->arena, reader->files, file);
    return file;
}

FileReader model_files_start(Arena *arena, const char *path, const Source *outermost,
                             Diagnostics *diagnostics)
{
    FileReader reader = {.arena = arena, .diagnostics = diagnostics};
    struct stat status;
    if (stat(path, &status) != 0)
        status = (struct stat){0};
    path = arena_text(arena, path);
    add(&reader, path, path + folder_length(path), &status)->source = outermost;
    return reader;
}

// Makes `lib/../a.yaml` read `a.yaml`, unless `lib` is a link that leads elsewhere.
static const char *shorten(const FileReader *reader, const char *name)
{
    Arena *arena = reader->arena;
    const char *kept = "";
    for (const char *slash; (slash = strchr(name, '/')); name = slash + 1) {
        const char *folder = arena_slice(arena, kept, *kept ? strlen(kept) - 1 : 0);
        const char *last = folder + folder_length(folder);
        struct stat status;
        if (strncmp(name, "../", 3) == 0 && *last && strcmp(last, "..") != 0 &&
            lstat(beside(arena, reader->files.items[0]->path, folder), &status) == 0 &&
            S_ISDIR(status.st_mode))
            kept = beside(arena, folder, "");
        else if (strncmp(name, "./", 2) != 0)
            kept = arena_printf(arena, "%s%.*s", kept, (int)(slash + 1 - name), name);
    }
    return arena_printf(arena, "%s%s", kept, name);
}

bool model_files_charge(FileReader *reader, size_t bytes, Place place)
{
    if (!reader->is_past_limit && bytes > LIMIT_MODEL_BYTES - reader->bytes) {
        diagnostics_error(reader->diagnostics, place,
                          "the included files and tables are too large together; the limit is "
                          "%d MiB",
                          LIMIT_MODEL_BYTES >> 20);
        reader->is_past_limit = true;
    }
    reader->bytes += bytes;
    return !reader->is_past_limit;
}

static ModelFile *read_new(FileReader *reader, const char *name, const struct stat *status,
                           Place place)
{
    if (reader->files.count > LIMIT_MODEL_FILES) {
        diagnostics_error(reader->diagnostics, place,
                          "too many included files and tables; the limit is %d", LIMIT_MODEL_FILES);
        reader->is_past_limit = true;
    }
    if (!model_files_charge(reader, (size_t)status->st_size, place))
        return NULL;
    name = shorten(reader, name);
    ModelFile *file =
        add(reader, beside(reader->arena, reader->files.items[0]->path, name), name, status);
    // Some files of the kernel claim to be regular and empty, and yet never end.
    file->source = status->st_size == 0
                       ? source_decode(reader->arena, file->path, "", 0, reader->diagnostics)
                       : source_read(reader->arena, file->path, reader->diagnostics);
    return file;
}

ModelFile *model_files_open(FileReader *reader, const ModelFile *namer, const YamlNode *name)
{
    Diagnostics *diagnostics = reader->diagnostics;
    if (reader->is_past_limit || !yaml_expect(name, YAML_SCALAR, "a file's name", diagnostics))
        return NULL;
    const char *relative = beside(reader->arena, namer->name, name->text);
    const char *path = beside(reader->arena, reader->files.items[0]->path, relative);
    struct stat status;
    ModelFile *file = NULL;
    if (name->length == 0)
        diagnostics_error(diagnostics, name->place, "a file's name is empty");
    else if (stat(path, &status) != 0)
        diagnostics_error(diagnostics, name->place, "cannot read '%s': %s%s", path, strerror(errno),
                          strchr(name->text, '\\') ? "; write '/' between folders" : "");
    else if (!S_ISREG(status.st_mode))
        diagnostics_error(diagnostics, name->place, "'%s' is %s, not a file", path,
                          S_ISDIR(status.st_mode) ? "a folder" : "a pipe or device");
    else if (!(file = find_same(&reader->files, &status)))
        file = read_new(reader, relative, &status, name->place);
    return file && file->source ? file : NULL;
}

const ModelFile *model_files_find(const ModelFiles *files, Place place)
{
    size_t i = files->count - 1;
    while (i > 0 && files->items[i]->source != place.source)
        i--;
    return files->items[i];
}

bool model_files_contain(const ModelFiles *files, const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && find_same(files, &status);
}
