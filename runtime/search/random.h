// Repeatable random numbers: Steele, Lea and Flood's SplitMix64. Any seed is a valid state.
#ifndef DSTM_SEARCH_RANDOM_H
#define DSTM_SEARCH_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

// `count` is from 1 to 2^32.
static inline uint32_t random_below(Random *random, uint64_t count)
{
    return (uint32_t)((random_next(random) >> 32) * count >> 32);
}

#endif
