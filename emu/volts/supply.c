#include "emu/volts/supply.h"

#include <math.h>

#include "lvds/util.h"

#define LEAST_ON_V 1.5
#define COARSEST_STEP_V 0.08 /* a larger step between two samples is the signal's own */
#define STILL_V 0.005        /* a ramp has ended once it gains less than this... */
#define STILL_SHARE 32       /* ...in this fraction of the bins */
#define FEWEST_BINS 4

static void merge(emu_volt_range *range, const emu_volt_range *more)
{
    if (more->count == 0)
        return;
    if (range->count == 0 || more->least < range->least) {
        range->least = more->least;
        range->least_at = more->least_at;
    }
    if (range->count == 0 || more->most > range->most) {
        range->most = more->most;
        range->most_at = more->most_at;
    }
    range->sum += more->sum;
    range->count += more->count;
}

void emu_volt_range_add(emu_volt_range *range, double volts, double tick)
{
    merge(range, &(emu_volt_range){volts, volts, tick, tick, volts, 1});
}

emu_supply_thresholds emu_supply_thresholds_for(double nominal)
{
    double on_above = fmax(LEAST_ON_V, nominal / 4);
    return (emu_supply_thresholds){on_above, on_above * 2 / 3, nominal / 10};
}

void emu_supply_meter_start(emu_supply_meter *meter, double nominal)
{
    *meter = (emu_supply_meter){.thresholds = emu_supply_thresholds_for(nominal),
                                .last_volts = NAN,
                                .samples_per_bin = 1,
                                .earlier = {.ripple = NAN, .off_ticks = NAN, .step = NAN}};
}

static double mean_of(const emu_volt_range *range)
{
    return range->sum / range->count;
}

/* Walks from bin `from` in steps of `way` for as long as the voltage keeps moving with `sign`. */
static int end_of_ramp(const emu_supply_meter *meter, int from, int way, int sign)
{
    int count = meter->full_bins, reach = LVDS_MAX(FEWEST_BINS, count / STILL_SHARE);
    for (int ahead = 1; ahead <= reach; ahead++) {
        int next = from + way * ahead;
        if (next < 0 || next >= count)
            break;
        if (sign * (mean_of(&meter->bins[next]) - mean_of(&meter->bins[from])) > STILL_V) {
            from = next;
            ahead = 0;
        }
    }
    return from;
}

/* Leaves out the rise with its overshoot, the fall, and the bins in which they end. */
static void add_time_on(const emu_supply_meter *meter, emu_supply_result *result)
{
    int first = end_of_ramp(meter, 0, 1, 1), last = end_of_ramp(meter, meter->full_bins - 1, -1, 1);
    if (first > 0)
        first = end_of_ramp(meter, first, 1, -1);
    if (last - first <= FEWEST_BINS)
        return;
    emu_volt_range settled = {0};
    for (int bin = first + 1; bin < last; bin++)
        merge(&settled, &meter->bins[bin]);
    merge(&result->settled, &settled);
    double mean = mean_of(&settled);
    if (!(settled.most - settled.least <= result->ripple)) {
        result->ripple = settled.most - settled.least;
        result->ripple_at =
            settled.most - mean > mean - settled.least ? settled.most_at : settled.least_at;
    }
}

static void go_off(emu_supply_meter *meter)
{
    add_time_on(meter, &meter->earlier);
    meter->on = false;
    meter->discharged_from = NAN;
    meter->full_bins = 0;
    meter->bins[0] = (emu_volt_range){0};
    meter->samples_per_bin = 1;
}

static void come_on(emu_supply_meter *meter, double tick)
{
    double ticks = fmax(meter->discharged_to - meter->discharged_from, 0);
    if (meter->has_been_on && !isnan(meter->thresholds.discharged_below) &&
        !(ticks >= meter->earlier.off_ticks)) {
        meter->earlier.off_ticks = ticks;
        meter->earlier.on_again = tick;
    }
    meter->on = meter->has_been_on = true;
}

static void close_bin(emu_supply_meter *meter)
{
    if (++meter->full_bins == EMU_SUPPLY_BINS) {
        meter->full_bins /= 2;
        meter->samples_per_bin *= 2;
        for (int bin = 0; bin < meter->full_bins; bin++) {
            meter->bins[bin] = meter->bins[2 * bin];
            merge(&meter->bins[bin], &meter->bins[2 * bin + 1]);
        }
    }
    meter->bins[meter->full_bins] = (emu_volt_range){0};
}

static void add_sample(emu_supply_meter *meter, double volts, double tick)
{
    double step = fabs(volts - meter->last_volts);
    if (step > 0 && step < COARSEST_STEP_V)
        meter->earlier.step = fmin(meter->earlier.step, step);
    meter->last_volts = volts;
    if (meter->on && volts < meter->thresholds.off_below)
        go_off(meter);
    else if (!meter->on && volts > meter->thresholds.on_above)
        come_on(meter, tick);
    if (meter->on) {
        emu_volt_range *bin = &meter->bins[meter->full_bins];
        emu_volt_range_add(bin, volts, tick);
        if (bin->count == meter->samples_per_bin)
            close_bin(meter);
    } else if (volts <= meter->thresholds.discharged_below) {
        meter->discharged_from = fmin(meter->discharged_from, tick);
        meter->discharged_to = tick;
    }
}

void emu_supply_meter_add(emu_supply_meter *meter, const lvds_voltages *samples)
{
    for (size_t i = 0; i < samples->count; i++)
        if (isfinite(samples->volts[i]))
            add_sample(meter, samples->volts[i], lvds_voltages_tick(samples, i));
}

void emu_supply_meter_gap(emu_supply_meter *meter)
{
    go_off(meter);
    meter->has_been_on = false;
}

emu_supply_result emu_supply_meter_result(const emu_supply_meter *meter)
{
    emu_supply_result result = meter->earlier;
    add_time_on(meter, &result);
    result.step = fmax(result.step, 0);
    return result;
}
