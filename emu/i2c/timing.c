#include "emu/i2c/timing.h"

#include <math.h>

/* A bus that is set to exactly a limit passes, though its clock is a little off. */
#define TOLERANCE 1e-3
#define ROUNDING 1e-9

/* Data sheet 10.4.3. */
static const struct {
    const char *id;
    double least_us;
} limits[EMU_I2C_INTERVALS] = {
    [EMU_I2C_PERIOD] = {"i2c-clock", 10.0 * EMU_I2C_PERIOD_CLOCKS},
    [EMU_I2C_LOW] = {"i2c-low", 4.7},
    [EMU_I2C_HIGH] = {"i2c-high", 4.0},
    [EMU_I2C_FREE] = {"i2c-free", 4.7},
    [EMU_I2C_START_SETUP] = {"i2c-start-setup", 4.7},
    [EMU_I2C_START_HOLD] = {"i2c-start-hold", 4.0},
    [EMU_I2C_STOP_SETUP] = {"i2c-stop-setup", 4.0},
    [EMU_I2C_DATA_SETUP] = {"i2c-data-setup", 0.25},
};

/* The true time is less than `resolution_us` away from the measured one, either way. */
static void judge(emu_i2c_check *check, double resolution_us)
{
    double margin = check->measured - check->min * (1 - TOLERANCE);
    if (margin >= resolution_us)
        check->verdict = LVDS_PASS;
    else if (check->measured + resolution_us <= check->min * (1 + ROUNDING))
        check->verdict = LVDS_FAIL;
    else
        check->needed_hz =
            1e6 / fmax(fmin(fabs(margin), resolution_us / 2), check->min * TOLERANCE);
}

emu_i2c_check emu_i2c_check_interval(const emu_i2c_bus *bus, const lvds_signal *signal,
                                     emu_i2c_interval interval)
{
    const emu_i2c_shortest *shortest = &bus->shortest[interval];
    emu_i2c_check check = {limits[interval].id,
                           "us",
                           LVDS_UNMEASURABLE,
                           NAN,
                           limits[interval].least_us,
                           NAN,
                           NAN,
                           NAN};
    if (shortest->seen && signal->tick_s > 0) {
        check.measured = (double)shortest->ticks * signal->tick_s * 1e6;
        check.at_s = (double)shortest->at * signal->tick_s;
        judge(&check, 1e6 * fmax(signal->resolution_s, signal->tick_s));
    }
    if (interval == EMU_I2C_PERIOD) {
        check.unit = "kHz";
        check.measured = 1e3 * EMU_I2C_PERIOD_CLOCKS / check.measured;
        check.max = 1e3 * EMU_I2C_PERIOD_CLOCKS / check.min;
        check.min = NAN;
    }
    return check;
}
