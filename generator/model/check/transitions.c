// A machine's transitions, and the rules that concern one transition alone.
#include "model/check/sections.h"
#include "model/fold.h"
#include "read/parser.h"
#include "support/limits.h"

#include <string.h>

typedef struct {
    Checker *checker;
    Transition *transition;
    Fields fields;
    const YamlNode *one_source; // of a list in `from`
    Scope scope;
} TransitionReader;

static const YamlNode *field(const TransitionReader *reader, const char *key)
{
    return yaml_get(reader->fields.mapping, key);
}

static Place key_place(const TransitionReader *reader, const char *key)
{
    return yaml_key(reader->fields.mapping, key)->place;
}

// The exit of `box.exit`, or the entry of `box.entry`.
static Vertex *find_port(Checker *checker, const Vertex *box, VertexKind kind, Word name)
{
    Diagnostics *diagnostics = checker->diagnostics;
    if (box->kind != VERTEX_BOX) {
        diagnostics_error(diagnostics, name.place, "%s '%s' is not a box, so it has no %s '%s'",
                          vertex_kind_name(box->kind), box->name, vertex_kind_name(kind),
                          name.text);
        return NULL;
    }
    if (box->machine_count == 0)
        return NULL;
    if (box->size > 1) {
        diagnostics_error(diagnostics, name.place,
                          "'%s.%s' needs a box of one machine, but '%s' has %zu", box->name,
                          name.text, box->name, (size_t)box->size);
        return NULL;
    }
    Vertex *port = checker_find_vertex(checker, box->machines[0], name, vertex_kind_name(kind));
    if (!port || port->kind == kind)
        return port;
    diagnostics_error(diagnostics, name.place, "%s '%s' of machine %s is not an %s",
                      vertex_kind_name(port->kind), port->name, port->machine->name,
                      vertex_kind_name(kind));
    return NULL;
}

static Word part_of(Checker *checker, const YamlNode *node, size_t start, size_t length)
{
    Word word = {arena_slice(&checker->scratch, node->text + start, length),
                 yaml_place(node, start)};
    word.place.bytes = (uint32_t)length;
    return word;
}

static Vertex *read_end(TransitionReader *reader, const YamlNode *node, VertexKind port_kind,
                        Vertex **port)
{
    Checker *checker = reader->checker;
    if (!reader_text(checker, node, port_kind == VERTEX_EXIT ? "'from'" : "'to'"))
        return NULL;
    size_t length = strcspn(node->text, ".");
    Word name = part_of(checker, node, 0, length);
    Vertex *vertex = checker_find_vertex(checker, reader->transition->machine, name, "vertex");
    if (!vertex || length == node->length)
        return vertex;
    *port = find_port(checker, vertex, port_kind,
                      part_of(checker, node, length + 1, node->length - length - 1));
    return *port ? vertex : NULL;
}

static TransitionKind kind_of(const TransitionReader *reader)
{
    switch (reader->transition->source->kind) {
    case VERTEX_ENTRY:
        return TRANSITION_IMPLICIT;
    case VERTEX_FORK:
        return TRANSITION_FROM_FORK;
    case VERTEX_JOIN:
        return TRANSITION_FROM_JOIN;
    case VERTEX_BOX:
        return (field(reader, "trigger") || field(reader, "after")) && !reader->transition->exit
                   ? TRANSITION_INTERRUPT
                   : TRANSITION_RETURN;
    case VERTEX_NODE:
    case VERTEX_EXIT:
        break;
    }
    return TRANSITION_FROM_NODE;
}

// What the transition is called if it fires without a condition of its own; otherwise NULL.
static const char *unconditional_title(const Transition *transition)
{
    if (!transition->source || transition->source->kind < VERTEX_FORK)
        return NULL;
    if (transition->kind == TRANSITION_IMPLICIT)
        return "an implicit transition (from 'initial' or an entry)";
    return transition->kind == TRANSITION_FROM_FORK ? "a transition that leaves a fork"
                                                    : "a transition that leaves a join";
}

// An end that is refused becomes NULL, as an unknown one is.
static void read_ends(TransitionReader *reader)
{
    Diagnostics *diagnostics = reader->checker->diagnostics;
    Transition *transition = reader->transition;
    const YamlNode *from = reader->one_source
                               ? reader->one_source
                               : reader_require(reader->checker, &reader->fields, "from");
    transition->source = read_end(reader, from, VERTEX_EXIT, &transition->exit);
    if (reader->one_source && transition->source && transition->source->kind != VERTEX_NODE) {
        diagnostics_error(diagnostics, from->place,
                          "a list in 'from' holds nodes only, not %s '%s'",
                          vertex_kind_name(transition->source->kind), transition->source->name);
        transition->source = NULL;
    }
    transition->stays = !field(reader, "to") && !reader->fields.flawed &&
                        (!transition->source || transition->source->kind == VERTEX_NODE);
    transition->target =
        transition->stays ? transition->source
                          : read_end(reader, reader_require(reader->checker, &reader->fields, "to"),
                                     VERTEX_ENTRY, &transition->entry);
    if (transition->source && transition->source->kind == VERTEX_EXIT) {
        diagnostics_error(diagnostics, from->place, "'%s' is an exit, and nothing leaves an exit",
                          transition->source->name);
        transition->source = NULL;
    }
    if (transition->source)
        transition->kind = kind_of(reader);
    const Vertex *target = transition->target;
    const char *title = unconditional_title(transition);
    if (target && target->kind == VERTEX_ENTRY) {
        diagnostics_error(diagnostics, field(reader, "to")->place,
                          "'%s' is an entry, and no transition of its own machine enters it",
                          target->name);
        transition->target = NULL;
    } else if (target && target->kind == VERTEX_JOIN && reader->one_source) {
        diagnostics_error(
            diagnostics, field(reader, "from")->place,
            "a list of nodes cannot go into a join; write the one node without [...]");
        transition->target = NULL;
    } else if (target && target->kind > VERTEX_BOX && title) {
        diagnostics_error(diagnostics, field(reader, "to")->place,
                          "%s goes to a node, exit or box, not to %s '%s'", title,
                          vertex_kind_name(target->kind), target->name);
        transition->target = NULL;
    }
}

static Syntax *read_condition(TransitionReader *reader, const char *key, const char *refusing,
                              const char **text)
{
    Checker *checker = reader->checker;
    const YamlNode *node = field(reader, key);
    if (!node)
        return NULL;
    if (refusing) {
        diagnostics_error(checker->diagnostics, key_place(reader, key), "%s cannot have a %s",
                          refusing, key);
        return NULL;
    }
    *text = reader_line(checker, node);
    return reader_syntax(checker, node, arena_printf(&checker->scratch, "the %s", key));
}

static void read_after(TransitionReader *reader)
{
    Checker *checker = reader->checker;
    Transition *transition = reader->transition;
    const YamlNode *node = field(reader, "after");
    const char *refusing = transition->exit ? "a return by exit" : unconditional_title(transition);
    transition->after_text = reader_line(checker, node);
    if (node && refusing)
        diagnostics_error(checker->diagnostics, key_place(reader, "after"),
                          "%s cannot have 'after', which is for a node or a box as a whole",
                          refusing);
    else if (reader_value(checker, node, checker_int(checker), "'after'", &transition->after) &&
             transition->after < 1)
        diagnostics_error(checker->diagnostics, node->place,
                          "'after' must be at least 1, not %" PRId32, transition->after);
}

// Returns how many values it has.
static uint64_t read_choice(TransitionReader *reader, const YamlNode *key, const YamlNode *node,
                            Binder **link)
{
    Checker *checker = reader->checker;
    Word name = reader_name(checker, key);
    if (node->kind == YAML_LIST)
        diagnostics_error(checker->diagnostics, node->place,
                          "a domain is a..b, a type, or the name of a list under 'constants'");
    const Syntax *syntax =
        name.text && node->kind != YAML_LIST && reader_text(checker, node, "a domain")
            ? parse_domain(&checker->scratch, node, name, checker->diagnostics)
            : NULL;
    Scope constant = {checker, .kind = SCOPE_CONSTANT};
    Binder *binder = *link =
        syntax ? binders_resolve(&constant, syntax) : ARENA_NEW(checker->arena, Binder);
    Expression *parts[] = {binder->low, binder->high, binder->list};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i] && !resolve_constant(&constant, parts[i]))
            binder->binding.type = NULL;
    if (name.text)
        binders_declare(&reader->scope, &binder->binding, name);
    Span span = {.count = 1};
    if (binder->binding.type)
        fold_domain(binder, &span);
    return (uint64_t)span.count;
}

static void read_choices(TransitionReader *reader)
{
    Checker *checker = reader->checker;
    Transition *transition = reader->transition;
    const YamlNode *mapping = field(reader, "choose");
    size_t count = reader_count(checker, mapping, YAML_MAPPING, "'choose'");
    const Vertex *source = transition->source, *target = transition->target;
    if (count > 0 && ((source && source->kind != VERTEX_NODE) ||
                      (target && (target->kind == VERTEX_FORK || target->kind == VERTEX_JOIN))))
        diagnostics_error(checker->diagnostics, key_place(reader, "choose"),
                          "'choose' is for a transition from a node that enters no fork or join");
    uint64_t combinations = 1, most = 1;
    Buffer text = {0};
    Binder **link = &transition->choices;
    for (size_t i = 0;
         i < count && most <= LIMIT_CHOICES && !yaml_report_cut(mapping, i, checker->diagnostics);
         i++) {
        uint64_t size = read_choice(reader, mapping->keys[i], mapping->items[i], link);
        link = &(*link)->next;
        combinations *= size;
        most *= size > 0 ? size : 1;
        const char *domain = reader_line(checker, mapping->items[i]);
        buffer_printf(&text, "%s%s in %s", i > 0 ? ", " : "", mapping->keys[i]->text,
                      domain ? domain : "");
    }
    if (most > LIMIT_CHOICES)
        diagnostics_error(checker->diagnostics, key_place(reader, "choose"),
                          "'choose' has too many combinations; the limit is %d", LIMIT_CHOICES);
    else
        reader->scope.rounds = transition->combinations = (uint32_t)combinations;
    transition->choice_text = count > 0 ? arena_text(checker->arena, buffer_text(&text)) : NULL;
    buffer_free(&text);
}

static void read_behaviour(TransitionReader *reader)
{
    Checker *checker = reader->checker;
    Transition *transition = reader->transition;
    const char *title = unconditional_title(transition);
    const Syntax *trigger =
        read_condition(reader, "trigger", transition->exit ? "a return by exit" : title,
                       &transition->trigger_text);
    transition->trigger = resolve_trigger(&reader->scope, trigger);
    const Syntax *guard = read_condition(reader, "guard", title, &transition->guard_text);
    transition->guard = resolve_as(&reader->scope, guard, checker_bool(checker), "a guard");
    transition->actions =
        reader_actions(&reader->scope, field(reader, "do"), &transition->action_text);
    if (transition->actions && transition->target && transition->target->kind == VERTEX_JOIN)
        diagnostics_error(checker->diagnostics, key_place(reader, "do"),
                          "a transition into a join cannot have actions; "
                          "put them on one that leaves the join");
}

static void read_preemptive(TransitionReader *reader)
{
    static const char *const truths[] = {"false", "true", NULL};
    Checker *checker = reader->checker;
    Transition *transition = reader->transition;
    const YamlNode *node = field(reader, "preemptive");
    int truth = node ? reader_choice(checker, node, truths, "'preemptive'") : 0;
    transition->is_preemptive = truth == 1;
    if (!transition->target || truth < 0)
        return;
    if (transition->target->kind != VERTEX_JOIN) {
        if (node)
            diagnostics_error(checker->diagnostics, key_place(reader, "preemptive"),
                              "'preemptive' is for transitions into a join only");
    } else if (transition->kind == TRANSITION_INTERRUPT && !transition->is_preemptive) {
        diagnostics_error(checker->diagnostics, transition->place,
                          "an interrupt into a join must be preemptive; add 'preemptive: true'");
    }
}

// If the key is no parameter, this returns the one that it resembles, or NULL.
static const Variable *find_parameter(Checker *checker, const Machine *machine, const YamlNode *key,
                                      bool *is_known)
{
    const NameSpace *names = &checker->inside[machine->index].variables;
    Symbol *symbol = table_get(&names->table, key->text);
    *is_known = symbol && symbol->kind == SYMBOL_PARAMETER;
    if (*is_known) {
        ARENA_PUSH(checker->arena, symbol->uses, key->place); // it may still be never read
        return symbol->item;
    }
    if (names->incomplete)
        return NULL;
    Suggestion suggestion = {.word = key->text};
    if (checker_may_suggest(checker, machine->parameter_count))
        for (size_t i = 0; i < machine->parameter_count; i++)
            suggestion_consider(&suggestion, machine->variables[i]->name);
    diagnostics_error(checker->diagnostics, key->place, "machine %s has no parameter '%s'%s",
                      machine->name, key->text, suggestion_text(&suggestion));
    symbol = suggestion.best ? table_get(&names->table, suggestion.best) : NULL;
    return symbol ? symbol->item : NULL;
}

static void report_missing(Checker *checker, const Machine *machine, const bool *given, Place place)
{
    Buffer names = {0};
    size_t count = 0;
    for (size_t i = 0; i < machine->parameter_count; i++)
        if (!given[i])
            buffer_printf(&names, "%s'%s'", count++ > 0 ? ", " : "", machine->variables[i]->name);
    if (count > 0)
        diagnostics_error(checker->diagnostics, place,
                          "'with' must give parameter%s %s of machine %s", count > 1 ? "s" : "",
                          buffer_text(&names), machine->name);
    buffer_free(&names);
}

static Expression **read_arguments(TransitionReader *reader, const Machine *machine,
                                   const YamlNode *mapping)
{
    Checker *checker = reader->checker;
    Expression **arguments = ARENA_ARRAY(checker->arena, Expression *, machine->parameter_count);
    if (mapping && !reader_expect(checker, mapping, YAML_MAPPING, "'with'"))
        return arguments;
    bool *given = ARENA_ARRAY(&checker->scratch, bool, machine->parameter_count);
    for (size_t i = 0; mapping && i < mapping->count; i++) {
        if (yaml_report_cut(mapping, i, checker->diagnostics))
            return arguments;
        bool is_known = false;
        const Variable *parameter = find_parameter(checker, machine, mapping->keys[i], &is_known);
        if (parameter)
            given[parameter->index] = true;
        if (!is_known)
            continue;
        const char *what = arena_printf(&checker->scratch, "parameter '%s'", parameter->name);
        arguments[parameter->index] = resolve_as(
            &reader->scope, reader_syntax(checker, mapping->items[i], what), parameter->type, what);
    }
    if (mapping || !reader->fields.flawed)
        report_missing(checker, machine, given,
                       mapping ? key_place(reader, "with") : field(reader, "to")->place);
    return arguments;
}

static bool with_fits_box(TransitionReader *reader, const Vertex *box, const YamlNode *with)
{
    size_t count = with->kind == YAML_LIST ? with->count : 1;
    if (count == box->machine_count)
        return true;
    if (box->machine_count == 1)
        diagnostics_error(reader->checker->diagnostics, with->place,
                          "'with' must be one mapping for box '%s'", box->name);
    else
        diagnostics_error(reader->checker->diagnostics, with->place,
                          "'with' must be a list of %zu mappings, one for each machine of box '%s'",
                          box->machine_count, box->name);
    return false;
}

static void read_with(TransitionReader *reader)
{
    Checker *checker = reader->checker;
    Transition *transition = reader->transition;
    const Vertex *box = transition->target;
    const YamlNode *with = field(reader, "with");
    if (with && (with->kind == YAML_SCALAR ? yaml_is_empty(with) : with->count == 0))
        with = NULL;
    if (box && box->kind != VERTEX_BOX && with)
        diagnostics_error(checker->diagnostics, key_place(reader, "with"),
                          "'with' is for transitions into a box, and '%s' is not one", box->name);
    if (!box || box->machine_count == 0 || (with && !with_fits_box(reader, box, with)))
        return;
    if (box->counter) {
        if (binders_look_up(&reader->scope, box->counter->name))
            diagnostics_error(checker->diagnostics, key_place(reader, "choose"),
                              "'%s' is the index of box '%s' too", box->counter->name, box->name);
        Symbol *counter =
            checker_new_symbol(checker, SYMBOL_BINDING, (Word){.text = box->counter->name});
        counter->item = box->counter;
        binders_enter(&reader->scope, counter);
    }
    transition->arguments = ARENA_ARRAY(checker->arena, Expression **, box->machine_count);
    for (size_t i = 0; i < box->machine_count; i++)
        transition->arguments[i] = read_arguments(
            reader, box->machines[i], with && with->kind == YAML_LIST ? with->items[i] : with);
}

static void read_transition(Checker *checker, Transition *transition, const YamlNode *node,
                            const YamlNode *one_source)
{
    static const char *const keys[] = {"from",  "to",     "trigger",      "guard",
                                       "do",    "with",   "preemptive",   "priority",
                                       "after", "choose", "requirements", NULL};
    TransitionReader reader = {
        .checker = checker,
        .transition = transition,
        .one_source = one_source,
        .fields = reader_fields(checker, node, transition->place, keys, "a transition"),
        .scope = {checker, .kind = SCOPE_TRANSITION, .machine = transition->machine}};
    transition->description = reader_description(checker, &reader.fields);
    read_ends(&reader);
    read_after(&reader);
    read_choices(&reader);
    read_behaviour(&reader);
    read_preemptive(&reader);
    read_with(&reader);
    transition->has_priority =
        reader_value(checker, field(&reader, "priority"), checker_int(checker), "'priority'",
                     &transition->priority);
    transition->requirements = reader_requirements(checker, field(&reader, "requirements"));
}

static void link_vertices(Arena *arena, const Machine *machine)
{
    for (size_t i = 0; i < machine->transitions.count; i++) {
        const Transition *transition = machine->transitions.items[i];
        if (transition->source)
            transition->source->leaving.count++;
        if (transition->target)
            transition->target->entering.count++;
    }
    for (size_t i = 0; i < machine->vertex_count; i++) {
        Vertex *vertex = machine->vertices[i];
        vertex->leaving = (Transitions){ARENA_ARRAY(arena, Transition *, vertex->leaving.count), 0};
        vertex->entering =
            (Transitions){ARENA_ARRAY(arena, Transition *, vertex->entering.count), 0};
    }
    for (size_t i = 0; i < machine->transitions.count; i++) {
        Transition *transition = machine->transitions.items[i];
        if (transition->source)
            transition->source->leaving.items[transition->source->leaving.count++] = transition;
        if (transition->target)
            transition->target->entering.items[transition->target->entering.count++] = transition;
    }
}

// NULL unless `from` lists some.
static const YamlNode *source_list(const YamlNode *transition)
{
    const YamlNode *from = yaml_get(transition, "from");
    return from && from->kind == YAML_LIST && from->count > 0 ? from : NULL;
}

size_t count_transitions(const YamlNode *mapping)
{
    size_t count = 0;
    for (size_t i = 0; i < mapping->count; i++)
        count += source_list(mapping->items[i]) ? source_list(mapping->items[i])->count : 1;
    return count;
}

static void add_transition(Checker *checker, Machine *machine, Word name, const YamlNode *node,
                           const YamlNode *one_source)
{
    Transition *transition = ARENA_NEW(checker->arena, Transition);
    if (name.text && one_source)
        name.text = arena_printf(checker->arena, "%s_%s", name.text, one_source->text);
    *transition = (Transition){.name = name.text ? name.text : "",
                               .place = name.place,
                               .index = (uint32_t)checker->model->transitions.count++,
                               .machine = machine};
    machine->transitions.items[machine->transitions.count++] = transition;
    NameSpace *names = &checker->inside[machine->index].transitions;
    if (name.text)
        checker_declare(checker, names, SYMBOL_TRANSITION, name)->item = transition;
    read_transition(checker, transition, node, one_source);
}

// A list in `from` is read once for each node. An error in the rest is told only once.
void read_transitions(Checker *checker, Machine *machine, const YamlNode *mapping)
{
    for (size_t i = 0; i < mapping->count; i++) {
        Word name = reader_name(checker, mapping->keys[i]);
        const YamlNode *sources = source_list(mapping->items[i]);
        for (size_t k = 0; k < (sources ? sources->count : 1); k++)
            add_transition(checker, machine, name, mapping->items[i],
                           sources ? sources->items[k] : NULL);
    }
    link_vertices(checker->arena, machine);
}
