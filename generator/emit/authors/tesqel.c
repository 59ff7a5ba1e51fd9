// A test as one of the authors' test sequences. What they cannot say goes into xmi:Extension
// elements, which XMI sets aside for that, and which read/authors/tesqel.c reads.
#include "emit/authors/markup.h"
#include "emit/test_outline.h"
#include "support/limits.h"

#include <inttypes.h>
#include <string.h>

#define EXTENSION "<xmi:Extension extender=\"dstm\""

// "Report<L1, true>" gives "<L1,1>", and "accepted" gives "<accepted>".
static void append_fields(Buffer *out, const char *message)
{
    const char *open = strchr(message, '<');
    buffer_append_char(out, '<');
    for (const char *at = open ? open + 1 : message; *at;) {
        size_t length = strcspn(at, ",> ");
        if (length == strlen("true") && strncmp(at, "true", length) == 0)
            buffer_append_char(out, '1');
        else if (length == strlen("false") && strncmp(at, "false", length) == 0)
            buffer_append_char(out, '0');
        else
            buffer_append_bytes(out, at, length);
        at += length;
        buffer_append(out, *at == ',' ? "," : "");
        at += *at != '\0';
    }
    buffer_append_char(out, '>');
}

static const Channel *find_channel(const Model *model, const char *name)
{
    size_t length = strcspn(name, "[ ");
    for (size_t i = 0; model && i < model->channel_count; i++)
        if (strncmp(model->channels[i]->name, name, length) == 0 &&
            !model->channels[i]->name[length])
            return model->channels[i];
    return NULL;
}

static void write_message(Export *export, Buffer *out, int depth, const char *name,
                          const char *message, bool is_output)
{
    const Channel *channel = find_channel(export->model, name);
    const char *type = strchr(message, '<') && *message != '<'
                           ? arena_slice(export->arena, message, strcspn(message, "< "))
                           : NULL;
    if (strcmp(message, "true") == 0 || strcmp(message, "false") == 0)
        type = channel && channel->type->kind == TYPE_MULTI ? "Bool" : NULL;
    if (type && channel && channel->type->kind == TYPE_MULTI)
        name = arena_printf(export->arena, "%s_%s", name, type);
    Buffer fields = {0}, children = {0};
    append_fields(&fields, message);
    buffer_printf(out, "%*s<IOmessage", 2 * depth, "");
    markup_attribute(out, "channel", name);
    if (strcmp(message, "_") != 0)
        markup_attribute(out, "message", fields.data);
    buffer_append(out, is_output ? " direction=\"fromSystem\"" : "");
    if (type && !channel) {
        buffer_printf(&children, "%*s" EXTENSION, 2 * depth + 2, "");
        markup_attribute(&children, "type", type);
        buffer_append(&children, "/>\n");
    }
    markup_close(out, depth, "IOmessage", &children);
    buffer_free(&fields);
}

static void write_messages(Export *export, Buffer *out, int depth, const YamlNode *messages,
                           bool are_outputs)
{
    for (size_t i = 0; messages && i < messages->count; i++)
        write_message(export, out, depth, messages->keys[i]->text, messages->items[i]->text,
                      are_outputs);
}

static const Transition *find_transition(const Model *model, const char *machine, const char *name)
{
    for (size_t m = 0; model && m < model->machine_count; m++) {
        const Transitions *all = &model->machines[m]->transitions;
        for (size_t i = 0; strcmp(model->machines[m]->name, machine) == 0 && i < all->count; i++)
            if (strcmp(all->items[i]->name, name) == 0)
                return all->items[i];
    }
    return NULL;
}

// Only the model tells which vertices a firing leaves and enters.
static void write_ends(Export *export, Buffer *out, const OutlineFiring *firing, bool are_sources)
{
    const char *element = are_sources ? "current" : "next";
    for (size_t i = 0; i < firing->transitions.count; i++) {
        const Transition *transition =
            find_transition(export->model, firing->machine, firing->transitions.items[i].name);
        if (!transition)
            continue;
        const Vertex *end = are_sources ? transition->source : transition->target;
        if (end->kind != VERTEX_FORK && end->kind != VERTEX_JOIN)
            buffer_printf(out, "      <%s>%s.%s</%s>\n", element, firing->machine, end->name,
                          element);
    }
}

static void write_firings(Export *export, Buffer *out, const OutlineStep *step)
{
    for (size_t i = 0; i < step->firings.count; i++) {
        const OutlineFiring *firing = &step->firings.items[i];
        buffer_printf(out, "    <firing order=\"%zu\">\n", i);
        write_ends(export, out, firing, true);
        for (size_t k = 0; k < firing->transitions.count; k++)
            buffer_printf(out, "      <transition>%s.%s%s</transition>\n", firing->machine,
                          firing->transitions.items[k].name, firing->transitions.items[k].chosen);
        write_ends(export, out, firing, false);
        buffer_append(out, "    </firing>\n");
    }
}

// The format takes all steps but the last to list all that fires, and has no place for the outputs
// of the last, or for a step that must send nothing or may send anything.
static void write_extension(Export *export, Buffer *out, const OutlineStep *step, bool is_last)
{
    bool is_whole = step->fire == FIRE_IN_ORDER || step->fire == FIRE_EXACTLY;
    bool marks_outputs = step->outputs ? is_last || step->outputs->count == 0 : !is_last;
    if (is_whole != is_last && !marks_outputs)
        return;
    buffer_append(out, "    " EXTENSION);
    if (is_whole == is_last)
        markup_attribute(out, "fire", is_whole ? "all" : "at-least");
    if (marks_outputs)
        markup_attribute(out, "outputs", step->outputs ? "all" : "any");
    Buffer children = {0};
    write_messages(export, &children, 3, is_last ? step->outputs : NULL, true);
    markup_close(out, 2, "xmi:Extension", &children);
}

static void write_step(Export *export, const OutlineStep *step, const YamlNode *sent_before,
                       bool is_last)
{
    Buffer children = {0};
    write_firings(export, &children, step);
    write_messages(export, &children, 2, step->inputs, false);
    write_messages(export, &children, 2, sent_before, true);
    for (size_t i = 1; i < step->firings.count; i++)
        buffer_printf(&children,
                      "    <link from=\"//@compoundFiring.%" PRIu64 "/@firing.%zu\" "
                      "to=\"//@compoundFiring.%" PRIu64 "/@firing.%zu\"/>\n",
                      step->number, i - 1, step->number, i);
    write_extension(export, &children, step, is_last);
    buffer_printf(&export->text, "  <compoundFiring order=\"%" PRIu64 "\"", step->number);
    markup_close(&export->text, 1, "compoundFiring", &children);
}

// An item holds a number, or the items of an inner list.
static void write_items(Buffer *out, int depth, const YamlNode *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i]->kind == YAML_SCALAR) {
            markup_text(out, depth, "item", list->items[i]->text);
            continue;
        }
        Buffer inner = {0};
        write_items(&inner, depth + 1, list->items[i]);
        buffer_printf(out, "%*s<item", 2 * depth, "");
        markup_close(out, depth, "item", &inner);
    }
}

static void write_variant(Buffer *out, const YamlNode *test)
{
    const YamlNode *semantics = yaml_get(test, "semantics"),
                   *constants = yaml_get(test, "constants");
    if (!semantics && !constants)
        return;
    buffer_append(out, "  " EXTENSION);
    if (semantics)
        markup_attribute(out, "semantics", semantics->text);
    Buffer children = {0};
    for (size_t i = 0; constants && i < constants->count; i++) {
        const YamlNode *value = constants->items[i];
        Buffer items = {0};
        buffer_append(&children, "    <constant");
        markup_attribute(&children, "name", constants->keys[i]->text);
        if (value->kind == YAML_SCALAR)
            markup_attribute(&children, "value", value->text);
        write_items(&items, 3, value);
        markup_close(&children, 2, "constant", &items);
    }
    markup_close(out, 1, "xmi:Extension", &children);
}

static void warn_of_losses(const Export *export, const Outline *test)
{
    const YamlNode *variables = NULL, *active = NULL;
    bool has_prose =
        yaml_get(export->tree, "description") || yaml_get(export->tree, "requirements");
    uint64_t open = test->steps.items[test->steps.count - 1].last;
    for (size_t i = test->steps.count; i-- > 0;) {
        const OutlineStep *step = &test->steps.items[i];
        variables = step->variables ? step->variables : variables;
        active = step->active ? step->active : active;
        has_prose |= step->description != NULL;
        open -= step->fire != FIRE_UNCHECKED ? outline_count(step) : 0;
    }
    const struct {
        const char *key;
        const YamlNode *node;
    } losses[] = {{"covers", open > 0 ? yaml_get(export->tree, "covers") : NULL},
                  {"violation", test->violation},
                  {"variables", variables},
                  {"active", active}};
    Diagnostics diagnostics = {0};
    for (size_t i = 0; i < COUNT_OF(losses); i++)
        if (losses[i].node)
            diagnostics_warning(&diagnostics, losses[i].node->place,
                                "tesqel has no '%s', so that check is left out", losses[i].key);
    Place file = {.source = export->tree->place.source};
    markup_warn(file.source, "the name", test->name, markup_loss(test->name));
    if (has_prose)
        diagnostics_warning(&diagnostics, file,
                            "tesqel has no descriptions and requirements; they are left out");
    if (open > 0)
        diagnostics_warning(&diagnostics, file,
                            "the test gives no 'fire' for %" PRIu64
                            " step%s; other tools will read that nothing fires there",
                            open, plural(open));
}

Status test_tesqel_write(Export *export)
{
    Outline test;
    if (!outline_read(export, &test))
        return STATUS_BAD_INPUT;
    const OutlineStep *listed = test.steps.items, *last = listed + test.steps.count - 1;
    warn_of_losses(export, &test);
    Buffer *out = &export->text;
    markup_begin(out, "tesqel", "TestSequence", test.name);
    buffer_append(out, ">\n");
    const char *first =
        listed->number == 0 && listed->firings.count ? listed->firings.items->machine : NULL;
    if (first || export->model)
        buffer_printf(out, "  <initial>%s.initial</initial>\n",
                      export->model ? export->model->main->name : first);
    const YamlNode *sent = NULL;
    for (uint64_t number = 0; number <= last->last && out->length <= LIMIT_FILE_BYTES; number++) {
        listed += number > listed->last;
        OutlineStep step = number >= listed->number ? *listed : (OutlineStep){0};
        step.number = number;
        write_step(export, &step, sent, number == last->last);
        sent = step.outputs;
    }
    for (uint64_t number = 0; number < last->last && out->length <= LIMIT_FILE_BYTES; number++)
        buffer_printf(out,
                      "  <link from=\"//@compoundFiring.%" PRIu64 "\" "
                      "to=\"//@compoundFiring.%" PRIu64 "\"/>\n",
                      number, number + 1);
    write_variant(out, export->tree);
    buffer_append(out, "</tesqel:TestSequence>\n");
    if (out->length <= LIMIT_FILE_BYTES)
        return STATUS_OK;
    diagnostics_error(&(Diagnostics){0}, last->place,
                      "tesqel lists every step, and these would pass the %d MiB that can be read",
                      LIMIT_FILE_BYTES >> 20);
    return STATUS_BAD_INPUT;
}
