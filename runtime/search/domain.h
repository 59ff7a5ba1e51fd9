// The values that the environment can put in a field.
#ifndef DSTM_SEARCH_DOMAIN_H
#define DSTM_SEARCH_DOMAIN_H

#include "core/model.h"
#include "support/arena.h"

typedef struct {
    uint64_t count;
    dstm_value low;           // they are `count` in a row from here,
    const dstm_value *values; // unless they are listed, ascending
    const uint32_t *members;  // of a channel's type: the members that can be sent at all
    uint32_t member_count;
} Domain;

// One for each of the model's types.
const Domain *domains_of(Arena *arena, const dstm_model *model);

static inline dstm_value domain_value(const Domain *domain, uint64_t position)
{
    return domain->values ? domain->values[position]
                          : (dstm_value)(domain->low + (int64_t)position);
}

// The value's position, or `count` if it is not there.
uint64_t domain_position(const Domain *domain, dstm_value value);

// Whether the channel's `values` leave out a message that its type allows.
bool domain_is_narrowed(const dstm_model *model, const dstm_channel_group *group);

#endif
