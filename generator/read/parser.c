#include "read/parser.h"

#include "read/tokens.h"
#include "support/limits.h"

static Syntax *binary(Parser *parser, Precedence level);
static ActionSyntax *block(Parser *parser);

static Place here(const Parser *parser)
{
    return tokens_peek(parser, 0)->place;
}

static Syntax *node(Parser *parser, SyntaxKind kind, Place place)
{
    Syntax *syntax = ARENA_NEW(parser->arena, Syntax);
    *syntax = (Syntax){.kind = kind, .place = place};
    return syntax;
}

// Every later pass recurses as deep as the tree is high, the `if`s around it included.
static Syntax *below(Parser *parser, Syntax *parent, Syntax *child)
{
    if (child->height >= parent->height)
        parent->height = child->height + 1;
    if (parent->height + parser->branches > LIMIT_CHAIN)
        tokens_fail(
            parser, parent->place,
            arena_printf(parser->arena,
                         "this is too long; the limit is %d operators and 'if' branches in a row",
                         LIMIT_CHAIN));
    return child;
}

static Syntax *operation(Parser *parser, Operator kind, Place place, Syntax *left, Syntax *right)
{
    Syntax *syntax = node(parser, SYNTAX_OPERATION, place);
    syntax->operation = kind;
    syntax->left = below(parser, syntax, left);
    syntax->right = right ? below(parser, syntax, right) : NULL;
    return syntax;
}

static Syntax *nested(Parser *parser, Precedence level)
{
    tokens_nest(parser);
    Syntax *syntax = binary(parser, level);
    parser->nesting--;
    return syntax;
}

static bool at_bracket_and_question_mark(const Parser *parser)
{
    return tokens_at(parser, "[") && token_is(tokens_peek(parser, 1), "?");
}

static Syntax *reference(Parser *parser, const char *wanted)
{
    Syntax *syntax = node(parser, SYNTAX_NAME, here(parser));
    syntax->name = tokens_name(parser, wanted);
    if (!at_bracket_and_question_mark(parser) && tokens_accept(parser, "[")) {
        syntax->left = below(parser, syntax, nested(parser, BINDS_OR));
        tokens_expect(parser, "]");
    }
    return syntax;
}

static Syntax *channel_argument(Parser *parser)
{
    tokens_expect(parser, "(");
    Syntax *channel = reference(parser, "a channel");
    tokens_expect(parser, ")");
    return channel;
}

static bool at_type(const Parser *parser)
{
    return tokens_peek(parser, 0)->kind == TOKEN_NAME || tokens_at(parser, "Int") ||
           tokens_at(parser, "Bool") || tokens_at(parser, "Chn");
}

static TypeSyntax type_name(Parser *parser)
{
    TypeSyntax type = {0};
    for (; tokens_accept(parser, "Chn"); type.channels++) {
        tokens_nest(parser);
        tokens_expect(parser, "[");
    }
    if (!at_type(parser))
        tokens_unexpected(parser, "a type");
    type.name = tokens_word(parser);
    for (unsigned i = 0; i < type.channels; i++)
        tokens_expect(parser, "]");
    parser->nesting -= type.channels;
    return type;
}

static MessageSyntax *message_type(Parser *parser)
{
    MessageSyntax *message = ARENA_NEW(parser->arena, MessageSyntax);
    message->place = here(parser);
    if (at_type(parser))
        message->type = type_name(parser);
    return message;
}

static MessageSyntax *message_fields(Parser *parser, MessageSyntax *message)
{
    tokens_expect(parser, "<");
    if (tokens_accept(parser, ">"))
        return message;
    do {
        Syntax *field = tokens_at(parser, "_")
                            ? node(parser, SYNTAX_BLANK, tokens_take(parser)->place)
                            : nested(parser, BINDS_SUM);
        ARENA_PUSH(parser->arena, message->fields, field);
    } while (tokens_accept(parser, ","));
    if (!tokens_accept(parser, ">"))
        tokens_unexpected(parser, "',' or '>'");
    return message;
}

static Syntax *number(Parser *parser, Place place, bool negative)
{
    const Token *token = tokens_take(parser);
    int64_t most = negative ? -(int64_t)INT32_MIN : INT32_MAX;
    int64_t value = 0;
    for (size_t i = 0; i < token->length && value <= most; i++)
        value = value * 10 + (token->text[i] - '0');
    Syntax *syntax = node(parser, SYNTAX_NUMBER, place);
    if (value <= most)
        syntax->value = (int32_t)(negative ? -value : value);
    else
        tokens_fail(parser, place,
                    arena_printf(parser->arena, "%s%.*s does not fit an Int, which has 32 bits",
                                 negative ? "-" : "", (int)token->length, token->text));
    return syntax;
}

static Syntax *reference_or_test(Parser *parser)
{
    Syntax *subject = reference(parser, "a value");
    bool is_match = at_bracket_and_question_mark(parser);
    if (is_match)
        tokens_take(parser);
    if (!tokens_accept(parser, "?"))
        return subject;
    Syntax *test = node(parser, is_match ? SYNTAX_MATCH : SYNTAX_TEST, subject->place);
    test->left = below(parser, test, subject);
    test->message = message_type(parser);
    if (tokens_at(parser, is_match ? "]" : "<"))
        tokens_fail(parser, here(parser),
                    "reading a message is an action, for 'do'; c[?<...>] tests its fields");
    if (is_match) {
        message_fields(parser, test->message);
        for (size_t i = 0; i < test->message->fields.count; i++)
            below(parser, test, test->message->fields.items[i]);
        tokens_expect(parser, "]");
    }
    return test;
}

static Syntax *qualified(Parser *parser)
{
    bool is_channel = tokens_at(parser, "Chn");
    Syntax *syntax = node(parser, is_channel ? SYNTAX_CHANNEL : SYNTAX_LITERAL, here(parser));
    syntax->owner = tokens_word(parser);
    tokens_expect(parser, "::");
    if (is_channel)
        syntax->left = below(parser, syntax, reference(parser, "a channel"));
    else
        syntax->name = tokens_name(parser, "an enum literal");
    return syntax;
}

static Syntax *instance_count(Parser *parser, Place place)
{
    Syntax *syntax = node(parser, SYNTAX_AT, place);
    tokens_expect(parser, "(");
    syntax->owner = tokens_name(parser, "a machine");
    tokens_expect(parser, ".");
    syntax->name = tokens_name(parser, "a node, exit or box");
    tokens_expect(parser, ")");
    return syntax;
}

static bool accept_operator(Parser *parser, Precedence level, Operator *found)
{
    for (size_t i = 0; i < operator_count; i++) {
        const Spelling *spelling = &operator_spellings[i];
        *found = (Operator)i;
        if (spelling->precedence == level &&
            (tokens_accept(parser, spelling->text) || tokens_accept(parser, spelling->sign)))
            return true;
    }
    return false;
}

static Syntax *atom(Parser *parser)
{
    Place place = here(parser);
    if (tokens_peek(parser, 0)->kind == TOKEN_NUMBER)
        return number(parser, place, false);
    if (tokens_at(parser, "true") || tokens_at(parser, "false")) {
        Syntax *syntax = node(parser, SYNTAX_BOOL, place);
        syntax->value = token_is(tokens_take(parser), "true");
        return syntax;
    }
    if (tokens_accept(parser, "none"))
        return node(parser, SYNTAX_NONE, place);
    if (tokens_accept(parser, "(")) {
        Syntax *inner = nested(parser, BINDS_OR);
        tokens_expect(parser, ")");
        return inner;
    }
    Operator call;
    if (accept_operator(parser, BINDS_ATOM, &call))
        return operation(parser, call, place, channel_argument(parser), NULL);
    if (tokens_accept(parser, "at"))
        return instance_count(parser, place);
    if (at_type(parser) && token_is(tokens_peek(parser, 1), "::"))
        return qualified(parser);
    return reference_or_test(parser);
}

static bool is_step(const Token *token)
{
    return token_is(token, "++") || token_is(token, "--");
}

static Syntax *step(Parser *parser, const Token *sign, Syntax *operand)
{
    Syntax *one = node(parser, SYNTAX_NUMBER, sign->place);
    one->value = 1;
    Operator kind = token_is(sign, "++") ? OPERATOR_ADD : OPERATOR_SUBTRACT;
    return operation(parser, kind, sign->place, operand, one);
}

static Syntax *unary(Parser *parser)
{
    if (!tokens_at(parser, "-") && !is_step(tokens_peek(parser, 0))) {
        Syntax *operand = atom(parser);
        return is_step(tokens_peek(parser, 0)) ? step(parser, tokens_take(parser), operand)
                                               : operand;
    }
    const Token *sign = tokens_take(parser);
    if (!is_step(sign) && tokens_peek(parser, 0)->kind == TOKEN_NUMBER &&
        !is_step(tokens_peek(parser, 1)))
        return number(parser, sign->place, true);
    tokens_nest(parser);
    Syntax *operand = unary(parser);
    parser->nesting--;
    return is_step(sign) ? step(parser, sign, operand)
                         : operation(parser, OPERATOR_NEGATE, sign->place, operand, NULL);
}

static Syntax *binary(Parser *parser, Precedence level)
{
    Operator sign;
    Place place = here(parser);
    if (level == BINDS_SIGN)
        return unary(parser);
    Precedence tighter = (Precedence)(level + 1);
    if (level == BINDS_NOT)
        return accept_operator(parser, level, &sign)
                   ? operation(parser, sign, place, nested(parser, level), NULL)
                   : binary(parser, tighter);
    Syntax *left = binary(parser, tighter);
    for (size_t count = 0; place = here(parser), accept_operator(parser, level, &sign); count++) {
        if (level == BINDS_COMPARISON && count > 0)
            tokens_fail(parser, place, "comparisons do not chain; join them with 'and'");
        left = operation(parser, sign, place, left, binary(parser, tighter));
    }
    return left;
}

static ActionSyntax *new_action(Parser *parser, ActionKind kind)
{
    ActionSyntax *action = ARENA_NEW(parser->arena, ActionSyntax);
    *action = (ActionSyntax){.kind = kind, .place = here(parser)};
    return action;
}

static ActionSyntax *conditional(Parser *parser)
{
    ActionSyntax *action = new_action(parser, ACTION_IF);
    if (++parser->branches > LIMIT_CHAIN)
        tokens_fail(parser, action->place,
                    arena_printf(parser->arena, "this 'if' is too long; the limit is %d branches",
                                 LIMIT_CHAIN));
    tokens_take(parser);
    action->value = binary(parser, BINDS_OR);
    action->then = block(parser);
    if (tokens_accept(parser, "else"))
        action->otherwise = tokens_at(parser, "if") ? conditional(parser) : block(parser);
    parser->branches--;
    return action;
}

static void after_subject(Parser *parser, ActionSyntax *action)
{
    if (tokens_accept(parser, ":=") || tokens_accept(parser, "=")) {
        action->value = binary(parser, BINDS_OR);
    } else if (tokens_accept(parser, "!")) {
        action->kind = ACTION_SEND;
        action->message = message_type(parser);
        if (tokens_at(parser, "<") || !action->message->type.name.text)
            message_fields(parser, action->message);
    } else if (tokens_accept(parser, "?")) {
        action->kind = at_type(parser) || tokens_at(parser, "<") ? ACTION_RECEIVE : ACTION_DROP;
        if (action->kind == ACTION_RECEIVE)
            action->message = message_fields(parser, message_type(parser));
    } else if (tokens_accept(parser, "[")) {
        action->kind = ACTION_PEEK;
        tokens_expect(parser, "?");
        tokens_expect(parser, "]");
        action->message = message_fields(parser, message_type(parser));
    } else if (is_step(tokens_peek(parser, 0))) {
        tokens_fail(parser, here(parser), "'++' and '--' change nothing; write x := x + 1");
    } else {
        tokens_unexpected(parser, "':=', '!' or '?'");
    }
}

static ActionSyntax *one_action(Parser *parser)
{
    if (tokens_at(parser, "if"))
        return conditional(parser);
    ActionSyntax *action = new_action(parser, ACTION_ASSIGN);
    if (tokens_accept(parser, "clear")) {
        action->kind = ACTION_CLEAR;
        action->subject = channel_argument(parser);
    } else {
        action->subject = reference(parser, "an action");
        after_subject(parser, action);
    }
    if (tokens_peek(parser, 0)->kind != TOKEN_END && !tokens_at(parser, ";") &&
        !tokens_at(parser, "}"))
        tokens_unexpected(parser, "';' after the action");
    return action;
}

static ActionSyntax *sequence(Parser *parser, bool in_block)
{
    ActionSyntax *first = NULL;
    ActionSyntax **link = &first;
    while (tokens_peek(parser, 0)->kind != TOKEN_END && !(in_block && tokens_at(parser, "}"))) {
        if (tokens_accept(parser, ";"))
            continue;
        size_t start = parser->position;
        ActionSyntax *action = one_action(parser);
        if (!parser->failed) {
            *link = action;
            link = &action->next;
        } else if (!in_block) {
            tokens_recover(parser, start);
        }
    }
    return first;
}

static ActionSyntax *block(Parser *parser)
{
    tokens_expect(parser, "{");
    tokens_nest(parser);
    ActionSyntax *first = sequence(parser, true);
    parser->nesting--;
    tokens_expect(parser, "}");
    return first;
}

Syntax *parse_expression(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    Syntax *syntax = binary(&parser, BINDS_OR);
    return tokens_close(&parser) ? syntax : NULL;
}

ActionSyntax *parse_actions(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    ActionSyntax *first = sequence(&parser, false);
    tokens_close(&parser);
    return first;
}

bool parse_type(Arena *arena, const YamlNode *scalar, TypeSyntax *type, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    *type = type_name(&parser);
    if (tokens_at(&parser, "["))
        tokens_fail(&parser, here(&parser), "an array is declared as {type: T, size: N}");
    if (tokens_peek(&parser, 0)->kind != TOKEN_END)
        tokens_unexpected(&parser, "the end of the type");
    return tokens_close(&parser);
}

MessageSyntax *parse_message_fields(Arena *arena, const YamlNode *scalar, bool *is_bare,
                                    Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    const Token *second = tokens_peek(&parser, 1);
    *is_bare = !tokens_at(&parser, "<") && !(at_type(&parser) && token_is(second, "<")) &&
               !(tokens_at(&parser, "Chn") && token_is(second, "["));
    MessageSyntax *message = NULL;
    if (*is_bare) {
        message = ARENA_NEW(arena, MessageSyntax);
        message->place = here(&parser);
        Syntax *field = binary(&parser, BINDS_SUM);
        ARENA_PUSH(arena, message->fields, field);
    } else {
        message = message_fields(&parser, message_type(&parser));
    }
    return tokens_close(&parser) ? message : NULL;
}

bool parse_values(Arena *arena, const YamlNode *scalar, SyntaxList *values, bool *is_list,
                  Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    bool bracketed = tokens_accept(&parser, "[");
    do {
        Syntax *value = binary(&parser, BINDS_OR);
        ARENA_PUSH(arena, *values, value);
    } while (tokens_accept(&parser, ","));
    if (bracketed)
        tokens_expect(&parser, "]");
    *is_list = bracketed || values->count > 1;
    return tokens_close(&parser);
}
