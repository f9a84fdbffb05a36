#include "lvds/bits.h"

void lvds_bits_copy(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit, size_t count)
{
    to += to_bit / 8;
    unsigned kept = to_bit % 8;
    if (kept) {
        *to = (uint8_t)((*to & ((1u << kept) - 1)) | lvds_bits_peek(from, from_bit) << kept);
        size_t taken = LVDS_MIN(count, 8 - kept);
        to++;
        from_bit += taken;
        count -= taken;
    }
    size_t bytes = (count + 7) / 8;
    if (from_bit % 8 == 0) {
        memcpy(to, from + from_bit / 8, bytes);
        return;
    }
    for (size_t i = 0; i < bytes; i += 7)
        lvds_store64(to + i, lvds_bits_peek(from, from_bit + 8 * i));
}
