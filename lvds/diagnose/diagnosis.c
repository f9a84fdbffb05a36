#include "lvds/diagnose/diagnosis.h"

#include <math.h>

const char *diagnosis_label(const diagnosis *d, int channel)
{
    return channel < 0 ? "the clock" : lvds_signal_short_name(d->signal, (size_t)channel);
}

const char *diagnosis_duration(const diagnosis *d, double ticks, char text[32])
{
    static const char *const units[] = {"s", "ms", "us", "ns"};
    double value = ticks * d->signal->tick_s;
    size_t unit = 0;
    for (; fabs(value) < 1 && unit + 1 < LVDS_COUNT(units); unit++)
        value *= 1000;
    *text = '\0';
    if (d->signal->tick_s > 0)
        lvds_append(text, 32, "%.4g %s", value, units[unit]);
    else
        lvds_append(text, 32, "%.4g clocks", ticks / d->detection->period);
    return text;
}
