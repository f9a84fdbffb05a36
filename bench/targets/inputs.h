/* The files that whole processes are timed on, in the current folder. */
#ifndef BENCH_TARGETS_INPUTS_H
#define BENCH_TARGETS_INPUTS_H

#include "bench/targets/targets.h"

typedef struct bench_input {
    const char *path;
    const char *panel, *mapping; /* NULL for the VCD, which may be another transmitter's */
    int frames;
    const struct bench_input *shorter; /* the same link for a fifth of the time, or NULL */
    const char *flags;                 /* more for `synth`, or NULL */
    size_t code_bytes;                 /* if not 0, it is `bench_volts` as codes of this size */
} bench_input;

extern const bench_input bench_quad, bench_short_quad, bench_raw, bench_sigrok, bench_vcd,
    bench_volts, bench_words, bench_bytes;

/* What `decode` needs to read `bench_raw`. */
#define BENCH_RAW_FLAGS "--format raw --channels 5 --rate 1879150000"

/* Makes the input and its shorter twin, unless they are there. */
int bench_make_input(const bench_run *run, const bench_input *input, lvds_error *error);

/* The checksum of the pictures that were sent, as raw RGB24. If `white_point` is not NULL, they go
 * through the scalar picture stage first, as that value of --white-point asks. */
int bench_sum_sent(const bench_input *input, const char *white_point, uint64_t *sum,
                   lvds_error *error);

#endif
