// The combinations of a `choose`, as tests see them: by their values. A list may hold a value
// twice, and then two combinations are the same to a test.
#ifndef DSTM_FORMATS_CHOICES_H
#define DSTM_FORMATS_CHOICES_H

#include "core/model.h"

// Where the value first stands in the domain, or DSTM_NONE.
static inline uint32_t choice_position(const dstm_choice *choice, dstm_value value)
{
    for (uint32_t i = 0; choice->values && i < choice->count; i++)
        if (choice->values[i] == value)
            return i;
    int64_t position = (int64_t)value - choice->first;
    return !choice->values && position >= 0 && position < choice->count ? (uint32_t)position
                                                                        : DSTM_NONE;
}

// The first combination with the values of this one.
static inline uint32_t choice_first_alike(const dstm_transition *transition, uint32_t combination)
{
    uint32_t first = 0;
    for (uint32_t i = 0; i < transition->choice_count; i++)
        first = first * transition->choices[i].count +
                choice_position(&transition->choices[i], dstm_chosen(transition, combination, i));
    return first;
}

// `wanted` may be DSTM_NONE, for any.
static inline bool choice_fits(const dstm_transition *transition, uint32_t wanted, uint32_t taken)
{
    for (uint32_t i = 0; wanted != DSTM_NONE && i < transition->choice_count; i++)
        if (dstm_chosen(transition, wanted, i) != dstm_chosen(transition, taken, i))
            return false;
    return true;
}

#endif
