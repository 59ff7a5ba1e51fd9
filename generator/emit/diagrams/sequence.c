// A test as a sequence chart: messages between the environment and the model, step by step, with
// what fires and what is checked as notes.
#include "emit/diagrams/diagram.h"
#include "emit/test_outline.h"
#include "support/utf8.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

// About how high PlantUML draws things, in pixels, and how much of that goes on a page.
enum { ROW_HEIGHT = 44, LINE_HEIGHT = 16, PAGE_HEIGHT = 3800 };

// What stands around the texts of a chart.
typedef struct {
    const char *title, *system_before, *system_after;
    const char *step_before, *step_after;
    const char *input, *output, *note, *line_break, *end;
    const char *new_page; // NULL if a chart may have any length
    void (*escape)(Buffer *out, unsigned char character);
} ChartNotation;

static void escape_mermaid(Buffer *out, unsigned char character)
{
    buffer_printf(out, "#%d;", character);
}

static const ChartNotation plantuml = {.title = "@startuml\n" PLANTUML_FIT "hide footbox\ntitle ",
                                       .system_before =
                                           "\nparticipant Environment as E\nparticipant \"",
                                       .system_after = "\" as M\n",
                                       .step_before = "== ",
                                       .step_after = " ==\n",
                                       .input = "E -> M : ",
                                       .output = "M --> E : ",
                                       .note = "rnote over M : ",
                                       .line_break = "\\n",
                                       .end = "@enduml\n",
                                       .new_page = "newpage\n",
                                       .escape = plantuml_escape};

static const ChartNotation mermaid = {
    .title = "sequenceDiagram\n    title ",
    .system_before = "\n    participant E as Environment\n    participant M as ",
    .system_after = "\n",
    .step_before = "    Note over E,M: ",
    .step_after = "\n",
    .input = "    E->>M: ",
    .output = "    M-->>E: ",
    .note = "    Note right of M: ",
    .line_break = "<br/>",
    .end = "",
    .escape = escape_mermaid};

typedef struct {
    const ChartNotation *notation;
    Arena *arena;
    Buffer *out;
    bool is_in_note;
    size_t height; // of the page so far
} Chart;

// Mermaid takes "wrap:" and "nowrap:" for options at the start of a message or note.
static bool ends_with_wrap(const char *text, const char *end)
{
    return end - text >= 4 && strncasecmp(end - 4, "wrap", 4) == 0;
}

static bool is_blank(uint32_t c)
{
    return c <= ' ' || (c >= 0x7F && c <= 0xA0) || c == 0x2028 || c == 0x2029;
}

// Both notations have markup, directives and comments, so only plainly harmless signs stay.
static void append_text(Chart *chart, const char *text)
{
    for (const char *at = text; *at;) {
        uint32_t c = UTF8_REPLACEMENT;
        size_t length = utf8_decode(at, strnlen(at, 4), &c);
        bool is_lone = at > text && at[-1] != *at && at[1] != *at;
        c = is_blank(c) ? ' ' : c;
        if (c > '~' || isalnum((int)c) || strchr(",()", *at) || (c == ' ' && at > text) ||
            (is_lone && strchr("_.-[]=", *at)) ||
            (is_lone && c == ':' && at[1] == ' ' && !ends_with_wrap(text, at)))
            utf8_append(chart->out, c);
        else
            chart->notation->escape(chart->out, (unsigned char)c);
        at += length ? length : 1;
    }
}

static void add_line(Chart *chart, const char *before, const char *text, const char *after)
{
    chart->height += chart->is_in_note ? LINE_HEIGHT : ROW_HEIGHT;
    buffer_append(chart->out, before);
    append_text(chart, text);
    buffer_append(chart->out, after);
}

static void add_to_note(Chart *chart, const char *text)
{
    add_line(chart, chart->is_in_note ? chart->notation->line_break : chart->notation->note, text,
             "");
    chart->is_in_note = true;
}

static void end_note(Chart *chart)
{
    buffer_append(chart->out, chart->is_in_note ? "\n" : "");
    chart->is_in_note = false;
}

static void add_messages(Chart *chart, const char *arrow, const YamlNode *messages)
{
    for (size_t i = 0; messages && i < messages->count; i++)
        add_line(
            chart, arrow,
            arena_printf(chart->arena, "%s: %s", messages->keys[i]->text, messages->items[i]->text),
            "\n");
}

static void add_firings(Chart *chart, const OutlineStep *step)
{
    for (size_t i = 0; i < step->firings.count; i++)
        add_to_note(chart, step->firings.items[i].text);
    if (step->fire == FIRE_AT_LEAST)
        add_to_note(chart, "(more may fire)");
    else if (step->fire != FIRE_UNCHECKED && step->firings.count == 0)
        add_to_note(chart, "nothing fires");
    end_note(chart);
}

static void add_checks(Chart *chart, const OutlineStep *step)
{
    for (size_t i = 0; step->variables && i < step->variables->count; i++) {
        const YamlNode *value = step->variables->items[i];
        Buffer line = {0};
        buffer_printf(&line, "%s = %s", step->variables->keys[i]->text, value->text);
        for (size_t k = 0; k < value->count; k++)
            buffer_printf(&line, "%s%s", k > 0 ? ", " : "", value->items[k]->text);
        add_to_note(chart, line.data);
        buffer_free(&line);
    }
    for (size_t i = 0; step->active && i < step->active->count; i++)
        add_to_note(chart, arena_printf(chart->arena, "at %s", step->active->items[i]->text));
    end_note(chart);
}

static void add_violation(Chart *chart, const YamlNode *violation)
{
    const YamlNode *kind = yaml_get(violation, "kind"), *name = yaml_get(violation, "name");
    add_to_note(chart, arena_printf(chart->arena, "violation: %s%s%s", kind ? kind->text : "",
                                    name ? " " : "", name ? name->text : ""));
    end_note(chart);
}

static Status write_chart(Export *export, const ChartNotation *notation)
{
    Outline test;
    if (!outline_read(export, &test))
        return STATUS_BAD_INPUT;
    Chart chart = {.notation = notation, .arena = export->arena, .out = &export->text};
    const char *system = export->model ? export->model->name : test.model;
    add_line(&chart, notation->title, test.name, "");
    add_line(&chart, notation->system_before, system ? system : "Model", notation->system_after);
    for (size_t i = 0; i < test.steps.count; i++) {
        const OutlineStep *step = &test.steps.items[i];
        const char *steps = step->last > step->number
                                ? arena_printf(chart.arena, "each of steps %" PRIu64 " to %" PRIu64,
                                               step->number, step->last)
                                : arena_printf(chart.arena, "step %" PRIu64, step->number);
        if (notation->new_page && chart.height > PAGE_HEIGHT) {
            buffer_append(chart.out, notation->new_page);
            chart.height = 0;
        }
        add_line(&chart, notation->step_before,
                 arena_printf(chart.arena, "%s%s%s", steps, step->description ? ": " : "",
                              step->description ? step->description : ""),
                 notation->step_after);
        add_messages(&chart, notation->input, step->inputs);
        add_firings(&chart, step);
        add_messages(&chart, notation->output, step->outputs);
        add_checks(&chart, step);
    }
    if (test.violation)
        add_violation(&chart, test.violation);
    buffer_append(chart.out, notation->end);
    if (notation == &mermaid)
        mermaid_check_size(export);
    return STATUS_OK;
}

Status sequence_write_plantuml(Export *export)
{
    return write_chart(export, &plantuml);
}

Status sequence_write_mermaid(Export *export)
{
    return write_chart(export, &mermaid);
}
