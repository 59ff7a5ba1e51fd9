#include "cli/compile/compile.h"

#include "cli/compile/cache.h"
#include "cli/compile/sources.h"
#include "cli/compile/tools.h"
#include "support/diagnostics.h"
#include "support/output.h"
#include "support/path.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// templates/Makefile.in says the same.
#define FLAGS "-std=c11 -D_GNU_SOURCE -O2 -pthread"
#define LIBRARIES "-lsqlite3 -lyaml -lm"
#define MPI_SOURCE "runtime/commands/mpi/ranks.c"

typedef struct {
    Arena *arena;
    Files runtime, model;
    Digest runtime_key;
    bool with_mpi;
} Build;

static const char *variable(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && value[strspn(value, " \t\n")] ? value : otherwise;
}

static void add_variable(Arena *arena, CommandLine *words, const char *name, const char *otherwise)
{
    words_split(arena, words, variable(name, otherwise));
}

// The user's flags come last, and so prevail.
static CommandLine compiler(Arena *arena, bool with_mpi)
{
    CommandLine words = {0};
    add_variable(arena, &words, with_mpi ? "MPICC" : "CC", with_mpi ? "mpicc" : "cc");
    words_split(arena, &words, FLAGS);
    add_variable(arena, &words, "CPPFLAGS", "");
    add_variable(arena, &words, "CFLAGS", "");
    return words;
}

static CommandLine with_files(Arena *arena, CommandLine words, const char *work, const char *source,
                              const char *output)
{
    // Unlike -I, this goes before any folder that the user's flags name.
    command_line_add(arena, &words, "-iquote");
    command_line_add(arena, &words, arena_printf(arena, "%s/runtime", work));
    command_line_add(arena, &words, "-o");
    command_line_add(arena, &words, output);
    command_line_add(arena, &words, arena_printf(arena, "%s/%s", work, source));
    return words;
}

CommandLine compile_library_command(Arena *arena, const char *work, const char *source,
                                    const char *output)
{
    CommandLine words = {0};
    add_variable(arena, &words, "CC", "cc");
    words_split(arena, &words, "-std=c11 -O0 -w -pipe -fPIC -shared");
    add_variable(arena, &words, "CPPFLAGS", "");
    return with_files(arena, words, work, source, output);
}

static void add_libraries(Arena *arena, CommandLine *words)
{
    add_variable(arena, words, "LDFLAGS", "");
    words_split(arena, words, LIBRARIES);
    add_variable(arena, words, "LDLIBS", "");
}

static bool is_in_library(const EmbeddedFile *file)
{
    return path_has_extension(file->path, ".c") && strcmp(file->path, MPI_SOURCE) != 0;
}

static bool write_files(const char *work, const Files *files, bool skips_library)
{
    for (size_t i = 0; i < files->count; i++)
        if (!(skips_library && is_in_library(&files->items[i])) &&
            !sources_write(work, &files->items[i]))
            return false;
    return true;
}

static bool make_runtime(void *context, const char *work, const char *product)
{
    const Build *build = context;
    Arena *arena = build->arena;
    if (isatty(STDERR_FILENO))
        fputs("dstm: compiling the runtime; this is needed once for each compiler and flags\n",
              stderr);
    ARRAY(CommandLine) commands = {0};
    CommandLine archive = {0};
    add_variable(arena, &archive, "AR", "ar");
    command_line_add(arena, &archive, "qcs");
    command_line_add(arena, &archive, product);
    for (size_t i = 0; i < build->runtime.count; i++) {
        if (!is_in_library(&build->runtime.items[i]))
            continue;
        const char *object = arena_printf(arena, "%s/%zu.o", work, i);
        CommandLine command =
            with_files(arena, compiler(arena, false), work, build->runtime.items[i].path, object);
        command_line_add(arena, &command, "-c");
        ARENA_PUSH(arena, commands, command);
        command_line_add(arena, &archive, object);
    }
    return write_files(work, &build->runtime, false) &&
           tools_run(commands.items, commands.count, work) && tools_run(&archive, 1, work);
}

// With the settings that dstm itself was built with, its own copy of the runtime will do.
static const char *find_library(Build *build, const char *work)
{
    const char *settings = arena_printf(build->arena, "%s|%s|%s", variable("CC", "cc"),
                                        variable("CPPFLAGS", ""), variable("CFLAGS", "-O2"));
    if (strcmp(settings, embedded_library_settings) != 0)
        return cache_obtain(build->arena, "runtime.a", build->runtime_key, make_runtime, build);
    const char *path = arena_printf(build->arena, "%s/runtime.a", work);
    return output_write_file(path, embedded_library.text, embedded_library.length) ? path : NULL;
}

static bool make_simulator(void *context, const char *work, const char *product)
{
    Build *build = context;
    Arena *arena = build->arena;
    const char *library = find_library(build, work);
    if (!library)
        return false;
    CommandLine command = with_files(arena, compiler(arena, build->with_mpi), work,
                                     build->model.items[0].path, product);
    command_line_add(arena, &command, "-DDSTM_SIMULATOR");
    if (build->with_mpi) // ahead of the library, whose commands/ranks.c is then left out
        command_line_add(arena, &command, arena_printf(arena, "%s/" MPI_SOURCE, work));
    command_line_add(arena, &command, library);
    add_libraries(arena, &command);
    return write_files(work, &build->runtime, true) && write_files(work, &build->model, false) &&
           tools_run(&command, 1, work);
}

static void add_to_key(Digest *key, const Files *files)
{
    for (size_t i = 0; i < files->count; i++) {
        digest_add_text(key, files->items[i].path);
        digest_add_text(key, files->items[i].text);
    }
}

static const char *compile(Arena *arena, const Model *model, bool with_mpi)
{
    Build build = {.arena = arena, .with_mpi = with_mpi};
    sources_add_runtime(arena, &build.runtime, "runtime/");
    sources_add_model(arena, &build.model, model, NULL);

    CommandLine tools = compiler(arena, false);
    tools_identify(&tools, &build.runtime_key);
    digest_add_text(&build.runtime_key, embedded_runtime_digest);

    Digest key = build.runtime_key;
    CommandLine linker = with_mpi ? compiler(arena, true) : (CommandLine){0};
    add_libraries(arena, &linker);
    tools_identify(&linker, &key);
    add_to_key(&key, &build.model);
    return cache_obtain(arena, "simulator", key, make_simulator, &build);
}

const char *compile_simulator(Arena *arena, const Model *model)
{
    return compile(arena, model, false);
}

const char *compile_mpi_simulator(Arena *arena, const Model *model)
{
    const char *wrapper = compiler(arena, true).items[0];
    if (!tools_exists(wrapper)) {
        diagnostics_fail("--mpi needs '%s' (Debian: sudo apt-get install libopenmpi-dev "
                         "openmpi-bin); MPICC may name another",
                         wrapper);
        return NULL;
    }
    // The wrapper must call the compiler that made the runtime.
    setenv("OMPI_CC", variable("CC", "cc"), false);
    setenv("MPICH_CC", variable("CC", "cc"), false);
    return compile(arena, model, true);
}
