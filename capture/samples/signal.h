/* Filling in the signal of a binary capture: channel names made safe to show, and a time base. */
#ifndef CAPTURE_SAMPLES_SIGNAL_H
#define CAPTURE_SAMPLES_SIGNAL_H

#include "capture/options.h"
#include "capture/source.h"

/* All zero is empty. */
typedef struct capture_names {
    lvds_channel *items;
    size_t count, capacity;
} capture_names;

/* Adds a logic channel. One with an empty name is called by its index. */
int capture_names_add(capture_names *channels, const char *name, lvds_error *error);

void capture_names_free(capture_names *channels);

/* Fails with LVDS_ERR_LIMIT for more channels than binary formats hold. */
int capture_check_channel_count(size_t count, lvds_error *error);

/* Sets the time base of a capture that has `ticks` a sample: the user's rate if there is one, else
 * `stated_hz`, which is 0 where the file states none. */
void capture_set_rate(capture_info *info, double stated_hz, int ticks,
                      const capture_options *options);

/* The roundest number that is within `slack`, a share, of the value or of its reciprocal. */
double capture_roundest(double value, double slack);

#endif
