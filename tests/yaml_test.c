#include "support/harness.h"

#include <string.h>

static const char *messages;

// Checks the keys of `t` and the items of `list` as a reader would.
static const YamlNode *parse(const char *text)
{
    static const char *const known[] = {"from", "guard", "do", NULL};
    Buffer printed = {0};
    Diagnostics diagnostics = {.capture = &printed};
    const Source *source = source_decode(&harness_arena, "f", text, strlen(text), &diagnostics);
    const YamlNode *root = yaml_parse(&harness_arena, source, &diagnostics);
    if (yaml_get(root, "t"))
        yaml_check_keys(yaml_get(root, "t"), known, "a transition", &diagnostics);
    const YamlNode *list = yaml_get(root, "list");
    for (size_t i = 0; list && i < list->count; i++)
        yaml_report_cut(list, i, &diagnostics);
    messages = arena_text(&harness_arena, buffer_text(&printed));
    buffer_free(&printed);
    return root;
}

TEST(scalars_stay_text)
{
    const YamlNode *root = parse("on: NULL\nn: 010\nempty:\nquoted: ''\n---\n");
    ASSERT_TEXT(messages, "");
    ASSERT_TEXT(json_text(root, "on"), "NULL");
    ASSERT_TEXT(json_text(root, "n"), "010");
    CU_ASSERT(yaml_is_empty(yaml_get(root, "empty")));
    CU_ASSERT(!yaml_is_empty(yaml_get(root, "quoted")));
    CU_ASSERT(yaml_is_empty(parse("# nothing\n")));
}

TEST(aliases_and_merges_work)
{
    const YamlNode *root = parse("a: &a {x: 1, y: 2}\nb: *a\nc: {<<: *a, y: 3}\n");
    ASSERT_TEXT(messages, "");
    ASSERT_TEXT(json_text(root, "b.y"), "2");
    ASSERT_TEXT(json_text(root, "c.x"), "1");
    ASSERT_TEXT(json_text(root, "c.y"), "3");
}

TEST(a_place_within_a_scalar_is_found_in_every_style)
{
    static const char *const files[] = {
        "é: €\nv: a + X\n",
        "v: a +\n  b + X\n",
        "v: 'it''s é X'\n",
        "v: \"\\\"\\u00e9\\n\\\n   \\x41 X\"\n",
        "v: |  # why\n  a\n\n    X b\n",
        "v: >-\n  a\n  X\n",
        "v: &name  a X\n",
        "{v: \"a\n  X\"}",
        "{u: “é”, v: “a, X”}",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        harness_context(files[i]);
        const YamlNode *value = yaml_get(parse(files[i]), "v");
        CU_ASSERT_FATAL(value != NULL);
        Place place = yaml_place(value, (size_t)(strchr(value->text, 'X') - value->text));
        ASSERT_NUMBER(source_offset(place), strchr(files[i], 'X') - files[i]);
    }
}

TEST(mistakes_are_named_at_their_place)
{
    static const char *const cases[][3] = {
        {"a: 1\nb: 2\na: 3\n", "f:3:1: error: the key 'a' is repeated", "f:1:1: note"},
        {"a: !c?\n", "f:1:4: error", "in quotes"},
        {"a: ! (n > 0)\n", "f:1:4: error", "in quotes"},
        {"a: !(n > 0)\n", "f:1:4: error", "in quotes"},
        {"a: !x && y\n", "f:1:4: error", "in quotes"},
        {"a: {b: !c?, d: e}\n", "f:1:8: error", "in quotes"},
        {"a: {type: Chn[T]}\n", "f:1:14: error", "in quotes"},
        {"a: [x[0], y]\n", "f:1:6: error", "in quotes"},
        {"a: {do: if x {y}}\n", "f:1:14: error", "in quotes"},
        {"a: b: c\n", "f:1:5: error", "in quotes"},
        {"a:\n\tb: 1\n    c: 1\n", "f:2:1: error", "how wide a tab is"},
        {"a:\n\t- b:\n\t\t\tc: 1\n", "f:2:1: error", "how wide a tab is"},
        {"a:\n\tb: “é”\n\tc: d: e\n", "f:3:6: error", "holds ': ' in quotes"},
        {"a: “b”\nc: \a\n", "f:2:4: error", "control characters"},
        {"a:\n  b: 1\n\tc: 1\n", "f:3:1: error", "indent with spaces"},
        {"a:\n    b: 1\n  c: 1\n", "f:3:3: error", "indentation"},
        {"a: [1, 2\nb: 3\n", "f:2:2: error", "f:1:4: note"},
        {"name: “comm\n", "f:1:7: error", "curly quotes"},
        {"name: “my\n  model”\n", "f:1:7: error", "curly quotes"},
        {"a: \"x\\0y\"\n", "f:1:4: error", "zero character"},
        {"a: &a [*a]\n", "f:1:8: error", "anchor"},
        {"a: 1\n---\nb: 2\n", "f:2:1: error", "second YAML document"},
        {"t: {gaurd: x}\n", "f:1:5: error", "did you mean 'guard'?"},
        {"t: {colour: x}\n", "f:1:5: error", "expected from, guard or do"},
        {"t: {from:a}\n", "f:1:5: error", "space after the colon"},
        {"t: {do: c!<a, b, c>}\n", "f:1:13: error: this comma cuts", "in quotes"},
        {"list: [R<a, b, 1>, S]\n", "f:1:11: error: this comma cuts", "in quotes"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        parse(cases[i][0]);
        ASSERT_CONTAINS(messages, cases[i][1]);
        ASSERT_CONTAINS(messages, cases[i][2]);
        const char *first = strstr(messages, "error:");
        ASSERT_LACKS(first ? first + 1 : "", "error:");
    }
}

TEST(what_only_resembles_a_mistake_passes)
{
    parse("list: [x := a < b, y := c > d]\n"
          "t: {guard: a < b, do: c!<1>, description: “Stop”}\n"
          "Req1: “Stop” ends the mission.\n"
          "Req2: “Stop” follows “Go”\n"
          "Req3: ‘The train’s’ own\n");
    ASSERT_TEXT(messages, "");
}

static const char *outline(const YamlNode *node)
{
    const char *text = FORMAT("(%s", node ? node->text : "?");
    for (size_t i = 0; node && i < node->count; i++)
        text = FORMAT("%s%s%s", text, node->kind == YAML_MAPPING ? node->keys[i]->text : "",
                      outline(node->items[i]));
    return FORMAT("%s)", text);
}

TEST(tabs_and_curly_quotes_with_one_meaning_read_as_the_clean_text)
{
    static const char *const pairs[][2] = {
        {"a:\n\tb:\n\t\tc: 1\n\td: 2\n", "{a: {b: {c: 1}, d: 2}}"},
        {"a:\n\t- b: 1\n\t  c:\n\t  \td: 2\n\t- 3\n", "{a: [{b: 1, c: {d: 2}}, 3]}"},
        {"a:\n    b: 1\nc:\n\td: 2\n", "{a: {b: 1}, c: {d: 2}}"},
        {"a:\t1\t# why\n\t\n\t# why\nb:\n  -\tx\n\t", "{a: 1, b: [x]}"},
        {"a:\n\tdo: |\n\t\tx\n\t\ty\n", "{a: {do: \"x\\ny\\n\"}}"},
        {"a: “!c?”  # why\n‘b’: „x: y“\n", "{a: '!c?', b: 'x: y'}"},
        {"a: {do: “c!<x, y>”, type: ‘Chn[T]’}\n", "a: {do: 'c!<x, y>', type: 'Chn[T]'}"},
        {"a: [“x, y”, “it’s\"]\n", "a: ['x, y', it’s]"},
        {"a: {description: “x, y”}\n", "a: {description: 'x, y'}"},
        {"a: “x”\nb: \"say: “y”, \\\": “z”, no\"\n", "{a: x, b: 'say: “y”, \": “z”, no'}"},
        {"a: “x”\nb: |\n  c: “y”\n  \td\n  - \te\nf: “z”\n",
         "{a: x, b: \"c: “y”\\n\\td\\n- \\te\\n\", f: z}"},
        {"a:\n\t- b: >-\n\t  \tx\n\t  \t\t“y”\n\t  c: “z”\n", "a: [{b: \"x\\n\\t“y”\", c: z}]"},
        {"a: “x”\nb: |1\n  \t“y”\n", "{a: x, b: \" \\t“y”\\n\"}"},
        {"a: “x”\nb: say, “y”, [“z”]\n  “w”\n", "{a: x, b: 'say, “y”, [“z”] “w”'}"},
        {"a: “x” # it's\nb: 'it''s\n  “y”: z'\nc: &n “w”\n", "{a: x, b: 'it''s “y”: z', c: w}"},
        {"---\na: [“x”,\n  y\n  “z”, “w”]\nb:\n  “v”\n", "{a: [x, 'y “z”', w], b: v}"},
        {"a: x\u2028y # why\u2029b: 1\n", "a: x y"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        harness_context(pairs[i][0]);
        const char *read = outline(parse(pairs[i][0]));
        ASSERT_TEXT(messages, "");
        ASSERT_TEXT(read, outline(parse(pairs[i][1])));
    }
}

TEST(nesting_and_alias_expansion_are_limited)
{
    char deep[100001] = "";
    memset(deep, '[', sizeof deep - 1);
    CU_ASSERT_PTR_NULL(parse(deep));
    ASSERT_CONTAINS(messages, "deeper than the limit of 64");

    const char *wide = "a0: &a0 x\n";
    const char *chain = wide;
    for (int i = 1; i < 70; i++) {
        wide = FORMAT("%sa%d: &a%d [*a%d, *a%d]\n", wide, i, i, i - 1, i - 1);
        chain = FORMAT("%sa%d: &a%d [*a%d]\n", chain, i, i, i - 1);
    }
    CU_ASSERT_PTR_NULL(parse(wide));
    ASSERT_CONTAINS(messages, "aliases expand past the limit");
    CU_ASSERT_PTR_NULL(parse(chain));
    ASSERT_CONTAINS(messages, "deeper than the limit of 64");
}
