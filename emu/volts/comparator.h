/* Turns a slow line's samples into edges at fixed voltages. A capture's own edges lie midway
 * between whatever two levels it sees, which on a steady supply are those of its ripple. */
#ifndef EMU_VOLTS_COMPARATOR_H
#define EMU_VOLTS_COMPARATOR_H

#include "lvds/voltages.h"

/* Zero it and set the first two members. */
typedef struct emu_comparator {
    double on_above, off_below;
    bool started, level;
    int64_t *times;
    size_t capacity;
} emu_comparator;

/* Gives the track of the block that the samples lie in, valid until the next call. */
int emu_comparator_track(emu_comparator *self, const lvds_voltages *samples, lvds_track *track,
                         lvds_error *error);

void emu_comparator_release(emu_comparator *self);

/* False for a logic channel, and for a column of ones and zeros among analog ones. */
bool emu_channel_is_analog(const lvds_channel *channel);

#endif
