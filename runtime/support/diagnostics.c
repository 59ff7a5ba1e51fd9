#include "support/diagnostics.h"

#include "support/source.h"
#include "support/table.h"
#include "support/utf8.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    EXCERPT_BYTES = 120,  // of the line, on each side of the caret
    MESSAGE_BYTES = 2000, // a message may quote a name of any length
    SUGGESTION_BYTES = 100,
};

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

typedef struct HeldMessage {
    char *path;
    uint32_t line, column;
    size_t order;
    Buffer text; // with its notes
} HeldMessage;

static bool wants_colour(const Diagnostics *diagnostics)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return !diagnostics->capture && !(no_colour && *no_colour) && terminal &&
           strcmp(terminal, "dumb") != 0 && isatty(STDERR_FILENO);
}

// Text from a file must not steer the terminal, nor pass for a message of its own.
static void append_printable(Buffer *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\n')
            buffer_append(out, "\\n");
        else if (iscntrl((unsigned char)text[i]) && text[i] != '\t')
            buffer_append_char(out, '?');
        else
            buffer_append_char(out, text[i]);
    }
}

static void append_excerpt(Buffer *out, Place place)
{
    size_t at = source_offset(place);
    if (at == SIZE_MAX)
        return;
    const char *text = place.source->text;
    size_t start = at;
    while (start > 0 && text[start - 1] != '\n' &&
           (at - start < EXCERPT_BYTES || utf8_is_continuation(text[start])))
        start--;
    size_t end = at;
    while (text[end] && text[end] != '\n' &&
           (end - at < EXCERPT_BYTES || utf8_is_continuation(text[end])))
        end++;
    if (start == end)
        return;
    const char *cut = start > 0 && text[start - 1] != '\n' ? "..." : "";
    buffer_append(out, cut);
    append_printable(out, text + start, end - start);
    buffer_append(out, text[end] && text[end] != '\n' ? "...\n" : "\n");
    if (place.column == 0)
        return;
    buffer_printf(out, "%*s", (int)strlen(cut), "");
    for (size_t i = start; i < at; i++)
        if (!utf8_is_continuation(text[i]))
            buffer_append_char(out, text[i] == '\t' ? '\t' : ' ');
    buffer_append(out, "^\n");
}

static void render(Buffer *out, Severity severity, Place place, const Buffer *message, bool colour)
{
    static const char *const labels[] = {"error", "warning", "note"};
    static const char *const colours[] = {"1;31", "1;35", "1;36"};
    const char *path = place.source ? place.source->path : "dstm";
    append_printable(out, path, strlen(path));
    if (place.source && place.line)
        buffer_printf(out, ":%u:%u", (unsigned)place.line,
                      place.column ? (unsigned)place.column : 1);
    if (colour)
        buffer_printf(out, ": \033[%sm%s:\033[0m ", colours[severity], labels[severity]);
    else
        buffer_printf(out, ": %s: ", labels[severity]);
    size_t length = message->length < MESSAGE_BYTES ? message->length : MESSAGE_BYTES;
    while (length && utf8_is_continuation(message->data[length]))
        length--;
    append_printable(out, message->data, length);
    buffer_append(out, length < message->length ? "...\n" : "\n");
    append_excerpt(out, place);
}

static void print(const Diagnostics *diagnostics, const Buffer *text)
{
    if (diagnostics->capture) {
        buffer_append(diagnostics->capture, buffer_text(text));
    } else {
        fflush(stdout); // keeps the order when both go to one place
        fputs(buffer_text(text), stderr);
    }
}

static void hold(Diagnostics *diagnostics, Severity severity, Place place, const Buffer *text)
{
    if (severity != SEVERITY_NOTE || diagnostics->held.count == 0) {
        HeldMessage held = {.path = memory_copy_text(place.source ? place.source->path : ""),
                            .line = place.line,
                            .column = place.column,
                            .order = diagnostics->held.count};
        ARRAY_PUSH(diagnostics->held, held);
    }
    buffer_append(&diagnostics->held.items[diagnostics->held.count - 1].text, buffer_text(text));
}

__attribute__((format(printf, 4, 0))) static void report(Diagnostics *diagnostics,
                                                         Severity severity, Place place,
                                                         const char *format, va_list arguments)
{
    diagnostics->errors += severity == SEVERITY_ERROR;
    diagnostics->warnings += severity == SEVERITY_WARNING;
    if (severity != SEVERITY_NOTE)
        diagnostics->last_hidden = severity == SEVERITY_WARNING && diagnostics->no_warnings;
    if (diagnostics->silent || diagnostics->last_hidden)
        return;
    Buffer message = {0};
    Buffer text = {0};
    buffer_vprintf(&message, format, arguments);
    render(&text, severity, place, &message, wants_colour(diagnostics));
    if (diagnostics->hold)
        hold(diagnostics, severity, place, &text);
    else
        print(diagnostics, &text);
    buffer_free(&message);
    buffer_free(&text);
}

void diagnostics_error(Diagnostics *diagnostics, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(diagnostics, SEVERITY_ERROR, place, format, arguments);
    va_end(arguments);
}

void diagnostics_warning(Diagnostics *diagnostics, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(diagnostics, SEVERITY_WARNING, place, format, arguments);
    va_end(arguments);
}

void diagnostics_note(Diagnostics *diagnostics, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(diagnostics, SEVERITY_NOTE, place, format, arguments);
    va_end(arguments);
}

void diagnostics_fail(const char *format, ...)
{
    Diagnostics diagnostics = {0};
    va_list arguments;
    va_start(arguments, format);
    report(&diagnostics, SEVERITY_ERROR, NOWHERE, format, arguments);
    va_end(arguments);
}

static int compare_places(const HeldMessage *a, const HeldMessage *b)
{
    int by_path = strcmp(a->path, b->path);
    if (by_path)
        return by_path;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

static int compare_held(const void *left, const void *right)
{
    const HeldMessage *a = left;
    const HeldMessage *b = right;
    int by_place = compare_places(a, b);
    return by_place ? by_place : (a->order > b->order) - (a->order < b->order);
}

void diagnostics_flush(Diagnostics *diagnostics)
{
    HeldMessage *held = diagnostics->held.items;
    size_t count = diagnostics->held.count;
    if (count)
        qsort(held, count, sizeof *held, compare_held);
    Table printed = {0}; // an alias shows the same mistake once for each use
    for (size_t i = 0; i < count; i++)
        if (!table_put(&printed, held[i].text.data, &held[i]))
            print(diagnostics, &held[i].text);
    table_free(&printed);
    for (size_t i = 0; i < count; i++) {
        free(held[i].path);
        buffer_free(&held[i].text);
    }
    free(held);
    memset(&diagnostics->held, 0, sizeof diagnostics->held);
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Insertions, deletions, replacements and swaps of neighbours, ignoring case. Gives up, with some
// greater number, once the distance must exceed `most`.
static size_t edit_distance(const char *a, const char *b, size_t most)
{
    while (*a && same_letter(*a, *b)) {
        a++;
        b++;
    }
    if (!*a || !*b)
        return strlen(a) + strlen(b);
    if (most == 0)
        return 1;
    size_t best = edit_distance(a + 1, b + 1, most - 1);
    size_t others[] = {edit_distance(a + 1, b, most - 1), edit_distance(a, b + 1, most - 1),
                       same_letter(a[0], b[1]) && same_letter(a[1], b[0])
                           ? edit_distance(a + 2, b + 2, most - 1)
                           : best};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (others[i] < best)
            best = others[i];
    return best + 1;
}

void suggestion_consider(Suggestion *suggestion, const char *candidate)
{
    size_t length = strnlen(suggestion->word, SUGGESTION_BYTES);
    if (strnlen(candidate, SUGGESTION_BYTES) == SUGGESTION_BYTES ||
        strcmp(candidate, suggestion->word) == 0)
        return;
    size_t most = length < 2 ? 0 : length < 6 ? 1 : length < 12 ? 2 : 3;
    if (suggestion->best) {
        if (suggestion->distance == 0)
            return;
        most = suggestion->distance - 1;
    }
    size_t distance = edit_distance(suggestion->word, candidate, most);
    if (distance <= most) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(Suggestion *suggestion)
{
    if (!suggestion->best)
        return "";
    snprintf(suggestion->text, sizeof suggestion->text, "; did you mean '%s'?", suggestion->best);
    return suggestion->text;
}
