#include "model/check/specifications.h"

#include "model/check/patterns.h"
#include "model/check/samples.h"
#include "support/digest.h"

#include <string.h>
#include <sys/stat.h>

static void read_own_variables(Checker *checker, const YamlNode *node, Specification *specification,
                               Specifications *all)
{
    Section section =
        reader_section(checker, node, &checker->globals, SYMBOL_VARIABLE, "'variables'");
    specification->variables = ARENA_ARRAY(checker->arena, Variable *, section.count);
    specification->variable_count =
        read_variables(checker, section, NULL, specification->variables);
    for (size_t i = 0; i < specification->variable_count; i++) {
        specification->variables[i]->index = (uint32_t)all->globals.count;
        ARENA_PUSH(checker->arena, all->globals, specification->variables[i]);
    }
}

// Returns a number that its patterns do not exceed.
static uint32_t read_specification(Checker *checker, const YamlNode *key, const YamlNode *node,
                                   Specifications *all)
{
    static const char *const keys[] = {"requirements", "variables", "match", NULL};
    Specification specification = {.name = reader_text(checker, key, "a specification's name")};
    Fields fields = reader_fields(checker, node, key->place, keys, "a specification");
    checker->globals.incomplete = fields.lost_names;
    reader_description(checker, &fields);
    const YamlNode *requirements = yaml_get(fields.mapping, "requirements");
    size_t count = reader_count(checker, requirements, YAML_LIST, "'requirements'");
    for (size_t i = 0; i < count; i++)
        ARENA_PUSH(checker->arena, specification.requirements,
                   reader_text(checker, requirements->items[i], "a requirement"));
    read_own_variables(checker, yaml_get(fields.mapping, "variables"), &specification, all);
    count = read_patterns(checker, reader_require(checker, &fields, "match"), &specification);
    samples_finish(checker);
    ARENA_PUSH(checker->arena, all->items, specification);
    return (uint32_t)count;
}

static bool is_specification_format(const YamlNode *root, Diagnostics *diagnostics)
{
    const YamlNode *version = yaml_get(root, "dstm-spec");
    if (version && strcmp(version->text, "1") == 0)
        return true;
    if (version)
        diagnostics_error(diagnostics, version->place,
                          "unknown format version '%s'; this program reads 'dstm-spec: 1'",
                          version->text);
    else if (yaml_key(root, "dstm-test") || yaml_key(root, "machines"))
        diagnostics_error(diagnostics, root->place, "this is a %s, not a file of specifications",
                          yaml_key(root, "machines") ? "model" : "test case");
    else
        diagnostics_error(diagnostics, root->place,
                          "a file of specifications starts with 'dstm-spec: 1'");
    return !version && yaml_key(root, "specifications");
}

// Each specification has a checker of its own, so that it sees no other's variables.
static void read_file(Checker *checker, const YamlNode *root, Specifications *all)
{
    static const char *const keys[] = {"dstm-spec", "specifications", NULL};
    Fields fields = reader_fields(checker, root, root->place, keys, "a file of specifications");
    reader_description(checker, &fields);
    const YamlNode *named = reader_require(checker, &fields, "specifications");
    if (!reader_expect(checker, named, YAML_MAPPING, "'specifications'"))
        return;
    if (named->count == 0)
        diagnostics_error(checker->diagnostics, named->place, "'specifications' is empty");

    Variable *progress = ARENA_NEW(checker->arena, Variable);
    *progress = (Variable){.name = "progress", .is_array = true, .type = checker_int(checker)};
    for (size_t i = 0; i < named->count; i++) {
        Checker own;
        checker_open(&own, checker->arena, checker->model, checker->diagnostics);
        own.cells = checker->cells;
        own.suggestions_tried = checker->suggestions_tried;
        uint32_t count = read_specification(&own, named->keys[i], named->items[i], all);
        progress->size = count > progress->size ? count : progress->size;
        checker->cells = own.cells;
        checker->suggestions_tried = own.suggestions_tried;
        checker_close(&own);
    }
    ARENA_PUSH(checker->arena, all->globals, progress);
}

bool specifications_load(Arena *arena, Model *model, const char *path, Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)) {
        diagnostics_error(diagnostics, NOWHERE,
                          "'%s' is a pipe, but specifications are read twice; use a file", path);
        return false;
    }
    const Source *source = source_read(arena, path, diagnostics);
    const YamlNode *root = source ? yaml_parse(arena, source, diagnostics) : NULL;
    if (!root || !is_specification_format(root, diagnostics))
        return false;

    Specifications *all = ARENA_NEW(arena, Specifications);
    all->path = arena_text(arena, path);
    all->digest = arena_text(arena, digest_of(source->text, source->length).hex);
    for (size_t i = 0; i < model->global_count; i++)
        ARENA_PUSH(arena, all->globals, model->globals[i]);
    int32_t *samples = model->samples;
    size_t sample_count = model->sample_count;
    Checker checker;
    checker_open(&checker, arena, model, diagnostics);
    read_file(&checker, root, all);
    checker_close(&checker);
    all->samples = model->samples;
    all->sample_count = model->sample_count;
    model->samples = samples;
    model->sample_count = sample_count;
    if (diagnostics->errors != errors)
        return false;
    model->specifications = all;
    return true;
}
