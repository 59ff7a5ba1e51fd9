#include "conformance/drive_protocol.h"

#include "formats/json.h"
#include "formats/value_parser.h"
#include "formats/value_text.h"

#include <stdlib.h>
#include <strings.h>

#define NO_OBJECT "it is not one JSON object with distinct keys"

static void add_context(JsonWriter *json, const dstm_model *model, const Test *test)
{
    Buffer value = {0};
    json_add_text(json, "test", test->name);
    json_add_text(json, "semantics", writer_semantics(model->semantics));
    json_begin_object(json, "constants");
    for (uint32_t i = 0; i < model->constant_count; i++) {
        buffer_clear(&value);
        writer_add_constant(&value, &model->constants[i]);
        json_add_raw(json, model->constants[i].name, "%s", value.data);
    }
    buffer_free(&value);
}

void protocol_write_request(Buffer *line, const Exchange *exchange, const Test *test)
{
    const dstm_model *model = names_model(exchange->names);
    Buffer channel = {0}, message = {0};
    JsonWriter json = {.out = line};
    json_begin_object(&json, NULL);
    json_add_uint(&json, "step", exchange->step);
    json_begin_object(&json, "inputs");
    for (size_t i = 0; i < exchange->messages.count; i++) {
        const LogMessage *input = &exchange->messages.items[i];
        buffer_clear(&channel);
        buffer_clear(&message);
        text_channel(&channel, model, input->channel);
        text_message(&message, model, input->channel, input->values);
        json_add_text(&json, channel.data, message.data);
    }
    json_end(&json);
    if (exchange->step == 0)
        add_context(&json, model, test);
    json_end_line(&json);
    buffer_free(&channel);
    buffer_free(&message);
}

// The word must be there: a value that is just missing, as YAML allows, is no silence.
static bool is_null(const YamlNode *node)
{
    return node->plain && strncmp(node->place.source->text + node->start, "null", 4) == 0 &&
           node->end - node->start == 4;
}

__attribute__((format(printf, 2, 3))) static bool refuse(Buffer *why, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(why, format, arguments);
    va_end(arguments);
    return false;
}

static bool has_output_on(const Exchange *exchange, dstm_value channel)
{
    for (size_t i = 0; i < exchange->messages.count; i++) {
        if (exchange->messages.items[i].channel == channel && !exchange->messages.items[i].is_input)
            return true;
    }
    return false;
}

static bool read_output(Exchange *exchange, const char *name, const YamlNode *message, Buffer *why)
{
    const dstm_model *model = names_model(exchange->names);
    dstm_value channel = 0;
    ParseError error;
    if (!parse_channel(exchange->names, name, &channel, &error))
        return refuse(why, "%s", error.text);
    const dstm_channel *about = &model->channels[channel];
    if (about->kind != DSTM_OUTPUT && about->kind != DSTM_EXTERNAL)
        return refuse(why, "'%.80s' is no output channel", name);
    if (is_null(message))
        return true;
    if (message->kind != YAML_SCALAR)
        return refuse(why, "the message on '%.80s' must be a text, not a list or object", name);
    if (has_output_on(exchange, channel))
        return refuse(why, "it has two messages on '%.80s'", name);
    dstm_value *values = ARENA_ARRAY(&exchange->arena, dstm_value, about->width);
    if (!parse_message(exchange->names, channel, message->text, values, &error))
        return refuse(why, "%s", error.text);
    ARRAY_PUSH(exchange->messages, (LogMessage){.channel = channel, .values = values});
    return true;
}

// A message under a key that we passed over would read as silence, which might pass. `own` has
// the two keys that the object should have, or is NULL if its keys are channels.
static bool check_keys(const Exchange *exchange, const YamlNode *object, const char *const own[2],
                       Buffer *why)
{
    Table keys = {0};
    bool is_good = true;
    for (size_t i = 0; is_good && object->keys && i < object->count; i++) {
        const char *key = object->keys[i]->text;
        if (table_put(&keys, key, key))
            is_good = refuse(why, NO_OBJECT);
        else if (own && strcmp(key, own[0]) != 0 && strcmp(key, own[1]) != 0 &&
                 names_find(exchange->names, NAME_GROUP, 0, key, strcspn(key, "[")) != DSTM_NONE)
            is_good = refuse(why, "the channel '%.80s' belongs within 'outputs'", key);
    }
    table_free(&keys);
    return is_good;
}

static bool read_outputs(Exchange *exchange, const YamlNode *outputs, Buffer *why)
{
    if (outputs->kind == YAML_SCALAR && !is_null(outputs))
        return refuse(why, "'outputs' must be an object with a message for each channel");
    bool is_good = check_keys(exchange, outputs, NULL, why);
    for (size_t i = 0; is_good && i < outputs->count; i++) {
        const YamlNode *item = outputs->items[i];
        const YamlNode *name = yaml_get(item, "channel"), *message = yaml_get(item, "message");
        if (outputs->kind == YAML_MAPPING)
            is_good = read_output(exchange, outputs->keys[i]->text, item, why);
        else if (name && message)
            is_good = check_keys(exchange, item, (const char *[]){"channel", "message"}, why) &&
                      read_output(exchange, name->text, message, why);
        else
            is_good = refuse(why, "each item of 'outputs' needs a 'channel' and a 'message'");
    }
    return is_good;
}

static bool is_own_step(const Exchange *exchange, const YamlNode *step)
{
    char *end = NULL;
    double number = strtod(step->text, &end);
    return end != step->text && *end == '\0' && number == (double)exchange->step;
}

// What looks like the outputs, or stands in their place, is not passed over either.
static bool check_other_keys(const YamlNode *answer, Buffer *why)
{
    bool has_outputs = yaml_get(answer, "outputs") != NULL;
    for (size_t i = 0; i < answer->count; i++) {
        const char *key = answer->keys[i]->text;
        if (strcmp(key, "step") == 0 || strcmp(key, "outputs") == 0)
            continue;
        if (!has_outputs)
            return refuse(why, "it has '%.80s', but no 'outputs'", key);
        const YamlNode *value = answer->items[i];
        bool holds_messages = value->count > 0 && (value->keys || value->items[0]->count > 0);
        if ((holds_messages &&
             (strcasecmp(key, "outputs") == 0 || strcasecmp(key, "output") == 0)) ||
            (strcmp(key, "channel") == 0 && *value->text && yaml_get(answer, "message")))
            return refuse(why, "it has '%.80s' beside 'outputs'", key);
    }
    return true;
}

// An adapter in a shell script may print YAML's flow style, with single quotes or none. No comment
// may follow that.
static const YamlNode *parse_answer(Arena *arena, const Buffer *line)
{
    Diagnostics silent = {.silent = true};
    const Source *source = source_decode(arena, "", line->data, line->length, &silent);
    const YamlNode *answer = source ? json_read_loosely(arena, source, &silent) : NULL;
    if (answer || !source)
        return answer;
    silent.errors = 0;
    answer = yaml_parse(arena, source, &silent);
    if (!answer || !answer->flow || silent.errors > 0)
        return NULL;
    const char *rest = source->text + answer->end;
    return rest[strspn(rest, " \t\n")] == '\0' ? answer : NULL;
}

bool protocol_read_answer(Exchange *exchange, const Buffer *line, Buffer *why)
{
    const YamlNode *answer = parse_answer(&exchange->arena, line);
    if (!answer || answer->kind != YAML_MAPPING)
        return refuse(why, NO_OBJECT);
    const YamlNode *step = yaml_get(answer, "step"), *outputs = yaml_get(answer, "outputs");
    if (step && !is_null(step) && !is_own_step(exchange, step))
        return refuse(why, "it is for step '%.20s'; each request gets one answer", step->text);
    return check_keys(exchange, answer, (const char *[]){"step", "outputs"}, why) &&
           check_other_keys(answer, why) && (!outputs || read_outputs(exchange, outputs, why));
}
