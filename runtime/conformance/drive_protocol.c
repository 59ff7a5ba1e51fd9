#include "conformance/drive_protocol.h"

#include "formats/value_parser.h"
#include "formats/value_text.h"

#include <inttypes.h>
#include <stdlib.h>

static void append_context(Buffer *line, const dstm_model *model, const Test *test)
{
    buffer_append(line, ", \"test\": ");
    buffer_quote_json(line, test->name);
    buffer_printf(line, ", \"semantics\": \"%s\", \"constants\": {",
                  writer_semantics(model->semantics));
    for (uint32_t i = 0; i < model->constant_count; i++) {
        buffer_printf(line, "%s\"%s\": ", i > 0 ? ", " : "", model->constants[i].name);
        writer_add_constant(line, &model->constants[i]);
    }
    buffer_append_char(line, '}');
}

// Channels and messages are made of names and numbers, which JSON need not escape.
void protocol_write_request(Buffer *line, const Exchange *exchange, const Test *test)
{
    const dstm_model *model = names_model(exchange->names);
    buffer_printf(line, "{\"step\": %" PRIu64 ", \"inputs\": {", exchange->step);
    for (size_t i = 0; i < exchange->messages.count; i++) {
        const LogMessage *input = &exchange->messages.items[i];
        buffer_append(line, i > 0 ? ", \"" : "\"");
        text_channel(line, model, input->channel);
        buffer_append(line, "\": \"");
        text_message(line, model, input->channel, input->values);
        buffer_append_char(line, '"');
    }
    buffer_append_char(line, '}');
    if (exchange->step == 0)
        append_context(line, model, test);
    buffer_append(line, "}\n");
}

static bool is_null(const YamlNode *node)
{
    return yaml_is_empty(node) || (node->plain && strcmp(node->text, "null") == 0);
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

static bool read_outputs(Exchange *exchange, const YamlNode *outputs, Buffer *why)
{
    if (outputs->kind == YAML_SCALAR && !is_null(outputs))
        return refuse(why, "'outputs' must be an object with a message for each channel");
    bool is_good = true;
    for (size_t i = 0; is_good && i < outputs->count; i++) {
        const YamlNode *item = outputs->items[i];
        const YamlNode *name = yaml_get(item, "channel"), *message = yaml_get(item, "message");
        if (outputs->kind == YAML_MAPPING)
            is_good = read_output(exchange, outputs->keys[i]->text, item, why);
        else if (name && message)
            is_good = read_output(exchange, name->text, message, why);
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

// A message under a key that we passed over would read as silence, which might pass.
static bool check_keys(const Exchange *exchange, const YamlNode *answer, Buffer *why)
{
    bool has_outputs = yaml_get(answer, "outputs") != NULL;
    for (size_t i = 0; i < answer->count; i++) {
        const char *key = answer->keys[i]->text;
        if (strcmp(key, "step") == 0 || strcmp(key, "outputs") == 0)
            continue;
        if (parse_channel(exchange->names, key, &(dstm_value){0}, &(ParseError){0}))
            return refuse(why, "the channel '%.80s' belongs within 'outputs'", key);
        if (!has_outputs)
            return refuse(why, "it has '%.80s', but no 'outputs'", key);
    }
    return true;
}

// JSON is YAML, and the YAML reader also lets a missing or single quote pass.
bool protocol_read_answer(Exchange *exchange, const Buffer *line, Buffer *why)
{
    Diagnostics silent = {.silent = true};
    const Source *source = source_decode(&exchange->arena, "", line->data, line->length, &silent);
    const YamlNode *answer = source ? yaml_parse(&exchange->arena, source, &silent) : NULL;
    if (!answer || answer->kind != YAML_MAPPING || !answer->flow || silent.errors > 0)
        return refuse(why, "it is not one JSON object with distinct keys");
    const YamlNode *step = yaml_get(answer, "step"), *outputs = yaml_get(answer, "outputs");
    if (step && !is_own_step(exchange, step))
        return refuse(why, "it is for step '%.20s'; each request gets one answer", step->text);
    return check_keys(exchange, answer, why) && (!outputs || read_outputs(exchange, outputs, why));
}
