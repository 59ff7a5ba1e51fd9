// Expressions and actions of a checked model: every name is resolved and every node typed.
#ifndef DSTM_MODEL_EXPRESSION_H
#define DSTM_MODEL_EXPRESSION_H

#include "support/source.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Type Type;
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

    // These have `left` alone.
    EXPRESSION_NEGATE,
    EXPRESSION_NOT,
    EXPRESSION_LEN,
    EXPRESSION_FULL,
    EXPRESSION_EMPTY,

    // `left` is the channel. Members are positions in the type that it carries.
    EXPRESSION_PRESENT, // c?
    EXPRESSION_HOLDS,   // c?T with one member; for a multi T, an OR of these
    EXPRESSION_MATCH,   // c[?<...>]: member, and fields with NULL for `_`

    // These have `left` and `right`. `++x` and its kin are an ADD or SUBTRACT of 1.
    EXPRESSION_OR,
    EXPRESSION_AND,
    EXPRESSION_EQUAL,
    EXPRESSION_UNEQUAL,
    EXPRESSION_LESS,
    EXPRESSION_LESS_EQUAL,
    EXPRESSION_GREATER,
    EXPRESSION_GREATER_EQUAL,
    EXPRESSION_ADD,
    EXPRESSION_SUBTRACT,
    EXPRESSION_MULTIPLY,
    EXPRESSION_DIVIDE,
    EXPRESSION_REMAINDER
} ExpressionKind;

struct Expression {
    ExpressionKind kind;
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

typedef enum {
    ACTION_ASSIGN,  // subject := value
    ACTION_SEND,    // subject is the channel; member, fields
    ACTION_RECEIVE, // the same; the fields are variables, or NULL for `_`
    ACTION_PEEK,    // as RECEIVE, but the message stays
    ACTION_DROP,    // subject?
    ACTION_CLEAR,   // clear(subject)
    ACTION_IF       // value is the condition; `else if` is an IF alone in `otherwise`
} ActionKind;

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
