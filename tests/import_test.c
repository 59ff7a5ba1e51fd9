// Reading the DSTM authors' models and tests.
#include "support/loading.h"

#include <string.h>

#define FIXTURES "tests/formats/"
#define TEXT "crossing.xdstm"
#define XMI "crossing.dstm4rail"
#define DATA "crossing.xdstmdata"
#define SEQUENCE "closing.tesqel"

static void copy_fixtures(void)
{
    ASSERT_STATUS(SHELL("cp \"$TOP\"/" FIXTURES "* ."), 0);
}

// Starts afresh, and replaces the first `old` in one fixture.
static const char *edit(const char *name, const char *old, const char *new)
{
    copy_fixtures();
    const char *text = file_text(scratch_path(name)), *at = strstr(text, old);
    if (!at)
        FAIL("%s has no '%s'", name, old);
    return scratch_write(
        name, at ? FORMAT("%.*s%s%s", (int)(at - text), text, new, at + strlen(old)) : text);
}

static Loaded load(const char *path, const char *data)
{
    Buffer messages = {0};
    Model *model = load_model(&harness_arena, path, &(Overrides){.data = data},
                              &(Diagnostics){.capture = &messages});
    Loaded loaded = {model, FORMAT("%s", buffer_text(&messages))};
    buffer_free(&messages);
    return loaded;
}

static void assert_is_crossing(Loaded loaded)
{
    if (loaded.model)
        ASSERT_TEXT(loaded.model->variant, load(FIXTURES "crossing.yaml", NULL).model->variant);
    else
        FAIL("%s", loaded.messages);
}

// "file:line:column: error" for the first `word` in a file.
static const char *error_at(const char *name, const char *word)
{
    const char *text = file_text(scratch_path(name)), *at = strstr(text, word);
    int line = 1, column = 1;
    for (; at && text < at; text++) {
        line += *text == '\n';
        column = *text == '\n' ? 1 : column + 1;
    }
    return FORMAT("%s:%d:%d: error", name, line, column);
}

TEST(both_forms_mean_the_same_as_the_yaml)
{
    assert_is_crossing(load(FIXTURES TEXT, NULL));
    assert_is_crossing(load(FIXTURES XMI, NULL));
    const Model *model = load(FIXTURES XMI, NULL).model;
    ASSERT_TEXT(model->requirements.items[0]->text, "Open at rest; always");
    ASSERT_TEXT(model->main->transitions.items[1]->requirements.items[0]->name, "R2");
}

TEST(errors_are_at_their_place_in_the_original)
{
    static const struct {
        const char *file, *old, *new, *word, *message;
    } cases[] = {
        {XMI, "&lt;_,true>", "&lt;_,&#32;maybe>", "maybe", "'maybe'"},
        {XMI, "lamp!&lt;false>", "lamp!&lt;fals>", "fals>", "'fals'"},
        {XMI, "out=lamp;", "out=lump;", "lump", "did you mean 'lamp'"},
        {XMI, "out=lamp;", "out=lamp; how=1", "how", "no machine with a parameter 'how'"},
        {XMI, "out=lamp;", "out=lamp; out=track", "out=track", "twice"},
        {XMI, "out=lamp;", "lamp;", "lamp;", "expected parameter=value"},
        {XMI, " condition=\"track", " conditon=\"track", "track[", "did you mean 'condition'"},
        {XMI, "dstm4rail:Fork", "dstm4rail:Frok", "dstm4rail:Frok", "did you mean 'Fork'"},
        {XMI, "//@machines.1\"", "//@machines.3\"", "//@machines.3", "no machine at that"},
        {XMI, "1/@vertexes.1", "2/@vertexes.1", "//@machines.2", "of machine Barrier, not of Bell"},
        {XMI, "1/@vertexes.1", "1/@vertexes.9", "//@machines.1/", "no vertex at that position"},
        {XMI, "1/@vertexes.1", "1/@edges.1", "//@machines.1/", "expected a reference"},
        {XMI, "</actions>", "</action>", "action>", "malformed XML"},
        {TEXT, "_,true>", "_,\\tmaybe>", "maybe", "'maybe'"},
        {TEXT, "source first", "source frist", "frist", "did you mean 'first'"},
        {TEXT, "source start", "source initial", "initial,", "no vertex initial"},
        {TEXT, "Node waiting", "Node  up", "up, Exit", "declared twice"},
        {TEXT, "Transition T5", "Transition  T1", "T1 {source first", "declared twice"},
        {TEXT, "EnteringNode late", "InitialNode late", "late, Node", "one InitialNode"},
        {TEXT, "InitialNode early", "Node early", "Barrier {", "no InitialNode"},
        {TEXT, "isPreemptive", "preemptive", "preemptive", "expected source,"},
        {TEXT, "source first,", "source first, exiting_node rung,", "rung,", "box of one machine"},
        {TEXT, "once. */", "once.", "/* It", "never closed"},
        {TEXT, "Barrier, Bell;", "Barrier, Horn;", "Horn", "unknown machine"},
        {TEXT, "import \"crossing", "import \"other", "other", "--data"},
        {DATA, "of Event", "of Evnt", "Evnt", "did you mean 'Event'"},
        {DATA, "Int closed;", "Int closed; Bool closed ;", "closed ;", "declared twice"},
        {DATA, "of Bell", "of Bel", "Bel;", "did you mean 'Bell'"},
        {DATA, "Int closed;", "Int closed", "Chn external", "expected ';'"},
        {DATA, "Chn internal", "Chn inner", "inner", "expected 'internal'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i].new);
        edit(cases[i].file, cases[i].old, cases[i].new);
        Loaded loaded = load(scratch_path(strcmp(cases[i].file, XMI) == 0 ? XMI : TEXT), NULL);
        CU_ASSERT_PTR_NULL(loaded.model);
        ASSERT_CONTAINS(loaded.messages, error_at(cases[i].file, cases[i].word));
        ASSERT_CONTAINS(loaded.messages, cases[i].message);
    }
}

TEST(no_start_of_a_file_passes_for_the_whole)
{
    static const char *const names[] = {TEXT, XMI};
    copy_fixtures();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *text = file_text(scratch_path(names[i]));
        for (size_t length = 0; length + 3 < strlen(text); length += 7)
            CU_ASSERT_PTR_NULL(load(scratch_write_bytes(names[i], text, length), NULL).model);
    }
}

TEST(declarations_are_found_by_stem_or_alone_or_by_option)
{
    copy_fixtures();
    scratch_write("other.dstm4rail_dataflow", "Int nothing;");
    assert_is_crossing(load(scratch_path(XMI), NULL));
    SHELL("mv " DATA " mine.xdstmdata");
    ASSERT_CONTAINS(load(scratch_path(XMI), NULL).messages, "choose with --data");
    assert_is_crossing(load(scratch_path(TEXT), scratch_path("mine.xdstmdata")));
    SHELL("rm other.*");
    assert_is_crossing(load(scratch_path(XMI), NULL));
    SHELL("mv mine.xdstmdata mine.txt");
    ASSERT_CONTAINS(load(scratch_path(XMI), NULL).messages, "with --data");
    ASSERT_STATUS(SHELL("dstm replay " XMI " " SEQUENCE " --data mine.txt"), 0);
    ASSERT_STATUS(SHELL("dstm check crossing.yaml --data mine.txt"), 2);
}

TEST(the_text_form_has_several_spellings)
{
    static const char *const cases[][2] = {
        {"Fork split", "Fork \"split\" {}"},
        {"(Barrier, Bell)", "('Barrier', \"Bell\")"},
        {"first, destination merge", "first, destination merge, actions {}"},
        {"closed=0", "cl\\u006Fsed=0"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][1]);
        assert_is_crossing(load(edit(TEXT, cases[i][0], cases[i][1]), NULL));
    }
    Loaded loaded = load(edit(TEXT, "Open at", "Ouvert \\u00e0"), NULL);
    ASSERT_CONTAINS(loaded.model->requirements.items[0]->text, "Ouvert à rest");
}

TEST(comments_may_be_latin_1)
{
    edit(DATA, "level crossing", "passage \xE0 niveau");
    assert_is_crossing(load(scratch_path(XMI), NULL));
}

TEST(a_vertex_may_have_a_reserved_name)
{
    copy_fixtures();
    SHELL("sed -i 's/waiting/empty/g' " TEXT);
    Loaded loaded = load(scratch_path(TEXT), NULL);
    CU_ASSERT_PTR_NOT_NULL(loaded.model);
    ASSERT_CONTAINS(loaded.messages, "called 'empty_'");
}

TEST(entities_are_refused)
{
    scratch_write("name.txt", "Outside");
    Loaded loaded = load(edit(XMI, "?>", "?><!DOCTYPE d [<!ENTITY e SYSTEM \"name.txt\">]>"), NULL);
    CU_ASSERT_PTR_NULL(loaded.model);
    ASSERT_CONTAINS(loaded.messages, "DOCTYPE is not allowed");
}

TEST(deep_xml_is_refused)
{
    Execution check =
        SHELL("yes '<a>' | head -n 100000 > deep.dstm4rail; dstm check deep.dstm4rail");
    ASSERT_STATUS(check, 2);
    ASSERT_CONTAINS(check.err, "deeper than the limit");
}

TEST(a_sequence_passes_on_each_form_of_the_model)
{
    copy_fixtures();
    Execution replay = SHELL("for m in " TEXT " " XMI " crossing.yaml; do dstm replay $m .; done");
    ASSERT_STATUS(replay, 0);
    ASSERT_TEXT(replay.err, "");
    ASSERT_CONTAINS(replay.out, "pass  closing (3 steps)");
    ASSERT_LACKS(replay.out, "FAIL");
}

TEST(a_wrong_sequence_fails_at_its_step)
{
    static const struct {
        const char *old, *new;
        int step;
    } cases[] = {
        {"north,1", "north,0", 1},
        {"<transition>Crossing.T4</transition>", "", 1}, // only the last step may be cut short
        {"<transition>Barrier.T1", "<transition>Barrier.T2", 1},
        {"rvalue=\"1\"", "rvalue=\"2\"", 2},
        {"rvalue=\"&lt;1>\"", "rvalue=\"&lt;0>\"", 2},
        {"order=\"3\">\n    <IO", "order=\"3\"><firing transition=\"Bell.T1\"/><IO", 3},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i].old);
        edit(SEQUENCE, cases[i].old, cases[i].new);
        Execution replay = SHELL("dstm replay " XMI " " SEQUENCE " --json");
        const YamlNode *json = json_parse(replay.out);
        ASSERT_STATUS(replay, 1);
        ASSERT_NUMBER(json_number(json, "results.0.step"), cases[i].step);
        ASSERT_TEXT(json_text(json, "results.0.file"), SEQUENCE);
        ASSERT_CONTAINS(json_text(json, "results.0.details"), "see " SEQUENCE ":");
    }
}

TEST(marks_without_a_message_are_all_that_was_sent)
{
    // Step 1 sends nothing, and step 2 sends on `lamp` alone.
    edit(SEQUENCE, "<IOmessage channel=\"track\"",
         "<IOmessage channel=\"lamp\" direction=\"fromSystem\"/><IOmessage channel=\"track\"");
    Execution replay = SHELL("dstm replay " XMI " " SEQUENCE);
    ASSERT_STATUS(replay, 1);
    ASSERT_CONTAINS(replay.out, "expected a message on lamp");

    edit(SEQUENCE, "<IOmessage channel=\"lamp\" direction=\"fromSystem\"/>",
         "</compoundFiring><compoundFiring><IOmessage channel=\"lamp\" direction=\"fromSystem\"/>");
    ASSERT_NUMBER(json_number(json_parse(SHELL("dstm replay " XMI " " SEQUENCE " --json").out),
                              "results.0.step"),
                  2);
}

TEST(a_bad_sequence_is_an_error_at_its_place_and_the_others_still_run)
{
    static const struct {
        const char *old, *new, *word;
    } cases[] = {
        {"Bell.T1", "Bell.T9", "Bell.T9"},
        {"north,1", "east,1", "&lt;east"},
        {"track_Approach", "track_Other", "track_Other"},
        {"Firing order=\"2\"", "Firing order=\"7\"", "7\""},
        {"fromSystem", "sideways", "sideways"},
        {"</initial>", "</initail>", "initail"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i].new);
        edit(SEQUENCE, cases[i].old, cases[i].new);
        Execution replay = SHELL("dstm replay " XMI " " SEQUENCE " \"$TOP\"/" FIXTURES SEQUENCE);
        ASSERT_STATUS(replay, 2);
        ASSERT_CONTAINS(replay.err, error_at(SEQUENCE, cases[i].word));
        ASSERT_CONTAINS(replay.out, "1 passed");
    }
}

TEST(a_standalone_simulator_does_not_pass_over_a_sequence)
{
    copy_fixtures();
    Execution replay = SHELL("dstm build " XMI " -o sim && ./sim replay .");
    ASSERT_STATUS(replay, 2);
    ASSERT_CONTAINS(replay.err, "--to yaml --model");
}
