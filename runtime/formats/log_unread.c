// A log may have titles, time stamps and notes, which we pass over. A message among them would be
// lost, and its step might pass as a silent one; a row of totals would lengthen the log. This file
// tells such text from a note. It is strictest with a row that has no message of its own.
#include "formats/log_row.h"

#include "formats/value_parser.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BETWEEN_WORDS ",;\t| :=\""

// The channel that `length` bytes name, if a log can have it; else 0.
static dstm_value find_channel(const Row *row, const char *text, size_t length)
{
    const char *index = memchr(text, '[', length);
    uint32_t group =
        names_find(row->names, NAME_GROUP, 0, text, index ? (size_t)(index - text) : length);
    if (group == DSTM_NONE)
        return 0;
    const dstm_model *model = names_model(row->names);
    dstm_value first = model->groups[group].first;
    return model->channels[first].kind == DSTM_INTERNAL ? 0 : first;
}

static bool is_message_of(const Row *row, dstm_value channel, const char *text)
{
    dstm_value *cells =
        memory_allocate(names_model(row->names)->channels[channel].width, sizeof *cells);
    bool is_message = parse_message(row->names, channel, text, cells, &(ParseError){0});
    free(cells);
    return is_message;
}

static const char *next_word(const char *text)
{
    text += strcspn(text, BETWEEN_WORDS);
    return text + strspn(text, BETWEEN_WORDS);
}

// As `lamp: true` or `3 lamp out true`.
static bool spells_message(const Row *row, const char *text)
{
    text += strspn(text, BETWEEN_WORDS);
    while (isdigit((unsigned char)*text))
        text = next_word(text);
    dstm_value channel = find_channel(row, text, strcspn(text, BETWEEN_WORDS));
    const char *rest = next_word(text);
    bool has_direction = strncasecmp(rest, "in", 2) == 0 || strncasecmp(rest, "out", 3) == 0;
    return channel && (is_message_of(row, channel, rest) ||
                       (has_direction && is_message_of(row, channel, next_word(rest))));
}

// Three fields, among them a step and a channel, make a row whatever else they hold.
bool row_is_in_text(const Row *row, const char *text, bool has_step)
{
    const char separators[] = {',', ';', '\t', '|', '\n', row->csv.declared, '\0'};
    bool has_channel = false;
    size_t count = 0;
    for (const char *next = text; *next; count++) {
        next += strspn(next, " \"");
        size_t length = strcspn(next, separators), end = length;
        while (end > 0 && (next[end - 1] == ' ' || next[end - 1] == '"'))
            end--;
        has_step |= isdigit((unsigned char)*next) != 0;
        has_channel |= find_channel(row, next, end) != 0;
        next += length + (next[length] != '\0');
    }
    return (has_step && has_channel && count >= 3) || spells_message(row, text) ||
           (text[strspn(text, " \t")] == '{' && strcasestr(text, "\"channel\""));
}

// As "channel" in a nested object, "channel 2", or the name that a spreadsheet's spare column
// lacks.
static bool is_for_a_channel(const char *name)
{
    name += strncasecmp(name, "channel", strlen("channel")) == 0 ? strlen("channel") : 0;
    return name[strspn(name, "0123456789 ._")] == '\0';
}

// Beside a message, a column such as `time` may well share its name with an input.
static bool is_other_message(const Row *row, const char *name, const char *text)
{
    const char *own = row_text_of(row, COLUMN_CHANNEL);
    if (is_for_a_channel(name))
        return find_channel(row, text, strlen(text)) && strcmp(text, own) != 0;
    dstm_value channel = find_channel(row, name, strlen(name));
    return channel && strcmp(name, own) != 0 &&
           (!*own || names_model(row->names)->channels[channel].kind != DSTM_INPUT) &&
           is_message_of(row, channel, text);
}

static bool nests_message(const Row *row, const YamlNode *node)
{
    for (size_t i = 0; i < node->count; i++)
        if (nests_message(row, node->items[i]) ||
            (node->keys && is_other_message(row, node->keys[i]->text, node->items[i]->text)))
            return true;
    return false;
}

// The row that shows how far a log goes often says so.
static bool marks_the_end(const char *text)
{
    static const char *const starts[] = {"end", "eof", "stop", "done", "fin", "last", "idle"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (strncasecmp(text, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static bool is_label_of_totals(const Row *row, const Field *field)
{
    // In any language, it is a word where the rows with messages have a time or a number.
    bool is_first = field == row->fields.items;
    unsigned char letter = (unsigned char)*field->text;
    if (is_first && row->starts_with_number && !row->starts_with_word &&
        (isalpha(letter) || letter >= 0x80) && !marks_the_end(field->text))
        return true;
    bool ends_in_number = isdigit((unsigned char)field->text[strlen(field->text) - 1]);
    return (!row->csv.separator && strcasecmp(field->name, "total") == 0) ||
           csv_is_label_of_totals(field->text, is_first || ends_in_number);
}

static bool check_field(const Row *row, const Field *field)
{
    bool is_silent = *row_text_of(row, COLUMN_CHANNEL) == '\0';
    // JSON Lines has no header to check, so there "channel": null vouches for the row.
    bool lacks_key = !row->csv.separator && !row_find(row, COLUMN_CHANNEL);
    bool is_message = field->nested ? nests_message(row, field->nested)
                                    : is_other_message(row, field->name, field->text);
    bool names_channel = is_silent && find_channel(row, field->text, strlen(field->text));
    // Two ditto marks make one field of all between them.
    bool is_run_on = row->line.number != row->place.line &&
                     strchr(field->text, row->csv.separator) &&
                     row_is_in_text(row, field->text, false);
    if (lacks_key &&
        (field->nested || names_channel || find_channel(row, field->name, strlen(field->name))))
        diagnostics_error(row->diagnostics, field->place,
                          "'%.80s' seems to hold a message, but the row has no key 'channel'; "
                          "if it has no message, add \"channel\": null",
                          field->name);
    else if (is_message || (names_channel && row->csv.separator) ||
             (is_silent && !field->nested && row_is_in_text(row, field->text, true) && !is_run_on))
        diagnostics_error(row->diagnostics, field->place,
                          "'%.80s' under '%.80s' seems to be part of a message; give each message "
                          "a row, with 'channel' and 'message', and remove what is none",
                          field->text, field->name);
    else if (is_run_on)
        diagnostics_error(row->diagnostics, field->place,
                          "this quote is not closed on its line, and takes in the rows below");
    else if (is_silent && is_label_of_totals(row, field))
        diagnostics_error(
            row->diagnostics, field->place,
            "this seems to be a row of totals; remove it, or only this text if the row is a step");
    else
        return true;
    return false;
}

bool row_check_unread(const Row *row)
{
    for (size_t i = 0; i < row->fields.count; i++) {
        const Field *field = &row->fields.items[i];
        if (field->column == COLUMN_OTHER && *field->text && !check_field(row, field))
            return false;
    }
    return true;
}
