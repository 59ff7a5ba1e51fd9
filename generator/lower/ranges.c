#include "lower/ranges.h"

#include "lower/interval.h"

// A moment in a transition: before `action`, or after all of them if that is NULL.
typedef struct {
    const Transition *transition;
    const Action *action;
} Moment;

static bool names(const Expression *expression, const Variable *variable)
{
    return expression && expression->kind == EXPRESSION_VARIABLE &&
           expression->variable == variable && !variable->is_array;
}

static bool may_have_changed(Moment moment, const Variable *variable)
{
    for (const Action *done = moment.transition->actions; done != moment.action;
         done = done->next) {
        bool is_read = done->kind == ACTION_RECEIVE || done->kind == ACTION_PEEK;
        for (size_t i = 0; is_read && i < done->field_count; i++)
            if (names(done->fields[i], variable))
                return true;
        if (done->kind == ACTION_IF ||
            (done->kind == ACTION_ASSIGN && names(done->subject, variable)))
            return true;
    }
    return false;
}

// Uses each conjunct that compares the variable with a constant.
static Interval narrow(Interval known, const Variable *variable, const Expression *guard)
{
    if (guard->kind == EXPRESSION_AND)
        return narrow(narrow(known, variable, guard->left), variable, guard->right);
    ExpressionKind kind = guard->kind;
    if (kind < EXPRESSION_EQUAL || kind > EXPRESSION_GREATER_EQUAL)
        return known;
    bool is_left = names(guard->left, variable);
    const Expression *other = is_left ? guard->right : guard->left;
    if (!other->is_constant || !(is_left || names(guard->right, variable)))
        return known;
    int64_t bound = other->folded;
    if (kind == EXPRESSION_UNEQUAL)
        return (Interval){known.low + (known.low == bound), known.high - (known.high == bound)};
    bool is_strict = kind == EXPRESSION_LESS || kind == EXPRESSION_GREATER;
    bool is_below = (kind == EXPRESSION_LESS || kind == EXPRESSION_LESS_EQUAL) == is_left;
    if ((kind == EXPRESSION_EQUAL || is_below) && bound - is_strict < known.high)
        known.high = bound - is_strict;
    if ((kind == EXPRESSION_EQUAL || !is_below) && bound + is_strict > known.low)
        known.low = bound + is_strict;
    return known;
}

static Interval values_of(Moment moment, const Expression *value)
{
    bool can_fault = false; // in the same way with an Int
    if (value->is_constant)
        return (Interval){value->folded, value->folded};
    if (value->kind >= EXPRESSION_ADD)
        return interval_apply(value->kind, values_of(moment, value->left),
                              values_of(moment, value->right), &can_fault);
    Interval declared = interval_of_type(value->type);
    const Expression *guard = moment.transition->guard;
    if (value->kind != EXPRESSION_VARIABLE || !guard || may_have_changed(moment, value->variable))
        return declared;
    Interval narrowed = narrow(declared, value->variable, guard);
    return narrowed.low <= narrowed.high ? narrowed : declared;
}

static bool fits(Moment moment, const Expression *value, const Type *type)
{
    return type->kind != TYPE_RANGE ||
           interval_is_within(values_of(moment, value), interval_of_type(type));
}

static const Place *risk_in_action(Moment moment)
{
    const Action *action = moment.action;
    if (action->kind == ACTION_ASSIGN)
        return fits(moment, action->value, action->subject->type) ? NULL : &action->value->place;
    for (size_t i = 0; i < action->field_count; i++) {
        const Expression *field = action->fields[i];
        const Type *type =
            type_field(type_member(action->subject->type->carried, action->member), i);
        if (action->kind == ACTION_SEND
                ? !fits(moment, field, type)
                : field &&
                      !interval_is_within(interval_of_type(type), interval_of_type(field->type)))
            return &field->place;
    }
    return NULL;
}

const Place *ranges_find_risk(const Transition *transition)
{
    Moment moment = {transition, transition->actions};
    for (; moment.action; moment.action = moment.action->next) {
        const Place *risk = risk_in_action(moment);
        if (risk)
            return risk;
    }
    const Vertex *box = transition->target;
    for (size_t m = 0; m < box->machine_count; m++)
        for (size_t p = 0; p < box->machines[m]->parameter_count; p++)
            if (!fits(moment, transition->arguments[m][p], box->machines[m]->variables[p]->type))
                return &transition->arguments[m][p]->place;
    return NULL;
}
