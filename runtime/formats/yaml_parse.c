// From libyaml's events to the tree.
#include "formats/yaml.h"

#include "formats/json.h"
#include "formats/yaml_repair.h"
#include "support/limits.h"
#include "support/path.h"
#include "support/utf8.h"

#include <string.h>
#include <yaml.h>

#define QUOTE_TAG "YAML takes an unquoted '!' for a tag; put the text in quotes"

// What a node amounts to with its aliases written out.
typedef struct {
    size_t nodes, bytes, depth;
} Extent;

typedef struct {
    YamlNode *node;
    Extent extent;
} Parsed;

typedef struct {
    Arena *arena;
    const Source *source;
    const char *input; // the source's text, or its repair
    Diagnostics *diagnostics;
    yaml_parser_t parser;
    yaml_event_t event;
    Table anchors; // of Parsed
    Extent aliased;
    size_t depth, flow_depth;
    YamlNode *unfinished; // after an error: the outermost node that reading has given up on
} YamlReader;

static size_t offset_of(const YamlReader *reader, yaml_mark_t mark)
{
    return source_character_offset(reader->source, mark.index);
}

static Place event_place(const YamlReader *reader)
{
    return source_place(reader->source, offset_of(reader, reader->event.start_mark));
}

// The '!' that starts a value on the line before `at`, or NULL.
static const char *find_tag(const char *line, const char *at)
{
    char before = ':';
    for (const char *next = line; next <= at && *next; next++) {
        if (*next == '"' || *next == '\'')
            return NULL;
        if (*next == '!' && strchr(":-[{,", before))
            return next;
        if (*next != ' ')
            before = *next;
    }
    return NULL;
}

static const char *find_curly_quote(const char *line)
{
    for (; *line && *line != '\n'; line++)
        if (utf8_is_curly_quote(line))
            return line;
    return NULL;
}

// libyaml says what it expected. This guesses the cause, from the mistakes that models invite.
static const char *find_cause(const YamlReader *reader, const char *line, const char *at)
{
    const char *problem = reader->parser.problem;
    if (*at == '\t' || line[strspn(line, " ")] == '\t' || strstr(problem, "tab character"))
        return "the structure may depend on how wide a tab is; indent with spaces";
    if (find_curly_quote(line))
        return "curly quotes do not quote in YAML; use straight quotes";
    const char *question = memchr(line, '?', (size_t)(at - line));
    if (question && question > line && question[-1] == ' ' && (*at == ':' || *at == '?'))
        return "in place of a ? b : c, write if a { b } else { c }, in quotes within [...] or "
               "{...}";
    if (reader->flow_depth && *at && strchr("?[{:", *at))
        return "within [...] or {...}, put text that holds any of ? [ ] { } , in quotes";
    if (strstr(problem, "mapping values are not allowed"))
        return "check the indentation, and put text that holds ': ' in quotes";
    if (strstr(problem, "cannot start any token") || strstr(problem, "alphabetic or numeric"))
        return "put text that starts with a symbol in quotes";
    if (strstr(problem, "expected key") || strstr(problem, "expected '-'"))
        return line + strspn(line, " ") == at ? "check the indentation"
                                              : "put the whole text in quotes";
    return NULL;
}

static Place input_place(const YamlReader *reader, const char *at)
{
    size_t character = utf8_count(reader->input, (size_t)(at - reader->input));
    return source_place(reader->source, source_character_offset(reader->source, character));
}

static void report_syntax_error(YamlReader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        memory_exhausted();
    if (parser->error == YAML_READER_ERROR) {
        diagnostics_error(reader->diagnostics,
                          input_place(reader, reader->input + parser->problem_offset), "%s",
                          parser->problem);
        return;
    }
    Source input = {.text = reader->input, .length = strlen(reader->input)};
    const char *at = input.text + source_character_offset(&input, parser->problem_mark.index);
    const char *line = at;
    while (line > input.text && line[-1] != '\n')
        line--;
    const char *tag = find_tag(line, at);
    if (tag) {
        diagnostics_error(reader->diagnostics, input_place(reader, tag), QUOTE_TAG);
        return;
    }
    const char *cause = find_cause(reader, line, at);
    Place place = input_place(reader, at);
    diagnostics_error(reader->diagnostics, place, "invalid YAML: %s%s%s", parser->problem,
                      cause ? "; " : "", cause ? cause : "");
    Place context = source_place(reader->source, offset_of(reader, parser->context_mark));
    if (parser->context && context.line != place.line)
        diagnostics_note(reader->diagnostics, context, "%s that starts here", parser->context);
}

static bool next_event(YamlReader *reader)
{
    yaml_event_delete(&reader->event);
    if (yaml_parser_parse(&reader->parser, &reader->event))
        return true;
    report_syntax_error(reader);
    return false;
}

static bool within_depth(YamlReader *reader, size_t more)
{
    return yaml_check_depth(reader->depth + more, event_place(reader), reader->diagnostics);
}

static Parsed read_alias(YamlReader *reader)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const Parsed *anchor = table_get(&reader->anchors, name);
    if (!anchor) {
        diagnostics_error(reader->diagnostics, event_place(reader),
                          "no anchor '&%s' is complete before this alias", name);
        return (Parsed){0};
    }
    reader->aliased.nodes += anchor->extent.nodes;
    reader->aliased.bytes += anchor->extent.bytes;
    if (reader->aliased.nodes > LIMIT_ALIAS_NODES || reader->aliased.bytes > LIMIT_ALIAS_BYTES) {
        diagnostics_error(reader->diagnostics, event_place(reader),
                          "aliases expand past the limit of %d values or %d MiB", LIMIT_ALIAS_NODES,
                          LIMIT_ALIAS_BYTES >> 20);
        return (Parsed){0};
    }
    return within_depth(reader, anchor->extent.depth) ? *anchor : (Parsed){0};
}

static Parsed read_scalar(YamlReader *reader)
{
    const yaml_event_t *event = &reader->event;
    const char *written = reader->source->text;
    size_t start = offset_of(reader, event->start_mark);
    size_t end = offset_of(reader, event->end_mark);
    if (event->data.scalar.anchor && written[start] == '&') {
        start += 1 + strlen((const char *)event->data.scalar.anchor);
        while (start < end && strchr(" \t\n", written[start]))
            start++;
    }
    YamlNode *node = yaml_new_scalar(reader->arena, source_place(reader->source, start),
                                     (const char *)event->data.scalar.value);
    node->plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    node->flow = reader->flow_depth > 0;
    node->start = start;
    node->end = end;
    node->place.bytes = (uint32_t)(end - start);
    if (node->length != event->data.scalar.length)
        diagnostics_error(reader->diagnostics, node->place, "text may not hold a zero character");
    // A slip such as a trailing comma makes JSON into YAML, but must not change what `null` means.
    if (node->plain && node->flow && strcmp(node->text, "null") == 0 &&
        path_has_extension(reader->source->path, ".json")) {
        node->text = "";
        node->length = 0;
    }
    if (event->data.scalar.tag) {
        diagnostics_error(reader->diagnostics, node->place, QUOTE_TAG);
        node->length = end - start;
        node->text = arena_slice(reader->arena, written + start, node->length);
        node->plain = true;
    }
    return (Parsed){node, {.nodes = 1, .bytes = node->length}};
}

// Curly quotes around a value would silently become part of it, or let a comma cut it.
static void check_quotes(YamlReader *reader, const YamlNode *node, bool is_prose)
{
    if (!node->plain || !utf8_is_curly_quote(node->text))
        return;
    const char *next = find_curly_quote(node->text + 1);
    if (next ? !is_prose && utf8_count(next, strlen(next)) == 1 : node->flow || !is_prose)
        diagnostics_error(reader->diagnostics, node->place,
                          "curly quotes do not quote in YAML; use straight quotes");
}

static bool is_merge_key(const YamlNode *key)
{
    return key->plain && strcmp(key->text, "<<") == 0;
}

// `<<: *defaults` gives a mapping the entries that it does not have itself.
static void merge(YamlReader *reader, YamlNode *mapping, Table *keys, YamlNode *defaults)
{
    size_t count = defaults->kind == YAML_LIST ? defaults->count : 1;
    for (size_t i = 0; i < count; i++) {
        const YamlNode *from = defaults->kind == YAML_LIST ? defaults->items[i] : defaults;
        if (!yaml_expect(from, YAML_MAPPING, "what '<<' merges", reader->diagnostics))
            continue;
        for (size_t k = 0; k < from->count; k++)
            if (!table_put(keys, from->keys[k]->text, from->keys[k]))
                yaml_add(reader->arena, mapping, from->keys[k], from->items[k]);
    }
}

static Parsed read_node(YamlReader *reader);

static YamlNode *read_child(YamlReader *reader, Extent *parent)
{
    reader->unfinished = NULL;
    Parsed child = read_node(reader);
    parent->nodes += child.extent.nodes;
    parent->bytes += child.extent.bytes;
    if (parent->depth <= child.extent.depth)
        parent->depth = child.extent.depth + 1;
    if (child.node)
        reader->unfinished = child.node;
    return child.node && next_event(reader) ? child.node : NULL;
}

static bool read_items(YamlReader *reader, Parsed *list)
{
    while (reader->event.type != YAML_SEQUENCE_END_EVENT) {
        YamlNode *item = read_child(reader, &list->extent);
        if (!item && reader->unfinished)
            yaml_append(reader->arena, list->node, reader->unfinished);
        if (!item)
            return false;
        check_quotes(reader, item, false);
        yaml_append(reader->arena, list->node, item);
    }
    return true;
}

static bool accept_key(YamlReader *reader, Table *keys, const YamlNode *key, Place place)
{
    if (key->kind != YAML_SCALAR) {
        diagnostics_error(reader->diagnostics, place,
                          "a key must be text; put text that holds [ or { in quotes");
        return false;
    }
    check_quotes(reader, key, false);
    return yaml_claim_key(keys, key, place, reader->diagnostics);
}

static bool read_entries(YamlReader *reader, Parsed *mapping, Table *keys)
{
    YamlNode *defaults = NULL;
    while (reader->event.type != YAML_MAPPING_END_EVENT) {
        Place place = event_place(reader);
        YamlNode *key = read_child(reader, &mapping->extent);
        if (!key)
            return false;
        bool accepted = accept_key(reader, keys, key, place);
        YamlNode *value = read_child(reader, &mapping->extent);
        if (!value && accepted && reader->unfinished)
            yaml_add(reader->arena, mapping->node, key, reader->unfinished);
        if (!value)
            return false;
        check_quotes(reader, value, strcmp(key->text, "description") == 0);
        if (accepted && is_merge_key(key))
            defaults = value;
        else if (accepted)
            yaml_add(reader->arena, mapping->node, key, value);
    }
    if (defaults)
        merge(reader, mapping->node, keys, defaults);
    return true;
}

static Parsed read_collection(YamlReader *reader, YamlNode *node, bool flow, bool tagged)
{
    if (!within_depth(reader, 1))
        return (Parsed){0};
    if (tagged)
        diagnostics_error(reader->diagnostics, node->place, QUOTE_TAG);
    Parsed parsed = {node, {.nodes = 1, .depth = 1}};
    Table keys = {0};
    node->flow = flow;
    node->start = offset_of(reader, reader->event.start_mark);
    reader->depth++;
    reader->flow_depth += flow;
    bool ok =
        next_event(reader) && (node->kind == YAML_LIST ? read_items(reader, &parsed)
                                                       : read_entries(reader, &parsed, &keys));
    node->end = offset_of(reader, reader->event.end_mark);
    node->place.bytes = ok ? (uint32_t)(node->end - node->start) : 0;
    reader->unfinished = node;
    reader->depth--;
    reader->flow_depth -= flow;
    table_free(&keys);
    return ok ? parsed : (Parsed){0};
}

static const char *copy_anchor(YamlReader *reader, const yaml_char_t *anchor)
{
    return anchor ? arena_text(reader->arena, (const char *)anchor) : NULL;
}

// Starts at the node's first event and stops at its last.
static Parsed read_node(YamlReader *reader)
{
    const yaml_event_t *event = &reader->event;
    const char *anchor = NULL;
    Parsed parsed = {0};
    if (event->type == YAML_ALIAS_EVENT) {
        parsed = read_alias(reader);
    } else if (event->type == YAML_SCALAR_EVENT) {
        anchor = copy_anchor(reader, event->data.scalar.anchor);
        parsed = read_scalar(reader);
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        anchor = copy_anchor(reader, event->data.sequence_start.anchor);
        parsed = read_collection(reader, yaml_new_list(reader->arena, event_place(reader)),
                                 event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE,
                                 event->data.sequence_start.tag != NULL);
    } else if (event->type == YAML_MAPPING_START_EVENT) {
        anchor = copy_anchor(reader, event->data.mapping_start.anchor);
        parsed = read_collection(reader, yaml_new_mapping(reader->arena, event_place(reader)),
                                 event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE,
                                 event->data.mapping_start.tag != NULL);
    } else {
        diagnostics_error(reader->diagnostics, event_place(reader),
                          "invalid YAML: expected a value");
    }
    if (anchor && parsed.node)
        table_put(&reader->anchors, anchor, arena_copy(reader->arena, &parsed, 1, sizeof parsed));
    return parsed;
}

// Empty documents, as a closing `---` makes one, do not count.
static YamlNode *read_stream(YamlReader *reader)
{
    YamlNode *root = yaml_new_scalar(reader->arena, source_place(reader->source, 0), "");
    root->plain = true;
    while (next_event(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return root;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        Place place = event_place(reader);
        YamlNode *node = next_event(reader) ? read_node(reader).node : NULL;
        if (!node)
            break;
        if (yaml_is_empty(node))
            continue;
        if (!yaml_is_empty(root)) {
            diagnostics_error(reader->diagnostics, place,
                              "a second YAML document starts here; a file holds one");
            break;
        }
        root = node;
    }
    return NULL;
}

static YamlNode *parse(Arena *arena, const Source *source, const char *input, bool salvages,
                       Diagnostics *diagnostics)
{
    YamlReader reader = {
        .arena = arena, .source = source, .input = input, .diagnostics = diagnostics};
    if (!yaml_parser_initialize(&reader.parser))
        memory_exhausted();
    yaml_parser_set_encoding(&reader.parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)input, strlen(input));
    YamlNode *root = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    table_free(&reader.anchors);
    return root || !salvages ? root : reader.unfinished;
}

// The content tells the format. If both readers fail, the name chooses whose error it is.
// What is right as it stands is never repaired.
YamlNode *yaml_parse(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    bool may_be_json = strspn(source->text + strspn(source->text, " \t\n"), "{[") > 0;
    Diagnostics trial = {.silent = true};
    YamlNode *root = may_be_json ? json_read(arena, source, &trial) : NULL;
    if (root)
        return trial.errors == 0 ? root : json_read(arena, source, diagnostics);
    trial.errors = 0;
    root = parse(arena, source, source->text, false, &trial);
    if (trial.errors == 0)
        return root;
    Buffer repaired = {0};
    yaml_repair(source->text, &repaired);
    if (may_be_json && path_has_extension(source->path, ".json") &&
        !parse(arena, source, repaired.data, false, &trial))
        root = json_read(arena, source, diagnostics);
    else
        root = parse(arena, source, buffer_text(&repaired), false, diagnostics);
    buffer_free(&repaired);
    return root;
}

YamlNode *yaml_salvage(Arena *arena, const Source *source)
{
    return parse(arena, source, source->text, true, &(Diagnostics){.silent = true});
}

YamlNode *yaml_read(Arena *arena, const char *path, Diagnostics *diagnostics)
{
    const Source *source = source_read(arena, path, diagnostics);
    return source ? yaml_parse(arena, source, diagnostics) : NULL;
}
