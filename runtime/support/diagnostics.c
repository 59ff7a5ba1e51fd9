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

const char *diagnostics_severity_name(Severity severity)
{
    static const char *const names[] = {"error", "warning", "note"};
    return names[severity];
}

static void render(Buffer *out, const Diagnostic *diagnostic, bool colour)
{
    static const char *const colours[] = {"1;31", "1;35", "1;36"};
    const char *path = diagnostic->path ? diagnostic->path : "dstm";
    const char *label = diagnostics_severity_name(diagnostic->severity);
    append_printable(out, path, strlen(path));
    if (diagnostic->line)
        buffer_printf(out, ":%u:%u", diagnostic->line, diagnostic->column ? diagnostic->column : 1);
    if (colour)
        buffer_printf(out, ": \033[%sm%s:\033[0m ", colours[diagnostic->severity], label);
    else
        buffer_printf(out, ": %s: ", label);
    append_printable(out, diagnostic->message, strlen(diagnostic->message));
    buffer_printf(out, "\n%s", diagnostic->excerpt);
    for (size_t i = 0; i < diagnostic->notes.count; i++)
        render(out, &diagnostic->notes.items[i], colour);
}

static void release(Diagnostic *diagnostic)
{
    for (size_t i = 0; i < diagnostic->notes.count; i++)
        release(&diagnostic->notes.items[i]);
    free(diagnostic->notes.items);
    free(diagnostic->path);
    free(diagnostic->message);
    free(diagnostic->excerpt);
}

static void print_and_release(const Diagnostics *diagnostics, Diagnostic *diagnostic)
{
    Buffer text = {0};
    render(diagnostics->capture ? diagnostics->capture : &text, diagnostic,
           wants_colour(diagnostics));
    if (!diagnostics->capture) {
        fflush(stdout); // keeps the order when both go to one place
        fputs(buffer_text(&text), stderr);
    }
    buffer_free(&text);
    release(diagnostic);
}

// Takes the message's text.
static Diagnostic describe(Severity severity, Place place, Buffer *message)
{
    size_t length = message->length < MESSAGE_BYTES ? message->length : MESSAGE_BYTES;
    while (length && utf8_is_continuation(message->data[length]))
        length--;
    Buffer excerpt = {0};
    append_excerpt(&excerpt, place);
    size_t start = source_offset(place);
    Place end =
        place.bytes && start != SIZE_MAX ? source_place(place.source, start + place.bytes) : place;
    Diagnostic diagnostic = {severity,
                             place.source ? memory_copy_text(place.source->path) : NULL,
                             place.source ? place.line : 0,
                             place.column,
                             end.line,
                             end.column,
                             memory_printf("%.*s%s", (int)length, buffer_text(message),
                                           length < message->length ? "..." : ""),
                             .excerpt = buffer_take(&excerpt)};
    buffer_free(message);
    return diagnostic;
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
    buffer_vprintf(&message, format, arguments);
    Diagnostic diagnostic = describe(severity, place, &message);
    size_t count = diagnostic.order = diagnostics->held.count;
    if (!diagnostics->hold)
        print_and_release(diagnostics, &diagnostic);
    else if (severity == SEVERITY_NOTE && count > 0)
        ARRAY_PUSH(diagnostics->held.items[count - 1].notes, diagnostic);
    else
        ARRAY_PUSH(diagnostics->held, diagnostic);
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

static int compare_held(const void *left, const void *right)
{
    const Diagnostic *a = left;
    const Diagnostic *b = right;
    int by_path = strcmp(a->path ? a->path : "", b->path ? b->path : "");
    if (by_path)
        return by_path;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

void diagnostics_sort(Diagnostics *diagnostics)
{
    Diagnostic *held = diagnostics->held.items;
    size_t count = diagnostics->held.count;
    if (count)
        qsort(held, count, sizeof *held, compare_held);
    Arena arena = {0};
    Table seen = {0};
    Buffer text = {0};
    diagnostics->held.count = 0;
    for (size_t i = 0; i < count; i++) {
        buffer_clear(&text);
        render(&text, &held[i], false);
        if (table_put(&seen, arena_text(&arena, text.data), held))
            release(&held[i]);
        else
            held[diagnostics->held.count++] = held[i];
    }
    buffer_free(&text);
    table_free(&seen);
    arena_free(&arena);
}

void diagnostics_flush(Diagnostics *diagnostics)
{
    diagnostics_sort(diagnostics);
    for (size_t i = 0; i < diagnostics->held.count; i++)
        print_and_release(diagnostics, &diagnostics->held.items[i]);
    free(diagnostics->held.items);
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
