#include "search/domain.h"

#include "search/store.h"

#include <stdlib.h>

static Domain channels_of_type(Arena *arena, const dstm_model *model, uint32_t type)
{
    Domain domain = {0};
    for (uint32_t i = 0; i < model->group_count; i++)
        domain.count += model->groups[i].type == type ? model->groups[i].size : 0;
    dstm_value *next = ARENA_ARRAY(arena, dstm_value, domain.count + 1);
    domain.values = next;
    for (uint32_t i = 0; i < model->group_count; i++)
        for (uint32_t element = 0; model->groups[i].type == type && element < model->groups[i].size;
             element++)
            *next++ = model->groups[i].first + (dstm_value)element;
    return domain;
}

// A Chn[T] field has no value if no channel has the type T.
static bool can_be_sent(const dstm_model *model, const Domain *domains, const dstm_type *member)
{
    for (uint32_t field = 0; field < dstm_field_count(member); field++)
        if (domains[dstm_field_type(model, member, field) - model->types].count == 0)
            return false;
    return true;
}

const Domain *domains_of(Arena *arena, const dstm_model *model)
{
    Domain *domains = ARENA_ARRAY(arena, Domain, model->type_count);
    for (uint32_t i = 0; i < model->type_count; i++) {
        const dstm_type *type = &model->types[i];
        if (type->kind == DSTM_INT)
            domains[i] = (Domain){.count = model->sample_count, .values = model->samples};
        else if (type->kind == DSTM_CHN)
            domains[i] = channels_of_type(arena, model, type->carried);
        else if (type->kind < DSTM_CHN)
            domains[i] = (Domain){.count = (uint64_t)((int64_t)type->high - type->low + 1),
                                  .low = type->low};
    }
    for (uint32_t i = 0; i < model->type_count; i++) {
        const dstm_type *type = &model->types[i];
        uint32_t *members = ARENA_ARRAY(arena, uint32_t, dstm_member_count(type));
        for (uint32_t member = 0; member < dstm_member_count(type); member++)
            if (can_be_sent(model, domains, dstm_member(model, type, member)))
                members[domains[i].member_count++] = member;
        domains[i].members = members;
    }
    return domains;
}

uint64_t domain_position(const Domain *domain, dstm_value value)
{
    uint64_t low = 0;
    for (uint64_t high = domain->count; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (domain_value(domain, middle) < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low < domain->count && domain_value(domain, low) == value ? low : domain->count;
}

// A list may name a message twice.
static uint32_t count_listed(const dstm_model *model, const dstm_channel_group *group)
{
    size_t width = model->channels[group->first].width;
    Store *listed = store_new(0);
    Words message = {0};
    for (uint32_t i = 0; i < group->value_count; i++, message.count = 0) {
        words_append(&message, group->values + i * width, width * sizeof *group->values);
        store_add(listed, (Packed){message.items, (uint32_t)message.count});
    }
    uint32_t count = store_count(listed);
    free(message.items);
    store_free(listed);
    return count;
}

bool domain_is_narrowed(const dstm_model *model, const dstm_channel_group *group)
{
    if (!group->has_values)
        return false;
    Arena arena = {0};
    const Domain *domains = domains_of(&arena, model), *own = &domains[group->type];
    double allowed = 0; // too many for an integer
    for (uint32_t i = 0; i < own->member_count; i++) {
        const dstm_type *member = dstm_member(model, &model->types[group->type], own->members[i]);
        double product = 1;
        for (uint32_t field = 0; field < dstm_field_count(member); field++) {
            const dstm_type *type = dstm_field_type(model, member, field);
            product *= type->kind == DSTM_INT ? 0x1p32 : (double)domains[type - model->types].count;
        }
        allowed += product;
    }
    arena_free(&arena);
    return count_listed(model, group) < allowed;
}
