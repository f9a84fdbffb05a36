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

void lvds_stat_repeat(lvds_stat *stat, double value, int count)
{
    /* A product would round differently, and the sum would depend on where blocks end. */
    double sum = stat->sum;
    for (int i = 0; i < count; i++)
        sum += value;
    stat->sum = sum;
    stat->count += count;
    stat->votes += value == stat->typical ? count : -count;
    if (stat->votes < 0)
        stat->typical = value, stat->votes = -stat->votes;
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

void lvds_measure_repeats(const lvds_measurements *measurements, lvds_stat *stat,
                          lvds_quantity quantity, double value, const lvds_place *place,
                          lvds_repeats repeats)
{
    lvds_stat_repeat(stat, value, repeats.count);
    if (measurements->observer.repeated)
        measurements->observer.repeated(measurements->observer.context, quantity, value, place,
                                        repeats);
}

void lvds_note_event(const lvds_measurements *measurements, lvds_event event, double time,
                     int64_t count)
{
    if (measurements->observer.happened)
        measurements->observer.happened(measurements->observer.context, event, time, count);
}
