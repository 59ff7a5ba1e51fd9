// The schemas, as Debian's python3-jsonschema reads them.
#include "support/harness.h"

#include <string.h>

// `files` is for the shell.
static const char *validate(const char *files)
{
    Execution run = SHELL("for kind in model test spec; do dstm schema $kind > $kind.json; done &&"
                          " /usr/bin/python3 \"$TOP/tests/schema/validate.py\" . %s",
                          files);
    ASSERT_STATUS(run, 0);
    return run.out;
}

TEST(the_valid_files_of_the_tree_pass)
{
    SHELL("ln -s \"$TOP/models\" \"$TOP/tests\" .");
    const char *verdicts = validate("$(find -H models tests -name '*.yaml' | sort)");
    ASSERT_CONTAINS(verdicts, "model valid models/comm/comm.yaml\n");
    ASSERT_CONTAINS(verdicts, "test valid models/comm/tests/table7.yaml\n");
    ASSERT_CONTAINS(verdicts, "model invalid tests/conformance/invalid/unknown-key.yaml\n");
    ASSERT_LACKS(verdicts, " invalid models/");
    ASSERT_LACKS(verdicts, " invalid tests/conformance/comm/");
    ASSERT_CONTAINS(verdicts, "model valid tests/conformance/additions/parts/base.yaml\n");
    for (const char *const *path = files_matching("tests/conformance/additions/*.yaml"); *path;
         path++)
        ASSERT_CONTAINS(verdicts, FORMAT("model valid %s\n", *path));
    static const char refused[] = "model invalid ";
    for (const char *line = strstr(verdicts, refused); line; line = strstr(line, refused)) {
        line += strlen(refused);
        ASSERT_STATUS(DSTM("check", arena_slice(&harness_arena, line, strcspn(line, "\n"))), 2);
    }
}

#define MACHINE(more) "machines: {M: {nodes: [a], transitions: {T1: {from: initial" more "}}}}\n"
#define MODEL MACHINE(", to: a")
#define STEP(step) "dstm-test: 1\nsteps: [" step "]\n"
#define MATCH(pattern) "dstm-spec: 1\nspecifications: {s: {match: " pattern "}}\n"

static void expect_all(const char *const *texts, size_t count, const char *verdict)
{
    for (size_t i = 0; i < count; i++)
        scratch_write(FORMAT("%zu.yaml", i), texts[i]);
    const char *verdicts = validate("*.yaml");
    for (size_t i = 0; i < count; i++) {
        harness_context(texts[i]);
        ASSERT_CONTAINS(verdicts, FORMAT(" %s %zu.yaml\n", verdict, i));
    }
}

TEST(short_and_rare_forms_pass)
{
    static const char *const texts[] = {
        MODEL,
        MODEL "name: 7\nconstants:\ntypes: {T: {enum: [on, NULL], description: x}}\n",
        MACHINE(", to: a, do: [x := 1, y := 2], priority: N + 1"),
        STEP("{}, {step: 4, fire: [], outputs: {}, variables: {x: [1, 2]}}"),
        "include: [a.yaml]\nmain: M\nperiod: 2s\n",
        STEP("{fire: ['M#1 Set(2, left)']}") "constants: {L: [[1, 2], []]}\n",
        MATCH("M.T1"),
        MATCH("[{not-cover: [M.a, {vertex: M.b}]}, {loop: {times: N, do: {any: [M.a, [M.b]]}}}]"),
        MATCH("{and: [{memory: [{when: M.a, then: {next: [M.b, {set: [x := 1]}]}}]},"
              " {det-choice: {if: x > 0, then: {test: true}, else: {assert: x == 0}}}]}"),
    };
    expect_all(texts, COUNT_OF(texts), "valid");
}

TEST(typical_mistakes_do_not)
{
    static const char *const texts[] = {
        "name: no machines\n",
        MODEL "semantics: tokens\n",
        MODEL "dstm: 2\n",
        MODEL "variabels: {x: Int}\n",
        MODEL "variables: {2x: Int}\n",
        MODEL "variables: {x: {type: Int, size: 0}}\n",
        MODEL "types: {T: {range: [1]}}\n",
        MODEL "types: {T: {enum: [a], range: [0, 1]}}\n",
        MODEL "channels: {c: {kind: input}}\n",
        MODEL "channels: {c: {kind: in, type: Int}}\n",
        MODEL "period: 100\n",
        MODEL "include: a.yaml\n",
        MODEL "constants: {L: {file: a.csv}}\n",
        MODEL "constants: {L: [{file: a.csv, column: a}]}\n",
        MODEL "functions: {f: {value: 1, do: x := 1}}\n",
        MACHINE(", to: a, after: 0"),
        MACHINE(", to: a, choose: [r]"),
        MACHINE(""),
        MACHINE(", to: a, action: x := 1"),
        MACHINE(", to: a, requirements: R1"),
        MACHINE(", to: a, preemptive: maybe"),
        "steps: []\n",
        STEP("{input: {c: 1}}"),
        STEP("{step: -1}"),
        STEP("{active: [idle]}"),
        STEP("{fire: [], fire-unordered: []}"),
        STEP("") "violation: {kind: crash}\n",
        MATCH("T1"),
        MATCH("{covers: M.T1}"),
        MATCH("{cover: M.T1, assert: x}"),
        MATCH("{loop: {do: M.T1}}"),
        MATCH("{any: []}"),
    };
    expect_all(texts, COUNT_OF(texts), "invalid");
}

TEST(an_unknown_kind_is_refused)
{
    Execution run = DSTM("schema", "log");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "only model, test and spec");
}
