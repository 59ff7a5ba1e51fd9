// What the parts of the C emitter share: the identifier of everything in a model, and its cells.
#ifndef DSTM_EMIT_C_CONTEXT_H
#define DSTM_EMIT_C_CONTEXT_H

#include "lower/interval.h"
#include "support/buffer.h"
#include "support/table.h"

typedef struct {
    const char *name;   // of an enum
    const char **parts; // an enum's literals or a multi's members
} CType;

typedef struct {
    const char *name;
    uint32_t width;
    uint32_t shown, sent; // the first cell of its first element's queues
} CChannel;

typedef struct {
    const char *name, *rows;
    Interval values;
} CConstant;

// A C function that others call: one of the model's, or a node's `enter` or `leave`. What its
// callers inherit is known once it is written.
typedef struct {
    const char *name; // NULL if there is none
    Interval values;
    bool can_fault, has_effect, counts_rounds;
    bool is_shared; // a mutant uses the unchanged model's
} CRoutine;

// A struct of variables.
typedef struct {
    const char *name;
    const char **members;
    uint32_t cells;
} CScope;

typedef struct {
    const char *name;
    const char *ask; // NULL if nothing can fire from here
    Transitions compounds, entering;
    uint64_t dead;
    int32_t most_age;
    bool is_shared; // a mutant uses the unchanged model's row and function
} CVertex;

// A function that the transition has no need of is NULL.
typedef struct {
    const char *name, *trigger, *guard, *effect;
    int32_t priority;
    bool is_shared; // a mutant uses the unchanged model's row and functions
} CTransition;

// Each array is indexed like the model's list.
typedef struct {
    const Model *model;
    Arena arena;
    Table identifiers;
    const char *prefix, *file;
    const char *mark; // starts each name that is a mutant's own; "" for the unchanged model
    CType *types;
    CChannel *channels;
    CConstant *constants;
    CScope globals, *machines;
    CVertex *vertices;
    CTransition *transitions;
    CRoutine *functions;
    CRoutine *enters, *leaves; // by vertex
    const char **invariants;
    Table bound_names;
    unsigned quantifiers; // how many have been written
    uint32_t lasting_cells, cells;
    bool has_ages;
} CContext;

// A dash in the prefix counts as an underscore.
void c_context_init(CContext *context, const Model *model, const char *prefix);
// For the model of `unchanged` as it is now, with a fault in the part `changed`: see CMutate.
void c_context_init_mutant(CContext *context, const CContext *unchanged, const void *changed,
                           size_t number);
void c_context_free(CContext *context);

// A legal identifier, close to the one asked for, that nothing else has.
const char *c_identifier(CContext *context, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
// The same for all bindings of one name, as no two of those are in scope at once.
const char *c_bound_name(CContext *context, const Binding *binding);
bool c_is_cpp_keyword(const char *name);

void c_number(Buffer *out, int64_t number);
void c_string(Buffer *out, const char *text);
// For use inside a comment.
void c_comment_text(Buffer *out, const char *text);

#endif
