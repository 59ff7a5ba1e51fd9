// A goal has a best test, the earliest firing that either search has seen, and a bound, before
// which it is proved that none exists: by the control graph, or by the steps that the exact search
// has finished without sampling or running out of instances. A test at the bound is the shortest,
// and a bound of DSTM_NONE means unreachable. A group is over when no goal can gain any more.
#include "testgen/goal_search.h"

#include "search/bounds.h"
#include "testgen/novelty_search.h"

#include <stdlib.h>

enum {
    ROUND_WORK = 1024, // small, since each step of each test repeats a round
    TURN_WORK = 1 << 16,
    PROOF_WORK = 10 << 20,      // after every goal has a test: a second or so
    EVEN_SHARE_WORK = 16 << 20, // after this the novelty search gets only a late share
    LATE_SHARE = 8
};

typedef struct {
    Goal *goals;
    size_t goal_count;
    uint32_t *bounds;
    Team team;
    Explorer *explorer;
    Progress progress;
    NoveltySearch *novelty;
    bool has_novelty_left, is_over;
    uint64_t proof_deadline; // 0 while a goal has no test
} GoalSearch;

typedef struct {
    uint32_t step, transition;
    bool is_by_novelty;
} Best;

static Best best_for(const GoalSearch *search, const Findings *findings, const Goal *goal)
{
    Best best = {DSTM_NONE, DSTM_NONE, false};
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        if (findings->sightings[transition].step < best.step)
            best = (Best){findings->sightings[transition].step, transition, false};
        if (search->novelty && novelty_search_step(search->novelty, transition) < best.step)
            best = (Best){novelty_search_step(search->novelty, transition), transition, true};
    }
    return best;
}

// No step before the result covers the goal; DSTM_NONE if none does at all.
static uint32_t bound_for(const GoalSearch *search, const Findings *findings, const Goal *goal)
{
    uint32_t exact_before = search->progress.is_finished ? DSTM_NONE : search->progress.step;
    if (findings->totals.sampled_step < exact_before)
        exact_before = findings->totals.sampled_step;
    if (findings->totals.crowded_step < exact_before)
        exact_before = findings->totals.crowded_step;

    uint32_t bound = DSTM_NONE;
    for (uint32_t i = 0; i < goal->transitions.count; i++) {
        uint32_t transition = goal->transitions.items[i];
        uint32_t seen = findings->sightings[transition].step;
        uint32_t own = seen < exact_before ? seen : exact_before;
        own = search->bounds[transition] > own ? search->bounds[transition] : own;
        bound = own < bound ? own : bound;
    }
    return goal->bound > bound ? goal->bound : bound;
}

static bool has_nothing_to_gain(GoalSearch *search, bool insists_on_proof)
{
    const Findings *findings = explorer_own_findings(search->explorer);
    bool can_shorten = false;
    for (size_t i = 0; i < search->goal_count; i++) {
        uint32_t step = best_for(search, findings, &search->goals[i]).step;
        if (step == bound_for(search, findings, &search->goals[i]))
            continue;
        if (step == DSTM_NONE)
            return false;
        can_shorten |= step > search->progress.step;
    }
    if (search->proof_deadline == 0)
        search->proof_deadline = search->progress.work + PROOF_WORK;
    return !can_shorten || (!insists_on_proof && search->progress.work >= search->proof_deadline);
}

static uint64_t bytes_of(const GoalSearch *search)
{
    return search->progress.bytes + (search->novelty ? novelty_search_bytes(search->novelty) : 0);
}

// `room` is the memory that the other groups leave.
static void take_turn(GoalSearch *search, const GoalSearchOptions *options, uint64_t room)
{
    uint64_t work = search->progress.work + TURN_WORK;
    uint64_t share =
        work < EVEN_SHARE_WORK ? work : EVEN_SHARE_WORK + (work - EVEN_SHARE_WORK) / LATE_SHARE;
    if (search->has_novelty_left)
        search->has_novelty_left = novelty_search_advance(
            search->novelty, share,
            room > search->progress.bytes ? room - search->progress.bytes : 0);
    while (!search->progress.is_finished && search->progress.work < work &&
           search->progress.states <= options->limits->max_states)
        search->progress = explorer_round(search->explorer, ROUND_WORK, 0);
    search->is_over =
        search->progress.is_finished || has_nothing_to_gain(search, options->insists_on_proof);
}

static void conclude(GoalSearch *search, Suite *suite, Cut cut)
{
    Findings findings = explorer_conclude(search->explorer);
    for (Goal *goal = search->goals; goal < search->goals + search->goal_count; goal++) {
        Best best = best_for(search, &findings, goal);
        goal->bound = bound_for(search, &findings, goal);
        if (best.step == DSTM_NONE) {
            goal->status = goal->bound == DSTM_NONE ? GOAL_UNREACHABLE : GOAL_UNKNOWN;
            goal->cut = search->is_over ? limits_gap(&findings.totals) : cut;
            continue;
        }
        Trail trail = best.is_by_novelty
                          ? novelty_search_trail(search->novelty, best.transition)
                          : explorer_trail(search->explorer, &findings, best.transition);
        goal->status = GOAL_COVERED;
        goal->test = suite->tests.count;
        goal->step = trail.length - 1;
        goal->covers = best.transition;
        ARRAY_PUSH(suite->tests, trail);
    }
    findings_free(&findings);
    explorer_free(search->explorer);
    novelty_search_free(search->novelty);
    search->explorer = NULL;
    search->novelty = NULL;
    search->progress = (Progress){0};
}

static void begin(GoalSearch *search, Suite *suite, const GoalGroup *group,
                  const GoalSearchOptions *options)
{
    search->goals = suite->goals.items + group->first_goal;
    search->goal_count = group->goal_count;
    search->team = team_alone();
    search->explorer = explorer_new(&search->team, &group->setup, NULL);
    search->novelty = options->is_unguided ? NULL : novelty_search_new(&group->setup, NULL);
    search->has_novelty_left = search->novelty != NULL;
}

// A group takes memory only from its first turn on, and none gets a turn once the memory is full.
Cut goal_search_run(Suite *suite, const GoalGroup *groups, size_t count, GoalSearchOptions options)
{
    if (count == 0)
        return CUT_NONE;
    uint32_t *bounds = bounds_find(groups[0].setup.model);
    GoalSearch *searches = memory_allocate(count, sizeof *searches);
    for (size_t i = 0; i < count; i++)
        searches[i].bounds = bounds;
    uint64_t bytes = 0, max_bytes = options.limits->max_bytes;
    Cut cut = CUT_NONE;
    for (size_t open = count; open > 0 && cut == CUT_NONE;) {
        Progress all = {0};
        for (size_t i = 0; i < count && bytes <= max_bytes; i++) {
            GoalSearch *search = &searches[i];
            if (search->is_over)
                continue;
            bytes -= bytes_of(search);
            if (!search->explorer)
                begin(search, suite, &groups[i], &options);
            take_turn(search, &options, max_bytes - bytes);
            if (search->is_over) {
                conclude(search, suite, CUT_NONE);
                open--;
            }
            bytes += bytes_of(search);
            all.states += search->progress.states;
            all.work += search->progress.work;
            all.step = search->progress.step > all.step ? search->progress.step : all.step;
        }
        all.bytes = bytes;
        cut = open > 0 ? limits_poll(options.limits, &all) : CUT_NONE;
    }
    for (size_t i = 0; i < count; i++) {
        if (!searches[i].is_over && !searches[i].explorer)
            begin(&searches[i], suite, &groups[i], &options);
        if (!searches[i].is_over)
            conclude(&searches[i], suite, cut);
    }
    free(searches);
    free(bounds);
    return cut;
}
