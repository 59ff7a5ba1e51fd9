// A run: its state, and the two ways in which anything outside takes part in a step. A chooser
// settles what the semantics leaves open, and an observer hears what happens.
#ifndef DSTM_RUN_H
#define DSTM_RUN_H

#include "model.h"

enum {
    DSTM_SPENT = 1,   // has had its turn in this step, or was started in it
    DSTM_MOVED = 2,   // on an activation: something in it has fired in this step
    DSTM_BLOCKED = 4, // a compound transition above it is enabled
    DSTM_ENDED = 8,
    DSTM_HOLDS_TOKEN = 16
};

// Instances lie in slots, parents before children, with no gaps between steps. The instances of an
// activation lie side by side, and the first one stands for it. Slot 0 is the main instance, so
// in a link 0 means none.
struct dstm_instance {
    dstm_value at; // a node or exit, or the box or synchronous fork in which it waits
    uint32_t number;
    uint32_t parent, box;
    uint32_t activation;       // the one that it is in
    uint32_t first_activation; // its own, oldest first
    uint32_t next_activation;  // of the same parent
    uint32_t flags;            // 0 between steps
    // Its cells follow.
};

// Plain bytes, dstm_state_size of them. Before step 0 there is no instance.
typedef struct {
    uint32_t instance_count;
    uint32_t last_number;
    uint32_t is_open;   // the last step's inputs and outputs have made way for the next one's
    dstm_value cells[]; // the instances follow
} dstm_state;

typedef struct {
    uint32_t instance; // a slot
    uint32_t transition;
    uint32_t combination; // of its `choose`
} dstm_option;

// The room for all instances' offers together is sized for this many each, unless the model has
// `choose`.
enum { DSTM_OFFERS_PER_INSTANCE = 32 };
// Of the domains whose size only a run knows, in one condition or action.
enum { DSTM_MOST_ROUNDS = 10000000 };
// An activation's age is kept by its first instance.
enum { DSTM_NODE_AGE, DSTM_BOX_AGE, DSTM_AGES };

typedef enum {
    DSTM_CHOOSE_TURN,       // which instance gives up its token
    DSTM_CHOOSE_FIRING,     // which compound transition fires, in which instance
    DSTM_CHOOSE_ACTIVATION, // which activation a transition from a box ends
    DSTM_CHOOSE_BRANCH,     // which branch of a fork runs next; asked if it has several
    DSTM_CHOOSE_START       // which implicit transition runs next; asked if a box has several
} dstm_choice_kind;

typedef enum {
    DSTM_ASK_PRESENT, // is there a message?
    DSTM_ASK_MEMBER,  // is there one of member `value`?
    DSTM_ASK_EQUAL,   // is its `field` equal to `value`?
    DSTM_ASK_FIELD    // what is its `field`?
} dstm_question_kind;

typedef struct {
    dstm_question_kind kind;
    dstm_value channel;
    uint32_t field;
    dstm_value value;
} dstm_question;

typedef enum {
    DSTM_READ,
    DSTM_WRITE,  // of `value`, whatever was there
    DSTM_COUNT,  // up if `value` is 1 and down if it is -1, with no other use of what was there
    DSTM_UPDATE, // of a queue, which its first cell stands for
    DSTM_EMIT    // an update of an output
} dstm_access_kind;

// Any of the functions may be NULL.
typedef struct dstm_chooser dstm_chooser;
struct dstm_chooser {
    // Returns a position in `options`, which may be only one. Without it the run takes the oldest
    // instance and the first transition; the options themselves come in no promised order.
    uint32_t (*choose)(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count);
    // Called before the model looks at an input. It may change the channel's shown queue, as long
    // as every earlier answer of this step stays true.
    void (*inspect)(dstm_chooser *chooser, dstm_run *run, const dstm_question *question);
    // Called for each cell through which the order of instances or branches could matter.
    void (*access)(dstm_chooser *chooser, dstm_run *run, dstm_access_kind kind,
                   const dstm_value *cell, dstm_value value);
};

typedef enum {
    DSTM_EVENT_START,   // its parameters are set, and it is at its entry
    DSTM_EVENT_END,     // has_returned; children follow their parent
    DSTM_EVENT_TAKE,    // transition, combination, the activation that it ends or NULL; before its
                        // action
    DSTM_EVENT_SEND,    // channel, cells: the message without its padding, is_lost
    DSTM_EVENT_RECEIVE, // channel, cells: a message leaves an internal channel, also by `clear`
    DSTM_EVENT_ASSIGN   // cells: the one that has its new value, in the state or in `instance`
} dstm_event_kind;

typedef struct {
    dstm_event_kind kind;
    const dstm_instance *instance, *activation;
    uint32_t transition, combination;
    dstm_value channel;
    const dstm_value *cells;
    bool has_returned, is_lost;
} dstm_event;

typedef struct dstm_observer dstm_observer;
struct dstm_observer {
    void (*notify)(dstm_observer *observer, dstm_run *run, const dstm_event *event);
};

// The first fault of a step. The step then runs on harmlessly and unobserved, and leaves a state
// that means nothing.
typedef struct {
    dstm_status cause;
    uint32_t number; // of the instance
    uint32_t transition;
    int64_t value;        // the result, index, value or channel at fault
    uint32_t combination; // if the transition has a `choose`
} dstm_fault;

typedef struct {
    dstm_value *cell;
    dstm_value old;
} dstm_change;

// Where a cell lies in a packed state of fixed width; a cell that is not stored has no mask.
typedef struct {
    uint32_t mask;
    uint32_t word : 26, shift : 6;
} dstm_bits;

struct dstm_expansion {
    const dstm_bits *bits; // for each cell of the state, those of its instances too
    uint32_t width;
    const uint64_t *from; // the run's state, packed; here and below a spare word must follow
    uint64_t *successors; // one for each of run->offers
    uint32_t count;       // DSTM_NONE, and the state is spoilt, if the step needs a closer look
};

struct dstm_run {
    const dstm_model *model;
    dstm_state *state;
    uint32_t max_instances;

    // The caller sets these, and clears `fault` and `is_halted` to use the run again.
    dstm_chooser *chooser;
    dstm_observer *observer;
    dstm_fault fault;
    bool is_halted; // makes the step end soon, unfinished

    uint64_t firings; // compound and implicit transitions so far

    // What is going on, for the core and for choosers.
    bool is_in_invariant, has_gaps;
    bool is_tracked, is_watched; // by dstm_chooser.access; by that or an observer
    dstm_instance *current;      // that is asked or fires
    dstm_instance *forking;      // whose cells the branches that now run share
    uint32_t transition, combination;
    uint32_t patience; // see clock.h
    int64_t rounds;
    uint32_t depth; // how many groups of branches or starts are under way
    dstm_option *offers, *offers_end, *offers_limit;
    dstm_option *tasks_end; // a stack of token holders, activations, branches and starts

    // For dstm_model.expand.
    dstm_change *journal, *journal_limit;
    const uint32_t *loads; // by channel: the greatest length known, plus 1 after a loss
    bool is_overloaded;
};

static inline size_t dstm_instance_size(const dstm_model *model)
{
    return sizeof(dstm_instance) + model->instance_cells * sizeof(dstm_value);
}

static inline size_t dstm_state_size(const dstm_model *model, uint32_t instance_count)
{
    return sizeof(dstm_state) + model->cells * sizeof(dstm_value) +
           instance_count * dstm_instance_size(model);
}

static inline dstm_instance *dstm_instance_at(const dstm_model *model, const dstm_state *state,
                                              uint32_t slot)
{
    const dstm_value *first = state->cells + model->cells;
    return (dstm_instance *)(first + slot * (dstm_instance_size(model) / sizeof *first));
}

static inline uint32_t dstm_slot_in(const dstm_model *model, const dstm_state *state,
                                    const dstm_instance *instance)
{
    const char *first = (const char *)dstm_instance_at(model, state, 0);
    return (uint32_t)((size_t)((const char *)instance - first) / dstm_instance_size(model));
}

static inline dstm_value *dstm_cells_of(const dstm_instance *instance)
{
    return (dstm_value *)(instance + 1);
}

static inline const dstm_machine *dstm_machine_of(const dstm_model *model,
                                                  const dstm_instance *instance)
{
    return &model->machines[model->vertices[instance->at].machine];
}

// Only where the model has ages.
static inline dstm_value *dstm_ages(const dstm_model *model, const dstm_instance *instance)
{
    return dstm_cells_of(instance) + model->instance_cells - DSTM_AGES;
}

// The greatest that an age of this instance can be now.
static inline dstm_value dstm_most_age(const dstm_model *model, const dstm_instance *instance,
                                       uint32_t slot, uint32_t whose)
{
    if (whose == DSTM_BOX_AGE)
        return slot != 0 && instance->activation == slot ? model->vertices[instance->box].most_age
                                                         : 0;
    return model->vertices[instance->at].kind == DSTM_NODE ? model->vertices[instance->at].most_age
                                                           : 0;
}

// Lets that many periods pass. Returns whether any time at all would have changed the state.
bool dstm_pass_time(const dstm_model *model, dstm_state *state, uint32_t periods);

// Clears the last step's inputs and outputs and shows what it sent on external channels, unless
// that has been done. dstm_put and the step itself call it.
void dstm_open_step(const dstm_model *model, dstm_state *state);

// Takes a run back to before step 0.
void dstm_reset(dstm_run *run);

void dstm_initialize(dstm_value *cells, const dstm_variable *variables, uint32_t count);

#if __STDC_HOSTED__
#include <string.h>
#else
void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
#endif

#endif
