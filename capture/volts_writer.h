/* Writing voltages as an oscilloscope saves them. */
#ifndef CAPTURE_VOLTS_WRITER_H
#define CAPTURE_VOLTS_WRITER_H

#include <stdint.h>

#include "lvds/error.h"

#define CAPTURE_VOLTS_CHUNK 16384

typedef struct capture_volts_record {
    size_t channel_count;
    const char *const *names; /* of letters, digits and underscores; at most 15 of them */
    double rate_hz;
    int64_t samples; /* of each channel */
    /* Gives `count` samples of a channel, at most CAPTURE_VOLTS_CHUNK, from sample `first` on. Each
     * channel is asked for once, in order: either all side by side, or one after the other. */
    int (*fill)(void *context, size_t channel, int64_t first, size_t count, float *volts,
                lvds_error *error);
    void *context;
} capture_volts_record;

/* Writes the format that `format`, or else the extension of `path`, stands for: "csv" or
 * "keysight" (.bin). A file that was not finished is not kept. */
int capture_write_volts(const char *path, const char *format, const capture_volts_record *record,
                        lvds_error *error);

#endif
