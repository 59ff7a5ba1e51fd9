// This compares generated texts, and so needs to know nothing of what is derived from a model.
#include "results/mutate/splice.h"

#include "emit/c/c.h"
#include "emit/template.h"
#include "support/table.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

#define MODEL_NAME "dstm_model_" SPLICE_STEM

// The text between two blank lines outside any definition.
typedef struct {
    const char *text;
    bool is_own; // the mutant cannot share it with the unchanged model
} Paragraph;

typedef ARRAY(Paragraph) Paragraphs;

typedef struct {
    Arena arena;
    Paragraphs paragraphs;
    Table renamed;
} Difference;

static Paragraphs split(Arena *arena, const char *text)
{
    Paragraphs paragraphs = {0};
    while (*text) {
        const char *end = strstr(text, "\n\n");
        while (end && isspace((unsigned char)end[2]))
            end = strstr(end + 1, "\n\n");
        size_t length = end ? (size_t)(end - text) + 2 : strlen(text);
        ARENA_PUSH(arena, paragraphs, (Paragraph){arena_slice(arena, text, length), false});
        text += length;
    }
    return paragraphs;
}

static bool is_word_character(char character)
{
    return isalnum((unsigned char)character) || character == '_';
}

// The next word from `at` on that is no member's name and not in a string or comment, or NULL.
static const char *next_name(const char *at, size_t *length)
{
    for (bool is_member = false; *at; at++) {
        if (*at == '"') {
            for (at++; *at != '"'; at++)
                at += *at == '\\';
        } else if (at[0] == '/' && at[1] == '*') {
            at = strstr(at + 2, "*/") + 1;
        } else if (is_word_character(*at)) {
            for (*length = 0; is_word_character(at[*length]);)
                ++*length;
            if (!is_member)
                return at;
            at += *length - 1;
        } else if (at[0] == '-' && at[1] == '>') {
            at++;
            is_member = true;
            continue;
        }
        is_member = *at == '.';
    }
    return NULL;
}

// The next line from `line` on that starts a function or a table, or NULL.
static const char *next_definition(const char *line)
{
    while (line && strncmp(line, "static ", strlen("static ")) != 0 &&
           strncmp(line, "const ", strlen("const ")) != 0) {
        line = strchr(line, '\n');
        line = line ? line + 1 : NULL;
    }
    return line;
}

static void make_own(Difference *difference, Paragraph *paragraph)
{
    paragraph->is_own = true;
    for (const char *line = next_definition(paragraph->text); line;
         line = next_definition(strchr(line, '\n'))) {
        const char *end = line + strcspn(line, "([=;");
        end -= end[-1] == ' ';
        const char *start = end;
        while (is_word_character(start[-1]))
            start--;
        const char *name = arena_slice(&difference->arena, start, (size_t)(end - start));
        table_put(&difference->renamed, name, name);
    }
}

static bool uses_renamed(const Difference *difference, const char *text)
{
    size_t length = 0;
    for (const char *name = next_name(text, &length); name;
         name = next_name(name + length, &length))
        if (table_get_slice(&difference->renamed, name, length))
            return true;
    return false;
}

static void find_own(Difference *difference, const Table *unchanged)
{
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t i = 0; i < difference->paragraphs.count; i++) {
            Paragraph *paragraph = &difference->paragraphs.items[i];
            if (paragraph->is_own)
                continue;
            if (!table_get(unchanged, paragraph->text) ||
                (next_definition(paragraph->text) && uses_renamed(difference, paragraph->text))) {
                make_own(difference, paragraph);
                has_grown = true;
            }
        }
    }
}

static void append_renamed(Buffer *out, const Difference *difference, const char *text,
                           size_t number)
{
    size_t length = 0;
    for (const char *name = next_name(text, &length); name; name = next_name(text, &length)) {
        buffer_append_bytes(out, text, (size_t)(name - text));
        if (table_get_slice(&difference->renamed, name, length))
            buffer_printf(out, "dstm_%zu_", number); // no name from a model starts like this
        buffer_append_bytes(out, name, length);
        text = name + length;
    }
    buffer_append(out, text);
}

// The fault is in the model.
static void append_mutant(Buffer *out, Buffer *list, const Model *model, const Table *unchanged,
                          size_t number)
{
    Buffer header = {0};
    Buffer source = {0};
    emit_c(model, SPLICE_STEM, &header, &source);
    Difference difference = {0};
    difference.paragraphs = split(&difference.arena, source.data);
    find_own(&difference, unchanged);
    for (size_t i = 0; i < difference.paragraphs.count; i++)
        if (difference.paragraphs.items[i].is_own)
            append_renamed(out, &difference, difference.paragraphs.items[i].text, number);
    append_renamed(list, &difference, "    &" MODEL_NAME ",\n", number);
    table_free(&difference.renamed);
    arena_free(&difference.arena);
    buffer_free(&header);
    buffer_free(&source);
}

void splice_mutants(Arena *arena, const Model *model, const Mutant *const *mutants, size_t count,
                    Buffer *header, Buffer *source)
{
    Buffer original = {0};
    emit_c(model, SPLICE_STEM, header, &original);
    Arena scratch = {0};
    Paragraphs paragraphs = split(&scratch, original.data);
    Table unchanged = {0};
    for (size_t i = 0; i < paragraphs.count; i++)
        table_put(&unchanged, paragraphs.items[i].text, &paragraphs);

    Buffer definitions = {0};
    Buffer list = {0};
    for (size_t i = 0; i < count; i++) {
        mutant_toggle(arena, mutants[i]);
        append_mutant(&definitions, &list, model, &unchanged, i + 1);
        mutant_toggle(arena, mutants[i]);
    }
    const char *core = strstr(original.data, "#include \"core/engine.h\"");
    assert(core);
    template_fill(source, "templates/mutants.c.in",
                  (Hole[]){{"unchanged", core},
                           {"mutants", buffer_text(&definitions)},
                           {"list", buffer_text(&list)},
                           {0}});
    buffer_free(&list);
    buffer_free(&definitions);
    table_free(&unchanged);
    arena_free(&scratch);
    buffer_free(&original);
}
