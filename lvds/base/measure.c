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

void lvds_note_event(const lvds_measurements *measurements, lvds_event event, double time,
                     int64_t count)
{
    if (measurements->observer.happened)
        measurements->observer.happened(measurements->observer.context, event, time, count);
}
