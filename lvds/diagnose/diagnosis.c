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

/* `unit` is what the occurrences are counted in. */
static void place(const diagnosis *d, lvds_finding *finding, lvds_occurrence where,
                  const char *unit)
{
    char *text = finding->message, when[32];
    size_t size = sizeof finding->message;
    if (where.count == 0)
        return;
    finding->where = where;
    finding->time_s = d->signal->tick_s > 0 ? where.time * d->signal->tick_s : NAN;
    lvds_append(text, size, ". %s at %s", where.count == 1 ? "Once," : "First",
                diagnosis_duration(d, where.time, when));
    if (where.frame >= 0 && where.line >= 0)
        lvds_append(text, size, " (frame %lld, line %d)", (long long)where.frame, where.line);
    else if (where.frame >= 0)
        lvds_append(text, size, " (frame %lld)", (long long)where.frame);
    if (where.count > 1)
        lvds_append(text, size, "; %lld %s in all", (long long)where.count, unit);
}

void diagnosis_place(const diagnosis *d, lvds_finding *finding, lvds_occurrence where)
{
    if (finding)
        place(d, finding, where, "times");
}

void diagnosis_place_logged(const diagnosis *d, lvds_finding *finding, lvds_log_selection logged)
{
    bool of_lines =
        logged.series >= 1u << LVDS_SERIES_SKEW_LR && logged.series < 1u << LVDS_SERIES_VTOTAL;
    if (!finding)
        return;
    finding->logged = logged;
    place(d, finding, lvds_fault_log_summary(d->log, d->measured, logged),
          of_lines ? "lines" : "times");
}
