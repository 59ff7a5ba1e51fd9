// The simulator's thread only turns steps into rows in memory. Each call borrows the batch that is
// being filled, adds a whole step or message, and gives it back; the committer's thread stores it.
// So a run may span many batches, and a file holds only whole steps, whenever the writer is killed.
#include "history/writer.h"

#include "history/committer.h"
#include "history/description.h"
#include "history/texts.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// The state at any step is found from the snapshot before it and the events since. Snapshots are
// at least this many events apart, and take at most a ninth of a file.
enum { SNAPSHOT_LEAST_DISTANCE = 16 * 1024, EVENTS_PER_SNAPSHOT_EVENT = 8 };

typedef struct {
    const dstm_model *model;
    uint32_t last_instance;
    uint64_t events_since_snapshot;
    uint64_t step, seq, columns; // an observed run's step, and how much it has so far
} OpenRun;

struct History {
    Committer *committer;
    TextCache *texts;
    OpenRun run;
    RowBatch *batch; // between acquire and release
    BatchRun *part;  // the open run's, in that batch
};

History *history_open(const char *path)
{
    Database *database = database_open(path, DATABASE_WRITE);
    Committer *committer = database ? committer_start(database) : NULL;
    if (!committer)
        return NULL;
    History *history = memory_allocate(1, sizeof *history);
    history->committer = committer;
    history->texts = texts_new();
    return history;
}

bool history_close(History *history)
{
    if (!history)
        return true;
    const bool is_stored = committer_stop(history->committer);
    texts_free(history->texts);
    free(history);
    return is_stored;
}

static bool acquire(History *history, bool begins_run)
{
    const dstm_model *model = history->run.model;
    assert(model && "no run has begun");
    RowBatch *batch = history->batch = committer_acquire(history->committer);
    if (!batch)
        return false;
    if (begins_run || batch->runs.count == 0) {
        uint32_t *firings = batch_allocate(batch, model->transition_count, sizeof *firings);
        ARRAY_PUSH(batch->runs, (BatchRun){.model = model,
                                           .firings = firings,
                                           .first_instance = batch->instances.count,
                                           .first_number = history->run.last_instance + 1});
    }
    history->part = &batch->runs.items[batch->runs.count - 1];
    return true;
}

static size_t run_position(const History *history)
{
    return history->batch->runs.count - 1;
}

static const HistoryRun *copy_run(RowBatch *batch, const HistoryRun *run)
{
    const char **requirements = batch_allocate(batch, run->requirement_count, sizeof(char *));
    for (size_t i = 0; i < run->requirement_count; i++)
        requirements[i] = batch_copy_text(batch, run->requirements[i]);
    HistoryRun *copy = batch_allocate(batch, 1, sizeof *copy);
    *copy = *run;
    copy->command = batch_copy_text(batch, run->command);
    copy->test = batch_copy_text(batch, run->test);
    copy->file = batch_copy_text(batch, run->file);
    copy->requirements = requirements;
    return copy;
}

bool history_begin(History *history, const HistoryRun *run)
{
    if (!history)
        return true;
    history->run = (OpenRun){.model = run->model};
    texts_begin_run(history->texts, run->model);
    if (!acquire(history, true))
        return false;
    history->part->beginning = copy_run(history->batch, run);
    history->part->began_at = time(NULL);
    // Urgent, so that even a run that is cut early leaves a trace.
    committer_release(history->committer, true);
    return true;
}

bool history_finish(History *history, const HistoryOutcome *outcome)
{
    if (!history)
        return true;
    if (!acquire(history, false))
        return false;
    HistoryOutcome *copy = batch_allocate(history->batch, 1, sizeof *copy);
    *copy = *outcome;
    copy->explanation = batch_copy_text(history->batch, outcome->explanation);
    copy->invariant = batch_copy_text(history->batch, outcome->invariant);
    history->part->outcome = copy;
    history->part->finished_at = time(NULL);
    committer_release(history->committer, false);
    return true;
}

static void add_event(History *history, BatchEvent event)
{
    RowBatch *batch = history->batch;
    if (batch->events.count == batch->events.capacity)
        GROW(batch->events.items, batch->events.capacity, batch->events.count + 1);
    batch->events.items[batch->events.count++] = event;
}

static void add_message(History *history, EventKind kind, uint32_t instance, dstm_value channel,
                        const dstm_value *message)
{
    const int64_t text = texts_message(history->texts, history->batch, channel, message);
    add_event(history, (BatchEvent){kind, instance, channel, text, NULL});
}

// The machine of a global variable is DSTM_NONE.
static void add_value(History *history, uint32_t instance, uint32_t machine,
                      const dstm_variable *variable, uint32_t element, dstm_value value)
{
    const dstm_model *model = history->run.model;
    const int64_t number = description_variable(model, machine, variable->cell + element);
    const char *name = texts_value_name(history->texts, &model->types[variable->type], value);
    add_event(history, (BatchEvent){EVENT_ASSIGN, instance, number, value, name});
}

// Instances need not start in the order of their numbers, so each has its place by number.
static BatchInstance *place_of_instance(History *history, uint32_t number)
{
    RowBatch *batch = history->batch;
    const size_t place = history->part->first_instance + (number - history->part->first_number);
    while (batch->instances.count <= place)
        ARRAY_PUSH(batch->instances, (BatchInstance){0});
    return &batch->instances.items[place];
}

static void add_start(History *history, uint64_t step, const RecordEntry *entry)
{
    assert(entry->instance >= history->part->first_number);
    const int64_t parameters =
        texts_parameters(history->texts, history->batch, entry->machine, entry->values);
    *place_of_instance(history, entry->instance) = (BatchInstance){.run = run_position(history),
                                                                   .number = entry->instance,
                                                                   .machine = entry->machine,
                                                                   .parent = entry->parent,
                                                                   .box = entry->box,
                                                                   .parameters = parameters,
                                                                   .started = step};
    if (entry->instance > history->run.last_instance)
        history->run.last_instance = entry->instance;
    add_event(history, (BatchEvent){.kind = EVENT_START, .instance = entry->instance});
}

static void add_end(History *history, uint64_t step, const RecordEntry *entry)
{
    RowBatch *batch = history->batch;
    BatchInstance *instance = NULL;
    if (entry->instance >= history->part->first_number) {
        instance = place_of_instance(history, entry->instance);
    } else {
        ARRAY_PUSH(batch->endings,
                   (BatchInstance){.run = run_position(history), .number = entry->instance});
        instance = &batch->endings.items[batch->endings.count - 1];
    }
    instance->has_ended = true;
    instance->ended = step;
    instance->has_returned = entry->has_returned;
    instance->ended_by = entry->ended_by;
    instance->end_transition = entry->transition;
    add_event(history, (BatchEvent){.kind = EVENT_END, .instance = entry->instance});
}

static void add_entry(History *history, const StepRecord *record, const RecordEntry *entry)
{
    switch (entry->kind) {
    case RECORD_INPUT:
        add_message(history, EVENT_INPUT, 0, entry->channel, entry->values);
        break;
    case RECORD_SEND:
        add_message(history, entry->is_lost ? EVENT_LOSE : EVENT_SEND, entry->instance,
                    entry->channel, entry->values);
        break;
    case RECORD_RECEIVE:
        add_message(history, EVENT_RECEIVE, entry->instance, entry->channel, entry->values);
        break;
    case RECORD_TAKE:
        add_event(history, (BatchEvent){EVENT_FIRE, entry->instance, entry->transition,
                                        entry->activation
                                            ? entry->activation
                                            : texts_chosen(history->texts, history->batch,
                                                           entry->transition, entry->combination),
                                        NULL});
        if (record->fault.cause == DSTM_OK)
            history->part->firings[entry->transition]++;
        break;
    case RECORD_ASSIGN:
        add_value(history, entry->instance, entry->is_local ? entry->machine : DSTM_NONE,
                  entry->variable, entry->element, entry->values[0]);
        break;
    case RECORD_START:
        add_start(history, record->step, entry);
        break;
    case RECORD_END:
        add_end(history, record->step, entry);
        break;
    }
}

static void add_variable(History *history, uint32_t instance, uint32_t machine,
                         const dstm_variable *variable, const dstm_value *cells)
{
    for (uint32_t i = 0; i < variable->size; i++)
        add_value(history, instance, machine, variable, i, cells[variable->cell + i]);
}

static void add_state(History *history, const dstm_state *state)
{
    const dstm_model *model = history->run.model;
    for (uint32_t i = 0; i < model->global_count; i++)
        add_variable(history, 0, DSTM_NONE, &model->globals[i], state->cells);
    for (uint32_t slot = 0; slot < state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        const uint32_t number = model->vertices[instance->at].machine;
        const dstm_machine *machine = &model->machines[number];
        add_event(history, (BatchEvent){EVENT_AT, instance->number, instance->at, 0, NULL});
        for (uint32_t i = machine->parameter_count; i < machine->variable_count; i++)
            add_variable(history, instance->number, number, &machine->variables[i],
                         dstm_cells_of(instance));
    }
    for (uint32_t number = 1; number < model->channel_count; number++) {
        const dstm_channel *channel = &model->channels[number];
        if (channel->kind != DSTM_INTERNAL)
            continue;
        const dstm_value *queue = state->cells + channel->shown;
        for (size_t i = 0; i < (size_t)queue[0]; i++)
            add_message(history, EVENT_SEND, 0, (dstm_value)number, queue + 1 + i * channel->width);
    }
}

static bool is_snapshot_due(const OpenRun *run, const dstm_state *state)
{
    const uint64_t most_events = run->model->lasting_cells +
                                 (uint64_t)state->instance_count * (1 + run->model->instance_cells);
    return run->events_since_snapshot >= SNAPSHOT_LEAST_DISTANCE &&
           run->events_since_snapshot >= EVENTS_PER_SNAPSHOT_EVENT * most_events;
}

// The events from `first` on.
static BatchSpan span_since(const History *history, size_t first, uint64_t step, uint64_t seq)
{
    const size_t count = history->batch->events.count - first;
    return (BatchSpan){run_position(history), first, count, step, seq};
}

static void reach_step(History *history, uint64_t step)
{
    history->part->has_steps = true;
    history->part->recorded_step = step;
}

bool history_add_step(History *history, const StepRecord *record)
{
    if (!history)
        return true;
    if (!acquire(history, false))
        return false;
    RowBatch *batch = history->batch;
    reach_step(history, record->step);
    history->part->fault = record->fault;

    size_t first = batch->events.count;
    for (size_t i = 0; i < record->count; i++)
        add_entry(history, record, &record->entries[i]);
    if (record->count > 0)
        ARRAY_PUSH(batch->spans, span_since(history, first, record->step, 1));

    history->run.events_since_snapshot += record->count;
    if (record->fault.cause == DSTM_OK && is_snapshot_due(&history->run, record->state)) {
        first = batch->events.count;
        add_state(history, record->state);
        ARRAY_PUSH(batch->snapshots, span_since(history, first, record->step, 1));
        history->run.events_since_snapshot = 0;
    }
    committer_release(history->committer, false);
    return true;
}

static void reach_observed_step(History *history, uint64_t step)
{
    OpenRun *run = &history->run;
    assert(step >= run->step);
    if (step != run->step)
        run->seq = run->columns = 0;
    run->step = step;
    reach_step(history, step);
}

void history_add_message(History *history, uint64_t step, dstm_value channel, bool is_input,
                         const dstm_value *message)
{
    if (!history || !acquire(history, false))
        return;
    RowBatch *batch = history->batch;
    reach_observed_step(history, step);
    add_message(history, is_input ? EVENT_INPUT : EVENT_SEND, 0, channel, message);

    const uint64_t seq = ++history->run.seq;
    if (seq > 1 && batch->spans.count > 0)
        batch->spans.items[batch->spans.count - 1].count++;
    else
        ARRAY_PUSH(batch->spans, span_since(history, batch->events.count - 1, step, seq));
    committer_release(history->committer, false);
}

void history_add_column(History *history, uint64_t step, const char *name, const char *value)
{
    if (!history || !acquire(history, false))
        return;
    RowBatch *batch = history->batch;
    reach_observed_step(history, step);
    const BatchColumn column = {.run = run_position(history),
                                .step = step,
                                .position = ++history->run.columns,
                                .seq = history->run.seq,
                                .name = batch_copy_text(batch, name),
                                .value = batch_copy_text(batch, value)};
    ARRAY_PUSH(batch->columns, column);
    committer_release(history->committer, false);
}

void history_add_covered(History *history, uint32_t transition)
{
    if (!history || !acquire(history, false))
        return;
    history->part->firings[transition] = 1;
    committer_release(history->committer, false);
}
