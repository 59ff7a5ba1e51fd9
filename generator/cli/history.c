// `dstm history FILE QUESTION...`
#include "cli/command.h"
#include "cli/history_answer.h"
#include "results/history/extract.h"
#include "results/history/merge.h"
#include "support/diagnostics.h"
#include "support/output.h"

#include <inttypes.h>
#include <string.h>

// What a question takes, beside its operands.
enum {
    TAKES_STEP = 1,
    TAKES_RANGE = 2,
    TAKES_INSTANCE = 4,
    TAKES_CHANNEL = 8,
    NEEDS_RUN = 16,   // without an operand it is about the latest, not about all
    NEEDS_INSIDE = 32 // an observed run has no answer
};

typedef struct Question Question;

typedef struct {
    const Question *question;
    const Arguments *arguments;
    const char *path;
    const char *const *operands; // those after the question
    size_t operand_count;
    AnswerStyle style;
    FILE *file;
    Database *database;
} Request;

struct Question {
    const char *name, *operands;
    size_t least_operands, most_operands;
    unsigned traits;
    bool (*answer)(Request *request);
    sqlite3_stmt *(*ask)(Database *database, const Selection *selection);
    const char *if_empty;
};

static bool print(const Request *request, sqlite3_stmt *rows)
{
    return rows && answer_print(request->file, request->database, rows, request->style);
}

static bool open_history(Request *request)
{
    request->database = database_open(request->path, DATABASE_READ);
    return request->database != NULL;
}

static bool find_run(const Request *request, size_t operand, StoredRun *run)
{
    const char *name = operand < request->operand_count ? request->operands[operand] : NULL;
    if (!questions_find_run(request->database, name, run))
        return false;
    if (run->is_observed && (request->question->traits & NEEDS_INSIDE)) {
        diagnostics_fail("run %" PRId64 " was seen from outside, so only its messages are known",
                         run->id);
        return false;
    }
    return true;
}

static Selection selection_of(const Arguments *arguments)
{
    const char *first = options_given(arguments, "step") ? "step" : "from";
    const char *last = options_given(arguments, "step") ? "step" : "to";
    return (Selection){.has_first_step = options_given(arguments, first),
                       .has_last_step = options_given(arguments, last),
                       .first_step = (int64_t)options_number(arguments, first, 0),
                       .last_step = (int64_t)options_number(arguments, last, 0),
                       .instance = (int64_t)options_number(arguments, "instance", 0),
                       .channel = options_text(arguments, "channel")};
}

static bool answer_selection(Request *request)
{
    Selection selection = selection_of(request->arguments);
    StoredRun run;
    if (!open_history(request))
        return false;
    if (request->operand_count > 0 || (request->question->traits & NEEDS_RUN)) {
        if (!find_run(request, 0, &run))
            return false;
        selection.run = &run;
    }
    return questions_check(request->database, &selection) &&
           print(request, request->question->ask(request->database, &selection));
}

static bool answer_difference(Request *request)
{
    StoredRun one, other;
    return open_history(request) && find_run(request, 0, &one) && find_run(request, 1, &other) &&
           print(request, questions_difference(request->database, &one, &other));
}

static bool answer_sql(Request *request)
{
    return open_history(request) &&
           print(request, questions_sql(request->database, request->operands[0]));
}

static bool answer_test(Request *request)
{
    if (request->style.format != ANSWER_TABLE) {
        diagnostics_fail("a test is always written as YAML");
        return false;
    }
    StoredRun run;
    return open_history(request) && find_run(request, 0, &run) &&
           extract_test(request->database, &run, request->file);
}

static bool answer_merge(Request *request)
{
    MergeCounts counts;
    return merge_histories(request->path, request->operands, request->operand_count, &counts) &&
           open_history(request) && print(request, merge_summary(request->database, &counts));
}

enum { ABOUT_STATE = NEEDS_RUN | NEEDS_INSIDE | TAKES_STEP };

static const Question questions[] = {
    {"runs", "[RUN]", 0, 1, 0, answer_selection, questions_runs, "no runs"},
    {"failures", "[RUN]", 0, 1, 0, answer_selection, questions_failures, "no failures"},
    {"timeline", "[RUN]", 0, 1,
     NEEDS_RUN | TAKES_STEP | TAKES_RANGE | TAKES_INSTANCE | TAKES_CHANNEL, answer_selection,
     questions_timeline, "nothing happened"},
    {"tree", "[RUN]", 0, 1, ABOUT_STATE, answer_selection, questions_tree, "no instances"},
    {"variables", "[RUN]", 0, 1, ABOUT_STATE | TAKES_INSTANCE, answer_selection,
     questions_variables, "no variables"},
    {"queues", "[RUN]", 0, 1, ABOUT_STATE, answer_selection, questions_queues,
     "no queued messages"},
    {"instances", "[RUN]", 0, 1, NEEDS_RUN | NEEDS_INSIDE | TAKES_INSTANCE, answer_selection,
     questions_instances, "no instances"},
    {"lost", "[RUN]", 0, 1, NEEDS_INSIDE | TAKES_STEP | TAKES_RANGE | TAKES_CHANNEL,
     answer_selection, questions_lost, "no lost messages"},
    {"coverage", "[RUN]", 0, 1, 0, answer_selection, questions_coverage, "no runs"},
    {"requirements", "no more operands", 0, 0, 0, answer_selection, questions_requirements,
     "no requirements"},
    {"diff", "RUN RUN", 2, 2, 0, answer_difference, NULL, "the runs do not differ"},
    {"sql", "one STATEMENT, in quotes", 1, 1, 0, answer_sql, NULL, "no rows"},
    {"test", "[RUN]", 0, 1, 0, answer_test, NULL, NULL},
    {"merge", "OTHER...", 1, USAGE_ANY, 0, answer_merge, NULL, NULL},
};

static const Question *find_question(const char *name)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        if (strcmp(questions[i].name, name) == 0)
            return &questions[i];
        suggestion_consider(&suggestion, questions[i].name);
    }
    diagnostics_fail("unknown question '%s'%s", name,
                     suggestion.best ? suggestion_text(&suggestion)
                                     : "; 'dstm history --help' lists them");
    return NULL;
}

// A filter that was silently ignored would give a wrong answer.
static bool check_usage(const Request *request)
{
    static const struct {
        const char *option;
        unsigned trait;
    } filters[] = {{"step", TAKES_STEP},
                   {"from", TAKES_RANGE},
                   {"to", TAKES_RANGE},
                   {"instance", TAKES_INSTANCE},
                   {"channel", TAKES_CHANNEL}};
    const Question *question = request->question;
    const Arguments *arguments = request->arguments;
    for (size_t i = 0; i < COUNT_OF(filters); i++) {
        if (options_given(arguments, filters[i].option) && !(question->traits & filters[i].trait)) {
            diagnostics_fail("'%s' does not take --%s", question->name, filters[i].option);
            return false;
        }
    }
    const char *output = options_text(arguments, "output");
    if (request->operand_count < question->least_operands ||
        request->operand_count > question->most_operands)
        diagnostics_fail("'%s' takes %s", question->name, question->operands);
    else if (options_given(arguments, "step") &&
             (options_given(arguments, "from") || options_given(arguments, "to")))
        diagnostics_fail("give either --step, or --from and --to");
    else if (options_number(arguments, "from", 0) > options_number(arguments, "to", UINT64_MAX))
        diagnostics_fail("--from is after --to");
    else if (options_given(arguments, "csv") && options_given(arguments, "json"))
        diagnostics_fail("give either --csv or --json");
    else if (output && database_is_history(output))
        diagnostics_fail("'%s' is a history, which the answer must not replace", output);
    else
        return true;
    return false;
}

static AnswerFormat format_of(const Arguments *arguments)
{
    if (options_given(arguments, "json"))
        return ANSWER_JSON;
    return options_given(arguments, "csv") ? ANSWER_CSV : ANSWER_TABLE;
}

static Status run_history(const Arguments *arguments)
{
    const char *const *operands = arguments->operands.items;
    const Question *question = find_question(operands[1]);
    if (!question)
        return STATUS_BAD_INPUT;
    Request request = {.question = question,
                       .arguments = arguments,
                       .path = operands[0],
                       .operands = operands + 2,
                       .operand_count = arguments->operands.count - 2,
                       .style = {format_of(arguments), question->if_empty,
                                 .is_tree = question->ask == questions_tree}};
    const char *path = options_text(arguments, "output");
    Output output;
    if (!check_usage(&request) || !output_open(&output, path ? path : "-"))
        return STATUS_BAD_INPUT;

    request.file = output.file;
    bool is_answered = question->answer(&request);
    if (request.database && !database_close(request.database))
        is_answered = false;
    if (is_answered)
        return output_commit(&output) ? STATUS_OK : STATUS_BAD_INPUT;
    output_discard(&output);
    return STATUS_BAD_INPUT;
}

static const Option history_options[] = {
    {"step", OPTION_NUMBER, "N", "only this step; for a state, its end", .most = INT64_MAX},
    {"from", OPTION_NUMBER, "N", "only from this step on", .most = INT64_MAX},
    {"to", OPTION_NUMBER, "N", "only up to this step", .most = INT64_MAX},
    {"instance", OPTION_NUMBER, "N", "only the instance of this number", .least = 1,
     .most = UINT32_MAX},
    {"channel", OPTION_TEXT, "NAME", .help = "only this channel, or array of channels"},
    {"csv", OPTION_FLAG, .help = "answer in CSV"},
    {"json", OPTION_FLAG, .help = "answer with one JSON object"},
    {"output", OPTION_TEXT, "FILE", "write the answer to this file", .letter = 'o'},
    {0}};

const Command history_command = {
    {.name = "history",
     .operands = "FILE QUESTION...",
     .summary = "query an execution history",
     .details = "Questions about all runs, or about one:\n"
                "  runs [RUN]        the runs and their verdicts\n"
                "  failures [RUN]    each run that did not pass or complete, and why\n"
                "  coverage [RUN]    how often each transition fired\n"
                "  lost [RUN]        messages that were sent to a full channel\n"
                "  requirements      each requirement with its tests and their verdicts\n"
                "\n"
                "Questions about one run, by default the latest:\n"
                "  timeline [RUN]    all that happened, in order\n"
                "  tree [RUN]        the control tree at the end of a step\n"
                "  variables [RUN]   the variables and parameters at the end of a step\n"
                "  queues [RUN]      what the internal channels hold at the end of a step\n"
                "  instances [RUN]   when each started and ended, who ended it and why\n"
                "  test [RUN]        the run as a test case\n"
                "\n"
                "Others:\n"
                "  diff RUN RUN      where two runs first differ\n"
                "  sql STATEMENT     any SQL that only reads; the views are runs, firings,\n"
                "                    messages, assignments, instances, coverage, run_coverage,\n"
                "                    timeline, requirements, constants and log_columns\n"
                "  merge OTHER...    copy the runs of other histories into FILE\n"
                "\n"
                "A RUN is a run_id, or the name of a test for its latest run.\n",
     .least_operands = 2,
     .most_operands = USAGE_ANY,
     .options = {history_options}},
    run_history};
