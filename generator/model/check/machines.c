// The `machines` section, but for the transitions.
#include "model/check/sections.h"
#include "model/check/wellformed.h"

#include <string.h>

typedef struct {
    Vertex *vertex;
    const YamlNode *mapping;
} DescribedVertex;

typedef struct {
    Checker *checker;
    Machine *machine;
    NameSpace *names;
    ARRAY(Vertex *) vertices; // of all machines
    ARRAY(DescribedVertex)
    described; // their actions are read once all machines have their vertices
} VertexReader;

static Symbol *add_vertex(VertexReader *reader, VertexKind kind, Word name)
{
    Vertex *vertex = ARENA_NEW(reader->checker->arena, Vertex);
    *vertex = (Vertex){.kind = kind,
                       .name = name.text,
                       .place = name.place,
                       .index = (uint32_t)reader->vertices.count,
                       .machine = reader->machine};
    ARENA_PUSH(reader->checker->arena, reader->vertices, vertex);
    reader->machine->vertex_count++;
    Symbol *symbol = checker_declare(reader->checker, reader->names, SYMBOL_VERTEX, name);
    symbol->item = vertex;
    return symbol;
}

static Symbol *declare_vertex(VertexReader *reader, VertexKind kind, const YamlNode *node)
{
    Word name = reader_name(reader->checker, node);
    if (!name.text)
        reader->names->incomplete = true;
    return name.text && strcmp(name.text, "initial") != 0 ? add_vertex(reader, kind, name) : NULL;
}

static void read_described_vertices(VertexReader *reader, VertexKind kind, const YamlNode *mapping)
{
    static const char *const keys[] = {"leave", "enter", "requirements", NULL};
    Checker *checker = reader->checker;
    size_t first_key = kind == VERTEX_NODE ? 0 : kind == VERTEX_EXIT ? 1 : 3;
    for (size_t i = 0; i < mapping->count; i++) {
        const Symbol *symbol = declare_vertex(reader, kind, mapping->keys[i]);
        if (!symbol)
            continue;
        Vertex *vertex = symbol->item;
        const char *what =
            arena_printf(&checker->scratch, "%s '%s'", vertex_kind_name(kind), vertex->name);
        Fields fields =
            reader_fields(checker, mapping->items[i], vertex->place, keys + first_key, what);
        vertex->description = reader_description(checker, &fields);
        vertex->requirements =
            reader_requirements(checker, yaml_get(fields.mapping, "requirements"));
        ARENA_PUSH(&checker->scratch, reader->described, (DescribedVertex){vertex, fields.mapping});
    }
}

static void read_vertices(VertexReader *reader, VertexKind kind, const Fields *fields,
                          const char *key)
{
    const YamlNode *node = yaml_get(fields->mapping, key);
    if (!node)
        return;
    if (node->kind == YAML_MAPPING) {
        read_described_vertices(reader, kind, node);
        return;
    }
    const char *what = arena_printf(&reader->checker->scratch, "'%s'", key);
    if (!reader_expect(reader->checker, node, YAML_LIST, what))
        reader->names->incomplete = true;
    for (size_t i = 0; i < node->count; i++) {
        if (node->items[i]->kind == YAML_MAPPING)
            read_described_vertices(reader, kind, node->items[i]);
        else
            declare_vertex(reader, kind, node->items[i]);
    }
}

static Machine *find_machine(Checker *checker, const YamlNode *node)
{
    const char *name = reader_text(checker, node, "a machine's name");
    const Symbol *symbol =
        name ? checker_find(checker, &checker->machines, (Word){name, node->place}, "machine")
             : NULL;
    return symbol ? symbol->item : NULL;
}

static bool read_box_machines(Checker *checker, Vertex *box, const YamlNode *node)
{
    bool is_list = node && node->kind == YAML_LIST;
    box->machine_count = is_list ? node->count : 1;
    box->size = (uint32_t)box->machine_count;
    box->machines = ARENA_ARRAY(checker->arena, Machine *, box->machine_count);
    if (box->machine_count == 0)
        diagnostics_error(checker->diagnostics, node->place, "box '%s' needs a machine", box->name);
    bool ok = box->machine_count > 0;
    for (size_t i = 0; i < box->machine_count; i++) {
        box->machines[i] = find_machine(checker, is_list ? node->items[i] : node);
        ok = ok && box->machines[i];
    }
    return ok;
}

static bool read_box_index(Checker *checker, Vertex *box, const YamlNode *node)
{
    Word name = reader_name(checker, node);
    if (!name.text)
        return false;
    box->counter = ARENA_NEW(checker->arena, Binding);
    *box->counter = (Binding){.name = name.text, .type = checker_int(checker)};
    if (!box->is_counted) {
        diagnostics_error(checker->diagnostics, node->place, "'index' needs a 'count'");
        return false;
    }
    const Symbol *hidden = table_get(&checker->globals.table, name.text);
    if (!hidden)
        hidden = table_get(&checker->inside[box->machine->index].variables.table, name.text);
    if (hidden)
        diagnostics_warning(checker->diagnostics, node->place,
                            "in the box's 'with', index '%s' hides the %s of that name", name.text,
                            symbol_kind_name(hidden->kind));
    return true;
}

static bool read_box(Checker *checker, Vertex *box, const YamlNode *node)
{
    static const char *const keys[] = {"machine", "count", "index", NULL};
    if (node->kind != YAML_MAPPING)
        return read_box_machines(checker, box, node);
    Fields fields = reader_fields(checker, node, box->place, keys, "a box");
    box->description = reader_description(checker, &fields);
    bool ok = read_box_machines(checker, box, reader_require(checker, &fields, "machine"));
    const YamlNode *count = yaml_get(fields.mapping, "count");
    if (count) {
        box->is_counted = true;
        box->size = reader_size(checker, count, "'count'");
        if (box->machine_count > 1)
            diagnostics_error(checker->diagnostics, count->place,
                              "'count' needs one machine, not a list");
        ok = ok && box->size > 0 && box->machine_count == 1;
    }
    const YamlNode *index = yaml_get(fields.mapping, "index");
    return (!index || read_box_index(checker, box, index)) && ok && !fields.flawed;
}

static void read_boxes(VertexReader *reader, const YamlNode *node)
{
    if (!reader_expect(reader->checker, node, YAML_MAPPING, "'boxes'")) {
        reader->names->incomplete |= node != NULL;
        return;
    }
    for (size_t i = 0; i < node->count; i++) {
        const Symbol *symbol = declare_vertex(reader, VERTEX_BOX, node->keys[i]);
        Vertex *box = symbol ? symbol->item : NULL;
        // A box without machines is how its transitions know that it is broken.
        if (box && !read_box(reader->checker, box, node->items[i]))
            box->machine_count = 0;
    }
}

static void read_locals(Checker *checker, Machine *machine, const Fields *fields)
{
    NameSpace *names = &checker->inside[machine->index].variables;
    Section parameters = reader_section(checker, yaml_get(fields->mapping, "parameters"), names,
                                        SYMBOL_PARAMETER, "'parameters'");
    Section variables = reader_section(checker, yaml_get(fields->mapping, "variables"), names,
                                       SYMBOL_VARIABLE, "'variables'");
    machine->variables =
        ARENA_ARRAY(checker->arena, Variable *, parameters.count + variables.count);
    machine->parameter_count = read_variables(checker, parameters, machine, machine->variables);
    machine->variable_count = machine->parameter_count;
    machine->variable_count +=
        read_variables(checker, variables, machine, machine->variables + parameters.count);
}

// Returns its transitions, to be read once all machines have their vertices. NULL if unreadable.
static const YamlNode *read_machine(VertexReader *reader, Machine *machine, const YamlNode *node)
{
    static const char *const keys[] = {"parameters", "variables",   "functions", "entries",
                                       "nodes",      "exits",       "boxes",     "forks",
                                       "joins",      "transitions", NULL};
    Checker *checker = reader->checker;
    Fields fields = reader_fields(checker, node, machine->place, keys, "a machine");
    machine->description = reader_description(checker, &fields);
    checker->machine = machine;
    declare_functions(checker, yaml_get(fields.mapping, "functions"), machine);
    read_locals(checker, machine, &fields);
    reader->machine = machine;
    reader->names = &checker->inside[machine->index].vertices;
    if (!fields.mapping || fields.lost_names) {
        reader->names->incomplete = true;
        checker->inside[machine->index].variables.incomplete = true;
        checker->inside[machine->index].functions.incomplete = true;
    }
    read_vertices(reader, VERTEX_NODE, &fields, "nodes");
    read_vertices(reader, VERTEX_EXIT, &fields, "exits");
    read_boxes(reader, yaml_get(fields.mapping, "boxes"));
    read_vertices(reader, VERTEX_FORK, &fields, "forks");
    read_vertices(reader, VERTEX_JOIN, &fields, "joins");
    machine->initial = add_vertex(reader, VERTEX_ENTRY, (Word){"initial", machine->place})->item;
    read_vertices(reader, VERTEX_ENTRY, &fields, "entries");

    const YamlNode *transitions = yaml_get(fields.mapping, "transitions");
    if (!transitions && !fields.flawed)
        return yaml_new_mapping(&checker->scratch, machine->place);
    return reader_expect(checker, transitions, YAML_MAPPING, "'transitions'") ? transitions : NULL;
}

static void choose_main(Checker *checker, const YamlNode *name)
{
    Model *model = checker->model;
    checker->machines.symbols.items[0]->used |= !name;
    model->main = name ? find_machine(checker, name) : model->machines[0];
    if (model->main && model->main->parameter_count > 0)
        diagnostics_error(checker->diagnostics, model->main->variables[0]->place,
                          "%s is the main machine%s, so it cannot have parameters",
                          model->main->name, name ? "" : " (the first, unless 'main' names one)");
}

Section declare_machines(Checker *checker, const YamlNode *node)
{
    Model *model = checker->model;
    Section section =
        reader_section(checker, node, &checker->machines, SYMBOL_MACHINE, "'machines'");
    checker->inside = ARENA_ARRAY(&checker->scratch, MachineNames, section.count);
    model->machines = ARENA_ARRAY(checker->arena, Machine *, section.count);
    model->machine_count = section.count;
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        Machine *machine = model->machines[i] = ARENA_NEW(checker->arena, Machine);
        *machine = (Machine){.name = symbol->name, .place = symbol->place, .index = (uint32_t)i};
        symbol->item = machine;
    }
    return section;
}

static void read_vertex_actions(Checker *checker, DescribedVertex described)
{
    Vertex *vertex = described.vertex;
    Scope scope = {checker, .kind = SCOPE_TRANSITION, .machine = vertex->machine};
    vertex->enter =
        reader_actions(&scope, yaml_get(described.mapping, "enter"), &vertex->enter_text);
    vertex->leave =
        reader_actions(&scope, yaml_get(described.mapping, "leave"), &vertex->leave_text);
}

void read_machines(Checker *checker, Section section, const YamlNode *main_name)
{
    Model *model = checker->model;
    const YamlNode *node = section.collection;
    if (section.count == 0) {
        if (node && !checker->machines.incomplete)
            diagnostics_error(checker->diagnostics, node->place, "a model needs a machine");
        checker->machines.incomplete = true;
        return;
    }
    VertexReader reader = {.checker = checker};
    const YamlNode **transitions = ARENA_ARRAY(&checker->scratch, const YamlNode *, section.count);
    size_t total = 0;
    for (size_t i = 0; i < section.count; i++) {
        transitions[i] = read_machine(&reader, model->machines[i], node->items[i]);
        total += transitions[i] ? count_transitions(transitions[i]) : 0;
    }
    choose_main(checker, main_name);

    model->vertices = reader.vertices.items;
    model->transitions.items = ARENA_ARRAY(checker->arena, Transition *, total);
    for (size_t i = 0; i < section.count; i++) {
        Machine *machine = model->machines[i];
        machine->vertices = model->vertices + model->vertex_count;
        model->vertex_count += machine->vertex_count;
        machine->transitions.items = model->transitions.items + model->transitions.count;
        checker->machine = machine;
        read_functions(checker, machine);
        if (transitions[i]) {
            read_transitions(checker, machine, transitions[i]);
            wellformed_check_machine(checker, machine);
        }
    }
    checker->machine = NULL;
    for (size_t i = 0; i < reader.described.count; i++)
        read_vertex_actions(checker, reader.described.items[i]);
    wellformed_check_implicit_cycles(checker);
}
