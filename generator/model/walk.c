#include "model/walk.h"

static void walk_as(Visitor *visitor, Expression *expression, Use use);

static void walk_message(Visitor *visitor, Expression *channel, Role direction, uint32_t member,
                         Expression **fields, size_t count, Role role)
{
    walk_as(visitor, channel, (Use){.role = direction});
    for (size_t i = 0; i < count; i++) {
        const Type *type = type_field(type_member(channel->type->carried, member), i);
        walk_as(visitor, fields[i], (Use){role, role == ROLE_VALUE ? type : NULL});
    }
}

static void walk_binders(Visitor *visitor, const Binder *first)
{
    for (const Binder *binder = first; binder; binder = binder->next) {
        walk_expression(visitor, binder->low);
        walk_expression(visitor, binder->high);
        walk_expression(visitor, binder->list);
    }
}

static void walk_as(Visitor *visitor, Expression *expression, Use use)
{
    if (!expression)
        return;
    if (visitor->before)
        visitor->before(visitor, expression, use);
    switch (expression->kind) {
    case EXPRESSION_LITERAL:
    case EXPRESSION_BOUND:
    case EXPRESSION_AT:
        break;
    case EXPRESSION_CONSTANT:
    case EXPRESSION_OBSERVED:
        walk_expression(visitor, expression->right);
        walk_expression(visitor, expression->left);
        break;
    case EXPRESSION_CALL:
        for (size_t i = 0; i < expression->field_count; i++)
            walk_as(visitor, expression->fields[i],
                    (Use){ROLE_VALUE, expression->function->parameters[i].type});
        break;
    case EXPRESSION_CONDITIONAL:
    case EXPRESSION_QUANTIFIER:
    case EXPRESSION_LENGTH:
    case EXPRESSION_VARIABLE:
    case EXPRESSION_CHANNEL:
    case EXPRESSION_UNARY:
    case EXPRESSION_LOGIC:
    case EXPRESSION_COMPARISON:
    case EXPRESSION_ARITHMETIC:
        walk_binders(visitor, expression->binders);
        walk_expression(visitor, expression->condition);
        walk_expression(visitor, expression->left);
        walk_expression(visitor, expression->right);
        break;
    case EXPRESSION_QUEUE:
    case EXPRESSION_PRESENT:
    case EXPRESSION_HOLDS:
    case EXPRESSION_MATCH:
    case EXPRESSION_FIELD:
        walk_message(visitor, expression->left, ROLE_READ_CHANNEL, expression->member,
                     expression->fields, expression->field_count, ROLE_VALUE);
        break;
    }
    if (visitor->after)
        visitor->after(visitor, expression, use);
}

void walk_expression(Visitor *visitor, Expression *expression)
{
    walk_as(visitor, expression, (Use){.role = ROLE_VALUE});
}

void walk_action(Visitor *visitor, Action *action)
{
    if (visitor->action)
        visitor->action(visitor, action);
    switch (action->kind) {
    case ACTION_ASSIGN:
    case ACTION_LET:
        walk_as(visitor, action->value, (Use){ROLE_VALUE, action->subject->type});
        walk_as(visitor, action->subject, (Use){.role = ROLE_TARGET});
        break;
    case ACTION_SEND:
    case ACTION_CLEAR:
        walk_message(visitor, action->subject, ROLE_WRITTEN_CHANNEL, action->member, action->fields,
                     action->field_count, ROLE_VALUE);
        break;
    case ACTION_RECEIVE:
    case ACTION_PEEK:
    case ACTION_DROP:
        walk_message(visitor, action->subject, ROLE_READ_CHANNEL, action->member, action->fields,
                     action->field_count, ROLE_TARGET);
        break;
    case ACTION_IF:
    case ACTION_FOR:
    case ACTION_CALL:
        walk_binders(visitor, action->binder);
        walk_expression(visitor, action->value);
        walk_actions(visitor, action->then);
        walk_actions(visitor, action->otherwise);
        break;
    }
}

void walk_actions(Visitor *visitor, Action *first)
{
    for (Action *action = first; action; action = action->next)
        walk_action(visitor, action);
}

void walk_arguments(Visitor *visitor, const Transition *transition)
{
    const Vertex *box = transition->target;
    for (size_t m = 0; m < box->machine_count; m++)
        for (size_t p = 0; p < box->machines[m]->parameter_count; p++)
            walk_as(visitor, transition->arguments[m][p],
                    (Use){ROLE_VALUE, box->machines[m]->variables[p]->type});
}

void walk_transition(Visitor *visitor, const Transition *transition)
{
    walk_expression(visitor, transition->trigger);
    walk_expression(visitor, transition->guard);
    walk_actions(visitor, transition->actions);
    walk_arguments(visitor, transition);
}

void walk_function(Visitor *visitor, const Function *function)
{
    walk_expression(visitor, function->value);
    walk_actions(visitor, function->actions);
}

void walk_vertex(Visitor *visitor, const Vertex *vertex)
{
    walk_actions(visitor, vertex->enter);
    walk_actions(visitor, vertex->leave);
}
