// A test case with its messages, as YAML or as .tesqel.
#include "formats/test.h"
#include "fuzz/fuzz.h"
#include "read/readers.h"

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    static Arena lasting;
    static ImportHints hints;
    if (!hints.model)
        hints.model = load_model(&lasting, FUZZ_CROSSING, NULL, diagnostics);
    fuzz_require(hints.model != NULL, "the model loads");
    bool is_xml = input.length > 0 && *input.bytes == '<';
    const Source *source = source_decode(arena, "test", input.bytes, input.length, diagnostics);
    if (!source)
        return false;
    const YamlNode *root = is_xml ? import_parse(arena, source, hints, diagnostics)
                                  : yaml_parse(arena, source, diagnostics);
    const dstm_model *model = is_xml ? &dstm_model_crossing : &dstm_model_comm;
    return diagnostics->errors == 0 && test_from_yaml(arena, model, root, false, diagnostics);
}
