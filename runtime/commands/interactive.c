#include "commands/interactive.h"

#include "commands/simulator.h"
#include "commands/steered_run.h"
#include "formats/test_writer.h"
#include "formats/trace.h"
#include "formats/value_parser.h"
#include "formats/value_text.h"
#include "support/limits.h"
#include "support/output.h"
#include "support/path.h"
#include "support/source.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_WAYS = 20, POLL_MILLISECONDS = 200, MOST_TIMELESS_STEPS = 10000 };

typedef struct {
    const dstm_model *model;
    Names *names;
    SteeredRun walk;
    Ways ways; // as last listed; empty once the walk changes
    bool draws_choices;
    Random random;
    LineReader *lines;
    Line line;
    Diagnostics diagnostics;
    Trace trace;
    Buffer out; // printed after each command
    bool has_quit;
    TestWriter test; // while one is saved
} Console;

static void flush(Console *console)
{
    buffer_flush(&console->out, stdout);
    fflush(stdout);
}

// `where` points into the command's line.
static Place place_of(const Console *console, const char *where)
{
    return line_reader_place(console->lines, (size_t)(where - console->line.text));
}

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

static bool can_go_on(Console *console)
{
    if (steered_run_is_over(&console->walk))
        diagnostics_error(&console->diagnostics, place_of(console, console->line.text),
                          "the run ended in step %" PRIu64 "; 'undo' goes back",
                          console->walk.step_count - 1);
    return !steered_run_is_over(&console->walk);
}

// Nothing reads as 1. Gives 0 after an error.
static size_t read_count(Console *console, const char *text, size_t most)
{
    char *end = NULL;
    unsigned long long count = *text ? strtoull(text, &end, 10) : 1;
    if ((!end || *skip_blanks(end) == '\0') && count >= 1 && count <= most)
        return (size_t)count;
    diagnostics_error(&console->diagnostics, place_of(console, text),
                      "expected a number from 1 to %zu", most);
    return 0;
}

static void append_enabled(Console *console)
{
    const dstm_model *model = console->model;
    Buffer *out = &console->out;
    dstm_run *trial = steered_run_look_ahead(&console->walk);
    size_t empty_length = out->length;
    for (uint32_t slot = 0; slot < trial->state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, trial->state, slot);
        uint32_t count = model->enabled(trial, slot);
        if (trial->fault.cause != DSTM_OK) {
            buffer_append(out, "  if asked, ");
            text_fault(out, model, console->walk.step_count, &trial->fault);
            buffer_append_char(out, '\n');
            trial->fault.cause = DSTM_OK;
            continue;
        }
        for (uint32_t i = 0; i < count; i++) {
            buffer_append(out, "  ");
            text_instance(out, model, model->vertices[instance->at].machine, instance->number);
            buffer_append_char(out, ' ');
            text_arrow(out, model, trial->offers[i].transition, trial->offers[i].combination);
            buffer_append_char(out, '\n');
        }
    }
    if (out->length == empty_length)
        buffer_append(out, "  nothing\n");
}

// After a fault there is no state to show.
static bool has_state(Console *console)
{
    return console->walk.run->fault.cause == DSTM_OK || can_go_on(console);
}

static void show_tree(Console *console, const char *rest)
{
    (void)rest;
    if (!has_state(console))
        return;
    buffer_append(&console->out, "control tree\n");
    trace_tree(&console->out, console->model, console->walk.run->state);
}

static void show_variables(Console *console, const char *rest)
{
    (void)rest;
    if (!has_state(console))
        return;
    buffer_append(&console->out, "variables and messages\n");
    trace_variables(&console->out, console->model, steered_run_look_ahead(&console->walk)->state);
}

static void show_enabled(Console *console, const char *rest)
{
    (void)rest;
    if (!can_go_on(console))
        return;
    buffer_printf(&console->out, "enabled as step %" PRIu64 " begins\n", console->walk.step_count);
    append_enabled(console);
}

static void show_all(Console *console, const char *rest)
{
    if (!has_state(console))
        return;
    show_tree(console, rest);
    show_variables(console, rest);
    if (!steered_run_is_over(&console->walk))
        show_enabled(console, rest);
}

static void show_inputs(Console *console, const char *rest)
{
    (void)rest;
    const dstm_model *model = console->model;
    for (uint32_t i = 0; i < model->group_count; i++) {
        const dstm_channel_group *group = &model->groups[i];
        dstm_channel_kind kind = model->channels[group->first].kind;
        if (kind != DSTM_INPUT && kind != DSTM_EXTERNAL)
            continue;
        buffer_printf(&console->out, "  %s", group->name);
        if (group->is_array)
            buffer_printf(&console->out, "[0 to %" PRIu32 "]", group->size - 1);
        buffer_append(&console->out, ": ");
        text_members(&console->out, model, group->first);
        buffer_append_char(&console->out, '\n');
    }
    if (console->out.length == 0)
        buffer_append(&console->out, "  the model has no inputs\n");
}

static void send_on(Console *console, dstm_value channel, const char *name, const char *text)
{
    Diagnostics *diagnostics = &console->diagnostics;
    const dstm_channel *about = &console->model->channels[channel];
    dstm_value *message = memory_allocate(about->width, sizeof *message);
    ParseError error;
    if (about->kind != DSTM_INPUT && about->kind != DSTM_EXTERNAL)
        diagnostics_error(diagnostics, place_of(console, name),
                          "this channel is no input; 'inputs' lists those that are");
    else if (console->walk.step_count == 0)
        diagnostics_error(diagnostics, place_of(console, name), "step 0 has no inputs");
    else if (!parse_message(console->names, channel, text, message, &error))
        diagnostics_error(diagnostics, place_of(console, text + error.offset), "%s", error.text);
    else if (!steered_run_send(&console->walk, channel, message))
        diagnostics_error(diagnostics, place_of(console, name),
                          "this channel already holds a message for step %" PRIu64,
                          console->walk.step_count);
    else
        ways_free(&console->ways);
    free(message);
}

// The colon is optional, so that a line of the trace can be pasted.
static void send_message(Console *console, const char *rest)
{
    if (!can_go_on(console))
        return;
    size_t length = strcspn(rest, " \t:");
    char *name = memory_printf("%.*s", (int)length, rest);
    dstm_value channel = 0;
    ParseError error;
    if (length == 0)
        diagnostics_error(&console->diagnostics, place_of(console, rest),
                          "expected a channel and a message; 'inputs' lists them");
    else if (parse_channel(console->names, name, &channel, &error))
        send_on(console, channel, rest, rest + length + (rest[length] == ':'));
    else
        diagnostics_error(&console->diagnostics, place_of(console, rest + error.offset), "%s",
                          error.text);
    free(name);
}

static void show_step(Console *console, const StepRecord *record)
{
    Buffer *out = &console->out;
    ways_free(&console->ways);
    trace_add(&console->trace, out, console->model, record);
    if (steered_run_is_over(&console->walk)) {
        trace_flush(&console->trace, out, console->model);
        if (record->fault.cause != DSTM_OK)
            text_fault(out, console->model, record->step, &record->fault);
        else
            text_violation(out, console->model, record->step, console->walk.violated);
        buffer_append_char(out, '\n');
    }
    flush(console);
}

static void take_step(Console *console, const Script *choices)
{
    show_step(console, steered_run_step(&console->walk, choices));
}

static void take_any_step(Console *console)
{
    take_step(console,
              console->draws_choices ? steered_run_draw(&console->walk, &console->random) : NULL);
}

// Leaps over at most `most` steps, or else takes one. Returns how many it made.
static uint64_t advance(Console *console, uint64_t most)
{
    const StepRecord *record = steered_run_wait(&console->walk, most);
    if (record)
        show_step(console, record);
    else
        take_any_step(console);
    return record ? record->leapt + 1 : 1;
}

static bool may_continue(const Console *console)
{
    return !steered_run_is_over(&console->walk) && !simulator_is_interrupted() && !ferror(stdout);
}

static void step(Console *console, const char *rest)
{
    uint64_t count = can_go_on(console) ? read_count(console, rest, LIMIT_STEP) : 0;
    while (count > 0 && may_continue(console))
        count -= advance(console, model_has_time(console->model) ? count : 0);
}

// A number of periods, or a duration. Gives 0 after an error.
static uint64_t read_periods(Console *console, const char *text)
{
    uint64_t period = console->model->period;
    char *unit = NULL;
    unsigned long long number = strtoull(text, &unit, 10);
    if (*skip_blanks(unit) == '\0')
        return read_count(console, text, LIMIT_STEP);
    uint64_t milliseconds = 0;
    for (size_t i = 0; i < COUNT_OF(duration_units) && number <= UINT32_MAX; i++) {
        const char *name = duration_units[i].name;
        if (strncmp(unit, name, strlen(name)) == 0 && *skip_blanks(unit + strlen(name)) == '\0')
            milliseconds = number * duration_units[i].length;
    }
    Place place = place_of(console, text);
    if (milliseconds == 0)
        diagnostics_error(
            &console->diagnostics, place,
            "expected a number of periods, or a duration in ms, s, min or h, as in 30s");
    else if (period == 0)
        diagnostics_error(&console->diagnostics, place,
                          "a duration needs the model's period; give a number of periods");
    else if (milliseconds % period != 0 || milliseconds / period > LIMIT_STEP)
        diagnostics_error(&console->diagnostics, place,
                          "expected a whole number of periods of %" PRIu64 "ms, %d at most", period,
                          LIMIT_STEP);
    else
        return milliseconds / period;
    return 0;
}

// Under interleaving a firing takes no time, so a model that never pauses would go on for ever.
static void wait_for(Console *console, uint64_t periods)
{
    const dstm_run *run = console->walk.run;
    uint32_t timeless = 0;
    while (periods > 0 && timeless < MOST_TIMELESS_STEPS && may_continue(console)) {
        uint64_t firings = run->firings;
        uint64_t count = advance(console, periods);
        bool takes_time = console->model->semantics != DSTM_INTERLEAVING || run->firings == firings;
        timeless = takes_time ? 0 : timeless + 1;
        periods -= takes_time ? count : 0;
    }
    if (timeless == MOST_TIMELESS_STEPS)
        buffer_printf(&console->out, "stopped waiting, as no time has passed in %d steps\n",
                      MOST_TIMELESS_STEPS);
}

static void wait_for_firing(Console *console)
{
    SteeredRun *walk = &console->walk;
    uint64_t firings = walk->run->firings;
    while (walk->run->firings == firings && may_continue(console)) {
        if (steered_run_is_at_rest(walk)) {
            trace_flush(&console->trace, &console->out, console->model);
            buffer_append(&console->out, "nothing more will fire without an input\n");
            return;
        }
        advance(console, UINT32_MAX);
    }
}

static void let_time_pass(Console *console, const char *rest)
{
    if (can_go_on(console) && *rest)
        wait_for(console, read_periods(console, rest));
    else if (!steered_run_is_over(&console->walk))
        wait_for_firing(console);
}

static void list_choices(Console *console, const char *rest)
{
    if (!can_go_on(console))
        return;
    Ways *ways = &console->ways;
    steered_run_find_ways(&console->walk, ways, rest, MOST_WAYS);
    buffer_printf(&console->out, "choices for step %" PRIu64 "\n", console->walk.step_count);
    for (size_t i = 0; i < ways->list.count; i++)
        buffer_printf(&console->out, "  %zu: %s\n", i + 1, ways->list.items[i].text);
    if (ways->is_cut)
        buffer_append(&console->out,
                      "  and maybe more; narrow them down, as in: choices Machine#2 T01; T07\n");
    else if (ways->list.count == 0)
        buffer_append(&console->out, "  none like that\n");
}

static void pick(Console *console, const char *rest)
{
    if (!can_go_on(console))
        return;
    if (console->ways.list.count == 0)
        steered_run_find_ways(&console->walk, &console->ways, "", MOST_WAYS);
    size_t number = read_count(console, rest, console->ways.list.count);
    if (number > 0)
        take_step(console, &console->ways.list.items[number - 1].choices);
}

// Step 0 can be undone too, as it may have choices of its own.
static void undo(Console *console, const char *rest)
{
    SteeredRun *walk = &console->walk;
    size_t count = 0;
    if (walk->step_count == 0) {
        diagnostics_error(&console->diagnostics, place_of(console, console->line.text),
                          "there is nothing to undo");
        return;
    }
    if (*rest || walk->next.inputs.count == 0) {
        count = read_count(console, rest, (size_t)walk->step_count);
        if (count == 0)
            return;
    }
    steered_run_undo(walk, count);
    ways_free(&console->ways);
    buffer_printf(&console->out, "back before step %" PRIu64 "\n", walk->step_count);
}

static bool add_to_test(void *context, const StepRecord *record)
{
    Console *console = context;
    writer_add_step(&console->test, console->model, record);
    return true;
}

static bool write_test(Console *console, const char *path)
{
    SteeredRun *walk = &console->walk;
    const char *base = path_name(path);
    char *name = memory_printf("%.*s", (int)(path_stem_end(base) - base), base);
    char *fault = NULL;
    TestHeader header = {.name = name};
    if (walk->run->fault.cause != DSTM_OK) {
        header.violation = VIOLATION_FAULT;
        header.violation_name = fault = writer_fault_name(console->model, &walk->run->fault);
    } else if (walk->violated != DSTM_NONE) {
        header.violation = VIOLATION_INVARIANT;
        header.violation_name = console->model->invariants[walk->violated].name;
    }
    console->test = (TestWriter){0};
    writer_begin(&console->test.text, console->model, &header);
    steered_run_retrace(walk, add_to_test, console);
    bool is_written = writer_finish(&console->test, path) &&
                      output_write_file(path, console->test.text.data, console->test.text.length);
    buffer_free(&console->test.text);
    free(fault);
    free(name);
    return is_written;
}

static void save_as(Console *console, const char *rest, bool may_replace)
{
    const SteeredRun *walk = &console->walk;
    size_t length = strlen(rest);
    while (length > 0 && (rest[length - 1] == ' ' || rest[length - 1] == '\t'))
        length--;
    bool is_quoted = length >= 2 && rest[0] == '"' && rest[length - 1] == '"';
    char *path = memory_printf("%.*s", (int)length - 2 * is_quoted, rest + is_quoted);
    const char *problem = NULL;
    if (*path == '\0')
        problem = "expected the name of a file";
    else if (!may_replace && access(path, F_OK) == 0)
        problem = "this file exists; 'save!' replaces it";
    else if (walk->step_count == 0)
        problem = "there is no step to save";
    else if (walk->run->fault.cause == DSTM_INSTANCE_LIMIT)
        problem = "the last step reached the instance limit; 'undo' it first";
    else if (!write_test(console, path))
        problem = "the test was not saved";

    if (problem)
        diagnostics_error(&console->diagnostics, place_of(console, rest), "%s", problem);
    else
        buffer_printf(&console->out, "saved steps 0 to %" PRIu64 " as %s\n", walk->step_count - 1,
                      path);
    free(path);
}

static void save(Console *console, const char *rest)
{
    save_as(console, rest, false);
}

static void save_over(Console *console, const char *rest)
{
    save_as(console, rest, true);
}

static void quit(Console *console, const char *rest)
{
    (void)rest;
    console->has_quit = true;
}

static void help(Console *console, const char *rest);

static const struct {
    const char *name, *operands, *help;
    void (*perform)(Console *console, const char *rest);
} commands[] = {
    {"show", "", "the three views below", show_all},
    {"tree", "", "the control tree, with parameters, local variables and ages", show_tree},
    {"variables", "", "the global variables and the messages that wait", show_variables},
    {"enabled", "", "what each instance has enabled, given those messages", show_enabled},
    {"inputs", "", "the channels that take a message, and their types", show_inputs},
    {"send", "CHANNEL MESSAGE", "give an input to the next step", send_message},
    {"step", "[N]", "run one step, or N, with first choices or those of --seed", step},
    {"wait", "[N | 30s]", "run until something fires; or until that much time has passed",
     let_time_pass},
    {"choices", "[FIRING; ...]", "the ways in which the next step can go", list_choices},
    {"pick", "N", "run the next step in that way", pick},
    {"undo", "[N]", "take back the waiting inputs, or else one step; or N steps", undo},
    {"save", "FILE", "write the walk as a test", save},
    {"save!", "FILE", "the same, in place of a file that exists", save_over},
    {"help", "", "this list", help},
    {"quit", "", "end the run, as Ctrl-D does", quit},
};

static void help(Console *console, const char *rest)
{
    (void)rest;
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        buffer_printf(&console->out, "  %s %-*s %s\n", commands[i].name,
                      21 - (int)strlen(commands[i].name), commands[i].operands, commands[i].help);
}

static void perform(Console *console)
{
    const char *start = skip_blanks(console->line.text);
    size_t length = strcspn(start, " \t");
    const char *rest = skip_blanks(start + length);
    if (length == 0 || *start == '#')
        return;
    char *word = memory_printf("%.*s", (int)length, start);
    Suggestion suggestion = {.word = word};
    size_t i = 0;
    for (; i < COUNT_OF(commands) && strcmp(commands[i].name, word) != 0; i++)
        suggestion_consider(&suggestion, commands[i].name);
    if (i == COUNT_OF(commands))
        diagnostics_error(&console->diagnostics, place_of(console, start), "unknown command '%s'%s",
                          word, suggestion.best ? suggestion_text(&suggestion) : "; try 'help'");
    else if (*rest && *commands[i].operands == '\0')
        diagnostics_error(&console->diagnostics, place_of(console, rest), "'%s' stands alone",
                          word);
    else
        commands[i].perform(console, rest);
    free(word);
    trace_flush(&console->trace, &console->out, console->model);
    flush(console);
}

// Commands from a pipe are echoed, so that the output reads like a session at a terminal.
static bool read_command(Console *console, bool is_terminal)
{
    if (is_terminal) {
        buffer_append(&console->out, "> ");
        flush(console);
    }
    LineResult result = LINE_TIMEOUT;
    while (result == LINE_TIMEOUT && !simulator_is_interrupted())
        result = line_reader_next_within(console->lines, &console->line, POLL_MILLISECONDS);
    if (result == LINE_READ && !is_terminal)
        buffer_printf(&console->out, "> %s\n", console->line.text);
    else if (result != LINE_READ && is_terminal)
        buffer_append_char(&console->out, '\n');
    flush(console);
    return result == LINE_READ;
}

static bool add_to_report(void *report, const StepRecord *record)
{
    return run_report_step(report, record);
}

Status interactive_run(dstm_run *run, RunReport *report)
{
    Console console = {.model = run->model,
                       .names = names_new(run->model),
                       .draws_choices = report->seed.has_seed,
                       .random = {report->seed.seed}};
    bool is_terminal = isatty(STDIN_FILENO);
    console.lines = line_reader_open("-", &console.diagnostics);
    steered_run_init(&console.walk, run);
    buffer_append(&console.out, "'help' lists the commands\n");
    take_any_step(&console);
    while (!console.has_quit && !ferror(stdout) && read_command(&console, is_terminal))
        perform(&console);

    if (console.walk.step_count == 0)
        take_any_step(&console);
    bool is_reported = steered_run_retrace(&console.walk, add_to_report, report);
    // A person sees a mistake and mends it; a script has gone wrong.
    RunEnd end = {.step_count = console.walk.step_count,
                  .violated = console.walk.violated,
                  .is_interrupted = simulator_is_interrupted(),
                  .has_failed = !is_reported || (!is_terminal && console.diagnostics.errors > 0)};
    Status status = run_report_finish(report, run, end);
    ways_free(&console.ways);
    steered_run_free(&console.walk);
    line_reader_close(console.lines);
    names_free(console.names);
    return status;
}
