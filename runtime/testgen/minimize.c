// A greedy set cover, in which a test also goes on to further goals wherever that takes fewer steps
// than the tests that it saves. Each test is played to see all the goals that it meets on its way.
// The one that adds most is chosen and extended by short novelty searches from its end; at last
// each is cut back to the goals that only it covers. The cover is also made without extending, and
// that one is kept unless the other is no worse in both tests and steps.
#include "testgen/minimize.h"

#include "search/run.h"
#include "testgen/novelty_search.h"

#include <stdlib.h>

enum { EXTENSION_WORK = 1 << 19, ALL_EXTENSIONS_WORK = 32 << 20, MOST_EXTENSIONS_TRIED = 64 };

typedef struct {
    uint32_t goal, step, transition;
} Hit;

typedef struct {
    Trail trail;
    ARRAY(Hit) hits; // the first of each goal that it covers
} Candidate;

typedef ARRAY(Candidate) Candidates;

typedef struct {
    Suite *suite;
    const SpaceSetup *setup;
    dstm_run *run;
    Arena arena;
    Numbers *goals_of;  // by transition
    uint32_t *coverers; // by goal: how many chosen tests cover it
    bool *is_hit;       // by goal, while a trail plays
    Candidate *playing;
    Candidates originals;
    uint64_t work, max_bytes;
} Minimizer;

static void add_hit(Minimizer *minimizer, Hit hit)
{
    if (!minimizer->is_hit[hit.goal])
        ARRAY_PUSH(minimizer->playing->hits, hit);
    minimizer->is_hit[hit.goal] = true;
}

static void note_hits(void *context, const StepRecord *record)
{
    Minimizer *minimizer = context;
    for (const RecordEntry *entry = record->entries; entry < record->entries + record->count;
         entry++)
        for (size_t i = 0;
             entry->kind == RECORD_TAKE && i < minimizer->goals_of[entry->transition].count; i++)
            add_hit(minimizer, (Hit){minimizer->goals_of[entry->transition].items[i],
                                     (uint32_t)record->step, entry->transition});
    minimizer->work += 16 + 4 * record->count;
}

static Candidate assess(Minimizer *minimizer, const Trail *trail, const Trail *extension)
{
    Candidate candidate = {0};
    trail_append(&candidate.trail, trail);
    if (extension)
        trail_append(&candidate.trail, extension);
    minimizer->playing = &candidate;
    trail_play(&candidate.trail, minimizer->run, note_hits, minimizer);
    minimizer->playing = NULL;
    for (size_t i = 0; i < candidate.hits.count; i++)
        minimizer->is_hit[candidate.hits.items[i].goal] = false;
    return candidate;
}

static void candidate_free(Candidate *candidate)
{
    trail_free(&candidate->trail);
    free(candidate->hits.items);
    *candidate = (Candidate){0};
}

static void candidates_free(Candidates *candidates)
{
    for (size_t i = 0; i < candidates->count; i++)
        candidate_free(&candidates->items[i]);
    free(candidates->items);
}

static size_t gain_of(const Minimizer *minimizer, const Candidate *candidate)
{
    size_t gain = 0;
    for (size_t i = 0; i < candidate->hits.count; i++)
        gain += minimizer->coverers[candidate->hits.items[i].goal] == 0;
    return gain;
}

static void count_cover(Minimizer *minimizer, const Candidate *candidate, bool is_chosen)
{
    for (size_t i = 0; i < candidate->hits.count; i++)
        minimizer->coverers[candidate->hits.items[i].goal] += is_chosen ? 1 : UINT32_MAX;
}

static const Candidate *most_gainful(const Minimizer *minimizer)
{
    const Candidate *best = NULL;
    size_t best_gain = 0;
    for (size_t i = 0; i < minimizer->originals.count; i++) {
        const Candidate *candidate = &minimizer->originals.items[i];
        size_t gain = gain_of(minimizer, candidate);
        if (gain > best_gain ||
            (best && gain == best_gain && candidate->trail.length < best->trail.length)) {
            best = candidate;
            best_gain = gain;
        }
    }
    return best;
}

// The test with the further steps that gain most goals each, or one without hits.
static Candidate best_extension(Minimizer *minimizer, const Candidate *test,
                                const NoveltySearch *novelty)
{
    Candidate best = {0};
    size_t best_gain = 0, best_steps = 1, tried = 0;
    for (size_t g = 0; g < minimizer->suite->goals.count && tried < MOST_EXTENSIONS_TRIED; g++) {
        const Goal *goal = &minimizer->suite->goals.items[g];
        if (goal->status != GOAL_COVERED || minimizer->coverers[g] > 0 ||
            goal->covers == minimizer->setup->model->transition_count ||
            novelty_search_step(novelty, goal->covers) > goal->step ||
            !trail_can_wait(test->trail.length, novelty_search_step(novelty, goal->covers)))
            continue;
        Trail extension = novelty_search_trail(novelty, goal->covers);
        Candidate longer = assess(minimizer, &test->trail, &extension);
        size_t gain = gain_of(minimizer, &longer), steps = extension.length;
        if (gain * best_steps > best_gain * steps) {
            candidate_free(&best);
            best = longer;
            best_gain = gain;
            best_steps = steps;
        } else {
            candidate_free(&longer);
        }
        trail_free(&extension);
        tried++;
    }
    return best;
}

static void extend(Minimizer *minimizer, Candidate *test)
{
    while (minimizer->work < ALL_EXTENSIONS_WORK && most_gainful(minimizer)) {
        NoveltySearch *novelty = novelty_search_new(minimizer->setup, &test->trail);
        novelty_search_advance(novelty, EXTENSION_WORK, minimizer->max_bytes);
        minimizer->work += novelty_search_work(novelty) + minimizer->setup->model->transition_count;
        Candidate longer = best_extension(minimizer, test, novelty);
        novelty_search_free(novelty);
        if (longer.hits.count == 0)
            return;
        count_cover(minimizer, test, false);
        candidate_free(test);
        *test = longer;
        count_cover(minimizer, test, true);
    }
}

// Cuts each test after the last goal that only it covers, and drops those that have none.
static void trim(Minimizer *minimizer, Candidates *tests)
{
    size_t kept = 0;
    for (size_t i = 0; i < tests->count; i++) {
        Candidate test = tests->items[i];
        while (test.hits.count > 0 &&
               minimizer->coverers[test.hits.items[test.hits.count - 1].goal] > 1)
            minimizer->coverers[test.hits.items[--test.hits.count].goal]--;
        if (test.hits.count == 0) {
            candidate_free(&test);
            continue;
        }
        trail_cut(&test.trail, test.hits.items[test.hits.count - 1].step);
        tests->items[kept++] = test;
    }
    tests->count = kept;
}

static Candidates cover(Minimizer *minimizer, bool extends)
{
    Candidates tests = {0};
    memset(minimizer->coverers, 0, minimizer->suite->goals.count * sizeof *minimizer->coverers);
    minimizer->work = 0;
    for (const Candidate *next; (next = most_gainful(minimizer));) {
        Candidate test = assess(minimizer, &next->trail, NULL);
        count_cover(minimizer, &test, true);
        if (extends)
            extend(minimizer, &test);
        ARRAY_PUSH(tests, test);
    }
    trim(minimizer, &tests);
    return tests;
}

static size_t steps_of(const Candidates *tests)
{
    size_t steps = 0;
    for (size_t i = 0; i < tests->count; i++)
        steps += tests->items[i].trail.length - 1;
    return steps;
}

// The tests that remain in the suite are those of monitors.
static void take_originals(Minimizer *minimizer)
{
    Suite *suite = minimizer->suite;
    uint32_t acceptance = minimizer->setup->model->transition_count;
    for (uint32_t g = 0; g < suite->goals.count; g++) {
        const Goal *goal = &suite->goals.items[g];
        for (uint32_t i = 0; goal->status == GOAL_COVERED && i < goal->transitions.count; i++)
            ARENA_PUSH(&minimizer->arena, minimizer->goals_of[goal->transitions.items[i]], g);
    }
    Trail *old = suite->tests.items;
    suite->tests.items = NULL;
    suite->tests.count = suite->tests.capacity = 0;
    for (Goal *goal = suite->goals.items; goal < suite->goals.items + suite->goals.count; goal++) {
        if (goal->status != GOAL_COVERED)
            continue;
        if (goal->covers == acceptance) {
            ARRAY_PUSH(suite->tests, old[goal->test]);
            goal->test = suite->tests.count - 1;
        } else {
            ARRAY_PUSH(minimizer->originals, assess(minimizer, &old[goal->test], NULL));
            trail_free(&old[goal->test]);
        }
    }
    free(old);
}

static void adopt(Minimizer *minimizer, Candidates *tests)
{
    Suite *suite = minimizer->suite;
    for (Candidate *test = tests->items; test < tests->items + tests->count; test++) {
        for (const Hit *hit = test->hits.items; hit < test->hits.items + test->hits.count; hit++) {
            Goal *goal = &suite->goals.items[hit->goal];
            if (minimizer->is_hit[hit->goal] && goal->step <= hit->step)
                continue;
            minimizer->is_hit[hit->goal] = true;
            goal->test = suite->tests.count;
            goal->step = hit->step;
            goal->covers = hit->transition;
        }
        ARRAY_PUSH(suite->tests, test->trail);
        test->trail = (Trail){0};
    }
}

void minimize_suite(Suite *suite, const SpaceSetup *setup, uint64_t max_bytes)
{
    if (suite->tests.count == 0)
        return;
    Minimizer minimizer = {.suite = suite,
                           .setup = setup,
                           .max_bytes = max_bytes,
                           .run = run_new(setup->model, setup->max_instances)};
    minimizer.goals_of = ARENA_ARRAY(&minimizer.arena, Numbers, setup->model->transition_count + 1);
    minimizer.coverers = ARENA_ARRAY(&minimizer.arena, uint32_t, suite->goals.count);
    minimizer.is_hit = ARENA_ARRAY(&minimizer.arena, bool, suite->goals.count);
    take_originals(&minimizer);

    Candidates plain = cover(&minimizer, false), chained = cover(&minimizer, true);
    bool is_better = chained.count <= plain.count && steps_of(&chained) <= steps_of(&plain);
    if (plain.count > 0)
        adopt(&minimizer, is_better ? &chained : &plain);

    candidates_free(&plain);
    candidates_free(&chained);
    candidates_free(&minimizer.originals);
    arena_free(&minimizer.arena);
    free(minimizer.run);
}
