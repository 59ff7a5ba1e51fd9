#include "search/graph/state_graph.h"

// Successors come in the order of their sources, so the states before one have all their edges.
static void end_states_before(Graph *graph, uint64_t state)
{
    while (graph_state_count(graph) < state)
        graph_end_state(graph);
}

// State n of the search is n + 1 in the graph. A step that faults becomes a loop.
static void add_edge(SuccessorListener *listener, const Successor *successor)
{
    StateGraph *result = (StateGraph *)listener;
    bool has_faulted = successor->fault->cause != DSTM_OK;
    uint32_t source = successor->step == 0 ? 0 : successor->source + 1;
    uint32_t target = has_faulted ? source : successor->target + 1;
    uint32_t label = labeller_label(result->labeller, successor);
    if (has_faulted && result->fault.cause == DSTM_OK) {
        result->fault = *successor->fault;
        result->fault_step = successor->step;
    }
    end_states_before(&result->graph, source);
    if (label != LABEL_HIDDEN || target != source || successor->outcome.taken_count > 0)
        words_push(&result->graph.edges, edge_new(label, target));
}

static Cut explore(StateGraph *result, const SpaceSetup *setup, Limits *limits)
{
    Labeller *labeller = result->labeller;
    Team team = team_alone();
    Explorer *explorer = explorer_new(&team, setup, &result->listener);
    Progress progress = {0};
    Cut cut = CUT_NONE;
    while (cut == CUT_NONE && !progress.is_finished && !labeller->has_learnt) {
        progress = explorer_round(explorer, EXPLORER_ROUND_WORK, 0);
        // A label's text takes about as much as its key, and a reduction copies the graph.
        progress.bytes += 2 * (store_bytes(labeller->keys) + graph_bytes(&result->graph));
        cut = limits_gap(&explorer_own_findings(explorer)->totals);
        if (labeller->stimuli && stimuli_are_sampled(labeller->stimuli))
            cut = CUT_SAMPLING;
        if (cut == CUT_NONE)
            cut = progress.states >= INT32_MAX ? CUT_STATES : limits_poll(limits, &progress);
    }
    end_states_before(&result->graph, progress.states + 1);
    explorer_free(explorer);
    return cut;
}

Cut state_graph_collect(StateGraph *result, SpaceSetup setup, Labeller *labeller, Limits *limits)
{
    bool by_messages = labeller->is_shown != NULL;
    setup.stepping.outputs_matter = by_messages;
    setup.stepping.counts_firings = !by_messages;
    setup.stepping.tells_choices = !by_messages && setup.model->has_choices;
    setup.stepping.witness = by_messages ? &labeller->witness : NULL;
    for (;;) {
        *result = (StateGraph){.listener.hear = add_edge, .labeller = labeller};
        Cut cut = explore(result, &setup, limits);
        if (cut != CUT_NONE || !labeller->has_learnt)
            return cut;
        graph_free(&result->graph); // its labels leave a field open that is read after all
        labeller_restart(labeller);
    }
}
