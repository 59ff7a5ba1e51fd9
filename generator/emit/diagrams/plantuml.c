// Diagrams as PlantUML's state diagrams. States go by numbers, since a name may be a keyword.
#include "emit/diagrams/diagram.h"

#include <string.h>

// Not as &#92;, on which some versions of PlantUML crash.
void plantuml_escape(Buffer *out, unsigned char character)
{
    buffer_printf(out, "<U+%04X>", character);
}

// PlantUML reads tags, functions, escapes and doubled signs as markup.
static void add_text(Buffer *out, const char *text)
{
    for (const char *at = text; *at; at++) {
        const bool is_doubled =
            strchr("*/-_[]=", *at) && at[1] == *at && !(*at == '=' && at > text);
        if (is_doubled || strchr("<%\\~\"", *at) || (at == text && strchr("*=|", *at)))
            plantuml_escape(out, (unsigned char)*at);
        else
            buffer_append_char(out, *at);
    }
}

static const DiagramText style = {add_text, "\\n", "  "};

static void add_vertex(Buffer *out, const Diagram *diagram, size_t machine, size_t position)
{
    const DiagramVertex *vertex = &diagram->vertices.items[position];
    static const char *const stereotypes[] = {
        [VERTEX_NODE] = "",          [VERTEX_EXIT] = " <<exitPoint>>",
        [VERTEX_BOX] = " <<box>>",   [VERTEX_FORK] = " <<fork>>",
        [VERTEX_JOIN] = " <<join>>", [VERTEX_ENTRY] = " <<entryPoint>>"};
    if (diagram_is_initial(vertex))
        return;
    if (vertex->kind == VERTEX_FORK || vertex->kind == VERTEX_JOIN) {
        buffer_append(out, "  state");
    } else {
        buffer_append(out, "  state \"");
        add_text(out, vertex->name);
        // An exit point has no room inside.
        if (vertex->kind == VERTEX_EXIT && vertex->enter) {
            buffer_append(out, style.line_break);
            diagram_append_actions(out, &style, vertex);
        }
        buffer_append(out, "\" as");
    }
    buffer_printf(out, " m%zuv%zu%s\n", machine, position, stereotypes[vertex->kind]);
    Buffer contents = {0};
    diagram_append_contents(&contents, &style, diagram, position);
    if (contents.length > 0 && vertex->kind != VERTEX_EXIT)
        buffer_printf(out, "  m%zuv%zu : %s\n", machine, position, contents.data);
    buffer_free(&contents);
}

// Each machine is a diagram of its own: side by side, they would pass PlantUML's size limit.
Status machine_diagrams_write_plantuml(Export *export)
{
    const Diagrams diagrams = diagram_of_model(export->arena, export->model);
    Buffer *out = &export->text;
    for (size_t m = 0; m < diagrams.count; m++) {
        const Diagram *diagram = &diagrams.items[m];
        buffer_append(out, "@startuml\n" PLANTUML_FIT
                           "hide empty description\nskinparam monochrome true\n"
                           "skinparam shadowing false\n"
                           "skinparam stateBackgroundColor<<box>> #DDDDDD\nstate \"");
        add_text(out, diagram->name);
        const char *const lists[] = {diagram->parameters, diagram->timers};
        for (size_t i = 0; i < COUNT_OF(lists); i++) {
            buffer_append(out, lists[i] ? style.line_break : "");
            diagram_append_list(out, &style, lists[i]);
        }
        buffer_printf(out, "\" as m%zu {\n", m);
        for (size_t i = 0; i < diagram->vertices.count; i++)
            add_vertex(out, diagram, m, i);
        for (size_t i = 0; i < diagram->transitions.count; i++)
            if (!diagram->transitions.items[i].stays)
                diagram_append_transition(out, &style, diagram, m, i);
        buffer_append(out, "}\n@enduml\n");
    }
    return STATUS_OK;
}
