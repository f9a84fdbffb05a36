#include "lvds/measure.h"

#include <math.h>

#include "lvds/util.h"

void lvds_stat_add(lvds_stat *stat, double value)
{
    if (stat->count++ == 0)
        stat->min = stat->max = value;
    stat->min = LVDS_MIN(stat->min, value);
    stat->max = LVDS_MAX(stat->max, value);
    stat->sum += value;
    /* Boyer and Moore's majority vote. */
    if (stat->votes == 0)
        stat->typical = value;
    stat->votes += value == stat->typical ? 1 : -1;
}

double lvds_stat_mean(const lvds_stat *stat)
{
    return stat->count ? stat->sum / (double)stat->count : NAN;
}

void lvds_measure(lvds_measurements *measurements, lvds_quantity quantity, double value,
                  const lvds_place *place)
{
    lvds_stat_add(&measurements->stats[quantity], value);
    if (measurements->observer.measured)
        measurements->observer.measured(measurements->observer.context, quantity, value, place);
}

static int typical(const lvds_measurements *measurements, lvds_quantity quantity, int scale)
{
    const lvds_stat *stat = &measurements->stats[quantity];
    bool usable = stat->count && stat->typical >= 0 && stat->typical < 1e8;
    return usable ? (int)stat->typical * scale : LVDS_UNKNOWN;
}

static int sum_if_known(int a, int b)
{
    return a == LVDS_UNKNOWN || b == LVDS_UNKNOWN ? LVDS_UNKNOWN : a + b;
}

lvds_timing lvds_measured_timing(const lvds_measurements *measurements, const lvds_layout *layout,
                                 double tick_s)
{
    int ports = layout->port_count;
    lvds_timing timing = {.hactive = typical(measurements, LVDS_HACTIVE, ports),
                          .hfront = typical(measurements, LVDS_HFRONT, ports),
                          .hsync = typical(measurements, LVDS_HSYNC, ports),
                          .hback = typical(measurements, LVDS_HBACK, ports),
                          .htotal = typical(measurements, LVDS_HTOTAL, ports),
                          .vactive = typical(measurements, LVDS_VACTIVE, 1),
                          .vfront = typical(measurements, LVDS_VFRONT, 1),
                          .vsync = typical(measurements, LVDS_VSYNC, 1),
                          .vback = typical(measurements, LVDS_VBACK, 1),
                          .vtotal = typical(measurements, LVDS_VTOTAL, 1),
                          .hsync_active = measurements->hsync_active,
                          .vsync_active = measurements->vsync_active};
    if (timing.htotal == LVDS_UNKNOWN)
        timing.htotal = sum_if_known(timing.hactive, typical(measurements, LVDS_HBLANK, ports));
    if (timing.vtotal == LVDS_UNKNOWN)
        timing.vtotal = sum_if_known(timing.vactive, typical(measurements, LVDS_VBLANK, 1));
    if (timing.vtotal == LVDS_UNKNOWN)
        timing.vtotal = sum_if_known(sum_if_known(timing.vactive, timing.vfront),
                                     sum_if_known(timing.vsync, timing.vback));
    if (tick_s > 0 && measurements->stats[LVDS_PERIOD].count)
        timing.clock_hz = 1 / (lvds_stat_mean(&measurements->stats[LVDS_PERIOD]) * tick_s);
    if (timing.htotal > 0 && timing.vtotal > 0)
        timing.refresh_hz = timing.clock_hz * ports / timing.htotal / timing.vtotal;
    return timing;
}
