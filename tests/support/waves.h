/* A pseudo-random waveform that is defined at every sample, and captures read back as edges. */
#ifndef TESTS_SUPPORT_WAVES_H
#define TESTS_SUPPORT_WAVES_H

#include "capture/capture.h"
#include "capture/writer.h"
#include "lvds/util.h"
#include "tests/support/support.h"

#define WAVE_CHANNELS 80

bool wave_level(size_t channel, int64_t sample);

/* The wave's samples from `first` on, channel n in bit n, as a scratch file. */
const char *wave_samples(const char *name, size_t unit, int64_t first, size_t count);

/* One channel of it as a bit plane, or as float32 volts of 1.0 and 1.4. */
const char *wave_plane(const char *name, size_t channel, int64_t first, size_t count);
const char *wave_volts(const char *name, size_t channel, int64_t first, size_t count);

/* Channels named w0, w1 and so on, at a sample a nanosecond. */
lvds_signal wave_signal(size_t channel_count, lvds_form form);

/* Gives the wave's ticks [start, end) to a writer, in blocks of uneven length. */
void wave_put(capture_writer *writer, const lvds_signal *signal, int64_t start, int64_t end,
              bool after_gap);

/* Writes the wave's first `count` samples as a scratch capture. `options` may be NULL. */
const char *wave_write(const char *name, size_t channel_count, int64_t count,
                       const capture_writer_options *options);

typedef struct trace {
    bool present, first_level, last_level;
    int64_t *edges;
    size_t count, capacity;
} trace;

/* Everything that a capture gave. It and its capture stay open as long as the test. */
typedef struct reading {
    capture *source; /* NULL if opening failed */
    int status;
    lvds_error error;
    int64_t start, end;
    size_t blocks, gaps;
    int64_t last_gap; /* where the block after it starts */
    trace traces[WAVE_CHANNELS];
} reading;

/* Opens a capture without reading it. `options` may be NULL. */
reading *reading_open(const char *path, const capture_options *options);

/* Forgets what was read, and reads on to the end or to an error. */
reading *reading_run(reading *self);

reading *read_capture(const char *path, const capture_options *options);

/* A named pipe that gives the output of a shell command, run in the scratch folder. */
const char *piped(const char *command);

/* The channel, as far as it was read, is the wave's channel `wave`, with `ticks` to a sample. */
void assert_trace(const reading *self, size_t channel, size_t wave, double ticks);

/* It ended well at sample `end`, and every channel is the wave's of the same number. */
void assert_wave(const reading *self, size_t channel_count, int64_t end);

void assert_failed(const reading *self, lvds_status status, const char *message);

/* The channels' names, joined by commas. */
const char *channel_names(const reading *self);

/* Seeks back and forth in a capture of the wave, landing at most `slack` samples early. */
void assert_seeks(reading *self, double ticks, int64_t slack);

#endif
