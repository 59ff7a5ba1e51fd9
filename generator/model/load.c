#include "model/load.h"

#include "model/check/samples.h"
#include "model/check/sections.h"
#include "model/check/warnings.h"
#include "model/variant.h"
#include "read/includes.h"

#include <string.h>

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

static void read_period(Checker *checker, const YamlNode *node)
{
    const Syntax *syntax = reader_syntax(checker, node, "'period'");
    if (syntax && syntax->kind == SYNTAX_DURATION)
        checker->model->period = syntax->milliseconds;
    checker->has_broken_period = node && checker->model->period == 0;
    if (syntax && checker->has_broken_period)
        diagnostics_error(checker->diagnostics, node->place,
                          "'period' must be a duration above 0, as in 100ms");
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
        Invariant *invariant = ARENA_NEW(checker->arena, Invariant);
        *invariant =
            (Invariant){.name = name.text,
                        .text = reader_line(checker, mapping->items[i]),
                        .place = name.place,
                        .condition = read_condition(checker, mapping->items[i], "an invariant")};
        model->invariants[model->invariant_count++] = invariant;
        if (name.text)
            checker_declare(checker, &checker->invariants, SYMBOL_INVARIANT, name)->item =
                invariant;
    }
}

// To pass over one would let `verify` say "ok" of what it has not checked.
static void refuse_properties(Checker *checker, const YamlNode *mapping)
{
    for (size_t i = 0; i < reader_count(checker, mapping, YAML_MAPPING, "'properties'"); i++) {
        const YamlNode *formula = yaml_get(mapping->items[i], "formula");
        diagnostics_error(checker->diagnostics, mapping->keys[i]->place,
                          "this version checks invariants, but no properties such as '%s'",
                          (formula ? formula : mapping->items[i])->text);
    }
}

static void read_data(Checker *checker, const YamlNode *root, const Overrides *overrides)
{
    Model *model = checker->model;
    NameSpace *globals = &checker->globals;
    Section constants = reader_section(checker, yaml_get(root, "constants"), globals,
                                       SYMBOL_CONSTANT, "'constants'");
    Section variables = reader_section(checker, yaml_get(root, "variables"), globals,
                                       SYMBOL_VARIABLE, "'variables'");
    Section channels =
        reader_section(checker, yaml_get(root, "channels"), globals, SYMBOL_CHANNEL, "'channels'");
    Section types = declare_types(checker, yaml_get(root, "types"));
    declare_functions(checker, yaml_get(root, "functions"), NULL);
    read_constants(checker, constants, overrides);
    read_types(checker, types);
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
                                       "requirements", "invariants", "machines",  "period",
                                       "functions",    "properties", "include",   NULL};
    Model *model = checker->model;
    Fields fields = reader_fields(checker, root, root->place, keys, "a model");
    fields.lost_names |= yaml_key(fields.mapping, "include") != NULL; // it was misspelt
    checker->globals.incomplete = checker->types.incomplete = checker->functions.incomplete =
        fields.lost_names;
    root = fields.mapping;
    model->name = reader_text(checker, yaml_get(root, "name"), "the model's name");
    model->description = reader_description(checker, &fields);
    read_semantics(checker, yaml_get(root, "semantics"));
    if (overrides && overrides->semantics)
        read_semantics(checker, yaml_new_scalar(&checker->scratch, NOWHERE, overrides->semantics));
    read_period(checker, yaml_get(root, "period"));
    Section machines = declare_machines(checker, reader_require(checker, &fields, "machines"));
    read_data(checker, root, overrides);
    read_requirement_texts(checker, yaml_get(root, "requirements"));
    read_machines(checker, machines, yaml_get(root, "main"));
    read_invariants(checker, yaml_get(root, "invariants"));
    read_functions(checker, NULL);
    refuse_properties(checker, yaml_get(root, "properties"));
}

// `errors` is how many there were before the file was read.
static Model *check(Arena *arena, const YamlNode *root, const char *path,
                    const Overrides *overrides, size_t errors, Diagnostics *diagnostics)
{
    Model *model = ARENA_NEW(arena, Model);
    model->path = arena_text(arena, path);
    FileReader reader =
        model_files_start(arena, path, root ? root->place.source : NULL, diagnostics);
    root = root && is_model_format(root, diagnostics) ? root : NULL;
    size_t own_errors = diagnostics->errors;
    model->tree = root = root ? includes_flatten(&reader, root) : NULL;
    model->files = reader.files;
    // What is missing from a file that could not be read would only give more errors.
    Diagnostics quiet = {.silent = true, .errors = diagnostics->errors};
    diagnostics = diagnostics->errors > own_errors ? &quiet : diagnostics;
    Checker checker;
    checker_open(&checker, arena, model, diagnostics);
    if (root)
        read_model(&checker, root, overrides);
    if (root && diagnostics->errors == errors) {
        warnings_report(&checker);
        samples_finish(&checker);
        // Before the default name is set, which comes from the path.
        model->variant = variant_digest(arena, model);
    }
    if (!model->name)
        model->name = file_stem(arena, path);
    checker_close(&checker);
    return model;
}

// Messages are held, so that they come in the file's order, and once for an aliased part.
static Model *load(Arena *arena, const YamlNode *root, const char *path, const Overrides *overrides,
                   Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    bool was_holding = diagnostics->hold;
    diagnostics->hold = true;
    const Source *source = root ? NULL : source_read(arena, path, diagnostics);
    if (source)
        root = readers_parse(arena, source, (ReadHints){.data = overrides ? overrides->data : NULL},
                             diagnostics);
    // What is missing after a syntax error would only give more errors.
    Model *model = source && !root ? check(arena, yaml_salvage(arena, source), path, overrides, 0,
                                           &(Diagnostics){.silent = true, .errors = 1})
                                   : check(arena, root, path, overrides, errors, diagnostics);
    diagnostics->hold = was_holding;
    if (!was_holding)
        diagnostics_flush(diagnostics);
    return model;
}

Model *load_model_partly(Arena *arena, const char *path, const Overrides *overrides,
                         Diagnostics *diagnostics)
{
    return load(arena, NULL, path, overrides, diagnostics);
}

Model *load_model_tree(Arena *arena, const YamlNode *root, const char *path,
                       const Overrides *overrides, Diagnostics *diagnostics)
{
    Model *model = load(arena, root, path, overrides, diagnostics);
    return model->variant ? model : NULL;
}

Model *load_model(Arena *arena, const char *path, const Overrides *overrides,
                  Diagnostics *diagnostics)
{
    return load_model_tree(arena, NULL, path, overrides, diagnostics);
}

ReadHints load_test_hints(Arena *arena, const Model *model)
{
    ReadHints hints = {.has_model = model != NULL};
    for (size_t i = 0; model && i < model->channel_count; i++)
        ARENA_PUSH(arena, hints.channels,
                   (TypedName){model->channels[i]->name, model->channels[i]->type});
    for (size_t i = 0; model && i < model->global_count; i++)
        ARENA_PUSH(arena, hints.globals,
                   (TypedName){model->globals[i]->name, model->globals[i]->type});
    return hints;
}
