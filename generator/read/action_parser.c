// Actions, by recursive descent.
#include "read/grammar.h"
#include "read/parser.h"

static ActionSyntax *block(Parser *parser);

static ActionSyntax *new_action(Parser *parser, ActionKind kind)
{
    ActionSyntax *action = ARENA_NEW(parser->arena, ActionSyntax);
    *action = (ActionSyntax){.kind = kind, .place = tokens_here(parser)};
    return action;
}

static ActionSyntax *conditional(Parser *parser)
{
    ActionSyntax *action = new_action(parser, ACTION_IF);
    grammar_begin_branch(parser);
    tokens_take(parser);
    action->value = grammar_expression(parser);
    action->then = block(parser);
    if (tokens_accept(parser, "else"))
        action->otherwise = tokens_at(parser, "if") ? conditional(parser) : block(parser);
    parser->branches--;
    return action;
}

static void after_subject(Parser *parser, ActionSyntax *action)
{
    if (tokens_accept(parser, ":=") || tokens_accept(parser, "=")) {
        action->value = grammar_expression(parser);
    } else if (tokens_accept(parser, "!")) {
        action->kind = ACTION_SEND;
        action->message = grammar_message_type(parser);
        if (tokens_at(parser, "<") || !action->message->type.name.text)
            grammar_message_fields(parser, action->message);
    } else if (tokens_accept(parser, "?")) {
        action->kind =
            grammar_at_type(parser) || tokens_at(parser, "<") ? ACTION_RECEIVE : ACTION_DROP;
        if (action->kind == ACTION_RECEIVE)
            action->message = grammar_message_fields(parser, grammar_message_type(parser));
    } else if (tokens_accept(parser, "[")) {
        action->kind = ACTION_PEEK;
        tokens_expect(parser, "?");
        tokens_expect(parser, "]");
        action->message = grammar_message_fields(parser, grammar_message_type(parser));
    } else if (tokens_at(parser, "++") || tokens_at(parser, "--")) {
        tokens_fail(parser, tokens_here(parser), "'++' and '--' change nothing; write x := x + 1");
    } else if (tokens_at(parser, ".")) {
        tokens_fail(parser, tokens_here(parser),
                    "a field cannot be changed; send a whole message, as in c!<a, b>");
    } else {
        tokens_unexpected(parser, "':=', '!' or '?'");
    }
}

// `let` and `for` are names too, but no other action starts with two names.
static bool at_word_and_name(const Parser *parser, const char *word)
{
    return tokens_at(parser, word) && tokens_peek(parser, 1)->kind == TOKEN_NAME;
}

static ActionSyntax *loop(Parser *parser)
{
    ActionSyntax *action = new_action(parser, ACTION_FOR);
    action->subject = grammar_binder(parser);
    action->then = block(parser);
    return action;
}

static void definition(Parser *parser, ActionSyntax *action)
{
    action->kind = ACTION_LET;
    tokens_take(parser);
    action->subject = grammar_reference(parser, "a name");
    if (action->subject->left)
        tokens_fail(parser, action->subject->place, "'let' names one value, not an array");
    if (!tokens_accept(parser, "="))
        tokens_expect(parser, ":=");
    action->value = grammar_expression(parser);
}

static ActionSyntax *one_action(Parser *parser)
{
    if (tokens_at(parser, "if"))
        return conditional(parser);
    if (at_word_and_name(parser, "for"))
        return loop(parser);
    ActionSyntax *action = new_action(parser, ACTION_ASSIGN);
    if (at_word_and_name(parser, "let")) {
        definition(parser, action);
    } else if (tokens_at(parser, "for") && token_is(tokens_peek(parser, 1), "(")) {
        tokens_fail(parser, action->place, "a loop is written for i in 0..N - 1 { ... }");
    } else if (grammar_at_call(parser)) {
        action->kind = ACTION_CALL;
        action->value = grammar_call(parser);
    } else if (tokens_accept(parser, "clear")) {
        action->kind = ACTION_CLEAR;
        action->subject = grammar_channel_argument(parser);
    } else {
        action->subject = grammar_reference(parser, "an action");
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

ActionSyntax *parse_actions(Arena *arena, const YamlNode *scalar, const Table *types,
                            Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    parser.types = types;
    ActionSyntax *first = sequence(&parser, false);
    tokens_close(&parser);
    return first;
}
