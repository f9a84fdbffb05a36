/* Arithmetic on positions in a stream, which run below zero too. */
#ifndef LVDS_TRANSMIT_POSITION_H
#define LVDS_TRANSMIT_POSITION_H

#include "lvds/util.h"

/* Rounds towards minus infinity. `divisor` is positive. */
static inline int64_t lvds_divide_down(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

/* Random bits that depend on the two arguments alone, so that a stream can be entered anywhere. */
static inline uint64_t lvds_hash(uint64_t seed, int64_t position)
{
    uint64_t state = seed + (uint64_t)position * 0xd1342543de82ef95u;
    return lvds_random(&state);
}

#endif
