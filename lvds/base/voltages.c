#include "lvds/voltages.h"

#include <math.h>

size_t lvds_voltages_before(const lvds_voltages *self, int64_t tick)
{
    size_t low = 0;
    for (size_t high = self->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (self->ticks ? self->ticks[middle] < tick
                        : lvds_voltages_tick(self, middle) < (double)tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void lvds_voltages_crop(lvds_voltages *self, int64_t from, int64_t to)
{
    self->count = lvds_voltages_before(self, to);
    size_t skipped = lvds_voltages_before(self, from);
    if (skipped == 0)
        return;
    self->count -= skipped;
    self->volts += skipped;
    self->ticks = self->ticks ? self->ticks + skipped : NULL;
    self->first += (double)skipped * self->step;
}

bool lvds_volts_are_differential(const lvds_volts *volts)
{
    return fabs(volts->high + volts->low) / 2 < (volts->high - volts->low) / 4;
}

double lvds_volts_threshold(const lvds_volts *volts)
{
    return volts->threshold;
}
