#include "model/check/warnings.h"

#include "model/print.h"
#include "model/walk.h"

#include <inttypes.h>

typedef struct {
    Checker *checker;
    const Vertex **stack;
    bool *reached;        // by vertex: some path leads there from an entry of its machine
    bool *is_preemptible; // by vertex: a join with a preemptive input
    bool *can_exit;       // by machine
} Reach;

static void warn_unused(Checker *checker, const Symbol *symbol)
{
    diagnostics_warning(checker->diagnostics, symbol->place, "%s '%s' is never used",
                        symbol_kind_name(symbol->kind), symbol->name);
}

// The environment can put the name of such a channel in a Chn[T] field.
static void use_passed_channels(Checker *checker)
{
    const Model *model = checker->model;
    bool *is_sent = ARENA_ARRAY(&checker->scratch, bool, model->type_count);
    bool *is_passed = ARENA_ARRAY(&checker->scratch, bool, model->type_count);
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        if ((channel->kind != CHANNEL_INPUT && channel->kind != CHANNEL_EXTERNAL) ||
            is_sent[channel->type->index])
            continue;
        is_sent[channel->type->index] = true;
        for (size_t m = 0; m < type_member_count(channel->type); m++) {
            const Type *member = type_member(channel->type, m);
            for (size_t f = 0; f < type_field_count(member); f++)
                if (type_field(member, f)->kind == TYPE_CHANNEL)
                    is_passed[type_field(member, f)->carried->index] = true;
        }
    }
    for (size_t i = 0; i < model->channel_count; i++) {
        Symbol *symbol = table_get(&checker->globals.table, model->channels[i]->name);
        symbol->used |= is_passed[model->channels[i]->type->index];
    }
}

static void use_enums_of_literals(Checker *checker)
{
    for (size_t i = 0; i < checker->literals.symbols.count; i++) {
        const Symbol *literal = checker->literals.symbols.items[i];
        Symbol *type = table_get(&checker->types.table, ((const Type *)literal->item)->name);
        type->used |= literal->used;
    }
}

static const char *declaration_key(Checker *checker, const Symbol *symbol)
{
    return arena_printf(&checker->scratch, "%p:%" PRIu32 ":%" PRIu32 " %s",
                        (const void *)symbol->place.source, symbol->place.line,
                        symbol->place.column, symbol->name);
}

// Machines may share a declaration through an alias. It is used if one of them uses it.
static void warn_unused_locals(Checker *checker)
{
    Table settled = {0};
    for (size_t m = 0; m < checker->model->machine_count; m++) {
        const NameSpace *names = &checker->inside[m].variables;
        for (size_t i = 0; i < names->symbols.count; i++)
            if (names->symbols.items[i]->used)
                table_put(&settled, declaration_key(checker, names->symbols.items[i]), names);
    }
    for (size_t m = 0; m < checker->model->machine_count; m++) {
        const NameSpace *names = &checker->inside[m].variables;
        for (size_t i = 0; i < names->symbols.count; i++)
            if (!table_put(&settled, declaration_key(checker, names->symbols.items[i]), names))
                warn_unused(checker, names->symbols.items[i]);
    }
    table_free(&settled);
}

static void warn_unused_names(Checker *checker)
{
    use_passed_channels(checker);
    use_enums_of_literals(checker);
    const NameSpace *spaces[] = {&checker->globals, &checker->types, &checker->functions,
                                 &checker->machines, &checker->requirements};
    for (size_t s = 0; s < COUNT_OF(spaces); s++)
        for (size_t i = 0; i < spaces[s]->symbols.count; i++)
            if (!spaces[s]->symbols.items[i]->used)
                warn_unused(checker, spaces[s]->symbols.items[i]);
    warn_unused_locals(checker);
    for (size_t m = 0; m < checker->model->machine_count; m++)
        for (size_t i = 0; i < checker->inside[m].functions.symbols.count; i++)
            if (!checker->inside[m].functions.symbols.items[i]->used)
                warn_unused(checker, checker->inside[m].functions.symbols.items[i]);
}

static void reach_from(const Reach *reach, const Vertex *start, bool *marks)
{
    size_t count = 0;
    marks[start->index] = true;
    reach->stack[count++] = start;
    while (count > 0) {
        const Transitions *leaving = &reach->stack[--count]->leaving;
        for (size_t i = 0; i < leaving->count; i++) {
            const Vertex *target = leaving->items[i]->target;
            if (!marks[target->index])
                reach->stack[count++] = target;
            marks[target->index] = true;
        }
    }
}

static bool has_way_in(const Vertex *vertex)
{
    for (size_t i = 0; i < vertex->entering.count; i++)
        if (vertex->entering.items[i]->source != vertex)
            return true;
    return false;
}

// One warning stands for all that lies behind the vertex.
static void warn_unreached(const Reach *reach)
{
    const Model *model = reach->checker->model;
    bool *told = arena_copy(&reach->checker->scratch, reach->reached, model->vertex_count,
                            sizeof *reach->reached);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < model->vertex_count; i++) {
            const Vertex *vertex = model->vertices[i];
            if (told[i] || (pass == 0 && has_way_in(vertex)))
                continue;
            diagnostics_warning(reach->checker->diagnostics, vertex->place,
                                "%s '%s' of machine %s has no way in%s",
                                vertex_kind_name(vertex->kind), vertex->name, vertex->machine->name,
                                pass == 0 ? "" : " from 'initial' or an entry");
            reach_from(reach, vertex, told);
        }
    }
}

static void warn_unused_entries(Checker *checker)
{
    const Model *model = checker->model;
    bool *entered = ARENA_ARRAY(&checker->scratch, bool, model->vertex_count);
    for (size_t i = 0; i < model->transitions.count; i++)
        if (model->transitions.items[i]->entry)
            entered[model->transitions.items[i]->entry->index] = true;
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        if (vertex->kind == VERTEX_ENTRY && vertex != vertex->machine->initial && !entered[i])
            diagnostics_warning(checker->diagnostics, vertex->place,
                                "entry '%s' of machine %s is never used", vertex->name,
                                vertex->machine->name);
    }
}

static void warn_no_return(const Reach *reach, const Vertex *box)
{
    Diagnostics *diagnostics = reach->checker->diagnostics;
    const Machine *endless = NULL;
    for (size_t i = 0; i < box->machine_count && !endless; i++)
        if (!reach->can_exit[box->machines[i]->index])
            endless = box->machines[i];
    // These stay by design: a fork's box, machines without end, and a box that is the whole system.
    const Vertex *start = reach->checker->model->main->initial->leaving.items[0]->target;
    if (box->leaving.count == 0 && !endless && !box->fork && box != start)
        diagnostics_warning(diagnostics, box->place,
                            "box '%s' can never return: no transition leaves it", box->name);
    for (size_t i = 0; i < box->leaving.count; i++) {
        const Transition *way = box->leaving.items[i];
        if (way->kind != TRANSITION_RETURN ||
            (reach->is_preemptible[way->target->index] && !way->is_preemptive))
            continue;
        if (way->exit && !reach->reached[way->exit->index])
            diagnostics_warning(diagnostics, way->place,
                                "box '%s' can never return by '%s': %s cannot reach that exit",
                                box->name, way->exit->name, way->exit->machine->name);
        else if (endless)
            diagnostics_warning(diagnostics, way->place,
                                "box '%s' can never return: machine %s cannot reach an exit",
                                box->name, endless->name);
    }
}

static Reach find_reach(Checker *checker)
{
    const Model *model = checker->model;
    Arena *scratch = &checker->scratch;
    Reach reach = {.checker = checker,
                   .stack = ARENA_ARRAY(scratch, const Vertex *, model->vertex_count),
                   .reached = ARENA_ARRAY(scratch, bool, model->vertex_count),
                   .is_preemptible = ARENA_ARRAY(scratch, bool, model->vertex_count),
                   .can_exit = ARENA_ARRAY(scratch, bool, model->machine_count)};
    for (size_t i = 0; i < model->vertex_count; i++)
        if (model->vertices[i]->kind == VERTEX_ENTRY)
            reach_from(&reach, model->vertices[i], reach.reached);
    for (size_t i = 0; i < model->vertex_count; i++)
        if (model->vertices[i]->kind == VERTEX_EXIT && reach.reached[i])
            reach.can_exit[model->vertices[i]->machine->index] = true;
    for (size_t i = 0; i < model->transitions.count; i++)
        if (model->transitions.items[i]->is_preemptive)
            reach.is_preemptible[model->transitions.items[i]->target->index] = true;
    return reach;
}

// What a guard does with the variable that a receive is about to fill, and with that channel.
typedef struct {
    Visitor visitor;
    const Expression *channel, *target;
    const Expression *read;
    bool looks_at_message;
} GuardReads;

static void note_guard_read(Visitor *visitor, Expression *expression, Use use)
{
    (void)use;
    GuardReads *reads = (GuardReads *)visitor;
    if (!reads->read && expression->variable == reads->target->variable)
        reads->read = expression;
    if (expression->kind == EXPRESSION_FIELD || expression->kind == EXPRESSION_MATCH)
        reads->looks_at_message |= expression->left->channel == reads->channel->channel &&
                                   expression->left->variable == reads->channel->variable;
}

// A guard that also looks at the message is taken to compare the old value with the new.
static void warn_stale_read(Checker *checker, const Transition *transition, const Action *receive,
                            size_t field)
{
    GuardReads reads = {
        {.before = note_guard_read}, receive->subject, receive->fields[field], NULL, false};
    if (reads.target && reads.target->variable)
        walk_expression(&reads.visitor, transition->guard);
    if (!reads.read || reads.looks_at_message)
        return;
    const Type *member = type_member(receive->subject->type->carried, receive->member);
    Buffer channel = {0};
    print_expression(&channel, receive->subject);
    diagnostics_warning(checker->diagnostics, reads.read->place,
                        "the guard reads '%s' as it was before 'do' receives into it; for the new "
                        "value, %swrite %s.%s",
                        reads.read->variable->name,
                        member->kind == TYPE_STRUCT && !member->names ? "name the fields and " : "",
                        channel.data,
                        member->kind != TYPE_STRUCT ? "value"
                        : member->names             ? member->names[field]
                                                    : "name");
    buffer_free(&channel);
}

static void warn_of_transition(Checker *checker, const Transition *transition)
{
    for (const Action *action = transition->actions; action && transition->guard;
         action = action->next)
        for (size_t i = 0; action->kind != ACTION_SEND && i < action->field_count; i++)
            warn_stale_read(checker, transition, action, i);
    if (transition->combinations == 0)
        diagnostics_warning(checker->diagnostics, transition->place,
                            "'%s' can never fire: a domain of its 'choose' is empty",
                            transition->name);
}

void warnings_report(Checker *checker)
{
    const Model *model = checker->model;
    warn_unused_names(checker);
    warn_unused_entries(checker);
    for (size_t i = 0; i < model->transitions.count; i++)
        warn_of_transition(checker, model->transitions.items[i]);
    Reach reach = find_reach(checker);
    warn_unreached(&reach);
    for (size_t i = 0; i < model->vertex_count; i++)
        if (model->vertices[i]->kind == VERTEX_BOX)
            warn_no_return(&reach, model->vertices[i]);
}
