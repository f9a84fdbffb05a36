/* How a capture is read or written. */
#ifndef CAPTURE_OPTIONS_H
#define CAPTURE_OPTIONS_H

#include <stdbool.h>

#include "lvds/cpu.h"

typedef enum capture_io { CAPTURE_IO_BEST, CAPTURE_IO_URING, CAPTURE_IO_PLAIN } capture_io;

/* All zero is the default. */
typedef struct capture_options {
    const char *format; /* NULL: recognise it by content. "raw" is only ever chosen by name */
    int channels;       /* of raw samples */
    double rate_hz;     /* of raw samples; for other formats it overrides the file's time base */
    int threads;        /* at most this many work, the caller's included; 0 and 1 start none */
    lvds_isa isa;
    capture_io io;
    /* Polled while waiting for input; true makes the call fail with LVDS_ERR_INTERRUPTED. */
    bool (*stopped)(void *context);
    void *context;
} capture_options;

typedef struct capture_writer_options {
    const char *format;      /* "lvds", "sr", "vcd", "csv" or "raw"; NULL follows the extension */
    const char *description; /* of the link, kept by formats that can; may be NULL */
    double rate_hz; /* at which edges are sampled for a format that holds planes; 0: the signal's
                       resolution, or an error where that is unknown or absurdly fine */
    int threads;
    lvds_isa isa;
} capture_writer_options;

#endif
