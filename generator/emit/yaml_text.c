// A model or a test in our own format, laid out for people to go on editing. Each collection is
// tried on one line first, and gets a line for each entry if that is too wide.
#include "emit/test_outline.h"
#include "formats/test_writer.h"
#include "model/print.h"
#include "read/readers.h"
#include "support/choices.h"
#include "support/utf8.h"

#include <inttypes.h>
#include <string.h>

// YAML looks only 1,024 characters ahead for the colon after a key.
enum { LINE_WIDTH = 100, INDENT = 2, LONGEST_SIMPLE_KEY = 1000 };

// Returns false for a list with an item that is left out, which brackets cannot hold.
static bool append_flow(Buffer *out, const YamlNode *node)
{
    if (node->kind == YAML_SCALAR) {
        const char *open = strrchr(node->text, '<');
        if (open && !strchr(open, '>')) // or it would read as a message that a comma has cut
            buffer_quote_json(out, node->text);
        else if (!yaml_is_empty(node))
            buffer_quote_yaml_flow(out, node->text);
        return true;
    }
    buffer_append(out, node->kind == YAML_LIST ? "[" : "{");
    for (size_t i = 0; i < node->count; i++) {
        buffer_append(out, i > 0 ? ", " : "");
        if (node->kind == YAML_MAPPING) {
            buffer_quote_yaml_flow(out, node->keys[i]->text);
            buffer_append(out, ": ");
        } else if (yaml_is_empty(node->items[i])) {
            return false;
        }
        if (!append_flow(out, node->items[i]))
            return false;
    }
    buffer_append(out, node->kind == YAML_LIST ? "]" : "}");
    return true;
}

// Sections, machines, steps and all but the barest transitions read best with an entry on each
// line.
static bool prefers_block(const char *key, const YamlNode *node, int depth)
{
    if (node->count == 0)
        return false;
    if (depth == 0)
        return node->kind == YAML_MAPPING || node->items[0]->kind != YAML_SCALAR;
    return (depth == 1 && (yaml_key(node, "transitions") || !key)) ||
           (depth > 1 && key && choices_have("transitions|boxes|do", key)) ||
           (yaml_key(node, "from") && node->count > 2);
}

// With `follows_dash`, the first entry goes on the line that is begun.
static void append_block(Buffer *out, const YamlNode *node, int depth, bool follows_dash);

// What follows "key:", or "-" if the key is NULL.
static void append_value(Buffer *out, const char *key, const YamlNode *node, int depth)
{
    if (node->kind == YAML_SCALAR) {
        if (!yaml_is_empty(node)) {
            buffer_append_char(out, ' ');
            buffer_quote_yaml(out, node->text);
        }
        buffer_append_char(out, '\n');
        return;
    }
    size_t start = out->length;
    if (!prefers_block(key, node, depth)) {
        buffer_append_char(out, ' ');
        bool is_whole = append_flow(out, node);
        size_t width = (size_t)(INDENT * depth) + (key ? strlen(key) : 0) + 1 +
                       utf8_count(out->data + start, out->length - start);
        if ((is_whole && width <= LINE_WIDTH) || node->count == 0) {
            buffer_append_char(out, '\n');
            return;
        }
        buffer_truncate(out, start);
    }
    buffer_append(out, key ? "\n" : "");
    append_block(out, node, depth + 1, !key);
}

static void append_key(Buffer *out, const char *key, int depth)
{
    Buffer quoted = {0};
    buffer_quote_yaml(&quoted, key);
    if (quoted.length > LONGEST_SIMPLE_KEY)
        buffer_printf(out, "? %s\n%*s", quoted.data, INDENT * depth, "");
    else
        buffer_append(out, quoted.data);
    buffer_free(&quoted);
}

static void append_block(Buffer *out, const YamlNode *node, int depth, bool follows_dash)
{
    for (size_t i = 0; i < node->count; i++) {
        const YamlNode *value = node->items[i];
        const char *key = node->kind == YAML_MAPPING ? node->keys[i]->text : NULL;
        bool is_section = depth == 0 && prefers_block(key, value, depth);
        if (i > 0 && (is_section || (depth == 1 && yaml_key(value, "transitions"))))
            buffer_append_char(out, '\n');
        buffer_printf(out, "%*s", follows_dash && i == 0 ? 1 : INDENT * depth, "");
        if (key)
            append_key(out, key, depth);
        buffer_append_char(out, key ? ':' : '-');
        append_value(out, key, value, depth);
    }
}

static YamlNode *row_value(Arena *arena, const Constant *constant, uint32_t position,
                           uint32_t depth)
{
    if (depth == 0)
        return yaml_new_scalar(arena, NOWHERE,
                               arena_printf(arena, "%" PRId32, constant->values[position]));
    YamlNode *list = yaml_new_list(arena, NOWHERE);
    for (uint32_t i = 0; i < constant->rows[position].count; i++)
        yaml_append(arena, list,
                    row_value(arena, constant, constant->rows[position].first + i, depth - 1));
    return list;
}

static bool is_overridden(const Arguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        if (strcmp(setting->option->name, "define") != 0)
            continue;
        const char *defined = setting->text + strspn(setting->text, " \t");
        if (strcspn(defined, "= \t") == strlen(name) && strncmp(defined, name, strlen(name)) == 0)
            return true;
    }
    return false;
}

// Those that -D leaves alone keep their expressions.
static YamlNode *constants_of(const Export *export, const YamlNode *written)
{
    YamlNode *constants = yaml_new_mapping(export->arena, NOWHERE);
    for (size_t i = 0; i < export->model->constant_count; i++) {
        const Constant *constant = export->model->constants[i];
        yaml_add(export->arena, constants, yaml_key(written, constant->name),
                 is_overridden(export->arguments, constant->name)
                     ? row_value(export->arena, constant, constant->depth > 0 ? ROW_OUTERMOST : 0,
                                 constant->depth)
                     : yaml_get(written, constant->name));
    }
    return constants;
}

static YamlNode *take_scalar(Arena *arena, Buffer *text)
{
    YamlNode *scalar = yaml_new_scalar(arena, NOWHERE, buffer_text(text));
    buffer_free(text);
    return scalar;
}

// The authors' `n=(n++)` reads better as `n := n + 1`.
static void respell(Arena *arena, const Transition *transition, const YamlNode *written)
{
    Buffer text = {0};
    for (size_t i = 0; i < written->count; i++) {
        const char *key = written->keys[i]->text;
        if (strcmp(key, "trigger") == 0 || strcmp(key, "guard") == 0) {
            print_expression(&text, *key == 't' ? transition->trigger : transition->guard);
            written->items[i] = take_scalar(arena, &text);
        } else if (strcmp(key, "do") == 0) {
            YamlNode *list = yaml_new_list(arena, NOWHERE);
            for (const Action *action = transition->actions; action; action = action->next) {
                print_action(&text, action);
                yaml_append(arena, list, take_scalar(arena, &text));
            }
            written->items[i] = list->count == 1 ? list->items[0] : list;
        }
    }
}

static void respell_all(const Export *export)
{
    const YamlNode *machines = yaml_get(export->tree, "machines");
    for (size_t m = 0; m < machines->count; m++) {
        const Transitions *all = &export->model->machines[m]->transitions;
        for (size_t t = 0; t < all->count; t++)
            respell(export->arena, all->items[t],
                    yaml_get(machines->items[m], "transitions")->items[t]);
    }
}

Status yaml_text_write_model(Export *export)
{
    static const char *const heading[] = {"dstm", "name", "main", "semantics"};
    const Model *model = export->model;
    const char *values[] = {"1", model->name, model->main->name,
                            writer_semantics((dstm_semantics)model->semantics)};
    Arena *arena = export->arena;
    if (readers_is_foreign(export->tree->place.source))
        respell_all(export);
    YamlNode *root = yaml_new_mapping(arena, NOWHERE);
    for (size_t i = 0; i < COUNT_OF(values); i++)
        yaml_put(arena, root, heading[i], yaml_new_scalar(arena, NOWHERE, values[i]));
    for (size_t i = 0; i < export->tree->count; i++) {
        YamlNode *key = export->tree->keys[i], *value = export->tree->items[i];
        if (!yaml_key(root, key->text))
            yaml_add(arena, root, key,
                     strcmp(key->text, "constants") == 0 ? constants_of(export, value) : value);
    }
    append_block(&export->text, root, 0, false);
    return STATUS_OK;
}

Status yaml_text_write_test(Export *export)
{
    if (!outline_read(export, &(Outline){0}))
        return STATUS_BAD_INPUT;
    append_block(&export->text, export->tree, 0, false);
    return STATUS_OK;
}
