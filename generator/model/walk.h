// The one walk over expressions and actions. It knows the parts of each kind and how they are used,
// so that a pass which only gathers facts need not. Parts come in the order of their evaluation.
// It does not follow a call into its function.
//
// A pass that gives each kind a meaning switches on the kind instead, and has no `default`: the
// build then fails there until a new kind is handled.
#ifndef DSTM_MODEL_WALK_H
#define DSTM_MODEL_WALK_H

#include "model/model.h"

typedef enum {
    ROLE_VALUE,
    ROLE_TARGET, // a variable or `let` that is written; only its index is read
    ROLE_READ_CHANNEL,
    ROLE_WRITTEN_CHANNEL
} Role;

typedef struct {
    Role role;
    const Type *destination; // of a value that is stored, sent or matched; else NULL
} Use;

// Make it the first member of a pass's own struct. Any of the functions may be NULL.
typedef struct Visitor Visitor;
struct Visitor {
    void (*action)(Visitor *visitor, Action *action); // before its parts
    void (*before)(Visitor *visitor, Expression *expression, Use use);
    void (*after)(Visitor *visitor, Expression *expression, Use use);
};

// These accept NULL.
void walk_expression(Visitor *visitor, Expression *expression);
void walk_actions(Visitor *visitor, Action *first);
// This action alone, with the blocks in it.
void walk_action(Visitor *visitor, Action *action);
// The values of `with`.
void walk_arguments(Visitor *visitor, const Transition *transition);
// Trigger, guard, actions and arguments; the domains of `choose` are constant, and left out.
void walk_transition(Visitor *visitor, const Transition *transition);
void walk_function(Visitor *visitor, const Function *function);
// Its `enter` and `leave`.
void walk_vertex(Visitor *visitor, const Vertex *vertex);

#endif
