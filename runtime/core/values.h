// Faults, checked arithmetic and variables. After a fault each function gives a harmless value,
// so generated code needs no way out of the middle of an expression.
#ifndef DSTM_VALUES_H
#define DSTM_VALUES_H

#include "run.h"

#if defined(__GNUC__)
#define DSTM_RARE __attribute__((cold, noinline, unused)) static
#define DSTM_APART __attribute__((noinline, unused)) static
#define DSTM_SPARE __attribute__((unused))
#else
#define DSTM_RARE static inline
#define DSTM_APART static inline
#define DSTM_SPARE
#endif

// A name that the model binds, and need not use.
#define DSTM_BOUND DSTM_SPARE dstm_value

extern const dstm_model DSTM_MODEL;

DSTM_RARE dstm_value dstm_fail(dstm_run *run, dstm_status cause, int64_t value)
{
    if (run->fault.cause == DSTM_OK)
        run->fault = (dstm_fault){cause, run->current ? run->current->number : 0, run->transition,
                                  value, run->combination};
    return 0;
}

DSTM_APART void dstm_notify(dstm_run *run, const dstm_event *event)
{
    if (run->observer && run->fault.cause == DSTM_OK)
        run->observer->notify(run->observer, run, event);
}

// An instance's own cells are shared only among the branches of its fork.
DSTM_APART void dstm_track(dstm_run *run, dstm_access_kind kind, const dstm_value *cell,
                           dstm_value value)
{
    if (run->is_tracked &&
        (cell < run->state->cells + DSTM_MODEL.cells || run->current == run->forking))
        run->chooser->access(run->chooser, run, kind, cell, value);
}

static inline void *dstm_globals(const dstm_run *run)
{
    return run->state->cells;
}

static inline void *dstm_locals(const dstm_instance *self)
{
    return dstm_cells_of(self);
}

static inline dstm_value dstm_get(dstm_run *run, const dstm_value *cell)
{
    if (run->is_tracked)
        dstm_track(run, DSTM_READ, cell, 0);
    return *cell;
}

static inline void dstm_store(dstm_run *run, dstm_value *cell, dstm_value value)
{
    if (DSTM_MODEL.expand && run->journal != run->journal_limit)
        *run->journal++ = (dstm_change){cell, *cell};
    *cell = value;
}

DSTM_APART void dstm_report_assignment(dstm_run *run, dstm_access_kind kind, const dstm_value *cell,
                                       dstm_value value)
{
    dstm_track(run, kind, cell, value);
    dstm_notify(run, &(dstm_event){DSTM_EVENT_ASSIGN, .instance = run->current, .cells = cell});
}

static inline void dstm_set(dstm_run *run, dstm_value *cell, dstm_value value)
{
    dstm_store(run, cell, value);
    if (run->is_watched)
        dstm_report_assignment(run, DSTM_WRITE, cell, value);
}

// For `x := x + n` with a constant n of that sign. Counts in one direction give the same result,
// or leave the range, in any order.
static inline void dstm_count(dstm_run *run, dstm_value sign, dstm_value *cell, dstm_value value)
{
    dstm_store(run, cell, value);
    if (run->is_watched)
        dstm_report_assignment(run, DSTM_COUNT, cell, sign);
}

static inline dstm_value dstm_narrow(dstm_run *run, int64_t value)
{
    if (value < INT32_MIN || value > INT32_MAX)
        return dstm_fail(run, DSTM_OVERFLOW, value);
    return (dstm_value)value;
}

static inline dstm_value dstm_add(dstm_run *run, dstm_value a, dstm_value b)
{
    return dstm_narrow(run, (int64_t)a + b);
}

static inline dstm_value dstm_subtract(dstm_run *run, dstm_value a, dstm_value b)
{
    return dstm_narrow(run, (int64_t)a - b);
}

static inline dstm_value dstm_multiply(dstm_run *run, dstm_value a, dstm_value b)
{
    return dstm_narrow(run, (int64_t)a * b);
}

static inline dstm_value dstm_divide(dstm_run *run, dstm_value a, dstm_value b)
{
    if (b == 0)
        return dstm_fail(run, DSTM_DIVISION_BY_ZERO, a);
    return b == -1 ? dstm_subtract(run, 0, a) : a / b;
}

static inline dstm_value dstm_remainder(dstm_run *run, dstm_value a, dstm_value b)
{
    if (b == 0)
        return dstm_fail(run, DSTM_DIVISION_BY_ZERO, a);
    return b == -1 ? 0 : a % b;
}

static inline dstm_value dstm_abs(dstm_run *run, dstm_value a)
{
    return a < 0 ? dstm_subtract(run, 0, a) : a;
}

static inline dstm_value dstm_min(dstm_value a, dstm_value b)
{
    return a < b ? a : b;
}

static inline dstm_value dstm_max(dstm_value a, dstm_value b)
{
    return a > b ? a : b;
}

static inline dstm_value dstm_index(dstm_run *run, dstm_value index, dstm_value size)
{
    if (index >= 0 && index < size)
        return index;
    dstm_fail(run, DSTM_INDEX_OUT_OF_BOUNDS, index);
    return 0;
}

static inline dstm_value dstm_within(dstm_run *run, dstm_value value, dstm_value low,
                                     dstm_value high)
{
    if (value >= low && value <= high)
        return value;
    dstm_fail(run, DSTM_OUT_OF_RANGE, value);
    return low;
}

#endif
