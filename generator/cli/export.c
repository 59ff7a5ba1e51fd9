// `dstm export`: a model or a test in another notation.
#include "cli/command.h"
#include "cli/simulator.h"
#include "export/save.h"
#include "export/state_graph.h"
#include "export/yaml_model.h"
#include "import/import.h"
#include "support/output.h"

#include <string.h>
#include <sys/stat.h>

typedef enum { OF_MODEL, OF_TEST } Subject;

typedef struct {
    const char *name;
    Subject subject;
    ExportWriter *write;
    Comment comment, companion_comment;
} Format;

// A name may have a row for each subject. The help below lists them too.
static const Format formats[] = {
    {"aut", OF_MODEL, .write = state_graph_write},
    {"yaml", OF_MODEL, yaml_model_write, .comment = {"# ", ""}},
};

// With an option for state graphs, `dot` draws that in place of the machines.
static const Format state_graph_dot = {"dot", OF_MODEL, state_graph_write, .comment = {"// ", ""}};

static const char *const subject_names[] = {[OF_MODEL] = "a model", [OF_TEST] = "a test"};

static const Format *find_format(const char *name, Subject subject)
{
    Suggestion suggestion = {.word = name};
    Buffer choices = {0};
    const Format *found = NULL;
    for (const Format *format = formats; format < formats + COUNT_OF(formats); format++) {
        if (format->subject != subject)
            continue;
        if (strcmp(format->name, name) == 0)
            found = format;
        suggestion_consider(&suggestion, format->name);
        buffer_printf(&choices, "%s%s", choices.length ? ", " : "", format->name);
    }
    if (!found)
        diagnostics_fail("%s cannot be exported to '%s', only to %s%s", subject_names[subject],
                         name, buffer_text(&choices), suggestion_text(&suggestion));
    buffer_free(&choices);
    return found;
}

static const Format *choose_format(const Arguments *arguments, Subject subject)
{
    const char *name = options_text(arguments, "to");
    const char *option = state_graph_option_given(arguments);
    if (arguments->operands.count > 1 && !options_given(arguments, "observe"))
        diagnostics_fail("unexpected argument '%s'", arguments->operands.items[1]);
    else if (!option || strcmp(name, "aut") == 0)
        return find_format(name, subject);
    else if (subject == OF_MODEL && strcmp(name, "dot") == 0)
        return &state_graph_dot;
    else
        diagnostics_fail("--%s is for a model's state graph, as aut or dot", option);
    return NULL;
}

static Subject subject_of(const YamlNode *tree)
{
    bool is_test =
        yaml_key(tree, "dstm-test") || (yaml_key(tree, "steps") && !yaml_key(tree, "machines"));
    return is_test ? OF_TEST : OF_MODEL;
}

// Returns NULL after an error.
static const Format *read_subject(Export *export)
{
    Overrides overrides = command_overrides(export->arena, export->arguments);
    Diagnostics diagnostics = {.hold = true, .no_warnings = true};
    const Format *format = NULL;
    export->tree = import_read(export->arena, export->path, (ImportHints){.data = overrides.data},
                               &diagnostics);
    if (export->tree)
        format = choose_format(export->arguments, subject_of(export->tree));
    if (format && format->subject == OF_MODEL)
        export->model =
            load_model_tree(export->arena, export->tree, export->path, &overrides, &diagnostics);
    diagnostics_flush(&diagnostics);
    return diagnostics.errors == 0 ? format : NULL;
}

static bool may_write(const Export *export, const char *path, const Buffer *text)
{
    struct stat from, to;
    if (stat(export->path, &from) == 0 && stat(path, &to) == 0 && S_ISREG(to.st_mode) &&
        from.st_dev == to.st_dev && from.st_ino == to.st_ino) {
        diagnostics_fail("'%s' is the file being exported; choose another name", path);
        return false;
    }
    return options_given(export->arguments, "force") || save_is_harmless(path, text);
}

static bool start_file(const Export *export, Output *output, const char *path, Buffer *text,
                       Comment comment)
{
    save_mark(text, comment);
    if (!may_write(export, path, text) || !output_open(output, path))
        return false;
    fwrite(buffer_text(text), 1, text->length, output->file);
    return true;
}

// Neither file is put in its place before both are written.
static bool save(Export *export, const Format *format)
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
                     .output = output ? output : "-"};
    const Format *format = read_subject(&export);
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
    {.name = "force", .help = "replace a file that dstm did not write, or that was edited since"},
    {0}};

const Command export_command = {
    .usage = {.name = "export",
              .operands = "MODEL|TEST",
              .summary = "write a model or a test in another notation",
              .details = "Formats of a model:\n"
                         "  yaml        our own format\n"
                         "  aut         the state graph; as dot too, with --labels or --observe\n",
              .least_operands = 1,
              .most_operands = USAGE_ANY, // the channels of --observe
              .options = {export_options, state_graph_options, command_model_options}},
    .run = run_export,
};
