// Finds the successors of stored states, and notes what it sees on the way.
#ifndef DSTM_SEARCH_EXPANDER_H
#define DSTM_SEARCH_EXPANDER_H

#include "search/findings.h"
#include "search/space.h"
#include "search/store.h"

// One way to make a step from a stored state. The same one may come more than once.
typedef struct {
    uint32_t step;
    uint32_t source; // DSTM_NONE in step 0
    uint32_t target; // DSTM_NONE after a fault
    Outcome outcome; // what fired
    const dstm_fault *fault;
} Successor;

// A layer over the search. It hears the successors of one state after another, as they are stored.
typedef struct SuccessorListener SuccessorListener;
struct SuccessorListener {
    void (*hear)(SuccessorListener *listener, const Successor *successor);
};

typedef struct {
    Space space;
    Store *store;
    SuccessorListener *listener; // or NULL
    Findings findings;
    Words source;
    Words successors; // as store_add_all takes them; with a listener they are stored at once
    uint32_t rank;
    uint32_t step; // that it computes
    bool can_expand_at_once, is_layout_current;

    // A state whose successors did not all fit into one call.
    bool is_suspended, may_be_deadlock;
    uint64_t work_on_state;
} Expander;

void expander_init(Expander *expander, const SpaceSetup *setup, uint32_t rank,
                   SuccessorListener *listener);
void expander_free(Expander *expander);

// Appends the successors of the states from *next up to `end`, and advances *next, until about
// `budget` units of work are done. Returns the work. If it leaves `is_suspended` set, the next call
// goes on with the same state. In step 0 the only state is SPACE_START, whatever the store holds.
uint64_t expander_run(Expander *expander, uint32_t *next, uint32_t end, uint64_t budget);

#endif
