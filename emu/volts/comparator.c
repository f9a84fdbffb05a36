#include "emu/volts/comparator.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

int emu_comparator_track(emu_comparator *self, const lvds_voltages *samples, lvds_track *track,
                         lvds_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < samples->count && !self->started; i++) {
        self->started = isfinite(samples->volts[i]);
        self->level = samples->volts[i] > self->on_above;
    }
    bool first_level = self->level;
    for (size_t i = 0; i < samples->count; i++) {
        float volts = samples->volts[i];
        if (!(self->level ? volts < self->off_below : volts > self->on_above))
            continue;
        int64_t tick = (int64_t)floor(lvds_voltages_tick(samples, i));
        if (count > 0 && tick <= self->times[count - 1])
            continue;
        if (lvds_reserve(&self->times, &self->capacity, count + 1, sizeof *self->times, error) < 0)
            return LVDS_ERR_MEMORY;
        self->times[count++] = tick;
        self->level = !self->level;
    }
    *track = (lvds_track){.times = self->times, .edge_count = count, .level = first_level};
    return 0;
}

void emu_comparator_release(emu_comparator *self)
{
    free(self->times);
    self->times = NULL;
    self->capacity = 0;
}

bool emu_channel_is_analog(const lvds_channel *channel)
{
    return channel->volts && !(channel->volts->low == 0 && channel->volts->high == 1);
}
