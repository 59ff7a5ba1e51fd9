#include "read/includes.h"

#include "read/tables.h"
#include "support/limits.h"

#include <string.h>

static const char *const part_keys[] = {
    "include",      "constants",  "types",      "variables", "channels", "functions",
    "requirements", "invariants", "properties", "machines",  NULL};
static const char *const *const section_keys = part_keys + 1;

enum { SECTION_COUNT = COUNT_OF(part_keys) - 2 };

typedef struct {
    YamlNode *key, *entries; // NULL while no file has the section
    Table names;
} MergedSection;

typedef struct {
    FileReader *reader;
    MergedSection sections[SECTION_COUNT];
    size_t finished_files;
} Merger;

static size_t section_index(const char *key)
{
    size_t index = 0;
    while (index < SECTION_COUNT && strcmp(section_keys[index], key) != 0)
        index++;
    return index;
}

static void merge_section(Merger *merger, const ModelFile *file, YamlNode *key,
                          const YamlNode *entries)
{
    Arena *arena = merger->reader->arena;
    Diagnostics *diagnostics = merger->reader->diagnostics;
    MergedSection *section = &merger->sections[section_index(key->text)];
    if (!yaml_expect(entries, YAML_MAPPING, arena_printf(arena, "'%s'", key->text), diagnostics))
        return;
    if (!section->key)
        *section = (MergedSection){key, yaml_new_mapping(arena, entries->place), {0}};
    for (size_t i = 0; i < entries->count && !yaml_report_cut(entries, i, diagnostics); i++) {
        YamlNode *name = entries->keys[i], *value = entries->items[i];
        const YamlNode *first = table_get(&section->names, name->text);
        if (first) {
            diagnostics_error(diagnostics, name->place, "'%s' is already declared", name->text);
            diagnostics_note(diagnostics, first->place, "the first '%s' is here", name->text);
            continue;
        }
        table_put(&section->names, name->text, name);
        if (value->kind == YAML_MAPPING && strcmp(key->text, "constants") == 0)
            value = tables_read(merger->reader, file, value);
        yaml_add(arena, section->entries, name, value);
    }
}

static bool is_part(const YamlNode *root, Diagnostics *diagnostics)
{
    static const char *const outermost_only[] = {"dstm", "name", "main", "semantics", "period"};
    bool ok = yaml_expect(root, YAML_MAPPING, "an included file", diagnostics);
    for (size_t i = 0; i < COUNT_OF(outermost_only); i++) {
        const YamlNode *key = yaml_key(root, outermost_only[i]);
        if (key)
            diagnostics_error(diagnostics, key->place,
                              "an included file holds declarations only; '%s' belongs in the "
                              "outermost file",
                              key->text);
        ok &= !key;
    }
    return ok && yaml_check_keys(root, part_keys, "an included file", diagnostics);
}

// Each file's aliases are limited, but there may be many files.
static size_t written_out(const YamlNode *node)
{
    size_t bytes = node->length + 1;
    for (size_t i = 0; i < node->count; i++)
        bytes += written_out(node->items[i]) + (node->keys ? node->keys[i]->length : 0);
    return bytes;
}

// The files that lead from `again` to the name that closes the circle are those not yet finished.
static void report_circle(const FileReader *reader, const ModelFile *again, const YamlNode *name)
{
    diagnostics_error(reader->diagnostics, name->place, "'%s' includes itself, in a circle",
                      again->name);
    for (const ModelFile *file = model_files_find(&reader->files, name->place); file != again;
         file = model_files_find(&reader->files, file->included_at->place))
        diagnostics_note(reader->diagnostics, file->included_at->place, "'%s' is included here",
                         file->name);
}

static void merge_file(Merger *merger, ModelFile *file, const YamlNode *root, unsigned depth);

static void include(Merger *merger, const ModelFile *includer, const YamlNode *name, unsigned depth)
{
    FileReader *reader = merger->reader;
    ModelFile *file = model_files_open(reader, includer, name);
    if (!file || file->rank > 0)
        return;
    if (file->included_at || file == reader->files.items[0]) {
        report_circle(reader, file, name);
        return;
    }
    if (depth > LIMIT_INCLUDE_DEPTH) {
        diagnostics_error(reader->diagnostics, name->place,
                          "files include each other too deeply; the limit is %d",
                          LIMIT_INCLUDE_DEPTH);
        reader->is_past_limit = true;
        return;
    }
    file->included_at = name;
    const YamlNode *root = yaml_parse(reader->arena, file->source, reader->diagnostics);
    size_t bytes = root ? written_out(root) : 0, counted = file->source->length;
    if (root && is_part(root, reader->diagnostics) &&
        model_files_charge(reader, bytes > counted ? bytes - counted : 0, name->place))
        merge_file(merger, file, root, depth);
    else
        file->rank = ++merger->finished_files;
}

static void merge_file(Merger *merger, ModelFile *file, const YamlNode *root, unsigned depth)
{
    const YamlNode *names = yaml_get(root, "include");
    if (names && yaml_expect(names, YAML_LIST, "'include'", merger->reader->diagnostics))
        for (size_t i = 0; i < names->count; i++)
            include(merger, file, names->items[i], depth + 1);
    for (size_t i = 0; i < root->count; i++)
        if (section_index(root->keys[i]->text) < SECTION_COUNT)
            merge_section(merger, file, root->keys[i], root->items[i]);
    file->rank = ++merger->finished_files;
}

static bool names_other_files(const YamlNode *root)
{
    const YamlNode *constants = yaml_get(root, "constants");
    for (size_t i = 0; constants && i < constants->count; i++)
        if (constants->items[i]->kind == YAML_MAPPING)
            return true;
    return yaml_key(root, "include") != NULL;
}

// The first machine of the flat tree may be an included one.
static void name_main(const FileReader *reader, const YamlNode *root, YamlNode *flat)
{
    const YamlNode *own = yaml_get(root, "machines"), *all = yaml_get(flat, "machines");
    if (yaml_key(root, "main") || !all || all->count == 0)
        return;
    if (own && own->keys)
        yaml_add(reader->arena, flat, yaml_new_scalar(reader->arena, own->place, "main"),
                 own->keys[0]);
    else
        diagnostics_error(reader->diagnostics, root->place,
                          "this file has no machine of its own, so it needs 'main', as in "
                          "'main: %s'",
                          all->keys[0]->text);
}

const YamlNode *includes_flatten(FileReader *reader, const YamlNode *root)
{
    if (!names_other_files(root))
        return root;
    Merger merger = {.reader = reader};
    merge_file(&merger, reader->files.items[0], root, 0);
    YamlNode *flat = yaml_new_mapping(reader->arena, root->place);
    flat->flow = root->flow;
    for (size_t i = 0; i < root->count; i++) {
        const char *key = root->keys[i]->text;
        if (section_index(key) == SECTION_COUNT && strcmp(key, "include") != 0)
            yaml_add(reader->arena, flat, root->keys[i], root->items[i]);
    }
    for (MergedSection *each = merger.sections; each < merger.sections + SECTION_COUNT; each++) {
        if (each->key)
            yaml_add(reader->arena, flat, each->key, each->entries);
        table_free(&each->names);
    }
    name_main(reader, root, flat);
    return flat;
}
