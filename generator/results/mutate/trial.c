#include "results/mutate/trial.h"

#include "search/team.h"

#include <stdatomic.h>

// Each library costs a compile of the core, and the compiler's memory grows with its size.
enum { LEAST_PER_LIBRARY = 16, MOST_TABLE_ROWS = 40 * 1000 };

// As many mutants as there are libraries for at one time.
typedef struct {
    const Trial *trial;
    const Test *observable; // for each of its tests
    const MatchOptions *options;
    Outcome *const *outcomes; // the libraries take turns
    Library *libraries;
    size_t library_count;
    atomic_size_t next;
    Arena *arenas; // by library
} Round;

// What a test bench could see of the test. A step that must fault shows nothing.
static Test observable_part(Arena *arena, const Test *test)
{
    TestStep *steps = ARENA_ARRAY(arena, TestStep, test->step_count);
    Test part = {.name = test->name,
                 .path = test->path,
                 .culprit = DSTM_NONE,
                 .steps = steps,
                 .last_step = test->last_step};
    for (size_t i = 0; i < test->step_count; i++) {
        const TestStep *step = &test->steps[i];
        if (!step->must_fault)
            steps[part.step_count++] = (TestStep){.number = step->number,
                                                  .repeats = step->repeats,
                                                  .line = step->line,
                                                  .checks_outputs = step->checks_outputs,
                                                  .input_count = step->input_count,
                                                  .inputs = step->inputs,
                                                  .output_count = step->output_count,
                                                  .outputs = step->outputs,
                                                  .culprit = DSTM_NONE};
    }
    part.last_step -= test->violation == VIOLATION_FAULT && test->last_step > 0;
    return part;
}

static void try_tests(const Round *round, const dstm_model *mutant, Outcome *outcome, Arena *kept)
{
    for (size_t i = 0; i < round->trial->tests.count && outcome->fate != FATE_CAUGHT; i++) {
        const Test *test = round->trial->tests.items[i];
        if (test->violation == VIOLATION_FAULT && test->last_step == 0)
            continue;
        Arena arena = {0};
        Result result = {.verdict = VERDICT_INCONCLUSIVE, .reason = "interrupted"};
        if (!round->options->is_interrupted())
            result = match_test(&arena, mutant, &round->observable[i], round->options);
        if (result.verdict == VERDICT_FAIL)
            *outcome = (Outcome){outcome->mutant, FATE_CAUGHT, test, result.step, NULL};
        else if (result.verdict != VERDICT_PASS && outcome->fate == FATE_SURVIVED)
            *outcome = (Outcome){outcome->mutant, FATE_UNDECIDED, test, result.step,
                                 arena_text(kept, result.reason)};
        arena_free(&arena);
    }
}

static void work(Team *team, void *context)
{
    (void)team;
    Round *round = context;
    for (size_t i = round->next++; i < round->library_count; i = round->next++) {
        const Library *library = &round->libraries[i];
        for (size_t k = 0; k < library->count; k++)
            try_tests(round, library->select(k + 1), round->outcomes[k * round->library_count + i],
                      &round->arenas[i]);
    }
}

static bool run_round(Arena *arena, Round *round, size_t count)
{
    size_t libraries = round->library_count;
    round->libraries = ARENA_ARRAY(arena, Library, libraries);
    round->arenas = ARENA_ARRAY(arena, Arena, libraries);
    for (size_t i = 0; i < libraries; i++) {
        const Mutant **mutants = ARENA_ARRAY(arena, const Mutant *, count / libraries + 1);
        round->libraries[i].mutants = mutants;
        for (size_t k = i; k < count; k += libraries)
            mutants[round->libraries[i].count++] = round->outcomes[k]->mutant;
    }
    bool ok = library_open(arena, round->trial->model, round->libraries, libraries);
    if (ok)
        team_run_threads((uint32_t)libraries, work, round);
    for (size_t i = 0; i < count; i++)
        if (round->outcomes[i]->limit)
            round->outcomes[i]->limit = arena_text(arena, round->outcomes[i]->limit);
    for (size_t i = 0; i < libraries; i++) {
        library_close(&round->libraries[i]);
        arena_free(&round->arenas[i]);
    }
    return ok;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

bool trial_run(Arena *arena, const Trial *trial, Outcome *const *outcomes, size_t count,
               const MatchOptions *options)
{
    Test *observable = ARENA_ARRAY(arena, Test, trial->tests.count);
    for (size_t i = 0; i < trial->tests.count; i++)
        observable[i] = observable_part(arena, trial->tests.items[i]);
    size_t cores = team_count_cores();
    size_t rows = trial->model->vertex_count + trial->model->transitions.count;
    size_t most = cores * (MOST_TABLE_ROWS / rows + LEAST_PER_LIBRARY);
    size_t done = 0;
    while (done < count && !options->is_interrupted()) {
        size_t size = smaller(count - done, most);
        Round round = {.trial = trial,
                       .observable = observable,
                       .options = options,
                       .outcomes = outcomes + done,
                       .library_count = smaller(cores, (size - 1) / LEAST_PER_LIBRARY + 1)};
        if (run_round(arena, &round, size))
            done += size;
        else if (!options->is_interrupted())
            return false;
    }
    for (; done < count; done++)
        if (outcomes[done]->fate == FATE_SURVIVED)
            *outcomes[done] = (Outcome){outcomes[done]->mutant, FATE_UNDECIDED,
                                        trial->tests.items[0], 0, "interrupted"};
    return true;
}
