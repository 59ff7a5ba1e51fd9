// The tree: building it, looking into it and checking its shape.
#include "formats/yaml.h"

#include "support/limits.h"
#include "support/utf8.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { CUT_LOOKAHEAD = 64 }; // how many list items one cut message may have become

static YamlNode *new_node(Arena *arena, YamlKind kind, Place place)
{
    YamlNode *node = ARENA_NEW(arena, YamlNode);
    *node = (YamlNode){.kind = kind, .place = place, .text = ""};
    return node;
}

YamlNode *yaml_new_scalar(Arena *arena, Place place, const char *text)
{
    YamlNode *node = new_node(arena, YAML_SCALAR, place);
    node->length = strlen(text);
    node->text = arena_slice(arena, text, node->length);
    return node;
}

YamlNode *yaml_new_list(Arena *arena, Place place)
{
    return new_node(arena, YAML_LIST, place);
}

YamlNode *yaml_new_mapping(Arena *arena, Place place)
{
    return new_node(arena, YAML_MAPPING, place);
}

void yaml_append(Arena *arena, YamlNode *list, YamlNode *item)
{
    ARENA_PUSH(arena, *list, item);
}

void yaml_add(Arena *arena, YamlNode *mapping, YamlNode *key, YamlNode *value)
{
    size_t capacity = mapping->capacity;
    mapping->keys =
        arena_grow(arena, mapping->keys, &capacity, mapping->count + 1, sizeof(YamlNode *));
    mapping->keys[mapping->count] = key;
    yaml_append(arena, mapping, value);
}

void yaml_put(Arena *arena, YamlNode *mapping, const char *key, YamlNode *value)
{
    if (value)
        yaml_add(arena, mapping, yaml_new_scalar(arena, value->place, key), value);
}

bool yaml_claim_key(Table *keys, const YamlNode *key, Place place, Diagnostics *diagnostics)
{
    const YamlNode *first = table_get(keys, key->text);
    if (first) {
        diagnostics_error(diagnostics, place, "the key '%s' is repeated", key->text);
        diagnostics_note(diagnostics, first->place, "it first stands here");
    } else {
        table_put(keys, key->text, key);
    }
    return !first;
}

bool yaml_check_depth(size_t depth, Place place, Diagnostics *diagnostics)
{
    if (depth > LIMIT_YAML_DEPTH)
        diagnostics_error(diagnostics, place,
                          "lists and mappings are nested deeper than the limit of %d",
                          LIMIT_YAML_DEPTH);
    return depth <= LIMIT_YAML_DEPTH;
}

static size_t find_key(const YamlNode *mapping, const char *key)
{
    if (mapping && mapping->kind == YAML_MAPPING)
        for (size_t i = 0; i < mapping->count; i++)
            if (strcmp(mapping->keys[i]->text, key) == 0)
                return i;
    return SIZE_MAX;
}

YamlNode *yaml_get(const YamlNode *mapping, const char *key)
{
    size_t index = find_key(mapping, key);
    return index == SIZE_MAX ? NULL : mapping->items[index];
}

YamlNode *yaml_key(const YamlNode *mapping, const char *key)
{
    size_t index = find_key(mapping, key);
    return index == SIZE_MAX ? NULL : mapping->keys[index];
}

bool yaml_is_empty(const YamlNode *node)
{
    return node->kind == YAML_SCALAR && node->plain && node->length == 0;
}

static const char *skip_blanks(const char *at, const char *end, char quote)
{
    for (; at < end; at++) {
        if (quote == '"' && at[0] == '\\' && at[1] && strchr("\n\t ntrfv", at[1]))
            at++;
        else if (!isspace((unsigned char)*at))
            break;
    }
    return at;
}

static bool is_surrogate(const char *at, const char *second_digits)
{
    return strncasecmp(at, "\\ud", 3) == 0 && strspn(at + 3, second_digits) > 0;
}

// How many bytes of the file stand for one character of the text.
static size_t written_length(const char *at, char quote)
{
    if (quote == '"' && is_surrogate(at, "89abAB") && is_surrogate(at + 6, "cdefCDEF"))
        return 12;
    if (quote == '"' && at[0] == '\\')
        return at[1] == 'x' ? 4 : at[1] == 'u' ? 6 : at[1] == 'U' ? 10 : 2;
    if (quote == '\'' && at[0] == '\'')
        return 2;
    size_t length = 1;
    while (utf8_is_continuation(at[length]))
        length++;
    return length;
}

// Folding and indentation only change blanks, so the other characters match one to one.
Place yaml_place_after(const YamlNode *scalar, size_t offset, YamlCursor *cursor)
{
    if (scalar->offsets)
        return source_place(scalar->place.source,
                            scalar->offsets[offset < scalar->length ? offset : scalar->length]);
    if (scalar->kind != YAML_SCALAR || scalar->end == 0)
        return scalar->place;
    const Source *source = scalar->place.source;
    if (offset > scalar->length)
        offset = scalar->length;
    if (scalar->plain && scalar->end - scalar->start == scalar->length)
        return source_place(source, scalar->start + offset);

    const char *at = source->text + scalar->start;
    const char *end = source->text + scalar->end;
    char quote = *at;
    if (scalar->plain)
        quote = '\0';
    if (cursor->at)
        at = cursor->at;
    else if (!scalar->plain)
        at += quote == '|' || quote == '>' ? strcspn(at, "\n") : written_length(at, '\0');
    for (size_t i = cursor->offset; i < offset && at < end; i++) {
        if (!isspace((unsigned char)scalar->text[i]) && !utf8_is_continuation(scalar->text[i])) {
            at = skip_blanks(at, end, quote);
            at += at < end ? written_length(at, quote) : 0;
        }
    }
    *cursor = (YamlCursor){offset, at};
    if (offset < scalar->length && !isspace((unsigned char)scalar->text[offset]))
        at = skip_blanks(at, end, quote);
    return source_place(source, (size_t)(at - source->text));
}

Place yaml_place(const YamlNode *scalar, size_t offset)
{
    return yaml_place_after(scalar, offset, &(YamlCursor){0});
}

bool yaml_expect(const YamlNode *node, YamlKind kind, const char *what, Diagnostics *diagnostics)
{
    static const char *const names[] = {"a single value", "a list", "a mapping"};
    if (node->kind == kind || yaml_is_empty(node))
        return true;
    diagnostics_error(diagnostics, node->place, "%s must be %s, not %s", what, names[kind],
                      names[node->kind]);
    return false;
}

static bool is_plain_text(const YamlNode *node)
{
    return node->kind == YAML_SCALAR && node->plain && node->length > 0;
}

// A key without even a colon after it, as the `b>` of `{do: c!<a, b>}`.
static bool is_bare_key(const YamlNode *mapping, size_t index)
{
    const YamlNode *key = mapping->keys[index];
    if (!mapping->flow || !is_plain_text(key) || key->end == 0 ||
        !yaml_is_empty(mapping->items[index]))
        return false;
    const char *after = key->place.source->text + key->end;
    return after[strspn(after, " \t")] != ':';
}

// Whether a list item holds a `>` that can only end fields which an earlier item began.
static bool closes_fields(const char *text)
{
    for (text = strpbrk(text, "<>"); text && *text == '>'; text = strpbrk(text + 1, "<>")) {
        char next = text[1 + strspn(text + 1, " ")];
        if (next == '\0' || next == ';')
            return true;
    }
    return false;
}

static bool is_cut_item(const YamlNode *list, size_t index)
{
    const char *open = strrchr(list->items[index]->text, '<');
    if (!open || strchr(open, '>'))
        return false;
    for (size_t i = index + 1; i < list->count && i <= index + CUT_LOOKAHEAD; i++) {
        const YamlNode *item = list->items[i];
        if (is_plain_text(item) && closes_fields(item->text))
            return true;
        if (!is_plain_text(item) || strchr(item->text, '<'))
            break;
    }
    return false;
}

bool yaml_report_cut(const YamlNode *collection, size_t index, Diagnostics *diagnostics)
{
    if (!collection->flow || index + 1 >= collection->count ||
        !is_plain_text(collection->items[index]))
        return false;
    if (collection->kind == YAML_MAPPING ? !is_bare_key(collection, index + 1)
                                         : !is_cut_item(collection, index))
        return false;
    const YamlNode *value = collection->items[index];
    diagnostics_error(diagnostics, yaml_place(value, value->length),
                      "this comma cuts '%s' short; put the whole text in quotes", value->text);
    return true;
}

static bool is_known(const char *key, const char *const *known)
{
    for (; *known; known++)
        if (strcmp(key, *known) == 0)
            return true;
    return strcmp(key, "description") == 0;
}

static void report_unknown_key(const YamlNode *key, const char *const *known, const char *what,
                               Diagnostics *diagnostics)
{
    Suggestion suggestion = {.word = key->text};
    Buffer expected = {0};
    for (size_t i = 0; known[i]; i++) {
        suggestion_consider(&suggestion, known[i]);
        buffer_printf(&expected, "%s%s",
                      i == 0         ? "; expected "
                      : known[i + 1] ? ", "
                                     : " or ",
                      known[i]);
    }
    suggestion_consider(&suggestion, "description");
    const char *hint = suggestion.best ? suggestion_text(&suggestion) : buffer_text(&expected);
    if (key->plain && strchr(key->text, ':'))
        hint = "; put a space after the colon";
    diagnostics_error(diagnostics, key->place, "unknown key '%s' in %s%s", key->text, what, hint);
    buffer_free(&expected);
}

bool yaml_check_keys(const YamlNode *mapping, const char *const *known, const char *what,
                     Diagnostics *diagnostics)
{
    bool all_known = true;
    bool within_cut = false;
    for (size_t i = 0; mapping->kind == YAML_MAPPING && i < mapping->count; i++) {
        within_cut = within_cut && is_bare_key(mapping, i);
        if (within_cut || is_known(mapping->keys[i]->text, known))
            continue;
        all_known = false;
        within_cut = i > 0 && yaml_report_cut(mapping, i - 1, diagnostics);
        if (!within_cut)
            report_unknown_key(mapping->keys[i], known, what, diagnostics);
    }
    return all_known;
}
