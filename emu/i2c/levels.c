#include "emu/i2c/levels.h"

#include <math.h>

#include "lvds/util.h"

#define MOST_LOW_V 0.5
#define LEAST_HIGH_V 2.3

/* Data sheet 10.4.2 and 10.4.3. */
static const struct {
    const char *id, *unit;
    double min, max;
} limits[EMU_I2C_LEVELS] = {
    [EMU_I2C_RISE] = {"i2c-rise", "us", NAN, 1.0},
    [EMU_I2C_FALL] = {"i2c-fall", "us", NAN, 0.3},
    [EMU_I2C_LOW_LEVEL] = {"i2c-low-level", "V", -0.5, MOST_LOW_V},
    [EMU_I2C_HIGH_LEVEL] = {"i2c-high-level", "V", LEAST_HIGH_V, 3.6},
};

static int region_of(double volts)
{
    return volts <= MOST_LOW_V ? -1 : volts >= LEAST_HIGH_V;
}

/* When the line from the last sample to this one passes the edge of a region. */
static double crossing(const emu_i2c_analog_wire *wire, int region, double volts, double tick)
{
    double level = region < 0 ? MOST_LOW_V : LEAST_HIGH_V;
    double share = (level - wire->last_volts) / (volts - wire->last_volts);
    return wire->last_tick + share * (tick - wire->last_tick);
}

static void time_slope(emu_i2c_levels *levels, emu_i2c_analog_wire *wire, double volts, double tick)
{
    int before = region_of(wire->last_volts), now = region_of(volts);
    if (before == now)
        return;
    if (before != 0) {
        wire->was = before;
        wire->left_at = crossing(wire, before, volts, tick);
    }
    if (now == 0 || wire->was != -now)
        return;
    emu_volt_range_add(&levels->pending[now > 0 ? EMU_I2C_RISE : EMU_I2C_FALL],
                       crossing(wire, now, volts, tick) - wire->left_at, tick);
    levels->sample_ticks = fmax(levels->sample_ticks, tick - wire->last_tick);
}

static void add_sample(emu_i2c_levels *levels, emu_i2c_analog_wire *wire, const lvds_volts *learnt,
                       double volts, double tick)
{
    emu_pulse pulse = emu_pulse_meter_add(&wire->pulses, volts, tick, lvds_volts_threshold(learnt),
                                          (learnt->high - learnt->low) / 8);
    if (!isnan(pulse.volts))
        emu_volt_range_add(&levels->pending[pulse.high ? EMU_I2C_HIGH_LEVEL : EMU_I2C_LOW_LEVEL],
                           pulse.volts, pulse.tick);
    if (wire->has_last)
        time_slope(levels, wire, volts, tick);
    wire->has_last = true;
    wire->last_volts = volts;
    wire->last_tick = tick;
}

void emu_i2c_levels_advance(emu_i2c_levels *levels, const lvds_volts *const volts[2], double tick)
{
    for (size_t w = 0; w < LVDS_COUNT(levels->wires); w++) {
        emu_i2c_analog_wire *wire = &levels->wires[w];
        for (; wire->next < wire->samples.count; wire->next++) {
            double at = lvds_voltages_tick(&wire->samples, wire->next);
            if (at >= tick)
                break;
            if (isfinite(wire->samples.volts[wire->next]))
                add_sample(levels, wire, volts[w], wire->samples.volts[wire->next], at);
        }
    }
}

void emu_i2c_levels_event(emu_i2c_levels *levels, const emu_i2c_event *event)
{
    for (int i = 0; i < EMU_I2C_LEVELS; i++) {
        const emu_volt_range *pending = &levels->pending[i];
        if (event->kind == EMU_I2C_BYTE && pending->count > 0) {
            emu_volt_range_add(&levels->seen[i], pending->least, pending->least_at);
            emu_volt_range_add(&levels->seen[i], pending->most, pending->most_at);
        }
        levels->pending[i] = (emu_volt_range){0};
    }
    /* The idle level before a start goes back to when the bus had no supply. */
    for (size_t w = 0; event->kind == EMU_I2C_START && w < LVDS_COUNT(levels->wires); w++)
        levels->wires[w].pulses.longest = (emu_dwell){0};
}

emu_i2c_check emu_i2c_check_level(const emu_i2c_levels *levels, const lvds_signal *signal,
                                  emu_i2c_level level)
{
    const emu_volt_range *seen = &levels->seen[level];
    bool is_time = level == EMU_I2C_RISE || level == EMU_I2C_FALL;
    double scale = is_time ? signal->tick_s * 1e6 : 1;
    lvds_limit limit = {.min = limits[level].min,
                        .max = limits[level].max,
                        .uncertainty = is_time ? levels->sample_ticks * scale / 2 : 0};
    emu_i2c_check check = {limits[level].id,
                           limits[level].unit,
                           LVDS_UNMEASURABLE,
                           NAN,
                           limit.min,
                           limit.max,
                           NAN,
                           NAN};
    if (seen->count == 0 || scale <= 0)
        return check;
    bool most = lvds_limit_margin(&limit, seen->most * scale) <=
                lvds_limit_margin(&limit, seen->least * scale);
    check.measured = (most ? seen->most : seen->least) * scale;
    check.verdict = lvds_limit_verdict(&limit, check.measured);
    if (signal->tick_s > 0)
        check.at_s = (most ? seen->most_at : seen->least_at) * signal->tick_s;
    if (check.verdict == LVDS_UNMEASURABLE)
        check.needed_hz = 1e6 / fmin(limit.uncertainty, limit.max / 2);
    return check;
}
