#include "read/authors/xmi.h"

#include "support/limits.h"
#include "support/utf8.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\n\r"
typedef struct {
    YamlNode *element;
    size_t content; // the offset after its start tag
} Open;

typedef struct {
    const Importer *importer;
    const Source *source;
    XML_Parser expat;
    size_t skipped; // blanks before the XML declaration
    Open open[LIMIT_YAML_DEPTH + 1];
    size_t depth;
    Buffer text;
    ARRAY(uint32_t) offsets; // of each byte of `text`
    bool is_refused;
} XmlReader;

static size_t offset_now(const XmlReader *reader)
{
    return reader->skipped + (size_t)XML_GetCurrentByteIndex(reader->expat);
}

static void refuse(XmlReader *reader, const char *why)
{
    if (!reader->is_refused)
        diagnostics_error(reader->importer->diagnostics,
                          source_place(reader->source, offset_now(reader)), "%s", why);
    reader->is_refused = true;
    XML_StopParser(reader->expat, XML_FALSE);
}

static YamlNode *take_text(XmlReader *reader, size_t otherwise)
{
    Arena *arena = reader->importer->arena;
    size_t count = reader->offsets.count;
    uint32_t end = count ? reader->offsets.items[count - 1] + 1 : (uint32_t)otherwise;
    ARRAY_PUSH(reader->offsets, end);
    YamlNode *node = yaml_new_scalar(arena, source_place(reader->source, reader->offsets.items[0]),
                                     buffer_text(&reader->text));
    node->offsets = arena_copy(arena, reader->offsets.items, count + 1, sizeof *node->offsets);
    buffer_clear(&reader->text);
    reader->offsets.count = 0;
    return node;
}

// Expat tells where a tag starts, but not where its attributes do. `*at` walks the tag.
static YamlNode *attribute_value(XmlReader *reader, const char *value, size_t *at)
{
    const char *file = reader->source->text;
    size_t start = *at + strcspn(file + *at, "\"'") + 1;
    size_t end = (size_t)(strchr(file + start, file[start - 1]) - file);
    buffer_append(&reader->text, value);
    for (size_t i = 0, raw = start; value[i]; i++) {
        ARRAY_PUSH(reader->offsets, (uint32_t)raw);
        if (raw < end && file[raw] != '&')
            raw++;
        else if (raw < end && !utf8_is_continuation(value[i + 1]))
            raw += strcspn(file + raw, ";") + 1;
    }
    *at = end + 1;
    return take_text(reader, start);
}

static void add_feature(XmlReader *reader, YamlNode *element, const char *name, YamlNode *value)
{
    if (element->count >= LIMIT_XML_FEATURES)
        refuse(reader,
               arena_printf(
                   reader->importer->arena,
                   "this element has too many different attributes and children; the limit is %d",
                   LIMIT_XML_FEATURES));
    else
        xmi_add(reader->importer, element, name, value);
}

static void require_no_text(XmlReader *reader)
{
    const char *text = buffer_text(&reader->text);
    if (text[strspn(text, BLANKS)])
        refuse(reader, "stray text stands before this tag");
    buffer_clear(&reader->text);
    reader->offsets.count = 0;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    (void)name;
    XmlReader *reader = context;
    require_no_text(reader);
    if (reader->depth == LIMIT_YAML_DEPTH)
        refuse(reader,
               arena_printf(reader->importer->arena,
                            "elements are nested deeper than the limit of %d", LIMIT_YAML_DEPTH));
    if (reader->is_refused)
        return;
    size_t at = offset_now(reader);
    YamlNode *element = yaml_new_mapping(reader->importer->arena, source_place(reader->source, at));
    reader->open[++reader->depth] =
        (Open){element, at + (size_t)XML_GetCurrentByteCount(reader->expat)};
    for (; *attributes && !reader->is_refused; attributes += 2)
        add_feature(reader, element, attributes[0], attribute_value(reader, attributes[1], &at));
}

static void on_end(void *context, const char *name)
{
    XmlReader *reader = context;
    if (reader->is_refused)
        return;
    Open closed = reader->open[reader->depth--];
    if (closed.element->count > 0)
        require_no_text(reader);
    add_feature(reader, reader->open[reader->depth].element, name,
                closed.element->count > 0 ? closed.element : take_text(reader, closed.content));
}

static void on_text(void *context, const char *text, int length)
{
    XmlReader *reader = context;
    bool is_verbatim = XML_GetCurrentByteCount(reader->expat) == length;
    size_t at = offset_now(reader);
    buffer_append_bytes(&reader->text, text, (size_t)length);
    for (size_t i = 0; i < (size_t)length; i++)
        ARRAY_PUSH(reader->offsets, (uint32_t)(is_verbatim ? at + i : at));
}

static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    refuse(context, "a DOCTYPE is not allowed, as it could bring in other files");
}

YamlNode *xmi_parse(const Importer *importer, const Source *source)
{
    // The source is UTF-8 by now, whatever its declaration says.
    XmlReader reader = {.importer = importer,
                        .source = source,
                        .expat = XML_ParserCreate("UTF-8"),
                        .skipped = strspn(source->text, BLANKS)};
    if (!reader.expat)
        memory_exhausted();
    reader.open[0].element = yaml_new_mapping(importer->arena, source_place(source, 0));
    XML_SetUserData(reader.expat, &reader);
    XML_SetElementHandler(reader.expat, on_start, on_end);
    XML_SetCharacterDataHandler(reader.expat, on_text);
    XML_SetStartDoctypeDeclHandler(reader.expat, on_doctype);
    bool ok = XML_Parse(reader.expat, source->text + reader.skipped,
                        (int)(source->length - reader.skipped), XML_TRUE) == XML_STATUS_OK;
    if (XML_GetErrorCode(reader.expat) == XML_ERROR_NO_MEMORY)
        memory_exhausted();
    if (!ok && !reader.is_refused) {
        size_t at = offset_now(&reader);
        at = at < source->length ? at : source->length;
        diagnostics_error(importer->diagnostics, source_place(source, at), "malformed XML: %s",
                          utf8_is_curly_quote(source->text + at)
                              ? "this is a curly quote; type a straight one"
                              : XML_ErrorString(XML_GetErrorCode(reader.expat)));
    }
    XML_ParserFree(reader.expat);
    buffer_free(&reader.text);
    free(reader.offsets.items);
    return ok ? reader.open[0].element : NULL;
}

const char *xmi_local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const YamlNode *xmi_root(const YamlNode *document, const char *name)
{
    const YamlNode *wrapper = xmi_all(document, "xmi:XMI");
    if (wrapper->count > 0)
        document = wrapper->items[0];
    for (size_t i = 0; i < document->count; i++)
        if (strcmp(xmi_local_name(document->keys[i]->text), name) == 0 &&
            document->items[i]->count == 1)
            return document->items[i]->items[0];
    return NULL;
}

void xmi_add(const Importer *importer, YamlNode *element, const char *name, YamlNode *value)
{
    YamlNode *list = yaml_get(element, name);
    if (!list) {
        list = yaml_new_list(importer->arena, value->place);
        yaml_put(importer->arena, element, name, list);
    }
    yaml_append(importer->arena, list, value);
}

const YamlNode *xmi_all(const YamlNode *element, const char *name)
{
    static const YamlNode nothing = {.kind = YAML_LIST, .text = ""};
    const YamlNode *list = yaml_get(element, name);
    return list ? list : &nothing;
}

YamlNode *xmi_text(const Importer *importer, const YamlNode *element, const char *name)
{
    const YamlNode *all = xmi_all(element, name);
    if (all->count > 1)
        diagnostics_error(importer->diagnostics, all->items[1]->place, "'%s' is given twice", name);
    return all->count ? import_slice(importer, all->items[0], 0, all->items[0]->length) : NULL;
}

YamlNode *xmi_require(const Importer *importer, const YamlNode *element, const char *name,
                      const char *what)
{
    YamlNode *text = xmi_text(importer, element, name);
    if (!text)
        diagnostics_error(importer->diagnostics, element->place, "%s needs '%s'", what, name);
    return text;
}

void xmi_check(const Importer *importer, const YamlNode *element, const char *const *known,
               const char *what)
{
    if (element->text[strspn(element->text, BLANKS)])
        diagnostics_error(importer->diagnostics, element->place, "%s cannot be plain text", what);
    for (size_t i = 0; i < element->count; i++) {
        const char *name = element->keys[i]->text;
        bool is_known = strncmp(name, "xmlns", strlen("xmlns")) == 0 ||
                        strncmp(name, "xmi:", strlen("xmi:")) == 0 ||
                        strncmp(name, "xsi:", strlen("xsi:")) == 0;
        for (const char *const *each = known; *each; each++)
            is_known |= strcmp(*each, name) == 0;
        if (is_known)
            continue;
        Suggestion suggestion = {.word = name};
        for (const char *const *each = known; *each; each++)
            suggestion_consider(&suggestion, *each);
        diagnostics_error(importer->diagnostics, element->keys[i]->place, "%s has no '%s'%s", what,
                          name, suggestion_text(&suggestion));
    }
}

const YamlNode *xmi_extension(const Importer *importer, const YamlNode *element)
{
    const YamlNode *all = xmi_all(element, "xmi:Extension");
    for (size_t i = 0; i < all->count; i++) {
        const YamlNode *extender = xmi_text(importer, all->items[i], "extender");
        if (extender && strcmp(extender->text, "dstm") == 0)
            return all->items[i];
    }
    return NULL;
}

const char *xmi_path(const YamlNode *reference)
{
    const char *at = reference->text + (reference->text[0] == '#');
    return *at == '/' ? at + 1 + strspn(at + 1, "0123456789") : NULL;
}

bool xmi_segment(Arena *arena, const char **at, const char *feature, XmiSegment *segment)
{
    static const char opening[] = "[name='";
    if (strncmp(*at, feature, strlen(feature)) != 0)
        return false;
    const char *rest = *at + strlen(feature);
    if (rest[0] == '.' && rest[1] >= '0' && rest[1] <= '9') {
        char *end = NULL;
        *segment = (XmiSegment){.position = strtoul(rest + 1, &end, 10)};
        *at = end;
        return true;
    }
    const char *end = strncmp(rest, opening, strlen(opening)) == 0 ? strstr(rest, "']") : NULL;
    rest += end ? strlen(opening) : 0;
    if (!end || end < rest)
        return false;
    *segment = (XmiSegment){.name = arena_slice(arena, rest, (size_t)(end - rest))};
    *at = end + strlen("']");
    return true;
}

YamlNode *xmi_parts(const Importer *importer, const YamlNode *values, const char *separators)
{
    YamlNode *parts = yaml_new_list(importer->arena, values->place);
    for (size_t i = 0; i < values->count; i++) {
        const YamlNode *value = values->items[i];
        for (size_t start = 0, end = 0; start <= value->length; start = end + 1) {
            end = start + strcspn(value->text + start, separators);
            YamlNode *part = import_slice(importer, value, start, end);
            if (part)
                yaml_append(importer->arena, parts, part);
        }
    }
    return parts;
}

YamlNode *import_slice(const Importer *importer, const YamlNode *scalar, size_t start, size_t end)
{
    if (scalar->kind != YAML_SCALAR) {
        diagnostics_error(importer->diagnostics, scalar->place, "this element must hold only text");
        return NULL;
    }
    while (start < end && strchr(BLANKS, scalar->text[start]))
        start++;
    while (start < end && strchr(BLANKS, scalar->text[end - 1]))
        end--;
    if (start >= end)
        return NULL;
    YamlNode *slice = yaml_new_scalar(importer->arena, yaml_place(scalar, start), "");
    slice->length = end - start;
    slice->text = arena_slice(importer->arena, scalar->text + start, slice->length);
    slice->offsets = scalar->offsets ? scalar->offsets + start : NULL;
    return slice;
}

void import_put(const Importer *importer, YamlNode *mapping, const char *key, YamlNode *value)
{
    if (value && (value->kind == YAML_SCALAR || value->count > 0))
        yaml_put(importer->arena, mapping, key, value);
}
