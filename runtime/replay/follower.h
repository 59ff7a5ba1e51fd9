// Takes a model from one position to all that a test's next step allows.
#ifndef DSTM_REPLAY_FOLLOWER_H
#define DSTM_REPLAY_FOLLOWER_H

#include "replay/test.h"
#include "search/packer.h"
#include "search/script.h"

// All of a run's past that its future under the test depends on: how many steps it has made, its
// state, and which of the watched transitions have fired. Equal positions have equal words.
typedef Packed Position;

typedef struct {
    uint32_t max_instances;
    dstm_list watched;       // transitions
    uint64_t numbered_until; // as in a Test
    // Disregards the order of `fire`, its numbers and a fault's name. That is much faster on some
    // tests and loses no run, but may let one through that does not match.
    bool is_loose;
} FollowerOptions;

typedef struct Follower Follower;

Follower *follower_new(const dstm_model *model, FollowerOptions options);
void follower_free(Follower *follower);

// The position before step 0. Like any that a follower gives, it is valid until the next one.
Position follower_origin(Follower *follower);
// The number of the step that comes next.
uint64_t follower_next_step(Position position);
bool follower_has_fired(Position position, uint32_t watched_index);

// Starts on a step; `from` and `step` are copied. Without `tries_every_order`, a step that has no
// `fire` is run in few orders, which is enough unless follower_needs_every_order says otherwise.
void follower_begin(Follower *follower, Position from, const TestStep *step,
                    bool tries_every_order);
// As stepper_next. A position may come more than once.
bool follower_next(Follower *follower, uint64_t work_limit, Position *to);
bool follower_is_done(const Follower *follower);
bool follower_needs_every_order(const Follower *follower);
uint64_t follower_work(const Follower *follower);
// Whether a run has ever been lost to the instance limit.
bool follower_has_hit_limit(const Follower *follower);

// After follower_next the run is at the end of the step, and the script leads there.
dstm_run *follower_run(const Follower *follower);
const Script *follower_script(Follower *follower);

// Puts the follower's run at a position, which ends the work on a step, and returns it.
dstm_run *follower_load(Follower *follower, Position position);
// Arranges the state of any run that is about to make this step, so that the scripts fit it.
void follower_arrange(Follower *follower, uint64_t step, dstm_state *state);

#endif
