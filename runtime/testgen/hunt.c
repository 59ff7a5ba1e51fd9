#include "testgen/hunt.h"

#include "search/bounds.h"
#include "testgen/scout.h"

#include <stdlib.h>

enum {
    ROUND_WORK = 1024, // small, since each step of each test repeats a round
    TURN_WORK = 1 << 16,
    PROOF_WORK = 10 << 20,      // after every goal has a test: a second or so
    EVEN_SHARE_WORK = 16 << 20, // after this the scout gets only a part of what the explorer does
    LATE_SHARE = 8
};

typedef struct {
    Goal *goals;
    size_t goal_count;
    uint32_t *bounds;
    Team team;
    Explorer *explorer;
    Progress progress;
    Scout *scout;
    bool is_scouting, is_over;
    uint64_t proof_deadline; // 0 while a goal has no test
} Hunt;

typedef struct {
    uint32_t step, transition;
    bool is_by_scout;
} Best;

static Best best_for(const Hunt *hunt, const Findings *findings, const Goal *goal)
{
    Best best = {DSTM_NONE, DSTM_NONE, false};
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        if (findings->sightings[transition].step < best.step)
            best = (Best){findings->sightings[transition].step, transition, false};
        if (hunt->scout && scout_step(hunt->scout, transition) < best.step)
            best = (Best){scout_step(hunt->scout, transition), transition, true};
    }
    return best;
}

// No step before the result covers the goal; DSTM_NONE if none does at all.
static uint32_t bound_for(const Hunt *hunt, const Findings *findings, const Goal *goal)
{
    uint32_t exact_before = hunt->progress.is_finished ? DSTM_NONE : hunt->progress.step;
    if (findings->totals.sampled_step < exact_before)
        exact_before = findings->totals.sampled_step;
    if (findings->totals.crowded_step < exact_before)
        exact_before = findings->totals.crowded_step;

    uint32_t bound = DSTM_NONE;
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        uint32_t seen = findings->sightings[transition].step;
        uint32_t own = seen < exact_before ? seen : exact_before;
        own = hunt->bounds[transition] > own ? hunt->bounds[transition] : own;
        bound = own < bound ? own : bound;
    }
    return goal->bound > bound ? goal->bound : bound;
}

static bool has_nothing_to_gain(Hunt *hunt, bool insists_on_proof)
{
    const Findings *findings = explorer_own_findings(hunt->explorer);
    bool can_shorten = false;
    for (size_t i = 0; i < hunt->goal_count; i++) {
        uint32_t step = best_for(hunt, findings, &hunt->goals[i]).step;
        if (step == bound_for(hunt, findings, &hunt->goals[i]))
            continue;
        if (step == DSTM_NONE)
            return false;
        can_shorten |= step > hunt->progress.step;
    }
    if (hunt->proof_deadline == 0)
        hunt->proof_deadline = hunt->progress.work + PROOF_WORK;
    return !can_shorten || (!insists_on_proof && hunt->progress.work >= hunt->proof_deadline);
}

static void take_turn(Hunt *hunt, const HuntOptions *options)
{
    uint64_t work = hunt->progress.work + TURN_WORK;
    uint64_t share =
        work < EVEN_SHARE_WORK ? work : EVEN_SHARE_WORK + (work - EVEN_SHARE_WORK) / LATE_SHARE;
    if (hunt->is_scouting)
        hunt->is_scouting = scout_advance(hunt->scout, share);
    while (!hunt->progress.is_finished && hunt->progress.work < work &&
           hunt->progress.states <= options->limits->max_states)
        hunt->progress = explorer_round(hunt->explorer, ROUND_WORK, 0);
    hunt->is_over =
        hunt->progress.is_finished || has_nothing_to_gain(hunt, options->insists_on_proof);
}

static void conclude(Hunt *hunt, Suite *suite, Cut cut)
{
    Findings findings = explorer_conclude(hunt->explorer);
    for (Goal *goal = hunt->goals; goal < hunt->goals + hunt->goal_count; goal++) {
        Best best = best_for(hunt, &findings, goal);
        goal->bound = bound_for(hunt, &findings, goal);
        if (best.step == DSTM_NONE) {
            goal->status = goal->bound == DSTM_NONE ? GOAL_UNREACHABLE : GOAL_UNKNOWN;
            goal->cut = hunt->is_over ? limits_gap(&findings.totals) : cut;
            continue;
        }
        Trail trail = best.is_by_scout ? scout_trail(hunt->scout, best.transition)
                                       : explorer_trail(hunt->explorer, &findings, best.transition);
        goal->status = GOAL_COVERED;
        goal->test = suite->tests.count;
        goal->step = (uint32_t)trail.steps.count - 1;
        goal->covers = best.transition;
        ARRAY_PUSH(suite->tests, trail);
    }
    findings_free(&findings);
    explorer_free(hunt->explorer);
    scout_free(hunt->scout);
    hunt->explorer = NULL;
}

static void begin(Hunt *hunt, Suite *suite, const Quarry *quarry, const HuntOptions *options)
{
    hunt->goals = suite->goals.items + quarry->first_goal;
    hunt->goal_count = quarry->goal_count;
    hunt->team = team_alone();
    hunt->explorer = explorer_new(&hunt->team, &quarry->setup);
    hunt->scout = options->is_unguided ? NULL : scout_new(&quarry->setup, NULL);
    hunt->is_scouting = hunt->scout != NULL;
}

Cut hunt_run(Suite *suite, const Quarry *quarries, size_t count, HuntOptions options)
{
    if (count == 0)
        return CUT_NONE;
    uint32_t *bounds = bounds_find(quarries[0].setup.model);
    Hunt *hunts = memory_allocate(count, sizeof *hunts);
    for (size_t i = 0; i < count; i++) {
        hunts[i].bounds = bounds;
        begin(&hunts[i], suite, &quarries[i], &options);
    }

    Cut cut = CUT_NONE;
    for (size_t open = count; open > 0 && cut == CUT_NONE;) {
        Progress all = {0};
        for (Hunt *hunt = hunts; hunt < hunts + count; hunt++) {
            if (hunt->is_over)
                continue;
            take_turn(hunt, &options);
            if (hunt->is_over) {
                conclude(hunt, suite, CUT_NONE);
                open--;
                continue;
            }
            all.states += hunt->progress.states;
            all.bytes += hunt->progress.bytes + (hunt->scout ? scout_bytes(hunt->scout) : 0);
            all.step = hunt->progress.step > all.step ? hunt->progress.step : all.step;
        }
        cut = open > 0 ? limits_check(options.limits, &all) : CUT_NONE;
        if (open > 0 && cut == CUT_NONE)
            cut = options.limits->watch(options.limits, &all);
    }
    for (size_t i = 0; i < count; i++)
        if (!hunts[i].is_over)
            conclude(&hunts[i], suite, cut);
    free(hunts);
    free(bounds);
    return cut;
}
