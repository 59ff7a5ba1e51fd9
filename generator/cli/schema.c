// `dstm schema`: the JSON Schemas of our files, for editors.
#include "cli/command.h"
#include "emit/embedded.h"
#include "support/choices.h"

#include <stdlib.h>

static Status run_schema(const Arguments *arguments)
{
    const char *kind = arguments->operands.items[0];
    if (!choices_have(arguments->usage->operands, kind)) {
        diagnostics_fail("there is no schema '%s', only model, test and spec", kind);
        return STATUS_BAD_INPUT;
    }
    char *path = memory_printf("templates/schemas/%s.json", kind);
    fputs(embedded_text(path), stdout);
    free(path);
    return STATUS_OK;
}

const Command schema_command = {
    .usage = {.name = "schema",
              .operands = "model|test|spec",
              .summary = "print the JSON Schema of a kind of file, for editors",
              .least_operands = 1,
              .most_operands = 1},
    .run = run_schema};
