// Goes through the lines and follows just enough of YAML to know where a value starts, and which
// lines carry on a text from above. Only what stands before or around a text is ever changed.
#include "formats/yaml_repair.h"

#include "support/memory.h"
#include "support/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { WIDEST_TAB = 8, CURLY_BYTES = 3 };

// Where a block starts if a tab is one column wide, and if it is as wide as editors make it.
typedef struct {
    size_t narrow, wide;
} Indent;

typedef ARRAY(Indent) Blocks;

typedef enum { TEXT_NONE, TEXT_PLAIN, TEXT_BLOCK } OpenText;

// What a line leaves to the next.
typedef struct {
    Buffer *out;
    size_t brackets; // that are open
    char quote;      // that is open, or '\0'
    OpenText text;
    size_t owner;  // the column of the last key or dash; its text goes on in lines to the right
    size_t margin; // of a block text, once its first line has told
} Repair;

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

static const char *after_quote(const char *at)
{
    return at + (utf8_is_curly_quote(at) ? CURLY_BYTES : 1);
}

static bool is_break(const char *at)
{
    return strchr(" \t\n", *at) != NULL;
}

// Copies the rest of a text in straight quotes, as far as its line goes, and returns what follows.
static const char *copy_quoted(Repair *repair, const char *at, const char *end)
{
    const char *start = at;
    for (; at < end && repair->quote; at++) {
        if (at + 1 < end && (repair->quote == '"' ? *at == '\\' : *at == '\'' && at[1] == '\''))
            at++;
        else if (*at == repair->quote)
            repair->quote = '\0';
    }
    buffer_append_bytes(repair->out, start, (size_t)(at - start));
    return at;
}

// If the curly quotes that open here go around a whole value, appends it with straight ones and
// returns what follows. Else returns NULL.
static const char *straighten(Repair *repair, const char *open, const char *end)
{
    char quote = utf8_straight_quote(open);
    const char *inside = after_quote(open), *close = inside;
    while (close < end && utf8_straight_quote(close) != quote)
        close += quote == '"' && *close == '\\' && close + 1 < end ? 2 : 1;
    if (close >= end)
        return NULL;
    const char *rest = after_quote(close), *next = rest + strspn(rest, " \t");
    if (!strchr(repair->brackets ? ",]}:#\n" : ":#\n", *next))
        return NULL;
    buffer_printf(repair->out, "%c%.*s%c", quote, (int)(close - inside), inside, quote);
    return rest;
}

// Appends a quoted text, an anchor, a comment or else one byte, and returns what follows.
static const char *append_piece(Repair *repair, const char *at, const char *end, bool follows_blank)
{
    if (repair->quote)
        return copy_quoted(repair, at, end);
    bool starts_value = repair->text == TEXT_NONE;
    const char *rest = starts_value && utf8_is_curly_quote(at) ? straighten(repair, at, end) : NULL;
    if (rest)
        return rest;
    rest = at + 1;
    if (*at == '#' && follows_blank) {
        rest = end;
    } else if (starts_value && (*at == '"' || *at == '\'')) {
        repair->quote = *at;
    } else if (starts_value && *at == '&') {
        rest = at + strcspn(at, " \t\n,]}");
    } else if (starts_value && !repair->brackets && (*at == '|' || *at == '>')) {
        size_t digit = strcspn(at, "123456789 \t\n");
        repair->margin = is_break(at + digit) ? 0 : repair->owner + (size_t)(at[digit] - '0');
        repair->text = TEXT_BLOCK;
        rest = end;
    } else if ((starts_value || repair->brackets) && strchr("[{]},", *at)) {
        repair->brackets += *at == '[' || *at == '{';
        repair->brackets -= repair->brackets && (*at == ']' || *at == '}');
        repair->text = TEXT_NONE;
    } else if (*at == ':' && (starts_value || is_break(rest))) {
        repair->text = TEXT_NONE;
    } else if (!is_break(at)) {
        repair->text = TEXT_PLAIN;
    }
    buffer_append_bytes(repair->out, at, (size_t)(rest - at));
    return rest;
}

// A block text is indented with spaces or with tabs, and a tab after those spaces is part of it.
static size_t margin_of(Repair *repair, const char *line)
{
    size_t blanks = strspn(line, " \t");
    if (!repair->margin && !is_break(line + blanks)) {
        size_t spaces = strspn(line + repair->owner, " ");
        repair->margin = spaces ? repair->owner + spaces : blanks;
    }
    return repair->margin && repair->margin < blanks ? repair->margin : blanks;
}

static void append_line(Repair *repair, const char *line, bool replaces_tabs)
{
    const char *end = next_line(line), *start = line + strspn(line, " \t");
    bool is_within = repair->brackets || repair->quote;
    if (!is_within && !is_break(start) && (size_t)(start - line) <= repair->owner)
        repair->text = TEXT_NONE;
    if (repair->text == TEXT_BLOCK)
        start = line + margin_of(repair, line);
    while (!is_within && !repair->text && strchr("-?:", *start) && *start && is_break(start + 1)) {
        repair->owner = (size_t)(start - line);
        start += 1 + strspn(start + 1, " \t");
    }
    for (const char *at = line; at < start; at++)
        buffer_append_bytes(repair->out, *at == '\t' && replaces_tabs ? " " : at, 1);
    if (repair->text == TEXT_BLOCK) {
        buffer_append_bytes(repair->out, start, (size_t)(end - start));
        return;
    }
    for (const char *at = start; at < end;) {
        if (*at == ':' && is_break(at + 1) && !repair->brackets && !repair->quote)
            repair->owner = (size_t)(start - line);
        at = append_piece(repair, at, end, at == line || is_blank(at[-1]));
    }
}

void yaml_repair(const char *text, Buffer *repaired)
{
    bool may_indent = is_alike_at_any_tab_width(text);
    Repair repair = {.out = repaired};
    for (const char *line = text; *line; line = next_line(line))
        append_line(&repair, line, may_indent || has_no_content(line));
}
