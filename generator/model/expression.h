// Expressions and actions of a checked model: every name is resolved and every node typed.
#ifndef DSTM_MODEL_EXPRESSION_H
#define DSTM_MODEL_EXPRESSION_H

#include "read/syntax.h"
#include "read/types.h"

typedef struct Constant Constant;
typedef struct Variable Variable;
typedef struct Channel Channel;
typedef struct Vertex Vertex;
typedef struct Expression Expression;
typedef struct Action Action;

typedef enum {
    EXPRESSION_LITERAL,   // value: a number, a Bool, an enum literal's position, or 0 for `none`
    EXPRESSION_CONSTANT,  // constant; left is the index into a list
    EXPRESSION_VARIABLE,  // variable; left is the index into an array
    EXPRESSION_CHANNEL,   // channel; left is the index into an array; the type is Chn[T]
    EXPRESSION_BOX_INDEX, // vertex: the `index` of this counted box, inside its `with`
    EXPRESSION_AT,        // vertex

    // `left` is the channel. Members are positions in the type that it carries.
    EXPRESSION_QUEUE,   // operation: len, full or empty
    EXPRESSION_PRESENT, // c?
    EXPRESSION_HOLDS,   // c?T with one member; for a multi T, an `or` of these
    EXPRESSION_MATCH,   // c[?<...>]: member, and fields with NULL for `_`

    // An operation on `left` and `right`. `++x` and its kin add or subtract 1.
    EXPRESSION_UNARY, // on `left` alone
    EXPRESSION_LOGIC, // `right` is evaluated only if it is needed
    EXPRESSION_COMPARISON,
    EXPRESSION_ARITHMETIC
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
    Expression *left, *right;
    uint32_t member;
    Expression **fields;
    size_t field_count;
    bool is_constant; // as checked, it depends on no state and cannot fault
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
    Action *then, *otherwise;
    Action *next;
};

#endif
