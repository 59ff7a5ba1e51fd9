#include "search/domain.h"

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
