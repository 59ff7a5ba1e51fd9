#include "formats/step_record.h"

#include "formats/value_text.h"
#include "support/memory.h"

#include <stdlib.h>

// A channel that the environment may write.
typedef struct {
    dstm_value channel;
    bool is_echo; // what it shows in this step, the model sent in the last
} Inlet;

struct Recorder {
    dstm_observer observer; // first, so that one pointer is both
    dstm_run *run;
    StepRecord record;
    ARRAY(Inlet) inlets;
    // Inputs are known only after the step, so the first `inlets.count` entries are kept free.
    ARRAY(RecordEntry) entries;
    ARRAY(dstm_value) values;
    size_t *value_offsets; // by entry, as `values` may still move
    size_t offset_capacity;
    uint32_t taken, taker;
};

static void keep_values(Recorder *recorder, size_t entry, const dstm_value *values, size_t count)
{
    GROW(recorder->value_offsets, recorder->offset_capacity, entry + 1);
    recorder->value_offsets[entry] = recorder->values.count;
    GROW(recorder->values.items, recorder->values.capacity, recorder->values.count + count + 1);
    for (size_t i = 0; i < count; i++)
        recorder->values.items[recorder->values.count++] = values[i];
}

// The variable that holds a cell; variables lie in the order of their table.
static const dstm_variable *variable_at(const dstm_variable *variables, uint32_t count, size_t cell)
{
    while (count > 1) {
        uint32_t half = count / 2;
        if (variables[half].cell <= cell) {
            variables += half;
            count -= half;
        } else {
            count = half;
        }
    }
    return variables;
}

static void describe_assignment(RecordEntry *entry, const dstm_run *run, const dstm_event *event)
{
    const dstm_model *model = run->model;
    const dstm_machine *machine = &model->machines[entry->machine];
    entry->is_local = event->cells >= run->state->cells + model->cells;
    const dstm_value *first = entry->is_local ? dstm_cells_of(event->instance) : run->state->cells;
    size_t cell = (size_t)(event->cells - first);
    entry->variable = entry->is_local
                          ? variable_at(machine->variables, machine->variable_count, cell)
                          : variable_at(model->globals, model->global_count, cell);
    entry->element = (uint32_t)cell - entry->variable->cell;
}

// Returns how many cells the entry's values have.
static size_t describe_start(RecordEntry *entry, const dstm_run *run, const dstm_instance *instance)
{
    const dstm_model *model = run->model;
    bool is_main = instance == dstm_instance_at(model, run->state, 0);
    entry->parent = is_main ? 0 : dstm_instance_at(model, run->state, instance->parent)->number;
    entry->box = is_main ? DSTM_NONE : instance->box;
    return model->instance_cells;
}

static void notify(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    Recorder *recorder = (Recorder *)observer;
    const dstm_instance *instance = event->instance;
    RecordEntry entry = {.instance = instance->number,
                         .machine = run->model->vertices[instance->at].machine,
                         .transition = recorder->taken};
    const dstm_value *values = event->cells;
    size_t value_count = 0;
    switch (event->kind) {
    case DSTM_EVENT_START:
        entry.kind = RECORD_START;
        values = dstm_cells_of(instance);
        value_count = describe_start(&entry, run, instance);
        break;
    case DSTM_EVENT_END:
        entry.kind = RECORD_END;
        entry.has_returned = event->has_returned;
        entry.ended_by = recorder->taker;
        break;
    case DSTM_EVENT_TAKE:
        entry.kind = RECORD_TAKE;
        entry.transition = recorder->taken = event->transition;
        entry.activation = event->activation ? event->activation->number : 0;
        entry.combination = event->combination;
        recorder->taker = instance->number;
        break;
    case DSTM_EVENT_SEND:
    case DSTM_EVENT_RECEIVE:
        entry.kind = event->kind == DSTM_EVENT_SEND ? RECORD_SEND : RECORD_RECEIVE;
        entry.channel = event->channel;
        entry.is_lost = event->is_lost;
        value_count = message_length(run->model, event->channel, values);
        break;
    case DSTM_EVENT_ASSIGN:
        entry.kind = RECORD_ASSIGN;
        describe_assignment(&entry, run, event);
        value_count = 1;
        break;
    }
    keep_values(recorder, recorder->entries.count, values, value_count);
    ARRAY_PUSH(recorder->entries, entry);
}

// Once a step is open, an echo looks like an input; so echoes are noted before that.
static void note_echoes(Recorder *recorder)
{
    const dstm_run *run = recorder->run;
    if (run->state->is_open)
        return;
    for (size_t i = 0; i < recorder->inlets.count; i++) {
        Inlet *inlet = &recorder->inlets.items[i];
        const dstm_channel *channel = &run->model->channels[inlet->channel];
        inlet->is_echo = channel->kind == DSTM_EXTERNAL && run->state->cells[channel->sent] > 0;
    }
}

Recorder *recorder_new(dstm_run *run)
{
    Recorder *recorder = memory_allocate(1, sizeof *recorder);
    recorder->observer.notify = notify;
    recorder->run = run;
    for (uint32_t channel = 1; channel < run->model->channel_count; channel++) {
        dstm_channel_kind kind = run->model->channels[channel].kind;
        if (kind == DSTM_INPUT || kind == DSTM_EXTERNAL)
            ARRAY_PUSH(recorder->inlets, (Inlet){.channel = (dstm_value)channel});
    }
    GROW(recorder->entries.items, recorder->entries.capacity, recorder->inlets.count + 1);
    recorder->entries.count = recorder->inlets.count;
    note_echoes(recorder);
    run->observer = &recorder->observer;
    return recorder;
}

void recorder_free(Recorder *recorder)
{
    if (!recorder)
        return;
    if (recorder->run->observer == &recorder->observer)
        recorder->run->observer = NULL;
    free(recorder->inlets.items);
    free(recorder->entries.items);
    free(recorder->values.items);
    free(recorder->value_offsets);
    free(recorder);
}

void recorder_begin(Recorder *recorder, uint64_t step)
{
    recorder->record.step = step;
    recorder->record.leapt = 0;
    recorder->entries.count = recorder->inlets.count;
    recorder->values.count = 0;
    recorder->taken = DSTM_NONE;
    recorder->taker = 0;
    note_echoes(recorder);
}

// Returns the position of the step's first entry.
static size_t prepend_inputs(Recorder *recorder)
{
    const dstm_run *run = recorder->run;
    size_t first = recorder->inlets.count;
    for (size_t i = recorder->inlets.count; i-- > 0;) {
        const Inlet *inlet = &recorder->inlets.items[i];
        const dstm_channel *channel = &run->model->channels[inlet->channel];
        const dstm_value *queue = &run->state->cells[channel->shown];
        if (inlet->is_echo || queue[0] == 0)
            continue;
        recorder->entries.items[--first] =
            (RecordEntry){.kind = RECORD_INPUT, .transition = DSTM_NONE, .channel = inlet->channel};
        keep_values(recorder, first, queue + 1, channel->width);
    }
    return first;
}

const StepRecord *recorder_end(Recorder *recorder)
{
    size_t first = prepend_inputs(recorder);
    for (size_t i = first; i < recorder->entries.count; i++)
        recorder->entries.items[i].values = recorder->values.items + recorder->value_offsets[i];
    note_echoes(recorder);

    StepRecord *record = &recorder->record;
    record->entries = recorder->entries.items + first;
    record->count = recorder->entries.count - first;
    record->fault = recorder->run->fault;
    record->state = record->fault.cause == DSTM_OK ? recorder->run->state : NULL;
    return record;
}

const StepRecord *recorder_wait(Recorder *recorder, uint64_t step, uint64_t most)
{
    recorder_begin(recorder, step);
    uint64_t count = recorder->run->model->wait(recorder->run, most);
    if (count == 0)
        return NULL;
    recorder->record.leapt = count - 1;
    recorder->record.step += count - 1;
    return recorder_end(recorder);
}
