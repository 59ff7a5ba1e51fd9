// The checked model. It lives in one arena, and each `index` is a position in the model's own list
// of that kind. Lists keep the order of declaration. An absent text is NULL.
#ifndef DSTM_MODEL_MODEL_H
#define DSTM_MODEL_MODEL_H

#include "model/expression.h"
#include "model/symbols.h"
#include "read/model_files.h"

typedef struct Transition Transition;
typedef struct Specifications Specifications;

typedef enum { SEMANTICS_TOKEN, SEMANTICS_MAXIMAL, SEMANTICS_INTERLEAVING } Semantics;

// Lists nest. Each is a row: a run of the constant's values or, further out, of its other rows.
typedef struct {
    uint32_t first, count;
} ListRow;

enum { ROW_OUTERMOST = 1 }; // row 0 is empty, and stands in for one that is not there

struct Constant {
    const char *name;
    Place place;
    uint32_t index;
    uint32_t depth;  // how many indices lead to a number
    int32_t *values; // after -D
    size_t count;
    ListRow *rows;
    size_t row_count;
    const char *table; // the CSV file that declares its rows, or NULL
};

struct Variable {
    const char *name;
    const char *description;
    Place place;
    const Machine *machine; // NULL for a global
    uint32_t index;         // among the globals, or among its machine's variables
    bool is_parameter, is_array;
    bool is_observed; // through an instance, by an invariant or a specification
    const Type *type;
    uint32_t size;        // 1 unless it is an array
    int32_t *initial;     // one value for all elements, or one each; the default if none is given
    size_t initial_count; // a Chn value is a channel number
};

typedef enum { CHANNEL_INTERNAL, CHANNEL_INPUT, CHANNEL_OUTPUT, CHANNEL_EXTERNAL } ChannelKind;

typedef struct {
    uint32_t member;
    int32_t *fields;
} Message;

// The elements of all channels are numbered from 1, as declared; 0 is `none`.
struct Channel {
    const char *name;
    const char *description;
    Place place;
    uint32_t index;
    ChannelKind kind;
    const Type *type;
    bool is_array;
    uint32_t size, first_number;
    uint32_t bound; // 1 unless it is internal
    bool has_values;
    Message *values;
    size_t value_count;
};

// Every identifier that is declared or used has one.
typedef struct {
    const char *name;
    const char *text;
    uint32_t index;
} Requirement;

typedef struct {
    const char *name;
    const char *text;
    Place place;
    Expression *condition;
} Invariant;

// What an expression or action uses, which decides where it may stand.
enum {
    NEEDS_CHANNEL_NAMES = 1,
    NEEDS_STATE = 2,       // variables, or what a channel holds
    NEEDS_ENVIRONMENT = 4, // a channel that is not internal
    NEEDS_INSTANCES = 8
};

// It has a `value`, or else `actions`, of which there may be none.
struct Function {
    const char *name;
    const char *description;
    Place place;
    uint32_t index;
    const Machine *machine; // NULL for a global one
    Binding *parameters;
    size_t parameter_count;
    Expression *value;
    Action *actions;
    const char *body_text; // as written, on one line

    // What its callers inherit.
    unsigned needs;
    bool is_trigger;
    unsigned height, call_depth;
    uint64_t rounds;
};

typedef struct {
    Transition **items;
    size_t count;
} Transitions;

typedef struct {
    const Requirement **items;
    size_t count;
} Requirements;

typedef enum {
    VERTEX_NODE,
    VERTEX_EXIT,
    VERTEX_BOX,
    VERTEX_FORK,
    VERTEX_JOIN,
    VERTEX_ENTRY
} VertexKind;

struct Vertex {
    VertexKind kind;
    const char *name;
    const char *description;
    Place place;
    uint32_t index;
    Machine *machine;
    Requirements requirements;
    Transitions entering, leaving; // those of this machine, as declared
    Action *enter, *leave;
    const char *enter_text, *leave_text; // as written, on one line

    // A box starts `size` instances: one of each of `machines`, or all of the only one.
    Machine **machines;
    size_t machine_count;
    uint32_t size;
    bool is_counted;
    Binding *counter; // its `index`, or NULL

    const Vertex *fork;   // of a join, or of a box that a fork enters
    bool is_asynchronous; // of a fork
};

typedef enum {
    TRANSITION_IMPLICIT,
    TRANSITION_FROM_NODE,
    TRANSITION_FROM_FORK,
    TRANSITION_FROM_JOIN,
    TRANSITION_RETURN, // by default, or by `exit`
    TRANSITION_INTERRUPT
} TransitionKind;

struct Transition {
    TransitionKind kind;
    const char *name;
    const char *description;
    Place place;
    uint32_t index;
    Machine *machine;
    Vertex *source, *target;
    Vertex *exit, *entry;  // of box.exit and box.entry, in the box's machine; else NULL
    bool stays;            // it has no `to`, and its target is its source
    int32_t after;         // 0 for none
    Binder *choices;       // constant domains
    uint32_t combinations; // of their values; 1 without any
    Expression *trigger, *guard;
    Action *actions;
    // As written, on one line.
    const char *after_text, *choice_text, *trigger_text, *guard_text, *action_text;
    Expression ***arguments; // [position in target->machines][parameter]
    bool is_preemptive, has_priority;
    int32_t priority; // as declared
    Requirements requirements;
};

// The lists of a machine are slices of the model's. Its vertices are sorted by kind, in the order
// of VertexKind, and `initial` is the first of its entries.
struct Machine {
    const char *name;
    const char *description;
    Place place;
    uint32_t index;
    Variable **variables; // the parameters come first
    size_t variable_count, parameter_count;
    Vertex **vertices;
    size_t vertex_count;
    Vertex *initial;
    Transitions transitions;
};

typedef struct {
    const char *name;
    const char *description;
    const char *path;
    ModelFiles files;
    const YamlNode *tree; // as written, with what it includes and its tables in their places
    Semantics semantics;
    int64_t period; // in milliseconds; 0 if it is not given
    Machine *main;
    Constant **constants;
    size_t constant_count;
    Type **types; // Int, Bool, the declared ones, and Chn[T] for each T that needs it
    size_t type_count;
    Variable **globals;
    size_t global_count;
    Channel **channels;
    size_t channel_count;
    ARRAY(Function *) functions; // each comes after those that it calls
    Requirements requirements;
    Invariant **invariants;
    size_t invariant_count;
    Machine **machines;
    size_t machine_count;
    Vertex **vertices;
    size_t vertex_count;
    Transitions transitions;
    int32_t *samples; // what a search tries for a plain Int input field; ascending
    size_t sample_count;
    const char *variant; // a digest of content, constants and semantics, in hexadecimal
    Symbols symbols;
    const Specifications *specifications; // NULL without --spec
} Model;

#endif
