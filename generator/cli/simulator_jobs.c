#include "cli/simulator_jobs.h"

#include "cli/command.h"
#include "formats/converted_tests.h"
#include "model/print.h"
#include "read/readers.h"
#include "support/table.h"

#include <string.h>
#include <sys/stat.h>

enum { BATCH_BYTES = 100 * 1000 }; // of paths, well within any system's limit on a command line

typedef struct {
    const Model *model; // NULL if it has errors
} Variant;

typedef struct {
    Arena *arena;
    const char *path;
    Overrides flags;
    bool as_built;      // the user wants the tests' own variants disregarded
    const Model *plain; // with the flags alone
    Table variants;     // by what a test asks for
} Planner;

static bool has_constants(const Model *model, const TestVariant *wanted)
{
    Diagnostics diagnostics = {0};
    for (size_t i = 0; i < wanted->settings.count; i++) {
        const char *setting = wanted->settings.items[i];
        Buffer name = {0};
        buffer_append_bytes(&name, setting, (size_t)(strrchr(setting, '=') - setting));
        Suggestion suggestion = {.word = name.data};
        size_t k = 0;
        for (; k < model->constant_count && strcmp(model->constants[k]->name, name.data) != 0; k++)
            suggestion_consider(&suggestion, model->constants[k]->name);
        if (k == model->constant_count)
            diagnostics_error(&diagnostics, wanted->places.items[i],
                              "the model has no constant '%s'%s", name.data,
                              suggestion_text(&suggestion));
        buffer_free(&name);
    }
    return diagnostics.errors == 0;
}

// Whoever has edited a table expects the tests to try it, but each brings its own copy.
static void warn_of_other_tables(const Model *plain, const Model *variant, Place place)
{
    for (size_t i = 0; i < plain->constant_count; i++) {
        const Constant *constant = plain->constants[i];
        if (!constant->table)
            continue;
        Buffer in_table = {0}, in_test = {0};
        print_constant(&in_table, constant);
        print_constant(&in_test, variant->constants[i]);
        if (strcmp(in_table.data, in_test.data) != 0)
            diagnostics_warning(&(Diagnostics){0}, place,
                                "tests with these constants are judged with another '%s' than %s "
                                "gives; --as-built takes the model's own",
                                constant->name, constant->table);
        buffer_free(&in_table);
        buffer_free(&in_test);
    }
}

static const Model *load_variant(Planner *planner, const TestVariant *wanted)
{
    if (!has_constants(planner->plain, wanted))
        return NULL;
    // Of two definitions the later holds, so the command line prevails.
    Paths definitions = {0};
    for (size_t i = 0; i < wanted->settings.count; i++)
        ARENA_PUSH(planner->arena, definitions, wanted->settings.items[i]);
    for (size_t i = 0; i < planner->flags.definition_count; i++)
        ARENA_PUSH(planner->arena, definitions, planner->flags.definitions[i]);
    Overrides overrides = planner->flags;
    overrides.definitions = definitions.items;
    overrides.definition_count = definitions.count;
    if (!overrides.semantics)
        overrides.semantics = wanted->semantics;
    const Model *model = command_load(planner->arena, planner->path, &overrides);
    if (!model && wanted->places.count)
        diagnostics_note(&(Diagnostics){0}, wanted->places.items[0],
                         "with the constants of this test");
    else if (wanted->places.count)
        warn_of_other_tables(planner->plain, model, wanted->places.items[0]);
    return model;
}

static const Model *find_variant(Planner *planner, const TestVariant *wanted)
{
    if (!wanted->semantics && wanted->settings.count == 0)
        return planner->plain;
    Buffer key = {0};
    buffer_append(&key, wanted->semantics ? wanted->semantics : "");
    for (size_t i = 0; i < wanted->settings.count; i++)
        buffer_printf(&key, "\n%s", wanted->settings.items[i]);
    Variant *variant = table_get(&planner->variants, key.data);
    if (!variant) {
        variant = ARENA_NEW(planner->arena, Variant);
        variant->model = load_variant(planner, wanted);
        table_put(&planner->variants, arena_text(planner->arena, key.data), variant);
    }
    buffer_free(&key);
    return variant->model;
}

// A test in another format is converted here, for the simulator too. Returns NULL in silence.
static const YamlNode *read_test(Arena *arena, const Model *model, const char *path)
{
    Buffer messages = {0};
    Diagnostics diagnostics = {.capture = &messages};
    const Source *source = source_read(arena, path, &diagnostics);
    const YamlNode *tree =
        source ? readers_parse(arena, source, load_test_hints(arena, model), &diagnostics) : NULL;
    if (source && readers_is_foreign(source) &&
        !converted_leave(path, tree, buffer_text(&messages)))
        tree = NULL;
    buffer_free(&messages);
    return tree;
}

// A test that we cannot read, or must not since a pipe gives its text only once, goes to the plain
// simulator, which reports what is wrong with it.
static SimulatorJob job_for(Planner *planner, const char *test)
{
    SimulatorJob job = {.model = planner->plain};
    struct stat status;
    if (planner->as_built || stat(test, &status) != 0 || !S_ISREG(status.st_mode))
        return job;
    Arena arena = {0};
    Diagnostics silent = {.silent = true};
    TestVariant wanted;
    const YamlNode *tree = read_test(&arena, planner->plain, test);
    if (tree && files_read_variant(&arena, tree, &wanted, &silent))
        job = (SimulatorJob){.model = find_variant(planner, &wanted), .as_built = true};
    arena_free(&arena);
    return job;
}

static bool can_join(const SimulatorJob *a, const SimulatorJob *b)
{
    return a->model && b->model && a->as_built == b->as_built &&
           strcmp(a->model->variant, b->model->variant) == 0;
}

static bool plan_tests(Planner *planner, const Paths *operands, SimulatorJobs *simulator_jobs)
{
    Arena *arena = planner->arena;
    Diagnostics diagnostics = {0};
    Paths tests = {0};
    for (size_t i = 0; i < operands->count; i++)
        files_find_tests(arena, operands->items[i], &tests, &diagnostics);
    if (diagnostics.errors)
        return false;
    size_t bytes = 0;
    for (size_t i = 0; i < tests.count; i++) {
        SimulatorJob job = job_for(planner, tests.items[i]);
        if (i == 0 || bytes > BATCH_BYTES ||
            !can_join(&simulator_jobs->items[simulator_jobs->count - 1], &job)) {
            ARENA_PUSH(arena, *simulator_jobs, job);
            bytes = 0;
        }
        Paths *joined = &simulator_jobs->items[simulator_jobs->count - 1].operands;
        ARENA_PUSH(arena, *joined, tests.items[i]);
        bytes += strlen(tests.items[i]) + 1 + sizeof(char *);
    }
    return true;
}

bool simulator_jobs_plan(Arena *arena, const Arguments *arguments, SimulatorJobs *simulator_jobs)
{
    Planner planner = {.arena = arena,
                       .path = arguments->operands.items[0],
                       .flags = command_overrides(arena, arguments),
                       .as_built = options_given(arguments, "as-built")};
    planner.plain = command_load_model(arena, arguments);
    if (!planner.plain)
        return false;
    Paths operands = {.items = arguments->operands.items + 1,
                      .count = arguments->operands.count - 1};
    bool ok = true;
    if (strstr(arguments->usage->operands, "TEST")) {
        ok = plan_tests(&planner, &operands, simulator_jobs);
    } else {
        const char *test = options_text(arguments, "test");
        SimulatorJob job = test ? job_for(&planner, test) : (SimulatorJob){.model = planner.plain};
        job.operands = operands;
        ARENA_PUSH(arena, *simulator_jobs, job);
        ok = job.model != NULL;
    }
    table_free(&planner.variants);
    return ok;
}
