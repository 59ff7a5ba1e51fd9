#include "read/operators.h"

#include "support/memory.h"

const char *const quantifier_names[] = {"all", "any", "count", "sum", NULL};

const Spelling operator_spellings[] = {
    [OPERATOR_IMPLIES] = {"implies", "implies", BINDS_IMPLIES},
    [OPERATOR_OR] = {"or", "||", BINDS_OR},
    [OPERATOR_AND] = {"and", "&&", BINDS_AND},
    [OPERATOR_NOT] = {"not", "!", BINDS_NOT},
    [OPERATOR_EQUAL] = {"==", "=", BINDS_COMPARISON},
    [OPERATOR_UNEQUAL] = {"!=", "!=", BINDS_COMPARISON},
    [OPERATOR_LESS] = {"<", "<", BINDS_COMPARISON},
    [OPERATOR_LESS_EQUAL] = {"<=", "<=", BINDS_COMPARISON},
    [OPERATOR_GREATER] = {">", ">", BINDS_COMPARISON},
    [OPERATOR_GREATER_EQUAL] = {">=", ">=", BINDS_COMPARISON},
    [OPERATOR_ADD] = {"+", "+", BINDS_SUM},
    [OPERATOR_SUBTRACT] = {"-", "-", BINDS_SUM},
    [OPERATOR_MULTIPLY] = {"*", "*", BINDS_PRODUCT},
    [OPERATOR_DIVIDE] = {"/", "/", BINDS_PRODUCT},
    [OPERATOR_REMAINDER] = {"%", "%", BINDS_PRODUCT},
    [OPERATOR_NEGATE] = {"-", "-", BINDS_SIGN},
    [OPERATOR_MIN] = {"min", "min", BINDS_ATOM},
    [OPERATOR_MAX] = {"max", "max", BINDS_ATOM},
    [OPERATOR_ABS] = {"abs", "abs", BINDS_ATOM},
    [OPERATOR_LEN] = {"len", "len", BINDS_ATOM},
    [OPERATOR_FULL] = {"full", "full", BINDS_ATOM},
    [OPERATOR_EMPTY] = {"empty", "empty", BINDS_ATOM},
};

const size_t operator_count = COUNT_OF(operator_spellings);
