// Models in several files, and constants from tables.
#include "support/limits.h"
#include "support/loading.h"

#include <string.h>

#define MACHINE(name) \
    "machines: {" name ": {nodes: [x], transitions: {T: {from: initial, to: x}}}}\n"

static void expect_refusal(const char *text, const char *words)
{
    Loaded loaded = loading_text(text, NULL);
    CU_ASSERT_PTR_NULL(loaded.model);
    ASSERT_CONTAINS(loaded.messages, words);
}

TEST(a_file_is_read_once_and_stands_before_its_includer)
{
    scratch_write("base.yaml", "constants: {A: 1}\n" MACHINE("Other"));
    scratch_write("lib/more.yaml", "constants: {B: A + 1}\ninclude: [../base.yaml]\n");
    SHELL("ln -s base.yaml soft.yaml && ln base.yaml hard.yaml && : > empty.yaml");
    const Model *model = loading_valid(
        "constants: {C: B + 1}\n" MACHINE(
            "Own") "include: [lib/more.yaml, ./base.yaml, soft.yaml, hard.yaml, empty.yaml]\n",
        NULL);
    ASSERT_NUMBER(model->constant_count, 3);
    ASSERT_NUMBER(model->constants[2]->values[0], 3);
    ASSERT_TEXT(model->main->name, "Own");
    ASSERT_TEXT(model_files_find(&model->files, model->machines[0]->place)->name, "base.yaml");
    ASSERT_TEXT(loading_valid("include: [base.yaml]\nmain: Other\n", NULL)->main->name, "Other");
    expect_refusal("include: [base.yaml]\n", "needs 'main'");
}

TEST(a_name_declared_twice_and_a_circle_show_both_places)
{
    static const char *const sections[][2] = {
        {"constants: {n: 1}", "constants: {n: 1}"},
        {"types: {n: {enum: [a]}}", "types: {n: {enum: [b]}}"},
        {"channels: {n: {type: Int}}", "variables: {n: Int}"},
        {"functions: {n: {value: 1}}", "functions: {n: {value: 1}}"},
        {"requirements: {n: one}", "requirements: {n: two}"},
        {"invariants: {n: true}", "invariants: {n: false}"},
        {MACHINE("n"), MACHINE("n")}};
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        harness_context(sections[i][1]);
        scratch_write("part.yaml", FORMAT("\n\n\n%s\n", sections[i][0]));
        const char *text =
            FORMAT("include: [part.yaml]\n%s # error: 'n' is already declared\n",
                   arena_slice(&harness_arena, sections[i][1], strcspn(sections[i][1], "\n")));
        text = FORMAT("%s%s", text, strstr(text, "machines") ? "" : MACHINE("M"));
        loading_expect_errors(text);
        expect_refusal(text, "part.yaml:4:");
    }
    scratch_write("a.yaml", "include: [model.yaml]\n");
    const char *messages = loading_text("\ninclude: [a.yaml]\n" MACHINE("M"), NULL).messages;
    ASSERT_CONTAINS(messages, "a.yaml:1:11: error: 'model.yaml' includes itself");
    ASSERT_CONTAINS(messages, "model.yaml:2:11: note:");
}

TEST(what_cannot_be_included_gets_one_error)
{
    static const char *const cases[][2] = {{"[missing.yaml]", "No such file"},
                                           {"[pipe]", "a pipe or device"},
                                           {"[/dev/null]", "a pipe or device"},
                                           {"[.]", "a folder"},
                                           {"['']", "empty"},
                                           {"[[a]]", "a single value"},
                                           {"a.yaml", "must be a list"}};
    SHELL("mkfifo pipe");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        loading_expect_errors(
            FORMAT("include: %s # error: %s\nvariables: {v: Included}\n" MACHINE("M"), cases[i][0],
                   cases[i][1]));
    static const char *const parts[][2] = {
        {"period: 1s\n", "part.yaml:1:1: error: an included file holds"},
        {"invariant: {a: false}\n", "did you mean 'invariants'"},
        {"invariants: [false]\n", "must be a mapping"},
        {"requirements: {R: a, b}\n", "this comma cuts"},
        {"text\n", "must be a mapping"},
        {"constants: {A: B}\n", "part.yaml:1:16: error: unknown"}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        scratch_write("part.yaml", parts[i][0]);
        expect_refusal("include: [part.yaml]\n" MACHINE("M"), parts[i][1]);
    }
}

#define TABLE(lists) \
    "constants: {N: 7, L: {file: t.csv, column: path, lists: " lists "}}\n" MACHINE("M")

TEST(tables_read_as_people_save_them)
{
    static const char *const tables[] = {
        "route,path,note\na,1 2,\nb,,\"x, y\"\nc,N;4,\n",
        "\xEF\xBB\xBFroute;Path\r\na; 1  2 \r\nb;\r\nc;\"N; 4\"\r\n;\r\n\r\n",
        "other,path\n0 1,1 2\n2,\n,N 4\n",
        "sep=|\nroute|path\na|1 2\nb|\nc|N 4",
        "Path,,\nas of May\n\nroute,path,note\na,1 2\n,,\nb,\n# later\nroute,path,note\nc,N 4,n\n",
        "route\tpath\t\"long\nnote\"\na\t\"1\n2\"\t\nb\t\t\nc\tN 4\t\n",
        "route,path\na,1 2,\nb,,\nc,N 4,\n",
        "path\n1;2\n\"\"\nN;4\n\n"};
    const char *expected =
        loading_valid("constants: {N: 7, L: [[1, 2], [], [7, 4]]}\n" MACHINE("M"), NULL)->variant;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        harness_context(tables[i]);
        scratch_write("t.csv", tables[i]);
        ASSERT_TEXT(loading_valid(TABLE("true"), NULL)->variant, expected);
    }
}

TEST(a_table_that_may_be_misread_is_refused_with_its_place)
{
    static const char *const cases[][2] = {
        {"", "has no column 'path'"},
        {"route,paht\na,1\n", "did you mean 'paht'"},
        {"path,route,path\n1,a,2\n", "t.csv:1:12: error: the column 'path' is there twice"},
        {"route,path\na,1\nb\n", "t.csv:3:1: error: the row has 1 cell,"},
        {"route,path\na,1,2\n", "t.csv:2:1: error: the row has 3 cells"},
        {"route,path,note\na,1,\nb,1,000,\n", "t.csv:3:1: error: the row has 4 cells"},
        {"route,path,note\na,1,000,\nb,1,\n", "t.csv:2:3: error: the row has 4 cells"},
        {"route,path,\na,1,000\n", "t.csv:2:5: error: this number is in a column without"},
        {"route,path\na,1\nTotal,1\n", "t.csv:3:1: error: this seems to be a row of totals"},
        {"route,path\n0,1\n1,1\nYhteens\xC3\xA4,2\n",
         "t.csv:4:1: error: this seems to be a row of totals"},
        {"route,path\na,1\nb,1\n,2\n", "t.csv:4:1: error: this seems to be a row of totals"},
        {"path\n1\n\n2\n", "t.csv:3:1: error: is this empty row part"},
        {"a,1\nroute,path\nb,2\n", "t.csv:1:1: error: this seems to be a row, but is above"},
        {"route,path,note\na,1,\"\nb,2,\"\n", "takes in the rows below"},
        {"route,path\na,\"1\n", "never closed"},
        {"route,path\na,1+M\n", "t.csv:2:5: error: unknown name 'M'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        scratch_write("t.csv", cases[i][0]);
        expect_refusal(TABLE("false"), cases[i][1]);
        expect_refusal(TABLE("true"), cases[i][1]);
    }
    scratch_write("t.csv", "route,path\na,\n");
    expect_refusal(TABLE("false"), "t.csv:2:3: error: this row has no value");
    expect_refusal(TABLE("yes"), "true or false");
    expect_refusal("constants: {L: {file: t.csv}}\n" MACHINE("M"), "needs 'file' and 'column'");
}

TEST(limits_of_files_and_tables_are_stated)
{
    Buffer names = {0};
    for (int i = 0; i <= LIMIT_MODEL_FILES; i++) {
        scratch_write(FORMAT("%d.yaml", i),
                      i < LIMIT_INCLUDE_DEPTH ? FORMAT("include: [%d.yaml]", i + 1) : "");
        buffer_printf(&names, "%d.yaml, ", LIMIT_MODEL_FILES - i);
    }
    loading_valid("include: [1.yaml]\n" MACHINE("M"), NULL);
    expect_refusal("include: [0.yaml]\n" MACHINE("M"), "too deeply; the limit is 50");
    expect_refusal(FORMAT("include: [%s]\n" MACHINE("M"), names.data), "the limit is 1000");
    buffer_free(&names);
    SHELL("truncate -s 65M t.csv");
    expect_refusal(TABLE("true"), "the limit is 64 MiB");
    SHELL("(echo path; seq 0 %d) > t.csv", LIMIT_TABLE_ROWS);
    expect_refusal(TABLE("false"), "too many rows");
    SHELL("(echo path; seq %d | xargs -n 1000) > t.csv", LIMIT_TABLE_VALUES);
    expect_refusal(TABLE("true"), "too many values");
}

TEST(commands_name_the_included_file_and_follow_its_edits)
{
    scratch_write("m.yaml", "include: [lib/part.yaml]\nmain: M\n");
    scratch_write("lib/t.csv", "most\n1\n");
    scratch_write("lib/part.yaml",
                  "constants: {Most: {file: t.csv, column: most}}\n"
                  "types: {R: {range: [0, 2]}}\nvariables: {n: R}\n"
                  "invariants: {small: \"n <= Most[0]\"}\n"
                  "machines:\n  M:\n    nodes: [x]\n    transitions:\n"
                  "      T: {from: initial, to: x}\n      Up: {from: x, do: n := n + 1}\n");
    ASSERT_CONTAINS(SHELL("dstm verify m.yaml").out, "'small' (lib/part.yaml:4) is violated");
    scratch_write("lib/t.csv", "most\n2\n");
    ASSERT_CONTAINS(SHELL("dstm verify m.yaml").out, "Up (lib/part.yaml:10)");
    scratch_write("lib/up.yaml", "dstm-test: 1\nsteps: [{variables: {n: 1}}]\n");
    ASSERT_CONTAINS(SHELL("dstm replay m.yaml .").out, "1 passed, 0 failed");
    scratch_write("most.yaml", "dstm-test: 1\nconstants: {Most: [1]}\nsteps: [{}]\n");
    ASSERT_CONTAINS(SHELL("dstm replay m.yaml most.yaml").err, "another 'Most' than lib/t.csv");
    scratch_write("most.yaml", "dstm-test: 1\nconstants: {Most: [2]}\nsteps: [{}]\n");
    ASSERT_TEXT(SHELL("dstm replay m.yaml most.yaml").err, "");
    ASSERT_CONTAINS(SHELL("dstm mutate m.yaml lib").out, "lib/part.yaml:10: caught");
    ASSERT_CONTAINS(SHELL("dstm export m.yaml --to yaml --force -o lib/t.csv").err,
                    "part of the model");
    ASSERT_CONTAINS(SHELL("dstm export m.yaml --to dot --force -o lib/part.yaml").err,
                    "part of the model");
}

TEST(the_yaml_export_is_one_file_of_the_same_variant)
{
    for (const char *const *path = files_matching("tests/conformance/additions/*.yaml"); *path;
         path++) {
        harness_context(*path);
        const Model *model = loading_file(*path, NULL).model;
        // The export spells out the default name, and a name that is written is part of the
        // variant.
        Execution export = SHELL("dstm export \"$TOP/%s\" --to yaml | sed '/^name:/d'", *path);
        const Model *copy = loading_valid(export.out, NULL);
        ASSERT_TEXT(copy->variant, model ? model->variant : "");
        ASSERT_NUMBER(copy->files.count, 1);
    }
    const char *exported = DSTM("export", "tests/conformance/additions/include.yaml", "--to",
                                "yaml", "-D", "Sections=[[1], []]")
                               .out;
    ASSERT_CONTAINS(exported, "Sections: [[1], []]\n");
}
