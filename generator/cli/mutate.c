#include "cli/command.h"
#include "cli/compile/mutant_library.h"
#include "cli/simulator_jobs.h"
#include "commands/simulator.h"
#include "results/mutate/score.h"
#include "support/table.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_MILLISECONDS = 10 * 1000 };
#define DEFAULT_BYTES (UINT64_C(1) << 30)

static const Option options[] = {
    {"as-built", OPTION_FLAG,
     .help = "disregard the constants and semantics that a test was made for"},
    {"max-states", OPTION_NUMBER, "N", "give up on one test of one mutant at this many states",
     .least = 1},
    {"max-memory", OPTION_BYTES, "SIZE", .help = "the same at this much memory (default 1G)"},
    {"timeout", OPTION_SECONDS, "TIME", .help = "the same after this time (default 10s)"},
    {0}};

// The tests that were made for one set of constants and semantics.
typedef struct {
    const Model *model;
    MutantLibrary unchanged; // the tests point into it
    ARRAY(const Test *) tests;
} VariantTests;

typedef struct {
    Arena arena;
    const Arguments *arguments;
    MatchOptions matching;
    ARRAY(VariantTests) variants;
    MutantOutcomes outcomes;
    Table by_identity;
} Mutation;

// NULL after an error.
static VariantTests *variant_for(Mutation *mutation, const Model *model)
{
    for (size_t i = 0; i < mutation->variants.count; i++)
        if (strcmp(mutation->variants.items[i].model->variant, model->variant) == 0)
            return &mutation->variants.items[i];
    ARENA_PUSH(&mutation->arena, mutation->variants, (VariantTests){.model = model});
    VariantTests *variant = &mutation->variants.items[mutation->variants.count - 1];
    return mutant_library_open(&mutation->arena, model, &variant->unchanged) ? variant : NULL;
}

static bool read_tests(Mutation *mutation)
{
    Arena *arena = &mutation->arena;
    SimulatorJobs simulator_jobs = {0};
    if (!simulator_jobs_plan(arena, mutation->arguments, &simulator_jobs))
        return false;
    Diagnostics diagnostics = {0};
    for (size_t i = 0; i < simulator_jobs.count; i++) {
        const SimulatorJob *job = &simulator_jobs.items[i];
        VariantTests *variant = job->model ? variant_for(mutation, job->model) : NULL;
        if (!variant)
            return false;
        bool as_built = job->as_built || options_given(mutation->arguments, "as-built");
        for (size_t k = 0; k < job->operands.count; k++)
            ARENA_PUSH(arena, variant->tests,
                       test_read(arena, variant->unchanged.select(0), job->operands.items[k],
                                 as_built, &diagnostics));
    }
    return diagnostics.errors == 0;
}

// A test that does not pass anyway would seem to catch every mutant.
static Status check_tests(Mutation *mutation)
{
    Results rejected = {.command = "mutate",
                        .is_quiet = options_given(mutation->arguments, "json")};
    for (size_t i = 0; i < mutation->variants.count; i++) {
        const VariantTests *variant = &mutation->variants.items[i];
        for (size_t k = 0; k < variant->tests.count; k++) {
            Result result = match_test(&mutation->arena, variant->unchanged.select(0),
                                       variant->tests.items[k], &mutation->matching);
            if (result.verdict != VERDICT_PASS)
                results_add(&rejected, &result);
        }
    }
    Status status = STATUS_OK;
    for (size_t i = 0; i < rejected.list.count; i++)
        status = status_combine(status, rejected.list.items[i].verdict == VERDICT_FAIL
                                            ? STATUS_NEGATIVE
                                            : STATUS_NO_VERDICT);
    if (status != STATUS_OK) {
        Buffer json = {0};
        if (rejected.is_quiet)
            results_append_json(&json, &rejected);
        buffer_flush(&json, stdout);
        fflush(stdout);
        diagnostics_fail("no mutant was tried: every test must first pass on the unchanged model");
    }
    results_free(&rejected);
    return status;
}

// A mutant that the tests for other constants have caught needs no second try.
static bool try_mutants(Mutation *mutation, const VariantTests *variant)
{
    Arena *arena = &mutation->arena;
    Mutants mutants = mutants_list(arena, variant->model);
    Trial trial = {.options = &mutation->matching};
    for (size_t i = 0; i < variant->tests.count; i++)
        trial_add_test(arena, &trial, variant->tests.items[i]);
    MutantVisit visit = {.arena = arena,
                         .model = variant->model,
                         .is_interrupted = simulator_is_interrupted,
                         .visit = trial_judge,
                         .context = &trial};
    for (size_t i = 0; i < mutants.count; i++) {
        const Mutant *mutant = &mutants.items[i];
        MutantOutcome *outcome = table_get(&mutation->by_identity, mutant->identity);
        if (!outcome) {
            outcome = ARENA_NEW(arena, MutantOutcome);
            table_put(&mutation->by_identity, mutant->identity, outcome);
            ARENA_PUSH(arena, mutation->outcomes, outcome);
        }
        outcome->mutant = mutant;
        if (outcome->fate != FATE_CAUGHT) {
            ARENA_PUSH(arena, trial.outcomes, outcome);
            ARENA_PUSH(arena, visit.mutants, mutant);
        }
    }
    return mutant_library_visit(&visit);
}

static Status run_mutation(Mutation *mutation)
{
    if (!read_tests(mutation))
        return STATUS_BAD_INPUT;
    Status status = check_tests(mutation);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; i < mutation->variants.count; i++)
        if (!try_mutants(mutation, &mutation->variants.items[i]))
            return STATUS_BAD_INPUT;
    score_sort(&mutation->outcomes);
    Buffer text = {0};
    if (options_given(mutation->arguments, "json"))
        score_append_json(&text, &mutation->outcomes, mutation->arguments->operands.items[0]);
    else
        score_append_text(&text, &mutation->outcomes);
    buffer_flush(&text, stdout);
    return score_count(&mutation->outcomes, FATE_UNDECIDED) > 0 ? STATUS_NO_VERDICT : STATUS_OK;
}

static Status run_mutate(const Arguments *arguments)
{
    Mutation mutation = {
        .arguments = arguments,
        .matching = {.max_instances = simulator_max_instances(arguments),
                     .max_states = options_number(arguments, "max-states", 0),
                     .max_bytes = options_number(arguments, "max-memory", DEFAULT_BYTES),
                     .milliseconds = options_number(arguments, "timeout", DEFAULT_MILLISECONDS),
                     .is_interrupted = simulator_is_interrupted}};
    simulator_is_interrupted(); // from here on, Ctrl-C lets us remove our files
    Status status = run_mutation(&mutation);
    for (size_t i = 0; i < mutation.variants.count; i++)
        mutant_library_close(&mutation.variants.items[i].unchanged);
    for (size_t i = 0; i < mutation.outcomes.count; i++)
        free(mutation.outcomes.items[i]->limit);
    table_free(&mutation.by_identity);
    arena_free(&mutation.arena);
    return status;
}

const Command mutate_command = {
    .usage = {.name = "mutate",
              .operands = "MODEL TEST|DIR...",
              .summary = "count the seeded faults that the tests catch",
              .details = "Makes one small change to the model at a time. A test catches it if no\n"
                         "run of the changed model has the test's inputs and outputs.",
              .least_operands = 2,
              .most_operands = USAGE_ANY,
              .options = {options, simulator_options, command_model_options}},
    .run = run_mutate};
