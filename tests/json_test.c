// The JSON reader and writer. SQLite, which has a JSON parser of its own, is the judge.
#include "formats/json.h"
#include "support/harness.h"

#include <sqlite3.h>
#include <string.h>

static const char *ask_sqlite(const char *sql, const char *text)
{
    sqlite3 *database = NULL;
    sqlite3_stmt *query = NULL;
    sqlite3_open(":memory:", &database);
    sqlite3_prepare_v2(database, sql, -1, &query, NULL);
    sqlite3_bind_text(query, 1, text, -1, NULL);
    const unsigned char *answer =
        sqlite3_step(query) == SQLITE_ROW ? sqlite3_column_text(query, 0) : NULL;
    const char *kept = arena_text(&harness_arena, answer ? (const char *)answer : "no answer");
    sqlite3_finalize(query);
    sqlite3_close(database);
    return kept;
}

static const YamlNode *read_json(const char *text)
{
    Diagnostics silent = {.silent = true};
    const Source *source = source_decode(&harness_arena, "a.json", text, strlen(text), &silent);
    return json_read(&harness_arena, source, &silent);
}

TEST(the_reader_takes_what_sqlite_takes)
{
    static const char *const values[] = {
        "0",          "-0",        "-1.50e+3",  "1E9",         "01",
        "+1",         "1.",        ".5",        "1e",          "-",
        "0x1",        "NaN",       "true",      "True",        "null",
        "nul",        "\"\"",      "\"a",       "'a'",         "\"\t\"",
        "\"\\/\\b\"", "\"\\x41\"", "\"\\u12\"", "\"\\ud800\"", "[]",
        "[1,]",       "[,1]",      "[1 2]",     "[1}",         "{}",
        "{\"a\"}",    "{\"a\":}",  "{a:1}",     "{\"a\":1,}",  "{\"a\"\n:\t[{}]}",
        "1 # a",      "{}{}",      "",          "[1\"a\"]"};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        harness_context(values[i]);
        ASSERT_TEXT(read_json(values[i]) ? "1" : "0",
                    ask_sqlite("SELECT json_valid(?)", values[i]));
    }
}

TEST(escapes_are_decoded_and_keep_their_places)
{
    const YamlNode *root = read_json("{\"é\": 1,\n \"a\": \"\\ud835\\udc65\\n\\u00e9\\udc65 z\"}");
    const YamlNode *text = yaml_get(root, "a");
    ASSERT_TEXT(text->text, "𝑥\né\xEF\xBF\xBD z");
    ASSERT_NUMBER(root->items[0]->place.column, 7);
    ASSERT_NUMBER(text->place.line, 2);
    ASSERT_NUMBER(yaml_place(text, text->length - 1).column, 35);
}

TEST(the_writer_keeps_text_as_text)
{
    static const char nasty[] = "\"\\\n\x01</script><!-- 🚦";
    Buffer out = {0};
    JsonWriter json = {.out = &out, .is_in_script = true};
    json_begin_list(&json, NULL);
    json_add_text(&json, NULL, nasty);
    json_begin_object(&json, NULL);
    json_add_text(&json, "T\xFCr", NULL);
    json_add_raw(&json, NULL, "%s", "");
    json_break(&json, 2);
    json_begin_list(&json, "n");
    json_add_int(&json, NULL, INT64_MIN);
    json_add_bool(&json, NULL, false);
    json_end_line(&json);
    ASSERT_TEXT(ask_sqlite("SELECT json_extract(?, '$[0]')", out.data), nasty);
    ASSERT_LACKS(out.data, "<");
    ASSERT_CONTAINS(out.data,
                    ", {\"T\xEF\xBF\xBDr\": null,\n  \"n\": [-9223372036854775808, false]}]\n");
    buffer_free(&out);
}

static Execution check(const char *requirement, const char *node)
{
    return DSTM(
        "check",
        scratch_write(
            "m.json",
            FORMAT(
                "{\"requirements\": {\"R1\": %s}, \"machines\": {\"M\": {\"nodes\": {\"a\": %s},\n"
                "\"transitions\": {\"T\": {\"from\": \"initial\", \"to\": \"a\", \"requirements\": "
                "[\"R1\"]}}}}}",
                requirement, node)));
}

TEST(a_model_may_be_json_or_merely_be_named_so)
{
    ASSERT_STATUS(check("\"\\ud835\\udc65 < 5\"", "null"), 0);
    ASSERT_STATUS(check("'YAML'", "{}"), 0);
    ASSERT_STATUS(check("\"a\"", "null,"), 0);
    ASSERT_CONTAINS(check("\"\\ud835\\udc65\"", "{},").err, "m.json:1:79: error: expected a key");
    ASSERT_CONTAINS(check("\"a\"", "{}, \"a\": {}").err, "the key 'a' is repeated");
    ASSERT_CONTAINS(check("\"\\u0000\"", "{}").err, "zero character");
}
