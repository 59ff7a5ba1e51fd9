// Syntax to checked expressions and actions. NULL or false means an error, which was reported now
// or with the declaration of a name. Where an operand is NULL, so is the result.
#ifndef DSTM_MODEL_CHECK_RESOLVE_H
#define DSTM_MODEL_CHECK_RESOLVE_H

#include "model/check/checker.h"

typedef enum {
    SCOPE_CONSTANT, // literals and constants
    SCOPE_VALUE,    // and the names of channels
    SCOPE_INVARIANT,
    SCOPE_TRANSITION
} ScopeKind;

typedef struct {
    Checker *checker;
    ScopeKind kind;
    const Machine *machine; // of a transition
    const Vertex *box;      // inside the `with` of a box that has an index
    bool is_unevaluated;    // so it cannot fault
} Scope;

typedef enum { USE_READ, USE_WRITE, USE_CLEAR } ChannelUse;

Expression *resolve_expression(Scope *scope, const Syntax *syntax);
// `what` must be of this type, or be fit to store in it.
Expression *resolve_as(Scope *scope, const Syntax *syntax, const Type *type, const char *what);
Expression *resolve_trigger(Scope *scope, const Syntax *syntax);
// In a constant scope. A literal of the wanted enum needs no prefix.
bool resolve_value(Scope *scope, const Syntax *syntax, const Type *type, const char *what,
                   int32_t *value);
// Leaves out each action that has an error.
Action *resolve_actions(Scope *scope, const ActionSyntax *syntax);

// The parts of resolving that expressions, messages and actions share.
Expression *resolve_node(Scope *scope, ExpressionKind kind, Place place, const Type *type);
Expression *resolve_channel(Scope *scope, const Syntax *syntax, ChannelUse use);
Expression *resolve_target(Scope *scope, const Syntax *syntax);
// Whether a value of one type may be compared with, or stored in, the other.
bool resolve_types_agree(const Type *first, const Type *second);
Expression *resolve_expect(Scope *scope, Expression *value, const Type *type, const char *what);
Expression *resolve_store(Scope *scope, Expression *value, const Type *type, const char *what);

#endif
