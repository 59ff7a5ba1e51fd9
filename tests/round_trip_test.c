// Awkward texts in every place that takes free text come back from an export as they were, or the
// export warns. SEEDS=1000 tries more of them.
#include "support/harness.h"

#include "read/readers.h"
#include "search/random.h"

#include <stdlib.h>
#include <string.h>

static unsigned seeds(void)
{
    const char *wanted = getenv("SEEDS");
    return wanted ? (unsigned)strtoul(wanted, NULL, 10) : 60;
}

// As it stands within YAML's double quotes.
static const char *awkward(Random *random)
{
    static const char *const pieces[] = {
        " ",    "\\t",  "\\n", "\\r",     "\\x01",   "\\e",     "\\x7f", "\\N", "\\L", "\\P", "\\_",
        "\\\"", "\\\\", "'",   "\\u200b", "\\ufeff", "\\uffff", "“",     "”",   "é",   "😀",   ";",
        "=",    ";U=",  ",",   ": ",      " #",      "- ",      "? ",    "|",   "<",   ">",   "<<",
        "&a",   "*a",   "!",   "[",       "]]>",     "{",       "---",   "~",   "%",   "null"};
    const char *text = "";
    for (uint32_t count = 1 + random_below(random, 3); count > 0; count--) {
        uint32_t kind = random_below(random, 12);
        text = FORMAT("%s%s", text,
                      kind == 0  ? FORMAT("%0*d", 990 + (int)random_below(random, 60), 7)
                      : kind < 5 ? "word"
                                 : pieces[random_below(random, COUNT_OF(pieces))]);
    }
    return text;
}

// Each $ becomes a text of its own, and each of 1 and 2 after a @ the same text everywhere.
static const char *fill(const char *pattern, unsigned seed)
{
    Random random = {seed};
    const char *names[] = {awkward(&random), FORMAT("r%s", awkward(&random))}, *text = "";
    for (const char *at = pattern; *at; at++) {
        if (*at == '$' || *at == '@')
            text = FORMAT("%s\"%s\"", text, *at == '$' ? awkward(&random) : names[*++at - '1']);
        else
            text = FORMAT("%s%c", text, *at);
    }
    harness_context(text);
    return scratch_write("original.yaml", text);
}

static const YamlNode *tree_of(const char *path)
{
    Diagnostics diagnostics = {0};
    const YamlNode *tree = readers_read(&harness_arena, path, (ReadHints){0}, &diagnostics);
    ASSERT_NUMBER(diagnostics.errors, 0);
    return tree;
}

// The copy may have more keys.
static bool is_kept(const YamlNode *node, const YamlNode *copy)
{
    bool is_same = copy && node->kind == copy->kind && strcmp(node->text, copy->text) == 0 &&
                   (node->kind != YAML_LIST || node->count == copy->count);
    for (size_t i = 0; is_same && i < node->count; i++)
        is_same =
            is_kept(node->items[i],
                    node->kind == YAML_LIST ? copy->items[i] : yaml_get(copy, node->keys[i]->text));
    return is_same;
}

static void expect_the_same_yaml(const char *pattern)
{
    for (unsigned seed = 0; seed < seeds(); seed++) {
        const char *original = fill(pattern, seed);
        Execution export = DSTM("export", original, "--to", "yaml");
        ASSERT_STATUS(export, 0);
        const char *copy = scratch_write("copy.yaml", export.out);
        CU_ASSERT(is_kept(tree_of(original), tree_of(copy)));
        ASSERT_TEXT(DSTM("export", copy, "--to", "yaml").out, export.out);
    }
}

TEST(yaml_keeps_the_texts_of_a_model)
{
    expect_the_same_yaml(
        "name: $\ndescription: $\nrequirements:\n  ? @1\n  : $\n  ? @2\n  : $\n"
        "types: {E: {enum: [x], description: $}}\n"
        "variables: {v: {type: E, description: $}}\n"
        "channels: {c: {type: E, description: $}}\n"
        "machines: {M: {description: $, nodes: {a: {description: $, requirements: [@1]}},\n"
        "  transitions: {T: {from: initial, to: a, description: $, requirements: [@2, @1]}}}}\n");
}

TEST(yaml_keeps_the_texts_and_the_empty_steps_of_a_test)
{
    expect_the_same_yaml("dstm-test: 1\nname: $\nmodel: $\ndescription: $\nrequirements: [$, $]\n"
                         "violation: {kind: invariant, name: $}\n"
                         "steps:\n-\n- {description: $, variables: {? @1 : [$], '': [$]}}\n-\n");
}

// `key` is where the texts are. The format must keep some of them, and warn of some.
static void expect_the_same_or_a_warning(const char *pattern, const char *format, const char *key)
{
    unsigned kept = 0;
    for (unsigned seed = 0; seed < seeds(); seed++) {
        const char *original = fill(pattern, seed), *copy = scratch_path(FORMAT("c.%s", format));
        Execution export = DSTM("export", original, "--to", format, "-o", copy);
        if (export.status != 0) {
            ASSERT_CONTAINS(export.err, "a requirement with ';' and then '='");
        } else if (!*export.err) {
            CU_ASSERT(is_kept(yaml_get(tree_of(original), key), yaml_get(tree_of(copy), key)));
            kept++;
        }
    }
    CU_ASSERT(kept > seeds() / 4 && kept < seeds());
}

#define MACHINE(requirement)                                               \
    "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: a,\n" \
    "  requirements: [" requirement "]}}}}\n"

TEST(dstm4rail_keeps_a_text_or_warns)
{
    expect_the_same_or_a_warning("name: $\n" MACHINE(""), "dstm4rail", "name");
    expect_the_same_or_a_warning("requirements: {? @1 : $}\n" MACHINE("@1"), "dstm4rail",
                                 "requirements");
}

TEST(dstm4rail_warns_of_a_separator_in_an_identifier)
{
    Execution export =
        DSTM("export", scratch_write("m.yaml", MACHINE("R1;a")), "--to", "dstm4rail");
    ASSERT_STATUS(export, 0);
    ASSERT_CONTAINS(export.err, "warning: the requirement \"R1;a\" will change");
}

TEST(tesqel_keeps_a_text_or_warns)
{
    expect_the_same_or_a_warning("dstm-test: 1\nname: $\nsteps: [{fire: []}]", "tesqel", "name");
    const char *test = fill("dstm-test: 1\nsteps: [{fire: [], description: $}]", 0);
    ASSERT_CONTAINS(DSTM("export", test, "--to", "tesqel").err, "tesqel has no descriptions");
}
