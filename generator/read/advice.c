#include "read/advice.h"

#include "support/utf8.h"

#include <ctype.h>
#include <string.h>

static const struct {
    const char *spellings; // each between blanks
    const char *advice;
} FOREIGN[] = {
    {" += -= *= /= %= |= &= ", "; write it out, as in x := x + 1"},
    {" forall foreach every ",
     "; write all(x[i] > 0 for i in 0..N - 1), or for i in 0..N - 1 { ... }"},
    {" exists some ", "; write any(x[i] > 0 for i in 0..N - 1)"},
    {" while until repeat loop ", "; a loop is written for i in 0..N - 1 { ... }"},
    {" range ", "; a domain is written 0..N - 1"},
    {" then endif fi ite ", "; write if a { ... } else { ... }"},
    {" elif elsif elseif ", "; write 'else if'"},
    {" switch case match ", "; write if a { ... } else if b { ... }"},
    {" var int bool const local ", "; write let x := 0"},
    {" return ", "; a function gives its result as its 'value'"},
    {" -> => ", "; write 'implies'"},
    {" <> ", "; write '!='"},
    {" mod ", "; write '%'"},
    {" div ", "; write '/', which truncates"},
    {" xor ", "; write a != b"},
    {" ^ ** pow ", "; there are no powers, so write a * a; for 'xor' write a != b"},
    {" & ", "; write '&&' or 'and'"},
    {" | ", "; write '||' or 'or'"},
    {" length size sizeof ", "; write len(...)"},
    {" always eventually next within possibly fired ",
     "; operators over time are not for expressions"},
};

static const char *look_up(const char *text, size_t length)
{
    for (size_t i = 0; length > 0 && i < COUNT_OF(FOREIGN); i++) {
        for (const char *at = FOREIGN[i].spellings + 1; *at; at += strcspn(at, " ") + 1)
            if (strcspn(at, " ") == length && memcmp(at, text, length) == 0)
                return FOREIGN[i].advice;
    }
    return "";
}

const char *advice_for_word(const char *word)
{
    return look_up(word, strlen(word));
}

// A foreign sign is two of our tokens.
static const char *for_spelling(const Token *token)
{
    bool is_pair = token->kind != TOKEN_NAME && token->length == 1 && token->text[1] != '\0';
    const char *advice = is_pair ? look_up(token->text, 2) : "";
    return *advice ? advice : look_up(token->text, token->length);
}

static bool has_question_and_colon(const Token *token)
{
    bool has_question = false;
    for (; token->kind != TOKEN_END; token++) {
        if (has_question && token_is(token, ":"))
            return true;
        has_question |= token_is(token, "?");
    }
    return false;
}

const char *advice_for_tokens(const Token *first, const Token *failed)
{
    if (failed->kind == TOKEN_INVALID && isdigit((unsigned char)failed->text[0]))
        return memchr(failed->text, '.', failed->length)
                   ? "; numbers are whole, so take a smaller unit: 15 tenths, or 1500ms"
                   : "; a number has decimal digits only, and a duration ends in ms, s, min or h";
    if (failed > first && failed[-1].kind == TOKEN_NUMBER &&
        lexer_unit(failed->text, failed->length))
        return "; a duration has no blank before its unit, as in 30s";
    if (utf8_is_curly_quote(failed->text))
        return "; YAML needs straight quotes";
    if (has_question_and_colon(first))
        return "; in place of a ? b : c, write if a { b } else { c }";
    // The grammar takes a foreign word for a name, and so fails only after it.
    for (const Token *token = failed; token >= first && failed - token < 4; token--)
        if (*for_spelling(token))
            return for_spelling(token);
    if (token_is(failed, "in"))
        return "; write any(x == i for i in 0..N - 1), or all(...)";
    return token_is(failed, ":=") ? "; an assignment is an action of its own" : "";
}
