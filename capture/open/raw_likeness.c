#include "capture/open/raw_likeness.h"

#include "lvds/util.h"

enum { WIDEST_SAMPLE = 8, FEWEST_PERIODS = 8, SHORTEST_PERIOD = 7 };

/* Its periods differ by little more than a sample, and it is high for about half of each. */
static bool is_clock(const uint8_t *bytes, size_t size, size_t unit, unsigned bit)
{
    size_t rises = 0, last = 0, shortest = SIZE_MAX, longest = 0, high = 0, first = 0;
    for (size_t sample = 1; sample * unit < size; sample++) {
        bool level = bytes[sample * unit] >> bit & 1,
             before = bytes[(sample - 1) * unit] >> bit & 1;
        high += level && rises;
        if (!level || before)
            continue;
        if (rises++) {
            shortest = LVDS_MIN(shortest, sample - last);
            longest = LVDS_MAX(longest, sample - last);
        } else {
            first = sample;
        }
        last = sample;
    }
    return rises > FEWEST_PERIODS && shortest >= SHORTEST_PERIOD &&
           longest - shortest <= 2 + shortest / 8 && high * 4 > last - first &&
           high * 4 < 3 * (size / unit - first);
}

bool capture_could_be_raw(const uint8_t *head, size_t size)
{
    for (size_t unit = 1; unit <= WIDEST_SAMPLE && unit * FEWEST_PERIODS * SHORTEST_PERIOD <= size;
         unit++) {
        if (memcmp(head, head + unit, size - unit) == 0)
            return true;
        for (unsigned bit = 0; bit < 8 * unit; bit++)
            if (is_clock(head + bit / 8, size - bit / 8, unit, bit % 8))
                return true;
    }
    return false;
}
