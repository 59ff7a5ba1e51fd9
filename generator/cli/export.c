// `dstm export`: a model or a test in another notation.
#include "cli/command.h"
#include "cli/export_graph.h"
#include "commands/simulator.h"
#include "read/readers.h"
#include "support/output.h"
#include "support/path.h"

#include <string.h>

static const ExportFormat *choose_format(Export *export)
{
    const YamlNode *tree = export->tree;
    bool is_test =
        yaml_key(tree, "dstm-test") || (yaml_key(tree, "steps") && !yaml_key(tree, "machines"));
    const Arguments *arguments = export->arguments;
    const char *name = options_text(arguments, "to");
    const char *option =
        state_graph_option_given(arguments, strcmp(name, "promela") == 0 ? "max-instances" : "");
    export->wants_state_graph = option != NULL;
    if (arguments->operands.count > 1 && !options_given(arguments, "observe"))
        diagnostics_fail("unexpected argument '%s'", arguments->operands.items[1]);
    else if (option && strcmp(name, "aut") != 0 && (is_test || strcmp(name, "dot") != 0))
        diagnostics_fail("--%s is for a model's state graph, as aut or dot", option);
    else
        return writers_find(name, is_test ? SUBJECT_TEST : SUBJECT_MODEL);
    return NULL;
}

static void warn_of_test_alone(const Source *test, const Overrides *overrides)
{
    Diagnostics diagnostics = {0};
    if (readers_is_foreign(test))
        diagnostics_warning(&diagnostics, (Place){.source = test},
                            "without --model, Booleans stay 0 and 1, and what the model sends is "
                            "known only in part");
    if (overrides->definition_count > 0 || overrides->semantics)
        diagnostics_warning(&diagnostics, NOWHERE, "-D and --semantics do not change a test");
}

// Fills in the tree and the model. Returns NULL after an error.
static const ExportFormat *read_subject(Export *export)
{
    Overrides overrides = command_overrides(export->arena, export->arguments);
    Diagnostics diagnostics = {.hold = true, .no_warnings = true};
    const char *model_of_test = options_text(export->arguments, "model");
    if (model_of_test)
        export->model = load_model(export->arena, model_of_test, &overrides, &diagnostics);
    ReadHints hints = load_test_hints(export->arena, export->model);
    hints.data = model_of_test ? NULL : overrides.data;
    export->tree = readers_read(export->arena, export->path, hints, &diagnostics);
    const ExportFormat *format = export->tree ? choose_format(export) : NULL;
    if (format && format->subject == SUBJECT_MODEL && model_of_test)
        diagnostics_error(&diagnostics, NOWHERE, "--model is for exporting a test");
    else if (format && format->subject == SUBJECT_MODEL)
        export->model =
            load_model_tree(export->arena, export->tree, export->path, &overrides, &diagnostics);
    else if (format && format->subject == SUBJECT_TEST && !model_of_test)
        warn_of_test_alone(export->tree->place.source, &overrides);
    if (export->model && !model_of_test)
        export->tree = export->model->tree;
    diagnostics_flush(&diagnostics);
    return diagnostics.errors == 0 ? format : NULL;
}

static bool may_write(const Export *export, const char *path, const Buffer *text)
{
    if (path_is_same_file(export->path, path)) {
        diagnostics_fail("'%s' is the file being exported; choose another name", path);
        return false;
    }
    if ((export->model && model_files_contain(&export->model->files, path)) ||
        path_is_same_file(options_text(export->arguments, "data"), path)) {
        diagnostics_fail("'%s' is part of the model; choose another name", path);
        return false;
    }
    FileStanding standing = options_given(export->arguments, "force")
                                ? FILE_REPLACEABLE
                                : file_mark_judge(path, "export", text);
    if (standing != FILE_REPLACEABLE)
        diagnostics_fail("'%s' %s; choose another name, or replace it with --force", path,
                         standing == FILE_EDITED
                             ? "was changed after dstm wrote it"
                             : "is in the way, and has no mark that dstm wrote it");
    return standing == FILE_REPLACEABLE;
}

static bool start_file(const Export *export, Output *output, const char *path, Buffer *text,
                       Comment comment)
{
    file_mark_append(text, "export", comment);
    if (!may_write(export, path, text) || !output_open(output, path))
        return false;
    fwrite(buffer_text(text), 1, text->length, output->file);
    if (output->temporary)
        file_mark_attach(output->file, text, comment);
    return true;
}

// Neither file is put in its place before both are written.
static bool save(Export *export, const ExportFormat *format)
{
    Output first = {0}, second = {0};
    bool ok = start_file(export, &first, export->output, &export->text, format->comment);
    if (ok && export->companion_path)
        ok = start_file(export, &second, export->companion_path, &export->companion,
                        format->companion_comment) &&
             (fflush(first.file) != 0 || ferror(first.file) || output_commit(&second));
    ok = ok && output_commit(&first);
    output_discard(&first);
    output_discard(&second);
    return ok;
}

static Status run_export(const Arguments *arguments)
{
    Arena arena = {0};
    const char *output = options_text(arguments, "output");
    Export export = {.arena = &arena,
                     .arguments = arguments,
                     .path = arguments->operands.items[0],
                     .output = output ? output : "-",
                     .write_state_graph = state_graph_write};
    const ExportFormat *format = read_subject(&export);
    Status status = format ? format->write(&export) : STATUS_BAD_INPUT;
    if (format && status <= STATUS_NEGATIVE && !save(&export, format))
        status = STATUS_BAD_INPUT;
    buffer_free(&export.text);
    buffer_free(&export.companion);
    arena_free(&arena);
    return status;
}

static const Option export_options[] = {
    {.name = "to",
     .kind = OPTION_TEXT,
     .value = "FORMAT",
     .required = true,
     .help = "the format to write"},
    {.name = "output",
     .letter = 'o',
     .kind = OPTION_TEXT,
     .value = "OUT",
     .help = "the file to write; default: standard output"},
    {.name = "model",
     .kind = OPTION_TEXT,
     .value = "MODEL",
     .help = "the test's model, which tells the types in a .tesqel file"},
    {.name = "force", .help = "replace a file that dstm did not write, or that was edited since"},
    {0}};

const Command export_command = {
    .usage = {.name = "export",
              .operands = "MODEL|TEST",
              .summary = "write a model or a test in another notation",
              .print_details = writers_print_help,
              .least_operands = 1,
              .most_operands = USAGE_ANY, // the channels of --observe
              .options = {export_options, state_graph_options, command_model_options}},
    .run = run_export,
};
