// How many bits a cell takes. A value is stored as its lowest bits, which tell any `mask + 1`
// values in a row apart, so that a change is one exclusive or.
#ifndef DSTM_SEARCH_FIELD_H
#define DSTM_SEARCH_FIELD_H

#include "core/model.h"

typedef struct {
    dstm_value low;
    uint32_t mask, bits;
} BitField;

static inline BitField field_between(int64_t low, int64_t high)
{
    BitField field = {(dstm_value)low, 0, 0};
    for (; field.mask < high - low; field.bits++)
        field.mask = field.mask << 1 | 1;
    return field;
}

static inline BitField field_of_type(const dstm_type *type)
{
    return field_between(type->low, type->high);
}

static inline uint64_t field_encode(BitField field, dstm_value value)
{
    return (uint32_t)value & field.mask;
}

static inline dstm_value field_decode(BitField field, uint64_t bits)
{
    return (dstm_value)(field.low + (int64_t)(((uint32_t)bits - (uint32_t)field.low) & field.mask));
}

// Cell `cell` of a message on a channel of this type, whichever member it is, or padding.
BitField field_of_message(const dstm_model *model, const dstm_type *type, uint32_t cell);

// A machine's vertices of the kinds up to `last`.
BitField field_of_vertices(const dstm_model *model, const dstm_machine *machine,
                           dstm_vertex_kind last);

#endif
