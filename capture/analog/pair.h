/* Whether two channels are the legs of a pair, and what the pair's voltages are. */
#ifndef CAPTURE_ANALOG_PAIR_H
#define CAPTURE_ANALOG_PAIR_H

#include "capture/analog/baseline.h"
#include "lvds/signal.h"

/* One block of two channels. */
typedef struct capture_legs {
    const capture_envelope *plus, *minus, *difference;
} capture_legs;

/* 0 if they are no pair; otherwise the higher, the better they mirror each other. */
double capture_pair_score(const capture_legs *legs);

/* Learns the levels of a pair's difference, which has begun this block. False if it has none. */
bool capture_pair_learn(const capture_legs *legs, capture_swing *difference, float *scratch);

/* The levels of each leg, which hum may hide from a look at the leg alone. */
void capture_pair_leg_levels(const capture_legs *legs, const capture_swing *difference,
                             capture_levels levels[2]);

/* Two lanes can mirror each other for a while by chance, so a pair must keep doing so. `size` is
 * the swing of its difference. */
bool capture_pair_has_parted(const capture_legs *legs, double size);

/* Widens the swing and common-mode figures of `seen` by the runs between these edges, where the
 * pair is driven. Sample 0 lies at `first_tick`. */
void capture_pair_measure(const capture_legs *legs, const capture_baseline *baseline,
                          const int64_t *ticks, size_t count, int64_t first_tick, lvds_volts *seen);

#endif
