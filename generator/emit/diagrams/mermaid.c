// Diagrams as Mermaid's state diagrams. States go by numbers, since a name may be a keyword.
#include "emit/diagrams/diagram.h"
#include "support/utf8.h"

#include <string.h>
#include <strings.h>

enum { MERMAID_MOST_CHARACTERS = 50 * 1000 };

// Mermaid reads HTML, Markdown and its own signs within a label, and "direction" anywhere in a
// line.
static void add_text(Buffer *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&;:#%\"*_`\\{}[]", *text) || strncasecmp(text, "direction ", 10) == 0)
            buffer_printf(out, "#%d;", *text);
        else
            buffer_append_char(out, *text);
    }
}

static const DiagramText style = {add_text, "<br>", "    "};

static void add_vertex(Buffer *out, const Diagram *diagram, size_t machine, size_t position)
{
    const DiagramVertex *vertex = &diagram->vertices.items[position];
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
    Buffer contents = {0};
    diagram_append_contents(&contents, &style, diagram, position);
    if (contents.length > 0)
        buffer_printf(out, "    m%zuv%zu : %s\n", machine, position, contents.data);
    buffer_free(&contents);
}

// Mermaid draws only one loop at a state, so that one carries the labels of all.
static void add_loops(Buffer *out, const Diagram *diagram, size_t machine, size_t vertex)
{
    size_t count = 0;
    for (size_t i = 0; i < diagram->transitions.count; i++) {
        const DiagramTransition *transition = &diagram->transitions.items[i];
        if (transition->source != vertex || transition->target != vertex || transition->stays)
            continue;
        if (count++ == 0)
            buffer_printf(out, "    m%zuv%zu --> m%zuv%zu : ", machine, vertex, machine, vertex);
        else
            buffer_append(out, "<br>");
        diagram_append_label(out, &style, transition);
    }
    buffer_append(out, count > 0 ? "\n" : "");
}

Status machine_diagrams_write_mermaid(Export *export)
{
    const Diagrams diagrams = diagram_of_model(export->arena, export->model);
    Buffer *out = &export->text;
    buffer_append(out, "stateDiagram-v2\n  direction LR\n");
    for (size_t m = 0; m < diagrams.count; m++) {
        const Diagram *diagram = &diagrams.items[m];
        buffer_append(out, "  state \"");
        add_text(out, diagram->name);
        // A frame has room for one line.
        if (diagram->timers) {
            buffer_append(out, " · ");
            add_text(out, diagram->timers);
        }
        buffer_printf(out, "\" as m%zu {\n    direction TB\n", m);
        for (size_t i = 0; i < diagram->vertices.count; i++)
            add_vertex(out, diagram, m, i);
        for (size_t i = 0; i < diagram->transitions.count; i++)
            if (diagram->transitions.items[i].source != diagram->transitions.items[i].target)
                diagram_append_transition(out, &style, diagram, m, i);
        for (size_t i = 0; i < diagram->vertices.count; i++)
            add_loops(out, diagram, m, i);
        buffer_append(out, "  }\n");
    }
    mermaid_check_size(export);
    return STATUS_OK;
}

// The text itself is not allowed to raise the limit. Mermaid counts in UTF-16.
void mermaid_check_size(const Export *export)
{
    size_t size = utf8_count(export->text.data, export->text.length);
    for (size_t i = 0; i < export->text.length; i++)
        size += (unsigned char)export->text.data[i] >= 0xF0;
    if (size > MERMAID_MOST_CHARACTERS)
        diagnostics_warning(&(Diagnostics){0}, (Place){.source = export->tree->place.source},
                            "Mermaid refuses more than %d characters, and this text has %zu; raise "
                            "'maxTextSize' in its configuration, or export to plantuml",
                            MERMAID_MOST_CHARACTERS, size);
}
