/* Clock recovery over blocks held in memory, for detection and for following a pixel to the wire.
 * It runs the same sampler as the streaming receiver. */
#ifndef LVDS_RECEIVE_RECOVER_H
#define LVDS_RECEIVE_RECOVER_H

#include "lvds/cpu.h"
#include "lvds/measure.h"
#include "lvds/receive/sampling.h"
#include "lvds/signal.h"

typedef struct lvds_recovered {
    size_t word_count; /* 0 if the clock never locked */
    /* Slot k of word w is bit 7 * w + k, least significant first; padded with LVDS_PADDING. */
    uint8_t *bits[LVDS_SAMPLER_LANES];
    /* The tick at which each word starts. Slot k of a lane was sampled at
     * times[w] + (k + 0.5 + eyes[lane].delay) * period / 7. Sample n of a plane is taken at tick
     * n, so an edge first seen there lies at n - 0.5. */
    double *times;
    double period; /* mean ticks per clock */
    double duty;   /* the share of the period for which the clock channel is high */
    bool packed;   /* one sample per bit */
    lvds_eye eyes[LVDS_SAMPLER_LANES]; /* if `packed`, they may count only the first edges */
} lvds_recovered;

/* Samples the lanes wherever the clock is locked, up to `max_words` words. Stretches on either side
 * of a loss of lock follow each other directly; `times` shows the jump. Cost grows with the words
 * taken. Release `recovered` whatever the result. */
int lvds_recover(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                 const lvds_sampling *sampling, lvds_isa isa, size_t max_words,
                 lvds_recovered *recovered, lvds_error *error);

/* The same for one port of a link, whether or not its clock was probed. `period` is rough. */
int lvds_recover_port(const lvds_signal *signal, const lvds_block *const *blocks,
                      size_t block_count, const lvds_link *link, int port, double period,
                      lvds_isa isa, size_t max_words, lvds_recovered *recovered, lvds_error *error);

void lvds_recovered_release(lvds_recovered *recovered);

#endif
