/* A synthesised link held in memory: photograph-like frames that differ from each other, and that
 * together exceed the last-level cache. */
#ifndef BENCH_COMMAND_WORKLOAD_H
#define BENCH_COMMAND_WORKLOAD_H

#include "bench/command/timings.h"
#include "emu/decode/decoder.h"
#include "emu/synth/source.h"

#define BENCH_MOST_FRAMES 64

typedef struct bench_workload {
    emu_source_options options;
    capture *source; /* kept for its signal */
    lvds_detection detection;
    render_settings picture;
    uint64_t checksums[BENCH_MOST_FRAMES]; /* of the frames sent, after `picture` */
    double frame_words;                    /* of all ports, blanking included */

    /* Planes, each block's together; or samples of one byte, which `blocks` do not point into. */
    uint8_t *memory;
    size_t bytes;
    lvds_block *blocks;
    size_t block_count;
    lvds_track *tracks;
} bench_workload;

/* The ITQX20H as packed lanes, with Type A adjustment and dither. `frames` of 0 suits the cache. */
int bench_workload_lanes(bench_workload *self, int frames, lvds_error *error);

/* One 24-bit XGA port as raw samples, 4.13 to a bit. */
int bench_workload_samples(bench_workload *self, int frames, lvds_error *error);

/* Adds a timing for each frame after the first, from memory to finished frame through the decoder.
 * Fails unless every frame is the one that was sent. */
int bench_time_decoding(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                        lvds_error *error);

/* Adds a timing for each frame: copying four bytes a pixel out of the workload's memory. */
int bench_time_copying(const bench_workload *workload, bench_timings *timings, lvds_error *error);

/* Adds a timing for each frame's worth of the workload's memory, merely read. */
void bench_time_reading(const bench_workload *workload, bench_timings *timings);

/* Adds a timing for each frame after the first that the synthesiser makes. Fails unless it makes
 * the workload's bits again. */
int bench_time_synthesis(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                         lvds_error *error);

/* It may be zeroed, or left by a failure. */
void bench_workload_release(bench_workload *self);

#endif
