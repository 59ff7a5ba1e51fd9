#include "cli/compile/sources.h"

#include "emit/c/c.h"
#include "emit/template.h"
#include "support/output.h"
#include "support/utf8.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { STEM_BYTES = 200 }; // leaves room for an ending within the usual 255

const char *sources_stem(Arena *arena, const Model *model)
{
    char *stem = ARENA_ARRAY(arena, char, STEM_BYTES + 1);
    size_t length = 0;
    for (const char *at = model->name; *at && length < STEM_BYTES; at++) {
        if (isalnum((unsigned char)*at) || *at == '-')
            stem[length++] = *at;
        else if (!utf8_is_continuation(*at))
            stem[length++] = '_';
    }
    return length ? stem : "model";
}

// Takes the buffer's text.
static void add(Arena *arena, Files *files, const char *path, Buffer *text)
{
    size_t length = text->length;
    ARENA_PUSH(arena, *files, (EmbeddedFile){path, arena_take(arena, text), length});
}

void sources_add_model(Arena *arena, Files *files, const Model *model, const char *prefix)
{
    const char *stem = sources_stem(arena, model);
    Buffer header = {0};
    Buffer source = {0};
    emit_c(model, stem, prefix ? prefix : stem, &header, &source);
    add(arena, files, arena_printf(arena, "%s.c", stem), &source);
    add(arena, files, arena_printf(arena, "%s.h", stem), &header);
}

void sources_add_runtime(Arena *arena, Files *files, const char *folder)
{
    for (const EmbeddedFile *file = embedded_files; file->path; file++)
        if (strncmp(file->path, folder, strlen(folder)) == 0)
            ARENA_PUSH(arena, *files, *file);
}

void sources_add_makefile(Arena *arena, Files *files, const Model *model, bool with_mpi)
{
    Buffer text = {0};
    template_fill(
        &text, "templates/Makefile.in",
        (Hole[]){{"stem", sources_stem(arena, model)}, {"mpi", with_mpi ? "yes" : "no"}, {0}});
    add(arena, files, "Makefile", &text);
}

bool sources_write(const char *folder, const EmbeddedFile *file)
{
    char *path = memory_printf("%s/%s", folder, file->path);
    char *slash = strrchr(path, '/');
    *slash = '\0';
    bool ok = output_make_directory(path);
    *slash = '/';
    ok = ok && output_write_file(path, file->text, file->length);
    free(path);
    return ok;
}
