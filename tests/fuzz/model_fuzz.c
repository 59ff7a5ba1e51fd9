// A model, from its YAML through its expressions to C. After a form feed comes the value of a -D.
#include "fuzz/fuzz.h"

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    Input rest = fuzz_split(&input);
    const char *definition = arena_slice(arena, rest.bytes, rest.length);
    Overrides overrides = {.definitions = &definition, .definition_count = rest.length > 0};
    const Source *source = source_decode(arena, "model", input.bytes, input.length, diagnostics);
    const YamlNode *root = source ? yaml_parse(arena, source, diagnostics) : NULL;
    if (diagnostics->errors > 0)
        return false;
    const Model *model = load_model_tree(arena, root, "model", &overrides, diagnostics);
    if (model)
        fuzz_emit(model);
    return model != NULL;
}
