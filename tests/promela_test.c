// Spin, run on the exported Promela, against `verify`. CROSSCHECK=all takes every conformance
// model under every semantics; PAN_CC names a quicker compiler for Spin's verifier.
#include "support/harness.h"

#include "model/load.h"
#include "support/memory.h"
#include "support/random_model.h"

#include <stdlib.h>
#include <string.h>

#define RULES "tests/conformance/rules/"
#define MIXED "tests/conformance/mixed/"
#define ADDITIONS "tests/conformance/additions/"
#define COMM "tests/conformance/comm/comm.yaml"

enum { FIRST_DEPTH = 50 * 1000, LAST_DEPTH = 5 * 1000 * 1000 };

static const char *const all_semantics[] = {"token", "maximal", "interleaving"};

static bool wants_all(void)
{
    const char *wanted = getenv("CROSSCHECK");
    return wanted && strcmp(wanted, "all") == 0;
}

// With -DPRINTF, pan prints "step" for step 0 and then once for each state of the model,
// and "deadlock" for each that is one.
// Spin's -o2 keeps variables that nothing reads in those states.
static bool build_pan(Execution export, const char *spin_options)
{
    if (!ASSERT_STATUS(export, 0))
        return false;
    scratch_write("model.pml", export.out);
    Execution spin = SHELL("spin %s -o2 -a model.pml && ${PAN_CC:-cc} -w -O0 -DSAFETY -DPRINTF "
                           "-DVECTORSZ=8192 -DMEMLIM=1024 -o pan pan.c",
                           spin_options);
    return ASSERT_LACKS(spin.out, "Error") && ASSERT_STATUS(spin, 0);
}

static const char *run_pan(const char *options, unsigned depth)
{
    return SHELL("./pan -b -w16 -m%u %s | awk '/^step$/ { steps++; next } "
                 "/^deadlock$/ { deadlocks++; next } "
                 "{ sub(/^pan:[0-9]+:/, \"\"); sub(/.at depth.*/, \"\") } !seen[$0]++; "
                 "END { print \"steps\", steps, \"deadlocks\", deadlocks + 0 }'",
                 depth, options)
        .out;
}

static bool is_too_deep(const char *report)
{
    return strstr(report, "depth limit reached") || strstr(report, "depth too small");
}

static const char *search(const char *options)
{
    const char *report = run_pan(options, FIRST_DEPTH);
    for (unsigned depth = FIRST_DEPTH; depth < LAST_DEPTH && is_too_deep(report);) {
        depth *= 10;
        report = run_pan(options, depth);
    }
    return report;
}

static bool saw_every_state(const char *report)
{
    static const char *const cuts[] = {"Search not completed", "out of memory", "MEMLIM",
                                       "VECTORSZ", "violated  !(instance_bound_passed)"};
    for (size_t i = 0; i < COUNT_OF(cuts); i++)
        if (strstr(report, cuts[i]))
            return false;
    return strstr(report, "states, stored") && !is_too_deep(report);
}

// The claim's line ends with the transition's own name.
static const char *promela_name_of(const char *promela, const char *transition)
{
    const char *end = strstr(promela, FORMAT(") } // %s\n", transition));
    if (!end) {
        FAIL("%s has no claim", transition);
        return "";
    }
    const char *start = end;
    while (start[-1] != '(')
        start--;
    start += strlen("fired_");
    return FORMAT("%.*s", (int)(end - start), start);
}

static bool is_unreachable(const YamlNode *verdict, const char *transition)
{
    for (size_t i = 0; i < json_count(verdict, "unreachable"); i++)
        if (strcmp(json_text(verdict, FORMAT("unreachable.%zu", i)), transition) == 0)
            return true;
    return false;
}

// `name` is NULL for any.
static bool is_violated(const YamlNode *verdict, const char *kind, const char *name)
{
    for (size_t i = 0; i < json_count(verdict, "violations"); i++)
        if (strcmp(json_text(verdict, FORMAT("violations.%zu.kind", i)), kind) == 0 &&
            (!name || strcmp(json_text(verdict, FORMAT("violations.%zu.name", i)), name) == 0))
            return true;
    return false;
}

static void agree(bool spin, bool verify, const char *question)
{
    harness_check(spin == verify,
                  FORMAT("%s? Spin says %s, and verify does not", question, spin ? "yes" : "no"),
                  __FILE__, __LINE__);
}

// -A does no harm, since the instance bound is known to hold.
static void check_claim(const char *name, bool can_fire)
{
    const char *report = search(FORMAT("-n -A -N never_%s", name));
    bool fires = strstr(report, "end state in claim reached") != NULL;
    CU_ASSERT(fires || saw_every_state(report));
    agree(fires, can_fire, FORMAT("is never_%s violated", name));
}

// One search tells about all transitions. The claims of a reachable and an unreachable one run too.
static void compare_transitions(const Model *model, const char *promela, const char *report,
                                const YamlNode *verdict)
{
    const char *examples[2] = {0};
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        const char *full = FORMAT("%s.%s", transition->machine->name, transition->name);
        const char *name = promela_name_of(promela, full);
        bool can_fire = !is_unreachable(verdict, full);
        agree(!strstr(report, FORMAT("\"fired_%s = 0\"", name)), can_fire,
              FORMAT("can %s fire", full));
        examples[can_fire] = name;
    }
    for (size_t can_fire = 0; can_fire < COUNT_OF(examples); can_fire++)
        if (examples[can_fire])
            check_claim(examples[can_fire], can_fire);
}

// `definition` may be NULL. Returns pan's report.
static const char *crosscheck(const char *path, const char *semantics, const char *definition)
{
    harness_context(FORMAT("%s under %s", path, semantics));
    const char *define = definition ? "-D" : NULL;
    Execution export =
        DSTM("export", path, "--to", "promela", "--semantics", semantics, define, definition);
    if (!build_pan(export, ""))
        return "";
    const char *report = search("-c0");
    if (!saw_every_state(report)) {
        FAIL("Spin did not see every state:\n%s", report);
        return report;
    }
    const YamlNode *verdict = json_parse(
        DSTM("verify", path, "--all", "--json", "--semantics", semantics, define, definition).out);
    ASSERT_TEXT(strstr(report, "\nsteps "), FORMAT("\nsteps %lld deadlocks %lld\n",
                                                   (long long)json_number(verdict, "states") + 1,
                                                   (long long)json_number(verdict, "deadlocks")));
    agree(strstr(report, "violated  !(deadlock)"), is_violated(verdict, "deadlock", NULL),
          "is there a deadlock");
    agree(strstr(report, "violated  !(fault_"), is_violated(verdict, "fault", NULL),
          "does a step fault");

    Diagnostics diagnostics = {.no_warnings = true};
    const Model *model = load_model(&harness_arena, path, &(Overrides){0}, &diagnostics);
    for (size_t i = 0; i < model->invariant_count; i++) {
        const char *name = model->invariants[i]->name;
        agree(strstr(report, FORMAT("violated invariant_%s ", name)),
              is_violated(verdict, "invariant", name), FORMAT("does %s fail", name));
    }
    compare_transitions(model, export.out, report, verdict);
    return report;
}

static void crosscheck_all(const char *pattern, const char *definition)
{
    for (const char *const *path = files_matching(pattern); *path; path++)
        for (size_t i = 0; i < COUNT_OF(all_semantics); i++)
            crosscheck(*path, all_semantics[i], definition);
}

TEST(spin_agrees_on_rules)
{
    if (wants_all()) {
        crosscheck_all(RULES "*.yaml", NULL);
        return;
    }
    if (harness_wide())
        crosscheck(RULES "awkward-names.yaml", "interleaving", NULL);
    crosscheck(RULES "pool.yaml", "token", NULL);
}

TEST(spin_agrees_on_additions)
{
    if (harness_wide()) {
        crosscheck_all(ADDITIONS "*.yaml", NULL);
        return;
    }
    crosscheck(ADDITIONS "choose.yaml", "token", NULL);
    crosscheck(ADDITIONS "timers.yaml", "interleaving", NULL);
}

WIDE_TEST(spin_agrees_on_mixed)
{
    if (!wants_all()) {
        crosscheck(MIXED "mix1015.yaml", "maximal", NULL);
        return;
    }
    crosscheck_all(MIXED "*.yaml", NULL);
}

// Spin tries every order of instances, so these are models that are small under that semantics.
WIDE_TEST(spin_agrees_on_random_models)
{
    static const struct {
        unsigned seed;
        const char *semantics;
    } models[] = {{64, "token"}, {49, "maximal"}, {65, "interleaving"},
                  {24, "token"}, {38, "maximal"}, {45, "interleaving"}};
    for (size_t i = 0; i < (wants_all() ? COUNT_OF(models) : COUNT_OF(all_semantics)); i++)
        crosscheck(
            scratch_write(FORMAT("seed%u.yaml", models[i].seed), random_model(models[i].seed)),
            models[i].semantics, NULL);
}

WIDE_TEST(spin_agrees_on_comm)
{
    if (wants_all())
        crosscheck_all(COMM, "MaxTrains=1");
    else
        crosscheck(COMM, "token", "MaxTrains=1");
}

TEST(corners_fault_and_a_cut_search_is_no_verdict)
{
    const char *report = crosscheck("tests/promela/corners.yaml", "token", NULL);
    ASSERT_CONTAINS(report, "!(fault_overflow)");
    ASSERT_CONTAINS(report, "!(fault_direction)");
    ASSERT_CONTAINS(report, "violated invariant_faulting");
    ASSERT_CONTAINS(report, "violated invariant_branches_swap");
    ASSERT_LACKS(report, "violated invariant_nested_first");
    ASSERT_CONTAINS(report, "\"fired_Main_TooLarge = 0\"");
    ASSERT_LACKS(report, "\"fired_Main_Product = 0\"");
    CU_ASSERT_FALSE(saw_every_state(run_pan("-c0", 40)));
}

TEST(corners_of_the_additions)
{
    const char *report = crosscheck("tests/promela/additions.yaml", "token", NULL);
    ASSERT_CONTAINS(report, "deadlocks 2\n");
    ASSERT_CONTAINS(report, "!(fault_field)");
    ASSERT_CONTAINS(report, "!(fault_too_many_rounds)");
    ASSERT_CONTAINS(report, "violated invariant_wraps");
    ASSERT_LACKS(report, "violated invariant_unwraps");
    ASSERT_LACKS(report, "violated invariant_signs");
    ASSERT_LACKS(report, "violated invariant_arguments");
    ASSERT_CONTAINS(report, "\"fired_Main_OneTooMany = 0\"");
    ASSERT_LACKS(report, "\"fired_Main_JustEnough = 0\"");
}

// `count` copies of `before`, each followed by its number and `after`.
static const char *numbered(const char *before, const char *after, int count)
{
    const char *text = "";
    for (int i = 0; i < count; i++)
        text = FORMAT("%s%s%d%s", text, before, i, after);
    return text;
}

// Each of the table, the assignments, the branches, the guard and the fields is past a limit.
WIDE_TEST(spin_agrees_on_long_code)
{
    const char *model =
        FORMAT("types: {Wide: {struct: [%sInt]}}\nchannels: {out: {kind: output, type: Wide}}\n"
               "variables: {x: Int, table: {type: Int, size: 301, init: [%s1]}}\n"
               "invariants: {filled: 'table[299] == 299', small: x < 299}\n"
               "machines:\n  Main:\n    nodes: [a, b, c]\n    transitions:\n"
               "      Assign: {from: initial, to: a, do: '%s out!<%s0>'}\n"
               "      Branch: {from: a, to: b, do: '%s{ x := 0 }'}\n"
               "      Lost: {from: b, to: c, guard: '%sfalse'}\n",
               numbered("Int, # ", "\n  ", 600), numbered("", ", ", 300),
               numbered("x := ", "; ", 300), numbered("", ", ", 600),
               numbered("if x == ", " { x := -1 } else ", 300), numbered("x == ", " or ", 300));
    const char *report = crosscheck(scratch_write("long.yaml", model), "token", NULL);
    ASSERT_CONTAINS(report, "violated invariant_small");
    ASSERT_LACKS(report, "violated invariant_filled");
    ASSERT_CONTAINS(report, "\"fired_Main_Lost = 0\"");
}

// The table is longer than an array that Spin can give first values to.
WIDE_TEST(a_table_stays_an_array_and_a_loop_a_loop)
{
    SHELL("echo \"constants: {T: [$(seq -s, -5 11999)]}\n"
          "invariants: {ordered: 'all(T[i] == i - 5 for i in 0..len(T) - 1)'}\n"
          "machines: {M: {exits: [e], transitions: {T: {from: initial, to: e}}}}\" > m.yaml");
    ASSERT_LACKS(crosscheck(scratch_path("m.yaml"), "token", NULL), "violated");
    CU_ASSERT(strlen(file_text(scratch_path("model.pml"))) < 200 * 1000);
}

// Each function's value is `body`, in which $ calls the next one.
static Execution export_calls(int count, const char *body)
{
    return SHELL(
        "(echo 'variables: {x: Bool}\nfunctions:\n  f%d: {value: x}'\n"
        "for i in $(seq %d); do echo '  f'$((i - 1))': {value: %s}' | sed \"s/[$]/f$i()/g\"; "
        "done\necho 'invariants: {i: f0()}\n"
        "machines: {M: {exits: [e], transitions: {T: {from: initial, to: e}}}}') > m.yaml\n"
        "dstm export m.yaml --to promela --force -o m.pml && spin -a m.pml",
        count, count, body);
}

TEST(calls_that_spin_could_not_take_are_refused)
{
    Execution export = export_calls(20, "$ == $");
    ASSERT_STATUS(export, 2);
    ASSERT_CONTAINS(export.err, "m.yaml:24:17: error: Promela has no functions");
    const char *nesting = "x and (x and (x and (x and (x and $))))";
    export = export_calls(41, nesting);
    ASSERT_STATUS(export, 2);
    ASSERT_CONTAINS(export.err, "within each other");
    ASSERT_STATUS(export_calls(39, nesting), 0);
}

TEST(spin_takes_more_blocks_than_it_has_room_for_d_steps)
{
    scratch_write("m.yaml", FORMAT("variables: {%s}\nmachines: {M: {exits: [e], "
                                   "transitions: {T: {from: initial, to: e}}}}",
                                   numbered("v", ": {type: Bool, init: true}, ", 2100)));
    ASSERT_STATUS(SHELL("dstm export m.yaml --to promela -o m.pml && spin -a m.pml"), 0);
}

TEST(what_is_too_large_for_spin_is_announced)
{
    SHELL("echo \"machines: {M: {variables: {v: {type: Int, size: 100001, init: [$(seq -s, "
          "100001)]}},"
          " exits: [e], transitions: {T: {from: initial, to: e}}}}\" > m.yaml");
    Execution export = SHELL("dstm export m.yaml --to promela --max-instances 6000");
    ASSERT_STATUS(export, 2);
    ASSERT_CONTAINS(export.err, "lower --max-instances");
    export = SHELL("dstm export m.yaml --to promela -o m.pml");
    ASSERT_CONTAINS(export.err, "warning: this is over 100000 statements");
}

// 5! takes the main instance and six of Factorial.
TEST(passing_the_instance_bound_is_an_assertion_even_for_tests)
{
    const char *model = RULES "recursion.yaml";
    if (!build_pan(DSTM("export", model, "--to", "promela", "--max-instances", "6"), "-DTESTS"))
        return;
    const char *report = search("-c0 -N never_Main_T2");
    ASSERT_CONTAINS(report, "instance_bound_passed");
    CU_ASSERT_FALSE(saw_every_state(report));
}

WIDE_TEST(a_state_that_reads_a_sample_is_no_deadlock)
{
    const char *model = scratch_write(
        "m.yaml", "variables: {seen: Bool}\nchannels: {level: {kind: input, type: Int}}\n"
                  "machines: {M: {nodes: [a], transitions: {T1: {from: initial, to: a},\n"
                  "  T2: {from: a, guard: 'level[?<700>] and not seen', do: seen := true}}}}\n");
    ASSERT_CONTAINS(crosscheck(model, "token", NULL), "deadlocks 0\n");
}

TEST(sampling_is_announced)
{
    const char *model = scratch_write("level.yaml", "channels: {level: {kind: input, type: Int}}\n"
                                                    "machines:\n"
                                                    "  Main:\n"
                                                    "    nodes: [low]\n"
                                                    "    transitions:\n"
                                                    "      T1: {from: initial, to: low}\n"
                                                    "      T2: {from: low, to: low, "
                                                    "guard: 'level[?<700>]'}\n");
    Execution export = DSTM("export", model, "--to", "promela");
    ASSERT_STATUS(export, 0);
    ASSERT_CONTAINS(export.err, "only sampled");
    ASSERT_CONTAINS(export.out, "only sampled");
    ASSERT_CONTAINS(export.out, "-> queue[spot + 2] = 701\n");
    ASSERT_TEXT(DSTM("export", COMM, "--to", "promela").err, "");
}
