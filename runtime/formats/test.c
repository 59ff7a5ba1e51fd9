#include "formats/converted_tests.h"
#include "formats/test_files.h"
#include "formats/test_reader.h"
#include "support/path.h"

#include <stdlib.h>
#include <string.h>

static const char *read_text(TestReader *reader, const YamlNode *mapping, const char *key)
{
    const YamlNode *node = yaml_get(mapping, key);
    if (!node || yaml_is_empty(node))
        return NULL;
    if (node->kind != YAML_SCALAR) {
        diagnostics_error(reader->diagnostics, node->place, "'%s' must be a text", key);
        return NULL;
    }
    return *node->text ? arena_text(reader->arena, node->text) : NULL;
}

const char *test_name(Arena *arena, const YamlNode *root)
{
    const YamlNode *given = yaml_get(root, "name");
    if (given && given->length > 0)
        return arena_text(arena, given->text);
    const char *name = path_name(root->place.source->path);
    return arena_slice(arena, name, (size_t)(path_stem_end(name) - name));
}

bool test_check_format(const YamlNode *root, Diagnostics *diagnostics)
{
    static const char *const keys[] = {
        "dstm-test",    "name",      "model",  "constants", "semantics",
        "requirements", "violation", "covers", "steps",     NULL};
    const YamlNode *version = yaml_get(root, "dstm-test");
    if (!version) {
        diagnostics_error(diagnostics, root->place,
                          yaml_get(root, "machines")
                              ? "this is a model, not a test case"
                              : "this is not a test case: it has no 'dstm-test: 1'");
        return false;
    }
    if (strcmp(version->text, "1") != 0) {
        diagnostics_error(diagnostics, version->place,
                          "unknown test format '%s'; this version reads format 1", version->text);
        return false;
    }
    yaml_check_keys(root, keys, "a test", diagnostics);
    if (!yaml_get(root, "steps"))
        diagnostics_error(diagnostics, root->place, "the test has no 'steps'");
    return true;
}

static void report_variant(TestReader *reader, Place place, const char *wanted, const char *built)
{
    diagnostics_error(reader->diagnostics, place,
                      "the test was made for %s, but this simulator was built with %s", wanted,
                      built);
    diagnostics_note(reader->diagnostics, NOWHERE,
                     "'dstm replay' builds the simulator that a test asks for; "
                     "--as-built judges it with this one");
}

static void check_constant(TestReader *reader, const char *setting, Place place)
{
    size_t length = strcspn(setting, "=");
    uint32_t position = names_find(reader->names, NAME_CONSTANT, 0, setting, length);
    if (position == DSTM_NONE) {
        Suggestion suggestion = {.word = arena_slice(reader->arena, setting, length)};
        names_suggest(reader->names, NAME_CONSTANT, 0, &suggestion);
        diagnostics_error(reader->diagnostics, place, "unknown constant '%s'%s", suggestion.word,
                          suggestion_text(&suggestion));
        return;
    }
    Buffer built = {0};
    buffer_append_bytes(&built, setting, length + 1);
    writer_add_constant(&built, &reader->model->constants[position]);
    if (strcmp(built.data, setting) != 0)
        report_variant(reader, place, setting, built.data);
    buffer_free(&built);
}

// Returns whether the rest of the test can be read against this variant of the model.
static bool check_variant(TestReader *reader, const YamlNode *root, bool as_built)
{
    size_t errors = reader->diagnostics->errors;
    TestVariant variant;
    if (!files_read_variant(reader->arena, root, &variant, reader->diagnostics))
        return false;
    if (as_built)
        return true;
    const char *built = writer_semantics(reader->model->semantics);
    if (variant.semantics && strcmp(variant.semantics, built) != 0)
        report_variant(reader, variant.semantics_place,
                       arena_printf(reader->arena, "%s semantics", variant.semantics), built);
    for (size_t i = 0; i < variant.settings.count; i++)
        check_constant(reader, variant.settings.items[i], variant.places.items[i]);
    return reader->diagnostics->errors == errors;
}

// Only a warning: a model's name follows its file, so a copy has another.
static void check_model(TestReader *reader, const YamlNode *root)
{
    const char *name = read_text(reader, root, "model");
    if (name && strcmp(name, reader->model->name) != 0)
        diagnostics_warning(reader->diagnostics, yaml_get(root, "model")->place,
                            "the test was made for the model '%s', not '%s'", name,
                            reader->model->name);
}

static void read_covers(TestReader *reader, const YamlNode *list)
{
    uint32_t *items = ARENA_ARRAY(reader->arena, uint32_t, list->count);
    uint32_t count = 0;
    for (size_t i = 0; i < list->count; i++)
        count += test_reader_qualified(reader, NAME_TRANSITION, list->items[i], &items[count]);
    reader->test->covers = (dstm_list){count, items};
}

static void read_requirements(TestReader *reader, const YamlNode *list)
{
    const char **names = ARENA_ARRAY(reader->arena, const char *, list->count);
    for (size_t i = 0; i < list->count; i++) {
        yaml_expect(list->items[i], YAML_SCALAR, "a requirement", reader->diagnostics);
        names[i] = arena_text(reader->arena, list->items[i]->text);
    }
    reader->test->requirements = names;
    reader->test->requirement_count = list->count;
}

static void read_culprit(TestReader *reader, const YamlNode *name)
{
    Test *test = reader->test;
    if (test->violation == VIOLATION_INVARIANT) {
        test->culprit = names_find(reader->names, NAME_INVARIANT, 0, name->text, name->length);
        if (test->culprit != DSTM_NONE)
            return;
        Suggestion suggestion = {.word = name->text};
        names_suggest(reader->names, NAME_INVARIANT, 0, &suggestion);
        diagnostics_error(reader->diagnostics, name->place, "unknown invariant '%s'%s", name->text,
                          suggestion_text(&suggestion));
    } else if (test->violation == VIOLATION_FAULT) {
        if (strchr(name->text, '.') && !strchr(name->text, ' '))
            test_reader_qualified(reader, NAME_TRANSITION, name, &test->culprit);
        else
            diagnostics_warning(reader->diagnostics, name->place,
                                "this names no transition, as Machine.T01 would, so any fault "
                                "will do");
    }
}

static void read_violation(TestReader *reader, const YamlNode *node)
{
    static const char *const keys[] = {"kind", "name", NULL};
    if (!yaml_expect(node, YAML_MAPPING, "'violation'", reader->diagnostics))
        return;
    yaml_check_keys(node, keys, "'violation'", reader->diagnostics);
    const YamlNode *kind = yaml_get(node, "kind");
    for (ViolationKind each = VIOLATION_DEADLOCK; kind && each <= VIOLATION_FAULT; each++) {
        if (strcmp(kind->text, writer_violation_kind(each)) == 0)
            reader->test->violation = each;
    }
    if (reader->test->violation == VIOLATION_NONE)
        diagnostics_error(reader->diagnostics, (kind ? kind : node)->place,
                          "a violation's 'kind' must be deadlock, invariant or fault");
    if (read_text(reader, node, "name"))
        read_culprit(reader, yaml_get(node, "name"));
}

// Of repeated steps only the last faults, so it gets an entry of its own; there is room for one.
static void expect_fault(TestReader *reader, TestStep *last, Place place)
{
    if (last->repeats > 0) {
        last[1] = *last;
        last++->repeats--;
        last->number += last->repeats;
        last->repeats = 0;
        reader->test->step_count++;
    }
    last->must_fault = true;
    last->culprit = reader->test->culprit;
    if (last->fire != FIRE_UNCHECKED || last->checks_outputs || last->value_count > 0 ||
        last->active.count > 0)
        diagnostics_error(reader->diagnostics, place,
                          "a step that faults has no result to check; give only its inputs");
}

static void read_steps(TestReader *reader, const YamlNode *list)
{
    enum { MOST_ERRORS = 50 };
    Test *test = reader->test;
    TestStep *steps = ARENA_ARRAY(reader->arena, TestStep, list->count + 1);
    size_t errors = reader->diagnostics->errors;
    test->steps = steps;
    for (size_t i = 0; i < list->count; i++) {
        if (reader->diagnostics->errors - errors >= MOST_ERRORS) {
            diagnostics_note(reader->diagnostics, list->items[i]->place,
                             "too many errors; the test is not read from here on");
            return;
        }
        steps[i] = test_reader_step(reader, list->items[i]);
        test->step_count++;
        test->last_step = steps[i].number + steps[i].repeats;
    }
    if (test->step_count == 0)
        steps[test->step_count++].line = list->place.line;
    if (test->violation == VIOLATION_FAULT)
        expect_fault(reader, &steps[test->step_count - 1],
                     (list->count > 0 ? list->items[list->count - 1] : list)->place);
}

static void read_test(TestReader *reader, const YamlNode *root, bool as_built)
{
    Test *test = reader->test;
    test->path = arena_text(reader->arena, root->place.source->path);
    test->name = read_text(reader, root, "name");
    if (!test->name)
        test->name = test_name(reader->arena, root);
    check_model(reader, root);
    if (!check_variant(reader, root, as_built))
        return;

    const YamlNode *node = test_reader_list(reader, root, "covers");
    if (node)
        read_covers(reader, node);
    node = test_reader_list(reader, root, "requirements");
    if (node)
        read_requirements(reader, node);
    node = yaml_get(root, "violation");
    if (node)
        read_violation(reader, node);
    node = test_reader_list(reader, root, "steps");
    if (node)
        read_steps(reader, node);
}

const Test *test_from_yaml(Arena *arena, const dstm_model *model, const YamlNode *root,
                           bool as_built, Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    Names *names = names_new(model);
    TestReader reader = {arena, model, names, diagnostics, ARENA_NEW(arena, Test)};
    reader.test->culprit = DSTM_NONE;
    if (test_check_format(root, diagnostics))
        read_test(&reader, root, as_built);
    names_free(names);
    return diagnostics->errors == errors ? reader.test : NULL;
}

const Test *test_read(Arena *arena, const dstm_model *model, const char *path, bool as_built,
                      Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    Arena tree = {0};
    const YamlNode *root = converted_read(&tree, path, diagnostics);
    const Test *test = root ? test_from_yaml(arena, model, root, as_built, diagnostics) : NULL;
    arena_free(&tree);
    return diagnostics->errors == errors ? test : NULL;
}

TestStep test_step(const Test *test, uint64_t number)
{
    size_t low = 0, high = test->step_count; // close in on the first entry that does not end before
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (test->steps[middle].number + test->steps[middle].repeats < number)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == test->step_count)
        return (TestStep){.number = number,
                          .repeats = number < test->last_step ? test->last_step - number : 0};
    TestStep step = test->steps[low];
    if (number < step.number)
        return (TestStep){.number = number, .repeats = step.number - number - 1};
    step.repeats -= number - step.number;
    step.number = number;
    return step;
}
