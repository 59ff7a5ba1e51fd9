#include "emit/test_outline.h"

#include "formats/test_files.h"

#include <string.h>

#define DIGITS "0123456789"
#define NAME_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_" DIGITS

typedef struct {
    Arena *arena;
    Diagnostics diagnostics;
} OutlineReader;

static const YamlNode *collection(OutlineReader *reader, const YamlNode *mapping, const char *key,
                                  YamlKind kind)
{
    const YamlNode *node = yaml_get(mapping, key);
    return node && yaml_expect(node, kind, arena_printf(reader->arena, "'%s'", key),
                               &reader->diagnostics)
               ? node
               : NULL;
}

static void check_text(OutlineReader *reader, const YamlNode *node, const char *letters,
                       const char *what)
{
    if (!yaml_expect(node, YAML_SCALAR, what, &reader->diagnostics))
        return;
    size_t length = strspn(node->text, letters);
    if (length == 0 || length < node->length)
        diagnostics_error(&reader->diagnostics, yaml_place(node, length), "this is not %s", what);
}

static const YamlNode *read_messages(OutlineReader *reader, const YamlNode *step, const char *key)
{
    const YamlNode *written = collection(reader, step, key, YAML_MAPPING);
    if (!written)
        return NULL;
    YamlNode *messages = yaml_new_mapping(reader->arena, written->place);
    for (size_t i = 0; i < written->count && !yaml_report_cut(written, i, &reader->diagnostics);
         i++) {
        const YamlNode *message = written->items[i];
        check_text(reader, written->keys[i], NAME_LETTERS "[] ", "a channel");
        check_text(reader, message, NAME_LETTERS "[]<>,:.+- \t\n", "a message");
        char *line = arena_text(reader->arena, message->text + strspn(message->text, " \t\n"));
        for (char *at = strpbrk(line, "\t\n"); at; at = strpbrk(at, "\t\n"))
            *at = ' ';
        for (size_t end = strlen(line); end > 0 && line[end - 1] == ' '; end--)
            line[end - 1] = '\0';
        const char *open = strchr(line, '<'), *close = strchr(line, '>');
        if ((open || close) && (!open || !close || close[1]))
            diagnostics_error(&reader->diagnostics, message->place,
                              "a message reads Type<field, field>, or is a bare value");
        yaml_add(reader->arena, messages, written->keys[i],
                 yaml_new_scalar(reader->arena, message->place, line));
    }
    return messages;
}

static OutlineFiring read_firing(OutlineReader *reader, const YamlNode *node)
{
    static const char what[] = "an entry such as 'Machine#1 T01'";
    OutlineFiring firing = {.text = node->text};
    size_t errors = reader->diagnostics.errors;
    check_text(reader, node, NAME_LETTERS "#.(),:+- \t\n", what);
    for (const char *at = node->text; *at;) {
        size_t length = strspn(at, NAME_LETTERS);
        const char *open = at + length + strspn(at + length, " \t\n");
        const char *close = length > 0 && firing.machine && *open == '(' ? strchr(open, ')') : NULL;
        const char *name = arena_slice(reader->arena, at, length);
        const char *chosen =
            close ? arena_slice(reader->arena, open, (size_t)(close + 1 - open)) : "";
        if (strchr("(),:+-", *at) && reader->diagnostics.errors == errors)
            diagnostics_error(&reader->diagnostics, yaml_place(node, (size_t)(at - node->text)),
                              "this is not %s", what);
        if (length > 0 && firing.machine)
            ARENA_PUSH(reader->arena, firing.transitions, (OutlinePart){name, chosen});
        else if (length > 0)
            firing.machine = name;
        if (close)
            at = close + 1;
        else
            at += length ? length : 1 + (*at == '#' ? strspn(at + 1, DIGITS) : 0);
    }
    if (firing.transitions.count == 0 && reader->diagnostics.errors == errors)
        diagnostics_error(&reader->diagnostics, node->place, "this is not %s", what);
    return firing;
}

static void read_fire(OutlineReader *reader, const YamlNode *node, OutlineStep *step)
{
    static const char *const keys[] = {NULL, "fire", "fire-unordered", "fire-at-least"};
    for (FireMode mode = FIRE_IN_ORDER; mode <= FIRE_AT_LEAST; mode++) {
        const YamlNode *list = collection(reader, node, keys[mode], YAML_LIST);
        if (!list)
            continue;
        if (step->fire != FIRE_UNCHECKED)
            diagnostics_error(&reader->diagnostics, list->place, "a step takes either '%s' or '%s'",
                              keys[step->fire], keys[mode]);
        step->fire = mode;
        list = test_join_entries(reader->arena, list);
        for (size_t i = 0; i < list->count; i++)
            ARENA_PUSH(reader->arena, step->firings, read_firing(reader, list->items[i]));
    }
}

static const char *text_of(const YamlNode *mapping, const char *key)
{
    const YamlNode *node = yaml_get(mapping, key);
    return node && node->length > 0 ? node->text : NULL;
}

static OutlineStep read_step(OutlineReader *reader, const YamlNode *node, const OutlineStep *before)
{
    TestStep numbers = test_read_numbers(node, before ? &before->last : NULL, &reader->diagnostics);
    OutlineStep step = {.number = numbers.number,
                        .last = numbers.number + numbers.repeats,
                        .place = node->place,
                        .description = text_of(node, "description"),
                        .inputs = read_messages(reader, node, "inputs"),
                        .outputs = read_messages(reader, node, "outputs"),
                        .variables = collection(reader, node, "variables", YAML_MAPPING),
                        .active = collection(reader, node, "active", YAML_LIST)};
    if (yaml_expect(node, YAML_MAPPING, "a step", &reader->diagnostics))
        yaml_check_keys(node, test_step_keys, "a step", &reader->diagnostics);
    if (step.number == 0 && step.inputs && step.inputs->count > 0)
        diagnostics_error(&reader->diagnostics, step.inputs->place, "step 0 takes no inputs");
    read_fire(reader, node, &step);
    return step;
}

bool outline_read(const Export *export, Outline *outline)
{
    OutlineReader reader = {.arena = export->arena};
    const YamlNode *root = export->tree;
    if (!test_check_format(root, &reader.diagnostics))
        return false;
    files_read_variant(export->arena, root, &(TestVariant){0}, &reader.diagnostics);
    *outline = (Outline){.name = test_name(export->arena, root),
                         .model = text_of(root, "model"),
                         .violation = collection(&reader, root, "violation", YAML_MAPPING)};
    const YamlNode *steps = collection(&reader, root, "steps", YAML_LIST);
    for (size_t i = 0; steps && i < steps->count; i++) {
        OutlineStep step =
            read_step(&reader, steps->items[i], i ? &outline->steps.items[i - 1] : NULL);
        ARENA_PUSH(export->arena, outline->steps, step);
    }
    if (outline->steps.count == 0)
        ARENA_PUSH(export->arena, outline->steps, (OutlineStep){.place = root->place});
    return reader.diagnostics.errors == 0;
}
