// Scans the model once, and counts the uses of each feature that the authors' format lacks. A gap
// that leaves the behaviour as it is gives a warning, and any other an error.
#include "emit/authors/unsupported.h"

#include "emit/authors/dialect.h"
#include "lower/ranges.h"
#include "model/walk.h"
#include "support/table.h"

#include <string.h>

typedef enum {
    // These are written in another way, or left out.
    GAP_CONSTANT,
    GAP_INPUT,
    GAP_OUTPUT,
    GAP_RANGE,
    GAP_ARRAY,
    GAP_INIT,
    GAP_FIELD_NAME,
    GAP_INVARIANT,
    GAP_DESCRIPTION,
    GAP_UNUSED_REQUIREMENT,
    GAP_UNUSED_FUNCTION,
    GAP_STAY,
    GAP_PERIOD,
    // These cannot be.
    GAP_SEMANTICS,
    GAP_VALUES,
    GAP_RANGE_FAULT,
    GAP_RANGE_INPUT,
    GAP_RANGE_IDENTITY,
    GAP_EMPTY_STRUCT,
    GAP_INDEX,
    GAP_ELEMENT_NAME,
    GAP_LIST,
    GAP_LOCAL,
    GAP_COUNT,
    GAP_TWICE,
    GAP_PRIORITY,
    GAP_IF,
    GAP_CLEAR,
    GAP_FIELD,
    GAP_OPERATOR,
    GAP_FUNCTION,
    GAP_BOUND_NAME,
    GAP_NODE_ACTION,
    GAP_TIME,
    GAP_NONE,
    GAP_MEMBER,
    GAP_ARGUMENTS,
    GAP_WRITTEN_INPUT,
    GAP_READ_OUTPUT,
    GAP_REPEATED_INIT,
    GAP_IDENTIFIER,
    GAP_KINDS
} Gap;

static const char *const texts[GAP_KINDS] = {
    [GAP_CONSTANT] = "constants; their values are written in their place",
    [GAP_INPUT] = "input channels; they are written as external ones that the model never sends on",
    [GAP_OUTPUT] = "output channels; they are written as external ones that the model never reads",
    [GAP_RANGE] = "range types; they are written as Int",
    [GAP_ARRAY] = "arrays ('size'); the elements of 'a' are written as a_0, a_1 and so on",
    [GAP_INIT] = "'init'; the main machine's first transition assigns the values",
    [GAP_FIELD_NAME] = "names for fields; they are left out",
    [GAP_INVARIANT] = "invariants; they are left out",
    [GAP_DESCRIPTION] = "descriptions; they are left out",
    [GAP_UNUSED_REQUIREMENT] = "requirements that nothing refers to; they are left out",
    [GAP_UNUSED_FUNCTION] = "functions; no transition calls one, and they are left out",
    [GAP_STAY] = "transitions without 'to'; they are written as loops",
    [GAP_PERIOD] = "'period'; it is left out, and durations are written as numbers of steps",
    [GAP_SEMANTICS] = "semantics other than token; --semantics token exports it with that meaning",
    [GAP_VALUES] = "'values' for a channel",
    [GAP_RANGE_FAULT] = "range types, and this value is not proved to stay in its range",
    [GAP_RANGE_INPUT] = "range types to limit what the environment sends on this channel",
    [GAP_RANGE_IDENTITY] = "range types, and this type could not tell one from Int",
    [GAP_EMPTY_STRUCT] = "structs without fields",
    [GAP_INDEX] = "arrays, and this index is not a constant within the bounds",
    [GAP_ELEMENT_NAME] = "arrays, and an element would get this name too",
    [GAP_LIST] = "lists of constants with an index that varies",
    [GAP_LOCAL] = "local variables",
    [GAP_COUNT] = "boxes with a 'count'",
    [GAP_TWICE] = "boxes that hold one machine twice",
    [GAP_PRIORITY] = "priority for transitions",
    [GAP_IF] = "'if' in actions",
    [GAP_CLEAR] = "'clear'",
    [GAP_FIELD] = "way to read a field without receiving the message",
    [GAP_OPERATOR] = "'implies', 'min', 'max', 'abs' or 'if' in expressions",
    [GAP_FUNCTION] = "functions",
    [GAP_BOUND_NAME] = "'let', 'for', quantifiers or 'choose'",
    [GAP_NODE_ACTION] = "'enter' or 'leave'",
    [GAP_TIME] = "timers or 'after'",
    [GAP_NONE] = "'none'",
    [GAP_MEMBER] = "way to name the type of a message whose fields fit another type too",
    [GAP_ARGUMENTS] = "way to give two machines of a box different values for one parameter name",
    [GAP_WRITTEN_INPUT] = "input channels, so this send could not fault by naming one",
    [GAP_READ_OUTPUT] = "output channels, and this may look at one",
    [GAP_REPEATED_INIT] = "'init', and a box starts the main machine again, which would repeat it",
    [GAP_IDENTIFIER] = "way to write a requirement with ';' and then '=' in it"};

typedef struct {
    Visitor visitor;
    const Model *model;
    Place file, first[GAP_KINDS];
    size_t uses[GAP_KINDS];
    Arena arena;
    Table elements; // the names that those of arrays get
} Gaps;

static void note(Gaps *gaps, bool is_used, Gap gap, Place place)
{
    if (is_used && gaps->uses[gap]++ == 0)
        gaps->first[gap] = place;
}

static bool could_be(const Type *member, Expression *const *fields, size_t count)
{
    bool fits = type_field_count(member) == count;
    for (size_t i = 0; fits && i < count; i++) {
        const Type *type = type_field(member, i);
        fits = !fields[i] || fields[i]->type == type ||
               (type_is_integer(fields[i]->type) && type_is_integer(type));
    }
    return fits;
}

static bool may_name(const Model *model, const Expression *channel, ChannelKind kind)
{
    if (channel->kind == EXPRESSION_CHANNEL)
        return channel->channel->kind == kind;
    for (size_t i = 0; i < model->channel_count; i++)
        if (model->channels[i]->kind == kind && model->channels[i]->type == channel->type->carried)
            return true;
    return false;
}

static void scan_index(Gaps *gaps, const Expression *index, uint32_t size)
{
    if (index)
        note(gaps, !index->is_constant || index->folded < 0 || (uint32_t)index->folded >= size,
             GAP_INDEX, index->place);
}

static void scan_message(Gaps *gaps, const Expression *channel, Expression *const *fields,
                         size_t count)
{
    size_t fitting = 0;
    for (size_t i = 0; i < type_member_count(channel->type->carried); i++)
        fitting += could_be(type_member(channel->type->carried, i), fields, count);
    note(gaps, fitting > 1, GAP_MEMBER, channel->place);
}

static void scan_expression(Visitor *visitor, Expression *expression, Use use)
{
    Gaps *gaps = (Gaps *)visitor;
    Place place = expression->place;
    if (use.role == ROLE_READ_CHANNEL)
        note(gaps, may_name(gaps->model, expression, CHANNEL_OUTPUT), GAP_READ_OUTPUT, place);
    if (use.role == ROLE_WRITTEN_CHANNEL)
        note(gaps, may_name(gaps->model, expression, CHANNEL_INPUT), GAP_WRITTEN_INPUT, place);
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
        note(gaps, expression->type->kind == TYPE_CHANNEL, GAP_NONE, place);
        break;
    case EXPRESSION_CONSTANT:
    case EXPRESSION_LENGTH:
        note(gaps, !expression->is_constant, GAP_LIST, place);
        break;
    case EXPRESSION_VARIABLE:
        scan_index(gaps, expression->left, expression->variable->size);
        break;
    case EXPRESSION_CHANNEL:
        scan_index(gaps, expression->left, expression->channel->size);
        break;
    case EXPRESSION_MATCH:
        scan_message(gaps, expression->left, expression->fields, expression->field_count);
        break;
    case EXPRESSION_FIELD:
        note(gaps, true, GAP_FIELD, place);
        break;
    case EXPRESSION_CALL:
    case EXPRESSION_QUANTIFIER:
        note(gaps, true, expression->function ? GAP_FUNCTION : GAP_BOUND_NAME, place);
        break;
    case EXPRESSION_UNARY:
    case EXPRESSION_LOGIC:
    case EXPRESSION_ARITHMETIC:
    case EXPRESSION_CONDITIONAL:
        note(gaps,
             expression->condition || expression->operation == OPERATOR_IMPLIES ||
                 operator_spellings[expression->operation].precedence == BINDS_ATOM,
             GAP_OPERATOR, place);
        break;
    case EXPRESSION_BOUND: // what binds it is a gap
    case EXPRESSION_OBSERVED:
    case EXPRESSION_AT:
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_COMPARISON:
        break;
    }
}

static void scan_action(Visitor *visitor, Action *action)
{
    Gaps *gaps = (Gaps *)visitor;
    switch (action->kind) {
    case ACTION_IF:
    case ACTION_CLEAR:
        note(gaps, true, action->kind == ACTION_IF ? GAP_IF : GAP_CLEAR, action->place);
        break;
    case ACTION_SEND:
    case ACTION_RECEIVE:
    case ACTION_PEEK:
        scan_message(gaps, action->subject, action->fields, action->field_count);
        break;
    case ACTION_LET:
    case ACTION_FOR:
        note(gaps, true, GAP_BOUND_NAME, action->place);
        break;
    case ACTION_ASSIGN:
    case ACTION_CALL:
    case ACTION_DROP:
        break;
    }
}

static void scan_requirements(Gaps *gaps, Requirements requirements, bool *is_used, Place place)
{
    for (size_t i = 0; i < requirements.count; i++) {
        const char *semicolon = strchr(requirements.items[i]->name, ';');
        note(gaps, semicolon && strchr(semicolon, '='), GAP_IDENTIFIER, place);
        is_used[requirements.items[i]->index] = true;
    }
}

static void scan_transition(Gaps *gaps, const Transition *transition)
{
    note(gaps, transition->after > 0, GAP_TIME, transition->place);
    note(gaps, transition->stays, GAP_STAY, transition->place);
    note(gaps, transition->choices, GAP_BOUND_NAME, transition->place);
    note(gaps, transition->priority != 0, GAP_PRIORITY, transition->place);
    note(gaps, transition->description, GAP_DESCRIPTION, transition->place);
    const Place *risk = ranges_find_risk(transition);
    note(gaps, risk, GAP_RANGE_FAULT, risk ? *risk : transition->place);
    walk_transition(&gaps->visitor, transition);
    Buffer unused = {0};
    note(gaps, !dialect_arguments(&unused, transition), GAP_ARGUMENTS, transition->place);
    buffer_free(&unused);
}

static void scan_vertex(Gaps *gaps, const Vertex *vertex)
{
    note(gaps, vertex->enter || vertex->leave, GAP_NODE_ACTION, vertex->place);
    note(gaps, vertex->description, GAP_DESCRIPTION, vertex->place);
    note(gaps, vertex->is_counted && (vertex->size > 1 || vertex->counter), GAP_COUNT,
         vertex->place);
    for (size_t i = 0; i < vertex->machine_count; i++) {
        note(gaps, vertex->machines[i] == gaps->model->main && gaps->uses[GAP_INIT] > 0,
             GAP_REPEATED_INIT, vertex->place);
        for (size_t k = 0; k < i; k++)
            note(gaps, vertex->machines[k] == vertex->machines[i], GAP_TWICE, vertex->place);
    }
}

static void name_elements(Gaps *gaps, const char *name, bool is_array, uint32_t size)
{
    for (uint32_t i = 0; is_array && i < size; i++)
        table_put(&gaps->elements, arena_printf(&gaps->arena, DIALECT_ELEMENT, name, i), name);
}

static void scan_name(Gaps *gaps, const char *name, bool is_array, Place place)
{
    note(gaps, is_array, GAP_ARRAY, place);
    note(gaps, !is_array && table_get(&gaps->elements, name), GAP_ELEMENT_NAME, place);
}

static void scan_variable(Gaps *gaps, const Variable *variable)
{
    note(gaps, variable->description, GAP_DESCRIPTION, variable->place);
    scan_name(gaps, variable->name, variable->is_array, variable->place);
    note(gaps, variable->machine && !variable->is_parameter, GAP_LOCAL, variable->place);
    for (size_t i = 0; !variable->machine && i < variable->initial_count; i++)
        note(gaps, variable->initial[i] != 0, GAP_INIT, variable->place);
}

static bool has_field(const Type *type, bool (*is_wanted)(const Type *field))
{
    for (size_t m = 0; m < type_member_count(type); m++)
        for (size_t i = 0; i < type_field_count(type_member(type, m)); i++)
            if (is_wanted(type_field(type_member(type, m), i)))
                return true;
    return false;
}

static bool is_range(const Type *type)
{
    return type->kind == TYPE_RANGE;
}

static bool names_integer_channel(const Type *type)
{
    return type->kind == TYPE_CHANNEL && type_is_integer(type->carried);
}

// Chn[Int] and Chn[R] become one type, so the environment would have more channels to name.
static void scan_environment(Gaps *gaps, const Channel *channel)
{
    if (channel->kind != CHANNEL_INPUT && channel->kind != CHANNEL_EXTERNAL)
        return;
    note(gaps,
         has_field(channel->type, is_range) ||
             (gaps->uses[GAP_RANGE] > 0 && has_field(channel->type, names_integer_channel)),
         GAP_RANGE_INPUT, channel->place);
}

static void scan_type(Gaps *gaps, const Type *type)
{
    note(gaps, type->description, GAP_DESCRIPTION, type->place);
    note(gaps, type->is_timer, GAP_TIME, type->place);
    note(gaps, is_range(type), GAP_RANGE, type->place);
    for (size_t i = 0; type->kind == TYPE_MULTI && i < type->count; i++)
        note(gaps, is_range(type->parts[i]), GAP_RANGE_IDENTITY, type->place);
    if (type->kind == TYPE_STRUCT)
        note(gaps, type->count == 0 || type->names,
             type->count == 0 ? GAP_EMPTY_STRUCT : GAP_FIELD_NAME, type->place);
}

static void scan_data(Gaps *gaps, const Model *model)
{
    for (size_t i = 0; i < model->constant_count; i++)
        note(gaps, true, GAP_CONSTANT, model->constants[i]->place);
    for (size_t i = 0; i < model->type_count; i++)
        scan_type(gaps, model->types[i]);
    for (size_t i = 0; i < model->global_count; i++)
        name_elements(gaps, model->globals[i]->name, model->globals[i]->is_array,
                      model->globals[i]->size);
    for (size_t i = 0; i < model->channel_count; i++)
        name_elements(gaps, model->channels[i]->name, model->channels[i]->is_array,
                      model->channels[i]->size);
    for (size_t i = 0; i < model->global_count; i++)
        scan_variable(gaps, model->globals[i]);
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        note(gaps, channel->description, GAP_DESCRIPTION, channel->place);
        note(gaps, channel->kind == CHANNEL_INPUT, GAP_INPUT, channel->place);
        note(gaps, channel->kind == CHANNEL_OUTPUT, GAP_OUTPUT, channel->place);
        scan_name(gaps, channel->name, channel->is_array, channel->place);
        scan_environment(gaps, channel);
        note(gaps, channel->has_values, GAP_VALUES, channel->place);
    }
    for (size_t i = 0; i < model->invariant_count; i++)
        note(gaps, true, GAP_INVARIANT, model->invariants[i]->place);
}

static void scan_machines(Gaps *gaps, const Model *model)
{
    bool *is_used = ARENA_ARRAY(&gaps->arena, bool, model->requirements.count);
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        note(gaps, machine->description, GAP_DESCRIPTION, machine->place);
        for (size_t k = 0; k < machine->variable_count; k++)
            scan_variable(gaps, machine->variables[k]);
    }
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        scan_vertex(gaps, vertex);
        scan_requirements(gaps, vertex->requirements, is_used, vertex->place);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        scan_transition(gaps, transition);
        scan_requirements(gaps, transition->requirements, is_used, transition->place);
    }
    for (size_t i = 0; i < model->requirements.count; i++)
        note(gaps, !is_used[i], GAP_UNUSED_REQUIREMENT, gaps->file);
}

bool unsupported_report(const Model *model, const Source *source)
{
    Gaps gaps = {.visitor = {.action = scan_action, .before = scan_expression},
                 .model = model,
                 .file = {.source = source}};
    note(&gaps, model->semantics != SEMANTICS_TOKEN, GAP_SEMANTICS, gaps.file);
    note(&gaps, model->description, GAP_DESCRIPTION, gaps.file);
    note(&gaps, model->period > 0, GAP_PERIOD, gaps.file);
    scan_data(&gaps, model);
    scan_machines(&gaps, model);
    for (size_t i = 0; i < model->functions.count; i++)
        note(&gaps, gaps.uses[GAP_FUNCTION] == 0, GAP_UNUSED_FUNCTION,
             model->functions.items[i]->place);
    table_free(&gaps.elements);
    arena_free(&gaps.arena);
    Diagnostics diagnostics = {.hold = true};
    for (Gap gap = 0; gap < GAP_KINDS; gap++) {
        if (gaps.uses[gap] == 0)
            continue;
        Buffer text = {0};
        buffer_printf(&text, "dstm4rail has no %s", texts[gap]);
        if (gaps.uses[gap] > 1)
            buffer_printf(&text, " (here and %zu more)", gaps.uses[gap] - 1);
        (gap < GAP_SEMANTICS ? diagnostics_warning
                             : diagnostics_error)(&diagnostics, gaps.first[gap], "%s", text.data);
        buffer_free(&text);
    }
    diagnostics_flush(&diagnostics);
    if (diagnostics.errors)
        diagnostics_fail("nothing is written, as the model would have another meaning");
    return diagnostics.errors == 0;
}
