#include "read/lexer.h"

#include "support/utf8.h"

#include <string.h>

static const char DIGITS[] = "0123456789";

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static size_t word_length(const char *text)
{
    const char *end = text;
    while ((*end >= 'a' && *end <= 'z') || (*end >= 'A' && *end <= 'Z') || *end == '_' ||
           is_digit(*end))
        end++;
    return (size_t)(end - text);
}

bool lexer_is_space(char character)
{
    return character == ' ' || character == '\t' || character == '\n' || character == '\r';
}

bool lexer_is_word(const char *text)
{
    return text[0] != '\0' && !is_digit(text[0]) && text[word_length(text)] == '\0';
}

bool lexer_is_reserved(const char *text, size_t length)
{
    static const char *const reserved[] = {"true", "false",   "none", "and",  "or",    "not",
                                           "if",   "else",    "len",  "full", "empty", "clear",
                                           "at",   "initial", "Int",  "Bool", "Chn",   "_"};
    for (size_t i = 0; i < COUNT_OF(reserved); i++)
        if (strlen(reserved[i]) == length && memcmp(reserved[i], text, length) == 0)
            return true;
    return false;
}

bool token_is(const Token *token, const char *text)
{
    return token->text[0] == text[0] && token->length == strlen(text) &&
           memcmp(token->text, text, token->length) == 0;
}

int64_t lexer_unit(const char *text, size_t length)
{
    static const char *const units[] = {"ms", "s", "min", "h"};
    static const int64_t milliseconds[] = {1, 1000, 60000, 3600000};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (token_is(&(Token){.text = text, .length = length}, units[i]))
            return milliseconds[i];
    return 0;
}

static Token scan_number(const char *text)
{
    // 0x10 and 1.5 stay whole, so that an error can quote them.
    size_t length = word_length(text);
    if (text[length] == '.' && is_digit(text[length + 1]))
        length += 1 + word_length(text + length + 1);
    size_t digits = strspn(text, DIGITS);
    TokenKind kind = digits == length                             ? TOKEN_NUMBER
                     : lexer_unit(text + digits, length - digits) ? TOKEN_DURATION
                                                                  : TOKEN_INVALID;
    return (Token){.kind = kind, .length = length};
}

static Token scan(const char *text)
{
    static const char *const pairs[] = {
        "||", "&&", "==", "!=", "<=", ">=", "++", "--", ":=", "::", ".."};
    if (is_digit(*text))
        return scan_number(text);
    size_t length = word_length(text);
    if (length > 0)
        return (Token){.kind = lexer_is_reserved(text, length) ? TOKEN_KEYWORD : TOKEN_NAME,
                       .length = length};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (text[0] == pairs[i][0] && text[1] == pairs[i][1])
            return (Token){.kind = TOKEN_SIGN, .length = 2};
    if (*text != '\0' && strchr("!=<>+-*/%()[]{}?,;.", *text))
        return (Token){.kind = TOKEN_SIGN, .length = 1};
    length = 1;
    while (utf8_is_continuation(text[length]))
        length++;
    return (Token){.kind = TOKEN_INVALID, .length = length};
}

Token *lexer_split(const YamlNode *scalar)
{
    ARRAY(Token) tokens = {0};
    YamlCursor cursor = {0};
    size_t end = 0;
    for (size_t offset = 0; offset < scalar->length;) {
        if (lexer_is_space(scalar->text[offset])) {
            offset++;
            continue;
        }
        Token token = scan(scalar->text + offset);
        token.text = scalar->text + offset;
        token.place = yaml_place_after(scalar, offset, &cursor);
        token.place.bytes = (uint32_t)token.length;
        ARRAY_PUSH(tokens, token);
        end = offset += token.length;
    }
    ARRAY_PUSH(tokens, (Token){TOKEN_END, "", 0, yaml_place_after(scalar, end, &cursor)});
    return tokens.items;
}
