#include "results/mutate/trial.h"

// A step that must fault shows nothing.
void trial_add_test(Arena *arena, Trial *trial, const Test *test)
{
    if (test->violation == VIOLATION_FAULT && test->last_step == 0)
        return;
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
    part.last_step -= test->violation == VIOLATION_FAULT;
    ARENA_PUSH(arena, trial->tests, part);
}

void trial_judge(void *trial, size_t index, const dstm_model *compiled)
{
    const Trial *self = trial;
    MutantOutcome *outcome = self->outcomes.items[index];
    for (size_t i = 0; i < self->tests.count && outcome->fate != FATE_CAUGHT; i++) {
        const Test *test = &self->tests.items[i];
        Arena arena = {0};
        Result result = {.verdict = VERDICT_INCONCLUSIVE, .reason = "interrupted"};
        if (compiled && !self->options->is_interrupted())
            result = match_test(&arena, compiled, test, self->options);
        if (result.verdict == VERDICT_FAIL)
            *outcome =
                (MutantOutcome){outcome->mutant, FATE_CAUGHT, test, result.step, outcome->limit};
        else if (result.verdict != VERDICT_PASS && outcome->fate == FATE_SURVIVED)
            *outcome = (MutantOutcome){outcome->mutant, FATE_UNDECIDED, test, result.step,
                                       memory_copy_text(result.reason)};
        arena_free(&arena);
    }
}
