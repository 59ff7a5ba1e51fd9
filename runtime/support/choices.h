// A few words as one text, "a|b|c", which is also how the help shows them.
#ifndef DSTM_SUPPORT_CHOICES_H
#define DSTM_SUPPORT_CHOICES_H

#include <stdbool.h>
#include <string.h>
#include <strings.h>

// The word's position, or -1. `compare` is strncmp or strncasecmp.
static inline int choices_find(const char *choices, const char *word,
                               int (*compare)(const char *, const char *, size_t))
{
    for (int position = 0; *choices; position++) {
        size_t length = strcspn(choices, "|");
        if (compare(choices, word, length) == 0 && word[length] == '\0')
            return position;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

static inline bool choices_have(const char *choices, const char *word)
{
    return choices_find(choices, word, strncmp) >= 0;
}

static inline bool choices_have_in_any_case(const char *choices, const char *word)
{
    return choices_find(choices, word, strncasecmp) >= 0;
}

#endif
