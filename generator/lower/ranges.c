#include "lower/ranges.h"

#include "lower/interval.h"
#include "model/walk.h"

#include <stdlib.h>

// A walk through one transition. What its guard says of a variable holds until that is written.
typedef struct {
    Visitor visitor;
    const Expression *guard;
    ARRAY(const Variable *) written;
    const Place *risk;
} RangeWalk;

static bool names(const Expression *expression, const Variable *variable)
{
    return expression && expression->kind == EXPRESSION_VARIABLE &&
           expression->variable == variable && !variable->is_array;
}

static bool was_written(const RangeWalk *walk, const Variable *variable)
{
    for (size_t i = 0; i < walk->written.count; i++)
        if (walk->written.items[i] == variable)
            return true;
    return false;
}

// Uses each conjunct that compares the variable with a constant.
static Interval narrow(Interval known, const Variable *variable, const Expression *guard)
{
    if (expression_applies(guard, EXPRESSION_LOGIC, OPERATOR_AND))
        return narrow(narrow(known, variable, guard->left), variable, guard->right);
    Operator kind = guard->operation;
    if (guard->kind != EXPRESSION_COMPARISON)
        return known;
    bool is_left = names(guard->left, variable);
    const Expression *other = is_left ? guard->right : guard->left;
    if (!other->is_constant || !(is_left || names(guard->right, variable)))
        return known;
    int64_t bound = other->folded;
    if (kind == OPERATOR_UNEQUAL)
        return (Interval){known.low + (known.low == bound), known.high - (known.high == bound)};
    bool is_strict = kind == OPERATOR_LESS || kind == OPERATOR_GREATER;
    bool is_below = (kind == OPERATOR_LESS || kind == OPERATOR_LESS_EQUAL) == is_left;
    if ((kind == OPERATOR_EQUAL || is_below) && bound - is_strict < known.high)
        known.high = bound - is_strict;
    if ((kind == OPERATOR_EQUAL || !is_below) && bound + is_strict > known.low)
        known.low = bound + is_strict;
    return known;
}

static Interval values_of(const RangeWalk *walk, const Expression *value)
{
    bool can_fault = false; // in the same way with an Int
    if (value->is_constant)
        return (Interval){value->folded, value->folded};
    if (value->kind == EXPRESSION_ARITHMETIC)
        return interval_apply(value->operation, values_of(walk, value->left),
                              values_of(walk, value->right), &can_fault);
    Interval declared = interval_of_type(value->type);
    const Expression *guard = walk->guard;
    if (value->kind != EXPRESSION_VARIABLE || !guard || was_written(walk, value->variable))
        return declared;
    Interval narrowed = narrow(declared, value->variable, guard);
    return narrowed.low <= narrowed.high ? narrowed : declared;
}

static void check_fit(RangeWalk *walk, const Expression *part, Interval values, const Type *type)
{
    if (!walk->risk && !interval_is_within(values, interval_of_type(type)))
        walk->risk = &part->place;
}

static void check_received(Visitor *visitor, Action *action)
{
    for (size_t i = 0; action->kind != ACTION_SEND && i < action->field_count; i++) {
        const Type *member = type_member(action->subject->type->carried, action->member);
        if (action->fields[i])
            check_fit((RangeWalk *)visitor, action->fields[i],
                      interval_of_type(type_field(member, i)), action->fields[i]->type);
    }
}

static void check_stored(Visitor *visitor, Expression *expression, Use use)
{
    RangeWalk *walk = (RangeWalk *)visitor;
    if (use.role == ROLE_TARGET)
        ARRAY_PUSH(walk->written, expression->variable);
    else if (use.destination && use.destination->kind == TYPE_RANGE)
        check_fit(walk, expression, values_of(walk, expression), use.destination);
}

const Place *ranges_find_risk(const Transition *transition)
{
    RangeWalk walk = {{check_received, .after = check_stored}, .guard = transition->guard};
    walk_actions(&walk.visitor, transition->actions);
    walk_arguments(&walk.visitor, transition);
    free(walk.written.items);
    return walk.risk;
}
