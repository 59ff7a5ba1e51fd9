// Reading and writing the four kinds of channel.
#ifndef DSTM_CHANNELS_H
#define DSTM_CHANNELS_H

#include "values.h"

static inline bool dstm_is_internal(dstm_value channel)
{
    return DSTM_MODEL.channels[channel].kind == DSTM_INTERNAL;
}

static inline void dstm_misuse(dstm_run *run, dstm_value channel)
{
    dstm_fail(run, channel == 0 ? DSTM_CHANNEL_NONE : DSTM_WRONG_DIRECTION, channel);
}

// Channel 0 is listed as an output. An invariant sees internal channels only.
DSTM_APART const dstm_value *dstm_input(dstm_run *run, dstm_question question)
{
    static const dstm_value nothing[2] = {0};
    const dstm_channel *channel = &DSTM_MODEL.channels[question.channel];
    if (channel->kind == DSTM_OUTPUT || run->is_in_invariant) {
        dstm_misuse(run, question.channel);
        return nothing;
    }
    bool is_step_0 = run->state->is_open == 0;
    if (run->chooser && run->chooser->inspect && !is_step_0)
        run->chooser->inspect(run->chooser, run, &question);
    return run->state->cells + channel->shown;
}

static inline const dstm_value *dstm_queue(dstm_run *run, dstm_question question)
{
    if (!dstm_is_internal(question.channel))
        return dstm_input(run, question);
    const dstm_value *queue = run->state->cells + DSTM_MODEL.channels[question.channel].shown;
    if (run->is_tracked)
        dstm_track(run, DSTM_READ, queue, 0);
    return queue;
}

static inline dstm_value dstm_len(dstm_run *run, dstm_value channel)
{
    return dstm_queue(run, (dstm_question){DSTM_ASK_PRESENT, channel, 0, 0})[0];
}

static inline bool dstm_present(dstm_run *run, dstm_value channel)
{
    return dstm_len(run, channel) != 0;
}

static inline bool dstm_empty(dstm_run *run, dstm_value channel)
{
    return dstm_len(run, channel) == 0;
}

static inline bool dstm_full(dstm_run *run, dstm_value channel)
{
    return (uint32_t)dstm_len(run, channel) == DSTM_MODEL.channels[channel].bound;
}

static inline bool dstm_holds(dstm_run *run, dstm_value channel, dstm_value member)
{
    const dstm_value *queue = dstm_queue(run, (dstm_question){DSTM_ASK_MEMBER, channel, 0, member});
    return queue[0] != 0 && queue[1] == member;
}

// The next two follow a dstm_holds that was true.
static inline bool dstm_matches(dstm_run *run, dstm_value channel, uint32_t field, dstm_value value)
{
    return dstm_queue(run, (dstm_question){DSTM_ASK_EQUAL, channel, field, value})[2 + field] ==
           value;
}

static inline dstm_value dstm_field(dstm_run *run, dstm_value channel, uint32_t field)
{
    return dstm_queue(run, (dstm_question){DSTM_ASK_FIELD, channel, field, 0})[2 + field];
}

// `c.name`. `positions` tells where each of the `members` has that field, or has -1.
static inline dstm_value dstm_named_field(dstm_run *run, dstm_value channel,
                                          const dstm_value *positions, dstm_value members,
                                          dstm_value harmless)
{
    for (dstm_value member = 0; member < members; member++)
        if (positions[member] >= 0 && dstm_holds(run, channel, member))
            return dstm_field(run, channel, (uint32_t)positions[member]);
    dstm_fail(run, DSTM_NO_SUCH_FIELD, channel);
    return harmless;
}

DSTM_APART void dstm_drop(dstm_run *run, dstm_value channel)
{
    const dstm_channel *about = &DSTM_MODEL.channels[channel];
    if (about->kind == DSTM_OUTPUT)
        dstm_misuse(run, channel);
    if (about->kind != DSTM_INTERNAL || dstm_empty(run, channel))
        return;
    dstm_value *queue = run->state->cells + about->shown;
    if (run->is_watched) {
        dstm_track(run, DSTM_UPDATE, queue, 0);
        dstm_notify(run, &(dstm_event){DSTM_EVENT_RECEIVE, .instance = run->current,
                                       .channel = channel, .cells = queue + 1});
    }
    uint32_t used = (uint32_t)queue[0] * about->width;
    for (uint32_t i = 1; i <= used; i++)
        dstm_store(run, &queue[i], i + about->width <= used ? queue[i + about->width] : 0);
    dstm_store(run, queue, queue[0] - 1);
}

DSTM_APART void dstm_clear(dstm_run *run, dstm_value channel)
{
    if (!dstm_is_internal(channel))
        dstm_misuse(run, channel);
    else
        while (dstm_present(run, channel))
            dstm_drop(run, channel);
}

// `length` counts the member and its fields.
DSTM_APART void dstm_send(dstm_run *run, dstm_value channel, const dstm_value *message,
                          uint32_t length)
{
    const dstm_channel *about = &DSTM_MODEL.channels[channel];
    if (channel == 0 || about->kind == DSTM_INPUT) {
        dstm_misuse(run, channel);
        return;
    }
    dstm_value *queue = run->state->cells + about->sent;
    uint32_t waiting = (uint32_t)queue[0];
    bool is_lost = waiting == about->bound;
    if (run->loads && waiting >= run->loads[channel])
        run->is_overloaded = true;
    if (!is_lost) {
        for (uint32_t i = 0; i < length; i++)
            dstm_store(run, &queue[1 + waiting * about->width + i], message[i]);
        dstm_store(run, queue, queue[0] + 1);
    }
    if (run->is_watched) {
        dstm_track(run, about->kind == DSTM_OUTPUT ? DSTM_EMIT : DSTM_UPDATE, queue, 0);
        dstm_notify(run, &(dstm_event){DSTM_EVENT_SEND, .instance = run->current,
                                       .channel = channel, .cells = message, .is_lost = is_lost});
    }
}

#endif
