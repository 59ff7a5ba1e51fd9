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
    Trace trace;
} VerifyReport;

static void describe_violations(VerifyReport *report)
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

static const char *test_name(VerifyReport *report, const Violation *violation)
{
    if (violation->kind == VIOLATION_INVARIANT)
        return arena_printf(&report->arena, "invariant-%s", violation->name);
    return writer_violation_kind(violation->kind);
}

static bool save_violations(VerifyReport *report, TestFolder *folder)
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

static const char *result_of(const VerifyReport *report)
{
    if (report->violations.count > 0)
        return "violated";
    return report->verification.cut == CUT_NONE ? "ok" : "incomplete";
}

static bool loses_messages(const VerifyReport *report, dstm_value channel)
{
    return report->verification.findings.loads[channel] > report->model->channels[channel].bound;
}

static uint32_t longest(const VerifyReport *report, dstm_value channel)
{
    return report->verification.findings.loads[channel] - loses_messages(report, channel);
}

static void json_channels(VerifyReport *report, JsonWriter *json, Buffer *name)
{
    const dstm_model *model = report->model;
    json_break(json, 1);
    json_begin_list(json, "lossy");
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        buffer_clear(name);
        text_channel(name, model, i);
        if (loses_messages(report, i))
            json_add_text(json, NULL, buffer_text(name));
    }
    json_end(json);
    json_break(json, 1);
    json_begin_list(json, "queues");
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        if (model->channels[i].kind != DSTM_INTERNAL)
            continue;
        buffer_clear(name);
        text_channel(name, model, i);
        json_break(json, 2);
        json_begin_object(json, NULL);
        json_add_text(json, "channel", buffer_text(name));
        json_add_uint(json, "bound", model->channels[i].bound);
        json_add_uint(json, "longest", longest(report, i));
        json_end(json);
    }
    json_end(json);
}

static void json_violations(const VerifyReport *report, JsonWriter *json)
{
    json_break(json, 1);
    json_begin_list(json, "violations");
    for (size_t i = 0; i < report->violations.count; i++) {
        const Violation *violation = &report->violations.items[i];
        json_break(json, 2);
        json_begin_object(json, NULL);
        json_add_text(json, "kind", writer_violation_kind(violation->kind));
        json_add_text(json, "name", violation->name);
        json_add_uint(json, "steps", violation->trail->length - 1);
        if (violation->path)
            json_add_text(json, "test", violation->path);
        json_end(json);
    }
    json_end(json);
}

static void print_json(VerifyReport *report)
{
    const Verification *verification = &report->verification;
    const Findings *findings = &verification->findings;
    JsonWriter json = {.out = &report->out};
    Buffer name = {0};
    json_begin_object(&json, NULL);
    json_add_text(&json, "result", result_of(report));
    json_add_uint(&json, "states", findings->totals.states);
    json_add_uint(&json, "depth", findings->totals.depth);
    json_add_uint(&json, "deadlocks", findings->totals.deadlocks);
    json_add_bool(&json, "exhaustive", verification->cut == CUT_NONE);
    if (verification->cut != CUT_NONE)
        json_add_text(&json, "limit", searching_cut_name(verification->cut));
    searching_json_assumptions(&json, report->model);
    json_break(&json, 1);
    json_begin_list(&json, "unreachable");
    for (size_t i = 0; i < verification->unreachable.count; i++) {
        buffer_clear(&name);
        text_transition(&name, report->model, verification->unreachable.items[i]);
        json_add_text(&json, NULL, buffer_text(&name));
    }
    json_end(&json);
    json_violations(report, &json);
    json_channels(report, &json, &name);
    json_break(&json, 1);
    json_add_uint(&json, "workers", findings->shares.count);
    json_begin_list(&json, "shares");
    for (size_t i = 0; i < findings->shares.count; i++)
        json_add_uint(&json, NULL, findings->shares.items[i]);
    json_end(&json);
    json_add_raw(&json, "seconds", "%.3f", report->seconds);
    json_end_line(&json);
    buffer_free(&name);
}

static void print_step(void *context, const StepRecord *record)
{
    VerifyReport *report = context;
    trace_add(&report->trace, &report->out, report->model, record);
    buffer_flush(&report->out, stdout);
}

static void headline(VerifyReport *report, const Violation *violation)
{
    size_t step = violation->trail->length - 1;
    if (violation->kind == VIOLATION_INVARIANT)
        text_violation(&report->out, report->model, step, violation->invariant);
    else if (violation->kind == VIOLATION_FAULT)
        text_fault(&report->out, report->model, step, &report->run->fault);
    else
        buffer_printf(&report->out, "deadlock after step %zu: nothing can fire any more", step);
    buffer_append_char(&report->out, '\n');
}

static void print_counterexample(VerifyReport *report, const Violation *violation)
{
    Buffer *out = &report->out;
    buffer_printf(out, "counterexample: %s\n", test_name(report, violation));
    trail_play(violation->trail, report->run, print_step, report);
    trace_flush(&report->trace, out, report->model);
    headline(report, violation);
    if (violation->kind != VIOLATION_FAULT) {
        trace_tree(out, report->model, report->run->state);
        trace_variables(out, report->model, report->run->state);
    }
    if (violation->path)
        buffer_printf(out, "saved as %s\n", violation->path);
    buffer_append_char(out, '\n');
}

static void print_channels(VerifyReport *report)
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

static void print_text(VerifyReport *report)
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
    searching_add_count(out, totals->states);
    buffer_printf(out, " state%s, depth %" PRIu32 ", ", plural(totals->states), totals->depth);
    searching_add_count(out, totals->deadlocks);
    buffer_printf(out, " deadlock%s", plural(totals->deadlocks));
    searching_add_assumptions(out, ", ", report->model);
    buffer_printf(out, " (%.2f s)\n", report->seconds);
}

static Status conclude(VerifyReport *report, TestFolder *folder, bool is_json)
{
    report->seconds = searching_end(&report->watch);
    report->run = run_new(report->model, report->watch.max_instances);
    describe_violations(report);
    bool is_saved = !folder->path || save_violations(report, folder);
    if (is_json)
        print_json(report);
    else
        print_text(report);
    buffer_flush(&report->out, stdout);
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
        uint32_t size = explorer_fit_team(verification->setup.model,
                                          threads < MOST_THREADS ? (uint32_t)threads : MOST_THREADS,
                                          verification->limits->max_bytes);
        if (size < threads && options_given(arguments, "threads"))
            fprintf(stderr, "note: --max-memory leaves room for only %" PRIu32 " of the threads\n",
                    size);
        team_run_threads(size, verifier_run, verification);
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

    VerifyReport report = {.model = model};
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
