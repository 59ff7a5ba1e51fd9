#include "model/check/messages.h"
#include "model/check/resolve.h"
#include "model/check/samples.h"

static bool resolve_assignment(Scope *scope, const ActionSyntax *syntax, Action *action)
{
    action->subject = resolve_target(scope, syntax->subject);
    const char *what =
        arena_printf(&scope->checker->scratch, "the value for '%s'", syntax->subject->name.text);
    action->value =
        resolve_as(scope, syntax->value, action->subject ? action->subject->type : NULL, what);
    return action->value != NULL;
}

static bool resolve_conditional(Scope *scope, const ActionSyntax *syntax, Action *action)
{
    const Expression *condition = action->value =
        resolve_as(scope, syntax->value, checker_bool(scope->checker), "the condition of 'if'");
    bool is_decided = condition && condition->is_constant;
    Scope then = *scope;
    Scope otherwise = *scope;
    then.is_unevaluated |= is_decided && !condition->folded;
    otherwise.is_unevaluated |= is_decided && condition->folded;
    action->then = resolve_actions(&then, syntax->then);
    action->otherwise = resolve_actions(&otherwise, syntax->otherwise);
    return condition != NULL;
}

static bool resolve_let(Scope *scope, const ActionSyntax *syntax, Action *action)
{
    Checker *checker = scope->checker;
    action->value = resolve_named_value(scope, syntax->value);
    samples_note_compared(checker, action->value);
    const Type *type = action->value ? action->value->type : NULL;
    Binding *binding = ARENA_NEW(checker->arena, Binding);
    *binding = (Binding){.type = type && type_is_integer(type) ? checker_int(checker) : type,
                         .is_assignable = true};
    action->subject = resolve_node(scope, EXPRESSION_BOUND, syntax->subject->place, binding->type);
    action->subject->binding = binding;
    return !binders_declare(scope, binding, syntax->subject->name)->broken;
}

static bool resolve_loop(const Scope *scope, const ActionSyntax *syntax, Action *action)
{
    Scope body = *scope;
    action->binder = binders_bind(&body, syntax->subject);
    action->then = resolve_actions(&body, syntax->then);
    return action->binder != NULL;
}

static bool resolve_action(Scope *scope, const ActionSyntax *syntax, Action *action)
{
    switch (syntax->kind) {
    case ACTION_ASSIGN:
        return resolve_assignment(scope, syntax, action);
    case ACTION_IF:
        return resolve_conditional(scope, syntax, action);
    case ACTION_LET:
        return resolve_let(scope, syntax, action);
    case ACTION_FOR:
        return resolve_loop(scope, syntax, action);
    case ACTION_CALL:
        action->value = functions_call(scope, syntax->value, true);
        return action->value != NULL;
    case ACTION_DROP:
    case ACTION_CLEAR:
        action->subject = resolve_channel(scope, syntax->subject,
                                          syntax->kind == ACTION_DROP ? USE_READ : USE_CLEAR);
        return action->subject != NULL;
    case ACTION_SEND:
    case ACTION_RECEIVE:
    case ACTION_PEEK:
        break;
    }
    return messages_transfer(scope, syntax, action);
}

Action *resolve_actions(Scope *scope, const ActionSyntax *syntax)
{
    Action *first = NULL;
    scope->checker->depth++;
    for (Action **link = &first; syntax; syntax = syntax->next) {
        Action *action = ARENA_NEW(scope->checker->arena, Action);
        *action = (Action){.kind = syntax->kind, .place = syntax->place};
        if (resolve_action(scope, syntax, action)) {
            *link = action;
            link = &action->next;
        }
    }
    scope->checker->depth--;
    return first;
}
