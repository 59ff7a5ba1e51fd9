// Test specifications, through to C.
#include "fuzz/fuzz.h"
#include "model/check/specifications.h"

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    // Specifications add to their model, so each input needs its own.
    static Arena lasting;
    static const YamlNode *root;
    if (!root)
        root = yaml_read(&lasting, FUZZ_COMM, diagnostics);
    Model *model = load_model_tree(arena, root, FUZZ_COMM, NULL, diagnostics);
    fuzz_require(model != NULL, "the model loads");
    if (!specifications_load(arena, model, fuzz_file(input), diagnostics))
        return false;
    fuzz_emit(model);
    return true;
}
