#include "lvds/kernels/receive_tally.h"

static uint16_t phase_at(const lvds_tally *tally, unsigned sample)
{
    int bent = (int)(sample * sample >> 9) * tally->bend >> 16;
    return (uint16_t)(tally->phase + ((uint64_t)sample * tally->rate >> 16) + 16 * (unsigned)bent);
}

/* Each step takes seven bytes and the sample after them. */
lvds_extremes lvds_tally_edges_scalar(const lvds_tally *tally, int64_t *bins)
{
    lvds_extremes found = {INT16_MAX, INT16_MIN};
    uint64_t wanted = UINT64_MAX << tally->first;
    for (unsigned at = 0; at < tally->last; at += 56, wanted = UINT64_MAX) {
        uint64_t samples = lvds_load64(tally->plane + at / 8);
        wanted &= (UINT64_C(1) << LVDS_MIN(tally->last - at, 56)) - 1;
        for (uint64_t edges = (samples ^ samples >> 1) & wanted; edges; edges &= edges - 1) {
            uint16_t phase = phase_at(tally, at + 1 + (unsigned)__builtin_ctzll(edges));
            int16_t off = (int16_t)(phase - tally->delay);
            bins[(phase ^ LVDS_TALLY_UNITS / 2) / (LVDS_TALLY_UNITS / LVDS_TALLY_BINS)]++;
            found.earliest = (int16_t)LVDS_MIN(found.earliest, off);
            found.latest = (int16_t)LVDS_MAX(found.latest, off);
        }
    }
    return found;
}
