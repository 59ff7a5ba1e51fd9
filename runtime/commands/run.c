// `run`: one run of the model, with random inputs, those of a log, or those that a person types.
#include "search/run.h"
#include "commands/interactive.h"
#include "commands/simulator.h"
#include "formats/value_text.h"
#include "search/random.h"
#include "search/random_run.h"
#include "support/limits.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    DEFAULT_STEPS = 100,
    // A batch of steps is long enough to hide its cost, and short enough to heed Ctrl-C.
    BATCH_STEPS = 4096,
    BATCH_WORK = 1 << 20
};

typedef struct {
    dstm_run *run;
    RandomRun *random_run; // NULL to take first choices
    Recorder *recorder;    // NULL if nobody wants the steps
    LogReader *inputs;     // NULL to draw them
    Diagnostics diagnostics;
    uint64_t last_step;
    bool ends_with_log, has_log_ended;
    bool has_fired; // in the last step, if there is no `random_run`
    RunReport report;
    RunEnd end;
} Runner;

// Short enough to type, and to survive JSON readers that have only doubles.
static uint64_t draw_seed(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    Random random = {((uint64_t)now.tv_sec << 30) + (uint64_t)now.tv_nsec};
    random.state ^= (uint64_t)getpid() << 40;
    return random_below(&random, 1000000000);
}

static void report_occupied(Runner *runner, const LogMessage *message, uint64_t step)
{
    Buffer channel = {0};
    text_channel(&channel, runner->run->model, message->channel);
    diagnostics_error(&runner->diagnostics, message->place,
                      "step %" PRIu64 " cannot have an input on the external channel '%s': the "
                      "model wrote it in step %" PRIu64 ", and that message is there",
                      step, buffer_text(&channel), step - 1);
    buffer_free(&channel);
}

// Returns false if the run ends here.
static bool put_inputs(Runner *runner)
{
    LogStep step;
    LogResult result = log_reader_next(runner->inputs, &step);
    runner->end.has_failed = result == LOG_ERROR;
    runner->has_log_ended = result == LOG_END;
    if (result != LOG_STEP)
        return result == LOG_END && !runner->ends_with_log;
    for (size_t i = 0; i < step.count; i++) {
        const LogMessage *message = &step.messages[i];
        size_t length = message_length(runner->run->model, message->channel, message->values);
        if (message->is_input &&
            !dstm_put(runner->run, message->channel, message->values, length)) {
            report_occupied(runner, message, step.step);
            runner->end.has_failed = true;
            return false;
        }
    }
    return true;
}

static uint64_t batch_size(const Runner *runner)
{
    if (runner->recorder || runner->inputs)
        return 1;
    uint64_t size = 1 + BATCH_WORK / ((uint64_t)runner->run->state->instance_count + 1);
    uint64_t left = runner->last_step + 1 - runner->end.step_count;
    if (size > BATCH_STEPS)
        size = BATCH_STEPS;
    return size < left ? size : left;
}

static void run_batch(Runner *runner)
{
    dstm_run *run = runner->run;
    RunEnd *end = &runner->end;
    if (runner->recorder)
        recorder_begin(runner->recorder, end->step_count);
    if (runner->random_run) {
        end->step_count += random_run_walk(runner->random_run, batch_size(runner), &end->violated);
    } else {
        uint64_t firings = run->firings;
        end->step_count++;
        if (dstm_step(run) == DSTM_OK)
            end->violated = run->model->violated(run, 0);
        runner->has_fired = run->firings != firings;
    }
    if (runner->recorder)
        end->has_failed = !run_report_step(&runner->report, recorder_end(runner->recorder));
}

// A model without time gains little from a short leap, which would change its trace, and what a
// seed draws for its later inputs.
static uint64_t longest_leap(const Runner *runner)
{
    uint64_t most = runner->last_step + 1 - runner->end.step_count;
    bool has_rows = runner->inputs && !runner->has_log_ended;
    if (has_rows && log_reader_silence(runner->inputs) < most)
        most = log_reader_silence(runner->inputs);
    bool would_show = runner->report.shows_trace || (has_rows && runner->random_run);
    return would_show && !model_has_time(runner->run->model) && most <= LIMIT_STEP_GAP ? 0 : most;
}

// Returns whether any steps were leapt over. It tries only after an idle step, so that a busy model
// is not asked twice.
static bool leap(Runner *runner)
{
    dstm_run *run = runner->run;
    RunEnd *end = &runner->end;
    uint64_t count = runner->has_fired ? 0 : longest_leap(runner);
    if (count == 0 || (runner->random_run && !random_run_may_wait(runner->random_run)))
        return false;
    if (runner->recorder) {
        const StepRecord *record = recorder_wait(runner->recorder, end->step_count, count);
        count = record ? record->leapt + 1 : 0;
        end->has_failed = record && !run_report_step(&runner->report, record);
    } else {
        count = run->model->wait(run, count);
    }
    if (count == 0)
        return false;
    if (runner->inputs)
        log_reader_skip(runner->inputs, count);
    end->step_count += count;
    end->violated = run->model->violated(run, 0);
    return true;
}

static bool goes_on(Runner *runner)
{
    RunEnd *end = &runner->end;
    if (end->has_failed || end->violated != DSTM_NONE || runner->run->fault.cause != DSTM_OK ||
        end->step_count > runner->last_step)
        return false;
    end->is_interrupted = simulator_is_interrupted();
    return !end->is_interrupted;
}

static Status run_to_the_end(Runner *runner, const Arguments *arguments, Seed seed)
{
    if (!run_report_begin(&runner->report, runner->run->model, arguments, seed))
        return STATUS_BAD_INPUT;
    if (seed.has_seed)
        runner->random_run = random_run_new(runner->run, seed.seed, !runner->inputs);
    if (run_report_wants_steps(&runner->report))
        runner->recorder = recorder_new(runner->run);
    while (goes_on(runner)) {
        if (leap(runner))
            continue;
        if (runner->inputs && !put_inputs(runner))
            break;
        run_batch(runner);
    }
    recorder_free(runner->recorder);
    if (runner->random_run)
        random_run_free(runner->random_run);
    return run_report_finish(&runner->report, runner->run, runner->end);
}

static Status run_from_log(Runner *runner, const Arguments *arguments, Seed seed)
{
    Status status = STATUS_BAD_INPUT;
    Names *names = names_new(runner->run->model);
    runner->ends_with_log = !options_given(arguments, "steps");
    runner->last_step = options_number(arguments, "steps", INT64_MAX);
    runner->inputs = log_reader_open(options_text(arguments, "inputs"), names, (LogWatch){0},
                                     &runner->diagnostics);
    if (runner->inputs && log_reader_is_empty(runner->inputs))
        diagnostics_warning(&runner->diagnostics, NOWHERE, "the log has no rows, and so no inputs");
    if (runner->inputs)
        status = run_to_the_end(runner, arguments, seed);
    log_reader_close(runner->inputs);
    names_free(names);
    return status;
}

static Status run_interactively(dstm_run *run, const Arguments *arguments, Seed seed)
{
    static const char *const excluded[] = {"inputs", "steps", "json"};
    for (size_t i = 0; i < COUNT_OF(excluded); i++) {
        if (options_given(arguments, excluded[i])) {
            diagnostics_fail("--interactive does not go with --%s", excluded[i]);
            return STATUS_BAD_INPUT;
        }
    }
    RunReport report;
    if (!run_report_begin(&report, run->model, arguments, seed))
        return STATUS_BAD_INPUT;
    return interactive_run(run, &report);
}

static Status run(const dstm_model *model, const Arguments *arguments)
{
    Runner runner = {.run = run_new(model, simulator_max_instances(arguments)),
                     .last_step = options_number(arguments, "steps", DEFAULT_STEPS),
                     .end.violated = DSTM_NONE};
    Seed seed = {options_given(arguments, "seed"), options_number(arguments, "seed", draw_seed())};
    Status status = STATUS_OK;
    if (options_given(arguments, "interactive"))
        status = run_interactively(runner.run, arguments, seed);
    else if (options_given(arguments, "inputs"))
        status = run_from_log(&runner, arguments, seed);
    else
        status = run_to_the_end(&runner, arguments, (Seed){true, seed.seed});
    free(runner.run);
    return status;
}

static const Option run_options[] = {
    {"steps", OPTION_NUMBER, "N", "run step 0 and N more (default: 100, or those of --inputs)",
     .most = INT64_MAX},
    {"seed", OPTION_NUMBER, "S", .help = "draw inputs and choices from this seed"},
    {"inputs", OPTION_TEXT, "LOG",
     .help = "take the inputs from a system log; - is standard input"},
    {"interactive", OPTION_FLAG, .help = "send messages, pick choices and undo steps by hand"},
    {"log", OPTION_TEXT, "FILE",
     .help = "write a system log: CSV, or JSON Lines if FILE is *.jsonl"},
    {"quiet", OPTION_FLAG, .help = "print no trace, only the seed and the result"},
    {0},
};

const SimulatorCommand run_command = {
    .usage =
        {.name = "run",
         .summary = "simulate the model and print a trace",
         .details =
             "Inputs and choices are drawn at random; the seed is printed, and repeats the run.\n"
             "With --inputs or --interactive and no --seed, every choice is the first.\n"
             "A fault or a violated invariant ends the run with status 1; the instance limit\n"
             "or Ctrl-C, with status 3.",
         .options = {run_options, simulator_history_options, simulator_options}},
    .run = run,
};
