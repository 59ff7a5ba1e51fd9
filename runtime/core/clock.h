// The passing of time, for timers and ages, and the leap over steps in which nothing else happens.
//
// A leap rests on `patience`. Whatever looks at a running timer or a growing age lowers it to the
// number of periods for which its answer is sure to stay the same. If nothing can fire now, then
// nothing can for that long.
#ifndef DSTM_CLOCK_H
#define DSTM_CLOCK_H

#include "values.h"

static inline void dstm_limit_patience(dstm_run *run, int64_t periods)
{
    if (periods < run->patience)
        run->patience = (uint32_t)periods;
}

// Any use of a timer's value but a comparison.
static inline dstm_value dstm_timer(dstm_run *run, dstm_value timer)
{
    if (timer > 0)
        dstm_limit_patience(run, 1);
    return timer;
}

// Below, at or above 0, as the timer is to the other value.
static inline dstm_value dstm_compare_timer(dstm_run *run, dstm_value timer, dstm_value other)
{
    if (timer > 0 && other >= 0 && timer >= other)
        dstm_limit_patience(run, timer == other ? 1 : timer - other);
    return (timer > other) - (timer < other);
}

// `whose` is DSTM_NODE_AGE or DSTM_BOX_AGE.
static inline bool dstm_has_waited(dstm_run *run, const dstm_instance *instance, uint32_t whose,
                                   dstm_value periods)
{
    dstm_value age = dstm_ages(&DSTM_MODEL, instance)[whose];
    if (age < periods)
        dstm_limit_patience(run, periods - age);
    return age >= periods;
}

static inline void dstm_reset_age(const dstm_instance *self)
{
    dstm_ages(&DSTM_MODEL, self)[DSTM_NODE_AGE] = 0;
}

#endif
