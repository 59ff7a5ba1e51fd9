// The words and signs of expressions and actions.
#ifndef DSTM_READ_LEXER_H
#define DSTM_READ_LEXER_H

#include "formats/yaml.h"

typedef enum {
    TOKEN_END,
    TOKEN_NAME,
    TOKEN_KEYWORD,
    TOKEN_NUMBER,
    TOKEN_DURATION,
    TOKEN_SIGN,
    TOKEN_INVALID
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *text; // points into the scalar
    size_t length;
    Place place;
} Token;

// The caller frees the result, whose last token is TOKEN_END.
Token *lexer_split(const YamlNode *scalar);

bool token_is(const Token *token, const char *text);
// The milliseconds in a unit such as "min"; 0 if it is none.
int64_t lexer_unit(const char *text, size_t length);
bool lexer_is_reserved(const char *text, size_t length);
// Whether the text has the form of a name. It may still be reserved.
bool lexer_is_word(const char *text);
bool lexer_is_space(char character);

#endif
