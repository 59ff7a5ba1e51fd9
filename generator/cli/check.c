#include "cli/command.h"
#include "model/check/specifications.h"

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void print_summary(const char *path, const Model *model, const Diagnostics *diagnostics)
{
    FILE *file = model ? stdout : stderr;
    if (model)
        fprintf(file, "%s: ok, %zu machine%s, %zu transition%s", path, model->machine_count,
                plural(model->machine_count), model->transitions.count,
                plural(model->transitions.count));
    else
        fprintf(file, "%zu error%s", diagnostics->errors, plural(diagnostics->errors));
    if (diagnostics->warnings)
        fprintf(file, ", %zu warning%s", diagnostics->warnings, plural(diagnostics->warnings));
    fputc('\n', file);
}

static Status check(const Arguments *arguments)
{
    Arena arena = {0};
    const char *path = arguments->operands.items[0];
    Overrides overrides = command_overrides(&arena, arguments);
    Diagnostics diagnostics = {.hold = true};
    Model *model = load_model(&arena, path, &overrides, &diagnostics);
    const char *specifications = options_text(arguments, "spec");
    if (model && specifications &&
        !specifications_load(&arena, model, specifications, &diagnostics))
        model = NULL;
    diagnostics_flush(&diagnostics);
    if (options_given(arguments, "json"))
        printf("{\"result\": \"%s\", \"errors\": %zu, \"warnings\": %zu}\n",
               model ? "ok" : "invalid", diagnostics.errors, diagnostics.warnings);
    else
        print_summary(path, model, &diagnostics);
    Status status = model ? STATUS_OK : STATUS_BAD_INPUT;
    arena_free(&arena);
    return status;
}

static const Option check_options[] = {
    {"spec", OPTION_TEXT, "FILE", .help = "check these test specifications too"}, {0}};

const Command check_command = {
    .usage = {.name = "check",
              .operands = "MODEL",
              .summary = "report every error and warning of a model",
              .details =
                  "Exits with 2 if there is an error. Warnings do not change the exit status.",
              .least_operands = 1,
              .most_operands = 1,
              .options = {check_options, command_model_options, command_json_options}},
    .run = check,
};
