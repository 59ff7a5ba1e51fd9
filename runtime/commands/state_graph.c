// A simulator's `export`: the state graph.
#include "search/graph/state_graph.h"
#include "commands/searching.h"
#include "commands/simulator.h"
#include "formats/value_parser.h"
#include "formats/value_text.h"
#include "search/graph/reduce.h"
#include "support/output.h"

#include <stdlib.h>

enum { REDUCE_NONE, REDUCE_BRANCHING, REDUCE_TRACES };

const Option state_graph_options[] = {
    {"labels", OPTION_CHOICE, "firings|messages",
     .help = "what a state graph's edges say (default: firings)"},
    {"observe", OPTION_TEXT, "CHANNEL...", "show only these channels, and reduce the state graph",
     .repeats = true},
    {"reduce", OPTION_CHOICE, "none|divbranching|traces",
     .help = "the equivalence to reduce it by (default with --observe: divbranching)"},
    {"max-states", OPTION_NUMBER, "N", "give up on it past this many states", .least = 1},
    {"max-memory", OPTION_BYTES, "SIZE", .help = "or at this much memory (default: 3/4 of all)"},
    {"timeout", OPTION_SECONDS, "TIME", .help = "or after this time, such as 90 or 10m"},
    {"max-instances", OPTION_NUMBER, "N", "or past this many instances at once (default: 20000)",
     .least = 1, .most = INT32_MAX},
    {0}};

static const Option file_options[] = {
    {"to", OPTION_CHOICE, "aut|dot", "the format to write", .required = true},
    {"output", OPTION_TEXT, "OUT", "the file to write; default: standard output", .letter = 'o'},
    {0}};

// An array's name stands for all its elements.
static bool show_channel(const Names *names, const char *name, bool *is_shown)
{
    uint32_t group = names_find(names, NAME_GROUP, 0, name, strlen(name));
    if (group != DSTM_NONE) {
        const dstm_channel_group *about = &names_model(names)->groups[group];
        for (uint32_t i = 0; i < about->size; i++)
            is_shown[(uint32_t)about->first + i] = true;
        return true;
    }
    dstm_value channel = 0;
    ParseError error;
    if (!parse_channel(names, name, &channel, &error)) {
        diagnostics_fail("--observe: %s", error.text);
        return false;
    }
    return is_shown[channel] = true;
}

static bool show_channels(const Names *names, const char *list, bool *is_shown)
{
    char *copy = memory_copy_text(list);
    bool ok = true;
    for (char *rest = copy; ok && rest;) {
        rest += strspn(rest, " ");
        ok = show_channel(names, strsep(&rest, ","), is_shown);
    }
    free(copy);
    return ok;
}

static bool choose_channels(const dstm_model *model, const Arguments *arguments, bool *is_shown)
{
    bool observes = options_given(arguments, "observe");
    if (observes && options_number(arguments, "labels", 1) == 0) {
        diagnostics_fail("--observe labels by messages, so it cannot go with --labels firings");
        return false;
    }
    if (!observes && arguments->operands.count > 0) {
        diagnostics_fail("unexpected argument '%s'", arguments->operands.items[0]);
        return false;
    }
    for (uint32_t channel = 1; channel < model->channel_count; channel++)
        is_shown[channel] = !observes;
    Names *names = names_new(model);
    bool ok = true;
    for (size_t i = 0; i < arguments->settings.count; i++)
        if (strcmp(arguments->settings.items[i].option->name, "observe") == 0)
            ok &= show_channels(names, arguments->settings.items[i].text, is_shown);
    for (size_t i = 0; i < arguments->operands.count; i++)
        ok &= show_channels(names, arguments->operands.items[i], is_shown);
    names_free(names);
    return ok;
}

static Status report_cut(const Watch *watch, Cut cut)
{
    Buffer text = {0};
    searching_explain_cut(&text, watch, cut);
    diagnostics_fail("no graph was written, as it would be incomplete: %s", buffer_text(&text));
    buffer_free(&text);
    return STATUS_NO_VERDICT;
}

static Status report_fault(const dstm_model *model, const StateGraph *result)
{
    if (result->fault.cause == DSTM_OK)
        return STATUS_OK;
    Buffer text = {0};
    text_fault(&text, model, result->fault_step, &result->fault);
    diagnostics_fail("%s", buffer_text(&text));
    fputs("The graph has a loop labelled 'fault' wherever a step can fault; 'verify' shows how.\n",
          stderr);
    buffer_free(&text);
    return STATUS_NEGATIVE;
}

static Status write_graph(Labeller *labeller, const Arguments *arguments, FILE *file)
{
    Watch watch;
    searching_begin(&watch, arguments, UINT64_MAX);
    StateGraph result;
    Cut cut = state_graph_collect(&result, searching_setup(labeller->model, arguments), labeller,
                                  &watch.limits);
    uint64_t reduction = options_number(
        arguments, "reduce", options_given(arguments, "observe") ? REDUCE_BRANCHING : REDUCE_NONE);
    if (cut == CUT_NONE && reduction == REDUCE_BRANCHING)
        cut = reduce_branching(&result.graph, &watch.limits);
    else if (cut == CUT_NONE && reduction == REDUCE_TRACES)
        cut = reduce_traces(&result.graph, &watch.limits);
    searching_end(&watch);
    if (cut == CUT_NONE && strcmp(options_text(arguments, "to"), "aut") == 0)
        graph_write_aut(file, &result.graph, labeller->texts.items);
    else if (cut == CUT_NONE)
        graph_write_dot(file, &result.graph, labeller->texts.items);
    graph_free(&result.graph);
    return cut == CUT_NONE ? report_fault(labeller->model, &result) : report_cut(&watch, cut);
}

static Status run_export(const dstm_model *model, const Arguments *arguments)
{
    bool *is_shown = memory_allocate(model->channel_count, sizeof *is_shown);
    const char *path = options_text(arguments, "output");
    Output output = {0};
    Status status = STATUS_BAD_INPUT;
    static const char *const marks[] = {"des (0, ", "digraph states {\n", NULL};
    if (choose_channels(model, arguments, is_shown) &&
        (!path || output_may_replace(path, "a state graph", marks)) &&
        output_open(&output, path ? path : "-")) {
        bool by_messages = options_number(arguments, "labels", options_given(arguments, "observe"));
        Labeller labeller;
        labeller_init(&labeller, model, by_messages ? is_shown : NULL);
        status = write_graph(&labeller, arguments, output.file);
        labeller_free(&labeller);
        if (status != STATUS_NO_VERDICT && !output_commit(&output))
            status = STATUS_BAD_INPUT;
    }
    output_discard(&output);
    free(is_shown);
    return status;
}

const SimulatorCommand state_graph_command = {
    .usage = {.name = "export",
              .summary = "write the state graph",
              .most_operands = USAGE_ANY,
              .options = {file_options, state_graph_options}},
    .run = run_export};
