#include "testgen/goal_search.h"

#include "search/bounds.h"
#include "testgen/novelty_search.h"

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
    NoveltySearch *novelty_search;
    bool is_scouting, is_over;
    uint64_t proof_deadline; // 0 while a goal has no test
} GoalSearch;

typedef struct {
    uint32_t step, transition;
    bool is_by_novelty_search;
} Best;

static Best best_for(const GoalSearch *goal_search, const Findings *findings, const Goal *goal)
{
    Best best = {DSTM_NONE, DSTM_NONE, false};
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        if (findings->sightings[transition].step < best.step)
            best = (Best){findings->sightings[transition].step, transition, false};
        if (goal_search->novelty_search &&
            novelty_search_step(goal_search->novelty_search, transition) < best.step)
            best = (Best){novelty_search_step(goal_search->novelty_search, transition), transition,
                          true};
    }
    return best;
}

// No step before the result covers the goal; DSTM_NONE if none does at all.
static uint32_t bound_for(const GoalSearch *goal_search, const Findings *findings, const Goal *goal)
{
    uint32_t exact_before =
        goal_search->progress.is_finished ? DSTM_NONE : goal_search->progress.step;
    if (findings->totals.sampled_step < exact_before)
        exact_before = findings->totals.sampled_step;
    if (findings->totals.crowded_step < exact_before)
        exact_before = findings->totals.crowded_step;

    uint32_t bound = DSTM_NONE;
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        uint32_t seen = findings->sightings[transition].step;
        uint32_t own = seen < exact_before ? seen : exact_before;
        own = goal_search->bounds[transition] > own ? goal_search->bounds[transition] : own;
        bound = own < bound ? own : bound;
    }
    return goal->bound > bound ? goal->bound : bound;
}

static bool has_nothing_to_gain(GoalSearch *goal_search, bool insists_on_proof)
{
    const Findings *findings = explorer_own_findings(goal_search->explorer);
    bool can_shorten = false;
    for (size_t i = 0; i < goal_search->goal_count; i++) {
        uint32_t step = best_for(goal_search, findings, &goal_search->goals[i]).step;
        if (step == bound_for(goal_search, findings, &goal_search->goals[i]))
            continue;
        if (step == DSTM_NONE)
            return false;
        can_shorten |= step > goal_search->progress.step;
    }
    if (goal_search->proof_deadline == 0)
        goal_search->proof_deadline = goal_search->progress.work + PROOF_WORK;
    return !can_shorten ||
           (!insists_on_proof && goal_search->progress.work >= goal_search->proof_deadline);
}

static void take_turn(GoalSearch *goal_search, const GoalSearchOptions *options)
{
    uint64_t work = goal_search->progress.work + TURN_WORK;
    uint64_t share =
        work < EVEN_SHARE_WORK ? work : EVEN_SHARE_WORK + (work - EVEN_SHARE_WORK) / LATE_SHARE;
    if (goal_search->is_scouting)
        goal_search->is_scouting = novelty_search_advance(goal_search->novelty_search, share);
    while (!goal_search->progress.is_finished && goal_search->progress.work < work &&
           goal_search->progress.states <= options->limits->max_states)
        goal_search->progress = explorer_round(goal_search->explorer, ROUND_WORK, 0);
    goal_search->is_over = goal_search->progress.is_finished ||
                           has_nothing_to_gain(goal_search, options->insists_on_proof);
}

static void conclude(GoalSearch *goal_search, Suite *suite, Cut cut)
{
    Findings findings = explorer_conclude(goal_search->explorer);
    for (Goal *goal = goal_search->goals; goal < goal_search->goals + goal_search->goal_count;
         goal++) {
        Best best = best_for(goal_search, &findings, goal);
        goal->bound = bound_for(goal_search, &findings, goal);
        if (best.step == DSTM_NONE) {
            goal->status = goal->bound == DSTM_NONE ? GOAL_UNREACHABLE : GOAL_UNKNOWN;
            goal->cut = goal_search->is_over ? limits_gap(&findings.totals) : cut;
            continue;
        }
        Trail trail = best.is_by_novelty_search
                          ? novelty_search_trail(goal_search->novelty_search, best.transition)
                          : explorer_trail(goal_search->explorer, &findings, best.transition);
        goal->status = GOAL_COVERED;
        goal->test = suite->tests.count;
        goal->step = (uint32_t)trail.steps.count - 1;
        goal->covers = best.transition;
        ARRAY_PUSH(suite->tests, trail);
    }
    findings_free(&findings);
    explorer_free(goal_search->explorer);
    novelty_search_free(goal_search->novelty_search);
    goal_search->explorer = NULL;
}

static void begin(GoalSearch *goal_search, Suite *suite, const GoalGroup *group,
                  const GoalSearchOptions *options)
{
    goal_search->goals = suite->goals.items + group->first_goal;
    goal_search->goal_count = group->goal_count;
    goal_search->team = team_alone();
    goal_search->explorer = explorer_new(&goal_search->team, &group->setup);
    goal_search->novelty_search =
        options->is_unguided ? NULL : novelty_search_new(&group->setup, NULL);
    goal_search->is_scouting = goal_search->novelty_search != NULL;
}

Cut goal_search_run(Suite *suite, const GoalGroup *groups, size_t count, GoalSearchOptions options)
{
    if (count == 0)
        return CUT_NONE;
    uint32_t *bounds = bounds_find(groups[0].setup.model);
    GoalSearch *hunts = memory_allocate(count, sizeof *hunts);
    for (size_t i = 0; i < count; i++) {
        hunts[i].bounds = bounds;
        begin(&hunts[i], suite, &groups[i], &options);
    }

    Cut cut = CUT_NONE;
    for (size_t open = count; open > 0 && cut == CUT_NONE;) {
        Progress all = {0};
        for (GoalSearch *goal_search = hunts; goal_search < hunts + count; goal_search++) {
            if (goal_search->is_over)
                continue;
            take_turn(goal_search, &options);
            if (goal_search->is_over) {
                conclude(goal_search, suite, CUT_NONE);
                open--;
                continue;
            }
            all.states += goal_search->progress.states;
            all.bytes +=
                goal_search->progress.bytes +
                (goal_search->novelty_search ? novelty_search_bytes(goal_search->novelty_search)
                                             : 0);
            all.step =
                goal_search->progress.step > all.step ? goal_search->progress.step : all.step;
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
