/* Filling in the signal of a binary capture: channel names made safe to show, and a time base. */
#ifndef CAPTURE_SAMPLES_SIGNAL_H
#define CAPTURE_SAMPLES_SIGNAL_H

#include "capture/io/file_name.h"
#include "capture/io/limits.h"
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

#define CAPTURE_JOINED_NAME_SIZE (CAPTURE_STEM_SIZE + CAPTURE_MAX_NAME_BYTES)

/* The name of a channel of `sources[own]` among those of all the sources: its own, or where that
 * clashes, one made in `room` from the name of its file. */
const char *capture_joined_name(capture *const *sources, size_t count, size_t own, size_t channel,
                                char room[CAPTURE_JOINED_NAME_SIZE]);

/* Fails with LVDS_ERR_LIMIT for more channels than binary formats hold. */
int capture_check_channel_count(size_t count, lvds_error *error);

/* Sets the time base of a capture that has `ticks` a sample: the user's rate if there is one, else
 * `stated_hz`, which is 0 where the file states none. */
void capture_set_rate(capture_info *info, double stated_hz, int ticks,
                      const capture_options *options);

/* The roundest number that is within `slack`, a share, of the value or of its reciprocal. */
double capture_roundest(double value, double slack);

#endif
