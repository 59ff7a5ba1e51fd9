#include "search/graph/stimuli.h"

#include "formats/value_text.h"
#include "search/domain.h"
#include "support/memory.h"

#include <stdlib.h>

typedef struct {
    dstm_value channel;
    uint32_t choice; // 0 for nothing, else from 1 in the channel's `values` or members
    dstm_value *message;
} Stimulus;

struct Stimuli {
    const dstm_model *model;
    Arena arena;
    const Domain *domains;
    ARRAY(Stimulus *) list;
    Stimulus **by_channel;
    bool **is_read; // by group, then by member and field
    bool is_sampled;
};

Stimuli *stimuli_new(const dstm_model *model, const bool *is_shown)
{
    Stimuli *stimuli = memory_allocate(1, sizeof *stimuli);
    Arena *arena = &stimuli->arena;
    stimuli->model = model;
    stimuli->domains = domains_of(arena, model);
    stimuli->by_channel = ARENA_ARRAY(arena, Stimulus *, model->channel_count);
    stimuli->is_read = ARENA_ARRAY(arena, bool *, model->group_count);
    for (dstm_value channel = 1; (uint32_t)channel < model->channel_count; channel++) {
        const dstm_channel *about = &model->channels[channel];
        if (!is_shown[channel] || (about->kind != DSTM_INPUT && about->kind != DSTM_EXTERNAL))
            continue;
        Stimulus *stimulus = stimuli->by_channel[channel] = ARENA_NEW(arena, Stimulus);
        *stimulus = (Stimulus){channel, .message = ARENA_ARRAY(arena, dstm_value, about->width)};
        ARENA_PUSH(arena, stimuli->list, stimulus);
        size_t members = dstm_member_count(dstm_type_of(model, channel));
        if (!stimuli->is_read[about->group])
            stimuli->is_read[about->group] = ARENA_ARRAY(arena, bool, members * about->width);
    }
    return stimuli;
}

void stimuli_free(Stimuli *stimuli)
{
    arena_free(&stimuli->arena);
    free(stimuli);
}

static bool *read_fields(const Stimuli *stimuli, dstm_value channel, const dstm_value *message)
{
    const dstm_channel *about = &stimuli->model->channels[channel];
    return stimuli->is_read[about->group] + (size_t)message[0] * about->width;
}

static const dstm_type *member_of(const Stimuli *stimuli, dstm_value channel,
                                  const dstm_value *message)
{
    return dstm_member(stimuli->model, dstm_type_of(stimuli->model, channel), (uint32_t)message[0]);
}

static const Domain *field_domain(const Stimuli *stimuli, const dstm_type *member, uint32_t field)
{
    return &stimuli
                ->domains[dstm_field_type(stimuli->model, member, field) - stimuli->model->types];
}

static bool next_fields(const Stimuli *stimuli, const Stimulus *stimulus)
{
    dstm_value *message = stimulus->message;
    const dstm_type *member = member_of(stimuli, stimulus->channel, message);
    for (uint32_t field = dstm_field_count(member); field-- > 0;) {
        if (!read_fields(stimuli, stimulus->channel, message)[field])
            continue;
        const Domain *domain = field_domain(stimuli, member, field);
        uint64_t position = (domain_position(domain, message[1 + field]) + 1) % domain->count;
        message[1 + field] = domain_value(domain, position);
        if (position > 0)
            return true;
    }
    return false;
}

static bool next_message(const Stimuli *stimuli, Stimulus *stimulus)
{
    const dstm_channel_group *group = dstm_group_of(stimuli->model, stimulus->channel);
    const Domain *domain = &stimuli->domains[group->type];
    size_t width = stimuli->model->channels[stimulus->channel].width;
    if (stimulus->choice > 0 && !group->has_values && next_fields(stimuli, stimulus))
        return true;
    uint32_t position = stimulus->choice++;
    if (position == (group->has_values ? group->value_count : domain->member_count)) {
        stimulus->choice = 0;
        return false;
    }
    dstm_value *message = stimulus->message;
    if (group->has_values) {
        memcpy(message, group->values + position * width, width * sizeof *message);
        return true;
    }
    memset(message, 0, width * sizeof *message);
    message[0] = (dstm_value)domain->members[position];
    const dstm_type *member = member_of(stimuli, stimulus->channel, message);
    for (uint32_t field = 0; field < dstm_field_count(member); field++)
        message[1 + field] = domain_value(field_domain(stimuli, member, field), 0);
    return true;
}

bool stimuli_next(Stimuli *stimuli, const dstm_state *state)
{
    for (size_t i = stimuli->list.count; i-- > 0;) {
        Stimulus *stimulus = stimuli->list.items[i];
        bool is_free = state->cells[stimuli->model->channels[stimulus->channel].shown] == 0;
        if (is_free && next_message(stimuli, stimulus))
            return true;
    }
    return false;
}

void stimuli_rewind(Stimuli *stimuli)
{
    for (size_t i = 0; i < stimuli->list.count; i++)
        stimuli->list.items[i]->choice = 0;
}

const dstm_value *stimuli_message(const Stimuli *stimuli, dstm_value channel)
{
    const Stimulus *stimulus = stimuli->by_channel[channel];
    return stimulus && stimulus->choice > 0 ? stimulus->message : NULL;
}

void stimuli_append_text(Buffer *out, const Stimuli *stimuli, dstm_value channel,
                         const dstm_value *message)
{
    const dstm_model *model = stimuli->model;
    const dstm_type *member = member_of(stimuli, channel, message);
    const bool *is_read = read_fields(stimuli, channel, message);
    bool is_bare = member->kind != DSTM_STRUCT && dstm_type_of(model, channel) == member;
    uint32_t count = dstm_field_count(member);
    if (dstm_group_of(model, channel)->has_values || count == 0 || (count == 1 && is_read[0])) {
        text_message(out, model, channel, message);
    } else if (is_bare) {
        buffer_append_char(out, '_');
    } else {
        buffer_append(out, member->name);
        for (uint32_t field = 0; field < count; field++) {
            buffer_append(out, field == 0 ? "<" : ", ");
            if (is_read[field])
                text_value(out, model, dstm_field_type(model, member, field), message[1 + field]);
            else
                buffer_append_char(out, '_');
        }
        buffer_append_char(out, '>');
    }
}

bool stimuli_learn(Stimuli *stimuli, const dstm_question *question)
{
    const dstm_value *message = stimuli_message(stimuli, question->channel);
    if (!message || question->kind < DSTM_ASK_EQUAL ||
        dstm_group_of(stimuli->model, question->channel)->has_values)
        return false;
    bool *is_read = &read_fields(stimuli, question->channel, message)[question->field];
    if (*is_read)
        return false;
    const dstm_type *member = member_of(stimuli, question->channel, message);
    stimuli->is_sampled |=
        dstm_field_type(stimuli->model, member, question->field)->kind == DSTM_INT;
    return *is_read = true;
}

bool stimuli_are_sampled(const Stimuli *stimuli)
{
    return stimuli->is_sampled;
}
