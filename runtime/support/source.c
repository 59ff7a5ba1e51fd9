#include "support/source.h"

#include "support/decoder.h"
#include "support/limits.h"
#include "support/utf8.h"
#include "support/xml_encoding.h"

#include <string.h>

enum { CHECKPOINT_CHARACTERS = 64 };

// Checkpoints keep a column cheap to find even when the whole file is one line of JSON.
struct SourceIndex {
    uint32_t *lines; // the index of each line's first character
    size_t line_count;
    uint32_t *checkpoints; // the byte offset of every CHECKPOINT_CHARACTERS-th character
    size_t checkpoint_count;
    bool is_ascii; // then a character is a byte, and nothing need be counted
};

static struct SourceIndex *build_index(Arena *arena, const Source *source, size_t lines)
{
    struct SourceIndex *index = ARENA_NEW(arena, struct SourceIndex);
    index->lines = ARENA_ARRAY(arena, uint32_t, lines);
    index->checkpoints = ARENA_ARRAY(arena, uint32_t, source->length / CHECKPOINT_CHARACTERS + 1);
    index->line_count = 1;
    uint32_t character = 0;
    for (uint32_t offset = 0; offset <= source->length; offset++) {
        if (utf8_is_continuation(source->text[offset]))
            continue;
        if (character++ % CHECKPOINT_CHARACTERS == 0)
            index->checkpoints[index->checkpoint_count++] = offset;
        if (source->text[offset] == '\n')
            index->lines[index->line_count++] = character;
    }
    index->is_ascii = character == source->length + 1;
    return index;
}

static Source *new_source(Arena *arena, const char *path)
{
    Source *source = ARENA_NEW(arena, Source);
    source->path = arena_text(arena, path);
    source->first_line = 1;
    return source;
}

// A wrong guess garbles the text, so even a command that keeps other warnings back tells of it.
static void warn_of_guess(Diagnostics *diagnostics, Place place, const char *text)
{
    bool no_warnings = diagnostics->no_warnings;
    diagnostics->no_warnings = false;
    diagnostics_warning(diagnostics, place, "%s", text);
    diagnostics->no_warnings = no_warnings;
}

Source *source_decode(Arena *arena, const char *path, const void *bytes, size_t length,
                      Diagnostics *diagnostics)
{
    Source *source = new_source(arena, path);
    if (length > LIMIT_FILE_BYTES) {
        diagnostics_error(diagnostics, (Place){source, 0, 0, 0},
                          "the file is larger than the limit of %d MiB", LIMIT_FILE_BYTES >> 20);
        return NULL;
    }
    Buffer converted = {0};
    XmlEncoding declared = xml_encoding_apply(bytes, length, &converted);
    Decoder decoder = {.bytes = converted.data ? converted.data : bytes,
                       .length = converted.data ? converted.length : length,
                       .finished = true};
    Buffer text = {0};
    uint32_t lines = 1;
    uint32_t first_guess = 1;
    for (; decoder_next_line(&decoder, &text) == DECODED_LINE; lines++) {
        buffer_append_char(&text, '\n');
        first_guess += !decoder.has_guessed;
    }
    buffer_free(&converted);
    if (decoder.problem) {
        buffer_free(&text);
        diagnostics_error(diagnostics, (Place){source, lines, 1, 0}, "%s", decoder.problem);
        return NULL;
    }
    source->length = text.length;
    source->text = arena_take(arena, &text);
    source->index = build_index(arena, source, lines);
    if (declared == XML_ENCODING_IS_UTF8)
        warn_of_guess(diagnostics, (Place){source, 1, 1, 0},
                      "the file seems to be UTF-8 and was read so, though it declares another "
                      "encoding; correct the declaration");
    else if (decoder.has_guessed && declared != XML_ENCODING_WESTERN)
        warn_of_guess(diagnostics, (Place){source, first_guess, 1, 0}, DECODER_GUESS);
    return source;
}

Source *source_read(Arena *arena, const char *path, Diagnostics *diagnostics)
{
    Buffer bytes = {0};
    Source *source = NULL;
    int error = buffer_append_file(&bytes, path, LIMIT_FILE_BYTES);
    if (error)
        diagnostics_error(diagnostics, (Place){new_source(arena, path), 0, 0, 0}, "cannot read: %s",
                          strerror(error));
    else
        source = source_decode(arena, path, buffer_text(&bytes), bytes.length, diagnostics);
    buffer_free(&bytes);
    return source;
}

// The last of the ascending values, which start with 0, that is at most `wanted`.
static size_t last_at_most(const uint32_t *values, size_t count, size_t wanted)
{
    size_t low = 0;
    while (count - low > 1) {
        size_t middle = low + (count - low) / 2;
        if (values[middle] <= wanted)
            low = middle;
        else
            count = middle;
    }
    return low;
}

Place source_place(const Source *source, size_t offset)
{
    const struct SourceIndex *index = source->index;
    if (offset > source->length)
        offset = source->length;
    if (!index)
        return (Place){source, source->first_line, (uint32_t)utf8_count(source->text, offset) + 1,
                       0};
    size_t character = offset;
    if (!index->is_ascii) {
        size_t checkpoint = last_at_most(index->checkpoints, index->checkpoint_count, offset);
        size_t from = index->checkpoints[checkpoint];
        character =
            checkpoint * CHECKPOINT_CHARACTERS + utf8_count(source->text + from, offset - from);
    }
    size_t line = last_at_most(index->lines, index->line_count, character);
    return (Place){source, (uint32_t)line + source->first_line,
                   (uint32_t)(character - index->lines[line]) + 1, 0};
}

size_t source_character_offset(const Source *source, size_t character)
{
    if (source->index && source->index->is_ascii)
        return character < source->length ? character : source->length;
    size_t offset = 0;
    if (source->index) {
        size_t checkpoint = character / CHECKPOINT_CHARACTERS;
        if (checkpoint >= source->index->checkpoint_count)
            return source->length;
        offset = source->index->checkpoints[checkpoint];
        character %= CHECKPOINT_CHARACTERS;
    }
    for (; character && offset < source->length; character--)
        do
            offset++;
        while (utf8_is_continuation(source->text[offset]));
    return offset;
}

size_t source_offset(Place place)
{
    const Source *source = place.source;
    if (!source || !source->text || place.line == 0 || place.line < source->first_line)
        return SIZE_MAX;
    const struct SourceIndex *index = source->index;
    size_t line = place.line - source->first_line;
    if (line >= (index ? index->line_count : 1))
        return SIZE_MAX;
    size_t character = (index ? index->lines[line] : 0) + (place.column ? place.column - 1 : 0);
    if (index && line + 1 < index->line_count && character >= index->lines[line + 1])
        character = index->lines[line + 1] - 1;
    return source_character_offset(source, character);
}
