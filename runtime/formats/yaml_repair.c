#include "formats/yaml_repair.h"

#include "support/memory.h"
#include "support/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { WIDEST_TAB = 8, CURLY_BYTES = 3, FIRST_CURLY_DOUBLE = 0x201C };

// Where a block starts if a tab is one column wide, and if it is as wide as editors make it.
typedef struct {
    size_t narrow, wide;
} Indent;

typedef ARRAY(Indent) Blocks;

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static bool is_dash(const char *at)
{
    return at[0] == '-' && is_blank(at[1]);
}

static bool has_no_content(const char *line)
{
    return strchr("#\n", line[strspn(line, " \t")]) != NULL;
}

static const char *next_line(const char *line)
{
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

// Returns whether both widths agree on where the block belongs.
static bool enter_block(Blocks *open, Indent indent)
{
    for (; open->count > 0; open->count--) {
        Indent outer = open->items[open->count - 1];
        if ((outer.narrow < indent.narrow) != (outer.wide < indent.wide) ||
            (outer.narrow == indent.narrow) != (outer.wide == indent.wide))
            return false;
        if (outer.narrow < indent.narrow)
            break;
    }
    ARRAY_PUSH(*open, indent);
    return true;
}

// A block starts after the indentation, and another after each dash.
static bool enter_blocks(Blocks *open, const char *line)
{
    Indent indent = {0};
    for (const char *at = line; !is_blank(*at) || !has_no_content(at);) {
        for (; is_blank(*at); at++, indent.narrow++)
            indent.wide += *at == '\t' ? WIDEST_TAB - indent.wide % WIDEST_TAB : 1;
        if (!enter_block(open, indent))
            return false;
        if (!is_dash(at++))
            break;
        indent = (Indent){indent.narrow + 1, indent.wide + 1};
    }
    return true;
}

static bool is_alike_at_any_tab_width(const char *text)
{
    Blocks open = {0};
    bool is_alike = true;
    for (const char *line = text; is_alike && *line; line = next_line(line))
        is_alike = has_no_content(line) || enter_blocks(&open, line);
    free(open.items);
    return is_alike;
}

// The straight form of the quote that starts the text, or '\0' if none does.
static char quote_at(const char *at)
{
    uint32_t character = 0;
    if (*at == '"' || *at == '\'')
        return *at;
    if (!utf8_is_curly_quote(at))
        return '\0';
    utf8_decode(at, CURLY_BYTES, &character);
    return character >= FIRST_CURLY_DOUBLE ? '"' : '\'';
}

static const char *after_quote(const char *at)
{
    return at + (utf8_is_curly_quote(at) ? CURLY_BYTES : 1);
}

static bool ends_value(const char *at)
{
    return strchr(",]}:#\n", at[strspn(at, " \t")]) != NULL;
}

// Appends the quoted text that starts at `open`, as far as its line goes, and returns what follows.
static const char *append_quoted(const char *open, const char *end, Buffer *out)
{
    char quote = quote_at(open);
    bool is_straight = *open == quote;
    const char *inside = after_quote(open);
    const char *close = inside;
    while (close < end && (is_straight ? *close : quote_at(close)) != quote)
        close += quote == '"' && *close == '\\' && close + 1 < end ? 2 : 1;
    const char *rest = close < end ? after_quote(close) : end;
    if (close < end && ends_value(rest))
        buffer_printf(out, "%c%.*s%c", quote, (int)(close - inside), inside, quote);
    else
        buffer_append_bytes(out, open, (size_t)(rest - open));
    return rest;
}

static void append_content(const char *at, const char *end, Buffer *out)
{
    bool starts_value = true;
    while (at < end) {
        if (starts_value && quote_at(at)) {
            at = append_quoted(at, end, out);
            starts_value = false;
        } else {
            starts_value = is_blank(*at) ? starts_value : strchr(":[{,", *at) != NULL;
            buffer_append_char(out, *at++);
        }
    }
}

void yaml_repair(const char *text, Buffer *repaired)
{
    bool may_indent = is_alike_at_any_tab_width(text);
    for (const char *line = text; *line; line = next_line(line)) {
        bool replaces_tabs = may_indent || has_no_content(line);
        const char *at = line;
        for (; is_blank(*at) || is_dash(at); at++)
            buffer_append_bytes(repaired, *at == '\t' && replaces_tabs ? " " : at, 1);
        append_content(at, next_line(line), repaired);
    }
}
