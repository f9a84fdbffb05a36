/* Little-endian fields at any alignment, beside lvds_load64 and lvds_store64. */
#ifndef CAPTURE_IO_ENDIAN_H
#define CAPTURE_IO_ENDIAN_H

#include "lvds/util.h"

static inline uint16_t capture_load16(const uint8_t *from)
{
    return (uint16_t)(from[0] | from[1] << 8);
}

static inline uint32_t capture_load32(const uint8_t *from)
{
    return capture_load16(from) | (uint32_t)capture_load16(from + 2) << 16;
}

static inline double capture_load_double(const uint8_t *from)
{
    double value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* Stores the low `size` bytes of `value`, and returns where the next field goes. */
static inline uint8_t *capture_store(uint8_t *to, uint64_t value, size_t size)
{
    memcpy(to, &value, size);
    return to + size;
}

#endif
