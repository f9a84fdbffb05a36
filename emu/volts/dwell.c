#include "emu/volts/dwell.h"

#include <math.h>

#define NEAR_V 0.1 /* a few steps of an oscilloscope's converter, on a scale for logic */
#define FEWEST_SAMPLES 4

emu_dwell emu_dwell_add(emu_dwell *dwell, double volts, double tick)
{
    emu_dwell ended = {0};
    if (!isfinite(volts))
        return ended;
    if (dwell->count == 0 || fabs(volts * dwell->count - dwell->sum) > NEAR_V * dwell->count) {
        ended = *dwell;
        *dwell = (emu_dwell){.tick = tick};
    }
    dwell->sum += volts;
    dwell->count++;
    return ended;
}

double emu_dwell_volts(const emu_dwell *dwell)
{
    return dwell->count >= FEWEST_SAMPLES ? dwell->sum / dwell->count : NAN;
}

emu_pulse emu_pulse_meter_current(const emu_pulse_meter *meter)
{
    const emu_dwell *level =
        meter->current.count >= meter->longest.count ? &meter->current : &meter->longest;
    return (emu_pulse){meter->high, emu_dwell_volts(level), level->tick};
}

emu_pulse emu_pulse_meter_add(emu_pulse_meter *meter, double volts, double tick, double threshold,
                              double hysteresis)
{
    emu_pulse ended = {.volts = NAN};
    if (!isfinite(volts))
        return ended;
    if (!meter->started ||
        (meter->high ? volts < threshold - hysteresis : volts > threshold + hysteresis)) {
        ended = emu_pulse_meter_current(meter);
        *meter = (emu_pulse_meter){.started = true, .high = volts > threshold};
    }
    emu_dwell dwell = emu_dwell_add(&meter->current, volts, tick);
    if (dwell.count >= meter->longest.count)
        meter->longest = dwell;
    return ended;
}
