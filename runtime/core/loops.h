// What the loops and tables of a model need. As in values.h, a fault gives a harmless value.
#ifndef DSTM_LOOPS_H
#define DSTM_LOOPS_H

#include "tree.h"

// Before a quantifier's innermost loop, whose rounds are mostly one test. Clang unrolls by itself.
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define DSTM_UNROLL _Pragma("GCC unroll 8")
#else
#define DSTM_UNROLL
#endif

// Where an element of a row lies, among the values or the rows of its constant.
static inline dstm_value dstm_element(dstm_run *run, dstm_row row, dstm_value index)
{
    if (index >= 0 && index < row.count)
        return row.first + index;
    return dstm_fail(run, DSTM_INDEX_OUT_OF_BOUNDS, index);
}

// The end of a domain whose size the checker could not know. After a fault it is empty.
static inline int64_t dstm_last_round(dstm_run *run, int64_t first, int64_t last)
{
    run->rounds += last < first ? 0 : last - first + 1;
    if (run->rounds > DSTM_MOST_ROUNDS)
        dstm_fail(run, DSTM_TOO_MANY_ROUNDS, run->rounds);
    return run->fault.cause == DSTM_OK ? last : first - 1;
}

// Whether the instance is in the domain `machine`, or `machine.vertex` unless that is DSTM_NONE.
static inline bool dstm_is_among(const dstm_run *run, dstm_value slot, uint32_t machine,
                                 uint32_t vertex)
{
    const dstm_instance *instance = dstm_slot(run, (uint32_t)slot);
    if (dstm_where(instance)->machine != machine)
        return false;
    return vertex == DSTM_NONE || (DSTM_MODEL.vertices[vertex].kind == DSTM_BOX
                                       ? dstm_find(run, instance->first_activation, vertex) != 0
                                       : (uint32_t)instance->at == vertex);
}

static inline const void *dstm_observed(const dstm_run *run, dstm_value slot)
{
    return dstm_cells_of(dstm_slot(run, (uint32_t)slot));
}

#endif
