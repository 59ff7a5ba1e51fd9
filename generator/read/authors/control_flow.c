// Turns the elements of an authors' model into the tree that our own format would give, for the
// usual checker. All machines and vertices are declared first, as drafts, since a reference may
// point ahead, by name or by position. Expressions stay text, and keep their places in the file.
#include "read/authors/control_flow.h"

#include "read/lexer.h"
#include "support/table.h"

#include <string.h>

typedef enum { ENTERING, NODE, EXITING, BOX, FORK, JOIN, INITIAL, UNKNOWN_KIND } Kind;

static const struct {
    const char *type, *section;
} kinds[] = {
    {"EnteringNode", "entries"}, {"Node", "nodes"}, {"ExitingNode", "exits"}, {"Box", "boxes"},
    {"Fork", "forks"},           {"Join", "joins"}, {"InitialNode", NULL}};

typedef struct DraftMachine DraftMachine;

typedef struct {
    const YamlNode *element;
    const DraftMachine *machine;
    YamlNode *name; // as we call it
    Kind kind;
    ARRAY(const DraftMachine *) inside; // of a box
} DraftVertex;

struct DraftMachine {
    const YamlNode *element;
    YamlNode *name, *parameters;
    DraftVertex *vertices;
    size_t vertex_count;
    Table vertex_names, parameter_names;
};

typedef struct {
    const Importer *importer;
    Arena *arena;
    Diagnostics *diagnostics;
    DraftMachine *machines;
    size_t machine_count;
    Table machine_names, titled;
    YamlNode *titles; // of requirements
} Converter;

static bool declare(const Converter *converter, Table *names, const YamlNode *name,
                    const void *item, const char *what)
{
    bool is_new = !table_get(names, name->text);
    if (is_new)
        table_put(names, name->text, item);
    else
        diagnostics_error(converter->diagnostics, name->place, "%s '%s' is declared twice", what,
                          name->text);
    return is_new;
}

static Kind kind_of(const Converter *converter, const YamlNode *element)
{
    const YamlNode *type =
        xmi_require(converter->importer, element,
                    yaml_get(element, "xmi:type") ? "xmi:type" : "xsi:type", "a vertex");
    if (!type)
        return UNKNOWN_KIND;
    Suggestion suggestion = {.word = xmi_local_name(type->text)};
    for (Kind kind = ENTERING; kind < UNKNOWN_KIND; kind++) {
        if (strcmp(kinds[kind].type, suggestion.word) == 0)
            return kind;
        suggestion_consider(&suggestion, kinds[kind].type);
    }
    diagnostics_error(converter->diagnostics, type->place, "unknown kind of vertex '%s'%s",
                      suggestion.word, suggestion_text(&suggestion));
    return UNKNOWN_KIND;
}

// No expression names a vertex, so one that is called `empty` or the like can have another name.
static void rename_vertex(const Converter *converter, DraftVertex *vertex)
{
    const YamlNode *written = vertex->name;
    const char *name = "initial";
    if (vertex->kind != INITIAL) {
        if (!lexer_is_reserved(written->text, written->length))
            return;
        name = written->text;
        while (table_get(&vertex->machine->vertex_names, name))
            name = arena_printf(converter->arena, "%s_", name);
        diagnostics_warning(converter->diagnostics, written->place,
                            "'%s' is reserved, so this vertex is called '%s'", written->text, name);
    }
    vertex->name = yaml_new_scalar(converter->arena, written->place, name);
}

static void declare_vertices(const Converter *converter, DraftMachine *machine)
{
    static const char *const known[] = {"name", "instantiation", "requirements", NULL};
    const YamlNode *elements = xmi_all(machine->element, "vertexes");
    machine->vertices = ARENA_ARRAY(converter->arena, DraftVertex, elements->count);
    machine->vertex_count = elements->count;
    size_t initials = 0;
    for (size_t i = 0; i < elements->count; i++) {
        const YamlNode *element = elements->items[i];
        DraftVertex *vertex = &machine->vertices[i];
        xmi_check(converter->importer, element, known, "a vertex");
        *vertex =
            (DraftVertex){.element = element,
                          .machine = machine,
                          .name = xmi_require(converter->importer, element, "name", "a vertex"),
                          .kind = kind_of(converter, element)};
        if (vertex->name)
            declare(converter, &machine->vertex_names, vertex->name, vertex, "vertex");
        if (vertex->kind == INITIAL && initials++ > 0)
            diagnostics_error(converter->diagnostics, element->place,
                              "a machine has one InitialNode; make this an EnteringNode");
    }
    if (initials == 0)
        diagnostics_error(converter->diagnostics, machine->element->place,
                          "this machine has no InitialNode");
    for (size_t i = 0; i < elements->count; i++)
        if (machine->vertices[i].name)
            rename_vertex(converter, &machine->vertices[i]);
}

static void declare_machines(Converter *converter, const YamlNode *elements)
{
    static const char *const known[] = {"name", "vertexes", "transitions", NULL};
    converter->machines = ARENA_ARRAY(converter->arena, DraftMachine, elements->count);
    converter->machine_count = elements->count;
    for (size_t i = 0; i < elements->count; i++) {
        DraftMachine *machine = &converter->machines[i];
        machine->element = elements->items[i];
        xmi_check(converter->importer, machine->element, known, "a machine");
        machine->name = xmi_require(converter->importer, machine->element, "name", "a machine");
        machine->parameters = yaml_new_mapping(converter->arena, machine->element->place);
        if (machine->name)
            declare(converter, &converter->machine_names, machine->name, machine, "machine");
        declare_vertices(converter, machine);
    }
}

static DraftMachine *machine_at(const Converter *converter, XmiSegment segment, Place place)
{
    if (!segment.name && segment.position < converter->machine_count)
        return &converter->machines[segment.position];
    DraftMachine *machine =
        segment.name ? table_get(&converter->machine_names, segment.name) : NULL;
    if (machine)
        return machine;
    Suggestion suggestion = {.word = segment.name ? segment.name : "at that position"};
    for (size_t i = 0; i < converter->machine_count; i++)
        suggestion_consider(&suggestion, converter->machines[i].name->text);
    diagnostics_error(converter->diagnostics, place, "there is no machine %s%s", suggestion.word,
                      suggestion_text(&suggestion));
    return NULL;
}

static const DraftVertex *vertex_at(const Converter *converter, const DraftMachine *machine,
                                    XmiSegment segment, Place place)
{
    if (!segment.name && segment.position < machine->vertex_count)
        return &machine->vertices[segment.position];
    const DraftVertex *vertex =
        segment.name ? table_get(&machine->vertex_names, segment.name) : NULL;
    if (vertex)
        return vertex;
    Suggestion suggestion = {.word = segment.name ? segment.name : "at that position"};
    for (size_t i = 0; i < machine->vertex_count; i++)
        if (machine->vertices[i].kind != INITIAL)
            suggestion_consider(&suggestion, machine->vertices[i].name->text);
    diagnostics_error(converter->diagnostics, place, "machine %s has no vertex %s%s",
                      machine->name->text, suggestion.word, suggestion_text(&suggestion));
    return NULL;
}

static const DraftMachine *find_machine(const Converter *converter, const YamlNode *reference)
{
    const char *at = xmi_path(reference);
    XmiSegment segment = {.name = reference->text};
    if (!at || (xmi_segment(converter->arena, &at, "/@machines", &segment) && !*at))
        return machine_at(converter, segment, reference->place);
    diagnostics_error(converter->diagnostics, reference->place,
                      "expected a reference such as //@machines[name='M']");
    return NULL;
}

// The vertex must be one of `owner`.
static const DraftVertex *find_vertex(const Converter *converter, const DraftMachine *owner,
                                      const YamlNode *reference)
{
    const char *at = xmi_path(reference), *dot = strchr(reference->text, '.');
    XmiSegment outer = {.name = owner->name->text},
               inner = {.name = dot ? dot + 1 : reference->text};
    if (!at && dot)
        outer.name =
            arena_slice(converter->arena, reference->text, (size_t)(dot - reference->text));
    if (at && !(xmi_segment(converter->arena, &at, "/@machines", &outer) &&
                xmi_segment(converter->arena, &at, "/@vertexes", &inner) && !*at)) {
        diagnostics_error(converter->diagnostics, reference->place,
                          "expected a reference such as //@machines[name='M']/@vertexes[name='v']");
        return NULL;
    }
    const DraftMachine *machine = machine_at(converter, outer, reference->place);
    if (machine && machine != owner)
        diagnostics_error(converter->diagnostics, reference->place,
                          "this must be a vertex of machine %s, not of %s", owner->name->text,
                          machine->name->text);
    return machine == owner ? vertex_at(converter, owner, inner, reference->place) : NULL;
}

static YamlNode *unless_single(YamlNode *list)
{
    return list->count == 1 ? list->items[0] : list;
}

bool control_flow_ends_field(const char *semicolon)
{
    const char *name = semicolon + strspn(semicolon, "; \n");
    size_t length = strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
    return !*name || (length > 0 && name[length] == '=');
}

// The value of `key` in "Identifier=R1;Title=Stop; then wait;Url=null".
static YamlNode *requirement_field(const Converter *converter, const YamlNode *text,
                                   const char *key)
{
    const char *start = NULL, *at = text->text;
    for (; *at; at++) {
        if (at > text->text && *at != ';')
            continue;
        if (start && control_flow_ends_field(at))
            break;
        const char *name = at + strspn(at, "; \n");
        if (strncmp(name, key, strlen(key)) == 0 && name[strlen(key)] == '=')
            start = name + strlen(key) + 1;
    }
    return start ? import_slice(converter->importer, text, (size_t)(start - text->text),
                                (size_t)(at - text->text))
                 : NULL;
}

static YamlNode *convert_requirements(Converter *converter, const YamlNode *element)
{
    const YamlNode *texts = xmi_parts(converter->importer, xmi_all(element, "requirements"), "");
    YamlNode *names = yaml_new_list(converter->arena, texts->place);
    for (size_t i = 0; i < texts->count; i++) {
        YamlNode *name = requirement_field(converter, texts->items[i], "Identifier");
        YamlNode *title = requirement_field(converter, texts->items[i], "Title");
        name = name ? name : texts->items[i];
        yaml_append(converter->arena, names, name);
        if (title && strcmp(title->text, "null") != 0 &&
            !table_put(&converter->titled, name->text, name))
            yaml_add(converter->arena, converter->titles, name, title);
    }
    return names;
}

static YamlNode *convert_box(const Converter *converter, DraftVertex *box)
{
    const YamlNode *references =
        xmi_parts(converter->importer, xmi_all(box->element, "instantiation"), " \t\n");
    YamlNode *names = yaml_new_list(converter->arena, box->name->place);
    for (size_t i = 0; i < references->count; i++) {
        const DraftMachine *machine = find_machine(converter, references->items[i]);
        if (!machine)
            continue;
        ARENA_PUSH(converter->arena, box->inside, machine);
        yaml_append(
            converter->arena, names,
            yaml_new_scalar(converter->arena, references->items[i]->place, machine->name->text));
    }
    return unless_single(names);
}

// Our format has requirements on nodes, exits and transitions. On others they become a description.
static YamlNode *vertex_details(Converter *converter, const DraftVertex *vertex)
{
    YamlNode *details = yaml_new_mapping(converter->arena, vertex->name->place);
    YamlNode *names = convert_requirements(converter, vertex->element);
    if (vertex->kind == NODE || vertex->kind == EXITING || names->count == 0) {
        import_put(converter->importer, details, "requirements", names);
        return details;
    }
    diagnostics_warning(converter->diagnostics, names->place,
                        "only the requirements of nodes, exits and transitions count for coverage");
    Buffer text = {0};
    for (size_t i = 0; i < names->count; i++)
        buffer_printf(&text, "%s%s", i ? ", " : "Requirements: ", names->items[i]->text);
    import_put(converter->importer, details, "description",
               yaml_new_scalar(converter->arena, names->place, buffer_text(&text)));
    buffer_free(&text);
    return details;
}

static YamlNode *convert_vertices(Converter *converter, const DraftMachine *machine, Kind kind)
{
    YamlNode *names = yaml_new_list(converter->arena, machine->name->place);
    YamlNode *mapping = yaml_new_mapping(converter->arena, machine->name->place);
    bool are_names_enough = kind != BOX;
    for (size_t i = 0; i < machine->vertex_count; i++) {
        DraftVertex *vertex = &machine->vertices[i];
        if (vertex->kind != kind)
            continue;
        YamlNode *details = vertex_details(converter, vertex);
        if (kind == BOX && details->count > 0)
            import_put(converter->importer, details, "machine", convert_box(converter, vertex));
        else if (kind == BOX)
            details = convert_box(converter, vertex);
        else if (xmi_text(converter->importer, vertex->element, "instantiation"))
            diagnostics_error(converter->diagnostics, vertex->name->place,
                              "only a Box has an instantiation");
        are_names_enough &= details->count == 0;
        yaml_append(converter->arena, names, vertex->name);
        yaml_add(converter->arena, mapping, vertex->name, details);
    }
    return are_names_enough ? names : mapping;
}

// Adds `from` or `to`, and returns its vertex or NULL.
static const DraftVertex *convert_end(const Converter *converter, const DraftMachine *machine,
                                      const YamlNode *element, YamlNode *transition, bool is_source)
{
    const YamlNode *end = xmi_require(converter->importer, element,
                                      is_source ? "source" : "destination", "a transition");
    const char *port_name = is_source ? "exiting_node" : "entering_node";
    const YamlNode *reference = xmi_text(converter->importer, element, port_name);
    const DraftVertex *vertex = end ? find_vertex(converter, machine, end) : NULL;
    if (!vertex)
        return NULL;
    const char *text = vertex->name->text;
    if (reference && vertex->inside.count != 1) {
        diagnostics_error(converter->diagnostics, reference->place,
                          "'%s' needs a box of one machine, and '%s' is none", port_name, text);
    } else if (reference) {
        const DraftVertex *port = find_vertex(converter, vertex->inside.items[0], reference);
        if (port && (is_source || port->kind != INITIAL))
            text = arena_printf(converter->arena, "%s.%s", text, port->name->text);
    }
    import_put(converter->importer, transition, is_source ? "from" : "to",
               yaml_new_scalar(converter->arena, end->place, text));
    return vertex;
}

// An argument goes to each machine of the box that has such a parameter.
static void share_argument(const Converter *converter, const DraftVertex *box, YamlNode *withs,
                           YamlNode *name, YamlNode *value)
{
    bool is_taken = false;
    for (size_t i = 0; i < box->inside.count; i++) {
        if (table_get(&box->inside.items[i]->parameter_names, name->text)) {
            yaml_add(converter->arena, withs->items[i], name, value);
            is_taken = true;
        }
    }
    if (!is_taken)
        diagnostics_error(converter->diagnostics, name->place,
                          "'%s' starts no machine with a parameter '%s'", box->name->text,
                          name->text);
}

static YamlNode *convert_arguments(const Converter *converter, const YamlNode *element,
                                   const DraftVertex *box)
{
    const YamlNode *parts =
        xmi_parts(converter->importer, xmi_all(element, "par_instantiation"), ";");
    if (!box || parts->count == 0)
        return NULL;
    YamlNode *withs = yaml_new_list(converter->arena, parts->place);
    for (size_t i = 0; i < box->inside.count; i++)
        yaml_append(converter->arena, withs, yaml_new_mapping(converter->arena, parts->place));
    Table given = {0};
    for (size_t i = 0; i < parts->count; i++) {
        const YamlNode *part = parts->items[i];
        size_t sign = strcspn(part->text, "=");
        size_t colon = sign > 0 && part->text[sign - 1] == ':';
        YamlNode *name = import_slice(converter->importer, part, 0, sign - colon);
        YamlNode *value = import_slice(converter->importer, part, sign + 1, part->length);
        if (!name || !value)
            diagnostics_error(converter->diagnostics, part->place, "expected parameter=value");
        else if (declare(converter, &given, name, name, "the value of"))
            share_argument(converter, box, withs, name, value);
    }
    table_free(&given);
    return unless_single(withs);
}

static YamlNode *convert_actions(const Converter *converter, const YamlNode *element)
{
    const YamlNode *texts = xmi_parts(converter->importer, xmi_all(element, "actions"), "");
    YamlNode *actions = yaml_new_list(converter->arena, texts->place);
    for (size_t i = 0; i < texts->count; i++) {
        const YamlNode *text = texts->items[i];
        YamlNode *action = import_slice(converter->importer, text, 0,
                                        text->length - (text->text[text->length - 1] == ';'));
        if (action)
            yaml_append(converter->arena, actions, action);
    }
    return unless_single(actions);
}

static YamlNode *convert_transition(Converter *converter, const DraftMachine *machine,
                                    const YamlNode *element)
{
    static const char *const known[] = {
        "name",      "source",  "destination",       "exiting_node",  "entering_node", "trigger",
        "condition", "actions", "par_instantiation", "is_preemptive", "requirements",  NULL};
    const Importer *importer = converter->importer;
    YamlNode *transition = yaml_new_mapping(converter->arena, element->place);
    xmi_check(importer, element, known, "a transition");
    convert_end(converter, machine, element, transition, true);
    const DraftVertex *target = convert_end(converter, machine, element, transition, false);
    import_put(importer, transition, "trigger", xmi_text(importer, element, "trigger"));
    import_put(importer, transition, "guard", xmi_text(importer, element, "condition"));
    import_put(importer, transition, "do", convert_actions(converter, element));
    import_put(importer, transition, "with", convert_arguments(converter, element, target));
    YamlNode *preemptive = xmi_text(importer, element, "is_preemptive");
    if (preemptive && strcmp(preemptive->text, "false") != 0)
        import_put(importer, transition, "preemptive", preemptive);
    import_put(importer, transition, "requirements", convert_requirements(converter, element));
    return transition;
}

static YamlNode *convert_machine(Converter *converter, const DraftMachine *machine)
{
    const Importer *importer = converter->importer;
    YamlNode *result = yaml_new_mapping(converter->arena, machine->name->place);
    import_put(importer, result, "parameters", machine->parameters);
    for (Kind kind = ENTERING; kind < INITIAL; kind++)
        import_put(importer, result, kinds[kind].section,
                   convert_vertices(converter, machine, kind));
    convert_vertices(converter, machine, INITIAL); // for its messages alone
    const YamlNode *elements = xmi_all(machine->element, "transitions");
    YamlNode *transitions = yaml_new_mapping(converter->arena, result->place);
    Table names = {0};
    for (size_t i = 0; i < elements->count; i++) {
        YamlNode *name = xmi_require(importer, elements->items[i], "name", "a transition");
        YamlNode *transition = convert_transition(converter, machine, elements->items[i]);
        if (name && declare(converter, &names, name, name, "transition"))
            yaml_add(converter->arena, transitions, name, transition);
    }
    table_free(&names);
    import_put(importer, result, "transitions", transitions);
    return result;
}

static void add_parameters(const Converter *converter, const YamlNode *parameters)
{
    for (size_t i = 0; i < parameters->count; i++) {
        YamlNode *const *parts = parameters->items[i]->items;
        DraftMachine *machine =
            machine_at(converter, (XmiSegment){.name = parts[0]->text}, parts[0]->place);
        if (machine && declare(converter, &machine->parameter_names, parts[1], parts, "parameter"))
            yaml_add(converter->arena, machine->parameters, parts[1], parts[2]);
    }
}

static void convert_system(Converter *converter, const YamlNode *system, const Declarations *data,
                           YamlNode *root)
{
    const Importer *importer = converter->importer;
    add_parameters(converter, data->parameters);
    YamlNode *machines = yaml_new_mapping(converter->arena, system->place);
    for (size_t i = 0; i < converter->machine_count; i++)
        yaml_add(converter->arena, machines, converter->machines[i].name,
                 convert_machine(converter, &converter->machines[i]));
    const YamlNode *reference = xmi_require(importer, system, "main", "the model");
    const DraftMachine *first = reference ? find_machine(converter, reference) : NULL;
    import_put(importer, root, "name", xmi_text(importer, system, "name"));
    import_put(importer, root, "main", first ? first->name : NULL);
    import_put(importer, root, "types", data->types);
    import_put(importer, root, "variables", data->variables);
    import_put(importer, root, "channels", data->channels);
    import_put(importer, root, "requirements", converter->titles);
    import_put(importer, root, "machines", machines);
}

YamlNode *control_flow_convert(const Importer *importer, const YamlNode *system,
                               const Declarations *data)
{
    static const char *const known[] = {"name", "main", "machines", "import", NULL};
    Converter converter = {.importer = importer,
                           .arena = importer->arena,
                           .diagnostics = importer->diagnostics,
                           .titles = yaml_new_mapping(importer->arena, system->place)};
    YamlNode *root = yaml_new_mapping(importer->arena, system->place);
    size_t errors = importer->diagnostics->errors;
    xmi_check(importer, system, known, "the model");
    declare_machines(&converter, xmi_all(system, "machines"));
    if (importer->diagnostics->errors == errors)
        convert_system(&converter, system, data, root);
    for (size_t i = 0; i < converter.machine_count; i++) {
        table_free(&converter.machines[i].vertex_names);
        table_free(&converter.machines[i].parameter_names);
    }
    table_free(&converter.machine_names);
    table_free(&converter.titled);
    return root;
}

bool control_flow_uses_data(const YamlNode *system)
{
    static const char *const features[] = {"trigger", "condition", "actions", "par_instantiation"};
    const YamlNode *machines = xmi_all(system, "machines");
    for (size_t m = 0; m < machines->count; m++) {
        const YamlNode *transitions = xmi_all(machines->items[m], "transitions");
        for (size_t t = 0; t < transitions->count; t++) {
            for (size_t f = 0; f < COUNT_OF(features); f++) {
                const YamlNode *values = xmi_all(transitions->items[t], features[f]);
                for (const char *c = values->count ? values->items[0]->text : ""; *c; c++)
                    if (*c == '?' || *c == '=' || *c == '<')
                        return true;
            }
        }
    }
    return false;
}
