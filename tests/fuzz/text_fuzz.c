// Decoding: a file that is read whole and one that is streamed give the same valid UTF-8.
#include "formats/yaml_repair.h"
#include "fuzz/fuzz.h"
#include "support/utf8.h"

#include <string.h>

static bool is_clean(const Source *source)
{
    uint32_t character = 0;
    for (size_t i = 0; i < source->length;) {
        size_t size = utf8_decode(source->text + i, source->length - i, &character);
        if (size == 0 || character == '\0' || character == '\r')
            return false;
        i += size;
    }
    return true;
}

static bool read_streamed(Input input, Buffer *text)
{
    Diagnostics silent = {.silent = true};
    LineReader *reader = line_reader_open(fuzz_file(input), &silent);
    Line line;
    while (reader && line_reader_next_within(reader, &line, -1) == LINE_READ)
        buffer_printf(text, "%s%s", line.text, line.ended ? "\n" : "");
    line_reader_close(reader);
    return silent.errors == 0;
}

static bool repair_keeps_places(const Source *source)
{
    Buffer repaired = {0};
    yaml_repair(source->text, &repaired);
    size_t count = utf8_count(buffer_text(&repaired), repaired.length);
    buffer_free(&repaired);
    return count == utf8_count(source->text, source->length);
}

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    const Source *source = source_decode(arena, "text", input.bytes, input.length, diagnostics);
    Buffer streamed = {0};
    bool is_streamed = read_streamed(input, &streamed);
    // Only a whole file may declare its encoding.
    bool is_xml = input.length > 0 && memmem(input.bytes, input.length, "<?xml", strlen("<?xml"));
    fuzz_require(is_xml || is_streamed == (source != NULL), "both readers accept");
    if (source) {
        fuzz_require(is_clean(source), "the text is clean UTF-8");
        fuzz_require(is_xml || strcmp(source->text, buffer_text(&streamed)) == 0,
                     "both readers agree");
        fuzz_require(repair_keeps_places(source), "a repair of YAML keeps every place");
    }
    buffer_free(&streamed);
    return source != NULL;
}
