#include "commands/observing.h"
#include "commands/simulator.h"
#include "conformance/drive_protocol.h"
#include "conformance/driven_program.h"
#include "support/limits.h"
#include "support/utf8.h"

#include <errno.h>
#include <stdlib.h>

enum { DEFAULT_MILLISECONDS = 10 * 1000, EXIT_MILLISECONDS = 1000, QUOTED_BYTES = 200 };

static const Option options[] = {{"timeout", OPTION_SECONDS, "TIME",
                                  .help = "fail a test when an answer takes longer (default 10s)"},
                                 {0}};

// One test against one process.
typedef struct {
    const Test *test;
    Process *process;
    Analysis *analysis;
    uint64_t milliseconds;
    Exchange exchange;
    uint64_t *taken_in; // by channel: the step in which it shows what the program sent
    Buffer request, answer, epilogue;
} Dialogue;

static void quote(Dialogue *dialogue, const char *what, const Buffer *line)
{
    int length = (int)strcspn(buffer_text(line), "\r\n");
    int shown = length < QUOTED_BYTES ? length : QUOTED_BYTES;
    while (shown > 0 && utf8_is_continuation(line->data[shown]))
        shown--;
    buffer_printf(&dialogue->epilogue, "%s: %.*s%s\n", what, shown, buffer_text(line),
                  shown < length ? "..." : "");
}

static void describe_reply(const Dialogue *dialogue, Reply reply, Buffer *reason)
{
    int signal_number = process_signal(dialogue->process);
    if (reply == REPLY_ENDED && signal_number != 0)
        buffer_printf(reason, "the program crashed (signal %d, %s)", signal_number,
                      strsignal(signal_number));
    else if (reply == REPLY_ENDED)
        buffer_printf(reason, "the program exited with status %d before it answered",
                      process_status(dialogue->process));
    else if (reply == REPLY_CLOSED)
        buffer_append(reason, "the program closed its standard output before it answered");
    else if (reply == REPLY_TIMEOUT)
        buffer_printf(reason,
                      "the program gave no answer within %g s; it must end each with a newline "
                      "and flush it",
                      (double)dialogue->milliseconds / 1000);
    else if (reply == REPLY_TOO_LONG)
        buffer_append(reason, "the program printed more than 1 MiB for one step");
    else if (reply == REPLY_LINE)
        buffer_append(reason, "the program printed more lines than it was asked for");
    else
        buffer_append(reason, "interrupted");
}

static void stop(Dialogue *dialogue, Reply reply)
{
    Buffer reason = {0};
    describe_reply(dialogue, reply, &reason);
    analysis_stop(dialogue->analysis,
                  reply == REPLY_INTERRUPTED ? VERDICT_INCONCLUSIVE : VERDICT_FAIL,
                  dialogue->exchange.step, reason.data);
    buffer_free(&reason);
}

// A system that went another way than the test may have filled a channel that the test would.
static void prepare_request(Dialogue *dialogue, uint64_t number)
{
    Exchange *exchange = &dialogue->exchange;
    TestStep step = test_step(dialogue->test, number);
    exchange->step = number;
    exchange->messages.count = 0;
    arena_free(&exchange->arena);
    for (const TestMessage *input = step.inputs; step.input_count-- > 0; input++) {
        if (dialogue->taken_in[input->channel] != number)
            ARRAY_PUSH(
                exchange->messages,
                (LogMessage){.channel = input->channel, .is_input = true, .values = input->cells});
    }
    buffer_clear(&dialogue->request);
    protocol_write_request(&dialogue->request, exchange, dialogue->test);
}

static bool get_answer(Dialogue *dialogue)
{
    Reply reply = process_ask(dialogue->process, &dialogue->request, dialogue->milliseconds,
                              &dialogue->answer);
    if (reply != REPLY_LINE) {
        stop(dialogue, reply);
        quote(dialogue, "the request", &dialogue->request);
        return false;
    }
    Buffer reason = {0};
    buffer_append(&reason, "the program's answer makes no sense: ");
    bool is_good = protocol_read_answer(&dialogue->exchange, &dialogue->answer, &reason);
    if (!is_good) {
        analysis_stop(dialogue->analysis, VERDICT_FAIL, dialogue->exchange.step, reason.data);
        quote(dialogue, "the request", &dialogue->request);
        quote(dialogue, "the answer", &dialogue->answer);
    }
    buffer_free(&reason);
    return is_good;
}

static bool make_step(Dialogue *dialogue, uint64_t number)
{
    const Exchange *exchange = &dialogue->exchange;
    prepare_request(dialogue, number);
    if (!get_answer(dialogue))
        return false;
    LogStep step = {
        .step = number, .messages = exchange->messages.items, .count = exchange->messages.count};
    for (size_t i = 0; i < step.count; i++) {
        if (!step.messages[i].is_input)
            dialogue->taken_in[step.messages[i].channel] = number + 1;
    }
    return analysis_step(dialogue->analysis, &step);
}

// A line too many means that answers may have been taken for the wrong steps.
static bool take_leave(Dialogue *dialogue)
{
    Reply reply = process_ask(dialogue->process, NULL, EXIT_MILLISECONDS, &dialogue->answer);
    bool is_orderly = reply == REPLY_ENDED ? process_signal(dialogue->process) == 0
                                           : reply == REPLY_TIMEOUT || reply == REPLY_CLOSED;
    if (!is_orderly)
        stop(dialogue, reply);
    if (reply == REPLY_LINE)
        quote(dialogue, "after its last answer", &dialogue->answer);
    else if (is_orderly && reply != REPLY_ENDED)
        buffer_append(&dialogue->epilogue, "the program was killed, as it outlived its input\n");
    else if (is_orderly && process_status(dialogue->process) != 0)
        buffer_printf(&dialogue->epilogue,
                      "the program exited with status %d after its last answer\n",
                      process_status(dialogue->process));
    return is_orderly;
}

static void converse(Dialogue *dialogue)
{
    bool goes_on = true;
    for (uint64_t step = 0; goes_on && step <= dialogue->test->last_step; step++)
        goes_on = make_step(dialogue, step);
    bool is_clean = goes_on && take_leave(dialogue) && dialogue->epilogue.length == 0;
    size_t length = dialogue->epilogue.length;
    process_free(dialogue->process, &dialogue->epilogue);
    if (is_clean)
        buffer_truncate(&dialogue->epilogue, length);
}

static Result judge(Judging *judging, Arena *arena, const Test *test)
{
    char *const *program = judging->arguments->program;
    Dialogue dialogue = {.test = test,
                         .process = process_start(program, simulator_is_interrupted),
                         .milliseconds =
                             options_number(judging->arguments, "timeout", DEFAULT_MILLISECONDS),
                         .exchange.names = judging->context};
    if (!dialogue.process)
        return (Result){
            .name = test->name,
            .file = test->path,
            .model = judging->model->name,
            .verdict = VERDICT_ERROR,
            .reason = arena_printf(arena, "cannot run '%s': %s", program[0], strerror(errno))};
    if (test->last_step > LIMIT_STEP_GAP)
        diagnostics_warning(&(Diagnostics){0}, NOWHERE,
                            "'%s' will take long: the program is asked in each of its %" PRIu64
                            " steps",
                            test->name, test->last_step);
    AnalysisOptions setup = observing_setup(judging, test);
    setup.name = test->name;
    setup.file = test->path;
    setup.budget.is_interrupted = simulator_is_interrupted;
    dialogue.analysis = observing_begin(judging, &setup);
    dialogue.taken_in = ARENA_ARRAY(arena, uint64_t, judging->model->channel_count);
    converse(&dialogue);
    Result result =
        observing_end(judging, dialogue.analysis, test, arena, buffer_text(&dialogue.epilogue));
    free(dialogue.exchange.messages.items);
    arena_free(&dialogue.exchange.arena);
    buffer_free(&dialogue.request);
    buffer_free(&dialogue.answer);
    buffer_free(&dialogue.epilogue);
    return result;
}

static Status run_drive(const dstm_model *model, const Arguments *arguments)
{
    Judging judging;
    if (!judging_open(&judging, model, arguments))
        return STATUS_BAD_INPUT;
    judging.context = names_new(model);
    judging_judge_tests(&judging, judge);
    names_free(judging.context);
    return judging_close(&judging);
}

const SimulatorCommand drive_command = {
    .usage = {.name = "drive",
              .operands = "TEST|DIR...",
              .summary = "run tests against a live system",
              .details = "Each test starts PROGRAM afresh. In every step from 0 it reads a line\n"
                         "    {\"step\": 1, \"inputs\": {\"request\": \"Request<L1, 80>\"}}\n"
                         "from its standard input, and answers on its standard output with\n"
                         "    {\"step\": 1, \"outputs\": {\"answer\": \"accepted\"}}",
              .least_operands = 1,
              .most_operands = USAGE_ANY,
              .takes_program = true,
              .options = {options, observing_options, results_options, simulator_history_options,
                          simulator_options}},
    .run = run_drive};
