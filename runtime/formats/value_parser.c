#include "formats/value_parser.h"

#include "formats/choices.h"
#include "formats/value_text.h"
#include "support/utf8.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

typedef struct {
    const char *start, *end;
} Slice;

typedef struct {
    const Names *names;
    const dstm_model *model;
    const char *text;
    ParseError *error; // NULL while a reading is only tried
} ValueParser;

// A user's text, short enough for a message.
typedef struct {
    char text[84];
} Excerpt;

static size_t length_of(Slice span)
{
    return (size_t)(span.end - span.start);
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t' || character == '\n';
}

static Slice trim(const char *start, const char *end)
{
    while (start < end && is_blank(*start))
        start++;
    while (start < end && is_blank(end[-1]))
        end--;
    return (Slice){start, end};
}

static const char *find(Slice span, char character)
{
    return memchr(span.start, character, length_of(span));
}

static bool equals(Slice span, const char *word)
{
    return strlen(word) == length_of(span) && memcmp(span.start, word, length_of(span)) == 0;
}

static bool equals_in_any_case(Slice span, const char *word)
{
    return strlen(word) == length_of(span) && strncasecmp(span.start, word, length_of(span)) == 0;
}

static Excerpt excerpt(Slice span)
{
    Excerpt result;
    size_t length = length_of(span);
    bool is_cut = length > sizeof result.text - sizeof "...";
    if (is_cut)
        length = sizeof result.text - sizeof "...";
    while (is_cut && length > 0 && utf8_is_continuation(span.start[length]))
        length--;
    (void)snprintf(result.text, sizeof result.text, "%.*s%s", (int)length, span.start,
                   is_cut ? "..." : "");
    return result;
}

__attribute__((format(printf, 3, 4))) static bool fail(const ValueParser *parser, const char *where,
                                                       const char *format, ...)
{
    if (!parser->error)
        return false;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(parser->error->text, sizeof parser->error->text, format, arguments);
    va_end(arguments);
    parser->error->offset = (size_t)(where - parser->text);
    return false;
}

// `owner` is what the scope is called, or NULL.
static bool look_up(const ValueParser *parser, NameKind kind, uint32_t scope, Slice name,
                    const char *what, const char *owner, uint32_t *position)
{
    *position = names_find(parser->names, kind, scope, name.start, length_of(name));
    if (*position != DSTM_NONE || !parser->error)
        return *position != DSTM_NONE;
    Excerpt word = excerpt(name);
    Suggestion suggestion = {.word = word.text};
    names_suggest(parser->names, kind, scope, &suggestion);
    return fail(parser, name.start, "unknown %s '%s'%s%s%s", what, word.text, owner ? " of " : "",
                owner ? owner : "", suggestion_text(&suggestion));
}

// Removes `prefix::`, if it is there.
static Slice without_prefix(Slice span, const char *prefix)
{
    const char *colon = find(span, ':');
    if (colon && colon + 1 < span.end && colon[1] == ':' && equals(trim(span.start, colon), prefix))
        return trim(colon + 2, span.end);
    return span;
}

// A number too large for an Int comes out as one that is just too large.
static bool read_number(Slice span, int64_t *number)
{
    const char *next = span.start;
    bool is_negative = next < span.end && *next == '-';
    if (next < span.end && (*next == '-' || *next == '+'))
        next++;
    const char *digits = next;
    int64_t size = 0;
    for (; next < span.end && *next >= '0' && *next <= '9'; next++)
        size = size > UINT32_MAX ? size : size * 10 + (*next - '0');
    *number = is_negative ? -size : size;
    // Spreadsheets add decimals. Three of them might as well be thousands.
    Slice rest = {next, span.end};
    return next > digits && (next == span.end || equals(rest, ".0") || equals(rest, ".00"));
}

static bool read_integer(const ValueParser *parser, const dstm_type *type, Slice span,
                         dstm_value *value)
{
    int64_t number = 0;
    if (!read_number(span, &number))
        return fail(parser, span.start, "expected a whole number in plain digits, not '%s'",
                    excerpt(span).text);
    if (number < type->low || number > type->high)
        return fail(parser, span.start, "%s is outside the range of %s, %" PRId32 " to %" PRId32,
                    excerpt(span).text, type->name, type->low, type->high);
    *value = (dstm_value)number;
    return true;
}

static bool read_channel(const ValueParser *parser, Slice span, dstm_value *channel)
{
    const char *open = find(span, '[');
    Slice name = open ? trim(span.start, open) : span;
    uint32_t position = 0;
    if (!look_up(parser, NAME_GROUP, 0, name, "channel", NULL, &position))
        return false;
    const dstm_channel_group *group = &parser->model->groups[position];
    if (open && !group->is_array)
        return fail(parser, open, "channel '%s' is no array", group->name);
    if (!open && group->is_array)
        return fail(parser, span.start, "'%s' is an array of channels; name one, as in %s[0]",
                    group->name, group->name);
    int64_t index = 0;
    if (open && (span.end[-1] != ']' || !read_number(trim(open + 1, span.end - 1), &index)))
        return fail(parser, open, "expected an index such as [0] after '%s'", group->name);
    if (index < 0 || index >= group->size)
        return fail(parser, span.start, "there is no %s: the index goes from 0 to %" PRIu32,
                    excerpt(span).text, group->size - 1);
    *channel = group->first + (dstm_value)index;
    return true;
}

static bool read_channel_value(const ValueParser *parser, const dstm_type *type, Slice span,
                               dstm_value *value)
{
    *value = 0;
    if (equals(span, "none"))
        return true;
    if (!read_channel(parser, without_prefix(span, "Chn"), value))
        return false;
    if (dstm_group_of(parser->model, *value)->type == type->carried)
        return true;
    return fail(parser, span.start, "expected a channel of %s, but '%s' carries %s",
                parser->model->types[type->carried].name, excerpt(span).text,
                dstm_type_of(parser->model, *value)->name);
}

static bool read_value(const ValueParser *parser, const dstm_type *type, Slice span,
                       dstm_value *value)
{
    if (span.start == span.end)
        return fail(parser, span.start, "expected a value of %s", type->name);
    if (type->kind == DSTM_CHN)
        return read_channel_value(parser, type, span, value);
    if (type->kind == DSTM_BOOL) {
        *value = equals_in_any_case(span, "true");
        return *value || equals_in_any_case(span, "false") ||
               fail(parser, span.start, "expected true or false, not '%s'", excerpt(span).text);
    }
    if (type->kind != DSTM_ENUM)
        return read_integer(parser, type, span, value);
    uint32_t literal = 0;
    if (!look_up(parser, NAME_LITERAL, (uint32_t)(type - parser->model->types),
                 without_prefix(span, type->name), "literal", type->name, &literal))
        return false;
    *value = (dstm_value)literal;
    return true;
}

static size_t count_fields(Slice fields)
{
    size_t count = fields.start < fields.end;
    for (const char *next = fields.start; next < fields.end; next++)
        count += *next == ',';
    return count;
}

static bool fail_field_count(const ValueParser *parser, const dstm_type *member, Slice fields)
{
    if (!parser->error)
        return false;
    Buffer form = {0};
    text_member(&form, parser->model, member);
    uint32_t wanted = dstm_field_count(member);
    fail(parser, fields.start, "%s has %" PRIu32 " field%s, not %zu", buffer_text(&form), wanted,
         plural(wanted), count_fields(fields));
    buffer_free(&form);
    return false;
}

static bool read_fields(const ValueParser *parser, dstm_value channel, uint32_t position,
                        Slice fields, dstm_value *message)
{
    const dstm_model *model = parser->model;
    const dstm_type *member = dstm_member(model, dstm_type_of(model, channel), position);
    if (count_fields(fields) != dstm_field_count(member))
        return fail_field_count(parser, member, fields);
    memset(message, 0, model->channels[channel].width * sizeof *message);
    message[0] = (dstm_value)position;
    for (uint32_t field = 0; field < dstm_field_count(member); field++) {
        const char *comma = find(fields, ',');
        if (!read_value(parser, dstm_field_type(model, member, field),
                        trim(fields.start, comma ? comma : fields.end), &message[1 + field]))
            return false;
        fields.start = comma ? comma + 1 : fields.end;
    }
    return true;
}

static uint32_t find_member(const dstm_model *model, const dstm_type *type, Slice name)
{
    for (uint32_t position = 0; position < dstm_member_count(type); position++)
        if (equals(name, dstm_member(model, type, position)->name))
            return position;
    return DSTM_NONE;
}

static bool fail_member(const ValueParser *parser, dstm_value channel, Slice span)
{
    const dstm_type *type = dstm_type_of(parser->model, channel);
    Excerpt word = excerpt(span);
    Suggestion suggestion = {.word = word.text};
    for (uint32_t position = 0; position < dstm_member_count(type); position++)
        suggestion_consider(&suggestion, dstm_member(parser->model, type, position)->name);
    Buffer carried = {0};
    text_channel(&carried, parser->model, channel);
    buffer_append(&carried, " carries ");
    text_members(&carried, parser->model, channel);
    fail(parser, span.start, "'%s' does not fit: %s%s", word.text, buffer_text(&carried),
         suggestion_text(&suggestion));
    buffer_free(&carried);
    return false;
}

// For a message that does not name its type.
static bool read_fitting_member(const ValueParser *parser, dstm_value channel, Slice whole,
                                Slice fields, dstm_value *message)
{
    const dstm_model *model = parser->model;
    const dstm_type *type = dstm_type_of(model, channel);
    if (type->kind != DSTM_STRUCT && type->kind != DSTM_MULTI)
        return read_fields(parser, channel, 0, fields, message);
    ValueParser trial = *parser;
    trial.error = NULL;
    uint32_t fitting = DSTM_NONE;
    for (uint32_t position = 0; position < dstm_member_count(type); position++) {
        if (!read_fields(&trial, channel, position, fields, message))
            continue;
        if (fitting != DSTM_NONE)
            return fail(parser, whole.start, "'%s' fits both %s and %s; write the type before '<'",
                        excerpt(whole).text, dstm_member(model, type, fitting)->name,
                        dstm_member(model, type, position)->name);
        fitting = position;
    }
    if (fitting != DSTM_NONE)
        return read_fields(parser, channel, fitting, fields, message);
    if (type->kind == DSTM_STRUCT && *whole.start == '<')
        return read_fields(parser, channel, 0, fields, message);
    return fail_member(parser, channel, whole);
}

static bool read_message(const ValueParser *parser, dstm_value channel, Slice span,
                         dstm_value *message)
{
    const dstm_model *model = parser->model;
    const dstm_type *type = dstm_type_of(model, channel);
    if (span.start == span.end)
        return fail(parser, span.start, "expected a message");
    const char *open = find(span, '<');
    Slice name = open ? trim(span.start, open) : span;
    uint32_t member = find_member(model, type, name);
    if (!open) {
        if (member != DSTM_NONE && dstm_field_count(dstm_member(model, type, member)) == 0)
            return read_fields(parser, channel, member, (Slice){span.end, span.end}, message);
        return read_fitting_member(parser, channel, span, span, message);
    }
    const char *close = find((Slice){open, span.end}, '>');
    if (!close)
        return fail(parser, span.end, "the message lacks its closing '>'");
    if (close + 1 != span.end)
        return fail(parser, close + 1, "unexpected text after the message's '>'");
    if (name.start == name.end)
        return read_fitting_member(parser, channel, span, trim(open + 1, close), message);
    if (member == DSTM_NONE)
        return fail_member(parser, channel, name);
    return read_fields(parser, channel, member, trim(open + 1, close), message);
}

static bool read_choice(const ValueParser *parser, const dstm_transition *transition, uint32_t name,
                        Slice span, uint32_t *position)
{
    const dstm_choice *choice = &transition->choices[name];
    dstm_value value = 0;
    if (!read_value(parser, &parser->model->types[choice->type], span, &value))
        return false;
    *position = choice_position(choice, value);
    return *position != DSTM_NONE ||
           fail(parser, span.start, "'%s' cannot be %s: %s chooses %s", choice->name,
                excerpt(span).text, transition->name, transition->choice_text);
}

static bool read_chosen(const ValueParser *parser, const dstm_transition *transition, Slice span,
                        uint32_t *combination)
{
    if (transition->choice_count == 0)
        return fail(parser, span.start, "%s has no 'choose', so it takes no values",
                    transition->name);
    if (span.end[-1] != ')')
        return fail(parser, span.end, "the values lack their closing ')'");
    Slice rest = trim(span.start + 1, span.end - 1);
    if (count_fields(rest) != transition->choice_count)
        return fail(parser, span.start, "%s takes %" PRIu32 " value%s, not %zu: it chooses %s",
                    transition->name, transition->choice_count, plural(transition->choice_count),
                    count_fields(rest), transition->choice_text);
    *combination = 0;
    for (uint32_t name = 0, position = 0; name < transition->choice_count; name++) {
        const char *comma = find(rest, ',');
        if (!read_choice(parser, transition, name, trim(rest.start, comma ? comma : rest.end),
                         &position))
            return false;
        *combination = *combination * transition->choices[name].count + position;
        rest.start = comma ? comma + 1 : rest.end;
    }
    return true;
}

static ValueParser parser_for(const Names *names, const char *text, ParseError *error)
{
    return (ValueParser){.names = names, .model = names_model(names), .text = text, .error = error};
}

static Slice whole(const char *text)
{
    return trim(text, text + strlen(text));
}

bool parse_value(const Names *names, const dstm_type *type, const char *text, dstm_value *value,
                 ParseError *error)
{
    ValueParser parser = parser_for(names, text, error);
    return read_value(&parser, type, whole(text), value);
}

bool parse_channel(const Names *names, const char *text, dstm_value *channel, ParseError *error)
{
    ValueParser parser = parser_for(names, text, error);
    return read_channel(&parser, whole(text), channel);
}

bool parse_message(const Names *names, dstm_value channel, const char *text, dstm_value *message,
                   ParseError *error)
{
    ValueParser parser = parser_for(names, text, error);
    return read_message(&parser, channel, whole(text), message);
}

bool parse_chosen(const Names *names, uint32_t transition, const char *text, uint32_t *combination,
                  ParseError *error)
{
    ValueParser parser = parser_for(names, text, error);
    return read_chosen(&parser, &parser.model->transitions[transition], whole(text), combination);
}

bool parse_qualified(const Names *names, NameKind kind, const char *text, uint32_t *position,
                     ParseError *error)
{
    ValueParser parser = parser_for(names, text, error);
    const char *what = kind == NAME_VERTEX ? "vertex" : "transition";
    Slice span = whole(text);
    const char *dot = find(span, '.');
    if (!dot)
        return fail(&parser, span.start, "expected Machine.%s, not '%s'", what, excerpt(span).text);
    uint32_t machine = 0;
    return look_up(&parser, NAME_MACHINE, 0, trim(span.start, dot), "machine", NULL, &machine) &&
           look_up(&parser, kind, machine, trim(dot + 1, span.end), what,
                   parser.model->machines[machine].name, position);
}
