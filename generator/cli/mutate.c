#include "cli/batches.h"
#include "cli/command.h"
#include "cli/simulator.h"
#include "mutate/score.h"
#include "support/table.h"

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

typedef struct {
    Arena arena;
    const Arguments *arguments;
    MatchOptions matching;
    ARRAY(Trial) trials;
    Outcomes outcomes;
    Table by_identity;
} Campaign;

// NULL after an error.
static Trial *trial_for(Campaign *campaign, const Model *model)
{
    for (size_t i = 0; i < campaign->trials.count; i++)
        if (strcmp(campaign->trials.items[i].model->variant, model->variant) == 0)
            return &campaign->trials.items[i];
    ARENA_PUSH(&campaign->arena, campaign->trials, (Trial){.model = model});
    Trial *trial = &campaign->trials.items[campaign->trials.count - 1];
    return library_open(&campaign->arena, model, &trial->unchanged, 1) ? trial : NULL;
}

static bool read_tests(Campaign *campaign)
{
    Arena *arena = &campaign->arena;
    Batches batches = {0};
    if (!batches_plan(arena, campaign->arguments, &batches))
        return false;
    Diagnostics diagnostics = {0};
    for (size_t i = 0; i < batches.count; i++) {
        const Batch *batch = &batches.items[i];
        Trial *trial = batch->model ? trial_for(campaign, batch->model) : NULL;
        if (!trial)
            return false;
        bool as_built = batch->as_built || options_given(campaign->arguments, "as-built");
        for (size_t k = 0; k < batch->operands.count; k++)
            ARENA_PUSH(arena, trial->tests,
                       test_read(arena, trial->unchanged.select(0), batch->operands.items[k],
                                 as_built, &diagnostics));
    }
    return diagnostics.errors == 0;
}

// A test that does not pass anyway would seem to catch every mutant.
static Status check_tests(Campaign *campaign)
{
    Results rejected = {.command = "mutate",
                        .is_quiet = options_given(campaign->arguments, "json")};
    for (size_t i = 0; i < campaign->trials.count; i++) {
        const Trial *trial = &campaign->trials.items[i];
        for (size_t k = 0; k < trial->tests.count; k++) {
            Result result = match_test(&campaign->arena, trial->unchanged.select(0),
                                       trial->tests.items[k], &campaign->matching);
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
        fputs(buffer_text(&json), stdout);
        fflush(stdout);
        buffer_free(&json);
        diagnostics_fail("no mutant was tried: every test must first pass on the unchanged model");
    }
    results_free(&rejected);
    return status;
}

// A mutant that the tests for other constants have caught needs no second try.
static bool try_mutants(Campaign *campaign, const Trial *trial)
{
    Arena *arena = &campaign->arena;
    Mutants mutants = mutants_list(arena, trial->model);
    Outcomes open = {0};
    for (size_t i = 0; i < mutants.count; i++) {
        const Mutant *mutant = &mutants.items[i];
        Outcome *outcome = table_get(&campaign->by_identity, mutant->identity);
        if (!outcome) {
            outcome = ARENA_NEW(arena, Outcome);
            table_put(&campaign->by_identity, mutant->identity, outcome);
            ARENA_PUSH(arena, campaign->outcomes, outcome);
        }
        outcome->mutant = mutant;
        if (outcome->fate != FATE_CAUGHT)
            ARENA_PUSH(arena, open, outcome);
    }
    return trial_run(arena, trial, open.items, open.count, &campaign->matching);
}

static Status run_campaign(Campaign *campaign)
{
    if (!read_tests(campaign))
        return STATUS_BAD_INPUT;
    Status status = check_tests(campaign);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; i < campaign->trials.count; i++)
        if (!try_mutants(campaign, &campaign->trials.items[i]))
            return STATUS_BAD_INPUT;
    score_sort(&campaign->outcomes);
    Buffer text = {0};
    const char *path = campaign->arguments->operands.items[0];
    if (options_given(campaign->arguments, "json"))
        score_append_json(&text, &campaign->outcomes, path);
    else
        score_append_text(&text, &campaign->outcomes, path);
    fputs(buffer_text(&text), stdout);
    buffer_free(&text);
    return score_count(&campaign->outcomes, FATE_UNDECIDED) > 0 ? STATUS_NO_VERDICT : STATUS_OK;
}

static Status run_mutate(const Arguments *arguments)
{
    Campaign campaign = {
        .arguments = arguments,
        .matching = {.max_instances = simulator_max_instances(arguments),
                     .max_states = options_number(arguments, "max-states", 0),
                     .max_bytes = options_number(arguments, "max-memory", DEFAULT_BYTES),
                     .milliseconds = options_number(arguments, "timeout", DEFAULT_MILLISECONDS),
                     .is_interrupted = simulator_is_interrupted}};
    simulator_is_interrupted(); // from here on, Ctrl-C lets us remove our files
    Status status = run_campaign(&campaign);
    for (size_t i = 0; i < campaign.trials.count; i++)
        library_close(&campaign.trials.items[i].unchanged);
    table_free(&campaign.by_identity);
    arena_free(&campaign.arena);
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
