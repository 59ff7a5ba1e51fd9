// A parser's position in its tokens. After an error it shows only TOKEN_END and reports no more,
// so that the grammar's functions run out without checking for failure.
#ifndef DSTM_READ_TOKENS_H
#define DSTM_READ_TOKENS_H

#include "read/lexer.h"
#include "read/syntax.h"
#include "support/table.h"

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Table *types; // the declared ones, by name; may be NULL
    Token *tokens;
    size_t position;
    unsigned nesting, branches;
    bool failed;
} Parser;

Parser tokens_open(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics);
// Reports what is left over. Returns whether all went well.
bool tokens_close(Parser *parser);

const Token *tokens_peek(const Parser *parser, size_t ahead);
const Token *tokens_take(Parser *parser);
bool tokens_at(const Parser *parser, const char *text);
bool tokens_accept(Parser *parser, const char *text);
void tokens_expect(Parser *parser, const char *text);
// Takes any token as a word.
Word tokens_word(Parser *parser);
Place tokens_here(const Parser *parser);
Word tokens_name(Parser *parser, const char *wanted);

void tokens_fail(Parser *parser, Place place, const char *message);
void tokens_unexpected(Parser *parser, const char *wanted);
// Counts one more level of nesting, which the caller takes off again.
void tokens_nest(Parser *parser);
// After an error in the action that began at `start`, goes on behind that action.
void tokens_recover(Parser *parser, size_t start);

#endif
