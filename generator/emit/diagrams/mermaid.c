// Diagrams as Mermaid's state diagrams. States go by numbers, since a name may be a keyword.
#include "emit/diagrams/diagram.h"

#include <string.h>

// Mermaid reads HTML, Markdown and its own signs within a label, and "direction" anywhere in a
// line.
static void add_text(Buffer *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&;:#%\"*_`\\{}[]", *text) || strncmp(text, "direction ", 10) == 0)
            buffer_printf(out, "#%d;", *text);
        else
            buffer_append_char(out, *text);
    }
}

static void add_vertex(Buffer *out, const DiagramVertex *vertex, size_t machine, size_t position)
{
    if (diagram_is_initial(vertex))
        return;
    if (vertex->kind == VERTEX_FORK || vertex->kind == VERTEX_JOIN) {
        buffer_printf(out, "    state m%zuv%zu <<%s>>\n", machine, position,
                      vertex->kind == VERTEX_FORK ? "fork" : "join");
        return;
    }
    const char *sign = vertex->kind == VERTEX_ENTRY ? "○ " : "";
    buffer_printf(out, "    state \"%s", vertex->kind == VERTEX_EXIT ? "⊗ " : sign);
    add_text(out, vertex->name);
    buffer_printf(out, "\" as m%zuv%zu\n", machine, position);
    if (vertex->machines) {
        buffer_printf(out, "    m%zuv%zu : ", machine, position);
        add_text(out, vertex->machines);
        buffer_append_char(out, '\n');
    }
}

static void add_label(Buffer *out, const DiagramTransition *transition)
{
    Arena arena = {0};
    const Lines lines = diagram_label(&arena, transition);
    for (size_t i = 0; i < lines.count; i++) {
        buffer_append(out, i == 0 ? "<b>" : "<br>");
        add_text(out, lines.items[i]);
        buffer_append(out, i == 0 ? "</b>" : "");
    }
    arena_free(&arena);
}

static void add_transition(Buffer *out, const Diagram *diagram, size_t machine,
                           const DiagramTransition *transition)
{
    buffer_append(out, "    ");
    diagram_append_arrow(out, diagram, machine, transition);
    add_label(out, transition);
    buffer_append_char(out, '\n');
}

// Mermaid draws only one loop at a state, so that one carries the labels of all.
static void add_loops(Buffer *out, const Diagram *diagram, size_t machine, size_t vertex)
{
    size_t count = 0;
    for (size_t i = 0; i < diagram->transitions.count; i++) {
        const DiagramTransition *transition = &diagram->transitions.items[i];
        if (transition->source != vertex || transition->target != vertex)
            continue;
        if (count++ == 0)
            buffer_printf(out, "    m%zuv%zu --> m%zuv%zu : ", machine, vertex, machine, vertex);
        else
            buffer_append(out, "<br>");
        add_label(out, transition);
    }
    buffer_append(out, count > 0 ? "\n" : "");
}

void mermaid_write(Buffer *out, const Diagrams *diagrams)
{
    buffer_append(out, "stateDiagram-v2\n  direction LR\n");
    for (size_t m = 0; m < diagrams->count; m++) {
        const Diagram *diagram = &diagrams->items[m];
        buffer_append(out, "  state \"");
        add_text(out, diagram->name);
        buffer_printf(out, "\" as m%zu {\n    direction TB\n", m);
        for (size_t i = 0; i < diagram->vertices.count; i++)
            add_vertex(out, &diagram->vertices.items[i], m, i);
        for (size_t i = 0; i < diagram->transitions.count; i++)
            if (diagram->transitions.items[i].source != diagram->transitions.items[i].target)
                add_transition(out, diagram, m, &diagram->transitions.items[i]);
        for (size_t i = 0; i < diagram->vertices.count; i++)
            add_loops(out, diagram, m, i);
        buffer_append(out, "  }\n");
    }
}
