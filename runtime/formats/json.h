// JSON as RFC 8259 defines it: our one reader and our one writer.
#ifndef DSTM_FORMATS_JSON_H
#define DSTM_FORMATS_JSON_H

#include "formats/yaml.h"

// Reads a source that holds one value. Numbers, `true` and `false` become plain scalars, `null` an
// empty one (see yaml_is_empty), and half a surrogate pair U+FFFD. Returns NULL after a syntax
// error. A repeated key (the first is kept) and \u0000 are reported, and reading goes on.
YamlNode *json_read(Arena *arena, const Source *source, Diagnostics *diagnostics);
// For what other programs print. It also takes numbers such as +1, 007 and NaN, and control
// characters in a string. \u0000 becomes U+FFFD. Repeated keys are all kept, for the caller to
// judge.
YamlNode *json_read_loosely(Arena *arena, const Source *source, Diagnostics *diagnostics);

// Appends to `out`, which the caller may print and clear between any two calls:
//     JsonWriter json = {.out = &buffer};
//     json_begin_object(&json, NULL);
//     json_add_text(&json, "result", "ok");
//     json_end_line(&json);
// A key is NULL in a list and at the top. Keys given at the top make bare members, which
// json_add_raw can put into an object later.
typedef struct {
    Buffer *out;
    bool is_compact;   // no blank after a comma or colon
    bool is_in_script; // of HTML, so '<' is escaped

    char closers[16]; // of what is open, which may be this deep
    size_t depth;
    bool needs_comma, breaks_line;
    int indent;
} JsonWriter;

void json_begin_object(JsonWriter *json, const char *key);
void json_begin_list(JsonWriter *json, const char *key);
// Closes the innermost object or list.
void json_end(JsonWriter *json);
// Closes all that is open and ends the line. Another value may follow, as in JSON Lines.
void json_end_line(JsonWriter *json);
// Puts the next value or closing bracket on a new line, after so many blanks.
void json_break(JsonWriter *json, int indent);

// NULL gives `null`. Bytes that are not UTF-8 become U+FFFD, in keys too.
void json_add_text(JsonWriter *json, const char *key, const char *text);
void json_add_int(JsonWriter *json, const char *key, int64_t number);
void json_add_uint(JsonWriter *json, const char *key, uint64_t number);
void json_add_bool(JsonWriter *json, const char *key, bool truth);
// What is JSON already: a number such as "%.3f" gives, or another writer's text, unless empty.
void json_add_raw(JsonWriter *json, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
