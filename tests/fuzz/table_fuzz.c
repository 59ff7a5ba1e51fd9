// A CSV table, as the lists and the numbers of a model's constants.
#include "fuzz/fuzz.h"

#include <string.h>

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    const char *path = fuzz_file(input);
    const char *text =
        arena_printf(arena,
                     "period: 100ms\nconstants:\n  Top: 3\n  Sections: {file: %s, column: "
                     "sections, lists: true}\n"
                     "  Hold: {file: %s, column: hold time}\n"
                     "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: a}}}}\n",
                     path, path);
    const Source *source = source_decode(arena, "model", text, strlen(text), diagnostics);
    const Model *model =
        load_model_tree(arena, yaml_parse(arena, source, diagnostics), "model", NULL, diagnostics);
    fuzz_require(!model ||
                     model->constants[1]->rows[ROW_OUTERMOST].count == model->constants[2]->count,
                 "two columns have the same rows");
    return model != NULL;
}
