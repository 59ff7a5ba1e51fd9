// A .xdstm or .dstm4rail model, through to C. After a form feed come its data declarations.
#include "fuzz/fuzz.h"
#include "read/readers.h"

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    ReadHints hints = {.data = fuzz_file(fuzz_split(&input))};
    const Source *source = source_decode(arena, "m.xdstm", input.bytes, input.length, diagnostics);
    const YamlNode *root = source ? readers_parse(arena, source, hints, diagnostics) : NULL;
    const Model *model = root ? load_model_tree(arena, root, "m.xdstm", NULL, diagnostics) : NULL;
    if (model)
        fuzz_emit(model);
    return model != NULL;
}
