/* The first look at a capture: which channels move, and which of them are clocks. */
#ifndef LVDS_DETECT_CHANNELS_H
#define LVDS_DETECT_CHANNELS_H

#include "lvds/cpu.h"
#include "lvds/detect/detection.h"
#include "lvds/signal.h"

typedef struct detect_input {
    const lvds_signal *signal;
    const lvds_block *const *blocks;
    size_t block_count;
    const lvds_declared *declared;
    lvds_isa isa;
    lvds_error *error;
} detect_input;

typedef struct detect_activity {
    int64_t edges;
    int64_t first, last; /* the ticks of the first and last edges */
    bool level;          /* at the end */
} detect_activity;

typedef struct detect_clock {
    int channel;
    double period, duty;
    double steadiness; /* 1 if it keeps that period from its first edge to its last */
    double evidence;   /* bits for its being a link's clock */
    /* Where its edges fall in the sampled bit stream, modulo seven; set once that is sampled. */
    double rise, fall;
    bool recovered; /* from the lanes: `channel` is a track beyond the signal's channels */
} detect_clock;

typedef struct detect_channels {
    detect_activity *activity; /* one for each channel */
    detect_clock *clocks;      /* the likeliest first; with declared ports, theirs alone */
    size_t clock_count;
} detect_channels;

/* Release `channels` whatever the result. */
int detect_channels_make(const detect_input *input, detect_channels *channels);
void detect_channels_release(detect_channels *channels);

/* Whether neither the port's clock nor any of its lanes moves. */
bool detect_port_is_idle(const detect_channels *channels, const lvds_declared_port *port);

#define DETECT_EDGES 256

typedef struct detect_edges {
    double times[DETECT_EDGES];
    size_t count;
    bool first_rises;
} detect_edges;

/* Up to `most` edges of a channel, from about the tick `from` on. */
void detect_edges_read(const detect_input *input, int channel, int64_t from, size_t most,
                       detect_edges *edges);

/* 4 or 3 if the clock is high for that many bits in seven; else 0. */
int detect_clock_high_bits(const detect_clock *clock);

bool detect_same_period(double a, double b);

/* The channel's full name, and the short one for messages. Channel -1 has both. */
const char *detect_name(const detect_input *input, int channel);
const char *detect_label(const detect_input *input, int channel);

#endif
