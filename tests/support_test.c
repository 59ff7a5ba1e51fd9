// Containers, quoting, digests, output files and command lines.
#include "support/digest.h"
#include "support/harness.h"
#include "support/options.h"
#include "support/output.h"
#include "support/table.h"

#include <stdlib.h>
#include <string.h>

static const char *quoted(void (*quote)(Buffer *, const char *), const char *text)
{
    Buffer buffer = {0};
    quote(&buffer, text);
    const char *result = arena_text(&harness_arena, buffer_text(&buffer));
    buffer_free(&buffer);
    return result;
}

TEST(table_keeps_what_it_is_given_as_it_grows)
{
    Table table = {0};
    const char *keys[1000];
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        keys[i] = FORMAT("key%zu", i);
        CU_ASSERT_PTR_NULL(table_put(&table, keys[i], keys[i]));
    }
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        CU_ASSERT_PTR_EQUAL(table_get(&table, FORMAT("key%zu", i)), keys[i]);
    CU_ASSERT_PTR_NULL(table_get(&table, "key"));
    CU_ASSERT_PTR_EQUAL(table_get_slice(&table, "key123", 5), keys[12]);
    CU_ASSERT_PTR_EQUAL(table_put(&table, "key7", "other"), keys[7]);
    ASSERT_NUMBER(table.count, 1000);
    table_free(&table);
}

TEST(arrays_keep_their_items_as_they_grow)
{
    ARRAY(int) heap = {0};
    ARRAY(int) owned = {0};
    for (int i = 0; i < 20000; i++) {
        ARRAY_PUSH(heap, i);
        ARENA_PUSH(&harness_arena, owned, i);
    }
    ASSERT_NUMBER(heap.items[19999], 19999);
    CU_ASSERT(memcmp(heap.items, owned.items, 20000 * sizeof(int)) == 0);
    free(heap.items);
}

TEST(digest_agrees_with_sha256sum_around_the_block_size)
{
    static const int lengths[] = {0, 3, 55, 56, 63, 64, 65, 1000};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        const char *text = FORMAT("%.*d", lengths[i], 0);
        ASSERT_CONTAINS(EXECUTE("sha256sum", scratch_write("text", text)).out,
                        digest_of(text, strlen(text)).hex);
    }
}

TEST(quoting_keeps_text_mere_text)
{
    ASSERT_TEXT(quoted(buffer_quote_json, "a\"\\\n\x01é\xFF"),
                "\"a\\\"\\\\\\n\\u0001é\xEF\xBF\xBD\"");
    ASSERT_TEXT(quoted(buffer_quote_xml, "<a b='1'>&\"\x01"),
                "&lt;a b=&#39;1&#39;&gt;&amp;&quot;\xEF\xBF\xBD");
    ASSERT_TEXT(quoted(buffer_quote_csv, "Ack"), "Ack");
    ASSERT_TEXT(quoted(buffer_quote_csv, "R<1, \"2\">"), "\"R<1, \"\"2\"\">\"");
    ASSERT_TEXT(quoted(buffer_quote_yaml, "Report<L1, -5>"), "Report<L1, -5>");
}

TEST(quoted_yaml_reads_back_the_same)
{
    static const char *const texts[] = {"",
                                        " a",
                                        "a ",
                                        "a: b",
                                        "a #b",
                                        "#",
                                        "-",
                                        "- a",
                                        "-5",
                                        "!c?",
                                        "c?",
                                        "x[0]",
                                        "a, b",
                                        "{",
                                        "*a",
                                        "&a",
                                        "a:",
                                        "a\nb",
                                        "\t",
                                        "'",
                                        "\"",
                                        "\\",
                                        "---",
                                        "...",
                                        "<<",
                                        "“q”",
                                        "a\xC2\xA0z",
                                        "a\xC2\x85z",
                                        "a\xE2\x80\xA8z",
                                        "é😀",
                                        "T::x",
                                        "|",
                                        "%"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        harness_context(texts[i]);
        const char *block = quoted(buffer_quote_yaml, texts[i]);
        const char *flow = quoted(buffer_quote_yaml_flow, texts[i]);
        const char *path =
            scratch_write("a.yaml", FORMAT("%s: %s\nflow: {%s: [%s]}\n", block, block, flow, flow));
        Diagnostics diagnostics = {0};
        const YamlNode *root = yaml_read(&harness_arena, path, &diagnostics);
        ASSERT_NUMBER(diagnostics.errors, 0);
        ASSERT_TEXT(json_text(yaml_get(root, texts[i]), ""), texts[i]);
        ASSERT_TEXT(json_text(yaml_get(yaml_get(root, "flow"), texts[i]), "0"), texts[i]);
    }
}

TEST(a_failure_outranks_no_verdict)
{
    ASSERT_NUMBER(status_combine(STATUS_NO_VERDICT, STATUS_NEGATIVE), 1);
    ASSERT_NUMBER(status_combine(STATUS_NO_VERDICT, STATUS_OK), 3);
    ASSERT_NUMBER(status_combine(STATUS_OK, STATUS_NO_VERDICT), 3);
    ASSERT_NUMBER(status_combine(STATUS_NEGATIVE, STATUS_BAD_INPUT), 2);
}

TEST(output_appears_only_when_committed)
{
    const char *path = scratch_write("out.txt", "old");
    Output output;
    CU_ASSERT_FATAL(output_open(&output, path));
    fputs("new", output.file);
    fflush(output.file);
    ASSERT_TEXT(file_text(path), "old");
    output_discard(&output);
    ASSERT_TEXT(SHELL("ls -A; cat out.txt").out, "out.txt\nold");

    SHELL("ln -s out.txt link; chmod 600 out.txt");
    CU_ASSERT(output_write_file(scratch_path("link"), "new", 3));
    ASSERT_TEXT(SHELL("ls -A; readlink link; stat -c %%a out.txt; cat out.txt").out,
                "link\nout.txt\nout.txt\n600\nnew");
}

TEST(options_take_every_usual_spelling)
{
    static const Option options[] = {
        {.name = "quiet"},
        {.name = "define", .letter = 'D', .kind = OPTION_TEXT, .value = "X", .repeats = true},
        {.name = "steps", .kind = OPTION_NUMBER, .value = "N"},
        {.name = "cover", .kind = OPTION_CHOICE, .value = "transitions|nodes"},
        {.name = "memory", .kind = OPTION_BYTES, .value = "SIZE"},
        {.name = "timeout", .kind = OPTION_SECONDS, .value = "TIME"},
        {0}};
    const Usage usage = {
        .name = "try", .summary = "try", .most_operands = USAGE_ANY, .options = {options}};
    char *words[] = {"a",       "-DN=1",   "-D",       "M=2",  "--steps=18446744073709551615",
                     "--cover", "nodes",   "--memory", "1.5G", "--timeout=2m",
                     "--",      "--quiet", NULL};
    Arguments arguments;
    Status status = STATUS_OK;
    CU_ASSERT_FATAL(
        options_parse(&arguments, "dstm", &usage, (int)COUNT_OF(words) - 1, words, &status));
    ASSERT_TEXT(arguments.settings.items[0].text, "N=1");
    ASSERT_TEXT(options_text(&arguments, "define"), "M=2");
    CU_ASSERT(options_number(&arguments, "steps", 0) == UINT64_MAX);
    ASSERT_NUMBER(options_number(&arguments, "cover", 0), 1);
    ASSERT_NUMBER(options_number(&arguments, "memory", 0), 3 << 29);
    ASSERT_NUMBER(options_number(&arguments, "timeout", 0), 120000);
    CU_ASSERT(!options_given(&arguments, "quiet"));
    ASSERT_NUMBER(arguments.operands.count, 2);
    ASSERT_TEXT(arguments.operands.items[1], "--quiet");
    options_free(&arguments);
}
