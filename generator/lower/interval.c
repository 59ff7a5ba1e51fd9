#include "lower/interval.h"

static const Interval every_int = {INT32_MIN, INT32_MAX};

static Interval widen(Interval interval, int64_t value)
{
    return (Interval){value < interval.low ? value : interval.low,
                      value > interval.high ? value : interval.high};
}

Interval interval_join(Interval a, Interval b)
{
    return widen(widen(a, b.low), b.high);
}

Interval interval_around(const int32_t *values, size_t count)
{
    Interval interval = {count ? values[0] : 0, count ? values[0] : 0};
    for (size_t i = 1; i < count; i++)
        interval = widen(interval, values[i]);
    return interval;
}

Interval interval_of_type(const Type *type)
{
    return type->kind == TYPE_RANGE ? (Interval){type->low, type->high} : every_int;
}

bool interval_is_within(Interval inner, Interval outer)
{
    return inner.low >= outer.low && inner.high <= outer.high;
}

static bool holds(Interval interval, int64_t value)
{
    return interval.low <= value && value <= interval.high;
}

static int64_t magnitude(Interval interval)
{
    return -interval.low > interval.high ? -interval.low : interval.high;
}

static Interval exact_result(Operator kind, Interval left, Interval right)
{
    switch (kind) {
    case OPERATOR_ADD:
        return (Interval){left.low + right.low, left.high + right.high};
    case OPERATOR_SUBTRACT:
        return (Interval){left.low - right.high, left.high - right.low};
    case OPERATOR_MULTIPLY: {
        Interval corner = {left.low * right.low, left.low * right.low};
        return widen(widen(widen(corner, left.low * right.high), left.high * right.low),
                     left.high * right.high);
    }
    case OPERATOR_DIVIDE:
        return right.low >= 0 ? widen(left, 0) : (Interval){-magnitude(left), magnitude(left)};
    case OPERATOR_REMAINDER: {
        int64_t most = magnitude(right) > 0 ? magnitude(right) - 1 : 0;
        return (Interval){left.low < 0 ? -most : 0, left.high > 0 ? most : 0};
    }
    case OPERATOR_NEGATE:
        return (Interval){-left.high, -left.low};
    case OPERATOR_ABS:
        return (Interval){0, magnitude(left)};
    case OPERATOR_MIN:
        return (Interval){left.low < right.low ? left.low : right.low,
                          left.high < right.high ? left.high : right.high};
    case OPERATOR_MAX:
        return (Interval){left.low > right.low ? left.low : right.low,
                          left.high > right.high ? left.high : right.high};
    case OPERATOR_LEN:
        return (Interval){0, INT32_MAX};
    case OPERATOR_IMPLIES:
    case OPERATOR_OR:
    case OPERATOR_AND:
    case OPERATOR_NOT:
    case OPERATOR_EQUAL:
    case OPERATOR_UNEQUAL:
    case OPERATOR_LESS:
    case OPERATOR_LESS_EQUAL:
    case OPERATOR_GREATER:
    case OPERATOR_GREATER_EQUAL:
    case OPERATOR_FULL:
    case OPERATOR_EMPTY:
        break;
    }
    return (Interval){0, 1};
}

Interval interval_apply(Operator kind, Interval left, Interval right, bool *can_fault)
{
    Interval result = exact_result(kind, left, right);
    if (kind == OPERATOR_DIVIDE || kind == OPERATOR_REMAINDER)
        *can_fault = holds(right, 0) || (holds(right, -1) && holds(left, INT32_MIN));
    else
        *can_fault = !interval_is_within(result, every_int);
    if (*can_fault)
        result = widen(result, 0);
    return (Interval){result.low < INT32_MIN ? INT32_MIN : result.low,
                      result.high > INT32_MAX ? INT32_MAX : result.high};
}
