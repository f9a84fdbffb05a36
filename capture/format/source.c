#include "capture/source.h"

int capture_read(capture *self, lvds_block *block, lvds_error *error)
{
    return self->ops->read(self, block, error);
}

int capture_voltages(capture *self, size_t channel, lvds_voltages *voltages, lvds_error *error)
{
    *voltages = (lvds_voltages){0};
    if (!self->ops->voltages || !self->info.signal.channels[channel].volts)
        return 0;
    return self->ops->voltages(self, channel, voltages, error);
}

void capture_select(capture *self, const bool *wanted)
{
    if (self->ops->select)
        self->ops->select(self, wanted);
}

int capture_seek(capture *self, int64_t tick, lvds_error *error)
{
    if (!self->info.seekable || !self->ops->seek)
        return lvds_fail(error, LVDS_ERR_USAGE, "%s: it can only be read once, in order",
                         self->info.name);
    return self->ops->seek(self, tick, error);
}

double capture_progress(const capture *self)
{
    return self->ops->progress ? self->ops->progress(self) : -1;
}

void capture_close(capture **self)
{
    if (*self)
        (*self)->ops->close(*self);
    *self = NULL;
}
