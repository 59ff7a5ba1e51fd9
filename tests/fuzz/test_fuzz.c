// A test case with its messages, as YAML or as .tesqel.
#include "formats/test.h"
#include "fuzz/fuzz.h"
#include "read/readers.h"

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    static Arena lasting;
    static ReadHints hints;
    if (!hints.has_model)
        hints = load_test_hints(&lasting, load_model(&lasting, FUZZ_CROSSING, NULL, diagnostics));
    fuzz_require(hints.has_model, "the model loads");
    bool is_xml = input.length > 0 && *input.bytes == '<';
    const Source *source = source_decode(arena, "test", input.bytes, input.length, diagnostics);
    if (!source)
        return false;
    const YamlNode *root = is_xml ? readers_parse(arena, source, hints, diagnostics)
                                  : yaml_parse(arena, source, diagnostics);
    const dstm_model *model = is_xml ? &dstm_model_crossing : &dstm_model_comm;
    return diagnostics->errors == 0 && test_from_yaml(arena, model, root, false, diagnostics);
}
