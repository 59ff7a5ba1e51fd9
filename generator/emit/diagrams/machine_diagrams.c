// A model's machines as pictures.
#include "emit/diagrams/diagram.h"
#include "emit/diagrams/graphviz.h"
#include "emit/writers.h"
#include "support/diagnostics.h"

#include <stdlib.h>
#include <string.h>

Status machine_diagrams_write_dot(Export *export)
{
    const Diagrams diagrams = diagram_of_model(export->arena, export->model);
    dot_write(&export->text, &diagrams);
    return STATUS_OK;
}

// A size of Graphviz's SVG, in points.
static long size_of(const char *svg, const char *attribute)
{
    const char *found = strstr(svg, attribute);
    return found ? strtol(found + strlen(attribute), NULL, 10) : 0;
}

// Graphviz would set the machines side by side. Here each is drawn alone, below the one before.
Status machine_diagrams_write_svg(Export *export)
{
    const Diagrams diagrams = diagram_of_model(export->arena, export->model);
    Buffer graph = {0}, picture = {0}, stack = {0};
    long width = 0, height = 0;
    bool is_drawn = true;
    for (size_t i = 0; i < diagrams.count; i++) {
        buffer_clear(&graph);
        buffer_clear(&picture);
        dot_write(&graph, &(Diagrams){.items = &diagrams.items[i], .count = 1});
        is_drawn = graphviz_draw(&picture, buffer_text(&graph)) == GRAPHVIZ_DRAWN;
        if (!is_drawn) {
            diagnostics_fail("cannot draw %s: %s", diagrams.items[i].name, buffer_text(&picture));
            break;
        }
        const char *svg = strstr(buffer_text(&picture), "<svg") + strlen("<svg");
        buffer_printf(&stack, "<svg y=\"%ldpt\"%s", height, svg);
        const long own_width = size_of(svg, "width=\"");
        width = own_width > width ? own_width : width;
        height += size_of(svg, "height=\"");
    }
    buffer_printf(&export->text,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%ldpt\" height=\"%ldpt\" "
                  "viewBox=\"0 0 %ld %ld\">\n%s</svg>\n",
                  width, height, width * 4 / 3 + 1, height * 4 / 3 + 1, buffer_text(&stack));
    buffer_free(&graph);
    buffer_free(&picture);
    buffer_free(&stack);
    return is_drawn ? STATUS_OK : STATUS_BAD_INPUT;
}
