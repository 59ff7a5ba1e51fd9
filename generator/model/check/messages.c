#include "model/check/messages.h"

#include "model/check/samples.h"

#include <string.h>

typedef enum { FIELDS_MATCHED, FIELDS_SENT, FIELDS_RECEIVED, FIELDS_LISTED } FieldUse;

// A message whose member is to be found.
typedef struct {
    Scope *scope;
    FieldUse use;
    const MessageSyntax *syntax;
    const char *channel;
    const Type *carried;
    Expression **fields; // NULL for `_`; none for a listed value, whose names depend on the member
    bool is_bare;
    uint32_t member;
} Wanted;

static bool find_member(const Type *carried, const Type *type, uint32_t *member)
{
    for (uint32_t i = 0; i < type_member_count(carried); i++) {
        if (type_member(carried, i) == type) {
            *member = i;
            return true;
        }
    }
    return false;
}

static void report_foreign(Scope *scope, Place place, const char *channel, const Type *carried,
                           const Type *type)
{
    diagnostics_error(scope->checker->diagnostics, place, "'%s' carries %s, and never %s", channel,
                      carried->name, type->name);
}

static bool value_fits(Scope *scope, const Syntax *syntax, const Type *type)
{
    Diagnostics *diagnostics = scope->checker->diagnostics;
    Diagnostics quiet = {.silent = true};
    int32_t value = 0;
    scope->checker->diagnostics = &quiet;
    resolve_value(scope, syntax, type, "", &value);
    scope->checker->diagnostics = diagnostics;
    return quiet.errors == 0;
}

static bool member_fits(const Wanted *wanted, const Type *member)
{
    const SyntaxList *fields = &wanted->syntax->fields;
    if (type_field_count(member) != fields->count ||
        (wanted->is_bare && member->kind == TYPE_STRUCT))
        return false;
    for (size_t i = 0; i < fields->count; i++) {
        const Type *type = type_field(member, i);
        bool fits = wanted->use == FIELDS_LISTED
                        ? value_fits(wanted->scope, fields->items[i], type)
                        : !wanted->fields[i] || resolve_types_agree(wanted->fields[i]->type, type);
        if (!fits)
            return false;
    }
    return true;
}

static bool infer_member(Wanted *wanted)
{
    Diagnostics *diagnostics = wanted->scope->checker->diagnostics;
    const Type *found = NULL;
    for (uint32_t i = 0; i < wanted->carried->count; i++) {
        const Type *member = wanted->carried->parts[i];
        if (!member_fits(wanted, member))
            continue;
        if (found) {
            diagnostics_error(diagnostics, wanted->syntax->place,
                              "this message on '%s' is ambiguous: %s and %s both fit; "
                              "name the type before '<'",
                              wanted->channel, found->name, member->name);
            return false;
        }
        found = member;
        wanted->member = i;
    }
    if (!found)
        diagnostics_error(diagnostics, wanted->syntax->place,
                          "'%s' carries %s, and none of its members fits this message",
                          wanted->channel, wanted->carried->name);
    return found != NULL;
}

static bool name_member(Wanted *wanted)
{
    Checker *checker = wanted->scope->checker;
    Place place = wanted->syntax->place;
    const Type *type = checker_find_type(checker, wanted->syntax->type);
    if (!type)
        return false;
    if (find_member(wanted->carried, type, &wanted->member))
        return true;
    if (type->kind == TYPE_MULTI)
        diagnostics_error(checker->diagnostics, place, "%s is a multi; name one of its members",
                          type->name);
    else
        report_foreign(wanted->scope, place, wanted->channel, wanted->carried, type);
    return false;
}

static const Type *choose_member(Wanted *wanted)
{
    const MessageSyntax *syntax = wanted->syntax;
    if (syntax->type.name.text ? !name_member(wanted)
                               : wanted->carried->kind == TYPE_MULTI && !infer_member(wanted))
        return NULL;
    const Type *member = type_member(wanted->carried, wanted->member);
    size_t count = type_field_count(member);
    if (count == syntax->fields.count)
        return member;
    diagnostics_error(wanted->scope->checker->diagnostics, syntax->place,
                      "a message of type %s on '%s' has %zu field%s, not %zu", member->name,
                      wanted->channel, count, count == 1 ? "" : "s", syntax->fields.count);
    return NULL;
}

static const char *field_title(const Wanted *wanted, const Type *member, size_t field)
{
    Arena *scratch = &wanted->scope->checker->scratch;
    const char *lead = wanted->use == FIELDS_RECEIVED ? "the variable for " : "";
    if (member->kind != TYPE_STRUCT)
        return arena_printf(scratch, "%sa message on '%s'", lead, wanted->channel);
    if (member->names)
        return arena_printf(scratch, "%sfield '%s' of %s", lead, member->names[field],
                            member->name);
    return arena_printf(scratch, "%sfield %zu of %s", lead, field + 1, member->name);
}

static bool check_field(const Wanted *wanted, const Type *member, size_t index)
{
    Scope *scope = wanted->scope;
    Expression *field = wanted->fields[index];
    const Type *type = type_field(member, index);
    const char *title = field_title(wanted, member, index);
    if (wanted->use == FIELDS_SENT)
        return resolve_store(scope, field, type, title) != NULL;
    if (!resolve_expect(scope, field, type, title))
        return false;
    if (wanted->use == FIELDS_MATCHED)
        samples_note_compared(scope->checker, field);
    else
        samples_note_stored(scope->checker, field->type, type);
    return true;
}

static bool resolve_fields(Wanted *wanted)
{
    const SyntaxList *fields = &wanted->syntax->fields;
    wanted->fields = ARENA_ARRAY(wanted->scope->checker->arena, Expression *, fields->count);
    bool ok = true;
    for (size_t i = 0; i < fields->count; i++) {
        const Syntax *field = fields->items[i];
        if (field->kind == SYNTAX_BLANK && wanted->use != FIELDS_SENT)
            continue;
        wanted->fields[i] = wanted->use == FIELDS_RECEIVED
                                ? resolve_target(wanted->scope, field)
                                : resolve_expression(wanted->scope, field);
        ok = ok && wanted->fields[i];
    }
    return ok;
}

// Returns the channel.
static Expression *resolve_message(Wanted *wanted, const Syntax *subject)
{
    Expression *channel =
        resolve_channel(wanted->scope, subject, wanted->use == FIELDS_SENT ? USE_WRITE : USE_READ);
    bool ok = resolve_fields(wanted);
    if (!channel)
        return NULL;
    wanted->channel = subject->name.text;
    wanted->carried = channel->type->carried;
    if (!ok && wanted->carried->kind == TYPE_MULTI && !wanted->syntax->type.name.text)
        return NULL;
    const Type *member = choose_member(wanted);
    for (size_t i = 0; member && i < wanted->syntax->fields.count; i++)
        if (wanted->fields[i] && !check_field(wanted, member, i))
            ok = false;
    return member && ok ? channel : NULL;
}

Expression *messages_match(Scope *scope, const Syntax *syntax)
{
    Wanted wanted = {.scope = scope, .use = FIELDS_MATCHED, .syntax = syntax->message};
    Expression *match =
        resolve_node(scope, EXPRESSION_MATCH, syntax->place, checker_bool(scope->checker));
    match->left = resolve_message(&wanted, syntax->left);
    match->member = wanted.member;
    match->fields = wanted.fields;
    match->field_count = syntax->message->fields.count;
    return match->left ? match : NULL;
}

bool messages_transfer(Scope *scope, const ActionSyntax *syntax, Action *action)
{
    FieldUse use = syntax->kind == ACTION_SEND ? FIELDS_SENT : FIELDS_RECEIVED;
    Wanted wanted = {.scope = scope, .use = use, .syntax = syntax->message};
    action->subject = resolve_message(&wanted, syntax->subject);
    action->member = wanted.member;
    action->fields = wanted.fields;
    action->field_count = syntax->message->fields.count;
    return action->subject != NULL;
}

// The tree is balanced, so that a large multi does not make it deep.
static Expression *holds_any(Scope *scope, Expression *channel, const uint32_t *members,
                             size_t count)
{
    ExpressionKind kind = count == 1 ? EXPRESSION_HOLDS : EXPRESSION_LOGIC;
    Expression *result = resolve_node(scope, kind, channel->place, checker_bool(scope->checker));
    size_t half = (count + 1) / 2;
    if (count == 1) {
        result->left = channel;
        result->member = members[0];
    } else {
        result->operation = OPERATOR_OR;
        result->left = holds_any(scope, channel, members, half);
        result->right = holds_any(scope, channel, members + half, count - half);
    }
    return result;
}

Expression *messages_test(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    Expression *channel = resolve_channel(scope, syntax->left, USE_READ);
    bool is_typed = syntax->message->type.name.text != NULL;
    const Type *type = is_typed ? checker_find_type(checker, syntax->message->type) : NULL;
    if (!channel || (is_typed && !type))
        return NULL;
    const Type *carried = channel->type->carried;
    if (!type || (type == carried && type->kind == TYPE_MULTI)) {
        Expression *present =
            resolve_node(scope, EXPRESSION_PRESENT, syntax->place, checker_bool(checker));
        present->left = channel;
        return present;
    }
    uint32_t *members = ARENA_ARRAY(&checker->scratch, uint32_t, type_member_count(type));
    size_t count = 0;
    for (size_t i = 0; i < type_member_count(type); i++)
        if (find_member(carried, type_member(type, i), &members[count]))
            count++;
    if (count > 0)
        return holds_any(scope, channel, members, count);
    report_foreign(scope, syntax->message->place, syntax->left->name.text, carried, type);
    return NULL;
}

// -1 if the member has no such field.
static int32_t position_of(const Type *member, const char *name, Suggestion *suggestion)
{
    for (size_t i = 0; i < type_field_count(member); i++) {
        const char *own = member->kind != TYPE_STRUCT ? "value"
                          : member->names             ? member->names[i]
                                                      : "";
        if (strcmp(own, name) == 0)
            return (int32_t)i;
        suggestion_consider(suggestion, own);
    }
    return -1;
}

Expression *messages_field(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    Word name = syntax->name;
    Expression *field = resolve_node(scope, EXPRESSION_FIELD, syntax->place, NULL);
    field->left = resolve_channel(scope, syntax->right, USE_READ);
    if (!field->left)
        return NULL;
    const Type *carried = field->left->type->carried;
    int32_t *positions = ARENA_ARRAY(checker->arena, int32_t, type_member_count(carried));
    Suggestion suggestion = {.word = name.text};
    for (size_t i = 0; i < type_member_count(carried); i++) {
        positions[i] = position_of(type_member(carried, i), name.text, &suggestion);
        if (positions[i] < 0)
            continue;
        const Type *type = type_field(type_member(carried, i), (size_t)positions[i]);
        if (field->type && !resolve_types_agree(field->type, type)) {
            diagnostics_error(checker->diagnostics, name.place,
                              "field '%s' is %s in one member of %s, and %s in another", name.text,
                              field->type->name, carried->name, type->name);
            return NULL;
        }
        field->type = !field->type || field->type == type ? type : checker_int(checker);
    }
    field->positions = positions;
    const char *advice = suggestion_text(&suggestion);
    if (carried->kind != TYPE_MULTI && carried->kind != TYPE_STRUCT)
        advice = "; the message itself is '.value'";
    else if (carried->kind == TYPE_STRUCT && !carried->names)
        advice = "; name its fields, as in {struct: {speed: Int}}";
    if (!field->type)
        diagnostics_error(checker->diagnostics, name.place,
                          "'%s' carries %s, which has no field '%s'%s", syntax->right->name.text,
                          carried->name, name.text, advice);
    else if (syntax->left)
        diagnostics_error(checker->diagnostics, name.place,
                          "field '%s' is not an array and takes no index", name.text);
    return field->type && !syntax->left ? field : NULL;
}

static bool names_struct(Checker *checker, const Type *carried, const Syntax *field)
{
    if (field->kind != SYNTAX_NAME || field->left)
        return false;
    const Symbol *symbol = table_get(&checker->types.table, field->name.text);
    const Type *type = symbol ? symbol->item : NULL;
    uint32_t member = 0;
    return carried->kind == TYPE_STRUCT ||
           (type && type->kind == TYPE_STRUCT && find_member(carried, type, &member));
}

bool messages_value(Scope *scope, const Channel *channel, const MessageSyntax *syntax, bool is_bare,
                    Message *message)
{
    Checker *checker = scope->checker;
    MessageSyntax type_alone = {.place = syntax->place};
    if (is_bare && names_struct(checker, channel->type, syntax->fields.items[0])) {
        type_alone.type.name = syntax->fields.items[0]->name;
        syntax = &type_alone;
    } else if (is_bare && channel->type->kind == TYPE_STRUCT) {
        diagnostics_error(checker->diagnostics, syntax->place,
                          "a message on '%s' is written %s<...>", channel->name,
                          channel->type->name);
        return false;
    }
    Wanted wanted = {.scope = scope,
                     .use = FIELDS_LISTED,
                     .syntax = syntax,
                     .channel = channel->name,
                     .carried = channel->type,
                     .is_bare = is_bare};
    const Type *member = choose_member(&wanted);
    if (!member)
        return false;
    message->member = wanted.member;
    message->fields = ARENA_ARRAY(checker->arena, int32_t, syntax->fields.count);
    bool ok = true;
    for (size_t i = 0; i < syntax->fields.count; i++)
        if (!resolve_value(scope, syntax->fields.items[i], type_field(member, i),
                           field_title(&wanted, member, i), &message->fields[i]))
            ok = false;
    return ok;
}
