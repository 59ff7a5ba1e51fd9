#include "support/harness.h"

#define SIGNS "tests/report/signs.yaml"

static const char *draw(const char *format)
{
    Execution export = DSTM("export", SIGNS, "--to", format);
    ASSERT_STATUS(export, 0);
    ASSERT_TEXT(export.err, "");
    return export.out;
}

TEST(every_format_names_every_transition)
{
    static const char *const formats[] = {"dot", "svg", "plantuml", "mermaid"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        harness_context(formats[i]);
        const char *text = draw(formats[i]);
        for (int t = 1; t <= 11; t++)
            ASSERT_CONTAINS(text, FORMAT(">T%d%s<", t, t == 9 ? " ⊗ preemptive" : ""));
        ASSERT_CONTAINS(text, "from exit done");
        ASSERT_CONTAINS(text, "to entry side");
        ASSERT_CONTAINS(text, "with n = 1 ∥ n = 2");
        ASSERT_CONTAINS(text, "3 × note");
        ASSERT_CONTAINS(text, "priority 2");
        ASSERT_LACKS(text, "o!<b>");
    }
}

TEST(graphviz_reads_the_graph_and_keeps_its_labels)
{
    Execution dot = execute((const char *const[]){"dot", "-Tsvg", NULL}, draw("dot"));
    ASSERT_STATUS(dot, 0);
    ASSERT_TEXT(dot.err, "");
    ASSERT_CONTAINS(dot.out, "/ o!&lt;b&gt;;");
    ASSERT_CONTAINS(dot.out, ">T11<");
}

// Each of the guard, the box's machines and the parameters is too long for one line of Graphviz.
TEST(long_texts_are_wrapped_for_graphviz_and_warned_of_for_mermaid)
{
    const char *name = FORMAT("N%0190d", 0), *guard = "", *machines = "", *parameters = "";
    for (int i = 0; i < 140; i++) {
        guard = FORMAT("%s%s+", guard, name);
        machines = FORMAT("%sP%s, ", machines, name);
        parameters = FORMAT("%s%s%d: Int, ", parameters, name, i);
    }
#define START "nodes: [a], transitions: {S: {from: initial, to: a}"
    scratch_write("m.yaml",
                  FORMAT("variables: {%s: Int}\nmachines:\n"
                         "  M: {boxes: {b: [%s]}, " START ", T: {from: a, to: b, guard: %s1>0}}}\n"
                         "  P%s: {" START "}}\n  Q: {parameters: {%s}, " START "}}\n",
                         name, machines, guard, name, parameters));
    ASSERT_STATUS(SHELL("dstm export m.yaml --to dot -o m.dot && dot -Tsvg m.dot"), 0);
    ASSERT_CONTAINS(SHELL("dstm export m.yaml --to plantuml").out, "\nscale max ");
    ASSERT_CONTAINS(SHELL("dstm export m.yaml --to mermaid").err, "'maxTextSize'");
}

TEST(plantuml_gets_signs_as_code_points)
{
    ASSERT_CONTAINS(draw("plantuml"), "o!<U+003C>b>");
    ASSERT_LACKS(draw("plantuml"), "&#");
}

TEST(forks_and_joins_are_bars)
{
    ASSERT_CONTAINS(draw("plantuml"), "state m0v6 <<fork>>\n  state m0v7 <<join>>\n");
    ASSERT_CONTAINS(draw("mermaid"), "state m0v6 <<fork>>\n    state m0v7 <<join>>\n");
}

TEST(svg_needs_graphviz)
{
    Execution export = SHELL("d=$(command -v dstm); PATH=/nowhere \"$d\" export \"$TOP/" SIGNS
                             "\" --to svg -o s.svg");
    ASSERT_STATUS(export, 2);
    ASSERT_CONTAINS(export.err, "apt-get install graphviz");
    CU_ASSERT_FALSE(file_exists(scratch_path("s.svg")));
}
