/* Measures a supply rail: its voltage and ripple while it is on, without the ramps at either end,
 * and how long it stays off. Plain data. */
#ifndef EMU_VOLTS_SUPPLY_H
#define EMU_VOLTS_SUPPLY_H

#include "lvds/voltages.h"

#define EMU_SUPPLY_BINS 256

/* A run of samples. `least_at` and `most_at` are ticks. */
typedef struct emu_volt_range {
    double least, most, least_at, most_at;
    double sum, count; /* `count` is 0 if there are none, and the rest is then unset */
} emu_volt_range;

void emu_volt_range_add(emu_volt_range *range, double volts, double tick);

typedef struct emu_supply_result {
    emu_volt_range settled;     /* of every time that it was on */
    double ripple, ripple_at;   /* peak to peak, the worst of those times; NaN if none settled */
    double off_ticks, on_again; /* the shortest stay below 10 % between two of them, or NaN */
    double step;                /* of the instrument's converter, as far as the samples show it */
} emu_supply_result;

typedef struct emu_supply_thresholds {
    double on_above, off_below, discharged_below;
} emu_supply_thresholds;

/* `nominal` is the rail's typical voltage, or NaN. */
emu_supply_thresholds emu_supply_thresholds_for(double nominal);

typedef struct emu_supply_meter {
    emu_supply_thresholds thresholds;
    bool on, has_been_on;
    double last_volts;
    double discharged_from, discharged_to; /* since it went off; NaN if it has not been */
    /* The time for which it has been on now. The bins grow so that they always hold all of it. */
    emu_volt_range bins[EMU_SUPPLY_BINS];
    int full_bins;
    double samples_per_bin;
    emu_supply_result earlier;
} emu_supply_meter;

void emu_supply_meter_start(emu_supply_meter *meter, double nominal);

void emu_supply_meter_add(emu_supply_meter *meter, const lvds_voltages *samples);

/* The next samples do not follow the last. */
void emu_supply_meter_gap(emu_supply_meter *meter);

emu_supply_result emu_supply_meter_result(const emu_supply_meter *meter);

#endif
