// What the parts of the Promela writer share. All text that they return lives in the arena.
#ifndef DSTM_EMIT_PROMELA_CONTEXT_H
#define DSTM_EMIT_PROMELA_CONTEXT_H

#include "model/model.h"
#include "support/buffer.h"
#include "support/table.h"

// The latest binding of a name comes first.
typedef struct PromelaBound PromelaBound;
struct PromelaBound {
    const Binding *binding;
    const char *value;
    const PromelaBound *earlier;
};

typedef struct {
    Arena *arena;
    const Model *model;

    Table taken; // the names given so far
    // Promela's names, by index. Transitions and invariants get a prefix for each use.
    const char **globals, **machines, **vertices, **transitions, **invariants, **tables;
    bool *is_table_used; // by constant

    size_t *queue_starts; // by channel
    size_t queue_cells;
    bool ***is_read; // [channel][member][field]: whether the code so far looks at it
    bool is_sampled;

    // The sizes that the scratch arrays need.
    size_t most_temporaries, most_compounds, most_sources, most_branches, most_transitions;
    size_t most_turns; // the choices that the environment makes in a step

    Buffer *out;
    unsigned indent, deepest_indent;
    const PromelaBound *bound;
    const Expression *outermost_call;           // that is being written out
    const Expression *excessive_call;           // that made `copies` pass their limit
    size_t copies;                              // the calls, and the lines written for them
    size_t temporaries;                         // in use
    size_t blocks, d_steps, statements, chains; // so far
    bool is_in_invariant, block_can_stop, counts_rounds;
} Promela;

#define PROMELA_TEXT(promela, ...) arena_printf((promela)->arena, __VA_ARGS__)

// A name that starts with `prefix`, resembles `name` and has not been given before.
const char *promela_name(Promela *promela, const char *prefix, const char *name);
const char *promela_number(Promela *promela, int64_t value);

void promela_line(Promela *promela, const char *format, ...) __attribute__((format(printf, 2, 3)));
// An `if` that does nothing unless the condition holds.
void promela_if(Promela *promela, const char *condition);
void promela_fi(Promela *promela);
// A loop of `nth` from 0 to below `count`.
void promela_for(Promela *promela, const char *count);
void promela_next(Promela *promela);

// Sends the lines to `into`, and returns where they went before.
Buffer *promela_divert(Promela *promela, Buffer *into);

// A block is code without choices, which Spin takes as one move. Blocks do not nest.
typedef struct {
    Buffer body, *outer;
} PromelaBlock;

void promela_begin(Promela *promela, PromelaBlock *block);
void promela_end(Promela *promela, PromelaBlock *block);
// Leaves the block if the condition holds. Outside an invariant it also sets the bit `cause`.
void promela_stop_if(Promela *promela, const char *condition, const char *cause);

// A scratch Int, which is free again when `temporaries` is set back or the next block begins.
const char *promela_temporary(Promela *promela);
// One that holds the value.
const char *promela_keep(Promela *promela, const char *value);
// The value, or if its text is long, one that holds it.
const char *promela_shorten(Promela *promela, const char *value);

// From here on, the name stands for this Promela expression.
void promela_bind(Promela *promela, const Binding *binding, const char *value);
const char *promela_bound(const Promela *promela, const Binding *binding);

#endif
