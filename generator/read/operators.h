// The operators of expressions: how each is spelt, and how tightly it binds.
#ifndef DSTM_READ_OPERATORS_H
#define DSTM_READ_OPERATORS_H

#include <stddef.h>

typedef enum {
    OPERATOR_IMPLIES,
    OPERATOR_OR,
    OPERATOR_AND,
    OPERATOR_NOT,
    OPERATOR_EQUAL,
    OPERATOR_UNEQUAL,
    OPERATOR_LESS,
    OPERATOR_LESS_EQUAL,
    OPERATOR_GREATER,
    OPERATOR_GREATER_EQUAL,
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_REMAINDER,
    OPERATOR_NEGATE,
    OPERATOR_MIN,
    OPERATOR_MAX,
    OPERATOR_ABS,
    OPERATOR_LEN,
    OPERATOR_FULL,
    OPERATOR_EMPTY
} Operator;

// From loose to tight.
typedef enum {
    BINDS_IMPLIES,
    BINDS_OR,
    BINDS_AND,
    BINDS_NOT,
    BINDS_COMPARISON,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_SIGN,
    BINDS_ATOM // an operator of this kind is written like a call
} Precedence;

typedef struct {
    const char *text; // as we print it
    const char *sign; // its other spelling, or the same
    Precedence precedence;
} Spelling;

typedef enum { QUANTIFIER_ALL, QUANTIFIER_ANY, QUANTIFIER_COUNT, QUANTIFIER_SUM } Quantifier;

extern const char *const quantifier_names[]; // ends with NULL
extern const Spelling operator_spellings[];
extern const size_t operator_count;

#endif
