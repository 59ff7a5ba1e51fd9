#include "read/tokens.h"

#include "read/advice.h"
#include "support/limits.h"

#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 60 };

Parser tokens_open(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics)
{
    return (Parser){.arena = arena, .diagnostics = diagnostics, .tokens = lexer_split(scalar)};
}

bool tokens_close(Parser *parser)
{
    if (tokens_peek(parser, 0)->kind != TOKEN_END)
        tokens_unexpected(parser, "an operator or the end of the text");
    free(parser->tokens);
    parser->tokens = NULL;
    return !parser->failed;
}

const Token *tokens_peek(const Parser *parser, size_t ahead)
{
    static const Token end = {.kind = TOKEN_END, .text = ""};
    if (parser->failed)
        return &end;
    const Token *token = &parser->tokens[parser->position];
    for (; ahead > 0 && token->kind != TOKEN_END; ahead--)
        token++;
    return token;
}

Place tokens_here(const Parser *parser)
{
    return tokens_peek(parser, 0)->place;
}

const Token *tokens_take(Parser *parser)
{
    const Token *token = tokens_peek(parser, 0);
    if (token->kind != TOKEN_END)
        parser->position++;
    return token;
}

bool tokens_at(const Parser *parser, const char *text)
{
    return token_is(tokens_peek(parser, 0), text);
}

bool tokens_accept(Parser *parser, const char *text)
{
    if (!tokens_at(parser, text))
        return false;
    parser->position++;
    return true;
}

void tokens_expect(Parser *parser, const char *text)
{
    if (!tokens_accept(parser, text))
        tokens_unexpected(parser, arena_printf(parser->arena, "'%s'", text));
}

Word tokens_word(Parser *parser)
{
    const Token *token = tokens_take(parser);
    return (Word){arena_slice(parser->arena, token->text, token->length), token->place};
}

Word tokens_name(Parser *parser, const char *wanted)
{
    if (tokens_peek(parser, 0)->kind != TOKEN_NAME)
        tokens_unexpected(parser, wanted);
    return tokens_word(parser);
}

void tokens_fail(Parser *parser, Place place, const char *message)
{
    if (!parser->failed)
        diagnostics_error(parser->diagnostics, place, "%s", message);
    parser->failed = true;
}

void tokens_unexpected(Parser *parser, const char *wanted)
{
    const Token *token = tokens_peek(parser, 0);
    int length = token->length < QUOTED_BYTES ? (int)token->length : QUOTED_BYTES;
    const char *found = token->kind == TOKEN_END
                            ? "the end of the text"
                            : arena_printf(parser->arena, "'%.*s'", length, token->text);
    tokens_fail(parser, token->place,
                arena_printf(parser->arena, "expected %s, found %s%s", wanted, found,
                             advice_for_tokens(parser->tokens, &parser->tokens[parser->position])));
}

void tokens_nest(Parser *parser)
{
    if (++parser->nesting > LIMIT_NESTING)
        tokens_fail(parser, tokens_peek(parser, 0)->place,
                    arena_printf(parser->arena, "this is nested too deeply; the limit is %d levels",
                                 LIMIT_NESTING));
}

void tokens_recover(Parser *parser, size_t start)
{
    size_t open = 0;
    size_t position = start;
    for (; parser->tokens[position].kind != TOKEN_END; position++) {
        const Token *token = &parser->tokens[position];
        if (token_is(token, "{"))
            open++;
        else if (token_is(token, "}") && open > 0)
            open--;
        else if (token_is(token, ";") && open == 0 && position >= parser->position)
            break;
    }
    parser->position = position;
    parser->failed = false;
}
