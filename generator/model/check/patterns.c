// Brings the twelve patterns of the notation down to the kinds of core/specification.h: `next` is a
// sequence of PROMPTs, `memory` an ANY of sequences, `set` a TEST that always holds, and
// `not-cover` an AVOID around what follows it.
#include "model/check/patterns.h"

#include "model/walk.h"
#include "support/limits.h"

#include <string.h>

// After an error, a function returns an empty sequence, so that reading goes on.
typedef struct {
    Checker *checker;
    Specification *specification;
    uint32_t count;
    uint32_t rounds; // of the loops around what is being read
} Reading;

static Pattern *read_pattern(Reading *reading, const YamlNode *node);

static Pattern *new_pattern(Reading *reading, dstm_pattern_kind kind, Place place)
{
    Pattern *pattern = ARENA_NEW(reading->checker->arena, Pattern);
    *pattern = (Pattern){.kind = kind, .place = place};
    reading->count++;
    if (kind == DSTM_PATTERN_TEST || kind == DSTM_PATTERN_CHOICE || kind == DSTM_PATTERN_AVOID ||
        kind == DSTM_PATTERN_PROMPT)
        reading->specification->is_monotone = false;
    return pattern;
}

static Pattern *nothing(Reading *reading)
{
    return new_pattern(reading, DSTM_PATTERN_SEQUENCE, NOWHERE);
}

static void add_part(Reading *reading, Pattern *whole, Pattern *part)
{
    ARENA_PUSH(reading->checker->arena, whole->parts, part);
}

static Pattern *wrap(Reading *reading, dstm_pattern_kind kind, Pattern *part)
{
    Pattern *whole = new_pattern(reading, kind, part->place);
    add_part(reading, whole, part);
    return whole;
}

static void add_transitions(Reading *reading, Pattern *pattern, Transitions more)
{
    Transitions *own = &pattern->transitions;
    size_t capacity = own->count;
    own->items = arena_grow(reading->checker->arena, own->items, &capacity, own->count + more.count,
                            sizeof(Transition *));
    for (size_t i = 0; i < more.count; i++) {
        size_t known = 0;
        while (known < own->count && own->items[known] != more.items[i])
            known++;
        if (known == own->count)
            own->items[own->count++] = more.items[i];
    }
}

static void report_unqualified(Checker *checker, const YamlNode *node)
{
    const Model *model = checker->model;
    const Machine *owner = NULL;
    for (size_t i = 0; !owner && i < model->transitions.count; i++)
        if (strcmp(model->transitions.items[i]->name, node->text) == 0)
            owner = model->transitions.items[i]->machine;
    for (size_t i = 0; !owner && i < model->vertex_count; i++)
        if (strcmp(model->vertices[i]->name, node->text) == 0)
            owner = model->vertices[i]->machine;
    diagnostics_error(
        checker->diagnostics, node->place,
        "an element is written Machine.transition or Machine.vertex%s",
        owner ? arena_printf(&checker->scratch, "; did you mean '%s.%s'?", owner->name, node->text)
              : "");
}

static void report_unknown(Checker *checker, const Machine *machine, Word name)
{
    Suggestion suggestion = {.word = name.text};
    checker_suggest(checker, &checker->inside[machine->index].vertices, &suggestion);
    if (checker_may_suggest(checker, machine->transitions.count))
        for (size_t i = 0; i < machine->transitions.count; i++)
            suggestion_consider(&suggestion, machine->transitions.items[i]->name);
    diagnostics_error(checker->diagnostics, name.place,
                      "machine %s has no transition or vertex '%s'%s", machine->name, name.text,
                      suggestion_text(&suggestion));
}

// A machine may have a transition and a vertex of one name, so `wanted` can tell which is meant.
static void find_element(Reading *reading, Pattern *pattern, const YamlNode *node,
                         const char *wanted)
{
    Checker *checker = reading->checker;
    const char *text = reader_text(checker, node, "an element");
    const char *dot = text ? strchr(text, '.') : NULL;
    if (text && !dot)
        report_unqualified(checker, node);
    if (!dot)
        return;
    Word owner = {arena_slice(&checker->scratch, text, (size_t)(dot - text)), yaml_place(node, 0)};
    Word name = {dot + 1, yaml_place(node, (size_t)(dot + 1 - text))};
    const Symbol *symbol = checker_find(checker, &checker->machines, owner, "machine");
    if (!symbol)
        return;
    const Machine *machine = symbol->item;
    symbol = table_get(&checker->inside[machine->index].vertices.table, name.text);
    const Vertex *vertex = symbol && strcmp(wanted, "transition") != 0 ? symbol->item : NULL;
    Transition **transition = NULL;
    for (size_t i = 0; strcmp(wanted, "vertex") != 0 && i < machine->transitions.count; i++)
        if (strcmp(machine->transitions.items[i]->name, name.text) == 0)
            transition = &machine->transitions.items[i];

    if (vertex && transition) {
        diagnostics_error(checker->diagnostics, node->place,
                          "'%s' is ambiguous; write {transition: %s} or {vertex: %s}", text, text,
                          text);
    } else if (transition) {
        add_transitions(reading, pattern, (Transitions){transition, 1});
    } else if (vertex) {
        pattern->vertex = vertex;
        add_transitions(reading, pattern,
                        vertex->kind == VERTEX_ENTRY ? vertex->leaving : vertex->entering);
    } else if (*wanted) {
        diagnostics_error(checker->diagnostics, name.place, "machine %s has no %s '%s'",
                          machine->name, wanted, name.text);
    } else {
        report_unknown(checker, machine, name);
    }
}

// The only key of a mapping beside `description`, or NULL after an error.
static const YamlNode *only_key(Checker *checker, const Fields *fields)
{
    const YamlNode *key = NULL;
    for (size_t i = 0; fields->mapping && i < fields->mapping->count; i++) {
        const YamlNode *other = fields->mapping->keys[i];
        if (strcmp(other->text, "description") == 0)
            continue;
        if (key)
            diagnostics_error(checker->diagnostics, other->place,
                              "%s has one key, but '%s' follows '%s'; make it an item of a list",
                              fields->what, other->text, key->text);
        else
            key = other;
    }
    if (!key && !fields->flawed)
        diagnostics_error(checker->diagnostics, fields->place, "%s is empty", fields->what);
    return key;
}

static void read_element(Reading *reading, Pattern *pattern, const YamlNode *node)
{
    static const char *const keys[] = {"transition", "vertex", NULL};
    if (node->kind != YAML_MAPPING) {
        find_element(reading, pattern, node, "");
        return;
    }
    Fields fields = reader_fields(reading->checker, node, node->place, keys, "an element");
    const YamlNode *key = only_key(reading->checker, &fields);
    if (key)
        find_element(reading, pattern, yaml_get(fields.mapping, key->text), key->text);
}

static size_t count_items(Reading *reading, const YamlNode *node, const char *what)
{
    if (!reader_expect(reading->checker, node, YAML_LIST, what))
        return 0;
    if (node->count == 0)
        diagnostics_error(reading->checker->diagnostics, node->place, "%s is empty", what);
    return node->count;
}

static Pattern *read_cover(Reading *reading, const YamlNode *node)
{
    Pattern *cover = new_pattern(reading, DSTM_PATTERN_COVER, node->place);
    if (node->kind == YAML_LIST)
        diagnostics_error(reading->checker->diagnostics, node->place,
                          "'cover' takes one element; for several, write 'and', 'any' or "
                          "'sequence'");
    else
        read_element(reading, cover, node);
    return cover;
}

// It has no part until its sequence gives it one.
static Pattern *read_not_cover(Reading *reading, const YamlNode *node)
{
    Pattern *avoid = new_pattern(reading, DSTM_PATTERN_AVOID, node->place);
    bool is_list = node->kind == YAML_LIST;
    size_t count = is_list ? count_items(reading, node, "'not-cover'") : 1;
    for (size_t i = 0; i < count; i++)
        read_element(reading, avoid, is_list ? node->items[i] : node);
    return avoid;
}

static bool lacks_part(const Pattern *pattern)
{
    return pattern->kind == DSTM_PATTERN_AVOID && pattern->parts.count == 0;
}

static void report_endless(Reading *reading, const Pattern *avoid)
{
    diagnostics_error(reading->checker->diagnostics, avoid->place,
                      "'not-cover' must stand in a sequence, before the pattern up to which it "
                      "holds");
}

static Pattern *read_complete(Reading *reading, const YamlNode *node)
{
    Pattern *pattern = read_pattern(reading, node);
    if (!lacks_part(pattern))
        return pattern;
    report_endless(reading, pattern);
    return nothing(reading);
}

static bool merely_arrives(const Pattern *before, const Pattern *after)
{
    return before && before->kind == DSTM_PATTERN_COVER && after->kind == DSTM_PATTERN_COVER &&
           !before->vertex && before->transitions.count == 1 &&
           before->transitions.items[0]->target == after->vertex;
}

// A not-cover takes in what follows it, up to the first pattern that is no test or set. In a
// `next`, those are as prompt as any other.
static Pattern *read_in_order(Reading *reading, const YamlNode *node, bool is_next)
{
    Pattern *sequence = new_pattern(reading, DSTM_PATTERN_SEQUENCE, node->place);
    const Pattern *previous = NULL;
    Pattern *avoid = NULL, *scope = sequence;
    size_t count = count_items(reading, node, is_next ? "'next'" : "a sequence");
    for (size_t i = 0; i < count; i++) {
        Pattern *part = read_pattern(reading, node->items[i]);
        bool is_implied = is_next && merely_arrives(previous, part);
        previous = part;
        if (is_implied)
            continue;
        bool is_prompt = is_next && i > 0 && !lacks_part(part);
        if (lacks_part(part) && avoid && scope->parts.count == 0) {
            add_transitions(reading, avoid, part->transitions);
            continue;
        }
        add_part(reading, scope, is_prompt ? wrap(reading, DSTM_PATTERN_PROMPT, part) : part);
        if (lacks_part(part)) {
            avoid = part;
            scope = nothing(reading);
            add_part(reading, avoid, scope);
        } else if (part->kind != DSTM_PATTERN_TEST) {
            avoid = NULL;
            scope = sequence;
        }
    }
    if (avoid)
        report_endless(reading, avoid);
    return sequence;
}

static Pattern *read_sequence(Reading *reading, const YamlNode *node)
{
    return read_in_order(reading, node, false);
}

static Pattern *read_next(Reading *reading, const YamlNode *node)
{
    return read_in_order(reading, node, true);
}

static Pattern *read_and(Reading *reading, const YamlNode *node)
{
    Pattern *all = new_pattern(reading, DSTM_PATTERN_AND, node->place);
    size_t count = count_items(reading, node, "'and'");
    for (size_t i = 0; i < count; i++)
        add_part(reading, all,
                 wrap(reading, DSTM_PATTERN_ONCE, read_complete(reading, node->items[i])));
    return all;
}

// Its plain elements make one cover, which saves the search a guess.
static Pattern *read_any(Reading *reading, const YamlNode *node)
{
    Pattern *any = new_pattern(reading, DSTM_PATTERN_ANY, node->place);
    Pattern *cover = NULL;
    size_t count = count_items(reading, node, "'any'");
    for (size_t i = 0; i < count; i++) {
        Pattern *part = read_complete(reading, node->items[i]);
        if (cover && part->kind == DSTM_PATTERN_COVER) {
            add_transitions(reading, cover, part->transitions);
        } else {
            cover = part->kind == DSTM_PATTERN_COVER ? part : cover;
            add_part(reading, any, part);
        }
    }
    return any;
}

static Pattern *read_memory(Reading *reading, const YamlNode *node)
{
    static const char *const keys[] = {"when", "then", NULL};
    Pattern *any = new_pattern(reading, DSTM_PATTERN_ANY, node->place);
    size_t count = count_items(reading, node, "'memory'");
    for (size_t i = 0; i < count; i++) {
        const YamlNode *item = node->items[i];
        Fields fields =
            reader_fields(reading->checker, item, item->place, keys, "an alternative of 'memory'");
        Pattern *both = nothing(reading);
        for (const char *const *key = keys; *key; key++)
            add_part(reading, both,
                     read_complete(reading, reader_require(reading->checker, &fields, *key)));
        add_part(reading, any, both);
    }
    return any;
}

static Pattern *with_condition(Reading *reading, dstm_pattern_kind kind, const YamlNode *node)
{
    Checker *checker = reading->checker;
    Scope scope = {checker, .kind = SCOPE_INVARIANT};
    Pattern *pattern = new_pattern(reading, kind, node ? node->place : NOWHERE);
    pattern->condition = resolve_as(&scope, reader_syntax(checker, node, "a condition"),
                                    checker_bool(checker), "a condition");
    return pattern;
}

static Pattern *read_choice(Reading *reading, const YamlNode *node)
{
    static const char *const keys[] = {"if", "then", "else", NULL};
    Checker *checker = reading->checker;
    Fields fields = reader_fields(checker, node, node->place, keys, "'det-choice'");
    Pattern *choice =
        with_condition(reading, DSTM_PATTERN_CHOICE, reader_require(checker, &fields, "if"));
    add_part(reading, choice, read_complete(reading, reader_require(checker, &fields, "then")));
    add_part(reading, choice, read_complete(reading, yaml_get(fields.mapping, "else")));
    return choice;
}

static Pattern *read_loop(Reading *reading, const YamlNode *node)
{
    static const char *const keys[] = {"times", "do", NULL};
    Checker *checker = reading->checker;
    Fields fields = reader_fields(checker, node, node->place, keys, "'loop'");
    const YamlNode *count = reader_require(checker, &fields, "times");
    uint32_t times = reader_size(checker, count, "'times'"), around = reading->rounds;
    if (times > LIMIT_SIZE / around)
        diagnostics_error(checker->diagnostics, count->place,
                          "with the loops around it, this makes too many rounds; the limit is %d",
                          LIMIT_SIZE);
    else if (times > 0)
        reading->rounds *= times;
    Pattern *loop = wrap(reading, DSTM_PATTERN_LOOP,
                         read_complete(reading, reader_require(checker, &fields, "do")));
    loop->times = times;
    reading->rounds = around;
    return loop;
}

static Pattern *read_test(Reading *reading, const YamlNode *node)
{
    return with_condition(reading, DSTM_PATTERN_TEST, node);
}

static Pattern *read_assert(Reading *reading, const YamlNode *node)
{
    return with_condition(reading, DSTM_PATTERN_ASSERT, node);
}

typedef struct {
    Visitor visitor;
    Checker *checker;
} Observing;

static void check_only_observes(Visitor *visitor, Action *action)
{
    Checker *checker = ((Observing *)visitor)->checker;
    const Variable *variable = action->subject ? action->subject->variable : NULL;
    switch (action->kind) {
    case ACTION_ASSIGN:
        if (variable && variable->index < checker->model->global_count)
            diagnostics_error(checker->diagnostics, action->subject->place,
                              "'%s' belongs to the model; a specification may set only its own "
                              "'variables'",
                              variable->name);
        break;
    case ACTION_IF:
    case ACTION_LET:
    case ACTION_FOR:
        break;
    case ACTION_SEND:
    case ACTION_RECEIVE:
    case ACTION_PEEK:
    case ACTION_DROP:
    case ACTION_CLEAR:
    case ACTION_CALL:
        diagnostics_error(checker->diagnostics, action->place,
                          "'set' takes assignments, 'let', 'for' and 'if' only");
    }
}

static Pattern *read_set(Reading *reading, const YamlNode *node)
{
    Checker *checker = reading->checker;
    Scope scope = {checker, .kind = SCOPE_INVARIANT};
    Pattern *set = new_pattern(reading, DSTM_PATTERN_TEST, node->place);
    if (node->kind == YAML_LIST ? count_items(reading, node, "'set'") > 0
                                : reader_text(checker, node, "'set'") != NULL)
        set->actions = reader_actions(&scope, node, NULL);
    walk_actions(&(Observing){{.action = check_only_observes}, checker}.visitor, set->actions);
    return set;
}

static Pattern *read_pattern(Reading *reading, const YamlNode *node)
{
    static const char *const keys[] = {"sequence",   "cover",  "not-cover", "next", "and",
                                       "det-choice", "memory", "loop",      "any",  "test",
                                       "set",        "assert", NULL};
    static Pattern *(*const readers[])(Reading *, const YamlNode *) = {
        read_sequence, read_cover, read_not_cover, read_next, read_and, read_choice,
        read_memory,   read_loop,  read_any,       read_test, read_set, read_assert};
    if (!node)
        return nothing(reading);
    if (node->kind != YAML_MAPPING)
        return node->kind == YAML_LIST ? read_sequence(reading, node) : read_cover(reading, node);
    Fields fields = reader_fields(reading->checker, node, node->place, keys, "a pattern");
    reader_description(reading->checker, &fields);
    const YamlNode *key = only_key(reading->checker, &fields);
    for (size_t i = 0; key && keys[i]; i++)
        if (strcmp(key->text, keys[i]) == 0)
            return readers[i](reading, yaml_get(fields.mapping, keys[i]));
    return nothing(reading);
}

uint32_t read_patterns(Checker *checker, const YamlNode *node, Specification *specification)
{
    Reading reading = {checker, specification, .rounds = 1};
    specification->is_monotone = true;
    specification->whole = wrap(&reading, DSTM_PATTERN_ONCE, read_complete(&reading, node));
    return reading.count;
}
