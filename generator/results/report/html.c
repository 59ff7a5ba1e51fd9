// The page. All but the charts and the stepper is written here, and can be read without a script.
#include "results/report/report.h"

#include "emit/diagrams/graphviz.h"
#include "emit/embedded.h"
#include "emit/template.h"
#include "support/diagnostics.h"
#include "support/path.h"
#include "support/status.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <time.h>

enum { RUNS_SHOWN_PER_REQUIREMENT = 8 };

typedef struct {
    HistoryReport *report;
    Database *database;
    const StoredVariant *variant;
    size_t number; // of the variant, from 1
    Buffer body, links, omissions;
    bool lacks_graphviz;
    Table shared_names; // of tests
} Page;

// Appends markup in which {column} is that column of the row, quoted, and {#} the variant's number.
static void put(Page *page, sqlite3_stmt *row, const char *markup)
{
    for (const char *open = NULL; (open = strchr(markup, '{')); markup = strchr(open, '}') + 1) {
        char column[32] = "";
        snprintf(column, sizeof column, "%.*s", (int)strcspn(open + 1, "}"), open + 1);
        buffer_append_bytes(&page->body, markup, (size_t)(open - markup));
        if (strcmp(column, "#") == 0)
            buffer_printf(&page->body, "%zu", page->number);
        else
            buffer_quote_xml(&page->body, row_text(row, column));
    }
    buffer_append(&page->body, markup);
}

static void put_if(Page *page, sqlite3_stmt *row, const char *column, const char *markup)
{
    if (*row_text(row, column))
        put(page, row, markup);
}

static void put_unless_zero(Page *page, sqlite3_stmt *row, const char *column, const char *markup)
{
    if (row_number(row, column) != 0)
        put(page, row, markup);
}

static bool next(Page *page, sqlite3_stmt *row)
{
    return database_next(page->database, row);
}

static void select_variant(Page *page, size_t position)
{
    page->variant = &page->report->variants.items[position];
    page->number = position + 1;
}

static void put_tile(Page *page, const char *section, const char *title, int64_t good, int64_t bad,
                     int64_t all)
{
    buffer_printf(&page->body,
                  "<a class=tile href=\"#%s-%zu\"><span class=title>%s</span>"
                  "<span class=figure><b>%" PRId64 "</b> of %" PRId64 "</span><span class=bar>"
                  "<i class=pass style=\"flex:%" PRId64 "\"></i>"
                  "<i class=fail style=\"flex:%" PRId64 "\"></i>"
                  "<i style=\"flex:%" PRId64 "\"></i></span><span class=detail>",
                  section, page->number, title, good, all, good, bad, all - good - bad);
}

static void put_count(Page *page, int64_t count, const char *words)
{
    if (count > 0)
        buffer_printf(&page->body, "<span>%" PRId64 " %s</span>", count, words);
}

static void put_tiles(Page *page, sqlite3_stmt *row)
{
    int64_t good = row_number(row, "passed"), bad = row_number(row, "failed");
    int64_t all = row_number(row, "runs");
    put(page, row, "<div class=tiles>");
    put_tile(page, "runs", "Runs passed", good, bad, all);
    put_count(page, bad, "failed");
    put_count(page, row_number(row, "unproved"), "unproved");
    put_count(page, row_number(row, "undecided"), "without a verdict");
    put_count(page, row_number(row, "completed"), "completed, with no test");
    put(page, row, "</span></a>");

    good = row_number(row, "requirements_passed"), bad = row_number(row, "requirements_failed");
    all = row_number(row, "requirements");
    put_tile(page, "requirements", "Requirements passed", good, bad, all);
    put_count(page, bad, "failed");
    put_count(page, all - good - bad, "lacking evidence");
    put(page, row, "</span></a>");

    good = row_number(row, "transitions_passed"), all = row_number(row, "transitions");
    bad = all - row_number(row, "transitions_fired");
    put_tile(page, "coverage", "Transitions fired in passed runs", good, bad, all);
    put_count(page, bad, row_number(row, "observed") ? "not known to have fired" : "never fired");
    put_count(page, all - good - bad, "only in other runs");
    put(page, row, "</span></a></div>\n");
}

static void put_summary(Page *page)
{
    sqlite3_stmt *row = query_sheet(page->database, page->variant, SHEET_SUMMARY);
    if (!next(page, row))
        return;
    put(page, row, "<div class=summary><h3>{model} <code>{variant}</code> ");
    if (row_number(row, "failed") > 0)
        put(page, row, "<a class=\"mark fail\" href=\"#failures-{#}\">{failed} failed</a> ");
    put_unless_zero(
        page, row, "undecided",
        "<a class=\"mark cut\" href=\"#failures-{#}\">{undecided} without a verdict</a>");
    put_unless_zero(page, row, "unproved",
                    " <a class=\"mark unproved\" href=\"#runs-{#}\">{unproved} unproved</a>");
    put(page, row, "</h3>\n");
    put_tiles(page, row);
    put(page, row, "<dl><dt>Model<dd>{file}, {semantics} semantics");
    put_if(page, row, "constants", ", {constants}");
    put(page, row, "<dt>Subject<dd>");
    put(page, row,
        row_number(row, "observed") ? "{observed} of the {runs} runs observed a real system"
                                    : "the model alone; no run observed a real system");
    put(page, row, "<dt>Runs<dd>{first_run} to {last_run}, by dstm {tool_versions}</dl></div>\n");
}

static void put_heading(Page *page, const char *id, const char *title)
{
    buffer_printf(&page->body, "<section class=%s id=\"%s-%zu\"><h2>%s <small>", id, id,
                  page->number, title);
    buffer_quote_xml(&page->body, page->variant->model);
    buffer_append(&page->body, " <code>");
    buffer_quote_xml(&page->body, page->variant->variant);
    buffer_append(&page->body, "</code></small></h2>\n");
    if (page->report->variants.count == 1)
        buffer_printf(&page->links, "<a href=\"#%s-1\">%s</a>", id, title);
}

static void put_run_name(Page *page, sqlite3_stmt *row)
{
    put(page, row, row_has(row, "test") ? "{test}" : "run {run_id}");
    if (!row_has(row, "test") || !table_get(&page->shared_names, row_text(row, "test")))
        return;
    sqlite3_stmt *run = DATABASE_QUERY(page->database, "SELECT file FROM raw_run WHERE run_id = ?",
                                       SQL_NUMBER(row_number(row, "run_id")));
    if (next(page, run))
        put(page, run, " ({file})");
}

// The matrix lists the runs of each requirement together, and the worst first.
static void put_runs_of_requirement(Page *page, sqlite3_stmt *matrix, int64_t count)
{
    if (count == 0)
        next(page, matrix);
    for (int64_t i = 0; i < count && next(page, matrix); i++) {
        if (i == RUNS_SHOWN_PER_REQUIREMENT)
            buffer_printf(&page->body, "<details><summary>and %" PRId64 " more</summary>",
                          count - i);
        put(page, matrix,
            "<a class=\"mark {verdict}\" href=\"#run={run_id}\" "
            "title=\"run {run_id}, {command}: {verdict}\">");
        put_run_name(page, matrix);
        put(page, matrix, "</a> ");
    }
    if (count > RUNS_SHOWN_PER_REQUIREMENT)
        put(page, NULL, "</details>");
}

static void put_requirement(Page *page, sqlite3_stmt *row, sqlite3_stmt *matrix)
{
    put(page, row,
        "<tr><td><b>{requirement}</b><p>{text}</p>"
        "<td><span class=\"mark {status}\">{status}</span>");
    put_if(page, row, "passed_on", "<p class=quiet>on the {passed_on}</p>");
    put(page, row, "<td>{elements}");
    if (!row_number(row, "in_model"))
        put(page, row, "<p class=warning>The model does not know this requirement.</p>");
    else if (!row_has(row, "elements"))
        put(page, row, "<p class=warning>Nothing in the model names it.</p>");
    if (row_number(row, "runs") > 0)
        put_if(page, row, "not_exercised", "<p class=warning>Not exercised: {not_exercised}</p>");
    put(page, row, "<td class=number>{passed} of {runs}<td>");
    put_runs_of_requirement(page, matrix, row_number(row, "runs"));
    put(page, row, "\n");
}

static void put_requirements(Page *page)
{
    put_heading(page, "requirements", "Requirements");
    sqlite3_stmt *row = query_sheet(page->database, page->variant, SHEET_REQUIREMENTS);
    sqlite3_stmt *matrix = query_sheet(page->database, page->variant, SHEET_MATRIX);
    if (next(page, row)) {
        put(page, row,
            "<table><thead><tr><th>Requirement<th>Status<th>Traced to"
            "<th class=number>Passed<th>Runs that name it<tbody>\n");
        do
            put_requirement(page, row, matrix);
        while (next(page, row));
        put(page, NULL, "</table>");
    } else {
        put(page, NULL, "<p class=quiet>Neither the model nor a test names a requirement.</p>");
    }
    put(page, NULL, "</section>\n");
}

static void put_failures(Page *page)
{
    put_heading(page, "failures", "Failures");
    sqlite3_stmt *row = query_sheet(page->database, page->variant, SHEET_FAILURES);
    size_t count = 0;
    for (; next(page, row); count++) {
        put(page, row,
            "<article id=\"failure-{run_id}\" class=\"failure {verdict}\"><div class=cause><h3>"
            "<span class=\"mark {verdict}\">{verdict}</span> "
            "<a href=\"#run={run_id}&amp;step={step}\">");
        put_run_name(page, row);
        put(page, row, ", step {step}</a></h3><p class=quiet>Run {run_id}, by {command}");
        put_if(page, row, "file", " of {file}");
        put_if(page, row, "seed", ", seed {seed}");
        put_if(page, row, "requirements", ". Requirements: {requirements}");
        put(page, row,
            "</p><pre>{cause}</pre></div><div class=chart "
            "data-run=\"{run_id}\"></div></article>\n");
    }
    if (count == 0)
        put(page, NULL, "<p class=quiet>No run failed, and none was left without a verdict.</p>");
    put(page, NULL, "</section>\n");
}

static void omit(Page *page, const char *what, const char *why)
{
    const char *text = arena_printf(&page->report->arena, "%s: %s", what, why);
    diagnostics_warning(&(Diagnostics){0}, NOWHERE, "%s", text);
    buffer_append(&page->omissions, "<p class=notice>");
    buffer_append_char(&page->omissions, (char)toupper(text[0]));
    buffer_quote_xml(&page->omissions, text + 1);
    buffer_append(&page->omissions, ".</p>\n");
}

static void put_diagram(Page *page, const Diagram *diagram, size_t position)
{
    Arena *arena = &page->report->arena;
    Buffer graph = {0}, picture = {0};
    dot_write_machine(&graph, diagram, arena_printf(arena, "d%zu-%zu", page->number, position));
    const GraphvizResult result = graphviz_draw(&picture, buffer_text(&graph));
    page->lacks_graphviz = result == GRAPHVIZ_MISSING;
    if (result == GRAPHVIZ_DRAWN)
        buffer_printf(&page->body, "<figure>%s</figure>", strstr(buffer_text(&picture), "<svg"));
    else if (page->lacks_graphviz)
        omit(page, "the diagrams are left out", buffer_text(&picture));
    else
        omit(page, arena_printf(arena, "the diagram of %s is left out", diagram->name),
             buffer_text(&picture));
    buffer_free(&graph);
    buffer_free(&picture);
}

static void put_transition(Page *page, sqlite3_stmt *row)
{
    put(page, row, "<tr><td><b>{transition}</b><td>");
    put(page, row, row_has(row, "target") ? "{source} → {target}" : "stays at {source}");
    if (row_has(row, "trigger") || row_has(row, "guard") || row_has(row, "action")) {
        put(page, row, "<p><code>{trigger}");
        put_if(page, row, "guard", " [{guard}]");
        put_if(page, row, "action", " / {action}");
        put(page, row, "</code></p>");
    }
    put(page, row,
        "<td>{requirements}<td class=number>{firings}<td class=number>{passed_runs}"
        "<td><span class=\"mark {status}\">{status}</span>\n");
}

// Each machine's transitions follow each other in the coverage.
static void put_machine(Page *page, const Diagram *diagram, size_t position, sqlite3_stmt *coverage)
{
    size_t passed = 0;
    for (size_t i = 0; i < diagram->transitions.count; i++)
        passed += diagram->transitions.items[i].shade == SHADE_PASSED;
    put(page, NULL, "<article class=machine><h3>");
    buffer_quote_xml(&page->body, diagram->name);
    buffer_printf(&page->body, " <span class=\"mark %s\">%zu of %zu</span> <code>",
                  passed == diagram->transitions.count ? "passed" : "partial", passed,
                  diagram->transitions.count);
    buffer_quote_xml(&page->body, diagram->parameters ? diagram->parameters : "");
    buffer_append(&page->body, diagram->parameters && diagram->timers ? "; " : "");
    buffer_quote_xml(&page->body, diagram->timers ? diagram->timers : "");
    put(page, NULL, "</code></h3><div>");
    if (!page->lacks_graphviz)
        put_diagram(page, diagram, position);
    put(page, NULL,
        "<table><thead><tr><th colspan=2>Transition<th>Requirements<th class=number>Firings"
        "<th class=number>Passed runs<th>Status<tbody>\n");
    for (size_t i = 0; i < diagram->transitions.count && next(page, coverage); i++)
        put_transition(page, coverage);
    put(page, NULL, "</table></div></article>\n");
}

static void put_functions(Page *page)
{
    sqlite3_stmt *row = query_functions(page->database, page->variant->model_id);
    if (!next(page, row))
        return;
    put(page, NULL,
        "<article><h3>Functions</h3><table><thead><tr><th>Machine<th>Function<tbody>\n");
    do {
        put(page, row, row_has(row, "machine") ? "<tr><td>{machine}" : "<tr><td class=quiet>any");
        put(page, row, "<td><code>{text}</code>\n");
    } while (next(page, row));
    put(page, NULL, "</table></article>\n");
}

static void put_coverage(Page *page)
{
    put_heading(page, "coverage", "Coverage");
    put(page, NULL,
        "<p class=legend><span class=passed>passed: fired in a run that passed</span>"
        "<span class=fired>fired: only in other runs</span>"
        "<span class=unfired>unfired: in no run</span></p>\n");
    const Diagrams diagrams = report_diagrams(page->report, page->variant);
    sqlite3_stmt *coverage = query_sheet(page->database, page->variant, SHEET_COVERAGE);
    for (size_t i = 0; i < diagrams.count; i++)
        put_machine(page, &diagrams.items[i], i, coverage);
    put_functions(page);
    put(page, NULL, "</section>\n");
}

static void put_runs(Page *page)
{
    put_heading(page, "runs", "Runs");
    put(page, NULL,
        "<div class=scroll><table><thead><tr><th class=number>Run<th>Test<th>Verdict"
        "<th class=number>Steps<th>Requirements<th>Source<th>Began<tbody>\n");
    sqlite3_stmt *row = query_sheet(page->database, page->variant, SHEET_RUNS);
    while (next(page, row)) {
        put(page, row,
            "<tr id=\"row-{run_id}\" data-run=\"{run_id}\"><td class=number>{run_id}"
            "<td><a href=\"#run={run_id}\">");
        put_run_name(page, row);
        put(page, row,
            "</a><td><span class=\"mark {verdict}\">{verdict}</span><td class=number>{steps}"
            "<td>{requirements}<td>{command} {file}");
        put_if(page, row, "seed", " seed {seed}");
        if (strcmp(row_text(row, "verdict"), "unproved") == 0)
            put(page, row, "<p class=\"warning lines\">{cause}</p>");
        put(page, row, "<td class=time>{began_at}\n");
    }
    put(page, NULL, "</table></div></section>\n");
}

static void put_body(Page *page)
{
    const size_t count = page->report->variants.count;
    if (count > 1)
        buffer_printf(&page->body,
                      "<p class=notice>This history holds %zu variants. Each is assessed by "
                      "itself: a result for one says nothing of another.</p>\n",
                      count);
    for (size_t i = 0; i < count; i++) {
        select_variant(page, i);
        put_summary(page);
    }
    put(page, NULL, "</section>\n");
    for (size_t i = 0; i < count; i++) {
        select_variant(page, i);
        if (count > 1) {
            buffer_printf(&page->links, "<a href=\"#requirements-%zu\">", page->number);
            buffer_quote_xml(&page->links,
                             arena_printf(&page->report->arena, "%s %.8s", page->variant->model,
                                          page->variant->variant));
            buffer_append(&page->links, "</a>");
        }
        put_requirements(page);
        put_failures(page);
        put_coverage(page);
        put_runs(page);
    }
}

static void write_template(Page *page)
{
    Buffer name = {0}, text = {0};
    buffer_quote_xml(&name, path_name(page->database->path));
    char now[32] = "";
    struct tm parts;
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    template_fill(&text, "templates/report/page.html",
                  (Hole[]){{"history", buffer_text(&name)},
                           {"now", now},
                           {"version", DSTM_VERSION},
                           {"style", embedded_text("templates/report/page.css")},
                           {"links", buffer_text(&page->links)},
                           {"omissions", buffer_text(&page->omissions)},
                           {"body", buffer_text(&page->body)},
                           {"trace", embedded_text("templates/report/trace.js")},
                           {"chart", embedded_text("templates/report/chart.js")},
                           {"page", embedded_text("templates/report/page.js")},
                           {0}});
    buffer_flush(&text, page->report->file);
    buffer_free(&name);
}

void report_write_html(HistoryReport *report, int64_t most_events)
{
    Page page = {.report = report, .database = report->database};
    for (sqlite3_stmt *row = query_shared_names(page.database); next(&page, row);)
        table_put(&page.shared_names, arena_text(&report->arena, row_text(row, "test")), &page);
    put_body(&page);
    table_free(&page.shared_names);
    const size_t cut = report_count_cut_runs(report, most_events);
    if (cut > 0)
        omit(&page,
             arena_printf(&report->arena, "the charts and the stepper leave out steps of %zu run%s",
                          cut, plural(cut)),
             arena_printf(&report->arena,
                          "the page holds at most %" PRId64
                          " events (--max-events); verdicts and coverage count every step",
                          most_events));
    write_template(&page);
    // The data may be large, so it streams after the template; HTML needs no closing tags.
    report_write_traces(report, most_events);
    buffer_free(&page.body);
    buffer_free(&page.links);
    buffer_free(&page.omissions);
}
