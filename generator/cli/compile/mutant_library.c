#include "cli/compile/mutant_library.h"

#include "cli/compile/cache.h"
#include "cli/compile/compile.h"
#include "cli/compile/sources.h"

#include <dlfcn.h>
#include <string.h>

static bool write_core(Arena *arena, const char *work, CommandLine *sources)
{
    Files runtime = {0};
    sources_add_runtime(arena, &runtime);
    for (size_t i = 0; i < runtime.count; i++) {
        const EmbeddedFile *file = &runtime.items[i];
        if (strncmp(file->path, "runtime/core/", strlen("runtime/core/")) != 0)
            continue;
        if (!sources_write(work, file))
            return false;
        if (strcmp(strrchr(file->path, '.'), ".c") == 0)
            command_line_add(arena, sources, arena_printf(arena, "%s/%s", work, file->path));
    }
    return true;
}

static bool write_mutants(Arena *arena, const Model *model, const Library *library,
                          const char *work, const char *name)
{
    Buffer header = {0};
    Buffer source = {0};
    splice_mutants(arena, model, library->mutants, library->count, &header, &source);
    bool ok = sources_write(work, &(EmbeddedFile){SPLICE_STEM ".h", header.data, header.length}) &&
              sources_write(work, &(EmbeddedFile){name, source.data, source.length});
    buffer_free(&header);
    buffer_free(&source);
    return ok;
}

static bool load(Library *library, const char *path)
{
    library->handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    void *symbol = library->handle ? dlsym(library->handle, SPLICE_SELECT) : NULL;
    if (!symbol)
        diagnostics_fail("cannot load the compiled mutants: %s", dlerror());
    memcpy(&library->select, &symbol, sizeof symbol); // ISO C has no cast for this
    return symbol != NULL;
}

bool library_open(Arena *arena, const Model *model, Library *libraries, size_t count)
{
    const char *work = cache_borrow_folder(arena);
    if (!work)
        return false;
    CommandLine core = {0};
    CommandLine *commands = ARENA_ARRAY(arena, CommandLine, count);
    const char **products = ARENA_ARRAY(arena, const char *, count);
    bool ok = write_core(arena, work, &core);
    for (size_t i = 0; ok && i < count; i++) {
        const char *name = arena_printf(arena, "%zu.c", i);
        products[i] = arena_printf(arena, "%s/%zu.so", work, i);
        commands[i] = compile_library_command(arena, work, name, products[i]);
        for (size_t k = 0; k < core.count; k++)
            command_line_add(arena, &commands[i], core.items[k]);
        ok = write_mutants(arena, model, &libraries[i], work, name);
    }
    ok = ok && tools_run(commands, count, work);
    for (size_t i = 0; ok && i < count; i++)
        ok = load(&libraries[i], products[i]);
    cache_return_folder(work);
    return ok;
}

void library_close(Library *library)
{
    if (library->handle)
        dlclose(library->handle);
    library->handle = NULL;
}
