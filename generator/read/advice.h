// How we say what people bring along from other languages.
#ifndef DSTM_READ_ADVICE_H
#define DSTM_READ_ADVICE_H

#include "read/lexer.h"

// These give "; write ...", to append to an error, or "".

// For a text that the grammar refuses at the token `failed`.
const char *advice_for_tokens(const Token *first, const Token *failed);
// For a name that nothing declares.
const char *advice_for_word(const char *word);

#endif
