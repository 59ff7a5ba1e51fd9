// `dstm report FILE -o OUT`
#include "results/report/report.h"
#include "cli/command.h"
#include "cli/history_answer.h"
#include "support/diagnostics.h"
#include "support/output.h"
#include "support/path.h"

enum { DEFAULT_EVENTS = 2 * 1000 * 1000 };

typedef enum { FORMAT_UNKNOWN, FORMAT_HTML, FORMAT_XLSX, FORMAT_CSV } Format;

static Format format_of(const char *path)
{
    if (path_has_extension(path, ".html|.htm"))
        return FORMAT_HTML;
    if (path_has_extension(path, ".xlsx"))
        return FORMAT_XLSX;
    return path_has_extension(path, ".csv") ? FORMAT_CSV : FORMAT_UNKNOWN;
}

static const char *const marks[] = {"<!DOCTYPE html>\n<!-- " REPORT_MARK " -->\n", REPORT_MARK,
                                    "model,variant,", NULL};

static bool check_usage(const Arguments *arguments, const char *path, Format format)
{
    if (format == FORMAT_UNKNOWN)
        diagnostics_fail("the name of a report ends in .html, .xlsx or .csv, and '%s' does not",
                         path);
    else if (options_given(arguments, "table") && format != FORMAT_CSV)
        diagnostics_fail("--table is for CSV; the other formats hold every table");
    else if (options_given(arguments, "max-events") && format != FORMAT_HTML)
        diagnostics_fail("--max-events is for HTML; the other formats hold no events");
    else if (database_is_history(path))
        diagnostics_fail("'%s' is a history, which the report must not replace", path);
    else
        return output_may_replace(path, "a report", marks);
    return false;
}

static void write_csv(HistoryReport *report, Sheet sheet)
{
    for (size_t i = 0; i < report->variants.count; i++)
        answer_print(report->file, report->database,
                     query_sheet(report->database, &report->variants.items[i], sheet),
                     (AnswerStyle){ANSWER_CSV, .omits_header = i > 0});
}

static bool write_report(HistoryReport *report, const Arguments *arguments, Format format)
{
    if (format == FORMAT_XLSX)
        return report_write_xlsx(report);
    if (format == FORMAT_CSV)
        write_csv(report, (Sheet)options_number(arguments, "table", SHEET_MATRIX));
    else
        report_write_html(report, (int64_t)options_number(arguments, "max-events", DEFAULT_EVENTS));
    return true;
}

static Status run_report(const Arguments *arguments)
{
    const char *path = options_text(arguments, "output");
    const Format format = format_of(path);
    if (!check_usage(arguments, path, format))
        return STATUS_BAD_INPUT;
    HistoryReport report = {.database = database_open(arguments->operands.items[0], DATABASE_READ)};
    if (!report.database)
        return STATUS_BAD_INPUT;

    Output output = {0};
    bool is_whole = report_find_variants(&report) && output_open(&output, path);
    report.file = output.file;
    is_whole = is_whole && write_report(&report, arguments, format);
    is_whole = database_close(report.database) && is_whole && output_commit(&output);
    output_discard(&output);
    arena_free(&report.arena);
    return is_whole ? STATUS_OK : STATUS_BAD_INPUT;
}

static const Option report_options[] = {
    {"output", OPTION_TEXT, "OUT", "the report: a .html, .xlsx or .csv file", .letter = 'o',
     .required = true},
    {"table", OPTION_CHOICE, SHEET_NAMES, .help = "the table of a CSV (default matrix)"},
    {"max-events", OPTION_NUMBER, "N", "the most events in a page's charts (default 2000000)",
     .most = INT64_MAX},
    {0}};

const Command report_command = {
    {.name = "report",
     .operands = "FILE",
     .summary = "write a history as a page, a workbook or CSV",
     .details = "The report has the verdicts, requirements, coverage and failures of each variant\n"
                "in the history. The page adds diagrams, sequence charts and a stepper, and needs\n"
                "no network. The exit status is 0 once it is written, whatever its verdicts.",
     .least_operands = 1,
     .most_operands = 1,
     .options = {report_options}},
    run_report};
