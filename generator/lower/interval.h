// The values that an Int expression can have, which tell the checks that it has no need of.
#ifndef DSTM_LOWER_INTERVAL_H
#define DSTM_LOWER_INTERVAL_H

#include "model/model.h"

typedef struct {
    int64_t low, high;
} Interval;

Interval interval_around(const int32_t *values, size_t count);
Interval interval_of_type(const Type *type);
bool interval_is_within(Interval inner, Interval outer);

// The result of an arithmetic operator. If it can fault, that includes the 0 that a fault gives.
Interval interval_apply(Operator kind, Interval left, Interval right, bool *can_fault);
Interval interval_join(Interval a, Interval b);

#endif
