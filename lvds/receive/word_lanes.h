/* Captures of words that an FPGA has already deserialised. Each seven-bit bus, first bit on the
 * wire highest, becomes one serial channel: bit planes at one sample a bit. */
#ifndef LVDS_RECEIVE_WORD_LANES_H
#define LVDS_RECEIVE_WORD_LANES_H

#include "lvds/signal.h"

typedef struct lvds_word_lanes lvds_word_lanes;

/* How many lanes the signal's buses hold: one for every seven bits of a bus that is 7, 14, ... 42
 * bits wide. */
size_t lvds_word_lane_count(const lvds_signal *signal);

/* The ticks that one word lasts in these blocks: 1 for a `clocked` signal, otherwise the shortest
 * time for which a bus holds a value. 0 if no bus moves. */
double lvds_word_ticks(const lvds_signal *signal, const lvds_block *const *blocks, size_t count);

/* `signal` must outlive it. */
int lvds_word_lanes_open(lvds_word_lanes **opened, const lvds_signal *signal, double word_ticks,
                         lvds_error *error);

/* The serial signal: a channel for each lane, named as its bus is, and seven ticks a word. */
const lvds_signal *lvds_word_lanes_signal(const lvds_word_lanes *lanes);

/* Starts on a block of the capture, which must stay valid until lvds_word_lanes_next is false. */
void lvds_word_lanes_feed(lvds_word_lanes *self, const lvds_block *block);

/* Gives the next serial block, valid until the next call. A long stretch in which nothing moves is
 * cut short, leaving a gap. */
bool lvds_word_lanes_next(lvds_word_lanes *self, lvds_block *serial);

/* Closes and clears `*lanes`, which may be NULL. */
void lvds_word_lanes_close(lvds_word_lanes **lanes);

#endif
