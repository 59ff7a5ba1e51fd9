// A model, from its YAML through its expressions to C. After a form feed comes the value of a -D.
#include "fuzz/fuzz.h"

#include <string.h>

#define FOLDER "tests/conformance/additions/"

// The fuzzer must not open whatever path it makes up.
static bool is_allowed(const YamlNode *name, Diagnostics *diagnostics)
{
    static const char *const names[] = {"", "parts/base.yaml", "parts/lib/interlocking.yaml",
                                        "parts/routes.csv", "include.yaml"};
    for (size_t i = 0; name && i < COUNT_OF(names); i++)
        if (strcmp(name->text, names[i]) == 0)
            return true;
    if (name)
        diagnostics_error(diagnostics, name->place, "not a file for fuzzing");
    return !name;
}

static bool names_allowed_files(const YamlNode *root, Diagnostics *diagnostics)
{
    const YamlNode *included = yaml_get(root, "include"), *constants = yaml_get(root, "constants");
    bool ok = true;
    for (size_t i = 0; included && i < included->count; i++)
        ok &= is_allowed(included->items[i], diagnostics);
    for (size_t i = 0; constants && i < constants->count; i++)
        ok &= is_allowed(yaml_get(constants->items[i], "file"), diagnostics);
    return ok;
}

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    Input rest = fuzz_split(&input);
    const char *definition = arena_slice(arena, rest.bytes, rest.length);
    Overrides overrides = {.definitions = &definition, .definition_count = rest.length > 0};
    const Source *source = source_decode(arena, "model", input.bytes, input.length, diagnostics);
    const YamlNode *root = source ? yaml_parse(arena, source, diagnostics) : NULL;
    if (diagnostics->errors > 0 || !names_allowed_files(root, diagnostics))
        return false;
    const Model *model = load_model_tree(arena, root, FOLDER "model", &overrides, diagnostics);
    if (model)
        fuzz_emit(model);
    return model != NULL;
}
