#include "results/mutate/mutants.h"

#include "lower/compound.h"
#include "model/print.h"
#include "model/walk.h"
#include "support/table.h"

#include <inttypes.h>

typedef struct {
    Visitor visitor;
    Arena *arena;
    const ModelFiles *files;
    const Type *integer;
    Mutants list;
    Table known; // by identity
    ModelPart part;
    const char *subject;
    bool *is_called; // by function: by what a run does, not only by constants and invariants
    size_t errors;   // that the unchanged part has in operands which are never reached

    // The part that is being changed. A mutant is described by all of it.
    const char *key, *parameter;
    Expression **expression;
    const Action *action;
    const char *kind;          // replaces that of the change itself, if set
    const char *operator_kind; // what a changed operator counts as
} Seeder;

void mutant_toggle(Arena *arena, const Mutant *mutant)
{
    const Transition *transition = mutant->part.transition;
    const Vertex *target = transition ? transition->target : NULL;
    unsigned char *site = mutant->site;
    unsigned char *other = mutant->other;
    for (size_t i = 0; i < mutant->size; i++) {
        unsigned char byte = site[i];
        site[i] = other[i];
        other[i] = byte;
    }
    repair_expressions(arena, mutant->part);
    if (transition && transition->target != target)
        repair_targets(arena, transition->machine);
}

static const char *keep(const Seeder *seeder, Buffer *text)
{
    const char *kept = arena_text(seeder->arena, buffer_text(text));
    buffer_free(text);
    return kept;
}

static const char *part_text(const Seeder *seeder)
{
    Buffer text = {0};
    if (seeder->parameter)
        buffer_printf(&text, "%s: ", seeder->parameter);
    if (seeder->action && seeder->action->kind == ACTION_IF) {
        buffer_append(&text, "if ");
        print_expression(&text, seeder->action->value);
    } else if (seeder->action && seeder->action->kind == ACTION_FOR) {
        buffer_printf(&text, "for %s in ", seeder->action->binder->binding.name);
        print_domain(&text, seeder->action->binder);
    } else if (seeder->action) {
        print_action(&text, seeder->action);
    } else if (*seeder->expression) {
        print_expression(&text, *seeder->expression);
    }
    return keep(seeder, &text);
}

// What the mutant leaves unset comes from the part that is being changed.
static void add(Seeder *seeder, Mutant mutant, const void *replacement)
{
    Arena *arena = seeder->arena;
    mutant.part = seeder->part;
    mutant.other = arena_copy(arena, replacement, 1, mutant.size);
    mutant.file = model_files_find(seeder->files, mutant.place);
    mutant.key = mutant.key ? mutant.key : seeder->key;
    mutant.before = mutant.before ? mutant.before : part_text(seeder);
    mutant.subject = mutant.subject ? mutant.subject : seeder->subject;
    mutant_toggle(arena, &mutant);
    mutant.after = mutant.after ? mutant.after : part_text(seeder);
    bool is_sound = repair_expressions(arena, mutant.part) <= seeder->errors;
    mutant_toggle(arena, &mutant);

    Place part = seeder->action ? seeder->action->place : mutant.place;
    mutant.identity = arena_printf(arena, "%s %s %" PRIu32 ":%" PRIu32 " %s\n%s", mutant.subject,
                                   mutant.key, seeder->action ? part.line : 0,
                                   seeder->action ? part.column : 0, mutant.before, mutant.after);
    if (is_sound && !table_put(&seeder->known, mutant.identity, mutant.identity))
        ARENA_PUSH(arena, seeder->list, mutant);
}

static void replace(Seeder *seeder, const char *kind, Expression *site, Expression replacement)
{
    add(seeder,
        (Mutant){.kind = seeder->kind ? seeder->kind : kind,
                 .place = site->place,
                 .site = site,
                 .size = sizeof *site},
        &replacement);
}

static Expression *copy(const Seeder *seeder, Expression expression)
{
    return arena_copy(seeder->arena, &expression, 1, sizeof expression);
}

static Expression literal(const Type *type, int32_t value)
{
    return (Expression){.kind = EXPRESSION_LITERAL, .type = type, .value = value};
}

static void shift(Seeder *seeder, Expression *site, Operator sign)
{
    replace(seeder, "constant", site,
            (Expression){.kind = EXPRESSION_ARITHMETIC,
                         .operation = sign,
                         .type = seeder->integer,
                         .left = copy(seeder, *site),
                         .right = copy(seeder, literal(seeder->integer, 1))});
}

static void negate(Seeder *seeder, const char *kind, Expression *site)
{
    replace(seeder, kind, site,
            site->kind == EXPRESSION_UNARY ? *site->left
                                           : (Expression){.kind = EXPRESSION_UNARY,
                                                          .operation = OPERATOR_NOT,
                                                          .type = site->type,
                                                          .left = copy(seeder, *site)});
}

// The one or two values next to this one. An enum's first literal follows its last.
static size_t neighbours(const Type *type, int32_t value, int32_t *others)
{
    size_t count = 0;
    if (type_is_integer(type)) {
        if (value < type->high)
            others[count++] = value + 1;
        if (value > type->low)
            others[count++] = value - 1;
    } else if (type->kind != TYPE_CHANNEL && type->high > type->low) {
        others[count++] = value < type->high ? value + 1 : type->low;
    }
    return count;
}

static void change_literal(Seeder *seeder, Expression *site)
{
    int32_t others[2];
    size_t count = neighbours(site->type, site->value, others);
    for (size_t i = 0; i < count; i++)
        replace(seeder, "constant", site, literal(site->type, others[i]));
}

static void change_operator(Seeder *seeder, const char *kind, Expression *site)
{
    static const Operator twins[][2] = {
        {OPERATOR_OR, OPERATOR_AND},          {OPERATOR_EQUAL, OPERATOR_UNEQUAL},
        {OPERATOR_LESS, OPERATOR_LESS_EQUAL}, {OPERATOR_GREATER, OPERATOR_GREATER_EQUAL},
        {OPERATOR_ADD, OPERATOR_SUBTRACT},    {OPERATOR_MULTIPLY, OPERATOR_DIVIDE},
        {OPERATOR_FULL, OPERATOR_EMPTY},      {OPERATOR_MIN, OPERATOR_MAX}};
    for (size_t i = 0; i < COUNT_OF(twins); i++) {
        Expression changed = *site;
        changed.operation = twins[i][site->operation == twins[i][0]];
        if (site->operation == twins[i][0] || site->operation == twins[i][1])
            replace(seeder, kind, site, changed);
    }
    if (site->operation == OPERATOR_IMPLIES)
        replace(seeder, kind, site, *site->right);
}

static void change_node(Visitor *visitor, Expression *site, Use use)
{
    (void)use;
    Seeder *seeder = (Seeder *)visitor;
    Expression changed = *site;
    switch (site->kind) {
    case EXPRESSION_LITERAL:
        change_literal(seeder, site);
        break;
    case EXPRESSION_CONSTANT:
    case EXPRESSION_LENGTH:
        if (site->type->kind == TYPE_INT) {
            shift(seeder, site, OPERATOR_ADD);
            shift(seeder, site, OPERATOR_SUBTRACT);
        }
        break;
    case EXPRESSION_QUANTIFIER:
        changed.quantifier = site->quantifier == QUANTIFIER_ALL ? QUANTIFIER_ANY : QUANTIFIER_ALL;
        if (site->type->kind == TYPE_BOOL)
            replace(seeder, seeder->operator_kind, site, changed);
        changed = *site;
        changed.condition = NULL;
        if (site->condition)
            replace(seeder, seeder->operator_kind, site, changed);
        break;
    case EXPRESSION_CONDITIONAL:
        negate(seeder, "guard", site->condition);
        break;
    case EXPRESSION_UNARY:
        replace(seeder, seeder->operator_kind, site, *site->left);
        break;
    case EXPRESSION_HOLDS:
        changed.member =
            (site->member + 1) % (uint32_t)type_member_count(site->left->type->carried);
        if (changed.member != site->member)
            replace(seeder, "message", site, changed);
        break;
    case EXPRESSION_QUEUE:
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        change_operator(seeder, seeder->operator_kind, site);
        break;
    case EXPRESSION_VARIABLE:
    case EXPRESSION_CHANNEL:
    case EXPRESSION_BOUND:
    case EXPRESSION_OBSERVED:
    case EXPRESSION_FIELD:
    case EXPRESSION_CALL:
    case EXPRESSION_AT:
    case EXPRESSION_PRESENT:
    case EXPRESSION_MATCH:
        break;
    }
}

static void change_expression(Seeder *seeder, const char *operator_kind, Expression *site)
{
    seeder->operator_kind = operator_kind;
    walk_expression(&seeder->visitor, site);
}

// A changed operator negates an equality already, and a changed constant a literal.
static void change_condition(Seeder *seeder, Expression *site)
{
    if (!expression_applies(site, EXPRESSION_COMPARISON, OPERATOR_EQUAL) &&
        !expression_applies(site, EXPRESSION_COMPARISON, OPERATOR_UNEQUAL) &&
        site->kind != EXPRESSION_LITERAL)
        negate(seeder, "guard", site);
    change_expression(seeder, "guard", site);
}

static void change_enabling(Seeder *seeder, const char *key, Expression **site, bool is_needed)
{
    if (!*site)
        return;
    seeder->key = key;
    seeder->expression = site;
    if (!is_needed)
        add(seeder,
            (Mutant){.kind = "guard", .place = (*site)->place, .site = site, .size = sizeof *site},
            &(Expression *){NULL});
    change_condition(seeder, *site);
}

// A field that is computed has no literal of its own to change.
static void change_field(Seeder *seeder, Expression *field)
{
    if (field->kind == EXPRESSION_LITERAL || field->kind == EXPRESSION_CONSTANT || field->right)
        return;
    if (type_is_integer(field->type))
        shift(seeder, field, OPERATOR_ADD);
    else if (field->type->kind == TYPE_BOOL)
        negate(seeder, "message", field);
    else if (field->type->kind == TYPE_ENUM && field->type->count > 1)
        replace(seeder, "message", field, literal(field->type, 0));
}

static void send_next_member(Seeder *seeder, Action *send)
{
    const Type *carried = send->subject->type->carried;
    if (type_member_count(carried) < 2)
        return;
    Action changed = *send;
    changed.member = (send->member + 1) % (uint32_t)carried->count;
    const Type *member = type_member(carried, changed.member);
    changed.field_count = type_field_count(member);
    changed.fields = ARENA_ARRAY(seeder->arena, Expression *, changed.field_count);
    for (size_t i = 0; i < changed.field_count; i++) {
        const Type *type = type_field(member, i);
        changed.fields[i] = copy(seeder, literal(type, type->kind == TYPE_RANGE ? type->low : 0));
    }
    add(seeder,
        (Mutant){.kind = "message", .place = send->place, .site = send, .size = sizeof *send},
        &changed);
}

static void change_action(Seeder *seeder, Action *action)
{
    switch (action->kind) {
    case ACTION_IF:
        change_condition(seeder, action->value);
        return;
    case ACTION_FOR:
        change_expression(seeder, "operator", action->binder->low);
        change_expression(seeder, "operator", action->binder->high);
        change_expression(seeder, "operator", action->binder->list);
        return;
    case ACTION_SEND:
        seeder->kind = "message";
        send_next_member(seeder, action);
        for (size_t i = 0; i < action->field_count; i++)
            change_field(seeder, action->fields[i]);
        break;
    case ACTION_ASSIGN:
    case ACTION_LET:
    case ACTION_CALL:
    case ACTION_RECEIVE:
    case ACTION_PEEK:
    case ACTION_DROP:
    case ACTION_CLEAR:
        break;
    }
    change_expression(seeder, "operator", action->subject);
    change_expression(seeder, "operator", action->value);
    for (size_t i = 0; i < action->field_count; i++)
        change_expression(seeder, "operator", action->fields[i]);
    seeder->kind = NULL;
}

static void change_actions(Seeder *seeder, const char *key, Action **link)
{
    seeder->key = key;
    for (; *link; link = &(*link)->next) {
        Action *action = *link;
        seeder->action = action;
        if (action->kind != ACTION_IF && action->kind != ACTION_FOR && action->kind != ACTION_LET)
            add(seeder,
                (Mutant){.kind = "action",
                         .after = "",
                         .place = action->place,
                         .site = link,
                         .size = sizeof *link},
                &action->next);
        change_action(seeder, action);
        change_actions(seeder, key, &action->then);
        change_actions(seeder, key, &action->otherwise);
    }
    seeder->action = NULL;
}

static void change_arguments(Seeder *seeder)
{
    const Transition *transition = seeder->part.transition;
    const Vertex *box = transition->target;
    seeder->key = "with";
    for (size_t m = 0; m < box->machine_count; m++) {
        for (size_t p = 0; p < box->machines[m]->parameter_count; p++) {
            const char *name = box->machines[m]->variables[p]->name;
            seeder->parameter = box->machine_count == 1
                                    ? name
                                    : arena_printf(seeder->arena, "%s of machine %zu", name, m + 1);
            seeder->expression = &transition->arguments[m][p];
            change_expression(seeder, "operator", *seeder->expression);
        }
    }
    seeder->parameter = NULL;
}

static void rewrite(Seeder *seeder, Mutant mutant, const Transition *changed)
{
    mutant.place = seeder->part.transition->place;
    mutant.site = seeder->part.transition;
    mutant.size = sizeof *changed;
    add(seeder, mutant, changed);
}

static void retarget(Seeder *seeder, Vertex *target)
{
    Transition changed = *seeder->part.transition;
    // A loop differs from staying only in what it runs and resets.
    bool is_new =
        changed.entry || (changed.stays && target &&
                          (target->enter || target->leave || vertex_most_age(target) > 0));
    if (!target || (target == changed.target && !is_new))
        return;
    const char *before = changed.entry ? arena_printf(seeder->arena, "%s.%s", changed.target->name,
                                                      changed.entry->name)
                         : changed.stays ? "(stays)"
                                         : changed.target->name;
    changed.target = target;
    changed.entry = NULL;
    changed.stays = false;
    rewrite(seeder,
            (Mutant){.kind = "target", .key = "to", .before = before, .after = target->name},
            &changed);
}

// The first node or exit that is declared after the target, going round.
static Vertex *next_place(const Transition *transition)
{
    const Machine *machine = transition->machine;
    size_t position = transition->target->index - machine->vertices[0]->index;
    if (position + 1 < machine->vertex_count &&
        machine->vertices[position + 1]->kind <= VERTEX_EXIT)
        return machine->vertices[position + 1];
    return machine->vertices[0]->kind <= VERTEX_EXIT ? machine->vertices[0] : NULL;
}

// Forks and joins must keep their ways in, and a fork its boxes.
static void change_target(Seeder *seeder)
{
    const Transition *transition = seeder->part.transition;
    Vertex *target = transition->target;
    // From an implicit transition, the other entry might close a cycle.
    if (transition->entry && transition->entry != transition->entry->machine->initial &&
        transition->kind != TRANSITION_IMPLICIT)
        retarget(seeder, target);
    if (target->kind == VERTEX_JOIN || target->fork ||
        (target->kind == VERTEX_FORK && target->entering.count == 1))
        return;
    if (transition->source->kind == VERTEX_NODE)
        retarget(seeder, transition->source);
    retarget(seeder, next_place(transition));
}

static void change_precedence(Seeder *seeder)
{
    const Transition *transition = seeder->part.transition;
    Transition changed = *transition;
    changed.is_preemptive = false;
    if (transition->is_preemptive && transition->kind != TRANSITION_INTERRUPT)
        rewrite(seeder,
                (Mutant){.kind = "preemptive", .key = "preemptive", .before = "true", .after = ""},
                &changed);
    changed = *transition;
    changed.has_priority = false;
    changed.priority = 0;
    if (transition->priority != 0)
        rewrite(seeder,
                (Mutant){.kind = "priority",
                         .key = "priority",
                         .before = arena_printf(seeder->arena, "%" PRId32, transition->priority),
                         .after = ""},
                &changed);
}

static void change_delay(Seeder *seeder)
{
    int32_t after = seeder->part.transition->after, others[2];
    size_t count = after > 0 ? neighbours(&(Type){.kind = TYPE_RANGE, .low = 1, .high = INT32_MAX},
                                          after, others)
                             : 0;
    for (size_t i = 0; i < count; i++) {
        Transition changed = *seeder->part.transition;
        changed.after = others[i];
        rewrite(seeder,
                (Mutant){.kind = "constant",
                         .key = "after",
                         .before = arena_printf(seeder->arena, "%" PRId32, after),
                         .after = arena_printf(seeder->arena, "%" PRId32, others[i])},
                &changed);
    }
}

static void note_call(Visitor *visitor, Expression *expression, Use use)
{
    (void)use;
    if (expression->function)
        ((Seeder *)visitor)->is_called[expression->function->index] = true;
}

static void begin_part(Seeder *seeder, ModelPart part, const Machine *machine, const char *name)
{
    seeder->part = part;
    seeder->subject = machine ? arena_printf(seeder->arena, "%s.%s", machine->name, name) : name;
    seeder->errors = repair_expressions(seeder->arena, part);
}

static void change_transition(Seeder *seeder, Transition *transition)
{
    begin_part(seeder, (ModelPart){.transition = transition}, transition->machine,
               transition->name);
    change_target(seeder);
    change_precedence(seeder);
    change_delay(seeder);
    change_enabling(seeder, "trigger", &transition->trigger,
                    transition->kind == TRANSITION_INTERRUPT && transition->after == 0);
    change_enabling(seeder, "guard", &transition->guard, false);
    change_actions(seeder, "do", &transition->actions);
    change_arguments(seeder);
}

static void change_vertex(Seeder *seeder, Vertex *vertex)
{
    begin_part(seeder, (ModelPart){.vertex = vertex}, vertex->machine, vertex->name);
    change_actions(seeder, "enter", &vertex->enter);
    change_actions(seeder, "leave", &vertex->leave);
}

static void change_function(Seeder *seeder, Function *function)
{
    begin_part(seeder, (ModelPart){.function = function}, function->machine,
               arena_printf(seeder->arena, "%s()", function->name));
    seeder->key = "value";
    seeder->expression = &function->value;
    if (function->value && function->value->type->kind == TYPE_BOOL)
        change_condition(seeder, function->value);
    else
        change_expression(seeder, "operator", function->value);
    change_actions(seeder, "do", &function->actions);
}

// Callers come after their callees.
static void change_functions(Seeder *seeder, const Model *model)
{
    seeder->is_called = ARENA_ARRAY(seeder->arena, bool, model->functions.count);
    seeder->visitor.before = note_call;
    for (size_t i = 0; i < model->transitions.count; i++)
        walk_transition(&seeder->visitor, model->transitions.items[i]);
    for (size_t i = 0; i < model->vertex_count; i++)
        walk_vertex(&seeder->visitor, model->vertices[i]);
    for (size_t i = model->functions.count; i-- > 0;)
        if (seeder->is_called[i])
            walk_function(&seeder->visitor, model->functions.items[i]);
    seeder->visitor.before = change_node;
    for (size_t i = 0; i < model->functions.count; i++)
        if (seeder->is_called[i])
            change_function(seeder, model->functions.items[i]);
}

static const char *value_text(const Seeder *seeder, const Type *type, int32_t value)
{
    Buffer text = {0};
    Expression expression = literal(type, value);
    print_expression(&text, &expression);
    return keep(seeder, &text);
}

static void change_initial(Seeder *seeder, const Variable *variable)
{
    const Type *type = variable->type;
    const Machine *machine = variable->machine;
    begin_part(seeder, (ModelPart){0}, NULL, NULL);
    for (size_t i = 0; !variable->is_parameter && i < variable->initial_count; i++) {
        int32_t others[2];
        if (neighbours(type, variable->initial[i], others) == 0)
            continue;
        Buffer name = {0};
        buffer_printf(&name, "%s%s%s", machine ? machine->name : "", machine ? "." : "",
                      variable->name);
        if (variable->initial_count > 1)
            buffer_printf(&name, "[%zu]", i);
        add(seeder,
            (Mutant){.kind = "constant",
                     .subject = keep(seeder, &name),
                     .key = "init",
                     .before = value_text(seeder, type, variable->initial[i]),
                     .after = value_text(seeder, type, others[0]),
                     .place = variable->place,
                     .site = &variable->initial[i],
                     .size = sizeof others[0]},
            others);
    }
}

Mutants mutants_list(Arena *arena, const Model *model)
{
    Seeder seeder = {.visitor = {.before = change_node},
                     .arena = arena,
                     .files = &model->files,
                     .integer = model->types[0]};
    for (size_t i = 0; i < model->global_count; i++)
        change_initial(&seeder, model->globals[i]);
    for (size_t m = 0; m < model->machine_count; m++) {
        const Machine *machine = model->machines[m];
        for (size_t i = 0; i < machine->variable_count; i++)
            change_initial(&seeder, machine->variables[i]);
        for (size_t i = 0; i < machine->vertex_count; i++)
            change_vertex(&seeder, machine->vertices[i]);
        for (size_t i = 0; i < machine->transitions.count; i++)
            change_transition(&seeder, machine->transitions.items[i]);
    }
    change_functions(&seeder, model);
    table_free(&seeder.known);
    return seeder.list;
}
