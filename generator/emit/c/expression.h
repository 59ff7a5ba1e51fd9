// Expressions as C, with a check wherever one could fault.
#ifndef DSTM_EMIT_C_EXPRESSION_H
#define DSTM_EMIT_C_EXPRESSION_H

#include "emit/c/context.h"

typedef struct CBound CBound;
struct CBound {
    const Binding *binding;
    const char *name;
    Interval values;
    const CBound *outer;
};

// The function that is being written, and what its body has needed so far.
typedef struct {
    CContext *context;
    const Machine *machine;           // if it takes an instance of one
    const CBound *parameters, *bound; // the last of each
    Buffer body;
    Buffer helpers; // functions that must stand before it
    unsigned indent, temporaries, loops;
    bool is_called_by_core;
    bool tracks_globals, tracks_locals; // another order could change what it reads
    bool uses_run, uses_self, uses_globals, uses_locals;
    CRoutine inherited;        // by its callers
    const Expression *counter; // the x that `x := x + 1` reads, which is not tracked as a read
} CFunction;

// Notes that the function calls something which takes the run.
void c_inherit(CFunction *function, CRoutine callee);

// C evaluates operands in any order and the model from left to right, so where that could show,
// `prelude` first assigns temporaries.
typedef struct {
    Buffer prelude, text;
    Interval values;
    Precedence precedence; // C binds as the model does, but that `!` is a sign
    unsigned nesting;
    bool has_effect; // it can fault, or it looks at an input
} Code;

Code code_of(CFunction *function, const Expression *expression);
Code code_atom(const char *text, Interval values);
// A variable or `let` as something to assign.
Code code_of_target(CFunction *function, const Expression *variable);
// A call that gives a value of `type`.
Code code_of_call(const Type *type, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Checks the value against the type, if that is a range that it could leave.
Code code_fit(CFunction *function, Code code, const Type *type);

bool code_tracks(const CFunction *function, const Variable *variable);

// Moves the operands' preludes into `prelude` and fixes their order.
void code_sequence(CFunction *function, Code *operands, size_t count, Buffer *prelude);
// Makes the code one expression, without a prelude.
Code code_close(Code code);
void code_free(Code *code);

// The member of a channel type's carried type, by name where it has one.
const char *code_member(const CContext *context, const Type *channel_type, uint32_t member);

#endif
