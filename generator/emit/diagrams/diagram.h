// What a picture of one machine shows, whether it comes from a model or from a history.
// An absent text is NULL.
#ifndef DSTM_EMIT_DIAGRAMS_DIAGRAM_H
#define DSTM_EMIT_DIAGRAMS_DIAGRAM_H

#include "emit/writers.h"
#include "support/arena.h"
#include "support/buffer.h"
#include "support/memory.h"

typedef enum {
    SHADE_PLAIN, // the picture is not about coverage
    SHADE_UNFIRED,
    SHADE_FIRED,
    SHADE_PASSED // fired by a run that passed
} Shade;

typedef struct {
    VertexKind kind;
    const char *name;
    const char *machines; // of a box: "Reader ∥ Writer" or "8 × Train"
    const char *enter, *leave;
    Shade shade;
} DiagramVertex;

typedef struct {
    const char *name;
    size_t source, target;    // positions in the diagram's vertices
    const char *exit, *entry; // of box.exit and box.entry
    const char *choice, *after, *trigger, *guard, *action;
    const char *arguments; // `with`, which a history does not hold
    int32_t priority;
    bool is_preemptive;
    bool stays; // then it is shown inside its node, and has no arrow
    Shade shade;
} DiagramTransition;

typedef struct {
    const char *name;
    const char *parameters; // "rx: Chn[FromTrain], n: Int"
    const char *timers; // "timers quiet: 300ms, t: 2s"; the main machine has the global ones too
    ARRAY(DiagramVertex) vertices;
    ARRAY(DiagramTransition) transitions;
} Diagram;

typedef ARRAY(Diagram) Diagrams;

// The arena owns the result.
Diagrams diagram_of_model(Arena *arena, const Model *model);

// How a notation takes text.
typedef struct {
    void (*append)(Buffer *out, const char *line);
    const char *line_break, *indent;
} DiagramText;

// The label of a transition in short lines. The first is its name with its marks, in bold.
void diagram_append_label(Buffer *out, const DiagramText *style,
                          const DiagramTransition *transition);
// "enter / ..." and "leave / ...", with a line break between them. Returns whether it has either.
bool diagram_append_actions(Buffer *out, const DiagramText *style, const DiagramVertex *vertex);
// All that a vertex holds below its name: machines, or actions and the transitions that stay.
void diagram_append_contents(Buffer *out, const DiagramText *style, const Diagram *diagram,
                             size_t vertex);
// A box's machines or a machine's parameters or timers, in longer lines.
void diagram_append_list(Buffer *out, const DiagramText *style, const char *text);

bool diagram_is_initial(const DiagramVertex *vertex);
// The line "m0v1 --> m0v2 : label", as both PlantUML and Mermaid have it.
void diagram_append_transition(Buffer *out, const DiagramText *style, const Diagram *diagram,
                               size_t machine, size_t position);

// One machine as a Graphviz graph, without a frame. `id` starts the ids in its SVG.
void dot_write_machine(Buffer *out, const Diagram *diagram, const char *id);

// All the machines, of which there is at least one.
void dot_write(Buffer *out, const Diagrams *diagrams);

// PlantUML crops a picture at 4,096 pixels. This line has it shrink a larger one.
#define PLANTUML_FIT "scale max 4000*4000\n"
// Warns if the export's text is more than Mermaid takes.
void mermaid_check_size(const Export *export);
// Appends an ASCII sign so that PlantUML shows it, and reads no markup in it.
void plantuml_escape(Buffer *out, unsigned char character);

#endif
