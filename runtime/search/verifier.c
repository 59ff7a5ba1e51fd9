#include "search/verifier.h"

#include "search/bounds.h"

#include <stdlib.h>

enum {
    LEAST_ROUND_WORK = 16,
    // Ending the step of the first violation makes the figures the same for any team.
    MOST_ROUNDS_PAST_VIOLATION = 256
};

static uint64_t round_work(const Limits *limits, const Progress *progress)
{
    uint64_t room = limits->max_states - progress->states;
    room = room < EXPLORER_ROUND_WORK ? room : EXPLORER_ROUND_WORK;
    return room < LEAST_ROUND_WORK ? LEAST_ROUND_WORK : room;
}

// `depth` becomes that of the first Limits.max_states states, if the search passes so many.
static Cut explore(Explorer *explorer, const Team *team, const Verification *verification,
                   uint32_t *depth)
{
    Limits *limits = verification->limits;
    Progress progress = {0};
    unsigned rounds_past_violation = 0;
    for (uint32_t step = 0;;) {
        if (progress.states < limits->max_states)
            *depth = step; // of the last round, whose states the next one will count
        step = progress.step;
        Cut wish = team->rank == 0 ? limits->watch(limits, &progress) : CUT_NONE;
        progress = explorer_round(explorer, round_work(limits, &progress), wish);
        Cut cut = progress.signals ? (Cut)progress.signals : limits_check(limits, &progress);
        if (progress.is_finished)
            return CUT_NONE;
        if (cut != CUT_NONE)
            return cut;
        if (progress.has_violation && !verification->goes_past_violations &&
            (progress.step > step || ++rounds_past_violation > MOST_ROUNDS_PAST_VIOLATION))
            return CUT_VIOLATION;
    }
}

// The violation that comes next by step and then by number, or DSTM_NONE.
static uint32_t next_violation(const Findings *findings, uint32_t last)
{
    const Sighting *seen = findings->sightings;
    uint32_t next = DSTM_NONE;
    for (uint32_t i = sighting_of_invariant(findings->model, 0);
         i <= sighting_of_fault(findings->model); i++) {
        bool is_ahead = last == DSTM_NONE || seen[i].step > seen[last].step ||
                        (seen[i].step == seen[last].step && i > last);
        if (is_ahead && seen[i].step < (next == DSTM_NONE ? DSTM_NONE : seen[next].step))
            next = i;
    }
    return next;
}

static void list_unreachable(Verification *verification)
{
    const dstm_model *model = verification->setup.model;
    uint32_t *bounds = bounds_find(model);
    for (uint32_t i = 0; i < model->transition_count; i++)
        if (verification->findings.sightings[i].step == DSTM_NONE &&
            (verification->cut == CUT_NONE || bounds[i] == DSTM_NONE))
            ARRAY_PUSH(verification->unreachable, i);
    free(bounds);
}

void verifier_run(Team *team, void *context)
{
    Verification *verification = context;
    Explorer *explorer = explorer_new(team, &verification->setup, NULL);
    uint32_t depth = 0;
    Cut cut = explore(explorer, team, verification, &depth);
    Findings findings = explorer_conclude(explorer);
    if (cut == CUT_STATES) { // the last rounds have stored more, on each team a different number
        findings.totals.states = verification->limits->max_states;
        findings.totals.depth = depth;
    }
    for (uint32_t found = next_violation(&findings, DSTM_NONE); found != DSTM_NONE;
         found = verification->goes_past_violations ? next_violation(&findings, found)
                                                    : DSTM_NONE) {
        Trail trail = explorer_trail(explorer, &findings, found);
        if (team->rank == 0)
            ARRAY_PUSH(verification->counterexamples, (Counterexample){found, trail});
    }
    explorer_free(explorer);
    if (team->rank != 0) {
        findings_free(&findings);
        return;
    }
    verification->findings = findings;
    verification->cut = cut != CUT_NONE ? cut : limits_gap(&findings.totals);
    list_unreachable(verification);
}

void verification_free(Verification *verification)
{
    findings_free(&verification->findings);
    for (size_t i = 0; i < verification->counterexamples.count; i++)
        trail_free(&verification->counterexamples.items[i].trail);
    free(verification->counterexamples.items);
    free(verification->unreachable.items);
}
