// One line of JSON Lines as a row.
#include "formats/log_row.h"

#include "formats/json.h"

#include <ctype.h>
#include <string.h>

enum { KEPT_JSON_BYTES = 1024 }; // so that short lines share a block of the arena

static const char *trimmed(Arena *arena, const YamlNode *scalar)
{
    const char *start = scalar->text, *end = start + scalar->length;
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    while (start < end && isspace((unsigned char)*start))
        start++;
    return *end ? arena_slice(arena, start, (size_t)(end - start)) : start;
}

static bool add_field(Row *row, const YamlNode *key, const YamlNode *value)
{
    Field field = {.name = trimmed(&row->arena, key),
                   .text = trimmed(&row->arena, value),
                   .place = value->place,
                   .is_quoted = value->kind == YAML_SCALAR && !value->plain};
    field.column = row_column_named(field.name);
    field.place.column += field.is_quoted;
    field.place.bytes = 0;
    if (value->kind != YAML_SCALAR && field.column != COLUMN_OTHER) {
        diagnostics_error(row->diagnostics, value->place,
                          "expected a text or number, not a list or object");
        return false;
    }
    if (value->kind != YAML_SCALAR) {
        field.nested = value;
        field.text =
            arena_slice(&row->arena, row->line.text + value->start, value->end - value->start);
    }
    ARRAY_PUSH(row->fields, field);
    return true;
}

bool row_read_json(Row *row)
{
    row_begin(row);
    size_t blanks = strspn(row->line.text, " \t");
    if (blanks == row->line.length)
        return true;
    if (row->line.text[blanks] != '{') {
        diagnostics_error(row->diagnostics, line_reader_place(row->lines, blanks),
                          "expected '{': each line must be a whole JSON object");
        return false;
    }
    if (row->json_bytes > KEPT_JSON_BYTES) {
        arena_free(&row->arena);
        row->json_bytes = 0;
    }
    row->json_bytes += row->line.length;
    const YamlNode *object = json_read_loosely(&row->arena, row->place.source, row->diagnostics);
    for (size_t i = 0; object && i < object->count; i++)
        if (!add_field(row, object->keys[i], object->items[i]))
            return false;
    return object && row_check_columns(row);
}
