// JSON: the reader takes what SQLite takes, and texts come back from the writer as they were.
#include "formats/json.h"
#include "fuzz/fuzz.h"

#include <sqlite3.h>
#include <string.h>

static bool sqlite_takes(const char *text)
{
    static sqlite3 *database;
    static sqlite3_stmt *query;
    if (!database && sqlite3_open(":memory:", &database) == SQLITE_OK)
        sqlite3_prepare_v2(database, "SELECT json_valid(?)", -1, &query, NULL);
    sqlite3_bind_text(query, 1, text, -1, NULL);
    fuzz_require(sqlite3_step(query) == SQLITE_ROW, "SQLite answers");
    bool is_valid = sqlite3_column_int(query, 0);
    sqlite3_reset(query);
    return is_valid;
}

// Lists every text of the tree, keys too, and checks each place on the way.
static void gather(Arena *arena, const YamlNode *node, YamlNode *texts)
{
    Place place = source_place(node->place.source, node->start);
    fuzz_require(place.line == node->place.line && place.column == node->place.column,
                 "a value's place is that of its first byte");
    yaml_append(arena, texts, yaml_new_scalar(arena, yaml_place(node, node->length), node->text));
    for (size_t i = 0; i < node->count; i++) {
        if (node->keys)
            gather(arena, node->keys[i], texts);
        gather(arena, node->items[i], texts);
    }
}

static void write_and_read(Arena *arena, const YamlNode *texts, Diagnostics *diagnostics)
{
    Buffer out = {0};
    JsonWriter json = {.out = &out, .is_in_script = true};
    json_begin_list(&json, NULL);
    for (size_t i = 0; i < texts->count; i++)
        json_add_text(&json, NULL, texts->items[i]->text);
    json_end_line(&json);
    fuzz_require(sqlite_takes(out.data) && !strchr(out.data, '<'), "we write JSON for a script");
    const Source *source = source_decode(arena, "written", out.data, out.length, diagnostics);
    const YamlNode *again = json_read(arena, source, diagnostics);
    fuzz_require(again && again->count == texts->count, "we read what we write");
    for (size_t i = 0; i < texts->count; i++)
        fuzz_require(strcmp(again->items[i]->text, texts->items[i]->text) == 0, "texts stay");
    buffer_free(&out);
}

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    const Source *source = source_decode(arena, "json", input.bytes, input.length, diagnostics);
    if (!source)
        return false;
    const YamlNode *strict = json_read(arena, source, diagnostics);
    const YamlNode *loose = json_read_loosely(arena, source, &(Diagnostics){.silent = true});
    fuzz_require(strstr(buffer_text(diagnostics->capture), "nested deeper") ||
                     (strict != NULL) == sqlite_takes(source->text),
                 "SQLite agrees");
    fuzz_require(loose || !strict, "the loose reader takes all JSON");
    if (loose) {
        YamlNode *texts = yaml_new_list(arena, NOWHERE);
        gather(arena, loose, texts);
        write_and_read(arena, texts, diagnostics);
    }
    return strict && diagnostics->errors == 0;
}
