/* Serial bit streams, earliest bit least significant, readable LVDS_PADDING bytes past the end. */
#ifndef LVDS_BITS_H
#define LVDS_BITS_H

#include "lvds/util.h"

/* At least 57 bits from bit `at` on. */
static inline uint64_t lvds_bits_peek(const uint8_t *bytes, size_t at)
{
    return lvds_load64(bytes + at / 8) >> (at % 8);
}

/* A seven-bit word, eight times over. */
static inline uint64_t lvds_bits_repeat(unsigned word)
{
    return word * UINT64_C(0x2040810204081);
}

/* Bit n of the result is the XOR of bits 0 to n. */
static inline uint64_t lvds_running_xor(uint64_t word)
{
    word ^= word << 1;
    word ^= word << 2;
    word ^= word << 4;
    word ^= word << 8;
    word ^= word << 16;
    return word ^ word << 32;
}

/* Copies `count` bits. Bits before `to_bit` are kept; up to 16 bytes after the last are spoiled. */
void lvds_bits_copy(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit, size_t count);

#endif
