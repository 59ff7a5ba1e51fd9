#include "support/searches.h"

#include <string.h>

const YamlNode *goal_named(const YamlNode *report, const char *name)
{
    for (size_t i = 0; i < json_count(report, "goals"); i++)
        if (strcmp(json_text(report, FORMAT("goals.%zu.goal", i)), name) == 0)
            return json_find(report, FORMAT("goals.%zu", i));
    FAIL("there is no goal '%s'", name);
    return report;
}

const char *goal_outcome(const YamlNode *goal)
{
    if (strcmp(json_text(goal, "status"), "covered") != 0)
        return json_text(goal, json_find(goal, "limit") ? "limit" : "status");
    bool is_shortest = strcmp(json_text(goal, "shortest"), "true") == 0;
    return FORMAT("%s%s", json_text(goal, "steps"), is_shortest ? "" : "?");
}

const char *json_words(const YamlNode *root, const char *path)
{
    const YamlNode *node = json_find(root, path);
    if (!node || node->kind == YAML_SCALAR)
        return FORMAT("%s ", json_text(root, path));
    const char *words = "";
    for (size_t i = 0; i < node->count; i++)
        words = FORMAT("%s%s", words, json_words(node->items[i], ""));
    return words;
}

// The shell becomes the simulator. Bit 1 of SigCgt says that it now catches SIGINT; the shell
// itself does too, hence the look at the name.
Execution interrupt_search(const char *model, const char *command)
{
    ASSERT_STATUS(DSTM("build", model, "-o", scratch_path("searcher")), 0);
    return SHELL("(until grep -q searcher /proc/$$/comm && "
                 "grep -q '^SigCgt:.*[2367abef]$' /proc/$$/status; do "
                 "kill -0 $$ || exit; sleep 0.05; done; sleep 0.2; kill -INT $$) & "
                 "exec ./searcher %s",
                 command);
}

static void check_violations(const YamlNode *report, const YamlNode *expected)
{
    ASSERT_NUMBER(json_count(report, "violations"), json_count(expected, "violations"));
    for (size_t i = 0; i < json_count(report, "violations"); i++) {
        const YamlNode *violation = json_find(report, FORMAT("violations.%zu", i));
        const char *key = json_text(violation, "kind");
        if (strcmp(key, "invariant") == 0)
            key = FORMAT("invariant %s", json_text(violation, "name"));
        ASSERT_NUMBER(json_number(violation, "steps"),
                      json_number(expected, FORMAT("violations.%s", key)));
        CU_ASSERT(file_exists(json_text(violation, "test")));
    }
}

static void check_verify(const char *simulator, const char *tests, const YamlNode *expected)
{
    Execution verify = EXECUTE(simulator, "verify", "--all", "--json", "-o", tests);
    ASSERT_STATUS(verify, json_count(expected, "violations") > 0);
    const YamlNode *report = json_parse(verify.out);
    ASSERT_TEXT(json_text(report, "exhaustive"), "true");
    ASSERT_NUMBER(json_number(report, "states"), json_number(expected, "states"));
    ASSERT_NUMBER(json_number(report, "depth"), json_number(expected, "depth"));
    ASSERT_NUMBER(json_number(report, "deadlocks"), json_number(expected, "deadlocks"));
    check_violations(report, expected);
    ASSERT_NUMBER(json_count(report, "unreachable"), json_count(expected, "unreachable"));
    const char *listed = FORMAT(" %s", json_words(report, "unreachable"));
    for (size_t i = 0; i < json_count(expected, "unreachable"); i++)
        ASSERT_CONTAINS(listed, FORMAT(" %s ", json_text(expected, FORMAT("unreachable.%zu", i))));
}

static void check_testgen(const char *simulator, const char *tests, const YamlNode *expected)
{
    Execution testgen = EXECUTE(simulator, "testgen", "--json", "-o", tests);
    ASSERT_STATUS(testgen, 0);
    const YamlNode *report = json_parse(testgen.out), *shortest = json_find(expected, "shortest");
    ASSERT_NUMBER(json_count(report, "goals"),
                  shortest->count + json_count(expected, "unreachable"));
    for (size_t i = 0; i < shortest->count; i++) {
        const YamlNode *goal = goal_named(report, shortest->keys[i]->text);
        ASSERT_NUMBER(json_number(goal, "steps"), json_number(shortest->items[i], ""));
        ASSERT_TEXT(json_text(goal, "shortest"), "true");
    }
    for (size_t i = 0; i < json_count(expected, "unreachable"); i++) {
        const char *name = json_text(expected, FORMAT("unreachable.%zu", i));
        ASSERT_TEXT(json_text(goal_named(report, name), "status"), "unreachable");
    }
}

static void check_variant(const char *model, const char *semantics, const YamlNode *expected)
{
    harness_context(FORMAT("%s, %s", model, semantics));
    const char *simulator = scratch_path("sim"), *tests = scratch_path("tests");
    if (!ASSERT_STATUS(DSTM("build", model, "--semantics", semantics, "-o", simulator), 0))
        return;
    check_verify(simulator, tests, expected);
    check_testgen(simulator, tests, expected);
    Execution replay = EXECUTE(simulator, "replay", tests, "--json");
    ASSERT_STATUS(replay, 0);
    ASSERT_NUMBER(json_count(json_parse(replay.out), "results"),
                  json_count(expected, "shortest") + json_count(expected, "violations"));
    ASSERT_STATUS(SHELL("rm -r sim tests"), 0);
}

void check_conformance(const char *folder, size_t under_first)
{
    const char *path = FORMAT("tests/conformance/%s", folder);
    const YamlNode *models = json_parse(file_text(FORMAT("%s/expected.json", path)));
    for (size_t m = 0; m < models->count; m++)
        for (size_t s = 0; s < models->items[m]->count; s++)
            if (under_first == EVERY_VARIANT ||
                harness_samples(m, models->count, s == 0 ? under_first : 2))
                check_variant(FORMAT("%s/%s", path, models->keys[m]->text),
                              models->items[m]->keys[s]->text, models->items[m]->items[s]);
}
