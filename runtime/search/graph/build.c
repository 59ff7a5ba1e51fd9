#include "search/graph/build.h"

#include "search/space.h"

enum { WORK_BETWEEN_CHECKS = 20 * 1000 };

typedef struct {
    Survey *survey;
    Labeller *labeller;
    Limits *limits;
    Space space;
    Store *states; // state n of the graph is n - 1 here
    uint32_t step;
    uint64_t next_check; // in the stepper's work
    Cut cut;
} Surveyor;

static bool may_go_on(const Surveyor *surveyor)
{
    return surveyor->cut == CUT_NONE && !surveyor->labeller->has_learnt;
}

static void check_limits(Surveyor *surveyor)
{
    const Labeller *labeller = surveyor->labeller;
    // A label's text takes about as much as its key, and a reduction copies the graph.
    Progress progress = {.states = store_count(surveyor->states),
                         .bytes = store_bytes(surveyor->states) + 2 * store_bytes(labeller->keys) +
                                  2 * graph_bytes(&surveyor->survey->graph) +
                                  stepper_bytes(surveyor->space.stepper),
                         .step = surveyor->step};
    Limits *limits = surveyor->limits;
    surveyor->cut = progress.states >= INT32_MAX ? CUT_STATES : limits_check(limits, &progress);
    if (surveyor->cut == CUT_NONE)
        surveyor->cut = limits->watch(limits, &progress);
    surveyor->next_check = stepper_work(surveyor->space.stepper) + WORK_BETWEEN_CHECKS;
}

static void add_outcome(Surveyor *surveyor, uint32_t state)
{
    Space *space = &surveyor->space;
    Survey *survey = surveyor->survey;
    const dstm_run *run = space->run;
    const Stimuli *stimuli = surveyor->labeller->stimuli;
    if (state > 0 && stimuli && !stimuli_were_kept(stimuli, run))
        return;
    if (run->fault.cause == DSTM_INSTANCE_LIMIT) {
        surveyor->cut = CUT_INSTANCES;
        return;
    }
    uint32_t label = labeller_label(surveyor->labeller, space->stepper, run);
    uint32_t target = state;
    if (run->fault.cause == DSTM_OK) {
        target = 1 + store_add(surveyor->states, space_pack(space));
    } else if (survey->fault.cause == DSTM_OK) {
        survey->fault = run->fault;
        survey->fault_step = surveyor->step;
    }
    if (label != LABEL_HIDDEN || target != state || stepper_outcome(space->stepper).taken_count > 0)
        words_push(&survey->graph.edges, edge_new(label, target));
}

static void add_outcomes(Surveyor *surveyor, uint32_t state)
{
    Stepper *stepper = surveyor->space.stepper;
    while (may_go_on(surveyor) && !stepper_is_done(stepper)) {
        if (stepper_next(stepper, surveyor->next_check))
            add_outcome(surveyor, state);
        else if (!stepper_is_done(stepper))
            check_limits(surveyor);
    }
    if (stepper_has_sampled(stepper))
        surveyor->cut = CUT_SAMPLING;
}

static void add_state(Surveyor *surveyor, uint32_t state)
{
    Space *space = &surveyor->space;
    Stimuli *stimuli = state > 0 ? surveyor->labeller->stimuli : NULL; // step 0 has no inputs
    do {
        space_begin(space, state > 0 ? store_get(surveyor->states, state - 1) : SPACE_START);
        if (stimuli && !stimuli_put(stimuli, space->run))
            continue;
        if (stimuli)
            stepper_begin(space->stepper, space->run->state);
        add_outcomes(surveyor, state);
    } while (stimuli && may_go_on(surveyor) && stimuli_next(stimuli));
    graph_end_state(&surveyor->survey->graph);
}

static void add_states(Surveyor *surveyor)
{
    uint32_t last_of_step = 0;
    for (uint32_t state = 0; may_go_on(surveyor) && state <= store_count(surveyor->states);
         state++) {
        add_state(surveyor, state);
        if (state == last_of_step) {
            last_of_step = store_count(surveyor->states);
            surveyor->step++;
        }
    }
}

Cut survey_model(Survey *survey, SpaceSetup setup, Labeller *labeller, Limits *limits)
{
    bool by_messages = labeller->is_shown != NULL;
    setup.stepping.outputs_matter = by_messages;
    setup.stepping.counts_firings = !by_messages;
    setup.stepping.witness = by_messages ? &labeller->witness : NULL;
    Surveyor surveyor = {.survey = survey, .labeller = labeller, .limits = limits};
    space_init(&surveyor.space, &setup);
    surveyor.states = store_new(surveyor.space.width);
    survey->graph = (Graph){0};
    do {
        graph_free(&survey->graph);
        *survey = (Survey){0};
        labeller_restart(labeller);
        store_clear(surveyor.states);
        surveyor.step = 0;
        add_states(&surveyor);
        if (by_messages && stimuli_are_sampled(labeller->stimuli))
            surveyor.cut = CUT_SAMPLING;
    } while (surveyor.cut == CUT_NONE && labeller->has_learnt);
    if (surveyor.cut == CUT_NONE)
        check_limits(&surveyor);
    store_free(surveyor.states);
    space_free(&surveyor.space);
    return surveyor.cut;
}
