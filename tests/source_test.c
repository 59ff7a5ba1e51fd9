// Reading files as people save them, and pointing at places in them.
#include "support/harness.h"
#include "support/limits.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name, *bytes;
    size_t length;
} Saved;

#define SAVED(name, bytes)             \
    {                                  \
        name, bytes, sizeof(bytes) - 1 \
    }

static const char clean[] = "a é\n\n€\n";
static const Saved ways[] = {
    SAVED("UTF-8", "a é\n\n€\n"),
    SAVED("a byte-order mark", "\xEF\xBB\xBF"
                               "a é\n\n€\n"),
    SAVED("CRLF", "a é\r\n\r\n€\r\n"),
    SAVED("CR", "a é\r\r€\r"),
    SAVED("a no-break space", "a\xC2\xA0é\n\n€\n"),
    SAVED("Windows-1252", "a\xA0\xE9\r\n\r\n\x80\r\n\x1A"),
    SAVED("two editors", "a \xE9\n\r\n€\n"),
    SAVED("UTF-16LE", "\xFF\xFE"
                      "a\0 \0\xE9\0\r\0\n\0\r\0\n\0\xAC\x20\r\0\n\0"),
    SAVED("UTF-16BE", "\xFE\xFF\0a\0 \0\xE9\0\n\0\n\x20\xAC\0\n"),
    SAVED("UTF-16LE without a mark", "a\0 \0\xE9\0\n\0\n\0\xAC\x20\n\0"),
};

static Buffer printed;

static Diagnostics capturing(void)
{
    return (Diagnostics){.capture = &printed};
}

static const char *messages(void)
{
    const char *text = arena_text(&harness_arena, buffer_text(&printed));
    buffer_free(&printed);
    return text;
}

static const Source *source_of(const char *text)
{
    return source_decode(&harness_arena, "f", text, strlen(text), &(Diagnostics){0});
}

TEST(every_way_of_saving_gives_the_same_text)
{
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        harness_context(ways[i].name);
        const char *path = scratch_write_bytes("file", ways[i].bytes, ways[i].length);
        const Source *source = source_read(&harness_arena, path, &(Diagnostics){.silent = true});
        ASSERT_TEXT(source ? source->text : NULL, clean);
    }
}

TEST(a_pipe_that_gives_one_byte_at_a_time_gives_the_same_lines)
{
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        harness_context(ways[i].name);
        int ends[2];
        CU_ASSERT_FATAL(pipe(ends) == 0);
        Diagnostics diagnostics = {.silent = true};
        LineReader *reader = line_reader_attach(ends[0], "pipe", &diagnostics);
        const char *text = "";
        Line line;
        for (size_t k = 0; k < ways[i].length; k++) {
            CU_ASSERT(write(ends[1], ways[i].bytes + k, 1) == 1);
            while (line_reader_next_within(reader, &line, 0) == LINE_READ)
                text = FORMAT("%s%s\n", text, line.text);
        }
        ASSERT_TEXT(text, clean);
        close(ends[1]);
        ASSERT_NUMBER(line_reader_next_within(reader, &line, -1), LINE_END);
        line_reader_close(reader);
        close(ends[0]);
    }
}

TEST(a_guess_at_the_encoding_gets_one_warning)
{
    const char *path = scratch_write("cyrillic", "é\n\xD2\xE5\xF1\xF2\nok\n\xE4\xE0");
    Diagnostics diagnostics = capturing();
    source_read(&harness_arena, path, &diagnostics);
    ASSERT_CONTAINS(messages(), "cyrillic:2:1: warning: this line is not UTF-8");
    ASSERT_NUMBER(diagnostics.warnings, 1);

    diagnostics = capturing();
    LineReader *reader = line_reader_open(path, &diagnostics);
    Line line;
    while (line_reader_next_within(reader, &line, -1) == LINE_READ)
        continue;
    line_reader_close(reader);
    ASSERT_CONTAINS(messages(), "cyrillic:2:1: warning: this line is not UTF-8");
    ASSERT_NUMBER(diagnostics.warnings, 1);
}

TEST(what_is_not_text_is_refused_with_its_cause)
{
    static const Saved files[] = {
        SAVED("f:2:1: error: this is not text", "abc\nd\0e"),
        SAVED("workbook", "PK\3\4abc"),
        SAVED("UTF-32", "\xFF\xFE\0\0a\0\0\0"),
        SAVED("cut in the middle", "\xFF\xFE"
                                   "a\0b"),
        SAVED("not valid UTF-16", "\xFF\xFE\x3D\xD8"
                                  "a\0"),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Diagnostics diagnostics = capturing();
        CU_ASSERT_PTR_NULL(
            source_decode(&harness_arena, "f", files[i].bytes, files[i].length, &diagnostics));
        ASSERT_CONTAINS(messages(), files[i].name);
    }
}

TEST(a_line_may_lack_its_end_but_not_pass_the_limit)
{
    Diagnostics diagnostics = capturing();
    Line line;
    LineReader *reader = line_reader_open(scratch_write("cut", "a\nb é c"), &diagnostics);
    CU_ASSERT(line_reader_next_within(reader, &line, -1) == LINE_READ && line.ended);
    CU_ASSERT(line_reader_next_within(reader, &line, -1) == LINE_READ && !line.ended);
    diagnostics_warning(&diagnostics, line_reader_place(reader, 5), "here");
    ASSERT_CONTAINS(messages(), "cut:2:5: warning: here\nb é c\n    ^\n");
    line_reader_close(reader);

    reader = line_reader_open(scratch_write("long", FORMAT("%*s\n", LIMIT_LINE_BYTES + 1, "")),
                              &diagnostics);
    ASSERT_NUMBER(line_reader_next_within(reader, &line, -1), LINE_ERROR);
    ASSERT_CONTAINS(messages(), "longer than the limit");
    line_reader_close(reader);
}

TEST(a_caret_stands_under_its_character_even_in_a_huge_line)
{
    Diagnostics diagnostics = capturing();
    diagnostics_error(&diagnostics, source_place(source_of("one\n\té x\n"), 8), "bad '%s'",
                      "\033[2J\n");
    ASSERT_TEXT(messages(), "f:2:4: error: bad '?[2J\\n'\n\té x\n\t  ^\n");

    const Source *wide = source_of(FORMAT("é\n%*sx%*s", 100000, "é", 100000, ""));
    diagnostics_error(&diagnostics, source_place(wide, 100003), "bad");
    ASSERT_TEXT(messages(), FORMAT("f:2:100000: error: bad\n...%*sx%*s...\n%*s^\n", 120, "é", 119,
                                   "", 122, ""));
}

TEST(held_messages_come_in_file_order_and_once)
{
    const Source *source = source_of("a\nb\n");
    Diagnostics diagnostics = capturing();
    diagnostics.hold = true;
    for (int i = 0; i < 2; i++) {
        diagnostics_error(&diagnostics, (Place){source, 2, 1, 0}, "late");
        diagnostics_note(&diagnostics, (Place){source, 0, 0, 0}, "why");
    }
    diagnostics_warning(&diagnostics, (Place){source, 1, 1, 0}, "early");
    diagnostics_flush(&diagnostics);
    ASSERT_TEXT(messages(),
                "f:1:1: warning: early\na\n^\nf:2:1: error: late\nb\n^\nf: note: why\n");
}

static const char *suggest(const char *word)
{
    static const char *const names[] = {"guard", "count", "counter", "MaxTrains", "x"};
    Suggestion suggestion = {.word = word};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        suggestion_consider(&suggestion, names[i]);
    return suggestion.best ? suggestion.best : "";
}

TEST(only_close_names_are_suggested)
{
    ASSERT_TEXT(suggest("gaurd"), "guard");
    ASSERT_TEXT(suggest("counters"), "counter");
    ASSERT_TEXT(suggest("maxtrain"), "MaxTrains");
    ASSERT_TEXT(suggest("X"), "x");
    ASSERT_TEXT(suggest("y"), "");
    ASSERT_TEXT(suggest("speed"), "");
}

TEST(xml_is_read_in_the_encoding_that_it_declares)
{
    static const char *const cases[][4] = {
        {"ISO-8859-2", "Zatrzyma\xE6 poci\xB1g", "Zatrzymać pociąg", ""},
        {"windows-1251", "\xD1\xF2\xEE\xEF", "Стоп", ""},
        {"Shift_JIS", "\x92\xE2\x8E\x7E", "停止", ""},
        {"ISO-8859-1", "T\xFCr \x80", "Tür €", ""},
        {"UCS-2", "abc", "abc", ""},
        {"ISO-8859-2", "pociąg", "pociąg", "seems to be UTF-8"},
        {"UTF-8", "T\xFCr", "Tür", "read as Windows-1252"},
        {"unheard-of", "T\xFCr", "Tür", "read as Windows-1252"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Buffer messages = {0};
        Diagnostics diagnostics = {.capture = &messages, .no_warnings = true};
        const char *xml =
            FORMAT("<?xml version='1.0' encoding='%s'?>\n<a>%s</a>", cases[i][0], cases[i][1]);
        harness_context(xml);
        ASSERT_CONTAINS(source_decode(&harness_arena, "a", xml, strlen(xml), &diagnostics)->text,
                        FORMAT("<a>%s</a>", cases[i][2]));
        ASSERT_NUMBER(diagnostics.warnings, *cases[i][3] != '\0');
        ASSERT_CONTAINS(buffer_text(&messages), cases[i][3]);
        buffer_free(&messages);
    }
}
