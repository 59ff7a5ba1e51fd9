// YAML and JSON as a tree of text scalars, lists and mappings that know their places.
// An arena owns the tree. An alias is the very node of its anchor, so a node may occur twice.
#ifndef DSTM_FORMATS_YAML_H
#define DSTM_FORMATS_YAML_H

#include "support/source.h"
#include "support/table.h"

typedef enum { YAML_SCALAR, YAML_LIST, YAML_MAPPING } YamlKind;

typedef struct YamlNode YamlNode;
struct YamlNode {
    YamlKind kind;
    Place place;
    bool flow; // it is, or stands directly in, a [...] or {...}

    const char *text; // of a scalar; "" for a missing value and for other kinds
    size_t length;
    bool plain; // a scalar without quotes or block indicator

    size_t count;
    YamlNode **items; // a list's items or a mapping's values, in the file's order
    YamlNode **keys;  // a mapping's keys: distinct scalars

    size_t capacity;
    size_t start, end;       // its bytes in its source; both 0 if it was built by code
    const uint32_t *offsets; // may tell for one built by code where each byte, and its end, is
};

// What is JSON is read as in formats/json.h, and tabs and curly quotes as in formats/yaml_repair.h.
// Returns NULL after a syntax error or past a limit. A repeated key (the first is kept) and a tag
// (its node becomes a scalar of the text as written) are reported, and reading goes on: compare
// `diagnostics->errors`. An empty file is an empty scalar.
YamlNode *yaml_parse(Arena *arena, const Source *source, Diagnostics *diagnostics);
// What stands before the first syntax error, or NULL.
YamlNode *yaml_salvage(Arena *arena, const Source *source);
// source_read, then yaml_parse.
YamlNode *yaml_read(Arena *arena, const char *path, Diagnostics *diagnostics);

// Building a tree by code. Texts are copied; the caller keeps a mapping's keys distinct.
YamlNode *yaml_new_scalar(Arena *arena, Place place, const char *text);
YamlNode *yaml_new_list(Arena *arena, Place place);
YamlNode *yaml_new_mapping(Arena *arena, Place place);
void yaml_append(Arena *arena, YamlNode *list, YamlNode *item);
void yaml_add(Arena *arena, YamlNode *mapping, YamlNode *key, YamlNode *value);
// The key gets the value's place. A NULL value adds nothing.
void yaml_put(Arena *arena, YamlNode *mapping, const char *key, YamlNode *value);

// For the readers. The first reports a key that `keys` has already, and else adds it; the second
// reports nesting past the limit. Both return false after a report.
bool yaml_claim_key(Table *keys, const YamlNode *key, Place place, Diagnostics *diagnostics);
bool yaml_check_depth(size_t depth, Place place, Diagnostics *diagnostics);

// A key's value, or the key's own node, by linear search. NULL if the key is absent, or if
// `mapping` is NULL or no mapping.
YamlNode *yaml_get(const YamlNode *mapping, const char *key);
YamlNode *yaml_key(const YamlNode *mapping, const char *key);
// Whether the value is left out, as in `key:`, or is JSON's `null`.
bool yaml_is_empty(const YamlNode *node);

// The place of byte `offset` of a scalar's text, through quotes, escapes and folded lines.
// It takes time in proportion to `offset` unless the scalar is plain and on one line.
Place yaml_place(const YamlNode *scalar, size_t offset);

typedef struct {
    size_t offset;
    const char *at;
} YamlCursor;

// The same for offsets that ascend, in linear time for all of them. The cursor starts zeroed.
Place yaml_place_after(const YamlNode *scalar, size_t offset, YamlCursor *cursor);

// Reports "`what` must be a list" or the like unless the node is of that kind. An empty value
// passes as a list or mapping too, with a count of 0.
bool yaml_expect(const YamlNode *node, YamlKind kind, const char *what, Diagnostics *diagnostics);
// Reports each key that is neither `description` nor in the NULL-terminated `known`, as "unknown
// key 'x' in `what`" with a suggestion, or as the rest of a value that a comma cut.
bool yaml_check_keys(const YamlNode *mapping, const char *const *known, const char *what,
                     Diagnostics *diagnostics);
// Whether entry `index` of a list or mapping looks like the first part of an unquoted text that a
// comma cut, as in `{do: c!<a, b>}`. If so, this reports it and returns true.
bool yaml_report_cut(const YamlNode *collection, size_t index, Diagnostics *diagnostics);

#endif
