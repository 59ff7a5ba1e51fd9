// Leaping over idle steps must change nothing. The reference is the same model with a `wait` that
// never leaps, so that every step is run.
#include "conformance/analysis.h"
#include "conformance/match_test.h"
#include "formats/trace.h"
#include "formats/value_text.h"
#include "results/history/questions.h"
#include "search/random.h"
#include "search/random_run.h"
#include "search/run.h"
#include "support/compiled.h"
#include "support/sql.h"

#include <stdlib.h>

#define CLOCKS "tests/waiting/clocks.yaml"
#define HEADER "step,channel,direction,message\n"

enum { INSTANCES = 10, STEPS = 400, DAY = 8640000 };
static const char *const semantics[] = {"token", "maximal", "interleaving"};

static uint64_t never_wait(dstm_run *run, uint64_t most)
{
    (void)run, (void)most;
    return 0;
}

static const dstm_model *without_leaps(const dstm_model *model)
{
    dstm_model *copy = ARENA_NEW(&harness_arena, dstm_model);
    *copy = *model;
    copy->wait = never_wait;
    return copy;
}

static const dstm_model *clocks(size_t index)
{
    const dstm_model *model = compiled_model(CLOCKS, semantics[index]);
    CU_ASSERT_FATAL(model != NULL);
    return model;
}

static const char *keep(Buffer *buffer)
{
    const char *text = arena_text(&harness_arena, buffer_text(buffer));
    buffer_free(buffer);
    return text;
}

typedef struct {
    const char *trace, *test;
    const char **variables; // by step: their values, in the order of the history
    uint64_t last_step;
} Stepped;

static const char *list_values(const dstm_model *model, const dstm_state *state)
{
    Buffer text = {0};
    for (uint32_t i = 0; i < model->variable_cells; i++)
        buffer_printf(&text, "%d ", state->cells[i]);
    for (uint32_t slot = 1; slot < state->instance_count; slot++)
        buffer_printf(&text, "%d ", dstm_cells_of(dstm_instance_at(model, state, slot))[0]);
    return keep(&text);
}

// A random run, step by step. It also goes to stepped.csv and stepped.db.
static Stepped step_through(const dstm_model *model, uint64_t seed, uint64_t steps,
                            bool ends_if_violated)
{
    dstm_run *run = run_new(model, INSTANCES);
    RandomRun *random_run = random_run_new(run, seed, true);
    Recorder *recorder = recorder_new(run);
    LogWriter *log = log_writer_open(scratch_path("stepped.csv"), model);
    History *history = history_open(scratch_path("stepped.db"));
    history_begin(history, &(HistoryRun){.model = model, .command = "run"});
    Stepped stepped = {.variables = ARENA_ARRAY(&harness_arena, const char *, steps + 1)};
    TestWriter test = {0};
    Trace trace = {0};
    Buffer text = {0};
    writer_begin(&test.text, model, &(TestHeader){.name = "random"});
    uint32_t violated = DSTM_NONE;
    for (uint64_t step = 0; step <= steps && (violated == DSTM_NONE || !ends_if_violated); step++) {
        recorder_begin(recorder, step);
        random_run_walk(random_run, 1, &violated);
        const StepRecord *record = recorder_end(recorder);
        trace_add(&trace, &text, model, record);
        writer_add_step(&test, model, record);
        log_writer_add(log, record);
        history_add_step(history, record);
        stepped.variables[stepped.last_step = step] = list_values(model, run->state);
    }
    trace_flush(&trace, &text, model);
    writer_flush(&test);
    stepped.trace = keep(&text);
    stepped.test = keep(&test.text);
    history_finish(history, &(HistoryOutcome){HISTORY_COMPLETED, .last_step = stepped.last_step});
    CU_ASSERT(history_close(history) && log_writer_commit(log));
    recorder_free(recorder);
    random_run_free(random_run);
    free(run);
    return stepped;
}

static Execution simulate(size_t index, const char *command, const char *rest)
{
    return SHELL("dstm %s $TOP/" CLOCKS " --semantics %s %s", command, semantics[index], rest);
}

TEST(a_run_is_the_same_as_step_by_step)
{
    const char *events = "SELECT * FROM timeline";
    for (size_t i = 0; i < COUNT_OF(semantics); i++) {
        const dstm_model *model = clocks(i);
        for (unsigned seed = 1; seed <= 6; seed++) {
            harness_context(FORMAT("%s, seed %u", semantics[i], seed));
            Stepped stepped = step_through(model, seed, STEPS, true);
            const char *options = FORMAT("--seed %u --steps %d", seed, STEPS);
            Execution run = simulate(i, "run", FORMAT("%s --log run.csv --db run.db", options));
            ASSERT_CONTAINS(run.out, FORMAT("seed %u\n%s%s", seed, stepped.trace,
                                            stepped.last_step < STEPS ? "stopped" : "ran"));
            ASSERT_CONTAINS(run.out, ": nothing fires (");
            ASSERT_TEXT(file_text(scratch_path("run.csv")), file_text(scratch_path("stepped.csv")));
            ASSERT_TEXT(sql_rows("run.db", events), sql_rows("stepped.db", events));
            Execution quiet = simulate(i, "run", FORMAT("%s --quiet", options));
            ASSERT_CONTAINS(run.out, strchr(quiet.out, '\n'));
        }
    }
}

// Leaves steps out, loosens them, takes inputs away, and asks for a timer's value during a wait.
static const Test *damage(const dstm_model *model, const char *text, Random *random)
{
    Arena *arena = &harness_arena;
    Test *test = ARENA_NEW(arena, Test);
    const Test *whole =
        test_read(arena, model, scratch_write("test.yaml", text), false, &(Diagnostics){0});
    CU_ASSERT_FATAL(whole != NULL);
    TestStep *steps = ARENA_ARRAY(arena, TestStep, whole->step_count);
    *test = *whole;
    test->steps = steps;
    test->step_count = 0;
    bool is_loose = random_below(random, 2);
    for (size_t i = 0; i < whole->step_count; i++) {
        TestStep step = whole->steps[i];
        if (is_loose) {
            step.fire = FIRE_UNCHECKED;
            step.firing_count = step.transitions.count = 0;
        }
        if (step.repeats > 0 && random_below(random, 25) == 0) {
            TestValue *value = ARENA_NEW(arena, TestValue);
            *value = (TestValue){&model->globals[0], 0, (dstm_value)random_below(random, 2) * 18};
            step.values = value;
            step.value_count = 1;
        }
        if (random_below(random, 100) == 0)
            step.input_count = 0;
        if (step.input_count > 0 || i + 1 == whole->step_count || random_below(random, 4) > 0)
            steps[test->step_count++] = step;
    }
    return test;
}

static const char *describe(Result result)
{
    Buffer text = {0};
    buffer_printf(&text, "%d %d in %d: %s\n%s%s\n", (int)result.verdict, result.is_unproved,
                  (int)result.step, result.reason ? result.reason : "",
                  result.details ? result.details : "", result.members ? result.members : "");
    for (size_t i = 0; i < result.breaches.count; i++)
        buffer_printf(&text, "invariant %d in %d, %d\n", (int)result.breaches.items[i].invariant,
                      (int)result.breaches.items[i].step, result.breaches.items[i].is_certain);
    return keep(&text);
}

typedef struct {
    Trace trace;
    Buffer text;
    uint64_t leapt;
} Heard;

static void hear(void *context, dstm_run *run, const StepRecord *record)
{
    Heard *heard = context;
    trace_add(&heard->trace, &heard->text, run->model, record);
    heard->leapt += record->leapt;
}

static const char *replayed(const dstm_model *model, const Test *test, uint64_t *leapt)
{
    Heard heard = {0};
    Result result = match_test(&harness_arena, model, test,
                               &(MatchOptions){INSTANCES, .listener = hear, .context = &heard});
    trace_flush(&heard.trace, &heard.text, model);
    *leapt += heard.leapt;
    // Out of room, the search goes breadth first, which settles the tests without `fire`.
    Result cut =
        match_test(&harness_arena, model, test, &(MatchOptions){INSTANCES, .max_states = 12});
    CU_ASSERT(cut.verdict == VERDICT_INCONCLUSIVE ||
              (cut.verdict == result.verdict && cut.step == result.step));
    return FORMAT("%s%s", describe(result), keep(&heard.text));
}

// stepped.csv, without the first messages from step `lost` on.
static const char *analyzed(const dstm_model *model, const Test *test, uint64_t lost,
                            uint64_t *leapt)
{
    Names *names = names_new(model);
    Diagnostics diagnostics = {0};
    LogReader *log =
        log_reader_open(scratch_path("stepped.csv"), names, (LogWatch){0}, &diagnostics);
    Analysis *analysis =
        analysis_new(model, &(AnalysisOptions){"log", "log", test,
                                               .budget = {INSTANCES, 100000, 1 << 30, 0, NULL}});
    LogStep step;
    while (log_reader_next(log, &step) == LOG_STEP) {
        if (step.step >= lost && step.count > 0) {
            step.count = 0;
            lost = UINT64_MAX;
        }
        if (!analysis_step(analysis, &step))
            break;
        uint64_t count = analysis_skip(analysis, log_reader_silence(log));
        log_reader_skip(log, count);
        *leapt += count;
    }
    const char *text = describe(analysis_finish(analysis, &harness_arena, &(uint64_t){0}));
    log_reader_close(log);
    names_free(names);
    return text;
}

TEST(verdicts_are_the_same_as_step_by_step)
{
    unsigned passes = 0, failures = 0, breaches = 0;
    uint64_t leapt[3] = {0};
    for (size_t i = 0; i < COUNT_OF(semantics); i++) {
        const dstm_model *model = clocks(i), *slow = without_leaps(model);
        for (unsigned seed = 1; seed <= (harness_wide() ? 300 : 30); seed++) {
            harness_context(FORMAT("%s, seed %u", semantics[i], seed));
            Random random = {seed};
            const Test *test = damage(model, step_through(model, seed, STEPS, false).test, &random);
            const char *verdict = replayed(slow, test, &leapt[2]);
            ASSERT_TEXT(replayed(model, test, &leapt[0]), verdict);
            passes += verdict[0] == '0' + VERDICT_PASS;
            failures += verdict[0] == '0' + VERDICT_FAIL;
            breaches += strstr(verdict, "invariant 0") != NULL;

            uint64_t lost = random_below(&random, 3 * STEPS);
            ASSERT_TEXT(analyzed(model, NULL, lost, &leapt[1]),
                        analyzed(slow, NULL, lost, &leapt[2]));
            ASSERT_TEXT(analyzed(model, test, lost, &leapt[1]),
                        analyzed(slow, test, lost, &leapt[2]));
        }
    }
    harness_context(FORMAT("%u pass, %u fail, %u violate", passes, failures, breaches));
    CU_ASSERT(passes > 10 && failures > 10 && breaches > 10);
    CU_ASSERT(leapt[0] > 5000 && leapt[1] > 5000 && leapt[2] == 0);
}

TEST(the_history_knows_every_timer_at_every_step)
{
    enum { LONG_RUN = 80000 }; // has snapshots
    for (size_t i = 0; i < COUNT_OF(semantics); i++) {
        Stepped stepped = step_through(clocks(i), 1, LONG_RUN, false);
        int64_t snapshot = sql_number(
            "stepped.db", FORMAT("SELECT min(step) FROM raw_snapshot WHERE run_id = %zu", i + 1));
        CU_ASSERT_FATAL(snapshot > 200 && snapshot < LONG_RUN - 100);
        Database *database = database_open(scratch_path("stepped.db"), DATABASE_READ);
        StoredRun run;
        CU_ASSERT_FATAL(questions_find_run(database, NULL, &run));
        for (int64_t step = 0; step < snapshot + 100;
             step = step == 200 ? snapshot - 1 : step + 1) {
            harness_context(FORMAT("%s, step %d", semantics[i], (int)step));
            Buffer text = {0};
            sqlite3_stmt *row = questions_variables(
                database, &(Selection){.run = &run, .has_last_step = true, .last_step = step});
            while (database_next(database, row))
                buffer_printf(&text, "%s ", database_text(row, 3));
            if (!ASSERT_TEXT(keep(&text), stepped.variables[step]))
                break;
        }
        CU_ASSERT(database_close(database));
    }
}

// `go` comes in step 1. Under interleaving that step takes no time.
static int day_over(size_t index)
{
    return 1 + DAY + (index == 2);
}

static const char *day_test(const char *by_age, int idle)
{
    return FORMAT("dstm-test: 1\nsteps:\n  - inputs: {go: %s}\n"
                  "  - {repeat: %d, fire: [], outputs: {}}\n  - outputs: {alarm: %s}\n",
                  by_age, idle, by_age);
}

// No search could hold a day's steps in 20 states.
TEST(a_day_passes_in_a_few_leaps)
{
    for (size_t i = 0; i < COUNT_OF(semantics); i++) {
        harness_context(semantics[i]);
        int end = day_over(i), noon = end - DAY / 2 - 1;
        scratch_write("age.yaml", day_test("true", end - 2));
        scratch_write("timer.yaml", day_test("false", end - 2));
        scratch_write("late.yaml", day_test("true", end));
        Execution replay = simulate(i, "replay", "age.yaml timer.yaml --max-states 20 --db h.db");
        ASSERT_CONTAINS(replay.out, "2 passed");
        ASSERT_CONTAINS(replay.out, FORMAT("step %d", noon));
        ASSERT_CONTAINS(SHELL("dstm history h.db variables --step %d --csv", noon).out,
                        FORMAT(",day,%d\n", DAY / 2));
        ASSERT_CONTAINS(SHELL("dstm history h.db test").out,
                        FORMAT("  - step: 2\n    repeat: %d\n", end - 2));
        ASSERT_CONTAINS(simulate(i, "replay", "late.yaml --max-states 20 --json").out,
                        FORMAT("\"step\": %d", end));

        scratch_write("gap.yaml", FORMAT("{dstm-test: 1, steps: [inputs: {go: false}, "
                                         "{step: %d, outputs: {alarm: false}}]}",
                                         end));
        replay = simulate(i, "replay", "gap.yaml --max-states 2");
        ASSERT_CONTAINS(replay.out, "there was room to keep only");
        ASSERT_CONTAINS(replay.out, FORMAT("step %d", noon));

        scratch_write("in.csv",
                      FORMAT(HEADER "1,go,in,true\n%d,alarm,out,true\n%d,,,\n", end, 7 * DAY));
        Execution run = simulate(i, "run", "--inputs in.csv --log out.csv");
        ASSERT_CONTAINS(run.out, FORMAT("steps 2 to %d: nothing fires (%s)\nstep %d\n", end - 1,
                                        i == 2 ? "24h" : "23h 59min 59s 990ms", end));
        ASSERT_STATUS(simulate(i, "analyze", "in.csv out.csv --test age.yaml --certain"), 0);
        scratch_write("mute.csv", FORMAT(HEADER "1,go,in,true\n%d,,,\n", 7 * DAY));
        ASSERT_CONTAINS(simulate(i, "analyze", "mute.csv").out,
                        FORMAT("> step %d  no messages", end));
    }
    CU_ASSERT(sql_number("h.db", "SELECT count(*) FROM raw_event") < 100);
}

TEST(a_person_can_wait_and_go_back)
{
    scratch_write("commands", "send go true\nwait 1h\ntree\nundo 359998\nshow\nwait\nwait\nwait 5\n"
                              "save walk.yaml\n");
    Execution run = simulate(0, "run", "--interactive < commands");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "steps 2 to 360000: nothing fires (59min 59s 990ms)\n");
    ASSERT_CONTAINS(run.out, "Main#1 at by_age, age 360000 (1h) of 8640000 (24h)\n");
    ASSERT_CONTAINS(run.out, "back before step 3\n");
    ASSERT_CONTAINS(run.out, "beat = 4 (40ms)\n");
    ASSERT_CONTAINS(run.out, "> wait\nsteps 3 to 8640000: nothing fires (23h 59min 59s 980ms)\n"
                             "step 8640001\n  Main#1 Old");
    ASSERT_CONTAINS(run.out, "> wait\nnothing more will fire without an input\n");
    ASSERT_CONTAINS(run.out, "saved steps 0 to 8640006 ");
    ASSERT_STATUS(simulate(0, "replay", "walk.yaml"), 0);

    scratch_write("commands", "wait 15ms\nwait soon\nsend go false\nwait 24h\n");
    run = simulate(0, "run", "--interactive < commands");
    ASSERT_CONTAINS(run.err, "a whole number of periods of 10ms");
    ASSERT_CONTAINS(run.err, "or a duration in ms, s, min or h");
    ASSERT_CONTAINS(run.out, "steps 2 to 4320000: nothing fires");
    ASSERT_CONTAINS(run.out, "not_noon");
}
