/* The reader behind every format that holds evenly spaced samples. A format says which streams hold
 * which channels; this reads them in step. It gives bit planes, or edges if all channels are volts.
 */
#ifndef CAPTURE_SAMPLES_READER_H
#define CAPTURE_SAMPLES_READER_H

#include "capture/io/stream.h"
#include "capture/source.h"

typedef struct capture_sampled capture_sampled;

/* How a stream holds volts: as float32, or as one-byte codes if `stride` is set. */
typedef struct capture_volts_coding {
    size_t stride, offset; /* sample i is byte i * stride + offset */
    float zero, scale;     /* volts = (code - zero) * scale */
} capture_volts_coding;

int capture_sampled_open(capture_sampled **opened, const char *format, const char *name,
                         lvds_error *error);

/* The functions that add a stream own it whatever their result. Logic comes before volts. */

/* The one stream of samples of `unit` bytes. `stream` may be NULL, if capture_sampled_start is to
 * give it. */
int capture_sampled_add_samples(capture_sampled *self, capture_stream *stream, size_t unit,
                                lvds_error *error);

/* A channel that is one bit of those samples. */
int capture_sampled_add_bit(capture_sampled *self, size_t bit, const char *name, lvds_error *error);

/* A channel whose stream is its bit plane. */
int capture_sampled_add_plane(capture_sampled *self, capture_stream *stream, const char *name,
                              lvds_error *error);

int capture_sampled_add_volts(capture_sampled *self, capture_stream *stream,
                              capture_volts_coding coding, const char *name, lvds_error *error);

/* What is known besides the streams. All zero is nothing. */
typedef struct capture_sampled_facts {
    double rate_hz;
    int64_t stated_samples;   /* what lies beyond is padding; fewer earn a warning */
    const lvds_error *damage; /* if set, what to report once the samples run out */
    capture_stream *samples;  /* read from where it stands; passes on only on success */
} capture_sampled_facts;

/* Turns `self` into a capture. On failure it must still be closed. */
int capture_sampled_start(capture_sampled *self, const capture_sampled_facts *facts,
                          const capture_options *options, capture **opened, lvds_error *error);

/* `self` may be NULL. */
void capture_sampled_close(capture_sampled *self);

#endif
