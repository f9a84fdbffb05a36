/* A synthesised link held in memory: photograph-like frames that differ from each other, and that
 * together exceed the last-level cache. */
#ifndef BENCH_COMMAND_WORKLOAD_H
#define BENCH_COMMAND_WORKLOAD_H

#include "bench/command/timings.h"
#include "emu/decode/decoder.h"
#include "emu/synth/source.h"

#define BENCH_MOST_FRAMES 64

/* The work that is timed. */
typedef struct bench_work {
    double words;  /* of all ports, blanking included */
    int word_bits; /* on a port's data lanes */
    double wire_s; /* that the link takes for them; 0 if not known */
} bench_work;

typedef struct bench_workload {
    emu_source_options options;
    capture *source; /* kept for its signal */
    lvds_detection detection;
    render_settings picture;
    uint64_t checksums[BENCH_MOST_FRAMES]; /* of the frames sent, after `picture` */
    bench_work work;                       /* of one frame */

    /* Planes, each block's together; or samples of one byte, which `blocks` do not point into. */
    uint8_t *memory;
    size_t bytes;
    lvds_block *blocks;
    size_t block_count;
    lvds_track *tracks;
} bench_workload;

/* `self` starts zeroed but for `options` and `picture`. At one sample a bit it is stored as packed
 * lanes; at more, as raw samples of at most eight channels. If `options.frames` is 0, enough are
 * made to exceed the cache. */
int bench_workload_fill(bench_workload *self, lvds_error *error);

/* Works `checksums` out again, after a change to `picture`. */
int bench_workload_sum(bench_workload *self, lvds_error *error);

/* Takes `*sum` on over the RGB24 of frame `index` as it was sent, after `picture`. */
int bench_sum_sent_frame(const emu_source_options *options, const render_settings *picture,
                         int64_t index, uint64_t *sum, lvds_error *error);

/* Adds a timing for each frame after the first, from memory to finished frame through the decoder.
 * Fails unless every frame is the one that was sent. */
int bench_time_decoding(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                        lvds_error *error);

/* Adds a timing for each frame of `pixels`, at four bytes each, that is copied out of `memory`. */
int bench_time_copying(const uint8_t *memory, size_t bytes, size_t pixels, bench_timings *timings,
                       lvds_error *error);

/* Adds a timing for each frame's worth of the workload's memory, only read. */
void bench_time_reading(const bench_workload *workload, bench_timings *timings);

/* Adds a timing for each frame after the first that the synthesiser makes. Fails unless it makes
 * the workload's bits again. */
int bench_time_synthesis(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                         lvds_error *error);

/* It may be zeroed, or left by a failure. */
void bench_workload_release(bench_workload *self);

#endif
