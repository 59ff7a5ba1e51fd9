// `verify`: explores every state, and reports the violations with their counterexamples.
#include "commands/ranks.h"
#include "commands/searching.h"
#include "commands/simulator.h"
#include "commands/test_folder.h"
#include "formats/trace.h"
#include "formats/value_text.h"
#include "search/run.h"
#include "search/verifier.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_THREADS = 256 };

typedef struct {
    ViolationKind kind;
    const char *name;
    const char *path; // of its test, or NULL
    const Trail *trail;
    uint32_t invariant;
} Violation;

typedef struct {
    const dstm_model *model;
    Watch watch;
    Verification verification;
    double seconds;
    dstm_run *run;
    Arena arena;
    ARRAY(Violation) violations;
    Buffer out;
} Report;

static void describe_violations(Report *report)
{
    const dstm_model *model = report->model;
    for (size_t i = 0; i < report->verification.counterexamples.count; i++) {
        const Counterexample *found = &report->verification.counterexamples.items[i];
        Violation violation = {VIOLATION_DEADLOCK, "deadlock", .trail = &found->trail};
        if (found->sighting == sighting_of_fault(model)) {
            trail_play(&found->trail, report->run, NULL, NULL);
            char *name = writer_fault_name(model, &report->run->fault);
            violation.kind = VIOLATION_FAULT;
            violation.name = arena_text(&report->arena, name);
            free(name);
        } else if (found->sighting != sighting_of_deadlock(model)) {
            violation.kind = VIOLATION_INVARIANT;
            violation.invariant = found->sighting - sighting_of_invariant(model, 0);
            violation.name = model->invariants[violation.invariant].name;
        }
        ARENA_PUSH(&report->arena, report->violations, violation);
    }
}

static const char *test_name(Report *report, const Violation *violation)
{
    if (violation->kind == VIOLATION_INVARIANT)
        return arena_printf(&report->arena, "invariant-%s", violation->name);
    return writer_violation_kind(violation->kind);
}

static bool save_violations(Report *report, TestFolder *folder)
{
    Violation *violations = report->violations.items;
    for (size_t i = 0; i < report->violations.count; i++)
        violations[i].path = test_folder_claim(folder, test_name(report, &violations[i]));
    bool are_saved = true;
    for (size_t i = 0; i < report->violations.count; i++) {
        Violation *violation = &violations[i];
        TestHeader header = {.name = test_name(report, violation), .violation = violation->kind};
        header.violation_name = violation->kind == VIOLATION_DEADLOCK ? NULL : violation->name;
        are_saved = are_saved && test_folder_write(folder, &violation->path, header,
                                                   violation->trail, report->run);
        violation->path = are_saved ? violation->path : NULL;
    }
    if (are_saved)
        test_folder_sweep(folder, report->verification.cut == CUT_NONE);
    return are_saved;
}

static const char *result_of(const Report *report)
{
    if (report->violations.count > 0)
        return "violated";
    return report->verification.cut == CUT_NONE ? "ok" : "incomplete";
}

// A round may store a few more than the limit.
static uint64_t state_count(const Report *report)
{
    uint64_t states = report->verification.findings.totals.states;
    uint64_t most = report->watch.limits.max_states;
    return report->verification.cut == CUT_STATES && states > most ? most : states;
}

static bool loses_messages(const Report *report, dstm_value channel)
{
    return report->verification.findings.loads[channel] > report->model->channels[channel].bound;
}

static uint32_t longest(const Report *report, dstm_value channel)
{
    return report->verification.findings.loads[channel] - loses_messages(report, channel);
}

// The names of transitions and channels need no escaping.
static void json_channels(Report *report)
{
    const dstm_model *model = report->model;
    Buffer *out = &report->out;
    const char *separator = "";
    buffer_append(out, ",\n \"lossy\": [");
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        if (!loses_messages(report, i))
            continue;
        buffer_printf(out, "%s\"", separator);
        text_channel(out, model, i);
        buffer_append(out, "\"");
        separator = ", ";
    }
    separator = "";
    buffer_append(out, "],\n \"queues\": [");
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        if (model->channels[i].kind != DSTM_INTERNAL)
            continue;
        buffer_printf(out, "%s\n  {\"channel\": \"", separator);
        text_channel(out, model, i);
        buffer_printf(out, "\", \"bound\": %" PRIu32 ", \"longest\": %" PRIu32 "}",
                      model->channels[i].bound, longest(report, i));
        separator = ",";
    }
    buffer_append(out, "]");
}

static void print_json(Report *report)
{
    const Verification *verification = &report->verification;
    const Totals *totals = &verification->findings.totals;
    Buffer *out = &report->out;
    buffer_printf(out,
                  "{\"result\": \"%s\", \"states\": %" PRIu64 ", \"depth\": %" PRIu32
                  ", \"deadlocks\": %" PRIu64 ", \"exhaustive\": %s",
                  result_of(report), state_count(report), totals->depth, totals->deadlocks,
                  verification->cut == CUT_NONE ? "true" : "false");
    if (verification->cut != CUT_NONE)
        buffer_printf(out, ", \"limit\": \"%s\"", searching_cut_name(verification->cut));
    buffer_append(out, ",\n \"unreachable\": [");
    for (size_t i = 0; i < verification->unreachable.count; i++) {
        buffer_append(out, i > 0 ? ", \"" : "\"");
        text_transition(out, report->model, verification->unreachable.items[i]);
        buffer_append(out, "\"");
    }
    buffer_append(out, "],\n \"violations\": [");
    for (size_t i = 0; i < report->violations.count; i++) {
        const Violation *violation = &report->violations.items[i];
        buffer_printf(out, "%s\n  {\"kind\": \"%s\", \"name\": \"%s\", \"steps\": %zu",
                      i > 0 ? "," : "", writer_violation_kind(violation->kind), violation->name,
                      violation->trail->steps.count - 1);
        if (violation->path) {
            buffer_append(out, ", \"test\": ");
            buffer_quote_json(out, violation->path);
        }
        buffer_append(out, "}");
    }
    buffer_append(out, "]");
    json_channels(report);
    buffer_printf(out, ",\n \"workers\": %" PRIu32 ", \"shares\": [", verification->team_size);
    for (size_t i = 0; i < verification->findings.shares.count; i++)
        buffer_printf(out, "%s%" PRIu64, i > 0 ? ", " : "", verification->findings.shares.items[i]);
    buffer_printf(out, "], \"seconds\": %.3f}\n", report->seconds);
}

static void print_step(void *context, const StepRecord *record)
{
    Report *report = context;
    trace_step(&report->out, report->model, record);
    fputs(buffer_text(&report->out), stdout);
    buffer_clear(&report->out);
}

static void headline(Report *report, const Violation *violation)
{
    size_t step = violation->trail->steps.count - 1;
    if (violation->kind == VIOLATION_INVARIANT)
        text_violation(&report->out, report->model, step, violation->invariant);
    else if (violation->kind == VIOLATION_FAULT)
        text_fault(&report->out, report->model, step, &report->run->fault);
    else
        buffer_printf(&report->out, "deadlock after step %zu: nothing can fire any more", step);
    buffer_append_char(&report->out, '\n');
}

static void print_counterexample(Report *report, const Violation *violation)
{
    Buffer *out = &report->out;
    buffer_printf(out, "counterexample: %s\n", test_name(report, violation));
    trail_play(violation->trail, report->run, print_step, report);
    headline(report, violation);
    if (violation->kind != VIOLATION_FAULT) {
        trace_tree(out, report->model, report->run->state);
        trace_variables(out, report->model, report->run->state);
    }
    if (violation->path)
        buffer_printf(out, "saved as %s\n", violation->path);
    buffer_append_char(out, '\n');
}

static void print_channels(Report *report)
{
    const dstm_model *model = report->model;
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        bool is_queue = model->channels[i].kind == DSTM_INTERNAL;
        if (!is_queue && !loses_messages(report, i))
            continue;
        buffer_append(&report->out, "channel ");
        text_channel(&report->out, model, i);
        if (is_queue)
            buffer_printf(&report->out, " holds up to %" PRIu32 " of %" PRIu32 "%s%s",
                          longest(report, i), model->channels[i].bound,
                          report->verification.cut == CUT_NONE ? "" : " so far",
                          loses_messages(report, i) ? ", and" : "");
        buffer_append(&report->out, loses_messages(report, i) ? " can lose a message\n" : "\n");
    }
}

static void print_text(Report *report)
{
    const Verification *verification = &report->verification;
    const Totals *totals = &verification->findings.totals;
    Buffer *out = &report->out;
    for (size_t i = 0; i < report->violations.count; i++)
        print_counterexample(report, &report->violations.items[i]);
    print_channels(report);
    for (size_t i = 0; i < verification->unreachable.count; i++) {
        buffer_append(out, "unreachable: ");
        text_transition(out, report->model, verification->unreachable.items[i]);
        buffer_append_char(out, '\n');
    }
    if (report->violations.count > 0 && !report->violations.items[0].path)
        buffer_append(out, "-o DIR saves each counterexample as a test\n");
    if (verification->cut != CUT_NONE) {
        buffer_append(out, "not exhaustive: ");
        searching_explain_cut(out, &report->watch, verification->cut);
        buffer_append_char(out, '\n');
    }
    buffer_printf(out, "%s: ", result_of(report));
    searching_add_count(out, state_count(report));
    buffer_printf(out, " state%s, depth %" PRIu32 ", ", state_count(report) == 1 ? "" : "s",
                  totals->depth);
    searching_add_count(out, totals->deadlocks);
    buffer_printf(out, " deadlock%s (%.2f s)\n", totals->deadlocks == 1 ? "" : "s",
                  report->seconds);
}

static Status conclude(Report *report, TestFolder *folder, bool is_json)
{
    report->seconds = searching_end(&report->watch);
    report->run = run_new(report->model, report->watch.max_instances);
    describe_violations(report);
    bool is_saved = !folder->path || save_violations(report, folder);
    if (is_json)
        print_json(report);
    else
        print_text(report);
    fputs(buffer_text(&report->out), stdout);
    if (!is_saved)
        return STATUS_BAD_INPUT;
    if (report->violations.count > 0)
        return STATUS_NEGATIVE;
    return report->verification.cut == CUT_NONE ? STATUS_OK : STATUS_NO_VERDICT;
}

static void search(Verification *verification, const Arguments *arguments)
{
    Team *ranks = ranks_call();
    if (!ranks) {
        uint64_t threads = options_number(arguments, "threads", team_count_cores());
        team_run_threads(threads < MOST_THREADS ? (uint32_t)threads : MOST_THREADS, verifier_run,
                         verification);
        return;
    }
    if (ranks_is_first() && options_number(arguments, "threads", 1) > 1)
        fputs("dstm: warning: --threads has no effect under MPI; start a rank for each core\n",
              stderr);
    // The ranks hold equal shares, so the one with the least room sets the limit for all.
    if (!options_given(arguments, "max-memory"))
        verification->limits->max_bytes =
            ranks->size * ranks_least(searching_default_memory(ranks_on_host()));
    verifier_run(ranks, verification);
}

static Status verify(const dstm_model *model, const Arguments *arguments)
{
    TestFolder folder = {0};
    const char *output = options_text(arguments, "output");
    if (output && ranks_is_first() && !test_folder_open(&folder, output, "verify"))
        return STATUS_BAD_INPUT;

    Report report = {.model = model};
    searching_begin(&report.watch, arguments, UINT64_MAX);
    report.verification = (Verification){.setup = searching_setup(model, arguments),
                                         .limits = &report.watch.limits,
                                         .goes_past_violations = options_given(arguments, "all")};
    search(&report.verification, arguments);
    Status status =
        ranks_is_first() ? conclude(&report, &folder, options_given(arguments, "json")) : STATUS_OK;

    verification_free(&report.verification);
    test_folder_close(&folder);
    arena_free(&report.arena);
    buffer_free(&report.out);
    free(report.run);
    return status;
}

static const Option verify_options[] = {
    {"all", OPTION_FLAG, .help = "go on past violations, and report the shortest of each"},
    {"threads", OPTION_NUMBER, "N", "search with N threads (default: one for each core)",
     .least = 1, .most = MOST_THREADS},
    {"output", OPTION_TEXT, "DIR", "save each counterexample there as a test", .letter = 'o'},
    {0},
};

const SimulatorCommand verify_command = {
    .usage = {.name = "verify",
              .summary = "explore every state for deadlocks, faults and violated invariants",
              .details = "The status is 0 if every state was seen and none is wrong, 1 for a\n"
                         "violation, and 3 if the search was cut short or sampled its inputs.",
              .options = {verify_options, searching_options}},
    .run = verify,
};
