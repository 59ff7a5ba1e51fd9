#include "formats/results.h"

#include "formats/json.h"
#include "support/output.h"
#include "support/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { VERDICTS = VERDICT_ERROR + 1 };

#define JUNIT_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites"

const Option results_options[] = {{.name = "junit",
                                   .kind = OPTION_TEXT,
                                   .value = "FILE",
                                   .help = "write the results as JUnit XML"},
                                  {.name = "collect", .kind = OPTION_TEXT, .value = "FILE"},
                                  {0}};

const char *results_verdict_name(Verdict verdict)
{
    static const char *const names[] = {"pass", "fail", "inconclusive", "error"};
    return names[verdict];
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static void keep(Results *results, const Result *result)
{
    Arena *arena = &results->arena;
    Result copy = *result;
    copy.breaches = (Breaches){0};
    copy.name = arena_text(arena, result->name);
    copy.file = arena_text(arena, or_empty(result->file));
    copy.model = arena_text(arena, or_empty(result->model));
    copy.reason = arena_text(arena, or_empty(result->reason));
    copy.details = arena_text(arena, or_empty(result->details));
    copy.members = arena_text(arena, or_empty(result->members));
    ARENA_PUSH(arena, results->list, copy);
}

// A name cannot start a line of its own or steer the terminal.
static void print_line(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        putchar((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    putchar('\n');
}

static void print_result(const Result *result)
{
    static const char *const labels[] = {"pass", "FAIL", "INCONCLUSIVE", "ERROR"};
    Buffer line = {0};
    buffer_printf(&line, "%s  %s", labels[result->verdict], result->name);
    if (result->verdict == VERDICT_PASS)
        buffer_printf(&line, " (%" PRIu64 " step%s)", result->step, plural(result->step));
    else if (result->verdict != VERDICT_ERROR)
        buffer_printf(&line, " at step %" PRIu64, result->step);
    if (*result->reason)
        buffer_printf(&line, ": %s", result->reason);
    print_line(line.data, line.length);
    buffer_free(&line);
    for (const char *rest = result->details; *rest;) {
        size_t length = strcspn(rest, "\n");
        printf("      ");
        print_line(rest, length);
        rest += length + (rest[length] == '\n');
    }
    (void)fflush(stdout);
}

void results_add(Results *results, const Result *result)
{
    keep(results, result);
    if (!results->is_quiet)
        print_result(&results->list.items[results->list.count - 1]);
}

static size_t count_of(const Results *results, Verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < results->list.count; i++)
        count += results->list.items[i].verdict == verdict;
    return count;
}

static void add_unless_empty(JsonWriter *json, const char *key, const char *value)
{
    if (*value)
        json_add_text(json, key, value);
}

// Leaves the object open.
static void begin_object(JsonWriter *json, const Result *result)
{
    json_break(json, 2);
    json_begin_object(json, NULL);
    json_add_text(json, "name", result->name);
    json_add_text(json, "verdict", results_verdict_name(result->verdict));
    if (result->verdict != VERDICT_ERROR)
        json_add_uint(json, result->verdict == VERDICT_PASS ? "steps" : "step", result->step);
    if (result->verdict == VERDICT_PASS)
        json_add_text(json, "step", NULL);
    add_unless_empty(json, "file", result->file);
    add_unless_empty(json, "model", result->model);
    add_unless_empty(json, "reason", result->reason);
    add_unless_empty(json, "details", result->details);
}

static void add_objects(JsonWriter *json, const Results *results, bool of_errors)
{
    json_begin_list(json, of_errors ? "errors" : "results");
    for (size_t i = 0; i < results->list.count; i++) {
        const Result *result = &results->list.items[i];
        if ((result->verdict == VERDICT_ERROR) != of_errors)
            continue;
        begin_object(json, result);
        json_add_raw(json, NULL, "%s", result->members);
        json_end(json);
        json_break(json, 0);
    }
    json_end(json);
}

void results_append_json(Buffer *text, const Results *results)
{
    JsonWriter json = {.out = text};
    json_begin_object(&json, NULL);
    add_objects(&json, results, false);
    add_objects(&json, results, true);
    json_end_line(&json);
}

static void append_attribute(Buffer *text, const char *name, const char *value)
{
    buffer_printf(text, " %s=\"", name);
    buffer_quote_xml(text, value);
    buffer_append_char(text, '"');
}

static void append_time(Buffer *text, uint64_t milliseconds)
{
    buffer_printf(text, " time=\"%" PRIu64 ".%03" PRIu64 "\"", milliseconds / 1000,
                  milliseconds % 1000);
}

// An inconclusive test is an error and not a skip, since a build server shows a skip as green.
static void append_problem(Buffer *text, const Result *result)
{
    const char *element = result->verdict == VERDICT_FAIL ? "failure" : "error";
    char *message = result->verdict == VERDICT_ERROR
                        ? memory_copy_text(result->reason)
                        : memory_printf("step %" PRIu64 ": %s", result->step, result->reason);
    buffer_printf(text, "      <%s", element);
    append_attribute(text, "type", results_verdict_name(result->verdict));
    append_attribute(text, "message", message);
    buffer_append_char(text, '>');
    buffer_quote_xml(text, result->details);
    buffer_printf(text, "</%s>\n", element);
    free(message);
}

static const char *quoted_xml(Arena *arena, const char *text)
{
    Buffer quoted = {0};
    buffer_quote_xml(&quoted, text);
    return arena_take(arena, &quoted);
}

// A build server keeps one case of each name, so those that share one get their file too and, if
// that is not enough, their position. They are compared as quoted, which can make them equal.
static const char **name_cases(Arena *arena, const Results *results)
{
    size_t count = results->list.count;
    const char **names = ARENA_ARRAY(arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = quoted_xml(arena, results->list.items[i].name);
    for (bool has_twins = true, adds_file = true; has_twins; adds_file = false) {
        Table seen = {0}, twins = {0};
        for (size_t i = 0; i < count; i++)
            if (table_put(&seen, names[i], names))
                table_put(&twins, names[i], names);
        for (size_t i = 0; i < count; i++) {
            const char *file = results->list.items[i].file;
            if (table_get(&twins, names[i]))
                names[i] = adds_file
                               ? arena_printf(arena, "%s (%s)", names[i], quoted_xml(arena, file))
                               : arena_printf(arena, "%s #%zu", names[i], i + 1);
        }
        has_twins = twins.count > 0;
        table_free(&seen);
        table_free(&twins);
    }
    return names;
}

static void append_case(Buffer *text, const Result *result, const char *quoted_name)
{
    buffer_printf(text, "    <testcase name=\"%s\"", quoted_name);
    append_attribute(text, "classname", result->model);
    append_time(text, result->milliseconds);
    if (result->verdict == VERDICT_PASS && !*result->details) {
        buffer_append(text, "/>\n");
        return;
    }
    buffer_append(text, ">\n");
    if (result->verdict == VERDICT_PASS) {
        buffer_append(text, "      <system-out>");
        buffer_quote_xml(text, result->details);
        buffer_append(text, "</system-out>\n");
    } else {
        append_problem(text, result);
    }
    buffer_append(text, "    </testcase>\n");
}

static void append_totals(Buffer *text, const Results *results)
{
    uint64_t milliseconds = 0;
    for (size_t i = 0; i < results->list.count; i++)
        milliseconds += results->list.items[i].milliseconds;
    append_attribute(text, "name", results->command);
    buffer_printf(text, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"", results->list.count,
                  count_of(results, VERDICT_FAIL),
                  count_of(results, VERDICT_INCONCLUSIVE) + count_of(results, VERDICT_ERROR));
    append_time(text, milliseconds);
    buffer_append(text, ">\n");
}

static void append_junit(Buffer *text, const Results *results)
{
    Arena arena = {0};
    const char **names = name_cases(&arena, results);
    buffer_append(text, JUNIT_START);
    append_totals(text, results);
    buffer_append(text, "  <testsuite");
    append_totals(text, results);
    for (size_t i = 0; i < results->list.count; i++)
        append_case(text, &results->list.items[i], names[i]);
    buffer_append(text, "  </testsuite>\n</testsuites>\n");
    arena_free(&arena);
}

static void append_collection(Buffer *text, const Results *results)
{
    JsonWriter json = {.out = text};
    json_begin_list(&json, NULL);
    for (size_t i = 0; i < results->list.count; i++) {
        const Result *result = &results->list.items[i];
        begin_object(&json, result);
        json_add_text(&json, "members", result->members);
        json_add_uint(&json, "milliseconds", result->milliseconds);
        json_end(&json);
    }
    json_end_line(&json);
}

static const char *text_of(const YamlNode *object, const char *key)
{
    const YamlNode *value = yaml_get(object, key);
    return value ? value->text : "";
}

static bool load_result(Results *results, const YamlNode *object)
{
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_ERROR; verdict++) {
        if (strcmp(text_of(object, "verdict"), results_verdict_name(verdict)) != 0)
            continue;
        const char *step = text_of(object, verdict == VERDICT_PASS ? "steps" : "step");
        keep(results, &(Result){
                          .name = text_of(object, "name"),
                          .file = text_of(object, "file"),
                          .model = text_of(object, "model"),
                          .verdict = verdict,
                          .step = strtoull(step, NULL, 10),
                          .reason = text_of(object, "reason"),
                          .details = text_of(object, "details"),
                          .members = text_of(object, "members"),
                          .milliseconds = strtoull(text_of(object, "milliseconds"), NULL, 10),
                      });
        return true;
    }
    return false;
}

bool results_load(Results *results, const char *path)
{
    Arena arena = {0};
    Diagnostics diagnostics = {0};
    const Source *source = source_read(&arena, path, &diagnostics);
    const YamlNode *list = source ? json_read(&arena, source, &diagnostics) : NULL;
    bool is_whole = list && list->kind == YAML_LIST;
    for (size_t i = 0; is_whole && i < list->count; i++)
        is_whole = load_result(results, list->items[i]);
    if (list && !is_whole)
        diagnostics_fail("'%s' does not hold the results of a simulator", path);
    arena_free(&arena);
    return is_whole;
}

static void print_totals(const Results *results)
{
    static const char *const words[] = {"passed", "failed", "inconclusive", "not judged"};
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_ERROR; verdict++) {
        size_t count = count_of(results, verdict);
        if (count > 0 || verdict <= VERDICT_FAIL)
            printf("%s%zu %s", verdict == VERDICT_PASS ? "" : ", ", count, words[verdict]);
    }
    putchar('\n');
}

static Status write_as(void (*append)(Buffer *, const Results *), const Results *results,
                       const char *path)
{
    Buffer text = {0};
    append(&text, results);
    bool is_written = output_write_file(path, text.data, text.length);
    buffer_free(&text);
    return is_written ? STATUS_OK : STATUS_BAD_INPUT;
}

bool results_may_publish(const Arguments *arguments)
{
    static const char *const marks[] = {JUNIT_START " name=\"replay\" ",
                                        JUNIT_START " name=\"analyze\" ",
                                        JUNIT_START " name=\"drive\" ", NULL};
    const char *junit = options_text(arguments, "junit");
    return !junit || output_may_replace(junit, "a JUnit file", marks);
}

static Status publish(const Results *results, const Arguments *arguments)
{
    const char *collection = options_text(arguments, "collect");
    if (collection)
        return output_may_replace(collection, "a file", (const char *const[]){NULL})
                   ? write_as(append_collection, results, collection)
                   : STATUS_BAD_INPUT;
    Status status = STATUS_OK;
    if (options_given(arguments, "json"))
        status = write_as(results_append_json, results, "-");
    else if (!results->is_quiet)
        print_totals(results);
    if (!results_may_publish(arguments)) // by now it may be the new history
        return STATUS_BAD_INPUT;
    const char *junit = options_text(arguments, "junit");
    return junit ? status_combine(status, write_as(append_junit, results, junit)) : status;
}

Status results_finish(Results *results, const Arguments *arguments)
{
    static const Status statuses[VERDICTS] = {STATUS_OK, STATUS_NEGATIVE, STATUS_NO_VERDICT,
                                              STATUS_BAD_INPUT};
    Status status = publish(results, arguments);
    for (size_t i = 0; i < results->list.count; i++)
        status = status_combine(status, statuses[results->list.items[i].verdict]);
    results_free(results);
    return status;
}

void results_free(Results *results)
{
    arena_free(&results->arena);
    *results = (Results){.command = results->command, .is_quiet = results->is_quiet};
}
