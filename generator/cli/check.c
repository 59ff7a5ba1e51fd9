#include "cli/command.h"
#include "formats/json.h"
#include "model/check/specifications.h"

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

static void add_diagnostics(JsonWriter *json, const char *key, const Diagnostic *list, size_t count)
{
    json_begin_list(json, key);
    for (const Diagnostic *each = list; count-- > 0; each++) {
        json_begin_object(json, NULL);
        json_add_text(json, "severity", diagnostics_severity_name(each->severity));
        json_add_text(json, "message", each->message);
        json_add_text(json, "file", each->path);
        if (each->line) {
            json_add_uint(json, "line", each->line);
            json_add_uint(json, "column", each->column ? each->column : 1);
            json_add_uint(json, "end_line", each->end_line);
            json_add_uint(json, "end_column", each->end_column ? each->end_column : 1);
        }
        if (each->notes.count > 0)
            add_diagnostics(json, "notes", each->notes.items, each->notes.count);
        json_end(json);
    }
    json_end(json);
}

static void print_json(const Model *model, Diagnostics *diagnostics)
{
    Buffer text = {0};
    JsonWriter json = {.out = &text};
    json_begin_object(&json, NULL);
    json_add_text(&json, "result", model ? "ok" : "invalid");
    json_add_uint(&json, "errors", diagnostics->errors);
    json_add_uint(&json, "warnings", diagnostics->warnings);
    add_diagnostics(&json, "diagnostics", diagnostics->held.items, diagnostics->held.count);
    json_end_line(&json);
    diagnostics_flush(diagnostics);
    buffer_flush(&text, stdout);
}

// An alias, or a list in `from`, gives the same message for each use.
static void count_each_once(Diagnostics *diagnostics)
{
    diagnostics_sort(diagnostics);
    diagnostics->errors = diagnostics->warnings = 0;
    for (size_t i = 0; i < diagnostics->held.count; i++) {
        diagnostics->errors += diagnostics->held.items[i].severity == SEVERITY_ERROR;
        diagnostics->warnings += diagnostics->held.items[i].severity == SEVERITY_WARNING;
    }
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
    count_each_once(&diagnostics);
    if (options_given(arguments, "json")) {
        print_json(model, &diagnostics);
    } else {
        diagnostics_flush(&diagnostics);
        print_summary(path, model, &diagnostics);
    }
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
