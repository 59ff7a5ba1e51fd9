#include "model/check/wellformed.h"

typedef struct {
    ARRAY(const Vertex *) joins;    // of a fork
    const Transition *last_entered; // of a join: from the box that is being checked
} Links;

typedef struct {
    Checker *checker;
    Diagnostics *diagnostics;
    const Machine *machine;
    bool has_all_sources, has_all_ends;
    Links *links; // by position in the machine
} Structure;

static Links *links_of(const Structure *structure, const Vertex *vertex)
{
    return &structure->links[vertex->index - structure->machine->vertices[0]->index];
}

static void note_first(const Structure *structure, const Transition *first)
{
    diagnostics_note(structure->diagnostics, first->place, "the other is %s", first->name);
}

static void check_entry(const Structure *structure, Vertex *entry)
{
    if (entry->leaving.count == 0 && structure->has_all_sources)
        diagnostics_error(structure->diagnostics, entry->place,
                          "machine %s needs a transition from '%s'", entry->machine->name,
                          entry->name);
    for (size_t i = 1; i < entry->leaving.count; i++) {
        diagnostics_error(structure->diagnostics, entry->leaving.items[i]->place,
                          "a second transition leaves '%s', which must have exactly one",
                          entry->name);
        note_first(structure, entry->leaving.items[0]);
    }
}

static void check_fork(const Structure *structure, Vertex *fork)
{
    const Transition *onward = NULL;
    bool enters_box = false;
    for (size_t i = 0; i < fork->leaving.count; i++) {
        const Transition *branch = fork->leaving.items[i];
        if (!branch->target)
            continue;
        if (branch->target->kind == VERTEX_BOX) {
            enters_box = true;
        } else if (onward) {
            diagnostics_error(structure->diagnostics, branch->place,
                              "fork '%s' may have one transition to a node or exit at most",
                              fork->name);
            note_first(structure, onward);
        } else {
            onward = branch;
        }
    }
    fork->is_asynchronous = onward != NULL;
    if (structure->has_all_ends && fork->entering.count == 0)
        diagnostics_error(structure->diagnostics, fork->place, "fork '%s' has no way in",
                          fork->name);
    if (structure->has_all_ends && !enters_box)
        diagnostics_error(structure->diagnostics, fork->place,
                          "fork '%s' must enter at least one box", fork->name);
}

static void check_box_ways(const Structure *structure, Vertex *box)
{
    const Transition *forked = NULL;
    for (size_t i = 0; i < box->entering.count && !forked; i++)
        if (box->entering.items[i]->kind == TRANSITION_FROM_FORK)
            forked = box->entering.items[i];
    if (!forked)
        return;
    box->fork = forked->source;
    for (size_t i = 0; i < box->entering.count; i++) {
        const Transition *way = box->entering.items[i];
        if (way == forked)
            continue;
        diagnostics_error(structure->diagnostics, way->place,
                          "box '%s' is entered from fork '%s', so it can have no other way in",
                          box->name, box->fork->name);
        note_first(structure, forked);
    }
    for (size_t i = 0; i < box->leaving.count; i++) {
        const Transition *way = box->leaving.items[i];
        if (way->target && way->target->kind != VERTEX_JOIN)
            diagnostics_error(structure->diagnostics, way->place,
                              "box '%s' is entered from fork '%s', so it can leave only into joins",
                              box->name, box->fork->name);
    }
}

static void find_join_fork(const Structure *structure, Vertex *join)
{
    bool has_box = false;
    for (size_t i = 0; i < join->entering.count; i++) {
        const Transition *way = join->entering.items[i];
        const Vertex *box = way->source;
        if (!box || box->kind != VERTEX_BOX)
            continue;
        has_box = true;
        if (!box->fork) {
            if (structure->has_all_ends)
                diagnostics_error(
                    structure->diagnostics, way->place,
                    "box '%s' is not entered from a fork, so it cannot enter join '%s'", box->name,
                    join->name);
        } else if (!join->fork) {
            join->fork = box->fork;
            ARENA_PUSH(&structure->checker->scratch, links_of(structure, box->fork)->joins, join);
        } else if (join->fork != box->fork) {
            diagnostics_error(structure->diagnostics, way->place,
                              "join '%s' belongs to fork '%s', but box '%s' to fork '%s'",
                              join->name, join->fork->name, box->name, box->fork->name);
        }
    }
    if (!has_box && structure->has_all_ends)
        diagnostics_error(structure->diagnostics, join->place,
                          "join '%s' belongs to no fork, as no box enters it", join->name);
}

static void check_join_nodes(const Structure *structure, const Vertex *join)
{
    const Transition *first = NULL;
    for (size_t i = 0; i < join->entering.count; i++) {
        const Transition *way = join->entering.items[i];
        if (way->kind != TRANSITION_FROM_NODE)
            continue;
        if (!join->fork->is_asynchronous) {
            if (structure->has_all_ends)
                diagnostics_error(structure->diagnostics, way->place,
                                  "fork '%s' is synchronous, so no node can enter its join '%s'",
                                  join->fork->name, join->name);
        } else if (first) {
            diagnostics_error(structure->diagnostics, way->place,
                              "join '%s' must have exactly one transition from a node", join->name);
            note_first(structure, first);
        } else {
            first = way;
        }
    }
    if (!first && join->fork->is_asynchronous && structure->has_all_ends)
        diagnostics_error(
            structure->diagnostics, join->place,
            "fork '%s' is asynchronous, so its join '%s' needs a transition from a node",
            join->fork->name, join->name);
}

static void check_join(const Structure *structure, Vertex *join)
{
    find_join_fork(structure, join);
    if (join->fork)
        check_join_nodes(structure, join);
    if (join->leaving.count == 0 && structure->has_all_sources)
        diagnostics_error(structure->diagnostics, join->place, "join '%s' has no way out",
                          join->name);
}

static bool enters(const Structure *structure, const Vertex *box, const Vertex *join)
{
    const Transition *way = links_of(structure, join)->last_entered;
    return way && way->source == box;
}

static void check_box_joins(const Structure *structure, Vertex *box)
{
    if (!box->fork || box->leaving.count == 0)
        return;
    bool is_sound = structure->has_all_ends;
    for (size_t i = 0; i < box->leaving.count; i++) {
        const Transition *way = box->leaving.items[i];
        const Vertex *join = way->target;
        if (!join || join->kind != VERTEX_JOIN || join->fork != box->fork) {
            is_sound = false;
        } else if (enters(structure, box, join)) {
            diagnostics_error(structure->diagnostics, way->place,
                              "box '%s' must enter join '%s' by exactly one transition", box->name,
                              join->name);
            note_first(structure, links_of(structure, join)->last_entered);
            is_sound = false;
        } else {
            links_of(structure, join)->last_entered = way;
        }
    }
    const Links *fork = links_of(structure, box->fork);
    for (size_t i = 0; is_sound && i < fork->joins.count; i++) {
        is_sound = enters(structure, box, fork->joins.items[i]);
        if (!is_sound)
            diagnostics_error(structure->diagnostics, box->leaving.items[0]->place,
                              "box '%s' does not enter join '%s'; a box of fork '%s' enters "
                              "each of its joins, or never leaves",
                              box->name, fork->joins.items[i]->name, box->fork->name);
    }
}

static void each_vertex(const Structure *structure, VertexKind kind,
                        void (*check)(const Structure *, Vertex *))
{
    for (size_t i = 0; i < structure->machine->vertex_count; i++)
        if (structure->machine->vertices[i]->kind == kind)
            check(structure, structure->machine->vertices[i]);
}

void wellformed_check_machine(Checker *checker, const Machine *machine)
{
    const NameSpace *names = &checker->inside[machine->index].vertices;
    // A vertex that was declared twice has no transitions, through no fault of theirs.
    bool is_distinct = names->symbols.count == machine->vertex_count;
    Structure structure = {
        checker,     checker->diagnostics,
        machine,     is_distinct,
        is_distinct, ARENA_ARRAY(&checker->scratch, Links, machine->vertex_count)};
    for (size_t i = 0; i < machine->transitions.count; i++) {
        const Transition *transition = machine->transitions.items[i];
        structure.has_all_sources &= transition->source != NULL;
        structure.has_all_ends &= transition->source && transition->target;
    }
    each_vertex(&structure, VERTEX_ENTRY, check_entry);
    each_vertex(&structure, VERTEX_FORK, check_fork);
    each_vertex(&structure, VERTEX_BOX, check_box_ways);
    each_vertex(&structure, VERTEX_JOIN, check_join);
    each_vertex(&structure, VERTEX_BOX, check_box_joins);
}

typedef enum { UNSEEN, ON_PATH, FINISHED } Colour;

typedef struct {
    const Vertex *entry;
    size_t next; // position in the box that its transition enters
} Descent;

// The next entry that starts at once when this one does, or NULL.
static const Vertex *next_started(Descent *descent)
{
    const Transitions *leaving = &descent->entry->leaving;
    const Transition *implicit = leaving->count > 0 ? leaving->items[0] : NULL;
    if (!implicit || !implicit->target || descent->next >= implicit->target->machine_count)
        return NULL;
    const Machine *machine = implicit->target->machines[descent->next++];
    return implicit->entry ? implicit->entry : machine->initial;
}

static void search_from(Checker *checker, const Vertex *entry, Colour *colours, Descent *path)
{
    size_t depth = 0;
    path[depth++] = (Descent){entry, 0};
    colours[entry->index] = ON_PATH;
    while (depth > 0) {
        Descent *top = &path[depth - 1];
        const Vertex *next = next_started(top);
        if (!next) {
            colours[top->entry->index] = FINISHED;
            depth--;
        } else if (colours[next->index] == UNSEEN) {
            colours[next->index] = ON_PATH;
            path[depth++] = (Descent){next, 0};
        } else if (colours[next->index] == ON_PATH) {
            diagnostics_error(checker->diagnostics, top->entry->leaving.items[0]->place,
                              "implicit transitions form a cycle: this one starts %s again, "
                              "without end",
                              next->machine->name);
        }
    }
}

void wellformed_check_implicit_cycles(Checker *checker)
{
    const Model *model = checker->model;
    Colour *colours = ARENA_ARRAY(&checker->scratch, Colour, model->vertex_count);
    Descent *path = ARENA_ARRAY(&checker->scratch, Descent, model->vertex_count);
    for (size_t i = 0; i < model->vertex_count; i++)
        if (model->vertices[i]->kind == VERTEX_ENTRY && colours[i] == UNSEEN)
            search_from(checker, model->vertices[i], colours, path);
}
