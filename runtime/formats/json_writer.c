#include "formats/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void append_string(JsonWriter *json, const char *text)
{
    size_t start = json->out->length;
    buffer_quote_json(json->out, text);
    if (!json->is_in_script || !strchr(text, '<'))
        return;
    char *quoted = memory_copy_text(json->out->data + start);
    buffer_truncate(json->out, start);
    for (const char *next = quoted; *next; next++)
        if (*next == '<')
            buffer_append(json->out, "\\u003c");
        else
            buffer_append_char(json->out, *next);
    free(quoted);
}

static void break_line(JsonWriter *json)
{
    if (json->breaks_line)
        buffer_printf(json->out, "\n%*s", json->indent, "");
    json->breaks_line = false;
}

static void begin_value(JsonWriter *json, const char *key)
{
    if (json->needs_comma)
        buffer_append(json->out, json->is_compact || json->breaks_line ? "," : ", ");
    json->needs_comma = true;
    break_line(json);
    if (key) {
        append_string(json, key);
        buffer_append(json->out, json->is_compact ? ":" : ": ");
    }
}

static void begin_collection(JsonWriter *json, const char *key, const char *brackets)
{
    if (json->depth == sizeof json->closers)
        abort();
    begin_value(json, key);
    buffer_append_char(json->out, brackets[0]);
    json->closers[json->depth++] = brackets[1];
    json->needs_comma = false;
}

void json_begin_object(JsonWriter *json, const char *key)
{
    begin_collection(json, key, "{}");
}

void json_begin_list(JsonWriter *json, const char *key)
{
    begin_collection(json, key, "[]");
}

void json_end(JsonWriter *json)
{
    break_line(json);
    buffer_append_char(json->out, json->closers[--json->depth]);
    json->needs_comma = true;
}

void json_end_line(JsonWriter *json)
{
    while (json->depth > 0)
        json_end(json);
    buffer_append_char(json->out, '\n');
    json->needs_comma = false;
}

void json_break(JsonWriter *json, int indent)
{
    json->breaks_line = true;
    json->indent = indent;
}

void json_add_text(JsonWriter *json, const char *key, const char *text)
{
    begin_value(json, key);
    if (text)
        append_string(json, text);
    else
        buffer_append(json->out, "null");
}

void json_add_int(JsonWriter *json, const char *key, int64_t number)
{
    begin_value(json, key);
    buffer_printf(json->out, "%" PRId64, number);
}

void json_add_uint(JsonWriter *json, const char *key, uint64_t number)
{
    begin_value(json, key);
    buffer_printf(json->out, "%" PRIu64, number);
}

void json_add_bool(JsonWriter *json, const char *key, bool truth)
{
    begin_value(json, key);
    buffer_append(json->out, truth ? "true" : "false");
}

void json_add_raw(JsonWriter *json, const char *key, const char *format, ...)
{
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    if (text.length > 0) {
        begin_value(json, key);
        buffer_append(json->out, text.data);
    }
    buffer_free(&text);
}
