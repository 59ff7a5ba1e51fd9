#include "commands/run_report.h"

#include "formats/json.h"
#include "formats/value_text.h"
#include "support/output.h"
#include "support/path.h"

#include <inttypes.h>

// The log replaces its file, and so would destroy one that the run needs.
static bool log_is_also(const Arguments *arguments, const char *option)
{
    const char *log = options_text(arguments, "log");
    if (!path_is_same_file(log, options_text(arguments, option)) || strcmp(log, "-") == 0)
        return false;
    diagnostics_fail("--log and --%s name the same file, '%s'", option, log);
    return true;
}

static bool open_files(RunReport *report, const Arguments *arguments)
{
    const char *log = options_text(arguments, "log");
    const char *history = options_text(arguments, "db");
    if (log_is_also(arguments, "inputs"))
        return false;
    if (log && !(report->log = log_writer_open(log, report->model)))
        return false;
    if (!history)
        return true;
    HistoryRun run = {.model = report->model,
                      .command = "run",
                      .file = options_text(arguments, "inputs"),
                      .has_seed = report->seed.has_seed,
                      .seed = report->seed.seed};
    report->history = history_open(history);
    return report->history && !log_is_also(arguments, "db") && history_begin(report->history, &run);
}

bool run_report_begin(RunReport *report, const dstm_model *model, const Arguments *arguments,
                      Seed seed)
{
    bool is_json = options_given(arguments, "json");
    bool is_interactive = options_given(arguments, "interactive");
    const char *log = options_text(arguments, "log");
    bool prints_log = log && strcmp(log, "/dev/null") != 0 && output_is_standard(log);
    if (prints_log && (is_json || is_interactive)) {
        diagnostics_fail("the log and --%s cannot share standard output",
                         is_json ? "json" : "interactive");
        return false;
    }
    bool is_quiet = options_given(arguments, "quiet") || is_json || is_interactive || prints_log;
    *report = (RunReport){.model = model,
                          .seed = seed,
                          .is_json = is_json,
                          .shows_trace = !is_quiet,
                          .remarks = prints_log ? stderr : stdout};
    if (!open_files(report, arguments)) {
        if (report->log)
            log_writer_discard(report->log);
        history_close(report->history);
        return false;
    }
    // At once, so that even a run that is killed can be repeated.
    if (seed.has_seed && !is_json) {
        fprintf(report->remarks, "seed %" PRIu64 "\n", seed.seed);
        fflush(report->remarks);
    }
    return true;
}

bool run_report_wants_steps(const RunReport *report)
{
    return report->shows_trace || report->log || report->history;
}

bool run_report_step(RunReport *report, const StepRecord *record)
{
    if (report->shows_trace) {
        buffer_clear(&report->text);
        trace_add(&report->trace, &report->text, report->model, record);
        fwrite(buffer_text(&report->text), 1, report->text.length, stdout);
    }
    bool is_logged = !report->log || log_writer_add(report->log, record);
    if (!is_logged) {
        log_writer_commit(report->log); // which says why it fails
        report->log = NULL;
    }
    return history_add_step(report->history, record) && is_logged && !ferror(stdout);
}

typedef struct {
    HistoryOutcome outcome;
    Status status;
    const char *result; // for JSON
    const char *cause;  // in a few words; NULL if the run went to its end
} Conclusion;

// The explanation is kept in `text`.
static Conclusion conclude(const dstm_run *run, RunEnd end, Buffer *text)
{
    uint64_t step = end.step_count > 0 ? end.step_count - 1 : 0;
    dstm_status fault = run->fault.cause;
    Conclusion conclusion = {{.verdict = HISTORY_COMPLETED}, STATUS_OK, "completed", NULL};
    buffer_clear(text);
    if (fault == DSTM_INSTANCE_LIMIT) {
        text_fault(text, run->model, step, &run->fault);
        conclusion = (Conclusion){
            {.verdict = HISTORY_STOPPED}, STATUS_NO_VERDICT, "stopped", dstm_status_text(fault)};
    } else if (fault != DSTM_OK) {
        text_fault(text, run->model, step, &run->fault);
        conclusion = (Conclusion){
            {.verdict = HISTORY_FAULTED}, STATUS_NEGATIVE, "faulted", dstm_status_text(fault)};
    } else if (end.violated != DSTM_NONE) {
        text_violation(text, run->model, step, end.violated);
        conclusion = (Conclusion){
            {.verdict = HISTORY_VIOLATED}, STATUS_NEGATIVE, "violated", "invariant violated"};
        conclusion.outcome.invariant = run->model->invariants[end.violated].name;
    } else if (end.is_interrupted) {
        buffer_printf(text, "interrupted after step %" PRIu64, step);
        conclusion =
            (Conclusion){{.verdict = HISTORY_STOPPED}, STATUS_NO_VERDICT, "stopped", "interrupted"};
    } else if (end.has_failed) {
        conclusion.outcome.verdict = HISTORY_STOPPED;
    }
    conclusion.outcome.last_step = conclusion.outcome.failing_step = step;
    conclusion.outcome.has_failing_step = conclusion.status == STATUS_NEGATIVE;
    conclusion.outcome.explanation = conclusion.cause ? buffer_text(text) : NULL;
    return conclusion;
}

static void print_json(const RunReport *report, const dstm_run *run, const Conclusion *conclusion)
{
    Buffer text = {0};
    JsonWriter json = {.out = &text};
    json_begin_object(&json, NULL);
    json_add_text(&json, "result", conclusion->result);
    json_add_uint(&json, "steps", conclusion->outcome.last_step);
    json_add_uint(&json, "firings", run->firings);
    if (report->seed.has_seed)
        json_add_uint(&json, "seed", report->seed.seed);
    else
        json_add_text(&json, "seed", NULL);
    if (conclusion->cause)
        json_add_text(&json, "reason", conclusion->outcome.explanation);
    json_end_line(&json);
    buffer_flush(&text, stdout);
}

static void print_summary(const RunReport *report, const dstm_run *run,
                          const Conclusion *conclusion)
{
    uint64_t steps = conclusion->outcome.last_step;
    if (conclusion->cause)
        fprintf(report->remarks, "stopped in step %" PRIu64 ": %s\n", steps, conclusion->cause);
    else
        fprintf(report->remarks, "ran %" PRIu64 " step%s with %" PRIu64 " firing%s\n", steps,
                plural(steps), run->firings, plural(run->firings));
}

// A log that ends early for no reason of the run's would pass for a whole one.
static bool close_files(RunReport *report, const Conclusion *conclusion, bool is_whole)
{
    bool is_written = history_finish(report->history, &conclusion->outcome);
    is_written &= history_close(report->history);
    if (report->log && is_whole)
        return log_writer_commit(report->log) && is_written;
    if (report->log)
        log_writer_discard(report->log);
    return is_written;
}

Status run_report_finish(RunReport *report, const dstm_run *run, RunEnd end)
{
    buffer_clear(&report->text);
    trace_flush(&report->trace, &report->text, report->model);
    fputs(buffer_text(&report->text), stdout);
    Conclusion conclusion = conclude(run, end, &report->text);
    bool is_sound = close_files(report, &conclusion, !end.has_failed) && !end.has_failed;
    if (is_sound && report->is_json)
        print_json(report, run, &conclusion);
    else if (is_sound)
        print_summary(report, run, &conclusion);
    fflush(stdout);
    if (conclusion.cause)
        diagnostics_fail("%s", conclusion.outcome.explanation);
    buffer_free(&report->text);
    return is_sound ? conclusion.status : STATUS_BAD_INPUT;
}
