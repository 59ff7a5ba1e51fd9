// The commands that hand a simulator to the user: as sources, and as a program.
#include "cli/command.h"
#include "cli/compile/compile.h"
#include "cli/compile/folder.h"
#include "formats/json.h"
#include "support/output.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

enum { LARGEST_SIMULATOR = 256 << 20 };

static void print_json(const char *simulator, const Files *files)
{
    Buffer text = {0};
    JsonWriter json = {.out = &text};
    json_begin_object(&json, NULL);
    json_add_text(&json, "simulator", simulator);
    if (files->count > 0)
        json_begin_list(&json, "files");
    for (size_t i = 0; i < files->count; i++)
        json_add_text(&json, NULL, files->items[i].path);
    json_end_line(&json);
    buffer_flush(&text, stdout);
}

static bool is_prefix(const char *text)
{
    const char *end = text;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    return isalpha((unsigned char)*text) && *end == '\0';
}

static bool write_sources(Arena *arena, const Model *model, const Arguments *arguments)
{
    const char *folder = options_text(arguments, "output");
    const char *prefix = options_text(arguments, "prefix");
    if (prefix && !is_prefix(prefix)) {
        diagnostics_fail("--prefix needs a letter and then letters, digits or '_', not '%s'",
                         prefix);
        return false;
    }
    bool embeds = options_given(arguments, "embed");
    if (embeds && (options_given(arguments, "mpi") || options_given(arguments, "spec"))) {
        diagnostics_fail("--mpi and --spec are for a simulator, and --embed writes none");
        return false;
    }
    Files files = {0};
    sources_add_model(arena, &files, model, prefix);
    if (!embeds)
        sources_add_makefile(arena, &files, model, options_given(arguments, "mpi"));
    sources_add_runtime(arena, &files, embeds ? CORE_FOLDER : "runtime/");
    if (!folder_update(folder, &files))
        return false;
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    const char *simulator =
        arena_printf(arena, "%s%s%s-sim", folder, slash, sources_stem(arena, model));
    if (options_given(arguments, "json"))
        print_json(embeds ? NULL : simulator, &files);
    else if (embeds)
        printf("Wrote %s; compile %s and " CORE_FOLDER
               "run.c there, with runtime on the include path\n",
               folder, files.items[0].path);
    else
        printf("Wrote %s; run make there to build %s\n", folder, simulator);
    return true;
}

static bool holds(const Buffer *bytes, const char *text)
{
    return memmem(buffer_text(bytes), bytes->length, text, strlen(text)) != NULL;
}

// dstm itself has a simulator's help inside it, but no simulator has dstm's.
static bool is_simulator(const char *path)
{
    Buffer bytes = {0};
    bool is_one = buffer_append_file(&bytes, path, LARGEST_SIMULATOR) == 0 &&
                  strncmp(buffer_text(&bytes), "\177ELF", 4) == 0 &&
                  holds(&bytes, "The simulator of the model '") &&
                  !holds(&bytes, "Usage: dstm COMMAND");
    buffer_free(&bytes);
    return is_one;
}

// A slip such as `-o model.yaml` must not cost a file.
static bool may_replace(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || (!S_ISDIR(status.st_mode) && status.st_size == 0))
        return true;
    if (S_ISREG(status.st_mode) && is_simulator(path))
        return true;
    diagnostics_fail("'%s' is %s; move it away or choose another name", path,
                     S_ISDIR(status.st_mode) ? "a folder" : "in the way, and is not a simulator");
    return false;
}

static bool copy_program(const char *from, const char *to)
{
    Buffer bytes = {0};
    Output output;
    int error = buffer_append_file(&bytes, from, SIZE_MAX);
    if (error)
        diagnostics_fail("cannot read '%s': %s", from, strerror(error));
    bool ok = !error && output_open(&output, to);
    if (ok) {
        struct stat status;
        if (output.temporary && fstat(fileno(output.file), &status) == 0) // who may read, may run
            fchmod(fileno(output.file), status.st_mode | (status.st_mode & 0444) >> 2);
        fwrite(bytes.data, 1, bytes.length, output.file);
        ok = output_commit(&output);
    }
    buffer_free(&bytes);
    return ok;
}

static bool write_program(Arena *arena, const Model *model, const Arguments *arguments)
{
    const char *path = options_text(arguments, "output");
    if (!may_replace(path))
        return false;
    const char *simulator = options_given(arguments, "mpi") ? compile_mpi_simulator(arena, model)
                                                            : compile_simulator(arena, model);
    if (!simulator || !copy_program(simulator, path))
        return false;
    if (options_given(arguments, "json"))
        print_json(path, &(Files){0});
    return true;
}

static Status with_model(const Arguments *arguments,
                         bool (*write)(Arena *, const Model *, const Arguments *))
{
    Arena arena = {0};
    const Model *model = command_load_model(&arena, arguments);
    bool ok = model && write(&arena, model, arguments);
    arena_free(&arena);
    return ok ? STATUS_OK : STATUS_BAD_INPUT;
}

static Status generate(const Arguments *arguments)
{
    return with_model(arguments, write_sources);
}

static Status build(const Arguments *arguments)
{
    return with_model(arguments, write_program);
}

static const Option generate_options[] = {
    {.name = "output",
     .letter = 'o',
     .kind = OPTION_TEXT,
     .value = "DIR",
     .required = true,
     .help = "the folder to write"},
    {"embed", OPTION_FLAG, .help = "write only what a program needs to embed the model"},
    {"prefix", OPTION_TEXT, "NAME",
     .help = "start the header's names with this, not the model's name"},
    {0}};

static const Option build_options[] = {{.name = "output",
                                        .letter = 'o',
                                        .kind = OPTION_TEXT,
                                        .value = "FILE",
                                        .required = true,
                                        .help = "the program to write"},
                                       {0}};

static const Option shared_options[] = {
    {"spec", OPTION_TEXT, "FILE", .help = "compile these test specifications in, for testgen"},
    {"mpi", OPTION_FLAG, .help = "let the simulator's `verify` run under mpirun; needs mpicc"},
    {0},
};

const Command generate_command = {
    .usage = {.name = "generate",
              .operands = "MODEL",
              .summary = "write a model as C, with the runtime and a Makefile",
              .details =
                  "'make -C DIR' then builds DIR/NAME-sim, with no need of dstm. A file that dstm\n"
                  "did not write, or that was edited since, is never replaced.",
              .least_operands = 1,
              .most_operands = 1,
              .options = {generate_options, shared_options, command_model_options,
                          command_json_options}},
    .run = generate,
};

const Command build_command = {
    .usage = {.name = "build",
              .operands = "MODEL",
              .summary = "compile a model to a standalone simulator",
              .details =
                  "CC, CFLAGS, CPPFLAGS, LDFLAGS and LDLIBS in the environment are honoured.",
              .least_operands = 1,
              .most_operands = 1,
              .options = {build_options, shared_options, command_model_options,
                          command_json_options}},
    .run = build,
};
