// Expressions and actions of a checked model: every name is resolved and every node typed.
#ifndef DSTM_MODEL_EXPRESSION_H
#define DSTM_MODEL_EXPRESSION_H

#include "read/syntax.h"
#include "read/types.h"

typedef struct Constant Constant;
typedef struct Variable Variable;
typedef struct Channel Channel;
typedef struct Vertex Vertex;
typedef struct Machine Machine;
typedef struct Function Function;
typedef struct Expression Expression;
typedef struct Action Action;

// A name for a value that is no part of a state: a function's parameter, a `let`, a box's index, or
// what a binder binds.
typedef struct {
    const char *name;
    const Type *type;
    bool is_assignable;
    const Machine *machine; // if it stands for an instance
    int32_t value;          // while a constant is evaluated
} Binding;

typedef enum {
    DOMAIN_RANGE,    // from `low` to `high`
    DOMAIN_TYPE,     // the binding's
    DOMAIN_LIST,     // `list`
    DOMAIN_INSTANCES // of the binding's machine; only those at or with `vertex`, if that is set
} DomainKind;

// `for name in domain`. Each later one runs faster.
typedef struct Binder Binder;
struct Binder {
    Binding binding;
    DomainKind domain;
    Expression *low, *high, *list;
    const Vertex *vertex;
    Binder *next;
};

typedef enum {
    EXPRESSION_LITERAL, // value: a number, a Bool, an enum literal's position, or 0 for `none`
    // constant. In a list, `left` is the index into the row `right`, or without that into the
    // outermost. What is still a list has the number of its row as its value.
    EXPRESSION_CONSTANT,
    EXPRESSION_LENGTH,   // of the list `left`
    EXPRESSION_VARIABLE, // variable; left is the index into an array
    EXPRESSION_CHANNEL,  // channel; left is the index into an array; the type is Chn[T]
    EXPRESSION_BOUND,    // binding
    EXPRESSION_OBSERVED, // variable, of the instance `right`; left is the index into an array
    EXPRESSION_AT,       // vertex

    // `left` is the channel. Members are positions in the type that it carries.
    EXPRESSION_QUEUE,   // operation: len, full or empty
    EXPRESSION_PRESENT, // c?
    EXPRESSION_HOLDS,   // c?T with one member; for a multi T, an `or` of these
    EXPRESSION_MATCH,   // c[?<...>]: member, and fields with NULL for `_`
    EXPRESSION_FIELD,   // c.name: positions

    // An operation on `left` and `right`. `++x` and its kin add or subtract 1.
    EXPRESSION_UNARY, // on `left` alone
    EXPRESSION_LOGIC, // `right` is evaluated only if it is needed
    EXPRESSION_COMPARISON,
    EXPRESSION_ARITHMETIC,

    EXPRESSION_CONDITIONAL, // if condition { left } else { right }
    EXPRESSION_QUANTIFIER,  // quantifier(left binders if condition); the condition may be NULL
    EXPRESSION_CALL         // function; the fields are its arguments
} ExpressionKind;

struct Expression {
    ExpressionKind kind;
    Operator operation;
    Place place;
    const Type *type; // a variable of a range keeps its range; `none` has its context's Chn[T]
    int32_t value;
    const Constant *constant;
    const Variable *variable;
    const Channel *channel;
    const Vertex *vertex;
    Binding *binding;
    const Function *function;
    Quantifier quantifier;
    Binder *binders;
    Expression *left, *right, *condition;
    const int32_t *positions; // of a field in each member, or -1
    uint32_t member;
    Expression **fields;
    size_t field_count;
    bool is_constant; // as checked, it depends on no state and cannot fault; no call or quantifier
                      // is
    int32_t folded;   // and then this is its value
};

static inline bool expression_applies(const Expression *expression, ExpressionKind kind,
                                      Operator operation)
{
    return expression->kind == kind && expression->operation == operation;
}

struct Action {
    ActionKind kind;
    Place place;
    Expression *subject, *value;
    uint32_t member;
    Expression **fields;
    size_t field_count;
    Binder *binder;
    Action *then, *otherwise;
    Action *next;
};

#endif
