// Syntax to checked expressions and actions. NULL or false means an error, which was reported now
// or with the declaration of a name. Where an operand is NULL, so is the result.
#ifndef DSTM_MODEL_CHECK_RESOLVE_H
#define DSTM_MODEL_CHECK_RESOLVE_H

#include "model/check/checker.h"

typedef enum {
    SCOPE_CONSTANT, // literals and constants
    SCOPE_VALUE,    // and the names of channels
    SCOPE_INVARIANT,
    SCOPE_TRANSITION,
    SCOPE_FUNCTION
} ScopeKind;

typedef struct Bound Bound;
struct Bound {
    Symbol *symbol;
    const Bound *outer;
    unsigned count; // with the outer ones
};

// A part that binds names works on a copy.
typedef struct {
    Checker *checker;
    ScopeKind kind;
    const Machine *machine; // of a transition, node or function
    Function *function;     // that is being read
    const Bound *bound;     // the innermost
    uint64_t rounds;        // how often the loops around this run it, if there are any
    bool is_unevaluated;    // so it cannot fault
} Scope;

// What no variable can hold.
extern const Type TYPE_OF_LIST, TYPE_OF_INSTANCE;

typedef enum { USE_READ, USE_WRITE, USE_CLEAR } ChannelUse;

Expression *resolve_expression(Scope *scope, const Syntax *syntax);
// `what` must be of this type, or be fit to store in it.
Expression *resolve_as(Scope *scope, const Syntax *syntax, const Type *type, const char *what);
Expression *resolve_trigger(Scope *scope, const Syntax *syntax);
// A `let` or a function gives it a name, and takes its type from it. `syntax` may be NULL.
Expression *resolve_named_value(Scope *scope, const Syntax *syntax);
// Whether what was resolved could stand in a trigger.
bool resolve_is_trigger(const Scope *scope, const Syntax *syntax);
// In a constant scope: makes it constant, running the calls and quantifiers in it.
bool resolve_constant(Scope *scope, Expression *expression);
// In a constant scope. A literal of the wanted enum needs no prefix.
bool resolve_value(Scope *scope, const Syntax *syntax, const Type *type, const char *what,
                   int32_t *value);
// Leaves out each action that has an error. Each `let` at the top stays in the scope.
Action *resolve_actions(Scope *scope, const ActionSyntax *syntax);

// The parts of resolving that expressions, messages and actions share.
Expression *resolve_node(Scope *scope, ExpressionKind kind, Place place, const Type *type);
Expression *resolve_literal(Scope *scope, Place place, const Type *type, int32_t value);
// Folds it, and warns if it is sure to fault.
Expression *resolve_fold(Scope *scope, Expression *expression);
bool resolve_allows(const Scope *scope, unsigned needs);
// Whether a value of one type may be compared with, or stored in, the other.
bool resolve_types_agree(const Type *first, const Type *second);
Expression *resolve_expect(Scope *scope, Expression *value, const Type *type, const char *what);
Expression *resolve_store(Scope *scope, Expression *value, const Type *type, const char *what);

// references.c
// What a name means here, without a word if it is unknown.
Symbol *resolve_look_up_value(const Scope *scope, const char *name);
Expression *resolve_reference(Scope *scope, const Syntax *syntax);
// A list constant or one of its rows; with `of_numbers`, one that holds no lists.
Expression *resolve_list(Scope *scope, const Syntax *syntax, bool of_numbers);
// c.name, or an instance's variable.
Expression *resolve_member(Scope *scope, const Syntax *syntax);
Expression *resolve_channel_name(Scope *scope, const Syntax *syntax);
Expression *resolve_channel(Scope *scope, const Syntax *syntax, ChannelUse use);
Expression *resolve_target(Scope *scope, const Syntax *syntax);
// A node, exit or box.
const Vertex *resolve_resting_place(Scope *scope, const Machine *machine, Word name,
                                    const char *what);

// binders.c
Symbol *binders_look_up(const Scope *scope, const char *name);
// Adds a name to the scope. It is broken if the binding has no type, or if it hides another.
Symbol *binders_declare(Scope *scope, Binding *binding, Word name);
// The same for a box's index, which may hide any name.
void binders_enter(Scope *scope, Symbol *symbol);
// The domain alone. After an error the binding has no type.
Binder *binders_resolve(Scope *scope, const Syntax *syntax);
// Resolves the domain, and makes the scope that of the loop's body.
Binder *binders_bind(Scope *scope, const Syntax *syntax);
// Multiplies the scope's rounds, unless that would pass the limit.
bool binders_count_rounds(Scope *scope, uint64_t rounds, Place place);
Expression *binders_quantify(Scope *scope, const Syntax *syntax);

// functions.c
Symbol *functions_look_up(const Scope *scope, const char *name);
Expression *functions_call(Scope *scope, const Syntax *syntax, bool as_action);

#endif
