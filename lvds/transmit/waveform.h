/* Lane bits to the tracks of a block: packed lanes, samples at any ratio, or timed edges.
 *
 * On a steady clock, bit k of a lane that is not delayed begins at tick k * ticks_per_bit - 0.5.
 * Sample n is the level at time n, and an edge is timed at the first tick that sees it. */
#ifndef LVDS_TRANSMIT_WAVEFORM_H
#define LVDS_TRANSMIT_WAVEFORM_H

#include "lvds/cpu.h"
#include "lvds/signal.h"

typedef struct lvds_waveform_options {
    lvds_form form;
    double ticks_per_bit; /* 1 or more */
    double jitter; /* bit times by which each edge may move, uniformly distributed; under a half */
    double spread; /* the peak of a triangular change in the clock's period, as a share */
    double spread_bits; /* the length of one cycle of it */
    uint64_t seed;
} lvds_waveform_options;

/* The tick at which a position in the stream, counted in bits, is sent. */
double lvds_waveform_tick(const lvds_waveform_options *options, double bit);

typedef struct lvds_span {
    int64_t first, end;
} lvds_span;

/* A stream with glitches has one pulse, this many bit times long, at a random place in each run of
 * that many bits. */
#define LVDS_GLITCH_BITS 0.3
#define LVDS_GLITCH_EVERY_BITS 500

/* Part of one channel's serial stream. */
typedef struct lvds_stream {
    const uint8_t *bits; /* padded; they must outlast the track that is made of them */
    int64_t first;       /* the position in the stream of the first of them */
    double delay;        /* bit times */
    double jitter;       /* counts instead of the options' if it is more */
    bool glitches;
} lvds_stream;

typedef struct lvds_waveform lvds_waveform;

/* For blocks of at most `block_ticks`. */
int lvds_waveform_open(lvds_waveform **opened, const lvds_waveform_options *options,
                       size_t channel_count, int64_t block_ticks, lvds_isa isa, lvds_error *error);

/* The most bits that lvds_waveform_begin asks for. */
size_t lvds_waveform_max_bits(const lvds_waveform *waveform);

/* Begins the block of ticks [start, end), and returns the bits that it takes of a stream that is
 * not delayed. */
lvds_span lvds_waveform_begin(lvds_waveform *waveform, int64_t start, int64_t end);

/* The channel's track in that block, valid until the next begins. `stream` holds the bits asked
 * for, moved back by its delay and rounded outwards. */
lvds_track lvds_waveform_track(lvds_waveform *waveform, size_t channel, const lvds_stream *stream);

/* Turns a track of edges into the padded plane of the ticks [start, end). */
void lvds_waveform_fill(uint8_t *plane, const lvds_track *edges, int64_t start, int64_t end);

/* Closes and clears `*waveform`, which may be NULL. */
void lvds_waveform_close(lvds_waveform **waveform);

#endif
