// Diagrams in Graphviz's language.
#include "emit/diagrams/diagram.h"

#include <string.h>

// Each shade has a line of its own too, for grey prints and colour-blind readers.
static const struct {
    const char *ink, *fill, *line;
} shades[] = {[SHADE_PLAIN] = {"#24303c", "#eef2f6", "solid"},
              [SHADE_UNFIRED] = {"#b42318", "#fdecea", "dashed"},
              [SHADE_FIRED] = {"#946200", "#fff4d6", "dotted"},
              [SHADE_PASSED] = {"#17703f", "#e4f5ea", "solid"}};

static const char defaults[] =
    "  graph [fontname=Arial, fontsize=13, nodesep=0.4, ranksep=0.3, pad=0.1];\n"
    "  node [fontname=Arial, fontsize=11, height=0.35];\n"
    "  edge [fontname=Arial, fontsize=10, arrowsize=0.8];\n";

static void add_escaped(Buffer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            buffer_append_char(out, '\\');
        buffer_append_char(out, *text);
    }
}

static void add_id(Buffer *out, const Diagram *diagram, size_t vertex)
{
    buffer_append_char(out, '"');
    add_escaped(out, diagram->name);
    buffer_append_char(out, '.');
    add_escaped(out, diagram->vertices.items[vertex].name);
    buffer_append_char(out, '"');
}

static void add_text(Buffer *out, const char *text)
{
    Buffer quoted = {0};
    buffer_quote_xml(&quoted, text);
    // Graphviz takes a lone bracket between two tags for bad markup.
    for (const char *at = buffer_text(&quoted); *at; at++) {
        if (*at == ']')
            buffer_append(out, "&#93;");
        else
            buffer_append_char(out, *at);
    }
    buffer_free(&quoted);
}

static const DiagramText style = {add_text, "<br/>", ""};

static void add_marked_up(Buffer *out, const char *before, const char *text, const char *after)
{
    buffer_append(out, before);
    add_text(out, text);
    buffer_append(out, after);
}

static void add_label(Buffer *out, const DiagramTransition *transition)
{
    const Shade shade = transition->shade == SHADE_PASSED ? SHADE_PLAIN : transition->shade;
    buffer_printf(out, "<tr><td align=\"left\" balign=\"left\"><font color=\"%s\">",
                  shades[shade].ink);
    diagram_append_label(out, &style, transition);
    buffer_append(out, "<br/></font></td></tr>");
}

#define TABLE "<table border=\"0\" cellpadding=\"2\">"

// As in UML, a node's actions and the transitions that stay stand below its name.
static void add_node_label(Buffer *out, const Diagram *diagram, size_t position)
{
    const DiagramVertex *node = &diagram->vertices.items[position];
    Buffer actions = {0}, rows = {0};
    if (diagram_append_actions(&actions, &style, node))
        buffer_printf(&rows, "<hr/><tr><td align=\"left\" balign=\"left\">%s<br/></td></tr>",
                      actions.data);
    for (size_t i = 0; i < diagram->transitions.count; i++) {
        if (!diagram->transitions.items[i].stays ||
            diagram->transitions.items[i].source != position)
            continue;
        buffer_append(&rows, "<hr/>");
        add_label(&rows, &diagram->transitions.items[i]);
    }
    if (rows.length == 0) {
        add_marked_up(out, ", label=<", node->name, ">");
    } else {
        add_marked_up(out, ", fontsize=10, label=<" TABLE "<tr><td><font point-size=\"11\">",
                      node->name, "</font></td></tr>");
        buffer_printf(out, "%s</table>>", rows.data);
    }
    buffer_free(&actions);
    buffer_free(&rows);
}

static void add_shape(Buffer *out, const Diagram *diagram, size_t position)
{
    const DiagramVertex *vertex = &diagram->vertices.items[position];
    const char *ink = shades[vertex->shade].ink, *fill = shades[vertex->shade].fill;
    const char *line = shades[vertex->shade].line;
    switch (vertex->kind) {
    case VERTEX_NODE:
        buffer_printf(out, "shape=box, style=\"rounded,filled,%s\"", line);
        add_node_label(out, diagram, position);
        break;
    case VERTEX_BOX:
        buffer_printf(out, "shape=box, style=\"filled,%s\", penwidth=2, margin=\"0.15,0.08\"",
                      line);
        add_marked_up(out, ", label=<<b>", vertex->name, "</b><br/>");
        diagram_append_list(out, &style, vertex->machines);
        buffer_append_char(out, '>');
        break;
    case VERTEX_FORK:
    case VERTEX_JOIN:
        buffer_append(out, "shape=box, style=filled, fixedsize=true, height=0.15, "
                           "fontsize=8, fontcolor=white");
        // The name stands in the bar, which grows with it.
        buffer_printf(out, ", width=%zu.%zu", (strlen(vertex->name) + 10) / 10,
                      strlen(vertex->name) % 10);
        add_marked_up(out, ", label=<", vertex->name, ">");
        fill = ink;
        break;
    case VERTEX_EXIT:
        buffer_printf(out, "shape=plain, label=<<font point-size=\"22\" color=\"%s\">⊗</font>",
                      ink);
        add_marked_up(out, "<br/>", vertex->name, vertex->enter ? "<br/>" : "");
        diagram_append_actions(out, &style, vertex);
        buffer_append_char(out, '>');
        break;
    case VERTEX_ENTRY:
        buffer_append(out, "shape=circle, style=filled, width=0.2, height=0.2, label=\"\"");
        if (!diagram_is_initial(vertex))
            add_marked_up(out, ", xlabel=<", vertex->name, ">");
        fill = diagram_is_initial(vertex) ? ink : "white";
        break;
    }
    buffer_printf(out, ", color=\"%s\", fillcolor=\"%s\"", ink, fill);
}

static void add_arrow(Buffer *out, const Diagram *diagram, const DiagramTransition *transition,
                      Shade shade, const Buffer *labels)
{
    buffer_append(out, "  ");
    add_id(out, diagram, transition->source);
    buffer_append(out, " -> ");
    add_id(out, diagram, transition->target);
    buffer_printf(out, " [color=\"%s\", style=%s", shades[shade].ink, shades[shade].line);
    if (shade == SHADE_UNFIRED || shade == SHADE_FIRED)
        buffer_append(out, ", penwidth=1.6");
    // A crossed circle is a round arrowhead with a label in its middle.
    if (transition->exit || transition->is_preemptive)
        buffer_append(out, ", arrowsize=1.2, labelangle=0, labeldistance=0.5, labelfontsize=14");
    if (transition->exit)
        buffer_append(out, ", dir=both, arrowtail=odot, taillabel=\"×\"");
    if (transition->entry)
        buffer_append(out, ", arrowhead=odotnormal");
    if (transition->is_preemptive)
        buffer_append(out, ", arrowhead=odotnormal, headlabel=\"×\"");
    buffer_printf(out, ", label=<" TABLE "%s</table>>];\n", buffer_text(labels));
}

// Graphviz draws a second loop through the label of the first, so one loop carries the labels of
// all, in the shade of the least covered.
static void add_arrows_from(Buffer *out, const Diagram *diagram, size_t vertex)
{
    Buffer label = {0}, loops = {0};
    Shade least = SHADE_PASSED;
    for (size_t i = 0; i < diagram->transitions.count; i++) {
        const DiagramTransition *transition = &diagram->transitions.items[i];
        if (transition->source != vertex || transition->stays)
            continue;
        if (transition->target == vertex) {
            add_label(&loops, transition);
            least = transition->shade < least ? transition->shade : least;
        } else {
            buffer_clear(&label);
            add_label(&label, transition);
            add_arrow(out, diagram, transition, transition->shade, &label);
        }
    }
    if (loops.length > 0)
        add_arrow(out, diagram, &(DiagramTransition){.source = vertex, .target = vertex}, least,
                  &loops);
    buffer_free(&label);
    buffer_free(&loops);
}

static void add_machine(Buffer *out, const Diagram *diagram)
{
    // The entries come last in a machine, and first here, so that the picture starts at its top.
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < diagram->vertices.count; i++) {
            if ((diagram->vertices.items[i].kind == VERTEX_ENTRY) != (pass == 0))
                continue;
            buffer_append(out, "  ");
            add_id(out, diagram, i);
            buffer_append(out, " [");
            add_shape(out, diagram, i);
            buffer_append(out, "];\n");
        }
    }
    for (size_t i = 0; i < diagram->vertices.count; i++)
        add_arrows_from(out, diagram, i);
}

void dot_write_machine(Buffer *out, const Diagram *diagram, const char *id)
{
    buffer_append(out, "digraph \"");
    add_escaped(out, diagram->name);
    buffer_printf(out, "\" {\n  graph [id=\"%s\", bgcolor=transparent];\n%s", id, defaults);
    add_machine(out, diagram);
    buffer_append(out, "}\n");
}

void dot_write(Buffer *out, const Diagrams *diagrams)
{
    buffer_append(out, "digraph machines {\n  graph [id=\"");
    add_escaped(out, diagrams->items[0].name);
    buffer_printf(out, "\"];\n%s", defaults);
    for (size_t i = 0; i < diagrams->count; i++) {
        const Diagram *diagram = &diagrams->items[i];
        buffer_append(out, "subgraph \"cluster_");
        add_escaped(out, diagram->name);
        add_marked_up(out,
                      "\" {\n  graph [style=rounded, color=\"#9aa5b1\", margin=24, labeljust=l, "
                      "label=<<b>",
                      diagram->name, "</b>");
        const char *const lists[] = {diagram->parameters, diagram->timers};
        for (size_t k = 0; k < COUNT_OF(lists); k++) {
            if (!lists[k])
                continue;
            buffer_append(out, "<br/><font point-size=\"10\">");
            diagram_append_list(out, &style, lists[k]);
            buffer_append(out, "</font>");
        }
        buffer_append(out, ">];\n");
        add_machine(out, diagram);
        buffer_append(out, "}\n");
    }
    buffer_append(out, "}\n");
}
