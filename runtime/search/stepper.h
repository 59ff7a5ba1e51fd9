// Runs one step in every way that can make a difference. An outcome may come more than once.
#ifndef DSTM_SEARCH_STEPPER_H
#define DSTM_SEARCH_STEPPER_H

#include "search/random.h"
#include "search/script.h"
#include "search/words.h"

typedef enum {
    INPUTS_GIVEN, // those in the state
    INPUTS_LAZY,  // one of each kind that the model tells apart
    INPUTS_ALL    // every combination, read or not
} InputMode;

typedef struct Outcome Outcome;
typedef struct Stepper Stepper;

typedef enum { MONITOR_GOES_ON, MONITOR_REJECTS, MONITOR_ACCEPTS } MonitorVerdict;

// Follows the model step by step, with its own state in global variables that the model does not
// use. It runs after each step without a fault and may call stepper_pick. An outcome that it
// accepts has also taken the transition numbered dstm_model.transition_count.
typedef struct Monitor Monitor;
struct Monitor {
    MonitorVerdict (*advance)(Monitor *monitor, dstm_run *run, Stepper *stepper);
};

// Hears each try at a step, and says what else tells outcomes apart. It may also give the inputs of
// some channels itself: the stepper then runs the whole step for each of its combinations.
typedef struct Witness Witness;
struct Witness {
    dstm_observer observer;
    void (*begin_try)(Witness *witness, dstm_run *run); // puts its inputs, but not in step 0
    // Whether the question is about one of its channels.
    bool (*has_answered)(Witness *witness, const dstm_question *question);
    // Returns false, and is back at the first combination, after the last that suits this state.
    bool (*next_inputs)(Witness *witness, const dstm_state *from);
    const Words *notes; // on the try so far; tries whose notes differ are not merged
};

typedef struct {
    InputMode inputs;
    bool tries_every_order; // switches the reduction of orders off
    bool never_merges;      // runs each try to its end
    bool outputs_matter;    // outcomes that differ only in their outputs are not the same
    bool forgets_dead;      // outcomes that PACK_FORGET_DEAD merges are the same
    bool ignores_firings;   // outcomes that differ only in what fired or was lost are the same
    bool counts_firings;    // outcomes that differ in how often something fired are not the same
    bool tells_choices;     // outcomes list the values chosen, which count as part of what fired
    bool numbers_matter;    // outcomes that differ in which instance did what are not the same;
                            // new instances are still numbered in one order only
    Monitor *monitor;       // or NULL
    Witness *witness;       // or NULL; it takes the place of stepper_observe
} StepperOptions;

// What one way of running the step did, beside the run's state and fault.
struct Outcome {
    const uint32_t *taken; // transitions, each once
    size_t taken_count;
    const dstm_value *sent; // channels, each once
    size_t sent_count;
    const uint32_t *loads; // by channel in `sent`: its greatest length, plus 1 if one was lost
    const uint32_t *times; // by transition: how often it was taken; NULL means once each
    // With tells_choices: for each firing with a `choose`, its outcome_choice; sorted.
    const uint64_t *choices;
    size_t choice_count;
};

// The combination is the first that has its values.
static inline uint64_t outcome_choice(uint32_t transition, uint32_t combination)
{
    return (uint64_t)transition << 32 | combination;
}

// The stepper uses `run` for its work and leaves the run's chooser and observer as they were.
Stepper *stepper_new(dstm_run *run, StepperOptions options);
void stepper_free(Stepper *stepper);

// Starts on the step after `from`, which is copied and may be the run's own state. With
// INPUTS_GIVEN, dstm_put the inputs first.
void stepper_begin(Stepper *stepper, const dstm_state *from);

// Leaves the next outcome in the run, with or without a fault. Returns false when there is none
// left, or when stepper_work has reached `work_limit`; a call with a higher one then goes on.
bool stepper_next(Stepper *stepper, uint64_t work_limit);
bool stepper_is_done(const Stepper *stepper);

// Tries the step at random, and returns whether that left an outcome in the run.
bool stepper_sample(Stepper *stepper, Random *random);

// About the last outcome, until the next.
Outcome stepper_outcome(const Stepper *stepper);
const Script *stepper_script(Stepper *stepper);
bool stepper_was_idle(Stepper *stepper); // it had no input, firing or fault

// Whether the model has read a sampled field since stepper_begin.
bool stepper_has_sampled(const Stepper *stepper);

// Whether a try has been ended in mid-step since stepper_begin, as the same as another.
bool stepper_has_merged(const Stepper *stepper);

// A measure of all the time spent that is the same on every machine: about a unit an instance for
// each try at a step.
uint64_t stepper_work(const Stepper *stepper);
size_t stepper_bytes(const Stepper *stepper);

// The observer hears every try at the step, and may call stepper_reject to drop this one. That is
// far cheaper than dropping outcomes afterwards.
void stepper_observe(Stepper *stepper, dstm_observer *observer);
void stepper_reject(Stepper *stepper);

// A number below `count`; the stepper comes back for each.
uint64_t stepper_pick(Stepper *stepper, uint64_t count);

// For a monitor: notes a transition in the script of this outcome.
void stepper_match(Stepper *stepper, uint32_t transition);

#endif
