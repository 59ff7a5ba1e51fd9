#include "cli/command.h"

#include "model/check/specifications.h"

#include <string.h>

const Option command_model_options[] = {
    {.name = "define",
     .letter = 'D',
     .kind = OPTION_TEXT,
     .value = "NAME=VALUE",
     .repeats = true,
     .help = "give one of the model's constants another value"},
    {.name = "semantics",
     .kind = OPTION_CHOICE,
     .value = "token|maximal|interleaving",
     .help = "use this step rule in place of the model's"},
    {.name = "data",
     .kind = OPTION_TEXT,
     .value = "FILE",
     .help = "the data declarations of a .dstm4rail or .xdstm model"},
    {0}};

const Option command_json_options[] = {
    {.name = "json", .help = "print the result as one JSON object"}, {0}};

Overrides command_overrides(Arena *arena, const Arguments *arguments)
{
    ARRAY(const char *) definitions = {0};
    for (size_t i = 0; i < arguments->settings.count; i++)
        if (strcmp(arguments->settings.items[i].option->name, "define") == 0)
            ARENA_PUSH(arena, definitions, arguments->settings.items[i].text);
    return (Overrides){.definitions = definitions.items,
                       .definition_count = definitions.count,
                       .semantics = options_text(arguments, "semantics"),
                       .data = options_text(arguments, "data")};
}

Model *command_load(Arena *arena, const char *path, const Overrides *overrides)
{
    Diagnostics diagnostics = {.hold = true, .no_warnings = true};
    Model *model = load_model(arena, path, overrides, &diagnostics);
    diagnostics_flush(&diagnostics);
    return model;
}

Model *command_load_model(Arena *arena, const Arguments *arguments)
{
    Overrides overrides = command_overrides(arena, arguments);
    Model *model = command_load(arena, arguments->operands.items[0], &overrides);
    const char *path = options_text(arguments, "spec");
    Diagnostics diagnostics = {.hold = true};
    bool ok = model && (!path || specifications_load(arena, model, path, &diagnostics));
    diagnostics_flush(&diagnostics);
    return ok ? model : NULL;
}
