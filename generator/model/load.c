#include "model/load.h"

#include "model/check/samples.h"
#include "model/check/sections.h"
#include "model/check/warnings.h"
#include "model/variant.h"
#include "read/readers.h"

#include <string.h>

// Messages are held, so that they come in the file's order, and once for an aliased part.
typedef struct {
    Diagnostics *diagnostics;
    size_t errors;
    bool was_holding;
} Batch;

static Batch batch_begin(Diagnostics *diagnostics)
{
    Batch batch = {diagnostics, diagnostics->errors, diagnostics->hold};
    diagnostics->hold = true;
    return batch;
}

static bool batch_is_clean(const Batch *batch)
{
    return batch->diagnostics->errors == batch->errors;
}

static bool batch_end(const Batch *batch)
{
    if (!batch->was_holding)
        diagnostics_flush(batch->diagnostics);
    batch->diagnostics->hold = batch->was_holding;
    return batch_is_clean(batch);
}

static const char *file_stem(Arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return arena_slice(arena, name, dot && dot != name ? (size_t)(dot - name) : strlen(name));
}

static void read_semantics(Checker *checker, const YamlNode *node)
{
    static const char *const names[] = {"token", "maximal", "interleaving", NULL};
    int choice = reader_choice(checker, node, names, "the semantics");
    if (choice >= 0)
        checker->model->semantics = (Semantics)choice;
}

static void read_requirement_texts(Checker *checker, const YamlNode *mapping)
{
    size_t count = reader_count(checker, mapping, YAML_MAPPING, "'requirements'");
    for (size_t i = 0; i < count; i++) {
        const YamlNode *text = mapping->items[i];
        Word name = {reader_text(checker, mapping->keys[i], "a requirement"),
                     mapping->keys[i]->place};
        if (!name.text || !reader_expect(checker, text, YAML_SCALAR, "a requirement's text"))
            continue;
        if (yaml_report_cut(mapping, i, checker->diagnostics))
            break;
        reader_requirement(checker, name, false)->text =
            text->length > 0 ? arena_text(checker->arena, text->text) : NULL;
    }
}

static Expression *read_condition(Checker *checker, const YamlNode *node, const char *what)
{
    Scope scope = {checker, .kind = SCOPE_INVARIANT};
    return resolve_as(&scope, reader_syntax(checker, node, what), checker_bool(checker), what);
}

static void read_invariants(Checker *checker, const YamlNode *mapping)
{
    Model *model = checker->model;
    size_t count = reader_count(checker, mapping, YAML_MAPPING, "'invariants'");
    model->invariants = ARENA_ARRAY(checker->arena, Invariant *, count);
    for (size_t i = 0; i < count && !yaml_report_cut(mapping, i, checker->diagnostics); i++) {
        Word name = reader_name(checker, mapping->keys[i]);
        Buffer line = {0};
        reader_append_line(&line, mapping->items[i]->text);
        Invariant *invariant = ARENA_NEW(checker->arena, Invariant);
        *invariant =
            (Invariant){.name = name.text,
                        .text = arena_text(checker->arena, buffer_text(&line)),
                        .place = name.place,
                        .condition = read_condition(checker, mapping->items[i], "an invariant")};
        model->invariants[model->invariant_count++] = invariant;
        buffer_free(&line);
    }
}

static void read_data(Checker *checker, const YamlNode *root, const Overrides *overrides)
{
    Model *model = checker->model;
    Names *globals = &checker->globals;
    Section constants = reader_section(checker, yaml_get(root, "constants"), globals,
                                       SYMBOL_CONSTANT, "'constants'");
    Section variables = reader_section(checker, yaml_get(root, "variables"), globals,
                                       SYMBOL_VARIABLE, "'variables'");
    Section channels =
        reader_section(checker, yaml_get(root, "channels"), globals, SYMBOL_CHANNEL, "'channels'");
    read_constants(checker, constants, overrides);
    read_types(checker, yaml_get(root, "types"));
    read_channels(checker, channels);
    model->globals = ARENA_ARRAY(checker->arena, Variable *, variables.count);
    model->global_count = read_variables(checker, variables, NULL, model->globals);
}

// Anything else would only give a flood of errors.
static bool is_model_format(const YamlNode *root, Diagnostics *diagnostics)
{
    const YamlNode *version = yaml_get(root, "dstm");
    if (yaml_key(root, "dstm-test"))
        diagnostics_error(diagnostics, yaml_key(root, "dstm-test")->place,
                          "this is a test case, not a model");
    else if (version && strcmp(version->text, "1") != 0)
        diagnostics_error(diagnostics, version->place,
                          "unknown format version '%s'; this program reads 'dstm: 1'",
                          version->text);
    else if (root->kind != YAML_MAPPING)
        diagnostics_error(diagnostics, root->place, "a model is a mapping with the key 'machines'");
    else
        return true;
    return false;
}

static void read_model(Checker *checker, const YamlNode *root, const Overrides *overrides)
{
    static const char *const keys[] = {"dstm",         "name",       "main",      "semantics",
                                       "constants",    "types",      "variables", "channels",
                                       "requirements", "invariants", "machines",  NULL};
    Model *model = checker->model;
    Fields fields = reader_fields(checker, root, root->place, keys, "a model");
    checker->globals.incomplete = checker->types.incomplete = fields.lost_names;
    root = fields.mapping;
    model->name = reader_text(checker, yaml_get(root, "name"), "the model's name");
    model->description = reader_description(checker, &fields);
    read_semantics(checker, yaml_get(root, "semantics"));
    if (overrides && overrides->semantics)
        read_semantics(checker, yaml_new_scalar(&checker->scratch, NOWHERE, overrides->semantics));
    read_data(checker, root, overrides);
    read_requirement_texts(checker, yaml_get(root, "requirements"));
    read_machines(checker, reader_require(checker, &fields, "machines"), yaml_get(root, "main"));
    read_invariants(checker, yaml_get(root, "invariants"));
}

static Model *load(Arena *arena, const YamlNode *root, const char *path, const Overrides *overrides,
                   const Batch *batch)
{
    if (!root || !is_model_format(root, batch->diagnostics))
        return NULL;
    Model *model = ARENA_NEW(arena, Model);
    model->path = arena_text(arena, path);
    Checker checker;
    checker_open(&checker, arena, model, batch->diagnostics);
    read_model(&checker, root, overrides);
    if (batch_is_clean(batch)) {
        warnings_report(&checker);
        samples_finish(&checker);
        // Before the default name is set, which comes from the path.
        model->variant = variant_digest(arena, model);
        if (!model->name)
            model->name = file_stem(arena, path);
    }
    checker_close(&checker);
    return model;
}

Model *load_model(Arena *arena, const char *path, const Overrides *overrides,
                  Diagnostics *diagnostics)
{
    Batch batch = batch_begin(diagnostics);
    ImportHints hints = {.data = overrides ? overrides->data : NULL};
    Model *model =
        load(arena, import_read(arena, path, hints, diagnostics), path, overrides, &batch);
    return batch_end(&batch) ? model : NULL;
}

Model *load_model_tree(Arena *arena, const YamlNode *root, const char *path,
                       const Overrides *overrides, Diagnostics *diagnostics)
{
    Batch batch = batch_begin(diagnostics);
    Model *model = load(arena, root, path, overrides, &batch);
    return batch_end(&batch) ? model : NULL;
}
