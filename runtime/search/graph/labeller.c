// A label's key is its kind, then its items. A firing is an outcome_choice, once for each time. A
// message is a head with its channel, direction and length, then one word a cell.
#include "search/graph/labeller.h"

#include "formats/value_text.h"

#include <stdlib.h>

enum { KEY_STEP, KEY_FAULT };

#define IS_SENT (UINT64_C(1) << 31)

static dstm_value head_channel(uint64_t head)
{
    return (dstm_value)(head >> 32);
}

static size_t head_length(uint64_t head)
{
    return head & (IS_SENT - 1);
}

static void insert_message(Words *words, size_t at, const dstm_model *model, dstm_value channel,
                           uint64_t direction, const dstm_value *message)
{
    size_t length = message_length(model, channel, message);
    words_reserve(words, 1 + length);
    uint64_t *head = words->items + at;
    memmove(head + 1 + length, head, (words->count - at) * sizeof *head);
    words->count += 1 + length;
    *head = (uint64_t)channel << 32 | direction | length;
    for (size_t i = 0; i < length; i++)
        head[1 + i] = (uint32_t)message[i];
}

static void begin_try(Witness *witness, dstm_run *run)
{
    Labeller *labeller = (Labeller *)witness;
    const dstm_model *model = labeller->model;
    labeller->given.count = labeller->sent.count = 0;
    for (dstm_value channel = 1; (uint32_t)channel < model->channel_count; channel++) {
        const dstm_value *message = stimuli_message(labeller->stimuli, channel);
        if (!message)
            continue;
        dstm_put(run, channel, message, message_length(model, channel, message));
        insert_message(&labeller->given, labeller->given.count, model, channel, 0, message);
    }
}

static bool next_inputs(Witness *witness, const dstm_state *from)
{
    return from->instance_count > 0 && stimuli_next(((Labeller *)witness)->stimuli, from);
}

static void hear_event(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    Labeller *labeller = (Labeller *)observer;
    if (event->kind != DSTM_EVENT_SEND || event->is_lost || !labeller->is_shown[event->channel])
        return;
    Words *sent = &labeller->sent;
    size_t at = 0;
    while (at < sent->count && head_channel(sent->items[at]) <= event->channel)
        at += 1 + head_length(sent->items[at]);
    insert_message(sent, at, run->model, event->channel, IS_SENT, event->cells);
}

static bool has_answered(Witness *witness, const dstm_question *question)
{
    Labeller *labeller = (Labeller *)witness;
    labeller->has_learnt |= stimuli_learn(labeller->stimuli, question);
    return labeller->is_shown[question->channel];
}

void labeller_init(Labeller *labeller, const dstm_model *model, const bool *is_shown)
{
    *labeller =
        (Labeller){.witness = {{hear_event}, begin_try, has_answered, next_inputs, &labeller->sent},
                   .model = model,
                   .is_shown = is_shown,
                   .stimuli = is_shown ? stimuli_new(model, is_shown) : NULL,
                   .keys = store_new(0)};
    labeller_restart(labeller);
}

void labeller_restart(Labeller *labeller)
{
    while (labeller->texts.count > 0)
        free(labeller->texts.items[--labeller->texts.count]);
    store_clear(labeller->keys);
    store_add(labeller->keys, (Packed){&(uint64_t){KEY_STEP}, 1});
    ARRAY_PUSH(labeller->texts, NULL); // LABEL_HIDDEN
    labeller->has_learnt = false;
    if (labeller->stimuli)
        stimuli_rewind(labeller->stimuli);
}

void labeller_free(Labeller *labeller)
{
    labeller_restart(labeller);
    if (labeller->stimuli)
        stimuli_free(labeller->stimuli);
    store_free(labeller->keys);
    free(labeller->texts.items);
    free(labeller->given.items);
    free(labeller->sent.items);
    free(labeller->key.items);
}

static int by_value(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static void add_firings(Words *key, const dstm_model *model, Outcome outcome)
{
    for (size_t i = 0; i < outcome.taken_count; i++) {
        uint32_t transition = outcome.taken[i];
        if (model->transitions[transition].choice_count > 0)
            continue;
        for (uint32_t times = outcome.times ? outcome.times[transition] : 1; times > 0; times--)
            words_push(key, outcome_choice(transition, 0));
    }
    for (size_t i = 0; i < outcome.choice_count; i++)
        words_push(key, outcome.choices[i]);
    qsort(key->items + 1, key->count - 1, sizeof *key->items, by_value);
}

static void append_firings(Buffer *text, const Labeller *labeller)
{
    for (size_t i = 1; i < labeller->key.count; i++) {
        uint64_t firing = labeller->key.items[i];
        buffer_append(text, text->length > 0 ? " " : "");
        text_transition(text, labeller->model, (uint32_t)(firing >> 32));
        text_chosen(text, labeller->model, (uint32_t)(firing >> 32), (uint32_t)firing);
    }
}

static void append_messages(Buffer *text, const Labeller *labeller)
{
    const uint64_t *end = labeller->key.items + labeller->key.count;
    for (const uint64_t *head = labeller->key.items + 1; head < end;
         head += 1 + head_length(*head)) {
        dstm_value channel = head_channel(*head);
        dstm_value *message = memory_allocate(head_length(*head), sizeof *message);
        for (size_t i = 0; i < head_length(*head); i++)
            message[i] = (dstm_value)(uint32_t)head[1 + i];
        buffer_append(text, text->length > 0 ? "; " : "");
        text_channel(text, labeller->model, channel);
        buffer_append_char(text, *head & IS_SENT ? '!' : '?');
        if (*head & IS_SENT)
            text_message(text, labeller->model, channel, message);
        else
            stimuli_append_text(text, labeller->stimuli, channel, message);
        free(message);
    }
}

static char *key_text(const Labeller *labeller)
{
    Buffer text = {0};
    if (labeller->is_shown)
        append_messages(&text, labeller);
    else
        append_firings(&text, labeller);
    if (labeller->key.items[0] == KEY_FAULT)
        buffer_append(&text, text.length > 0 ? "; fault" : "fault");
    return buffer_take(&text);
}

uint32_t labeller_label(Labeller *labeller, const Successor *successor)
{
    bool has_faulted = successor->fault->cause != DSTM_OK;
    Words *key = &labeller->key;
    key->count = 0;
    words_push(key, has_faulted ? KEY_FAULT : KEY_STEP);
    words_append(key, labeller->given.items, labeller->given.count * sizeof(uint64_t));
    if (!has_faulted && labeller->is_shown)
        words_append(key, labeller->sent.items, labeller->sent.count * sizeof(uint64_t));
    else if (!has_faulted)
        add_firings(key, labeller->model, successor->outcome);
    uint32_t label = store_add(labeller->keys, (Packed){key->items, (uint32_t)key->count});
    if (label == labeller->texts.count)
        ARRAY_PUSH(labeller->texts, key_text(labeller));
    return label;
}
