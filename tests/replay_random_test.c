// Turns random runs into tests, weakens and damages them, and compares each verdict with that of a
// search which tries every choice and skips nothing.
#include "conformance/expectations.h"
#include "conformance/match_breadth_first.h"
#include "conformance/match_test.h"
#include "formats/fire_entries.h"
#include "formats/value_text.h"
#include "search/odometer.h"
#include "search/random.h"
#include "search/random_run.h"
#include "search/run.h"
#include "search/store.h"
#include "support/compiled.h"

#include <ctype.h>
#include <stdlib.h>

enum { INSTANCES = 200, STEPS = 7, MOST_TRIES = 20000, TOO_LARGE = -2, PASSES = -1 };

static void write_random_run(Buffer *text, const dstm_model *model, Random *random)
{
    dstm_run *run = run_new(model, INSTANCES);
    RandomRun *random_run = random_run_new(run, random_next(random), true);
    Recorder *recorder = recorder_new(run);
    TestWriter steps = {0};
    for (uint64_t step = 0; step <= STEPS && run->fault.cause == DSTM_OK; step++) {
        recorder_begin(recorder, step);
        random_run_walk(random_run, 1, &(uint32_t){0});
        writer_add_step(&steps, model, recorder_end(recorder));
    }
    uint32_t goal = random_below(random, model->transition_count);
    char *culprit = run->fault.cause == DSTM_OK ? NULL : writer_fault_name(model, &run->fault);
    writer_begin(text, model,
                 &(TestHeader){.name = "random",
                               .covers = {random_below(random, 4) == 0, &goal},
                               .violation = culprit ? VIOLATION_FAULT : VIOLATION_NONE,
                               .violation_name = culprit});
    writer_finish(&steps, "random");
    buffer_append(text, steps.text.data);
    free(culprit);
    buffer_free(&steps.text);
    recorder_free(recorder);
    random_run_free(random_run);
    free(run);
}

typedef enum { NUMBERED, NUMBERLESS, UNORDERED, AT_LEAST, NO_FIRE, STYLES } Style;

static void add_entry(Buffer *text, const char *line, Style style, Random *random)
{
    for (; *line; line++) {
        if (*line == '#' && style != NUMBERED)
            line += strspn(line + 1, "0123456789");
        else if (isdigit((unsigned char)*line) && line[-1] == '#' && random_below(random, 60) == 0)
            buffer_append_char(text, (char)('1' + random_below(random, 9)));
        else
            buffer_append_char(text, *line);
    }
    buffer_append_char(text, '\n');
}

static bool is_entry(const char *line)
{
    return line && strncmp(line, "      - ", 8) == 0;
}

static void damage(Buffer *text, char *original, Random *random)
{
    static const char *const keys[] = {"fire", "fire", "fire-unordered", "fire-at-least"};
    ARRAY(const char *) lines = {0};
    for (char *line = strtok(original, "\n"); line; line = strtok(NULL, "\n"))
        ARRAY_PUSH(lines, line);
    ARRAY_PUSH(lines, NULL);
    Style style = NUMBERED;
    Style usual = (Style)random_below(random, STYLES);
    for (const char **line = lines.items; *line; line++) {
        if (is_entry(line[0]) && is_entry(line[1]) && random_below(random, 10) == 0) {
            const char *first = line[0];
            line[0] = line[1];
            line[1] = first;
        }
        if (strncmp(*line, "    fire:", 9) == 0) {
            style = random_below(random, 2) ? usual : (Style)random_below(random, STYLES);
            if (style != NO_FIRE)
                buffer_printf(text, "    %s%s\n", keys[style], *line + 8);
        } else if (strncmp(*line, "      ", 6) == 0 && random_below(random, 40) == 0) {
            continue;
        } else if (!is_entry(*line)) {
            buffer_printf(text, "%s\n", *line);
        } else if (style != NO_FIRE) {
            add_entry(text, *line, style, random);
        }
    }
    free((void *)lines.items);
}

static uint32_t count_takes(const StepRecord *record, uint32_t transition)
{
    uint32_t count = 0;
    for (size_t i = 0; i < record->count; i++)
        count +=
            record->entries[i].kind == RECORD_TAKE && record->entries[i].transition == transition;
    return count;
}

static bool is_as_entry(const FireEntry *fired, const TestFiring *entry)
{
    bool is_same =
        fired->count == entry->part_count && (!entry->number || entry->number == fired->instance);
    for (size_t i = 0; is_same && i < fired->count; i++) {
        const TestPart *part = &entry->parts[i];
        is_same = part->transition == fired->takes[i]->transition &&
                  (!part->activation || part->activation == fired->takes[i]->activation);
    }
    return is_same;
}

static bool fires_as_asked(const dstm_model *model, const StepRecord *record, const TestStep *step)
{
    bool is_same = true;
    for (uint32_t t = 0; step->fire != FIRE_UNCHECKED && t < model->transition_count; t++) {
        uint32_t wanted = 0;
        for (uint32_t i = 0; i < step->transitions.count; i++)
            wanted += step->transitions.items[i] == t;
        uint32_t count = count_takes(record, t);
        is_same &= count == wanted || (count > wanted && step->fire == FIRE_AT_LEAST);
    }
    if (!is_same || step->fire != FIRE_IN_ORDER)
        return is_same;
    FireList list = {0};
    fire_list_fill(&list, record);
    is_same = list.count == step->firing_count;
    for (size_t i = 0; is_same && i < list.count; i++)
        is_same = is_as_entry(&list.entries[i], &step->firings[i]);
    fire_list_free(&list);
    return is_same;
}

typedef struct {
    dstm_chooser chooser;
    Odometer odometer;
    dstm_run *run;
    Recorder *recorder;
    const Test *test;
    size_t tries;
} Oracle;

static uint32_t choose_each(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                            const dstm_option *options, uint32_t count)
{
    (void)run, (void)kind, (void)options;
    return (uint32_t)odometer_choose(&((Oracle *)chooser)->odometer, count);
}

// A word that says whether `covers` is met, then the state's very bytes.
static void keep_state(Store *store, const dstm_run *run, bool is_covered)
{
    size_t size = dstm_state_size(run->model, run->state->instance_count);
    uint64_t *words = memory_allocate(2 + size / 8, 8);
    words[0] = is_covered;
    memcpy(words + 1, run->state, size);
    store_add(store, (Packed){words, (uint32_t)(2 + size / 8)});
    free(words);
}

static void add_successors(Oracle *oracle, Packed from, const TestStep *step, Store *after)
{
    dstm_run *run = oracle->run;
    odometer_reset(&oracle->odometer);
    do {
        run_restore(run, (const dstm_state *)(from.words + 1));
        if (expect_put_inputs(run, step) != 0)
            return;
        recorder_begin(oracle->recorder, step->number);
        run->model->step(run);
        const StepRecord *record = recorder_end(oracle->recorder);
        if (run->fault.cause != DSTM_OK) {
            if (step->must_fault && run->fault.transition == step->culprit)
                keep_state(after, run, from.words[0]);
        } else if (!step->must_fault && fires_as_asked(run->model, record, step) &&
                   expect_differences(run, step, NULL) == 0) {
            keep_state(after, run,
                       from.words[0] || count_takes(record, oracle->test->covers.items[0]));
        }
    } while (++oracle->tries < MOST_TRIES && odometer_advance(&oracle->odometer));
}

// The step at which the test fails, PASSES or TOO_LARGE.
static int64_t ask_oracle(const dstm_model *model, const Test *test)
{
    Oracle oracle = {.chooser.choose = choose_each, .run = run_new(model, INSTANCES), .test = test};
    oracle.run->chooser = &oracle.chooser;
    oracle.recorder = recorder_new(oracle.run);
    Store *states = store_new(0);
    keep_state(states, oracle.run, test->covers.count == 0);
    uint64_t number = 0;
    for (; number <= test->last_step && store_count(states) > 0; number++) {
        TestStep step = test_step(test, number);
        Store *after = store_new(0);
        for (uint32_t i = 0; i < store_count(states) && oracle.tries < MOST_TRIES; i++)
            add_successors(&oracle, store_get(states, i), &step, after);
        store_free(states);
        states = after;
    }
    int64_t answer = (int64_t)number - 1;
    for (uint32_t i = 0; i < store_count(states); i++)
        answer = store_get(states, i).words[0] ? PASSES : answer;
    store_free(states);
    recorder_free(oracle.recorder);
    odometer_free(&oracle.odometer);
    free(oracle.run);
    return oracle.tries < MOST_TRIES ? answer : TOO_LARGE;
}

static void check_witness(void *test, dstm_run *run, const StepRecord *record)
{
    TestStep step = test_step(test, record->step);
    CU_ASSERT(step.must_fault == (record->fault.cause != DSTM_OK));
    CU_ASSERT(step.must_fault || (fires_as_asked(run->model, record, &step) &&
                                  expect_differences(run, &step, NULL) == 0));
}

// The loose reading must match at least the steps that the strict one does.
static void check_breadth_first(const dstm_model *model, const Test *test, uint64_t matched)
{
    TestStepper *test_stepper =
        test_stepper_new(model, (TestStepperOptions){.max_instances = INSTANCES, .is_loose = true});
    BreadthFirst *breadth_first = breadth_first_new(test_stepper);
    for (uint64_t number = 0; number < matched; number++) {
        TestStep step = test_step(test, number);
        if (!ASSERT_NUMBER(breadth_first_step(breadth_first, &step, UINT64_MAX), STEP_MATCHED))
            break;
    }
    breadth_first_free(breadth_first);
    test_stepper_free(test_stepper);
}

// Returns the oracle's answer.
static int64_t compare(const dstm_model *model, const char *text)
{
    Arena *arena = &harness_arena;
    Diagnostics diagnostics = {0};
    const Source *source = source_decode(arena, "random.yaml", text, strlen(text), &diagnostics);
    const Test *test =
        test_from_yaml(arena, model, yaml_parse(arena, source, &diagnostics), false, &diagnostics);
    CU_ASSERT_FATAL(test != NULL);
    int64_t expected = ask_oracle(model, test);
    if (expected == TOO_LARGE)
        return expected;
    MatchOptions options = {INSTANCES, .listener = check_witness, .context = (void *)test};
    Result result = match_test(arena, model, test, &options);
    ASSERT_NUMBER(result.verdict, expected == PASSES ? VERDICT_PASS : VERDICT_FAIL);
    if (expected != PASSES && ASSERT_NUMBER(result.step, expected))
        ASSERT_LACKS(result.reason, "no run matches");
    check_breadth_first(model, test, expected == PASSES ? test->last_step + 1 : (uint64_t)expected);

    options.max_states = STEPS;
    Result cut = match_test(arena, model, test, &options);
    CU_ASSERT(cut.verdict == VERDICT_INCONCLUSIVE ||
              (cut.verdict == result.verdict && cut.step == result.step));
    return expected;
}

static void compare_many(const char *path, const char *semantics, int rounds, int counts[2])
{
    const dstm_model *model = compiled_model(path, semantics);
    CU_ASSERT_FATAL(model != NULL);
    Random random = {1};
    for (int round = 0; round < rounds; round++) {
        Buffer run = {0};
        Buffer test = {0};
        write_random_run(&run, model, &random);
        damage(&test, run.data, &random);
        harness_context(FORMAT("%s\n%s", path, test.data));
        int64_t answer = compare(model, test.data);
        if (answer != TOO_LARGE)
            counts[answer == PASSES]++;
        buffer_free(&run);
        buffer_free(&test);
    }
}

// REPLAY_MODELS='tests/conformance/mixed/*.yaml' tries other models, under every semantics.
TEST(verdicts_agree_with_trying_every_choice)
{
    static const char *const semantics[] = {"token", "maximal", "interleaving"};
    const char *pattern = getenv("REPLAY_MODELS");
    int counts[2] = {0};
    for (const char *const *path = pattern ? files_matching(pattern)
                                           : files_sampled("tests/replay/*.yaml", 1);
         *path; path++) {
        for (size_t i = 0; i < COUNT_OF(semantics); i++)
            compare_many(*path, semantics[i], 200, counts);
    }
    harness_context(FORMAT("%d fail and %d pass", counts[0], counts[1]));
    CU_ASSERT(counts[0] > 100 && counts[1] > 100);
}
