#include "emit/diagrams/diagram.h"

#include "formats/value_text.h"
#include "model/print.h"
#include "support/utf8.h"

#include <inttypes.h>
#include <string.h>

// Graphviz refuses a line of 16,384 bytes, and one of far fewer that makes a shape too wide.
enum { LABEL_LINE = 34, LIST_LINE = 100, LONGEST_LINE = 250 };

// Empties the buffer; NULL if it was empty.
static const char *keep(Arena *arena, Buffer *text)
{
    const char *kept = arena_take(arena, text);
    return *kept ? kept : NULL;
}

static const char *parameters_of(Arena *arena, const Machine *machine)
{
    Buffer text = {0};
    for (size_t i = 0; i < machine->parameter_count; i++)
        buffer_printf(&text, "%s%s: %s", i ? ", " : "", machine->variables[i]->name,
                      machine->variables[i]->type->name);
    return keep(arena, &text);
}

static void add_timers(Buffer *text, const Model *model, Variable *const *variables, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!variables[i]->type->is_timer)
            continue;
        buffer_printf(text, "%s%s%s: ", text->length ? ", " : "timers ", variables[i]->name,
                      variables[i]->is_array ? "[]" : "");
        text_duration(text, (uint64_t)model->period, variables[i]->type->high);
    }
}

static const char *timers_of(Arena *arena, const Model *model, const Machine *machine)
{
    Buffer text = {0};
    if (machine == model->main)
        add_timers(&text, model, model->globals, model->global_count);
    add_timers(&text, model, machine->variables, machine->variable_count);
    return keep(arena, &text);
}

static const char *machines_of(Arena *arena, const Vertex *box)
{
    Buffer text = {0};
    if (box->machine_count == 1 && box->size > 1)
        buffer_printf(&text, "%" PRIu32 " × ", box->size);
    for (size_t i = 0; i < box->machine_count; i++)
        buffer_printf(&text, "%s%s", i ? " ∥ " : "", box->machines[i]->name);
    return keep(arena, &text);
}

static const char *arguments_of(Arena *arena, const Transition *transition)
{
    const Vertex *box = transition->target;
    Buffer text = {0};
    for (size_t i = 0; transition->arguments && i < box->machine_count; i++) {
        const Machine *machine = box->machines[i];
        for (size_t k = 0; k < machine->parameter_count; k++) {
            const char *separator = k ? ", " : " ∥ ";
            buffer_printf(&text, "%s%s = ", text.length ? separator : "",
                          machine->variables[k]->name);
            print_expression(&text, transition->arguments[i][k]);
        }
    }
    return keep(arena, &text);
}

static Diagram diagram_of_machine(Arena *arena, const Model *model, const Machine *machine)
{
    Diagram diagram = {.name = machine->name,
                       .parameters = parameters_of(arena, machine),
                       .timers = timers_of(arena, model, machine)};
    for (size_t i = 0; i < machine->vertex_count; i++) {
        const Vertex *vertex = machine->vertices[i];
        ARENA_PUSH(arena, diagram.vertices,
                   (DiagramVertex){.kind = vertex->kind,
                                   .name = vertex->name,
                                   .machines = machines_of(arena, vertex),
                                   .enter = vertex->enter_text,
                                   .leave = vertex->leave_text});
    }
    const uint32_t first = machine->vertices[0]->index;
    for (size_t i = 0; i < machine->transitions.count; i++) {
        const Transition *t = machine->transitions.items[i];
        ARENA_PUSH(arena, diagram.transitions,
                   (DiagramTransition){.name = t->name,
                                       .source = t->source->index - first,
                                       .target = t->target->index - first,
                                       .exit = t->exit ? t->exit->name : NULL,
                                       .entry = t->entry ? t->entry->name : NULL,
                                       .choice = t->choice_text,
                                       .after = t->after_text,
                                       .trigger = t->trigger_text,
                                       .guard = t->guard_text,
                                       .action = t->action_text,
                                       .arguments = arguments_of(arena, t),
                                       .priority = t->priority,
                                       .is_preemptive = t->is_preemptive,
                                       .stays = t->stays});
    }
    return diagram;
}

Diagrams diagram_of_model(Arena *arena, const Model *model)
{
    Diagrams diagrams = {0};
    for (size_t i = 0; i < model->machine_count; i++)
        ARENA_PUSH(arena, diagrams, diagram_of_machine(arena, model, model->machines[i]));
    return diagrams;
}

bool diagram_is_initial(const DiagramVertex *vertex)
{
    return vertex->kind == VERTEX_ENTRY && strcmp(vertex->name, "initial") == 0;
}

// A line ends after an action, or else at the last blank that keeps it short, or else anywhere.
static size_t line_length(const char *text, size_t width)
{
    size_t blank = 0;
    for (size_t i = 0;; i++) {
        if (i > width && blank > 0)
            return blank;
        if (!text[i] || (i > 0 && text[i - 1] == ';') ||
            (i >= LONGEST_LINE && !utf8_is_continuation(text[i])))
            return i;
        if (text[i] == ' ' && i > 1)
            blank = i;
    }
}

static void append_lines(Buffer *out, const DiagramText *style, const char *text, size_t width)
{
    Buffer line = {0};
    while (*text) {
        buffer_clear(&line);
        buffer_append_bytes(&line, text, line_length(text, width));
        style->append(out, line.data);
        text += line.length + strspn(text + line.length, " ");
        buffer_append(out, *text ? style->line_break : "");
    }
    buffer_free(&line);
}

void diagram_append_list(Buffer *out, const DiagramText *style, const char *text)
{
    append_lines(out, style, text ? text : "", LIST_LINE);
}

void diagram_append_label(Buffer *out, const DiagramText *style,
                          const DiagramTransition *transition)
{
    const struct {
        const char *before, *text, *after;
    } parts[] = {{"from exit ", transition->exit, ""}, {"choose ", transition->choice, ""},
                 {"after ", transition->after, ""},    {"", transition->trigger, ""},
                 {"[", transition->guard, "]"},        {"/ ", transition->action, ""},
                 {"to entry ", transition->entry, ""}, {"with ", transition->arguments, ""}};
    buffer_append(out, "<b>");
    style->append(out, transition->name);
    buffer_printf(out, "%s</b>", transition->is_preemptive ? " ⊗ preemptive" : "");
    if (transition->priority != 0)
        buffer_printf(out, "%spriority %" PRId32, style->line_break, transition->priority);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (!parts[i].text || !*parts[i].text)
            continue;
        Buffer part = {0};
        buffer_printf(&part, "%s%s%s", parts[i].before, parts[i].text, parts[i].after);
        buffer_append(out, style->line_break);
        append_lines(out, style, part.data, LABEL_LINE);
        buffer_free(&part);
    }
}

bool diagram_append_actions(Buffer *out, const DiagramText *style, const DiagramVertex *vertex)
{
    const char *const words[] = {"enter", "leave"}, *const texts[] = {vertex->enter, vertex->leave};
    bool has_any = false;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        if (!texts[i] || !*texts[i])
            continue;
        Buffer part = {0};
        buffer_printf(&part, "%s / %s", words[i], texts[i]);
        buffer_append(out, has_any ? style->line_break : "");
        append_lines(out, style, part.data, LABEL_LINE);
        buffer_free(&part);
        has_any = true;
    }
    return has_any;
}

void diagram_append_contents(Buffer *out, const DiagramText *style, const Diagram *diagram,
                             size_t vertex)
{
    diagram_append_list(out, style, diagram->vertices.items[vertex].machines);
    bool has_any = diagram_append_actions(out, style, &diagram->vertices.items[vertex]);
    for (size_t i = 0; i < diagram->transitions.count; i++) {
        const DiagramTransition *transition = &diagram->transitions.items[i];
        if (!transition->stays || transition->source != vertex)
            continue;
        buffer_append(out, has_any ? style->line_break : "");
        diagram_append_label(out, style, transition);
        has_any = true;
    }
}

void diagram_append_transition(Buffer *out, const DiagramText *style, const Diagram *diagram,
                               size_t machine, size_t position)
{
    const DiagramTransition *transition = &diagram->transitions.items[position];
    buffer_append(out, style->indent);
    if (diagram_is_initial(&diagram->vertices.items[transition->source]))
        buffer_append(out, "[*]");
    else
        buffer_printf(out, "m%zuv%zu", machine, transition->source);
    buffer_printf(out, " --> m%zuv%zu : ", machine, transition->target);
    diagram_append_label(out, style, transition);
    buffer_append_char(out, '\n');
}
