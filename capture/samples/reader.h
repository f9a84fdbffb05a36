/* The reader behind every format that holds evenly spaced samples. A format says which streams hold
 * which channels; this reads them in step. It gives bit planes, or edges if all channels are volts.
 */
#ifndef CAPTURE_SAMPLES_READER_H
#define CAPTURE_SAMPLES_READER_H

#include "capture/io/stream.h"
#include "capture/source.h"

/* Of logic samples in a block. Its planes stay in the second-level cache, and its ends cut few of a
 * link's lines. */
#define CAPTURE_SAMPLED_BLOCK_BYTES (384 << 10)

typedef struct capture_sampled capture_sampled;

/* Where one channel comes from. */
typedef struct capture_sampled_channel {
    enum { CAPTURE_BIT_OF_SAMPLES, CAPTURE_BIT_PLANE, CAPTURE_VOLTS } kind;
    size_t bit;             /* of the samples */
    capture_stream *stream; /* of a plane or of volts */
    /* Volts are float32, or one-byte codes if `stride` is set. */
    size_t stride, offset; /* sample i is byte i * stride + offset */
    float zero, scale;     /* volts = (code - zero) * scale */
} capture_sampled_channel;

/* What a format knows of its file. Besides the names and `add_channels`, zero is nothing. */
typedef struct capture_sampled_facts {
    const char *format, *name;
    int (*add_channels)(capture_sampled *reader, void *context, lvds_error *error);
    void *context;
    double rate_hz;
    int64_t stated_samples;   /* what lies beyond is padding; fewer give a warning */
    const lvds_error *damage; /* if set, what to report once the samples run out */
    capture_stream *samples;  /* read from where it stands; passes on only on success */
} capture_sampled_facts;

int capture_sampled_open(capture **opened, const capture_sampled_facts *facts,
                         const capture_options *options, lvds_error *error);

/* These two are for `add_channels`. They own the stream whatever their result. */

/* The one stream of samples of `unit` bytes. `stream` is NULL if the facts give it. */
int capture_sampled_add_samples(capture_sampled *self, capture_stream *stream, size_t unit,
                                lvds_error *error);

/* Logic comes before volts. */
int capture_sampled_add(capture_sampled *self, capture_sampled_channel channel, const char *name,
                        lvds_error *error);

#endif
