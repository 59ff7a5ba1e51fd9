// `dstm new NAME`: a model to start from.
#include "cli/command.h"
#include "emit/template.h"
#include "support/output.h"
#include "support/path.h"

#include <string.h>
#include <sys/stat.h>

static bool write_model(const char *path, const char *name)
{
    struct stat status;
    if (lstat(path, &status) == 0) {
        diagnostics_fail("'%s' exists already; choose another name", path);
        return false;
    }
    Buffer quoted = {0}, text = {0};
    buffer_quote_yaml(&quoted, name);
    template_fill(&text, "templates/new.yaml.in", (const Hole[]){{"name", quoted.data}, {0}});
    bool is_written = output_write_file(path, text.data, text.length);
    buffer_free(&text);
    buffer_free(&quoted);
    return is_written;
}

static Status run_new(const Arguments *arguments)
{
    const char *given = arguments->operands.items[0];
    const char *file = path_name(given);
    bool is_yaml = path_has_extension(file, ".yaml|.yml");
    size_t length = is_yaml ? (size_t)(strrchr(file, '.') - file) : strlen(file);
    if (strspn(file, ".") >= length) {
        diagnostics_fail("'%s' is no name for a model; try 'dstm new door'", given);
        return STATUS_BAD_INPUT;
    }
    Arena arena = {0};
    const char *path = file[length] ? given : arena_printf(&arena, "%s.yaml", given);
    bool is_written = write_model(path, arena_slice(&arena, file, length));
    if (is_written)
        printf("Wrote %s; its first lines say what to try\n", path);
    arena_free(&arena);
    return is_written ? STATUS_OK : STATUS_BAD_INPUT;
}

const Command new_command = {.usage = {.name = "new",
                                       .operands = "NAME",
                                       .summary = "write a small commented model to start from",
                                       .details = "The file is NAME.yaml, and must not exist yet.",
                                       .least_operands = 1,
                                       .most_operands = 1},
                             .run = run_new};
