// The constant tables in which a generated model describes itself. A uint32_t that names a type,
// machine, vertex, transition or requirement is a position in the model's table of that kind.
// Data lives in cells of one dstm_value each. An absent text is NULL.
#ifndef DSTM_MODEL_H
#define DSTM_MODEL_H

#include "dstm.h"

#define DSTM_NONE UINT32_MAX

typedef struct dstm_instance dstm_instance;
typedef struct dstm_expansion dstm_expansion;
typedef struct dstm_specifications dstm_specifications;

typedef struct {
    uint32_t count;
    const uint32_t *items;
} dstm_list;

#define DSTM_LIST(...)                                                           \
    {                                                                            \
        sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t), (const uint32_t[]) \
        {                                                                        \
            __VA_ARGS__                                                          \
        }                                                                        \
    }

typedef enum { DSTM_TOKEN, DSTM_MAXIMAL, DSTM_INTERLEAVING } dstm_semantics;

typedef enum {
    DSTM_INT,
    DSTM_BOOL,
    DSTM_ENUM,
    DSTM_RANGE,
    DSTM_CHN,
    DSTM_STRUCT,
    DSTM_MULTI
} dstm_type_kind;

typedef struct {
    const char *name;
    dstm_type_kind kind;
    dstm_value low, high;     // every value of a basic type lies between them
    uint32_t carried;         // the T of Chn[T]
    const char *const *names; // an enum's literals; a struct's field names, if it has any
    bool is_timer;            // a range that counts down as time passes
    dstm_list parts;          // a struct's fields or a multi's members
} dstm_type;

// Lists nest. Each is a row: a run of the constant's values or, further out, of its other rows.
typedef struct {
    dstm_value first, count;
} dstm_row;

typedef struct {
    const char *name;
    uint32_t depth; // how many indices lead to a number
    uint32_t count;
    const dstm_value *values;
    const dstm_row *rows; // of a list; row 1 is the outermost
} dstm_constant;

typedef struct {
    const char *name;
    uint32_t type;
    uint32_t cell; // its first, among the state's or its instance's
    uint32_t size;
    bool is_array;
    uint32_t initial_count; // 1, or `size`
    const dstm_value *initial;
} dstm_variable;

typedef enum { DSTM_INTERNAL, DSTM_INPUT, DSTM_OUTPUT, DSTM_EXTERNAL } dstm_channel_kind;

typedef struct {
    const char *name;
    uint32_t type;
    dstm_value first; // the channel that is its element 0
    uint32_t size;
    bool is_array;
    bool has_values; // then the environment sends only these, each `width` cells long
    uint32_t value_count;
    const dstm_value *values;
} dstm_channel_group;

// A queue is one cell with its length, then `bound` messages of `width` cells: the member, the
// fields, and zeros. Only an external channel has two queues.
typedef struct {
    dstm_channel_kind kind;
    uint32_t group;
    uint32_t bound, width;
    uint32_t shown, sent; // the first cell of the queue that the model reads, and writes
} dstm_channel;

typedef struct {
    const char *name;
    const char *text;
} dstm_requirement;

typedef struct {
    const char *name;
    const char *text;
    const char *file; // from the folder of the model's own
    uint32_t line;
    bool (*holds)(dstm_run *run); // ask through dstm_model.violated, which handles faults
} dstm_invariant;

// Only to be shown: "vacant(r: Route) = not locked[r]".
typedef struct {
    const char *text;
    uint32_t machine; // DSTM_NONE for a global one
} dstm_function;

typedef enum { DSTM_NODE, DSTM_EXIT, DSTM_BOX, DSTM_FORK, DSTM_JOIN, DSTM_ENTRY } dstm_vertex_kind;

typedef struct {
    void (*ask)(dstm_run *run, dstm_instance *self); // offers what is ready to fire from here
    const char *name;
    dstm_vertex_kind kind;
    uint32_t machine, line;
    uint32_t size;       // of a box: it starts one each of `machines`, or `size` of the only one
    bool ends_boxes;     // something that fires from here has a box as a source
    dstm_value most_age; // the greatest `after` of the transitions that leave it
    uint64_t dead;       // bit n: from here on, nothing depends on the machine's variable n
    dstm_list machines;
    dstm_list entering, leaving;
    const char *enter_text, *leave_text;
    dstm_list requirements;
} dstm_vertex;

typedef enum {
    DSTM_IMPLICIT,
    DSTM_FROM_NODE,
    DSTM_FROM_FORK,
    DSTM_FROM_JOIN,
    DSTM_RETURN,
    DSTM_INTERRUPT
} dstm_transition_kind;

// A name of a `choose`.
typedef struct {
    const char *name;
    uint32_t type;
    uint32_t count;
    dstm_value first;         // its values are `count` in a row from here,
    const dstm_value *values; // unless they are listed
} dstm_choice;

// A compound transition goes by its one part that neither enters a join nor leaves a fork.
typedef struct {
    void (*effect)(dstm_run *run, dstm_instance *self); // NULL into a join
    dstm_transition_kind kind;
    int32_t priority; // of the compound transition that goes by this one
    bool (*trigger)(dstm_run *run, dstm_instance *self);
    bool (*guard)(dstm_run *run, dstm_instance *self);
    const char *name;
    uint32_t machine, line;
    uint32_t source, target;
    uint32_t exit;  // of box.exit, else DSTM_NONE
    uint32_t entry; // of box.entry, else DSTM_NONE
    bool is_preemptive;
    bool stays;       // it has no `to`, and its target is its source
    dstm_value after; // 0 for none
    // The combinations of their values are numbered from 0, with later names running faster.
    uint32_t choice_count, combinations;
    const dstm_choice *choices;
    const char *after_text, *choice_text, *trigger_text, *guard_text, *action_text;
    dstm_list requirements;
} dstm_transition;

// A machine's vertices are in the order of dstm_vertex_kind.
typedef struct {
    const char *name;
    const char *file; // as of an invariant; its vertices and transitions are there too
    uint32_t line;
    uint32_t initial;
    uint32_t first_vertex, vertex_count;
    uint32_t first_transition, transition_count;
    uint32_t parameter_count, variable_count; // the parameters are its first variables
    const dstm_variable *variables;
} dstm_machine;

struct dstm_model {
    const char *name;
    const char *file; // without its folder
    const char *variant;
    dstm_semantics semantics;
    uint32_t main;
    uint64_t period; // in milliseconds; 0 if the model gives none

    // The state's cells: variables, then internal queues and sent external messages, and from
    // `lasting_cells` on the inputs and outputs, which last one step.
    uint32_t variable_cells, lasting_cells, cells;
    uint32_t instance_cells; // of the machine that needs most, and with `has_ages` two more
    uint32_t most_offers; // compound transitions and their combinations at one vertex, or branches
                          // of one fork
    bool has_static_tree; // nothing starts or ends after step 0
    bool has_fixed_parameters; // and every run of step 0 gives the same parameters
    bool has_timers, has_ages, has_choices;

    uint32_t constant_count, type_count, global_count, group_count, requirement_count;
    uint32_t invariant_count, machine_count, vertex_count, transition_count, sample_count;
    uint32_t function_count;
    uint32_t channel_count; // with channel 0, `none`
    const dstm_constant *constants;
    const dstm_type *types;
    const dstm_variable *globals;
    const dstm_channel_group *groups;
    const dstm_channel *channels;
    const dstm_requirement *requirements;
    const dstm_invariant *invariants;
    const dstm_function *functions;
    const dstm_machine *machines;
    const dstm_vertex *vertices;
    const dstm_transition *transitions;
    const dstm_value *samples;
    const dstm_specifications *specifications; // NULL unless it was generated with --spec

    // The core, as compiled for this model.

    // Opens the step if need be, and runs it; run->fault tells how it went.
    void (*step)(dstm_run *run);
    // Leaves in run->offers what one instance has enabled now, and returns how many.
    uint32_t (*enabled)(dstm_run *run, uint32_t instance);
    // The first invariant from `first` on that the state violates, or DSTM_NONE.
    uint32_t (*violated)(dstm_run *run, uint32_t first);
    // Runs steps without inputs in which nothing can fire, `most` at most, and returns how many. It
    // may stop early, but gives 0 only if the next step is not of that kind or is step 0. In all
    // but the last of them, each invariant ends as it was before. No observer hears of them.
    uint64_t (*wait)(dstm_run *run, uint64_t most);
    // See expand.h. NULL unless the tree is static, the semantics interleaving, and there are no
    // inputs, timers or ages.
    void (*expand)(dstm_run *run, dstm_expansion *expansion);
};

// A channel carries one of its type's members; any type but a multi is its own only member.
// A member has fields; a basic type is its own only field.
static inline uint32_t dstm_member_count(const dstm_type *type)
{
    return type->kind == DSTM_MULTI ? type->parts.count : 1;
}

static inline const dstm_type *dstm_member(const dstm_model *model, const dstm_type *type,
                                           uint32_t member)
{
    return type->kind == DSTM_MULTI ? &model->types[type->parts.items[member]] : type;
}

static inline uint32_t dstm_field_count(const dstm_type *member)
{
    return member->kind == DSTM_STRUCT ? member->parts.count : 1;
}

static inline const dstm_type *dstm_field_type(const dstm_model *model, const dstm_type *member,
                                               uint32_t field)
{
    return member->kind == DSTM_STRUCT ? &model->types[member->parts.items[field]] : member;
}

static inline const dstm_channel_group *dstm_group_of(const dstm_model *model, dstm_value channel)
{
    return &model->groups[model->channels[channel].group];
}

static inline const dstm_type *dstm_type_of(const dstm_model *model, dstm_value channel)
{
    return &model->types[dstm_group_of(model, channel)->type];
}

static inline const dstm_machine *dstm_box_machine(const dstm_model *model, const dstm_vertex *box,
                                                   uint32_t position)
{
    return &model->machines[box->machines.items[box->machines.count == 1 ? 0 : position]];
}

// What a name of the transition's `choose` is in one of the combinations.
static inline dstm_value dstm_chosen(const dstm_transition *transition, uint32_t combination,
                                     uint32_t name)
{
    for (uint32_t later = transition->choice_count - 1; later > name; later--)
        combination /= transition->choices[later].count;
    const dstm_choice *choice = &transition->choices[name];
    uint32_t position = name == 0 ? combination : combination % choice->count;
    return choice->values ? choice->values[position]
                          : (dstm_value)(choice->first + (int64_t)position);
}

#endif
