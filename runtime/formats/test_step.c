#include "formats/test_reader.h"

#include "support/limits.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool report(TestReader *reader, const YamlNode *node, const ParseError *error)
{
    diagnostics_error(reader->diagnostics, yaml_place(node, error->offset), "%s", error->text);
    return false;
}

static const YamlNode *collection(TestReader *reader, const YamlNode *mapping, const char *key,
                                  YamlKind kind)
{
    const YamlNode *node = yaml_get(mapping, key);
    if (!node || node->kind == kind)
        return node;
    const char *what = arena_printf(reader->arena, "'%s'", key);
    return yaml_expect(node, kind, what, reader->diagnostics) ? node : NULL;
}

const YamlNode *test_reader_list(TestReader *reader, const YamlNode *mapping, const char *key)
{
    return collection(reader, mapping, key, YAML_LIST);
}

bool test_reader_qualified(TestReader *reader, NameKind kind, const YamlNode *node,
                           uint32_t *position)
{
    ParseError error;
    const char *what = kind == NAME_VERTEX ? "a vertex" : "a transition";
    return yaml_expect(node, YAML_SCALAR, what, reader->diagnostics) &&
           (parse_qualified(reader->names, kind, node->text, position, &error) ||
            report(reader, node, &error));
}

static int compare_items(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a;
    uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

dstm_list test_reader_sorted(uint32_t *items, uint32_t count)
{
    if (count > 1)
        qsort(items, count, sizeof *items, compare_items);
    return (dstm_list){count, items};
}

// Reads the digits at *cursor; a number above `most` comes out as most + 1.
static uint64_t scan_number(const char **cursor, uint64_t most)
{
    uint64_t number = 0;
    for (; isdigit((unsigned char)**cursor); (*cursor)++)
        number = number > most ? number : number * 10 + (uint64_t)(**cursor - '0');
    return number > most ? most + 1 : number;
}

static bool read_count(const YamlNode *entry, const char *key, uint64_t least, uint64_t most,
                       uint64_t *count, Diagnostics *diagnostics)
{
    const YamlNode *node = yaml_get(entry, key);
    if (!node)
        return false;
    const char *end = node->text;
    *count = scan_number(&end, most);
    if (end > node->text && !*end && *count >= least && *count <= most)
        return true;
    diagnostics_error(diagnostics, node->place,
                      "'%s' must be a whole number from %" PRIu64 " to %" PRIu64, key, least, most);
    return false;
}

TestStep test_read_numbers(const YamlNode *entry, const uint64_t *before, Diagnostics *diagnostics)
{
    uint64_t last = before ? *before : 0, count = 0;
    TestStep step = {.number = last + 1, .line = entry->place.line};
    if (read_count(entry, "step", 0, LIMIT_STEP, &count, diagnostics)) {
        if (before && count <= last)
            diagnostics_error(diagnostics, yaml_get(entry, "step")->place,
                              "step %" PRIu64 " cannot follow step %" PRIu64, count, last);
        else
            step.number = count;
    }
    if (step.number > LIMIT_STEP)
        diagnostics_error(diagnostics, entry->place, "no step may follow step %d", LIMIT_STEP);
    else if (read_count(entry, "repeat", 1, LIMIT_STEP + 1 - step.number, &count, diagnostics))
        step.repeats = count - 1;
    return step;
}

static bool read_channel(TestReader *reader, const YamlNode *key, dstm_channel_kind wanted,
                         dstm_value *channel)
{
    static const char *const kinds[] = {"internal", "an input", "an output"};
    ParseError error;
    if (!parse_channel(reader->names, key->text, channel, &error))
        return report(reader, key, &error);
    dstm_channel_kind kind = reader->model->channels[*channel].kind;
    if (kind == wanted || kind == DSTM_EXTERNAL)
        return true;
    diagnostics_error(reader->diagnostics, key->place,
                      "the channel '%s' is %s, so it cannot be among the %s", key->text,
                      kinds[kind], wanted == DSTM_INPUT ? "inputs" : "outputs");
    return false;
}

static bool read_message(TestReader *reader, const YamlNode *node, TestMessage *message)
{
    ParseError error;
    uint32_t width = reader->model->channels[message->channel].width;
    dstm_value *cells = ARENA_ARRAY(reader->arena, dstm_value, width);
    message->cells = cells;
    return yaml_expect(node, YAML_SCALAR, "a message", reader->diagnostics) &&
           (parse_message(reader->names, message->channel, node->text, cells, &error) ||
            report(reader, node, &error));
}

static const TestMessage *read_messages(TestReader *reader, const YamlNode *mapping,
                                        dstm_channel_kind kind, uint32_t *count)
{
    TestMessage *messages = ARENA_ARRAY(reader->arena, TestMessage, mapping->count);
    for (size_t i = 0; i < mapping->count; i++) {
        if (yaml_report_cut(mapping, i, reader->diagnostics))
            break;
        TestMessage *message = &messages[*count];
        bool is_any = kind == DSTM_OUTPUT && strcmp(mapping->items[i]->text, "_") == 0;
        if (!read_channel(reader, mapping->keys[i], kind, &message->channel) ||
            (!is_any && !read_message(reader, mapping->items[i], message)))
            continue;
        for (uint32_t k = 0; k < *count; k++) {
            if (messages[k].channel == message->channel)
                diagnostics_error(reader->diagnostics, mapping->keys[i]->place,
                                  "this channel already has a message in this step");
        }
        (*count)++;
    }
    return messages;
}

// Walks through a text such as "Comm#1 T06 T07#3 T08".
typedef struct {
    TestReader *reader;
    const YamlNode *node;
    const char *next;
    const TestStep *step;
} EntryScanner;

static Place scanner_place(const EntryScanner *scanner, const char *at)
{
    return yaml_place(scanner->node, (size_t)(at - scanner->node->text));
}

static bool scanner_fail(const EntryScanner *scanner, const char *at, const char *text)
{
    diagnostics_error(scanner->reader->diagnostics, scanner_place(scanner, at), "%s", text);
    return false;
}

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

static uint32_t find_name(TestReader *reader, const YamlNode *node, const char *name, NameKind kind,
                          uint32_t scope)
{
    size_t length = name_length(name);
    uint32_t position = names_find(reader->names, kind, scope, name, length);
    if (position != DSTM_NONE)
        return position;
    Suggestion suggestion = {.word = arena_slice(reader->arena, name, length)};
    names_suggest(reader->names, kind, scope, &suggestion);
    Place place = yaml_place(node, (size_t)(name - node->text));
    if (kind == NAME_TRANSITION)
        diagnostics_error(reader->diagnostics, place, "the machine '%s' has no transition '%s'%s",
                          reader->model->machines[scope].name, suggestion.word,
                          suggestion_text(&suggestion));
    else
        diagnostics_error(reader->diagnostics, place, "unknown %s '%s'%s",
                          kind == NAME_MACHINE ? "machine" : "global variable", suggestion.word,
                          suggestion_text(&suggestion));
    return DSTM_NONE;
}

static bool scan_instance_number(EntryScanner *scanner, uint32_t *number)
{
    const char *mark = scanner->next++;
    uint64_t value = scan_number(&scanner->next, UINT32_MAX);
    if (value == 0 || value > UINT32_MAX || name_length(scanner->next) > 0)
        return scanner_fail(scanner, mark, "expected an instance number, from 1, after '#'");
    if (scanner->step->fire != FIRE_IN_ORDER)
        return scanner_fail(scanner, mark, "only 'fire' takes instance numbers");
    *number = (uint32_t)value;
    scanner->reader->test->numbered_until = scanner->step->number + scanner->step->repeats + 1;
    return true;
}

// Reads NAME or NAME#number, and what parts it from the next.
static bool scan_word(EntryScanner *scanner, NameKind kind, uint32_t scope, uint32_t *position,
                      uint32_t *number)
{
    if (name_length(scanner->next) == 0)
        return scanner_fail(scanner, scanner->next,
                            "expected a machine and its transitions, as in 'Machine#1 T01 T02', "
                            "with no space before '#'");
    *position = find_name(scanner->reader, scanner->node, scanner->next, kind, scope);
    scanner->next += name_length(scanner->next);
    if (*position == DSTM_NONE || (*scanner->next == '#' && !scan_instance_number(scanner, number)))
        return false;
    if (kind == NAME_MACHINE && *scanner->next == '.')
        scanner->next++;
    scanner->next += strspn(scanner->next, " \t\n");
    return true;
}

// Reads "(2, left)", and what parts it from the next.
static bool scan_chosen(EntryScanner *scanner, TestPart *part)
{
    TestReader *reader = scanner->reader;
    const char *start = scanner->next, *close = strchr(start, ')');
    scanner->next = close ? close + 1 : start + strlen(start);
    const char *text = arena_slice(reader->arena, start, (size_t)(scanner->next - start));
    scanner->next += strspn(scanner->next, " \t\n");
    ParseError error;
    return parse_chosen(reader->names, part->transition, text, &part->combination, &error) ||
           scanner_fail(scanner, start + error.offset, error.text);
}

static bool read_firing(TestReader *reader, const TestStep *step, const YamlNode *node,
                        TestFiring *firing)
{
    if (!yaml_expect(node, YAML_SCALAR, "an entry such as 'Machine#1 T01'", reader->diagnostics))
        return false;
    const dstm_model *model = reader->model;
    EntryScanner scanner = {reader, node, node->text + strspn(node->text, " "), step};
    if (!scan_word(&scanner, NAME_MACHINE, 0, &firing->machine, &firing->number))
        return false;
    size_t most_parts = 1;
    for (const char *c = scanner.next; *c; c++)
        most_parts += isspace((unsigned char)*c) || *c == ')';
    TestPart *parts = ARENA_ARRAY(reader->arena, TestPart, most_parts);
    do {
        const char *start = scanner.next;
        TestPart part = {.combination = DSTM_NONE};
        if (!scan_word(&scanner, NAME_TRANSITION, firing->machine, &part.transition,
                       &part.activation) ||
            (*scanner.next == '(' && !scan_chosen(&scanner, &part)))
            return false;
        uint32_t source = model->transitions[part.transition].source;
        if (part.activation != 0 && model->vertices[source].kind != DSTM_BOX)
            return scanner_fail(&scanner, start,
                                "only a transition that leaves a box can name an activation");
        parts[firing->part_count++] = part;
    } while (*scanner.next);
    firing->parts = parts;
    return true;
}

// The last item of the entry that starts at `first`.
static size_t end_of_entry(const YamlNode *list, size_t first)
{
    const char *open = strrchr(list->items[first]->text, '(');
    if (!list->flow || !open || strchr(open, ')'))
        return first;
    for (size_t i = first; i < list->count && list->items[i]->plain; i++) {
        if (i > first && strchr(list->items[i]->text, '('))
            break;
        if (i > first && strchr(list->items[i]->text, ')'))
            return i;
    }
    return first;
}

const YamlNode *test_join_entries(Arena *arena, const YamlNode *list)
{
    YamlNode *joined = NULL;
    for (size_t i = 0; i < list->count; i++) {
        size_t last = end_of_entry(list, i);
        if (last > i && !joined) {
            joined = yaml_new_list(arena, list->place);
            for (size_t k = 0; k < i; k++)
                yaml_append(arena, joined, list->items[k]);
        }
        YamlNode *entry = list->items[i];
        if (last > i) {
            Buffer text = {0};
            for (buffer_append(&text, entry->text); i < last;)
                buffer_printf(&text, ", %s", list->items[++i]->text);
            entry = yaml_new_scalar(arena, entry->place, buffer_text(&text));
            buffer_free(&text);
        }
        if (joined)
            yaml_append(arena, joined, entry);
    }
    return joined ? joined : list;
}

static void read_firings(TestReader *reader, const YamlNode *list, TestStep *step)
{
    list = test_join_entries(reader->arena, list);
    TestFiring *firings = ARENA_ARRAY(reader->arena, TestFiring, list->count);
    size_t part_count = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (!read_firing(reader, step, list->items[i], &firings[i]))
            firings[i].part_count = 0;
        part_count += firings[i].part_count;
    }
    uint32_t *transitions = ARENA_ARRAY(reader->arena, uint32_t, part_count);
    uint32_t count = 0;
    ARRAY(TestPart) choices = {0};
    for (size_t i = 0; i < list->count; i++) {
        for (uint32_t k = 0; k < firings[i].part_count; k++) {
            transitions[count++] = firings[i].parts[k].transition;
            if (firings[i].parts[k].combination != DSTM_NONE)
                ARENA_PUSH(reader->arena, choices, firings[i].parts[k]);
        }
    }
    step->choices = choices.items;
    step->choice_count = (uint32_t)choices.count;
    step->transitions = test_reader_sorted(transitions, count);
    if (step->fire == FIRE_IN_ORDER) {
        step->firings = firings;
        step->firing_count = (uint32_t)list->count;
    }
}

static void read_fire(TestReader *reader, const YamlNode *node, TestStep *step)
{
    static const char *const keys[] = {NULL, "fire", "fire-unordered", "fire-at-least"};
    for (FireMode mode = FIRE_IN_ORDER; mode <= FIRE_AT_LEAST; mode++) {
        const YamlNode *list = test_reader_list(reader, node, keys[mode]);
        if (list && step->fire != FIRE_UNCHECKED) {
            diagnostics_error(reader->diagnostics, yaml_key(node, keys[mode])->place,
                              "a step takes either '%s' or '%s'", keys[step->fire], keys[mode]);
        } else if (list) {
            step->fire = mode;
            read_firings(reader, list, step);
        }
    }
}

typedef ARRAY(TestValue) Values;

static void read_value(TestReader *reader, const YamlNode *node, TestValue value, Values *values)
{
    ParseError error;
    const dstm_type *type = &reader->model->types[value.variable->type];
    if (!yaml_expect(node, YAML_SCALAR, "the value", reader->diagnostics))
        return;
    if (parse_value(reader->names, type, node->text, &value.value, &error))
        ARENA_PUSH(reader->arena, *values, value);
    else
        report(reader, node, &error);
}

// Takes `count: 1`, `speed[2]: 80`, and `speed: [0, 0, 80]` for a whole array.
static void read_variable(TestReader *reader, const YamlNode *key, const YamlNode *node,
                          Values *values)
{
    uint32_t position = find_name(reader, key, key->text, NAME_GLOBAL, 0);
    if (position == DSTM_NONE)
        return;
    const dstm_variable *variable = &reader->model->globals[position];
    const char *rest = key->text + name_length(key->text);
    const char *end = *rest == '[' ? rest + 1 : rest;
    uint64_t element = scan_number(&end, variable->size);
    bool is_element = end > rest + 1 && strcmp(end, "]") == 0 && element < variable->size;
    if (variable->is_array ? is_element : !*rest) {
        read_value(reader, node, (TestValue){variable, (uint32_t)element, 0}, values);
    } else if (!variable->is_array) {
        diagnostics_error(reader->diagnostics, key->place, "'%s' is not an array", variable->name);
    } else if (!*rest && node->kind == YAML_LIST && node->count == variable->size) {
        for (uint32_t i = 0; i < variable->size; i++)
            read_value(reader, node->items[i], (TestValue){variable, i, 0}, values);
    } else {
        diagnostics_error(reader->diagnostics, key->place,
                          "give '%s' a list of %" PRIu32 " values, or an index from 0 to %" PRIu32,
                          variable->name, variable->size, variable->size - 1);
    }
}

static void read_variables(TestReader *reader, const YamlNode *mapping, TestStep *step)
{
    Values values = {0};
    for (size_t i = 0; i < mapping->count; i++)
        read_variable(reader, mapping->keys[i], mapping->items[i], &values);
    step->values = values.items;
    step->value_count = (uint32_t)values.count;
}

static dstm_list read_active(TestReader *reader, const YamlNode *list)
{
    uint32_t *vertices = ARENA_ARRAY(reader->arena, uint32_t, list->count);
    uint32_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (!test_reader_qualified(reader, NAME_VERTEX, list->items[i], &vertices[count]))
            continue;
        if (reader->model->vertices[vertices[count++]].kind > DSTM_BOX)
            diagnostics_error(reader->diagnostics, list->items[i]->place,
                              "only a node, an exit or a box can be active");
    }
    return test_reader_sorted(vertices, count);
}

static void read_environment(TestReader *reader, const YamlNode *node, TestStep *step)
{
    const YamlNode *inputs = collection(reader, node, "inputs", YAML_MAPPING);
    if (inputs && inputs->count > 0 && step->number == 0)
        diagnostics_error(reader->diagnostics, inputs->place, "step 0 takes no inputs");
    else if (inputs)
        step->inputs = read_messages(reader, inputs, DSTM_INPUT, &step->input_count);
    const YamlNode *outputs = collection(reader, node, "outputs", YAML_MAPPING);
    step->checks_outputs = outputs != NULL;
    if (outputs)
        step->outputs = read_messages(reader, outputs, DSTM_OUTPUT, &step->output_count);
}

const char *const test_step_keys[] = {"step",           "repeat",  "inputs",    "fire",
                                      "fire-unordered", "outputs", "variables", "active",
                                      "fire-at-least",  NULL};

TestStep test_reader_step(TestReader *reader, const YamlNode *node)
{
    const Test *test = reader->test;
    TestStep step = test_read_numbers(node, test->step_count > 0 ? &test->last_step : NULL,
                                      reader->diagnostics);
    if (!yaml_expect(node, YAML_MAPPING, "a step", reader->diagnostics))
        return step;
    yaml_check_keys(node, test_step_keys, "a step", reader->diagnostics);
    const YamlNode *description = yaml_get(node, "description");
    for (const char *const *key = test_step_keys; description && *key; key++) {
        if (yaml_key(description, *key))
            diagnostics_error(reader->diagnostics, yaml_key(description, *key)->place,
                              "'%s' stands within 'description', where it has no effect; check "
                              "the indentation",
                              *key);
    }
    read_environment(reader, node, &step);
    read_fire(reader, node, &step);
    const YamlNode *variables = collection(reader, node, "variables", YAML_MAPPING);
    if (variables)
        read_variables(reader, variables, &step);
    const YamlNode *active = test_reader_list(reader, node, "active");
    if (active)
        step.active = read_active(reader, active);
    return step;
}
