// On random models, no speed-up of the searches may change a result, and all that they write must
// replay. FIRST_SEED and SEEDS choose the models.
#include "support/random_model.h"
#include "support/searches.h"

#include <stdlib.h>
#include <string.h>

// Without its reductions, a single step can take longer than any test should. A limit on work,
// unlike one on time, leaves the same comparisons on every machine.
#define LIMITS "--max-states", "20000", "--max-work", "20000000"

static const char *simulator(void)
{
    return scratch_path("sim");
}

// Which of two faults in one step is shown is left open.
static const char *verdict_of(const YamlNode *report)
{
    static const char *const keys[] = {"result",      "states", "depth", "deadlocks",
                                       "unreachable", "lossy",  "queues"};
    const char *verdict = "";
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        verdict = FORMAT("%s%s: %s\n", verdict, keys[i], json_words(report, keys[i]));
    for (size_t i = 0; i < json_count(report, "violations"); i++) {
        const YamlNode *violation = json_find(report, FORMAT("violations.%zu", i));
        bool is_fault = strcmp(json_text(violation, "kind"), "fault") == 0;
        verdict = FORMAT("%s%s: %s\n", verdict, json_text(violation, is_fault ? "kind" : "name"),
                         json_text(violation, "steps"));
    }
    return verdict;
}

// NULL if a limit cut the search short.
static const YamlNode *verify(const char *threads, const char *option)
{
    Execution search = EXECUTE(simulator(), "verify", "--all", "--json", LIMITS, "-o",
                               scratch_path("tests"), "--threads", threads, option);
    const YamlNode *report = json_parse(search.out);
    return strcmp(json_text(report, "exhaustive"), "true") == 0 ? report : NULL;
}

static void replay(void)
{
    if (*SHELL("ls tests").out)
        ASSERT_STATUS(EXECUTE(simulator(), "replay", scratch_path("tests")), 0);
}

// "unreachable", the number of steps of a proved shortest test, or NULL.
static const char *proved(const YamlNode *goal)
{
    if (strcmp(json_text(goal, "status"), "covered") == 0)
        return strcmp(json_text(goal, "shortest"), "true") == 0 ? json_text(goal, "steps") : NULL;
    return json_find(goal, "limit") ? NULL : json_text(goal, "status");
}

static const YamlNode *testgen(const char *option)
{
    Execution search =
        EXECUTE(simulator(), "testgen", "--json", LIMITS, "-o", scratch_path("tests"), option);
    return json_parse(search.out);
}

static void compare_goals(const YamlNode *report, const YamlNode *other, const YamlNode *verified)
{
    const char *unreachable = FORMAT(" %s", json_words(verified, "unreachable"));
    for (size_t i = 0; i < json_count(report, "goals"); i++) {
        const YamlNode *goal = json_find(report, FORMAT("goals.%zu", i));
        const char *name = json_text(goal, "goal"), *status = json_text(goal, "status");
        const char *own = proved(goal), *theirs = proved(goal_named(other, name));
        if (own && theirs)
            ASSERT_TEXT(FORMAT("%s %s", name, own), FORMAT("%s %s", name, theirs));
        if (strcmp(status, "unknown") != 0)
            ASSERT_TEXT(status,
                        strstr(unreachable, FORMAT(" %s ", name)) ? "unreachable" : "covered");
    }
}

// Returns whether the model was small enough for every comparison.
static bool check_model(const char *label, const char *text)
{
    static const char *const options[] = {"--without=lazy-inputs", "--without=order-reduction",
                                          "--without=state-reduction", "--without=guidance"};
    harness_context(label);
    ASSERT_STATUS(SHELL("rm -rf sim tests"), 0);
    if (!ASSERT_STATUS(DSTM("build", scratch_write("model.yaml", text), "-o", simulator()), 0))
        return false;
    const YamlNode *verified = verify("1", NULL);
    if (!verified)
        return false;
    const YamlNode *generated = testgen(NULL);
    replay();
    size_t comparisons = 0;
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        harness_context(FORMAT("%s, %s", label, options[i]));
        // `verify` has no guidance, so that run differs in its threads instead.
        const YamlNode *other = verify(strstr(options[i], "guidance") ? "3" : "1", options[i]);
        if (!other)
            continue;
        comparisons++;
        ASSERT_TEXT(verdict_of(verified), verdict_of(other));
        compare_goals(testgen(options[i]), generated, verified);
    }
    harness_context(FORMAT("%s, --minimize", label));
    compare_goals(testgen("--minimize"), generated, verified);
    replay();
    return comparisons == COUNT_OF(options);
}

static unsigned long setting(const char *name, unsigned long otherwise)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : otherwise;
}

TEST(reductions_change_no_result_on_random_models)
{
    unsigned long first = setting("FIRST_SEED", 1),
                  count = setting("SEEDS", harness_wide() ? 16 : 1);
    unsigned long compared = 0;
    for (unsigned long seed = first; seed < first + count; seed++)
        compared += check_model(FORMAT("seed %lu", seed), random_model(seed));
    harness_context("all seeds");
    CU_ASSERT(2 * compared > count);
}

TEST(blocking_may_keep_a_guard_from_faulting)
{
    CU_ASSERT(check_model("blocked-fault", file_text("tests/search/blocked-fault.yaml")));
    ASSERT_NUMBER(json_number(goal_named(testgen(NULL), "Child.T2"), "steps"), 2);
}

TEST(forks_that_converge_keep_their_own_conflicts)
{
    CU_ASSERT(check_model("converging-forks", file_text("tests/search/converging-forks.yaml")));
    ASSERT_TEXT(json_text(verify("1", NULL), "violations.0.name"), "written_first");
}
